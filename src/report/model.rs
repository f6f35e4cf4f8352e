//! The data of a report. Its fields are the keys of `--format json`.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::{ShardInfo, Unchecked, unchecked};
use crate::document::{DocumentError, test_name};
use crate::matching::{Failure, NotCompared};
use crate::settings::PythonVersion;
use crate::text::counted;

/// Everything that a run found. It has no times, so equal runs give equal reports.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Report {
    #[serde(default)]
    pub(crate) checkers: Vec<CheckerInfo>,
    /// The versions that the run was asked for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) python_versions: Vec<PythonVersion>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) shard: Option<ShardInfo>,
    /// By path, then line, then checker, then version.
    pub(crate) tests: Vec<TestResult>,
    /// The claims that no checker's answer was compared with, by path and line.
    #[serde(default)]
    pub(crate) unchecked: Vec<Unchecked>,
    /// The files that could not be read or written.
    #[serde(default)]
    pub(crate) errors: Vec<DocumentError>,
    /// What the user should know, though nothing failed for it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) notices: Vec<String>,
    /// The code of each section, by name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) code: BTreeMap<String, Vec<Excerpt>>,
    /// What `--bless` changed, as a unified diff.
    #[serde(skip)]
    pub(crate) blessed: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct CheckerInfo {
    pub(crate) name: String,
    pub(crate) version: Option<String>,
}

/// One block of a section.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Excerpt {
    pub(crate) path: String,
    pub(crate) line: usize,
    pub(crate) text: String,
}

/// How one section did under one checker and one version of Python.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct TestResult {
    pub(crate) path: String,
    pub(crate) section: Vec<String>,
    pub(crate) line: usize,
    pub(crate) checker: String,
    pub(crate) python_version: PythonVersion,
    /// The section sets its own version.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) pinned: bool,
    pub(crate) outcome: Outcome,
    /// Why it was skipped, or expected to fail.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) reason: Option<String>,
    #[serde(default)]
    pub(crate) failures: Vec<Failure>,
    /// How many of its failures in the baseline no longer happen.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) fixed: usize,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) not_compared: NotCompared,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) rerun: Option<String>,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// How a test ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Outcome {
    /// Its assertions held.
    #[default]
    Passed,
    /// One of them did not, or the checker reported something that none asserts.
    Failed,
    /// The checker crashed or ran out of time.
    Error,
    /// It is marked `xfail`, and its assertions held. This fails the run.
    UnexpectedPass,
    /// It failed as its `xfail` or the baseline says.
    ExpectedFailure,
    /// It did not run.
    Skipped,
}

impl Outcome {
    pub(crate) const ALL: [Self; 6] =
        [Self::Passed, Self::Failed, Self::Error, Self::UnexpectedPass, Self::ExpectedFailure, Self::Skipped];

    /// Whether a test that ends so makes its run fail.
    pub fn fails_the_run(self) -> bool {
        matches!(self, Self::Failed | Self::Error | Self::UnexpectedPass)
    }

    /// Whether the section's assertions held, whatever was expected. `None` if it did not run.
    pub(crate) fn held(self) -> Option<bool> {
        (self != Self::Skipped).then_some(matches!(self, Self::Passed | Self::UnexpectedPass))
    }

    /// The outcome in words, after a count or a name.
    pub(crate) fn words(self) -> &'static str {
        match self {
            Self::Passed => "passed",
            Self::Failed => "failed",
            Self::Error => "ended in an error",
            Self::UnexpectedPass => "passed unexpectedly",
            Self::ExpectedFailure => "failed as expected",
            Self::Skipped => "skipped",
        }
    }
}

impl TestResult {
    /// The name of its section.
    pub(crate) fn name(&self) -> String {
        test_name(&self.path, &self.section)
    }

    /// The failures that are reasons for its outcome: all but those that the baseline lists.
    pub(crate) fn new_failures(&self) -> impl Iterator<Item = &Failure> {
        self.failures.iter().filter(|failure| !failure.known)
    }
}

impl Report {
    pub(crate) fn exit_status(&self) -> u8 {
        if self.errors.is_empty() { u8::from(self.failing().next().is_some()) } else { 2 }
    }

