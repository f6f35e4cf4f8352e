//! zuban, which takes mypy's configuration and most of its flags, and prints only text.

use std::sync::Arc;
use std::{env, io};

use super::driver::{self, Driver, Failure};
use super::mypy::config::Config;
use super::mypy::output::{self, EndColumn};
use super::mypy::{self, rules};
use super::process;
use super::program::Program;
use super::setup::Setup;
use super::workspace::Workspace;
use crate::backend::{CheckResult, Diagnostic, Input, UnappliedRule};

/// The optional codes of mypy that zuban 0.11.1 accepts and never reports.
const MISSING_CODES: &[&str] = &[
    "exhaustive-match",
    "ignore-without-code",
    "mutable-override",
    "no-any-unimported",
    "possibly-undefined",
    "redundant-expr",
    "redundant-self",
    "truthy-bool",
    "truthy-iterable",
    "unused-awaitable",
    "unused-ignore",
];

/// The first release that reports the use of something deprecated.
const HAS_DEPRECATED: &str = "0.11";

pub(super) struct Zuban {
    program: Arc<Program>,
    config: Config,
}

impl Zuban {
    pub(super) fn new(program: Arc<Program>) -> Result<Self, String> {
        Ok(Self { config: Config::read(&program, &["zuban", "mypy"])?, program })
    }
}

impl Driver for Zuban {
    fn refusal(&self, input: &Input) -> Option<String> {
        mypy::refusal("zuban", input)
    }

    fn finds_needless_ignores(&self) -> bool {
        false
    }

    fn unapplied_rules(&self, input: &Input) -> Vec<UnappliedRule> {
        driver::unapplied_rules("zuban", &input.settings, |code| match code {
            "deprecated" => !self.program.release.is_before(HAS_DEPRECATED),
            _ => !MISSING_CODES.contains(&code),
        })
    }

    fn setup(&self, _input: &Input) -> Setup {
        self.config.setup(&self.program)
    }

    fn witness_comment(&self, _input: &Input) -> Option<&'static str> {
        Some(self.config.witness_comment())
    }

    fn run(&self, workspace: &Workspace<'_>) -> Result<Vec<CheckResult>, Failure> {
        let settings = workspace.settings();
        let interpreter = match (&workspace.supplement.stand_in, workspace.interpreter()) {
            (Some(stand_in), _) => stand_in.join("bin/python"),
            (None, Some(interpreter)) => interpreter.to_owned(),
            (None, None) => workspace.empty_environment()?.join("bin/python"),
        };
        let mut codes = rules::wanted_codes("zuban", workspace.input());
        codes.retain(|code| !MISSING_CODES.contains(code));
        let mut config = self.config.clone();
        let mut command = self.program.isolated_command(workspace.folder());
        command.env("MYPYPATH", env::join_paths(workspace.search_paths()).map_err(io::Error::other)?);
        command.args(["check", "--show-error-end", "--show-error-codes", "--no-pretty"]);
        command.args(rules::option_flags(&codes, &mut config));
        command.args(codes.iter().map(|code| format!("--enable-error-code={code}")));
        command.arg("--config-file").arg(config.file(workspace, workspace.folder())?);
        command.arg("--python-executable").arg(interpreter);
        command.arg(format!("--python-version={}", settings.python_version));
        command.arg(format!("--platform={}", settings.python_platform));
        command.args(&self.program.args).arg("--");
        workspace.add_files(&mut command, workspace.all_files());
        let output = process::run(&mut command, workspace.time_limit)?;
        Ok(mypy::finish("zuban", workspace, workspace.findings(&output, parse)?))
    }
}

/// Reads one finding a line. zuban has finished if it printed its summary.
pub(super) fn parse(stdout: &str) -> Result<Vec<Diagnostic>, String> {
    if !stdout.lines().any(|line| line.starts_with("Success: ") || line.starts_with("Found ")) {
        return Err("it has no summary".to_owned());
    }
    output::messages(stdout, EndColumn::Exclusive).map(output::findings)
}
