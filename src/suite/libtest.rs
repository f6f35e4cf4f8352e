//! The `cargo test` entry: one test for each section, through libtest-mimic.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::process::ExitCode;
use std::sync::Arc;

use libtest_mimic::{Arguments, Completion, Trial};

use super::builder::Suite;
use super::execute;
use super::load::Loaded;
use super::options::Options;
use super::plan::Test;
use super::session::Session;
use crate::backend::{CheckError, Input};
use crate::report::{self, Outcome, TestResult};
use crate::text::{printable, shell_word};

impl Suite {
    /// Runs the tests that the process's arguments select, and prints their results.
    ///
    /// Beside the usual arguments of a test binary, it takes `--bless` and `--update-baseline`.
    pub fn run(self) -> ExitCode {
        let mut words: Vec<OsString> = std::env::args_os().collect();
        let mut take = |flag: &str| words.extract_if(1.., |word| word == flag).count() > 0;
        let (bless, update_baseline) = (take("--bless"), take("--update-baseline"));
        let arguments = Arguments::from_iter(words);
        let options = self.into_options().map(|options| Options { bless, update_baseline, ..options });
        match options.and_then(|options| trials(options, &arguments)) {
            Ok(trials) => libtest_mimic::run(&arguments, trials).exit_code(),
            Err(cause) => {
                report::print_error(&cause);
                ExitCode::from(2)
            }
        }
    }
}

/// Runs the selected tests all at once, so that they are batched; each trial then tells its result.
fn trials(options: Options, arguments: &Arguments) -> Result<Vec<Trial>, String> {
    if options.update_baseline && options.baseline.is_none() {
        return Err("`--update-baseline` needs a suite with `.baseline(FILE)`, or `baseline` under `[run]`".to_owned());
    }
    let mut session = Session::new(Options {
        jobs: arguments.test_threads.and_then(NonZeroUsize::new),
        run_skipped: arguments.ignored || arguments.include_ignored,
        ..options
    })?;
    let (mut loaded, tests) = match &arguments.filter {
        Some(name) if arguments.exact => select_for(name, &mut session)?,
        _ => session.select()?,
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
    // nextest learns which tests are ignored from a listing with `--ignored`, and at no other time.
    let foresees_skips = arguments.ignored && (arguments.list || is_nextest());
    if foresees_skips {
        session.checkers.prepare(&tests);
    }
    let mut selected = Vec::new();
    let mut names = Vec::new();
    for section in tests.chunk_by(|a, b| Arc::ptr_eq(&a.spec, &b.spec) && a.section_index == b.section_index) {
        let mut shown = Vec::new();
        for test in section {
            let is_marked = test.skip_reason(session.options.checkers[test.checker].name(), false).is_some();
            let is_skipped = is_marked || (foresees_skips && will_be_skipped(test, &mut session));
            let placeholder = Trial::test(session.display_name(test), || Err("the test was not run".into()))
                .with_ignored_flag(is_skipped);
            if arguments.list || arguments.bench || arguments.is_filtered_out(&placeholder) {
                trials.push(placeholder);
                shown.push(None);
                loaded.is_whole_run = false;
            } else {
                // Only a test that ignores itself as it runs can give its reason.
                shown.push(Some((placeholder.name().to_owned(), is_skipped && arguments.ignored)));
            }
        }
        // What a section leaves unchecked is known only when all its tests have run, even those that are not shown.
        let runs_all = session.options.deny_unchecked && shown.iter().any(Option::is_some);
        for (test, name) in section.iter().zip(shown) {
            if runs_all || name.is_some() {
                selected.push(test.clone());
                names.push(name);
            }
        }
    }
    drop(tests);
    if selected.is_empty() {
        let is_to_run = is_nextest() && arguments.exact && !arguments.list && !arguments.bench;
        if is_to_run && trials.iter().all(|trial| arguments.is_filtered_out(trial)) {
            return Err("the test that nextest listed is gone; has its document changed?".to_owned());
        }
        return Ok(trials);
    }
    session.options.selection.filters.extend(arguments.filter.clone());
    let errors_shown = loaded.errors.len();
    let report = session.run_tests(loaded, selected)?;
    report::print_remarks(&report);
    if let Some(error) = report.errors.get(errors_shown) {
        return Err(error.to_string());
    }
    let results = names.into_iter().zip(report.tests).filter_map(|(name, result)| Some((name?, result)));
    trials.extend(results.map(|((name, is_ignored), result)| trial(name, result).with_ignored_flag(is_ignored)));
    Ok(trials)
}

/// It runs each test in a process of its own, and takes exit status 0 for a pass.
fn is_nextest() -> bool {
    std::env::var_os("NEXTEST").is_some()
}

/// Whether a run would skip `test`, as far as that is known without one.
fn will_be_skipped(test: &Test, session: &mut Session) -> bool {
    let Ok(checker) = session.checkers.get(&session.checkers.key(test)) else {
        return session.options.skip_missing_checkers;
    };
    match execute::prepare(test, &session.options, &mut session.checkers) {
        Ok((settings, environment)) => {
            checker.refusal(&Input { settings, environment, ..Input::new(test.files(checker.name())) }).is_some()
        }
        Err(error) => matches!(error, CheckError::Unsupported(_)),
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
        Outcome::Skipped if is_nextest() => {
            let reason = printable(result.reason.as_deref().unwrap_or_default());
            Err(format!("not checked: {reason}\nnextest would count that as a pass; mark the section `skip`").into())
        }
        Outcome::Skipped => Ok(Completion::ignored_with(printable(&result.reason.unwrap_or_default()))),
        Outcome::Failed | Outcome::UnexpectedPass | Outcome::Error => Err(report::failure_text(&result).into()),
    })
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::{Arguments, Suite, trials};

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
            let trials = trials(Suite::new(folder.path()).into_options().unwrap(), &arguments).unwrap();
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
