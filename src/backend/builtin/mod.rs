//! The embedded checker as a [`Checker`].

use std::path::PathBuf;
use std::time::Duration;

use super::{CheckError, CheckResult, Checker, Input, PythonEnvironment};
use crate::settings::{RuleLevel, Settings};

/// The embedded checker.
#[derive(Debug, Default)]
pub(crate) struct Builtin;

impl Checker for Builtin {
    fn name(&self) -> &str {
        "builtin"
    }

    fn check(&self, _input: &Input) -> CheckResult {
        Err(CheckError::Crash(
            "the embedded checker is not connected".to_owned(),
        ))
    }
}

/// Checks real files under the everyday rules, and gives one result for each, in order.
///
/// `mdtest check` expands folders, and calls this once on each worker thread with that thread's
/// share of the files. A diagnostic's path is the file's path as given.
pub(crate) fn check_files(
    files: &[PathBuf],
    _settings: &Settings,
    _environment: Option<&PythonEnvironment>,
    _timeout_per_file: Duration,
) -> Vec<CheckResult> {
    files
        .iter()
        .map(|_| Builtin.check(&Input::new(Vec::new())))
        .collect()
}

/// What `mdtest rules` says about a rule.
#[derive(Clone, Debug)]
pub(crate) struct RuleInfo {
    pub(crate) code: &'static str,
    /// What the rule finds, in one line.
    pub(crate) summary: &'static str,
    /// The level in `mdtest check`, `# E` files and `--match portable`.
    pub(crate) everyday_level: RuleLevel,
    /// The level in documents under `--match exact` and `codes`.
    pub(crate) strict_level: RuleLevel,
}

/// Every rule, sorted by code.
pub(crate) fn rules() -> Vec<RuleInfo> {
    Vec::new()
}
