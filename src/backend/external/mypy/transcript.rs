//! Every line that mypy prints for a case of pytest-mypy-plugins, as if the case had run alone.

use std::path::Path;

use super::output::is_printed_once;
use crate::backend::external::driver::Failure;
use crate::backend::external::footprint::is_outside;
use crate::backend::external::workspace::Workspace;
use crate::backend::{CheckError, CheckResult, Diagnostic, Severity};

/// Hands each message to its case, in mypy's order. Fails if cases have to run apart to get all of theirs.
pub(super) fn distribute(workspace: &Workspace<'_>, messages: Vec<Diagnostic>) -> Result<Vec<CheckResult>, Failure> {
    let owner = |message: &Diagnostic| {
        let file = workspace.file(&message.path).filter(|file| !is_outside(file.source));
        file.map(|file| file.section)
    };
    let messages: Vec<_> = messages.into_iter().filter(|message| !workspace.is_witness(&message.path)).collect();
    if workspace.members.len() > 1 {
        let apart = |suspects| Failure { error: CheckError::Crash("its cases must run apart".to_owned()), suspects };
        // A message about a library belongs to each case that imports it.
        if messages.iter().any(|message| owner(message).is_none()) {
            return Err(apart(Vec::new()));
        }
        let suspects: Vec<_> = may_lack_a_note(&messages).filter_map(owner).collect();
        if !suspects.is_empty() {
            return Err(apart(suspects));
        }
    }
    let mut cases = vec![Vec::new(); workspace.members.len()];
    for mut message in messages {
        let section = owner(&message).unwrap_or(0);
        if let Some(file) = workspace.file(&message.path) {
            message.path.clone_from(&file.source.path);
        }
        let shown = Path::new(&message.path).strip_prefix("/src").unwrap_or(Path::new(&message.path));
        message.printed = Some(format!("{}{}", shown.display(), message.printed.unwrap_or_default()));
        workspace.restore_names(section, &mut message);
        cases[section].push(message);
    }
    Ok(cases.into_iter().map(Ok).collect())
}

/// The errors of the kinds that have earned a note which mypy prints only once a process.
fn may_lack_a_note(messages: &[Diagnostic]) -> impl Iterator<Item = &Diagnostic> {
    // The codes for imports share their notes.
    fn kind(error: &Diagnostic) -> Option<&str> {
        error.code.as_deref().map(|code| if code.starts_with("import") { "import" } else { code })
    }
    let mut kinds = Vec::new();
    let mut last_error = None;
    for message in messages {
        if message.severity == Severity::Error {
            last_error = Some(message);
        } else if is_printed_once(message) {
            kinds.extend(last_error.map(kind));
        }
    }
    messages.iter().filter(move |message| message.severity == Severity::Error && kinds.contains(&kind(message)))
}
