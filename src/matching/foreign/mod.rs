//! The tests of other tools' formats against diagnostics.
//!
//! mypy is judged by the lines that it prints. Any other checker is judged by the assertions that were made from
//! them, and then [excused](excuse) for what those cannot know.

mod output;
mod printed;

pub(super) use output::judge as judge_output;
pub(crate) use output::{LineOutput, output_by_line};
pub(crate) use printed::Printed;

use super::{Failure, FailureKind, Observed, UncheckedClaim};
use crate::backend::Severity;
use crate::document::foreign::{Meaning, MypyTest};
use crate::document::{CodeBlock, Section};

/// The failures of a file that expects no diagnostic: each one, apart from remarks and style lints.
pub(super) fn judge_silence(observed: &[Observed]) -> Vec<Failure> {
    let is_fault = |found: &&Observed| found.diagnostic.severity != Severity::Info && !found.diagnostic.is_optional;
    observed.iter().filter(is_fault).map(Failure::unexpected).collect()
}

/// The messages of `test` that no assertion stands for.
pub(super) fn left_to_mypy(section: &Section, test: &MypyTest) -> Vec<UncheckedClaim> {
    let mut claims = Vec::new();
    for message in &test.messages {
        let is_its_file =
            |block: &CodeBlock| block.checked && block.path().strip_prefix("/src/") == Some(&message.file);
        if message.meaning() == Meaning::Wording {
            claims.push(UncheckedClaim::of_message(message, "it is mypy's wording, and mypy did not run"));
        } else if !section.blocks().iter().any(is_its_file) {
            claims.push(UncheckedClaim::of_message(message, "only mypy reports on that file, and mypy did not run"));
        }
    }
    claims
}

/// Drops the failures that only show that the checker is not mypy, or that belong to another test of the file.
pub(super) fn excuse(section: &Section, test: &MypyTest, observed: &[Observed], failures: &mut Vec<Failure>) {
    let is_excused = |found: &Observed| {
        let Some(block) = found.block.map(|index| &section.blocks()[index]) else { return false };
        let diagnostic = &found.diagnostic;
        let mut expected = test.messages_for(block).filter(|message| message.line == diagnostic.range.start.line);
        expected.any(|message| match message.meaning() {
            // Checkers differ in how many errors one fault gets.
            Meaning::Error(_) => diagnostic.revealed.is_none(),
            // What mypy notes, another checker may warn of.
            Meaning::Wording => diagnostic.severity != Severity::Error,
            Meaning::Reveal(_) => false,
        })
    };
    let excused: Vec<Failure> = observed.iter().filter(|found| is_excused(found)).map(Failure::unexpected).collect();
    failures.retain(|failure| {
        let is_another_tests = test.other_tests.iter().any(|lines| lines.contains(&failure.line));
        let is_same = |other: &Failure| (other.line, &other.message) == (failure.line, &failure.message);
        !(is_another_tests || (failure.kind == FailureKind::Unexpected && excused.iter().any(is_same)))
    });
}
