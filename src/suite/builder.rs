//! [`Suite`]: a run as a Rust program describes it.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::options::{CheckerChoice, Options};
use super::results::{Results, RunError};
use super::run_table::RunChoices;
use super::session::Session;
use crate::backend::Checker;
use crate::matching::MatchMode;
use crate::settings::PythonVersion;

/// Spec documents as the tests of a `harness = false` test target.
///
/// ```no_run
/// fn main() -> std::process::ExitCode {
///     mdtest::Suite::new("mdtest").run()
/// }
/// ```
///
/// What its methods leave open comes from the `[run]` table of `mdtest.toml`, as it does for the command.
/// To get the results as values instead, call [`results`](Self::results).
#[derive(Debug)]
#[must_use]
pub struct Suite {
    choices: RunChoices,
    python: Option<PathBuf>,
    timeout: Option<Duration>,
    install_dependencies: bool,
    skip_missing_checkers: bool,
    filters: Vec<String>,
    /// The first argument that was wrong, which fails the run.
    mistake: Option<String>,
}

impl Suite {
    /// The documents at or under `path`, which are found when the tests run.
    ///
    /// With no checker added, they run against those of `[run]`, or else the embedded one.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self::configured().path(path)
    }

    /// What `mdtest` runs when it is given no path: the `paths` of `[run]`, or else the folder `mdtest`.
    pub fn configured() -> Self {
        Self {
            choices: RunChoices::default(),
            python: None,
            timeout: None,
            install_dependencies: false,
            skip_missing_checkers: false,
            filters: Vec::new(),
            mistake: None,
        }
    }

    /// Adds a document, a folder or an `# E` file.
    pub fn path(mut self, path: impl Into<PathBuf>) -> Self {
        self.choices.paths.push(path.into());
        self
    }

    /// Adds a checker of your own.
    pub fn checker(mut self, checker: impl Checker + 'static) -> Self {
        self.choices.checkers.push(CheckerChoice::Own(Arc::new(checker)));
        self
    }

    /// Adds a checker as `--checker` names it: `builtin`, `mypy` or `ty=path/to/ty`.
    pub fn named_checker(mut self, name: &str) -> Self {
        match name.parse() {
            Ok(choice) => self.choices.checkers.push(choice),
            Err(cause) => self.mistake = self.mistake.or(Some(format!("checker `{name}`: {cause}"))),
        }
        self
    }

    /// Shows the tests of a checker that is not installed as ignored, instead of failing.
    pub fn ignore_missing_checkers(mut self) -> Self {
        self.skip_missing_checkers = true;
        self
    }

    /// Adds a version for the sections that set none. Several make a matrix.
    pub fn python_version(mut self, version: PythonVersion) -> Self {
        self.choices.python_versions.push(version);
        self
    }

    /// Makes the packages of this environment or interpreter importable.
    pub fn python(mut self, path: impl Into<PathBuf>) -> Self {
        self.python = Some(path.into());
        self
    }

    /// Sets how assertions are compared, as `--match` does.
    pub fn match_mode(mut self, mode: MatchMode) -> Self {
        self.choices.mode = Some(mode);
        self
    }

    /// Sets how long one section may take.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.timeout = Some(timeout);
        self
    }

    /// Installs the `[project] dependencies` of sections, instead of skipping those sections.
    pub fn install_dependencies(mut self) -> Self {
        self.install_dependencies = true;
        self
    }

    /// Lets the failures that this file lists pass.
    pub fn baseline(mut self, path: impl Into<PathBuf>) -> Self {
        self.choices.baseline = Some(path.into());
        self
    }

    /// Sets whether a claim that no checker was asked about fails the run, as `--deny-unchecked` does.
    pub fn deny_unchecked(mut self, deny: bool) -> Self {
        self.choices.deny_unchecked = Some(deny);
        self
    }

    /// Sets whether every block of documentation is code, as `--all-blocks` does.
    pub fn all_blocks(mut self, all: bool) -> Self {
        self.choices.all_blocks = Some(all);
        self
    }

    /// Sets whether test files may run code, as `--trusted` does.
    pub fn trusted(mut self, trusted: bool) -> Self {
        self.choices.trusted = Some(trusted);
        self
    }

    /// Runs only the tests whose names contain `text`, or the text of another call.
    pub fn filter(mut self, text: impl Into<String>) -> Self {
        self.filters.push(text.into());
        self
    }

    /// Runs the suite and gives what it found. It prints nothing, and does not read the process's arguments.
    ///
    /// ```no_run
    /// let results = mdtest::Suite::new("mdtest").results()?;
    /// for test in results.tests().filter(|test| test.outcome() == mdtest::Outcome::Failed) {
    ///     println!("{} fails", test.name());
    /// }
    /// assert!(results.is_success(), "{results}");
    /// # Ok::<(), mdtest::RunError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Only what stops the whole run. A failure or a rejected document is part of the results.
    pub fn results(self) -> Result<Results, RunError> {
        let run = |options| Session::new(Options { keep_code: true, hides_progress: true, ..options })?.run();
        self.into_options().and_then(run).map(Results::new).map_err(RunError)
    }

    pub(super) fn into_options(self) -> Result<Options, String> {
        if let Some(mistake) = self.mistake {
            return Err(mistake);
        }
        let mut chosen = Options::from_choices(self.choices)?;
        chosen.selection.filters = self.filters;
        Ok(Options {
            python: self.python,
            timeout: self.timeout,
            install_dependencies: self.install_dependencies,
            skip_missing_checkers: self.skip_missing_checkers,
            ..chosen
        })
    }
}
