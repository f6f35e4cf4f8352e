//! What each external checker implements, and the parts that several share.

use std::io;
use std::path::Path;

use super::process::Output;
use super::setup::Setup;
use super::workspace::Workspace;
use crate::backend::{CheckError, CheckResult, Diagnostic, Input, UnappliedRule};
use crate::portable;
use crate::settings::{Analysis, Dialect, RuleLevel, Settings};

/// Runs one kind of checker and reads its output.
pub(super) trait Driver: Send + Sync {
    /// Why this checker cannot check `input`, if that is known beforehand.
    fn refusal(&self, input: &Input) -> Option<String>;

    fn sharing(&self) -> Sharing {
        Sharing::OneRoot
    }

    /// See [`Checker::unapplied_rules`](crate::Checker::unapplied_rules).
    fn unapplied_rules(&self, input: &Input) -> Vec<UnappliedRule>;

    /// What the user's configuration adds for `input`, and for the sections with the same settings.
    fn setup(&self, input: &Input) -> Setup;

    /// The first line of the witness, which may keep its rules on. `None` for a program that gets no witness.
    fn witness_comment(&self, _input: &Input) -> Option<&'static str> {
        Some("")
    }

    /// If not, mdtest finds them by checking a section again without its comments.
    fn finds_needless_ignores(&self) -> bool {
        true
    }

    /// Whether it gives `# type: ignore` the credit on a line that has its own comment too.
    fn prefers_type_ignore(&self) -> bool {
        false
    }

    /// Whether [`Input::mypy_case`] changes the result.
    fn runs_mypy_cases(&self) -> bool {
        false
    }

    /// Checks the workspace, and gives a result for each of its sections.
    fn run(&self, workspace: &Workspace<'_>) -> Result<Vec<CheckResult>, Failure>;
}

/// How sections can share a process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sharing {
    /// Their modules lie side by side in one `/src`.
    OneRoot,
    /// The same, but a syntax error stops the checker for all of them.
    OneRootIfValid,
    /// Each has a root of its own.
    OwnRoots,
}

/// Why a process gave no results.
#[derive(Debug)]
pub(super) struct Failure {
    pub(super) error: CheckError,
    /// The sections of the workspace that the checker blames, if it does.
    pub(super) suspects: Vec<usize>,
}

impl From<CheckError> for Failure {
    fn from(error: CheckError) -> Self {
        Self { error, suspects: Vec::new() }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        CheckError::Crash(format!("cannot write its temporary files: {error}")).into()
    }
}

/// Turns a complaint about the version of Python, by one of these phrases, into a skip.
pub(super) fn accept_version(
    output: &Output,
    phrases: &[&str],
    name: &str,
    settings: &Settings,
) -> Result<(), CheckError> {
    if output.status.success() || output.complaint(phrases).is_none() {
        return Ok(());
    }
    let version = settings.python_version;
    Err(CheckError::Unsupported(format!("{name} does not support Python {version}")))
}

/// Why no external checker can check `input`.
pub(super) fn needs_builtin(name: &str, input: &Input) -> Option<String> {
    let settings = &input.settings;
    if settings.dialect == Some(Dialect::Knot) {
        Some(format!("{name} does not have the `knot` dialect"))
    } else if settings.analysis.evaluated_any.is_some() {
        Some(format!("{name} does not have the setting `evaluated-any`"))
    } else {
        None
    }
}

/// Why no external checker but ty can check `input`.
pub(super) fn needs_ty(name: &str, input: &Input) -> Option<String> {
    let lacks = |what: &str| Some(format!("{name} does not support {what}"));
    if let Some(reason) = needs_builtin(name, input) {
        Some(reason)
    } else if input.settings.typeshed.is_some() {
        lacks("a section's own `typeshed`")
    } else if input.settings.analysis != Analysis::default() {
        lacks("ty's `[analysis]` settings")
    } else if let Some(file) = input.checked_files().find(|file| !is_module(&file.path)) {
        lacks(&format!("`{}`, which is no `.py` or `.pyi` file", file.path))
    } else {
        None
    }
}

pub(super) fn is_module(path: &str) -> bool {
    Path::new(path).extension().is_some_and(|ending| ending == "py" || ending == "pyi")
}

/// Why a checker that reads its file arguments as patterns cannot check `input`.
pub(super) fn has_pattern_in_path(name: &str, input: &Input) -> Option<String> {
    let file = input.checked_files().find(|file| file.path.contains(['*', '?', '[']))?;
    Some(format!("{name} would read the name `{}` as a pattern", file.path))
}

/// The checker's own codes for the rules that the section turns on.
pub(super) fn enabled_rules(name: &str, settings: &Settings) -> Vec<(&'static str, RuleLevel)> {
    let mut enabled = Vec::new();
    for (rule, level) in settings.enabled_rules() {
        enabled.extend(portable::switches_for(rule, name).into_iter().map(|code| (code, level)));
    }
    enabled
}

/// The entries of `[rules]` that the checker `name`, which is not ty, cannot follow.
///
/// `can_report` says whether the release at hand reports a code of its family when asked to.
pub(super) fn unapplied_rules(
    name: &str,
    settings: &Settings,
    can_report: impl Fn(&str) -> bool,
) -> Vec<UnappliedRule> {
    let mut unapplied = Vec::new();
    if settings.all_rules.is_some_and(|level| level != RuleLevel::Ignore) {
        unapplied.push(UnappliedRule::new("all", format!("{name} cannot turn every rule on")));
    }
    for (rule, _) in settings.enabled_rules() {
        if !portable::switches_for(rule, name).into_iter().any(&can_report) {
            unapplied.push(UnappliedRule::new(rule, format!("{name} has no such rule")));
        }
    }
    unapplied
}

/// Drops the findings of the rules that the section turns off.
///
/// This is done here and not by the checker, whose one code may stand for several rules.
pub(super) fn drop_ignored(name: &str, settings: &Settings, findings: &mut Vec<Diagnostic>) {
    findings.retain(|finding| {
        let is_of = |rule: &str| portable::code_matches(rule, finding, name);
        let level = settings.rules.iter().find(|(rule, _)| is_of(rule)).map(|(_, level)| *level);
        let always_on = finding.revealed.is_some() || is_of("invalid-syntax");
        always_on || level.or(settings.all_rules) != Some(RuleLevel::Ignore)
    });
}
