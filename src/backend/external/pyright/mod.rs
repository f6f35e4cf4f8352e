//! pyright and basedpyright.

mod config;
pub(super) mod output;

use std::io;
use std::sync::Arc;

use config::{Config, Settings};
use serde_json::json;

use super::driver::{self, Driver, Failure};
use super::program::Program;
use super::setup::Setup;
use super::workspace::Workspace;
use super::{needless_ignores, process};
use crate::backend::{CheckError, CheckResult, Diagnostic, Input, UnappliedRule};
use crate::portable;
use crate::settings::RuleLevel;
use crate::text::LineIndex;

/// The rule for needless comments, both `# type: ignore` and `# pyright: ignore`.
const NEEDLESS_IGNORE: &str = "reportUnnecessaryTypeIgnoreComment";

/// Without this setting `# type: ignore` means nothing, and so is never needless. basedpyright has it off.
const READS_TYPE_IGNORE: &str = "enableTypeIgnoreComments";

pub(super) struct Pyright {
    program: Arc<Program>,
    config: Config,
}

impl Pyright {
    pub(super) fn new(program: Arc<Program>) -> Result<Self, String> {
        Ok(Self { config: Config::read(&program)?, program })
    }

    fn configuration(&self, workspace: &Workspace<'_>) -> io::Result<Settings> {
        let (input, settings) = (workspace.input(), workspace.settings());
        let mut ours = Settings::new();
        let mut set = |key: &str, value| ours.insert(key.to_owned(), value);
        set("include", json!(workspace.all_files().collect::<Vec<_>>()));
        set("exclude", json!([]));
        set("ignore", json!([]));
        set("pythonVersion", json!(settings.python_version));
        set("pythonPlatform", json!(platform(&settings.python_platform)));
        if workspace.interpreter().is_none() {
            let prefix = workspace.empty_environment()?;
            set("venvPath", json!(workspace.folder()));
            set("venv", json!(prefix.file_name().map(|name| name.to_string_lossy())));
            // With no packages, even `typing_extensions` would be a stub without a source.
            set("reportMissingModuleSource", json!("none"));
        }
        for (code, level) in driver::enabled_rules(&self.program.name, settings) {
            set(code, json!(if level == RuleLevel::Warn { "warning" } else { "error" }));
        }
        if input.reports_needless_ignores {
            set(NEEDLESS_IGNORE, json!("error"));
        }
        if self.config.get(READS_TYPE_IGNORE).is_none() && self.rules_about_type_ignore(input).next().is_some() {
            set(READS_TYPE_IGNORE, json!(true));
        }
        Ok(self.config.for_workspace(workspace, ours))
    }

    /// The entries of `[rules]` that ask for needless `# type: ignore` comments in another checker's words.
    fn rules_about_type_ignore<'a>(&'a self, input: &'a Input) -> impl Iterator<Item = &'a str> {
        let rules = input.settings.enabled_rules().map(|(rule, _)| rule);
        rules.filter(|rule| {
            ![NEEDLESS_IGNORE, "unused-ignore-comment"].contains(rule)
                && portable::switches_for(rule, &self.program.name).contains(&NEEDLESS_IGNORE)
        })
    }
}

impl Driver for Pyright {
    fn refusal(&self, input: &Input) -> Option<String> {
        let (name, wanted) = (&self.program.name, &input.settings.python_platform);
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

    fn unapplied_rules(&self, input: &Input) -> Vec<UnappliedRule> {
        let mut unapplied = driver::unapplied_rules(&self.program.name, &input.settings, |_| true);
        if self.config.get(READS_TYPE_IGNORE) == Some(&json!(false)) {
            let reason = format!("the configuration of {} turns `{READS_TYPE_IGNORE}` off", self.program.name);
            unapplied.extend(self.rules_about_type_ignore(input).map(|rule| UnappliedRule::new(rule, &reason)));
        }
        unapplied
    }

    fn setup(&self, _input: &Input) -> Setup {
        self.config.setup(&self.program)
    }

    fn prefers_type_ignore(&self) -> bool {
        true
    }

    fn witness_comment(&self, _input: &Input) -> Option<&'static str> {
        Some("# pyright: reportUndefinedVariable=error")
    }

    fn run(&self, workspace: &Workspace<'_>) -> Result<Vec<CheckResult>, Failure> {
        let name = &self.program.name;
        let config = json!(self.configuration(workspace)?).to_string();
        let mut command = self.program.isolated_command(workspace.folder());
        // basedpyright would otherwise rewrite a baseline that the user's arguments name.
        command.env("CI", "true");
        command.args(["--outputjson", "--project"]).arg(workspace.write("pyrightconfig.json", &config)?);
        if let Some(interpreter) = workspace.interpreter() {
            command.arg("--pythonpath").arg(interpreter);
        }
        let output = process::run(command.args(&self.program.args), workspace.time_limit)?;
        let expected = workspace.all_files().count();
        let mut findings = workspace.findings(&output, |stdout| output::parse(stdout, expected))?;
        if output.complaint(&["An internal error occurred"]).is_some() {
            return Err(output.failure("it met an internal error").into());
        }
        // Only a run shows which rules a release has.
        for (code, _) in driver::enabled_rules(name, workspace.settings()) {
            if output.complaint(&[&format!("setting \"{code}\"")]).is_some() {
                return Err(
                    CheckError::Unsupported(format!("{name} {} has no rule `{code}`", self.program.release)).into()
                );
            }
        }
        for finding in &mut findings {
            if let Some(file) = workspace.file(&finding.path).filter(|f| !f.source.text.is_ascii()) {
                let index = LineIndex::new(&file.source.text);
                for place in [&mut finding.range.start, &mut finding.range.end] {
                    place.column = output::column_in_characters(index.line(place.line), place.column);
                }
            }
        }
        if workspace.input().reports_needless_ignores {
            findings.retain(|finding| !is_about_anothers_comment(workspace, finding));
        }
        driver::drop_ignored(name, workspace.settings(), &mut findings);
        Ok(workspace.distribute(findings))
    }
}

/// Whether `finding` calls a `# type: ignore` needless. Its message is the same for pyright's own comments.
fn is_about_anothers_comment(workspace: &Workspace<'_>, finding: &Diagnostic) -> bool {
    let tool = || needless_ignores::tool_at(&workspace.file(&finding.path)?.source.text, finding.range.start);
    finding.code.as_deref() == Some(NEEDLESS_IGNORE) && tool() == Some("type")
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
