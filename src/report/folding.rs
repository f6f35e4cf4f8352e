//! The failures of one section under several checkers or versions, with those that are the same put together.
//!
//! Two failures are the same if they are of one kind, on one line, about one expectation. What each checker said
//! instead may differ in wording or spelling, so a fault keeps each different answer.

use std::collections::BTreeMap;

use super::{Outcome, Report, TestResult};
use crate::matching::{Failure, FailureKind};

/// The failing tests of one section, and what is wrong in them.
pub(super) struct FoldedSection<'a> {
    pub(super) tests: Vec<&'a TestResult>,
    /// In the order of their lines.
    pub(super) faults: Vec<Fault<'a>>,
}

/// One failure, as all the tests that have it saw it. It has at least one answer.
pub(super) struct Fault<'a> {
    pub(super) answers: Vec<Answer<'a>>,
}

/// A failure with one message, and the tests that gave that message.
pub(super) struct Answer<'a> {
    pub(super) failure: &'a Failure,
    pub(super) tests: Vec<&'a TestResult>,
    /// The notes of all of them, each once.
    pub(super) notes: Vec<&'a str>,
}

impl Report {
    /// Each section that fails the run. Its crashes and time-outs come apart from its other failures.
    pub(super) fn folded_failures(&self) -> Vec<FoldedSection<'_>> {
        let mut sections = Vec::new();
        for tests in self.tests.chunk_by(|a, b| a.path == b.path && a.section == b.section) {
            let failing = tests.iter().filter(|test| test.outcome.fails_the_run());
            let (crashed, failed): (Vec<_>, Vec<_>) = failing.partition(|test| test.outcome == Outcome::Error);
            sections.extend([failed, crashed].into_iter().filter(|tests| !tests.is_empty()).map(FoldedSection::of));
        }
        sections
    }

    /// The places of `tests` in the matrix, as in `mypy, ty` or `mypy 3.11, ty 3.12`. Empty if the run is no matrix.
    pub(super) fn places_of(&self, tests: &[&TestResult]) -> String {
        let (by_checker, by_version) = (self.checkers.len() > 1, self.python_versions.len() > 1);
        let mut places = Vec::new();
        for checker in &self.checkers {
            let mut own: Vec<_> = tests.iter().filter(|test| test.checker == checker.name).collect();
            own.sort_by_key(|test| test.python_version);
            let has_every_version = own.len() >= self.python_versions.len();
            for test in own {
                places.push(match (by_checker, by_version) {
                    (false, false) => continue,
                    (false, true) => test.python_version.to_string(),
                    (true, true) if !has_every_version && !test.pinned => {
                        format!("{} {}", test.checker, test.python_version)
                    }
                    (true, _) => test.checker.clone(),
                });
            }
        }
        places.dedup();
        places.join(", ")
    }

    /// The name of the section of `tests`, with their places in the matrix.
    pub(super) fn name_of_all(&self, tests: &[&TestResult]) -> String {
        match tests {
            [only] => self.name_of(only),
            _ => format!("{} [{}]", tests[0].name(), self.places_of(tests)),
        }
    }
}

impl<'a> FoldedSection<'a> {
    pub(super) fn of(tests: Vec<&'a TestResult>) -> Self {
        let mut faults: Vec<Fault> = Vec::new();
        let mut positions = BTreeMap::new();
        for &test in &tests {
            // One test can have the same failure twice on a line, and those stay two.
            let mut repeats = BTreeMap::new();
            for failure in test.new_failures() {
                let stands_alone = matches!(failure.kind, FailureKind::Snapshot | FailureKind::Section);
                let own_text = stands_alone.then_some((&failure.message, &failure.actual));
                let subject = (failure.line, failure.kind as u8, &failure.expected, own_text);
                let repeat = *repeats.entry(subject).and_modify(|count| *count += 1).or_insert(0_usize);
                let position = *positions.entry((subject, repeat)).or_insert_with(|| {
                    faults.push(Fault { answers: Vec::new() });
                    faults.len() - 1
                });
                faults[position].add(failure, test);
            }
        }
        if tests.len() > 1 {
            faults.sort_by_key(|fault| fault.first().line);
        }
        Self { tests, faults }
    }

    /// The commands that run it again: one for each different set of faults.
    pub(super) fn rerun_commands(&self) -> Vec<&'a str> {
        let mut seen = Vec::new();
        let mut commands = Vec::new();
        for &test in &self.tests {
            let has_fault = |fault: &Fault| fault.tests().iter().any(|&other| std::ptr::eq(other, test));
            let faults: Vec<bool> = self.faults.iter().map(has_fault).collect();
            if !seen.contains(&faults) {
                commands.extend(test.rerun.as_deref());
                seen.push(faults);
            }
        }
        commands
    }
}

impl<'a> Fault<'a> {
    pub(super) fn first(&self) -> &'a Failure {
        self.answers[0].failure
    }

    pub(super) fn tests(&self) -> Vec<&'a TestResult> {
        self.answers.iter().flat_map(|answer| &answer.tests).copied().collect()
    }

    fn add(&mut self, failure: &'a Failure, test: &'a TestResult) {
        let notes = failure.notes.iter().map(String::as_str);
        match self.answers.iter_mut().find(|answer| answer.failure.message == failure.message) {
            Some(answer) => {
                answer.tests.push(test);
                let new_notes: Vec<&str> = notes.filter(|note| !answer.notes.contains(note)).collect();
                answer.notes.extend(new_notes);
            }
            None => self.answers.push(Answer { failure, tests: vec![test], notes: notes.collect() }),
        }
    }
}
