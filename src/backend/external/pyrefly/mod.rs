//! pyrefly.

mod config;

use std::sync::Arc;

use config::Config;
use serde::Deserialize;

use super::driver::{self, Driver, Failure};
use super::process::{self, json_among_remarks};
use super::program::Program;
use super::setup::Setup;
use super::workspace::Workspace;
use crate::backend::{CheckResult, Diagnostic, Input, Severity, UnappliedRule};
use crate::settings::RuleLevel;
use crate::text::{LineIndex, Position, Range};

pub(super) struct Pyrefly {
    program: Arc<Program>,
    config: Config,
}

impl Pyrefly {
    pub(super) fn new(program: Arc<Program>) -> Result<Self, String> {
        Ok(Self { config: Config::read(&program)?, program })
    }

    /// Whether this release has a code. One that it lacks would stop it. It lists them when given a wrong one.
    fn has_code(&self, code: &str) -> bool {
        let answer = self.program.ask(&["check", "--error=?"]);
        let listing = answer.as_ref().and_then(|answer| answer.complaint(&["possible values:"]));
        listing.is_none_or(|listing| listing.split([' ', ',', ']']).any(|own| own == code))
    }

    /// The levels that `input` sets, by pyrefly's codes.
    fn levels(&self, input: &Input) -> Vec<(&'static str, RuleLevel)> {
        let mut levels = driver::enabled_rules("pyrefly", &input.settings);
        if input.reports_needless_ignores {
            let about_comments = [("unused-ignore", RuleLevel::Error), ("unused-type-ignore", RuleLevel::Ignore)];
            levels.retain(|(code, _)| about_comments.iter().all(|(other, _)| other != code));
            levels.extend(about_comments);
        }
        levels.retain(|(code, _)| self.has_code(code));
        levels
    }
}

impl Driver for Pyrefly {
    fn refusal(&self, input: &Input) -> Option<String> {
        driver::needs_ty("pyrefly", input).or_else(|| driver::has_pattern_in_path("pyrefly", input))
    }

    fn unapplied_rules(&self, input: &Input) -> Vec<UnappliedRule> {
        driver::unapplied_rules("pyrefly", &input.settings, |code| self.has_code(code))
    }

    fn setup(&self, _input: &Input) -> Setup {
        self.config.setup(&self.program)
    }

    fn run(&self, workspace: &Workspace<'_>) -> Result<Vec<CheckResult>, Failure> {
        let (settings, levels) = (workspace.settings(), self.levels(workspace.input()));
        let config = self.config.file(workspace, &levels.iter().map(|(code, _)| *code).collect::<Vec<_>>())?;
        let mut command = self.program.isolated_command(workspace.folder());
        command.args(["check", "--output-format=json", "--summary=none", "--min-severity=info"]);
        command.args(["--use-ignore-files=false", "--disable-search-path-heuristics=true"]);
        command.args(["--disable-project-excludes-heuristics=true", "--project-excludes=none"]);
        command.arg("--config").arg(config).args(["--relative-to", ""]);
        command.arg(format!("--python-version={}", settings.python_version));
        command.arg(format!("--python-platform={}", settings.python_platform));
        match workspace.interpreter() {
            Some(interpreter) => command.arg("--python-interpreter-path").arg(interpreter),
            None => command.arg("--skip-interpreter-query"),
        };
        for path in workspace.search_paths() {
            command.arg("--search-path").arg(path);
        }
        for (code, level) in levels {
            command.arg(format!("--{}={code}", level.as_str()));
        }
        command.args(&self.program.args).arg("--");
        workspace.add_files(&mut command, workspace.all_files());

        let output = process::run(&mut command, workspace.time_limit)?;
        driver::accept_version(&output, &["for '--python-version"], "pyrefly", settings)?;
        let mut findings = workspace.findings(&output, parse)?;
        if output.complaint(&["panicked"]).is_some() {
            return Err(output.failure("it panicked").into());
        }
        findings.retain(|finding| {
            finding.code.as_deref() != Some("unimported-directive") || !finding.message.contains("reveal_type")
        });
        for finding in findings.iter_mut().filter(|finding| finding.revealed.is_some()) {
            if let Some(file) = workspace.file(&finding.path) {
                finding.range.start = argument_start(&file.source.text, finding.range.start);
            }
        }
        driver::drop_ignored("pyrefly", settings, &mut findings);
        Ok(workspace.distribute(findings))
    }
}

/// pyrefly puts a revealed type at the opening parenthesis, and every other checker at the argument.
fn argument_start(text: &str, parenthesis: Position) -> Position {
    let index = LineIndex::new(text);
    let Some(mut rest) = text[index.offset(parenthesis)..].strip_prefix('(') else {
        return parenthesis;
    };
    rest = rest.trim_start();
    while rest.starts_with('#') {
        rest = rest.split_once('\n').map_or("", |(_, next)| next.trim_start());
    }
    index.position(text.len() - rest.len())
}

#[derive(Deserialize)]
struct Report {
    errors: Vec<Finding>,
}

#[derive(Deserialize)]
struct Finding {
    path: String,
    line: usize,
    column: usize,
    stop_line: usize,
    stop_column: usize,
    name: String,
    severity: String,
    description: String,
    concise_description: String,
}

/// Reads the `json` format.
pub(super) fn parse(stdout: &str) -> Result<Vec<Diagnostic>, String> {
    let report: Report = json_among_remarks(stdout)?;
    Ok(report.errors.into_iter().map(convert).collect())
}

fn convert(finding: Finding) -> Diagnostic {
    let start = Position::new(finding.line, finding.column);
    let range = Range::new(start, Position::new(finding.stop_line, finding.stop_column));
    let message = finding.concise_description;
    let revealed = message.strip_prefix("revealed type: ");
    if finding.name == "reveal-type"
        && let Some(spelling) = revealed
    {
        return Diagnostic::reveal(finding.path, range, on_one_line(spelling));
    }
    let severity = match finding.severity.as_str() {
        "info" => Severity::Info,
        "warn" | "warning" => Severity::Warning,
        _ => Severity::Error,
    };
    let details = finding.description.strip_prefix(&message).unwrap_or_default();
    let details = details.lines().map(str::trim).filter(|line| !line.is_empty());
    let diagnostic = Diagnostic::new(finding.path, range, on_one_line(&message));
    details.fold(diagnostic.with_code(finding.name).with_severity(severity), Diagnostic::with_note)
}

/// Joins the lines over which pyrefly spreads overloads, so that a comment can spell them.
fn on_one_line(text: &str) -> String {
    let mut joined = String::new();
    for line in text.lines().map(str::trim) {
        if joined.ends_with(',') {
            joined.push(' ');
        } else if !(joined.is_empty() || joined.ends_with(['[', '(']) || line.starts_with([']', ')'])) {
            joined.push_str(", ");
        }
        joined.push_str(line);
    }
    joined
}
