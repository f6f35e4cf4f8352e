//! zuban, which takes mypy's flags and prints only text.

use std::sync::LazyLock;

use regex::Regex;

use super::driver::{Driver, Failure};
use super::mypy;
use super::process::{self, Program};
use super::workspace::Workspace;
use crate::backend::{CheckResult, Diagnostic, Input};
use crate::text::{Position, Range};

pub(super) struct Zuban(pub(super) Program);

impl Driver for Zuban {
    fn refusal(&self, input: &Input) -> Option<String> {
        mypy::refusal("zuban", input)
    }

    fn unapplied_rules(&self, input: &Input) -> Vec<crate::backend::UnappliedRule> {
        super::driver::rules_without_switch("zuban", &input.settings)
    }

    fn run(&self, workspace: &Workspace<'_>) -> Result<Vec<CheckResult>, Failure> {
        let interpreter = match workspace.interpreter() {
            Some(interpreter) => interpreter.to_owned(),
            None => workspace.empty_environment()?.join("bin/python"),
        };
        let mut command = self.0.isolated_command(workspace.folder());
        command.args(["check", "--show-error-end", "--show-error-codes", "--no-pretty"]);
        command.arg("--config-file").arg(mypy::config_file(&self.0, workspace)?);
        command.arg("--python-executable").arg(interpreter);
        let paths = std::env::join_paths(workspace.search_paths()).map_err(std::io::Error::other)?;
        command.env("MYPYPATH", paths);
        command.args(mypy::shared_args("zuban", workspace.input())).args(&self.0.args);
        command.arg("--").args(workspace.checked_files());
        let findings = process::run(&mut command, workspace.time_limit)?.findings(parse)?;
        Ok(mypy::finish("zuban", workspace, findings))
    }
}

/// Reads one finding a line, and the summary that shows that zuban finished.
pub(super) fn parse(stdout: &str) -> Result<Vec<Diagnostic>, String> {
    static LINE: LazyLock<Regex> = LazyLock::new(|| {
        let pattern = r"^(.+?):(\d+):(\d+):(\d+):(\d+): (error|note):(?: (.*?))?(?:  \[([a-z-]+)\])?$";
        Regex::new(pattern).expect("the pattern is valid")
    });
    let mut lines = stdout.lines();
    let is_summary = |line: &str| line.starts_with("Success: ") || line.starts_with("Found ");
    if !lines.next_back().is_some_and(is_summary) {
        return Err("it has no summary".to_owned());
    }
    let mut findings: Vec<Diagnostic> = Vec::new();
    for line in lines {
        let unreadable = || format!("`{line}` is no diagnostic");
        let parts = LINE.captures(line).ok_or_else(unreadable)?;
        let number = |group: usize| parts[group].parse().map_err(|_| unreadable());
        let start = Position::new(number(2)?, number(3)?);
        let range = Range::new(start, Position::new(number(4)?, number(5)?));
        let message = parts.get(7).map_or("", |message| message.as_str());
        if &parts[6] == "note" {
            mypy::add_note(&mut findings, &parts[1], range, message);
        } else {
            let mut finding = Diagnostic::new(&parts[1], range, message);
            finding.code = parts.get(8).map(|code| code.as_str().to_owned());
            findings.push(finding);
        }
    }
    Ok(findings)
}
