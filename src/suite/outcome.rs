//! A checker's answer, a section's assertions and its directives to the result of a test.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::checkers::Checkers;
use super::options::Options;
use super::plan::Test;
use super::quote::quote_source;
use super::rerun::rerun_command;
use super::snapshot_file::SnapshotFile;
use super::{foreign, hints};
use crate::backend::{CheckError, CheckResult, Input};
use crate::document::foreign::ExpectedFailure;
use crate::matching::{self, Failure, FailureKind, Observed, UncheckedClaim};
use crate::report::{Outcome, TestResult};

const NO_ANSWER: &str = "the checker gave no answer for its section";

/// A test that has run.
pub(super) struct Finished {
    pub(super) result: TestResult,
    /// The claims of the section that this test did not check.
    pub(super) unchecked: Vec<UncheckedClaim>,
    /// The entries of `[rules]` that its checker did not apply.
    pub(super) unapplied_rules: Vec<UncheckedClaim>,
    /// The document itself keeps the checker from the section.
    pub(super) is_skipped_by_document: bool,
    /// What `--bless` needs. It is kept only for that, and only if the section may be rewritten.
    pub(super) evidence: Option<Evidence>,
    /// The snapshot file that is wrong or missing, and what it should hold.
    pub(super) snapshot_file: Option<(PathBuf, String)>,
}

pub(super) struct Evidence {
    pub(super) observed: Vec<Observed>,
    pub(super) snapshots: BTreeMap<usize, String>,
}

pub(super) struct Judge {
    pub(super) options: Options,
    pub(super) labels: Vec<String>,
}

impl Judge {
    pub(super) fn new(options: &Options, checkers: &Checkers) -> Self {
        Self { options: options.clone(), labels: checkers.labels.clone() }
    }

    /// The result of a test for which the checker gave no diagnostics.
    pub(super) fn not_run(&self, test: &Test, error: CheckError) -> Finished {
        let mut finished = self.passed(test);
        let result = &mut finished.result;
        if let CheckError::Unsupported(reason) = error {
            finished.unchecked = UncheckedClaim::all_of(test.section(), "its section is skipped");
            (result.outcome, result.reason) = (Outcome::Skipped, Some(reason));
            return finished;
        }
        finished.unchecked = UncheckedClaim::all_of(test.section(), NO_ANSWER);
        let message = error.to_string();
        let mut lines = message.lines().map(str::to_owned);
        let identity = if matches!(error, CheckError::Timeout(_)) { "time-out" } else { "crash" };
        let failure = Failure::new(FailureKind::Section, result.line, lines.next().unwrap_or_default(), identity);
        result.failures.push(Failure { notes: lines.collect(), ..failure });
        result.outcome = Outcome::Error;
        self.complete(test, finished)
    }

    pub(super) fn finish(&self, test: &Test, input: &Input, answer: CheckResult) -> Finished {
        let section = test.section();
        let checker = self.options.checkers[test.checker].name();
        let mut finished = self.passed(test);
        let expected_failure = section.mypy_test().and_then(|mypy_test| mypy_test.expected_failure);
        let mut xfail =
            section.directives.xfail(checker, test.python_version).or(expected_failure.map(ExpectedFailure::reason));
        match (answer, &section.directives.expect_panic) {
            (Err(CheckError::Crash(cause)), Some(text)) if cause.contains(text) => {
                finished.unchecked = UncheckedClaim::all_of(section, NO_ANSWER)
            }
            (Err(error), _) => return self.not_run(test, error),
            (Ok(_), Some(_)) => {
                let message = "`expect-panic` expects the checker to crash, but it did not";
                finished.result.failures.push(Failure::new(FailureKind::Section, section.line(), message, "no panic"));
            }
            (Ok(diagnostics), None) => {
                let matcher = self.options.matcher_for(test);
                let observed = matching::locate(section, checker, input, diagnostics);
                let mut verdict = matching::judge(section, input, &observed, matcher);
                if section.directives.snapshot_diagnostics && matcher.compares_snapshots() {
                    let file = SnapshotFile::of(&test.spec, section);
                    if let Some((failure, content)) =
                        file.compare(section, &matching::render_all(section, input, &observed))
                    {
                        verdict.failures.push(failure);
                        if xfail.is_none() {
                            finished.snapshot_file = content.map(|content| (file.path, content));
                        }
                    }
                } else if section.directives.snapshot_diagnostics {
                    verdict.not_compared.snapshots += 1;
                }
                hints::explain(test, checker, input, &observed, &mut verdict.failures);
                foreign::explain_unread_skip(test, input, &mut verdict.failures);
                finished.result.failures = verdict.failures;
                finished.result.not_compared = verdict.not_compared;
                finished.unchecked = verdict.unchecked;
                finished.unchecked.extend(UncheckedClaim::withheld_from(section, checker));
                if self.options.bless && xfail.is_none() {
                    finished.evidence = Some(Evidence { observed, snapshots: verdict.snapshots });
                }
            }
        }
        let result = &mut finished.result;
        if expected_failure == Some(ExpectedFailure::MayPass) && result.failures.is_empty() {
            xfail = None;
        }
        result.reason = xfail.map(str::to_owned);
        result.outcome = match (result.failures.is_empty(), xfail) {
            (true, None) => Outcome::Passed,
            (false, None) => Outcome::Failed,
            (false, Some(_)) => Outcome::ExpectedFailure,
            (true, Some(reason)) => {
                let message = format!("the section passes, but is marked `xfail: {reason}`; remove the directive");
                result.failures.push(Failure::new(FailureKind::Section, section.line(), message, "unexpected pass"));
                Outcome::UnexpectedPass
            }
        };
        self.complete(test, finished)
    }

    fn passed(&self, test: &Test) -> Finished {
        let result = TestResult {
            path: test.spec.found.name.clone(),
            section: test.section().headings().to_vec(),
            line: test.section().line(),
            checker: self.labels[test.checker].clone(),
            python_version: test.python_version,
            pinned: test.pinned,
            ..TestResult::default()
        };
        let checker = &self.options.checkers[test.checker];
        let is_skipped_by_document = test.skip_reason(checker.name(), self.options.run_skipped).is_some()
            || foreign::skip_reason(test, checker.capabilities()).is_some();
        Finished {
            result,
            unchecked: Vec::new(),
            unapplied_rules: Vec::new(),
            is_skipped_by_document,
            evidence: None,
            snapshot_file: None,
        }
    }

    /// Adds what a reader of the failures needs: the source, and the way to run the test again.
    fn complete(&self, test: &Test, mut finished: Finished) -> Finished {
        let result = &mut finished.result;
        if result.failures.is_empty() {
            return finished;
        }
        quote_source(test, &mut result.failures);
        result.rerun = Some(rerun_command(&self.options, test));
        finished
    }
}
