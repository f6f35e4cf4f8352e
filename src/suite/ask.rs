//! Calls a checker, the first time and again with changed copies of the same sections.

use super::panics::catch_panic;
use crate::backend::{CheckError, CheckResult, Checker, Input};

/// One result for each input, whatever the checker does.
///
/// A run of equal inputs is checked once. The tests of a pytest-mypy-testing file all have the whole file as theirs.
pub(super) fn check(checker: &dyn Checker, inputs: &[Input]) -> Vec<CheckResult> {
    let runs: Vec<&[Input]> = inputs.chunk_by(|a, b| a == b).collect();
    if runs.len() == inputs.len() {
        return check_each(checker, inputs);
    }
    let distinct: Vec<Input> = runs.iter().map(|run| run[0].clone()).collect();
    check_each(checker, &distinct).into_iter().zip(runs).flat_map(|(result, run)| vec![result; run.len()]).collect()
}

fn check_each(checker: &dyn Checker, inputs: &[Input]) -> Vec<CheckResult> {
    match catch_panic(|| checker.check_batch(inputs)) {
        Ok(results) if results.len() == inputs.len() => results,
        Ok(results) => {
            let cause = format!("it gave {} results for {} sections", results.len(), inputs.len());
            vec![Err(CheckError::Crash(cause)); inputs.len()]
        }
        Err(panic) if inputs.len() == 1 => vec![Err(CheckError::Crash(panic))],
        // Halving finds the sections that are to blame.
        Err(_) => inputs.chunks(inputs.len().div_ceil(2)).flat_map(|half| check_each(checker, half)).collect(),
    }
}

/// Checks the copies that there are in one batch, and gives each result in its copy's place.
pub(super) fn ask_again(checker: &dyn Checker, copies: Vec<Option<Input>>) -> Vec<Option<CheckResult>> {
    let is_asked: Vec<bool> = copies.iter().map(Option::is_some).collect();
    let inputs: Vec<Input> = copies.into_iter().flatten().collect();
    let results = if inputs.is_empty() { Vec::new() } else { check(checker, &inputs) };
    let mut results = results.into_iter();
    is_asked.into_iter().map(|is_asked| if is_asked { results.next() } else { None }).collect()
}
