//! What a [`Suite`](super::Suite) gives to a program that wants its results rather than its output.
//!
//! These types are apart from those of the report, so that the report's fields can change and the API stay small.

use std::fmt;

use crate::document::DocumentError;
use crate::report::{self, Format, Outcome, Report};
use crate::settings::PythonVersion;

/// All that a run found. It displays as the `pretty` report, without colours.
#[derive(Clone, Debug)]
pub struct Results {
    report: Report,
}

impl Results {
    pub(super) fn new(report: Report) -> Self {
        Self { report }
    }

    /// Whether the command would end this run with exit status 0.
    ///
    /// Ask this rather than each test: a run also fails for a rejected file, or for a claim that had to be checked.
    pub fn is_success(&self) -> bool {
        self.report.exit_status() == 0
    }

    /// Each section under each checker and version, in the order of paths and lines.
    pub fn tests(&self) -> impl ExactSizeIterator<Item = TestResult<'_>> {
        self.report.tests.iter().map(|test| TestResult { test })
    }

    /// What is wrong with the files that were rejected. Their sections did not run.
    pub fn errors(&self) -> &[DocumentError] {
        &self.report.errors
    }

    /// What the user should know, though nothing failed for it.
    pub fn notices(&self) -> Vec<String> {
        self.report.remarks()
    }

    /// The report of `--format json`, which `mdtest report` turns into any other format.
    pub fn to_json(&self) -> String {
        Format::Json.render(&self.report).expect("a report is text, numbers and lists")
    }
}

impl fmt::Display for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = Format::Pretty.render(&self.report).map_err(|_| fmt::Error)?;
        f.write_str(&report::without_styles(&text))
    }
}

/// How one section did under one checker and one version of Python.
#[derive(Clone, Copy, Debug)]
pub struct TestResult<'a> {
    test: &'a report::TestResult,
}

impl<'a> TestResult<'a> {
    /// The path and the headings, as `mdtest list` prints them.
    pub fn name(self) -> String {
        self.test.name()
    }

    /// The path of its file.
    pub fn path(self) -> &'a str {
        &self.test.path
    }

    /// The headings from the top down.
    pub fn headings(self) -> &'a [String] {
        &self.test.section
    }

    /// The line of its heading.
    pub fn line(self) -> usize {
        self.test.line
    }

    /// The name of the checker.
    pub fn checker(self) -> &'a str {
        &self.test.checker
    }

    /// The version that it was checked for.
    pub fn python_version(self) -> PythonVersion {
        self.test.python_version
    }

    /// How it ended.
    pub fn outcome(self) -> Outcome {
        self.test.outcome
    }

    /// Why it was skipped, or expected to fail.
    pub fn reason(self) -> Option<&'a str> {
        self.test.reason.as_deref()
    }

    /// What did not hold, including what was expected not to.
    pub fn failures(self) -> impl ExactSizeIterator<Item = Failure<'a>> {
        self.test.failures.iter().map(|failure| Failure {
            line: failure.line,
            column: failure.column,
            message: &failure.message,
            expected: failure.expected.as_deref(),
            actual: failure.actual.as_deref(),
            notes: &failure.notes,
            is_in_baseline: failure.known,
        })
    }
}

/// One thing that did not hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failure<'a> {
    /// The line of the document, from 1.
    pub line: usize,
    /// The column of the document, from 1, if the failure is at one.
    pub column: Option<usize>,
    /// The whole failure in one line.
    pub message: &'a str,
    /// What the assertion asks for, if there is one.
    pub expected: Option<&'a str>,
    /// What the checker said, if it said anything.
    pub actual: Option<&'a str>,
    /// Further lines, from the checker or from mdtest.
    pub notes: &'a [String],
    /// Whether the baseline lists it.
    pub is_in_baseline: bool,
}

/// Why a suite could not run at all: a wrong setting, a checker that cannot start, or no test found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RunError(pub(super) String);

impl fmt::Display for RunError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for RunError {}
