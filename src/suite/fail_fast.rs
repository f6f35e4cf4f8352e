//! `--fail-fast`: runs the sections in order, and stops after the first that fails.
//!
//! They still run in parallel and in batches, in waves that double in size. What follows the first failing section
//! counts as skipped even if its wave reached it, so that the report does not depend on the size of the waves.

use super::outcome::{Finished, Judge};
use super::plan::Test;
use super::session::Session;
use super::tracking::Tracker;
use crate::backend::CheckError;
use crate::report::TestResult;

/// Each wave starts the external checkers again, which costs about as much as checking this many sections.
const FIRST_WAVE: usize = 64;

const STOPPED: &str = "`--fail-fast` stopped the run";

/// Whether `--fail-fast` left `test` out. That says nothing about its claims or its checker.
pub(super) fn was_left_out(test: &TestResult) -> bool {
    test.reason.as_deref() == Some(STOPPED)
}

impl Session {
    pub(super) fn execute_until_failure(
        &mut self,
        tests: &[Test],
        tracker: Option<&Tracker>,
    ) -> Result<Vec<Finished>, String> {
        let end_of_section = |index: usize| {
            let same_section = tests[index..].iter().take_while(|test| test.is_of_same_section(&tests[index]));
            index + same_section.count()
        };
        let is_new_failure = |finished: &Finished| match tracker {
            Some(tracker) => tracker.has_new_failure(&finished.result),
            None => finished.result.outcome.fails_the_run(),
        };
        let mut finished = Vec::with_capacity(tests.len());
        while finished.len() < tests.len() {
            let start = finished.len();
            let end = end_of_section((start * 2 + FIRST_WAVE).min(tests.len()) - 1);
            finished.extend(self.execute(tests[start..end].to_vec())?);
            if let Some(failed) = finished[start..].iter().position(is_new_failure) {
                finished.truncate(end_of_section(start + failed));
                break;
            }
        }
        let judge = Judge::new(&self.options, &self.checkers);
        let reason = CheckError::Unsupported(STOPPED.to_owned());
        finished.extend(tests[finished.len()..].iter().map(|test| judge.not_run(test, reason.clone())));
        Ok(finished)
    }
}