    pub(crate) fn failing(&self) -> impl Iterator<Item = &TestResult> {
        self.tests.iter().filter(|test| test.outcome.fails_the_run())
    }

    /// `name` with the test's place in the matrix, if the run is one.
    pub(crate) fn qualify(&self, name: String, test: &TestResult) -> String {
        let checker = (self.checkers.len() > 1).then_some(test.checker.as_str());
        matrix_name(name, checker, (self.python_versions.len() > 1).then_some(test.python_version))
    }

    /// The name that tells `test` from every other in the run.
    pub(crate) fn name_of(&self, test: &TestResult) -> String {
        self.qualify(test.name(), test)
    }

    /// What the run did not check, and why.
    pub(super) fn omissions(&self) -> Vec<String> {
        let mut reasons: BTreeMap<&str, usize> = BTreeMap::new();
        for test in self.tests.iter().filter(|test| test.outcome == Outcome::Skipped) {
            *reasons.entry(test.reason.as_deref().unwrap_or_default()).or_default() += 1;
        }
        let mut lines: Vec<String> =
            reasons.iter().map(|(reason, count)| format!("{count} skipped: {reason}")).collect();
        lines.extend(unchecked::summarize(&self.unchecked));
        let snapshots: usize = self.tests.iter().map(|test| test.not_compared.snapshots).sum();
        if snapshots > 0 {
            lines.push(format!("not compared: the text of {}", counted(snapshots, "snapshot")));
        }
        let details: usize = self.tests.iter().map(|test| test.not_compared.details).sum();
        if details > 0 {
            lines.push(format!("not compared: the column or message text of {}", counted(details, "assertion")));
        }
        lines
    }

    /// The notices, and a request to update the baseline for each test with a fixed failure.
    pub(crate) fn remarks(&self) -> Vec<String> {
        let fixed = self.tests.iter().filter(|test| test.fixed > 0);
        let mut remarks: Vec<String> = fixed
            .map(|test| format!("fixed: {} ({})", self.name_of(test), counted(test.fixed, "known failure")))
            .collect();
        if !remarks.is_empty() {
            remarks.push("the baseline lists failures that are fixed; run with `--update-baseline`".to_owned());
        }
        remarks.extend(self.notices.iter().cloned());
        remarks
    }
}

/// `name [checker, version]`, with only the parts that vary.
pub(crate) fn matrix_name(name: String, checker: Option<&str>, version: Option<PythonVersion>) -> String {
    match (checker, version) {
        (None, None) => name,
        (Some(checker), None) => format!("{name} [{checker}]"),
        (None, Some(version)) => format!("{name} [{version}]"),
        (Some(checker), Some(version)) => format!("{name} [{checker}, {version}]"),
    }
}

/// How many tests had each outcome.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally([usize; Outcome::ALL.len()]);

impl Tally {
    pub(crate) fn of<'a>(tests: impl IntoIterator<Item = &'a TestResult>) -> Self {
        let mut tally = Self::default();
        tests.into_iter().for_each(|test| tally.0[test.outcome as usize] += 1);
        tally
    }

    pub(crate) fn count(self, outcome: Outcome) -> usize {
        self.0[outcome as usize]
    }

    pub(crate) fn has_failures(self) -> bool {
        Outcome::ALL.into_iter().any(|outcome| outcome.fails_the_run() && self.count(outcome) > 0)
    }

    /// `passed/run`, or `-` if nothing ran.
    pub(crate) fn ratio(self) -> String {
        match self.0.iter().sum::<usize>() - self.count(Outcome::Skipped) {
            0 => "-".to_owned(),
            run => format!("{}/{run}", self.count(Outcome::Passed)),
        }
    }
}

/// As in `3 passed, 1 failed`.
impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} passed", self.count(Outcome::Passed))?;
        for outcome in Outcome::ALL.into_iter().skip(1).filter(|&outcome| self.count(outcome) > 0) {
            write!(f, ", {} {}", self.count(outcome), outcome.words())?;
        }
        Ok(())
    }
}
