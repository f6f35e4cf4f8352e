//! HTML comments that change how a section runs.

use crate::assertion::Condition;
use crate::settings::PythonVersion;
use crate::text::{is_near, single_spaced};

/// The directives in force in a section: its own and those above it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Directives {
    pub(crate) snapshot_diagnostics: bool,
    /// The text that the checker's crash must contain, which may be empty.
    pub(crate) expect_panic: Option<String>,
    xfail: Vec<(Condition, String)>,
    skip: Vec<(Condition, String)>,
}

impl Directives {
    /// Why `checker` is expected to fail, if it is.
    pub(crate) fn xfail(&self, checker: &str, version: PythonVersion) -> Option<&str> {
        nearest_reason(&self.xfail, checker, version)
    }

    /// Why `checker` is not to run, if it is not.
    pub(crate) fn skip(&self, checker: &str, version: PythonVersion) -> Option<&str> {
        nearest_reason(&self.skip, checker, version)
    }

    /// Takes in a comment, which may be prose, and gives the checkers that it names.
    pub(super) fn read(&mut self, comment: &str) -> Result<Vec<String>, String> {
        let (head, argument) = match comment.split_once(':') {
            Some((head, argument)) => (head.trim_end(), Some(argument.trim())),
            None => (comment, None),
        };
        let (name, list) = match head.split_once('(') {
            Some((name, list)) => (name.trim_end(), Some(list)),
            None => (head, None),
        };
        match (name, list, argument) {
            ("snapshot-diagnostics", None, None) => self.snapshot_diagnostics = true,
            ("expect-panic", None, text) => self.expect_panic = Some(text.unwrap_or_default().to_owned()),
            ("pull-types", None, Some("skip")) => {}
            ("xfail" | "skip", ..) => {
                let condition = match list.map(|list| list.strip_suffix(')')) {
                    None => Condition::default(),
                    Some(Some(list)) => list.parse()?,
                    Some(None) => return Err(format!("write `<!-- {name}(CHECKER, ...): reason -->`")),
                };
                let Some(reason) = argument.filter(|reason| !reason.is_empty()) else {
                    return Err(format!("`{name}` needs a reason: write `<!-- {head}: reason -->`"));
                };
                let reason = single_spaced(reason);
                let directives = if name == "xfail" { &mut self.xfail } else { &mut self.skip };
                directives.retain(|(earlier, _)| *earlier != condition);
                directives.push((condition.clone(), reason));
                return Ok(condition.checkers);
            }
            _ => {
                if let Some(meant) = near_miss(name, list.is_some() || argument.is_some()) {
                    return Err(format!("`{name}` is nearly a directive; did you mean `<!-- {meant} -->`?"));
                }
            }
        }
        Ok(Vec::new())
    }
}

fn nearest_reason<'a>(directives: &'a [(Condition, String)], checker: &str, version: PythonVersion) -> Option<&'a str> {
    let found = directives.iter().rev().find(|(condition, _)| condition.holds(checker, version));
    found.map(|(_, reason)| reason.as_str())
}

fn near_miss(name: &str, has_argument: bool) -> Option<&'static str> {
    let first_word = name.split_whitespace().next().unwrap_or_default();
    let near = |target, edits| is_near(name, target, edits) || is_near(first_word, target, edits);
    if near("snapshot-diagnostics", 3) || is_near(name, "snapshot", 1) {
        Some("snapshot-diagnostics")
    } else if near("expect-panic", 2) {
        Some("expect-panic: text")
    } else if near("pull-types", 2) || is_near(name, "pull-types:skip", 2) {
        Some("pull-types:skip")
    } else if is_near(name, "xfail", 1) || is_near(first_word, "xfail", 0) {
        Some("xfail: reason")
    } else if is_near(name, "skip", usize::from(has_argument)) || (has_argument && name == "skipped") {
        Some("skip: reason")
    } else {
        None
    }
}
