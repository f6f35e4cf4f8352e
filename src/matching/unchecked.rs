//! The claims of a section that one checker's answer is not compared with.

use crate::assertion::{Assertion, assert_type_calls};
use crate::document::foreign::ExpectedMessage;
use crate::document::{CodeBlock, Section};
use crate::settings::PythonVersion;

/// A claim that one test did not check. Another test of the same section may.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct UncheckedClaim {
    pub(crate) line: usize,
    /// The claim as it is written.
    pub(crate) text: String,
    pub(crate) reason: String,
}

impl UncheckedClaim {
    pub(crate) fn new(line: usize, text: impl Into<String>, reason: impl Into<String>) -> Self {
        Self { line, text: text.into(), reason: reason.into() }
    }

    /// An assertion in a block that `checker` got, and that is not in force for it.
    pub(super) fn not_in_force(assertion: &Assertion, checker: &str, version: PythonVersion) -> Self {
        let is_for_checker = assertion.checker.as_ref().is_none_or(|name| name == checker)
            && assertion.condition.admits_checker(checker);
        let reason = if !is_for_checker {
            "it is for a checker that did not run"
        } else if !assertion.condition.admits_version(version) {
            "it is for a version of Python that did not run"
        } else {
            "a checker's own assertion replaces it"
        };
        Self::new(assertion.line, assertion.to_string(), reason)
    }

    /// A line that another tool's test expects of mypy.
    pub(super) fn of_message(message: &ExpectedMessage, reason: &str) -> Self {
        Self::new(message.written_at, format!("{}: {}", message.level, message.text), reason)
    }

    /// Every claim of a section that was not compared with any answer.
    pub(crate) fn all_of(section: &Section, reason: &str) -> Vec<Self> {
        let marks = section.marks.iter().flatten().map(|mark| Self::new(mark.line, mark.kind.to_string(), reason));
        let in_blocks = section.blocks().iter().flat_map(|block| Self::all_in(block, reason));
        let messages = section.mypy_test().into_iter().flat_map(|test| &test.messages);
        let messages = messages.map(|message| Self::of_message(message, reason));
        marks.chain(messages).chain(in_blocks).chain(Self::in_skipped_blocks(section)).collect()
    }

    /// The claims in the blocks of `section` that `checker` does not get.
    pub(crate) fn withheld_from(section: &Section, checker: &str) -> Vec<Self> {
        let withheld = section.blocks().iter().filter(|block| !block.audience.includes(checker));
        let claims = withheld.flat_map(|block| Self::all_in(block, "its block is for a checker that did not run"));
        claims.chain(Self::in_skipped_blocks(section)).collect()
    }

    fn in_skipped_blocks(section: &Section) -> impl Iterator<Item = Self> {
        section.skipped_claims.iter().map(|(line, text)| Self::new(*line, text, "its block is skipped"))
    }

    fn all_in(block: &CodeBlock, reason: &str) -> Vec<Self> {
        // An assertion with no comment of its own only stands for an expected message.
        let written = block.assertions.iter().filter(|found| !found.span.is_empty());
        let mut claims: Vec<Self> = written.map(|found| Self::new(found.line, found.to_string(), reason)).collect();
        if block.checked {
            for call in assert_type_calls(block.python()) {
                claims.push(Self::new(block.document_line(*call.lines.start()), call.text(block.python()), reason));
            }
        }
        claims
    }
}
