//! Any other program, through a JSON request on standard input and a JSON reply on standard output.
//!
//! `docs/checkers.md` is the contract.

use std::collections::BTreeMap;
use std::fs::File;
use std::sync::Arc;

use serde::Deserialize;
use serde_json::{Value, json};

use super::driver::{Driver, Failure, Sharing};
use super::process;
use super::program::Program;
use super::setup::Setup;
use super::workspace::Workspace;
use crate::backend::{CheckError, CheckResult, Diagnostic, Input, Severity, UnappliedRule};
use crate::text::{Position, Range};

const VERSION: u64 = 1;

pub(super) struct Protocol(pub(super) Arc<Program>);

impl Driver for Protocol {
    fn refusal(&self, _input: &Input) -> Option<String> {
        None
    }

    fn sharing(&self) -> Sharing {
        Sharing::OwnRoots
    }

    fn unapplied_rules(&self, _input: &Input) -> Vec<UnappliedRule> {
        Vec::new()
    }

    fn setup(&self, _input: &Input) -> Setup {
        Setup::default()
    }

    /// We know nothing of what the program reports. Its reply has to answer for each section instead.
    fn witness_comment(&self, _input: &Input) -> Option<&'static str> {
        None
    }

    fn run(&self, workspace: &Workspace<'_>) -> Result<Vec<CheckResult>, Failure> {
        let sections: Vec<_> = (0..workspace.members.len()).map(|id| describe(workspace, id)).collect();
        let request = json!({"version": VERSION, "config": self.0.config, "sections": sections});
        let request = File::open(workspace.write("request.json", &request.to_string())?)?;
        let mut command = self.0.command();
        let output = process::run(command.args(&self.0.args).stdin(request), workspace.time_limit)?;
        output.expect_status(&[0])?;
        let inputs: Vec<&Input> = workspace.members.iter().map(|member| member.input).collect();
        let results = parse(&output.stdout, &inputs);
        Ok(results.map_err(|cause| output.failure(&format!("its reply cannot be read: {cause}")))?)
    }
}

fn describe(workspace: &Workspace<'_>, id: usize) -> Value {
    let input = workspace.members[id].input;
    let settings = &input.settings;
    let files = input.files.iter();
    let files = files.map(|f| json!({"path": f.path, "text": &*f.text, "checked": f.checked}));
    let all = settings.all_rules.map(|level| ("all", level));
    let named = settings.rules.iter().map(|(rule, level)| (rule.as_str(), *level));
    let rules: BTreeMap<_, _> = all.into_iter().chain(named).map(|(rule, level)| (rule, level.as_str())).collect();
    json!({
        "id": id,
        "root": workspace.real(id, "").components().as_path(),
        "files": files.collect::<Vec<_>>(),
        "python_version": settings.python_version,
        "python_platform": settings.python_platform,
        "extra_paths": settings.extra_paths,
        "typeshed": settings.typeshed,
        "virtual_environment": settings.python,
        "environment": input.environment.as_ref().map(|environment| &environment.prefix),
        "rules": rules,
    })
}

#[derive(Deserialize)]
struct Reply {
    sections: Vec<Answer>,
}

#[derive(Deserialize)]
struct Answer {
    id: usize,
    diagnostics: Option<Vec<Finding>>,
    skip: Option<String>,
    error: Option<String>,
}

#[derive(Deserialize)]
struct Finding {
    path: String,
    line: usize,
    column: Option<usize>,
    code: Option<String>,
    severity: Option<Severity>,
    message: Option<String>,
    revealed: Option<String>,
}

/// Reads a reply, which must answer once for each of `inputs`.
pub(super) fn parse(stdout: &str, inputs: &[&Input]) -> Result<Vec<CheckResult>, String> {
    let reply: Value = serde_json::from_str(stdout).map_err(|error| error.to_string())?;
    if reply["version"] != VERSION {
        let version = &reply["version"];
        return Err(format!("its `version` is {version}, and this mdtest reads {VERSION}"));
    }
    let mut answers = Reply::deserialize(reply).map_err(|error| error.to_string())?.sections;
    answers.sort_by_key(|answer| answer.id);
    if !answers.iter().map(|answer| answer.id).eq(0..inputs.len()) {
        return Err("it does not have each section's `id` exactly once".to_owned());
    }
    let result = |(answer, input): (Answer, &&Input)| match (answer.diagnostics, answer.skip, answer.error) {
        (Some(findings), None, None) => {
            let converted = findings.into_iter().filter_map(|f| convert(f, input).transpose());
            converted.collect::<Result<_, _>>().map(Ok)
        }
        (None, Some(reason), None) => Ok(Err(CheckError::Unsupported(reason))),
        (None, None, Some(cause)) => Ok(Err(CheckError::Crash(cause))),
        _ => Err("a section needs exactly one of `diagnostics`, `skip` and `error`".to_owned()),
    };
    answers.into_iter().zip(inputs).map(result).collect()
}

/// The diagnostic, unless it is in a file that is not checked.
fn convert(finding: Finding, input: &Input) -> Result<Option<Diagnostic>, String> {
    let path = finding.path;
    let file = input.files.iter().find(|file| file.path == path);
    let file = file.ok_or_else(|| format!("`{path}` is not the `path` of a file in the section"))?;
    let start = Position::new(finding.line, finding.column.unwrap_or(1));
    if start.line == 0 || start.column == 0 {
        return Err("lines and columns count from 1".to_owned());
    }
    let range = Range::new(start, start);
    let diagnostic = match (finding.revealed, finding.message) {
        (Some(spelling), _) => Diagnostic::reveal(path, range, spelling),
        (None, Some(message)) => Diagnostic {
            code: finding.code,
            severity: finding.severity.unwrap_or(Severity::Error),
            ..Diagnostic::new(path, range, message)
        },
        (None, None) => return Err("a diagnostic needs a `message` or a `revealed`".to_owned()),
    };
    Ok(file.checked.then_some(diagnostic))
}
