//! `--format junit`: a test suite for each document.

use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};

use super::{Outcome, Report, TestResult, failure_text};
use crate::document::NAME_SEPARATOR;
use crate::text::printable;

pub(super) fn render(report: &Report) -> Result<String, String> {
    let mut junit = quick_junit::Report::new("mdtest");
    for tests in report.tests.chunk_by(|a, b| a.path == b.path) {
        let mut suite = TestSuite::new(&*printable(&tests[0].path));
        suite.add_test_cases(tests.iter().map(|test| case(report, test)));
        junit.add_test_suite(suite);
    }
    // A CI system that reads only this file must not take a rejected document for a green run.
    for errors in report.errors.chunk_by(|a, b| a.path == b.path) {
        let path = &*printable(&errors[0].path);
        let all = errors.iter().map(|error| format!("{error}\n")).collect::<String>();
        let mut status = TestCaseStatus::non_success(NonSuccessKind::Error);
        status.set_message(&*printable(&errors[0].message)).set_description(&*printable(&all));
        let mut case = TestCase::new(path, status);
        case.set_classname(path);
        let mut suite = TestSuite::new(path);
        suite.add_test_case(case);
        junit.add_test_suite(suite);
    }
    junit.to_string().map_err(|error| error.to_string())
}

fn case(report: &Report, test: &TestResult) -> TestCase {
    let reason = printable(test.reason.as_deref().unwrap_or_default());
    let mut status = match test.outcome {
        Outcome::Passed => TestCaseStatus::success(),
        Outcome::Skipped | Outcome::ExpectedFailure => TestCaseStatus::skipped(),
        Outcome::Failed | Outcome::UnexpectedPass => TestCaseStatus::non_success(NonSuccessKind::Failure),
        Outcome::Error => TestCaseStatus::non_success(NonSuccessKind::Error),
    };
    match (test.outcome, test.new_failures().next()) {
        (Outcome::Skipped, _) => {
            status.set_message(&*reason);
        }
        (Outcome::ExpectedFailure, _) => {
            status.set_message(format!("expected failure: {reason}"));
        }
        (_, Some(first)) => {
            status.set_message(&*printable(&first.message)).set_description(failure_text(test));
        }
        (_, None) => {}
    }
    let title = if test.section.is_empty() { test.path.clone() } else { test.section.join(NAME_SEPARATOR) };
    let mut case = TestCase::new(&*printable(&report.qualify(title, test)), status);
    case.set_classname(&*printable(&test.path));
    case.extra.insert("file".into(), (&*printable(&test.path)).into());
    case.extra.insert("line".into(), test.line.to_string().into());
    case
}
