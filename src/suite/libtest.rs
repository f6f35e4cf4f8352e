//! The `cargo test` entry: one test for each section, through libtest-mimic.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use libtest_mimic::{Arguments, Completion, Trial};

use super::load::Loaded;
use super::options::{CheckerChoice, Options};
use super::plan::Test;
use super::run_table::RunChoices;
use super::session::Session;
use crate::backend::Checker;
use crate::matching::MatchMode;
use crate::report::{self, Outcome, TestResult};
use crate::settings::PythonVersion;
use crate::text::{printable, shell_word};

/// Spec documents as the tests of a `harness = false` test target.
///
/// ```no_run
/// fn main() -> std::process::ExitCode {
///     mdtest::Suite::new("mdtest").run()
/// }
/// ```
///
/// What its methods leave open comes from the `[run]` table of `mdtest.toml`, as it does for the command.
/// Beside the usual arguments of a test binary, it takes `--bless` and `--update-baseline`.
#[derive(Debug)]
#[must_use]
pub struct Suite {
    choices: RunChoices,
    python: Option<PathBuf>,
    timeout: Option<Duration>,
    install_dependencies: bool,
    skip_missing_checkers: bool,
    bless: bool,
    update_baseline: bool,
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
            bless: false,
            update_baseline: false,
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

    /// Runs the tests that the process's arguments select, and prints their results.
    pub fn run(mut self) -> ExitCode {
        let mut words: Vec<OsString> = std::env::args_os().collect();
        let mut take = |flag: &str| words.extract_if(1.., |word| word == flag).count() > 0;
        self.bless = take("--bless");
        self.update_baseline = take("--update-baseline");
        let arguments = Arguments::from_iter(words);
        match self.trials(&arguments) {
            Ok(trials) => libtest_mimic::run(&arguments, trials).exit_code(),
            Err(cause) => {
                report::print_error(&cause);
                ExitCode::from(2)
            }
        }
    }

    fn into_options(self) -> Result<Options, String> {
        if let Some(mistake) = self.mistake {
            return Err(mistake);
        }
        let chosen = Options::from_choices(self.choices)?;
        if self.update_baseline && chosen.baseline.is_none() {
            return Err(
                "`--update-baseline` needs a suite with `.baseline(FILE)`, or `baseline` under `[run]`".to_owned()
            );
        }
        Ok(Options {
            python: self.python,
            timeout: self.timeout,
            install_dependencies: self.install_dependencies,
            skip_missing_checkers: self.skip_missing_checkers,
            bless: self.bless,
            update_baseline: self.update_baseline,
            ..chosen
        })
    }

    /// Runs the selected tests all at once, so that they are batched; each trial then tells its result.
    fn trials(self, arguments: &Arguments) -> Result<Vec<Trial>, String> {
        let mut session = Session::new(Options {
            jobs: arguments.test_threads.and_then(NonZeroUsize::new),
            run_skipped: arguments.ignored || arguments.include_ignored,
            ..self.into_options()?
        })?;
        let (loaded, tests) = match arguments.filter.as_ref().filter(|_| arguments.exact) {
            Some(name) => select_for(name, &mut session)?,
            None => session.select()?,
        };

        let malformed = loaded.errors.chunk_by(|a, b| a.path == b.path).map(|errors| {
            let message = errors.iter().map(|error| format!("error: {error}\n")).collect::<String>();
            // The tests that a filter asks for may be in this document, so it must not be filtered out.
            let path = &errors[0].path;
            let name = match &arguments.filter {
                Some(filter) if arguments.exact => filter.clone(),
                Some(filter) if !path.contains(filter) => format!("{path} (may hold `{filter}`)"),
                _ => path.clone(),
            };
            Trial::test(name, move || Err(printable(&message).into()))
        });
        let mut trials: Vec<Trial> = malformed.collect();
        let mut selected = Vec::new();
        let mut names = Vec::new();
        for test in tests {
            let is_skipped = test.skip_reason(session.options.checkers[test.checker].name(), false).is_some();
            let placeholder = Trial::test(session.display_name(&test), || Err("the test was not run".into()))
                .with_ignored_flag(is_skipped);
            if arguments.list || arguments.bench || arguments.is_filtered_out(&placeholder) {
                trials.push(placeholder);
            } else {
                // Only a test that ignores itself as it runs can give its reason.
                names.push((placeholder.name().to_owned(), is_skipped && arguments.ignored));
                selected.push(test);
            }
        }
        if selected.is_empty() {
            return Ok(trials);
        }
        session.options.selection.filters.extend(arguments.filter.clone());
        let errors_shown = loaded.errors.len();
        let report = session.run_tests(loaded, selected)?;
        report::print_remarks(&report);
        if let Some(error) = report.errors.get(errors_shown) {
            return Err(error.to_string());
        }
        let results = names.into_iter().zip(report.tests);
        trials.extend(results.map(|((name, is_ignored), result)| trial(name, result).with_ignored_flag(is_ignored)));
        Ok(trials)
    }
}

/// nextest starts a process for each test, which should parse only the document of the test with that `name`.
fn select_for(name: &str, session: &mut Session) -> Result<(Loaded, Vec<Test>), String> {
    let mut loaded = session.load(|found| name.starts_with(&found.name))?;
    let mut tests = session.plan(&loaded);
    if loaded.errors.is_empty() && !tests.iter().any(|test| session.display_name(test) == name) {
        // A malformed file is listed as a test, and it need not be a document: an `mdtest.toml`, a helper.
        loaded = session.load(|_| true)?;
        loaded.errors.retain(|error| error.path == name);
        tests = session.plan(&loaded);
    }
    Ok((loaded, tests))
}

fn trial(name: String, mut result: TestResult) -> Trial {
    result.rerun = Some(format!("cargo test -- --exact {}", shell_word(&name)));
    Trial::ignorable_test(name, move || match result.outcome {
        Outcome::Passed | Outcome::ExpectedFailure => Ok(Completion::Completed),
        Outcome::Skipped => Ok(Completion::ignored_with(printable(&result.reason.unwrap_or_default()))),
        Outcome::Failed | Outcome::UnexpectedPass | Outcome::Error => Err(report::failure_text(&result).into()),
    })
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn each_listed_test_is_found_again_by_its_exact_name() {
        let folder = tempfile::tempdir().unwrap();
        let files: [(&str, &[u8]); 4] = [
            ("a/a.md", b"```py\nx\n```\n"),
            ("a/mdtest.toml", b"[enviroment]"),
            ("b/b.py", b"import _helper  # E"),
            ("b/_helper.py", b"# \xe9"),
        ];
        for (name, bytes) in files {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, bytes).unwrap();
        }
        let names = |arguments: Arguments| -> Vec<String> {
            let trials = Suite::new(folder.path()).trials(&arguments).unwrap();
            trials.iter().map(|trial| trial.name().to_owned()).collect()
        };
        let exactly =
            |name: &str| names(Arguments { filter: Some(name.to_owned()), exact: true, ..Arguments::default() });
        let listed = names(Arguments { list: true, ..Arguments::default() });
        assert_eq!(listed.len(), 2);
        for name in listed {
            assert_eq!(exactly(&name), [name]);
        }
        assert_eq!(exactly("a_test_of_another_target"), [""; 0]);
    }
}
