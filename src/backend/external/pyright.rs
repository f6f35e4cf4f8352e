//! pyright and basedpyright.

use serde::Deserialize;
use serde_json::json;

use super::driver::{self, Driver, Failure};
use super::process::{self, Program};
use super::workspace::Workspace;
use crate::backend::{CheckResult, Diagnostic, Input, Severity};
use crate::settings::RuleLevel;
use crate::text::{LineIndex, Position, Range};

pub(super) struct Pyright(pub(super) Program);

impl Pyright {
    fn configuration(&self, workspace: &Workspace<'_>) -> std::io::Result<serde_json::Value> {
        let settings = workspace.settings();
        let mut config = json!({
            "include": workspace.checked_files().collect::<Vec<_>>(),
            "exclude": [],
            "ignore": [],
            "pythonVersion": settings.python_version,
            "pythonPlatform": platform(&settings.python_platform),
            "executionEnvironments": [{
                "root": workspace.real(0, "/src"),
                "extraPaths": workspace.search_paths(),
            }],
        });
        if let Some(users) = &self.0.config {
            config["extends"] = json!(users);
        }
        if workspace.interpreter().is_none() {
            let prefix = workspace.empty_environment()?;
            config["venvPath"] = json!(workspace.folder());
            config["venv"] = json!(prefix.file_name().map(|name| name.to_string_lossy()));
            // With no packages, even `typing_extensions` would be a stub without a source.
            config["reportMissingModuleSource"] = json!("none");
        }
        for (code, level) in driver::enabled_rules(&self.0.name, settings) {
            config[code] = json!(if level == RuleLevel::Warn { "warning" } else { "error" });
        }
        Ok(config)
    }
}

impl Driver for Pyright {
    fn refusal(&self, input: &Input) -> Option<String> {
        let (name, wanted) = (&self.0.name, &input.settings.python_platform);
        // No setting makes it check these.
        let is_hidden = |part: &str| part.starts_with('.') || matches!(part, "node_modules" | "__pycache__");
        if let Some(file) = input.checked_files().find(|file| file.path.split('/').any(is_hidden)) {
            Some(format!("{name} always leaves out paths such as `{}`", file.path))
        } else if platform(wanted).is_none() {
            Some(format!("{name} does not support the platform {wanted:?}"))
        } else {
            driver::needs_ty(name, input).or_else(|| driver::has_pattern_in_path(name, input))
        }
    }

    fn unapplied_rules(&self, input: &Input) -> Vec<crate::backend::UnappliedRule> {
        super::driver::rules_without_switch(&self.0.name, &input.settings)
    }

    fn run(&self, workspace: &Workspace<'_>) -> Result<Vec<CheckResult>, Failure> {
        let config = self.configuration(workspace)?.to_string();
        let mut command = self.0.isolated_command(workspace.folder());
        // Its wrapper on PyPI would otherwise ask the network for a newer release.
        command.env("PYRIGHT_PYTHON_IGNORE_WARNINGS", "1");
        command.args(["--outputjson", "--project"]).arg(workspace.write("pyrightconfig.json", &config)?);
        if let Some(interpreter) = workspace.interpreter() {
            command.arg("--pythonpath").arg(interpreter);
        }
        let output = process::run(command.args(&self.0.args), workspace.time_limit)?;
        let expected = workspace.checked_files().count();
        let mut findings = output.findings(|stdout| parse(stdout, expected))?;
        if output.complaint(&["An internal error occurred"]).is_some() {
            return Err(output.failure("it met an internal error").into());
        }
        for finding in &mut findings {
            if let Some(file) = workspace.file(&finding.path).filter(|f| !f.source.text.is_ascii()) {
                let index = LineIndex::new(&file.source.text);
                for place in [&mut finding.range.start, &mut finding.range.end] {
                    place.column = column_in_characters(index.line(place.line), place.column);
                }
            }
        }
        driver::drop_ignored(&self.0.name, workspace.settings(), &mut findings);
        Ok(workspace.distribute(findings))
    }
}

fn platform(sys_platform: &str) -> Option<&'static str> {
    Some(match sys_platform {
        "linux" => "Linux",
        "win32" => "Windows",
        "darwin" => "Darwin",
        "ios" => "iOS",
        "android" => "Android",
        "all" => "All",
        _ => return None,
    })
}

/// Converts a column in UTF-16 units. Both count from 1.
pub(super) fn column_in_characters(line: &str, column: usize) -> usize {
    let mut units = 1;
    let before = line.chars().take_while(|character| {
        units += character.len_utf16();
        units <= column
    });
    before.count() + 1
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Report {
    general_diagnostics: Vec<Finding>,
    summary: Summary,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Summary {
    files_analyzed: usize,
}

#[derive(Deserialize)]
struct Finding {
    file: String,
    severity: String,
    message: String,
    rule: Option<String>,
    /// Left out if it is empty and at the start of the file.
    #[serde(default)]
    range: Span,
}

#[derive(Default, Deserialize)]
struct Span {
    start: Place,
    end: Place,
}

#[derive(Default, Deserialize)]
struct Place {
    line: usize,
    character: usize,
}

/// Reads `--outputjson` of a run over `files` files. Columns stay in UTF-16 units.
pub(super) fn parse(stdout: &str, files: usize) -> Result<Vec<Diagnostic>, String> {
    let report: Report = serde_json::from_str(stdout).map_err(|error| error.to_string())?;
    let analyzed = report.summary.files_analyzed;
    if analyzed < files {
        return Err(format!("it covers {analyzed} of {files} files"));
    }
    let mut findings = report.general_diagnostics.iter();
    if let Some(crash) = findings.find(|f| f.message.starts_with("An internal error occurred")) {
        return Err(crash.message.lines().next().unwrap_or_default().to_owned());
    }
    Ok(report.general_diagnostics.into_iter().map(convert).collect())
}

fn convert(finding: Finding) -> Diagnostic {
    let position = |place: Place| Position::new(place.line.saturating_add(1), place.character.saturating_add(1));
    let range = Range::new(position(finding.range.start), position(finding.range.end));
    let severity = match finding.severity.as_str() {
        "information" => Severity::Info,
        "warning" => Severity::Warning,
        _ => Severity::Error,
    };
    if let Some(spelling) = revealed(&finding.message).filter(|_| severity == Severity::Info) {
        return Diagnostic::reveal(finding.file, range, spelling);
    }
    // The details are where a mismatch is spelt out, so assertions must be able to match them.
    let lines: Vec<&str> = finding.message.lines().map(str::trim).collect();
    let mut diagnostic = Diagnostic::new(finding.file, range, lines.join("; ")).with_severity(severity);
    diagnostic.code = finding.rule;
    diagnostic
}

/// The type in `Type of "EXPRESSION" is "TYPE"`. Neither part has its quotes escaped.
fn revealed(message: &str) -> Option<&str> {
    const MIDDLE: &str = "\" is \"";
    let both = message.strip_prefix("Type of \"")?.strip_suffix('"')?;
    let places: Vec<usize> = both.match_indices(MIDDLE).map(|(place, _)| place).collect();
    // Either part may hold the middle too, as in `"a" is "b"`. The right one leaves a whole
    // expression before it, and a type after it.
    let fits = |&&place: &&usize| {
        let is_valid = |text| ruff_python_parser::parse_expression(text).is_ok();
        is_valid(&both[..place]) && crate::portable::is_type(&both[place + MIDDLE.len()..])
    };
    let place = match &places[..] {
        [only] => only,
        _ => places.iter().find(fits).or(places.last())?,
    };
    Some(&both[place + MIDDLE.len()..])
}
