//! The tests of other tools' formats against diagnostics.
//!
//! mypy is judged by the lines that it prints. Any other checker is judged by the assertions that were made from
//! them, and then [excused](excuse) for what those cannot know.

mod output;
mod printed;

pub(super) use output::judge as judge_output;
pub(crate) use output::{LineOutput, output_by_line};
pub(crate) use printed::Printed;

use super::{Failure, FailureKind, Observed, UncheckedClaim, Verdict};
use crate::backend::Severity;
use crate::document::foreign::{Meaning, MypyTest};
use crate::document::{CodeBlock, Section};
use crate::portable;

impl Observed {
    /// Whether a file that expects no diagnostic fails for it. Remarks, style lints and `reveal_type` are free.
    pub(crate) fn is_fault(&self) -> bool {
        let diagnostic = &self.diagnostic;
        let is_about_reveal = diagnostic.code.as_deref() == Some("undefined-reveal");
        diagnostic.severity != Severity::Info && !diagnostic.is_optional && !is_about_reveal
    }
}

/// The failures of a file that expects no diagnostic.
pub(super) fn judge_silence(observed: &[Observed]) -> Vec<Failure> {
    observed.iter().filter(|found| found.is_fault()).map(Failure::unexpected).collect()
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

/// mypy shows a class as its constructor. A checker that reveals the class agrees, as far as it can be compared.
pub(super) fn accept_classes(section: &Section, test: &MypyTest, observed: &[Observed], verdict: &mut Verdict) {
    for found in observed {
        let Some(block) = found.block.map(|index| &section.blocks()[index]) else { continue };
        for message in test.messages_for(block).filter(|message| message.line == found.diagnostic.range.start.line) {
            let Meaning::Reveal(spelling) = message.meaning() else { continue };
            let Some(class) = portable::constructed_class(&spelling) else { continue };
            let is_its_failure = |failure: &Failure| {
                failure.line == found.line
                    && failure.sides() == Some(&*spelling).zip(found.diagnostic.revealed.as_deref())
            };
            if portable::reveals(&format!("type[{class}]"), &found.diagnostic)
                && let Some(position) = verdict.failures.iter().position(is_its_failure)
            {
                verdict.failures.remove(position);
                let reason = "only mypy shows the constructor of a class, and mypy did not run";
                verdict.unchecked.push(UncheckedClaim::of_message(message, reason));
            }
        }
    }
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
