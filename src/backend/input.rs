//! What a checker is given.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use super::PythonEnvironment;
use crate::settings::Settings;

/// One section, ready to check.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Input {
    /// The section's files. `/src` is the root of its own modules.
    pub files: Vec<SourceFile>,
    /// The section's settings.
    pub settings: Settings,
    /// Which rules are on before the settings have their say.
    pub rule_set: RuleSet,
    /// A real environment whose packages can be imported.
    pub environment: Option<Arc<PythonEnvironment>>,
    /// How long the checker may work on this section. The checker keeps to it by itself.
    pub timeout: Duration,
    /// Whether each needless ignore comment of [the checker's own](crate::Capabilities::ignore_comments)
    /// must be reported. Those of other tools must not be, since another checker may need them.
    pub reports_needless_ignores: bool,
    /// The embedded checker is to give a [receipt](super::Diagnostic::is_receipt) for each `assert_type` that it compares.
    pub(crate) wants_receipts: bool,
    /// Set if the section is a case of pytest-mypy-plugins.
    pub(crate) mypy_case: Option<MypyCase>,
}

/// What a case of pytest-mypy-plugins asks of a checker that [runs such cases](crate::Capabilities::runs_mypy_cases).
///
/// That checker gives one diagnostic for each line that it prints, in its own order, with the line
/// itself in `Diagnostic::printed`. Notes are among them, and so are findings in imported files.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct MypyCase {
    /// The case's `mypy_config`, which is laid over the user's configuration file.
    pub(crate) config: Option<String>,
    /// The case's environment variables.
    pub(crate) env: BTreeMap<String, String>,
}

impl Input {
    /// The time that a section may take unless `--timeout` says otherwise.
    pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);

    /// These files under the default settings.
    pub fn new(files: Vec<SourceFile>) -> Self {
        Self {
            files,
            settings: Settings::default(),
            rule_set: RuleSet::Strict,
            environment: None,
            timeout: Self::DEFAULT_TIMEOUT,
            reports_needless_ignores: false,
            wants_receipts: false,
            mypy_case: None,
        }
    }

    /// The files whose diagnostics are wanted.
    pub fn checked_files(&self) -> impl Iterator<Item = &SourceFile> {
        self.files.iter().filter(|file| file.checked)
    }
}

/// The virtual folder below which the real folders among the `extra-paths` appear, each under its number.
pub(crate) const MOUNTS: &str = "/mounts/";

/// A file that exists only for one section.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SourceFile {
    /// An absolute virtual path with `/` between its parts, and no empty part, `.` or `..`.
    pub path: String,
    /// The content. Lines end in `\n`.
    pub text: Arc<str>,
    /// Whether diagnostics are wanted for this file. Other files are there to be imported or read.
    pub checked: bool,
}

impl SourceFile {
    /// A file that is checked if it is Python, a stub or a notebook under `/src`.
    pub fn new(path: impl Into<String>, text: impl Into<Arc<str>>) -> Self {
        let path = path.into();
        let is_python = [".py", ".pyi", ".ipynb"].iter().any(|e| path.ends_with(e));
        Self { checked: is_python && path.starts_with("/src/"), path, text: text.into() }
    }
}

/// Which rules are on by default.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum RuleSet {
    /// Nearly every rule, as in ty's own suite. For `--match exact` and `codes`.
    Strict,
    /// What the checker's users get with no configuration. For `--match portable`.
    Everyday,
    /// The everyday rules, tuned as for the typing specification's conformance suite. For `# E`
    /// files, where each warning that the checker returns counts as an error.
    Conformance,
}
