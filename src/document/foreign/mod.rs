//! Readers of other tools' test files.
//!
//! Those tools run mypy and compare what it prints, so each reader finds the [`ExpectedMessage`]s of a test. mypy
//! is judged by them, as the tool would judge it. Every other checker is judged by ordinary assertions, which are
//! made from what the messages [mean](Meaning).

mod expected_comments;
mod message;
mod mypy_testing;
mod pattern;
mod skip;
#[cfg(test)]
mod tests;
mod yaml;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

pub(crate) use expected_comments::has_expected_comments;
pub(crate) use message::{ExpectedMessage, Level, Meaning, Place, revealed_type, split_code};
pub(crate) use mypy_testing::{has_marked_functions, message_comment};
pub(crate) use pattern::{Pattern, escaped, longest_literal};
pub(crate) use skip::SkipCondition;
pub(crate) use yaml::{CaseLayout, OutLayout, Trust, comment_spans, looks_like_cases, out_prefix};
pub(super) use {expected_comments::read as read_expected_comments, mypy_testing::read as read_mypy_testing};

use super::{CodeBlock, DocumentError};
use crate::assertion::{Assertion, Expectation};
use crate::portable;

/// A test that says what mypy prints.
#[derive(Clone, Debug)]
pub(crate) struct MypyTest {
    pub(crate) tool: Tool,
    /// The virtual path of the file that mypy is given.
    pub(crate) main: String,
    /// Those for one line of code are in the order in which mypy must print them.
    pub(crate) messages: Vec<ExpectedMessage>,
    pub(crate) skip: Option<SkipCondition>,
    pub(crate) expected_failure: Option<ExpectedFailure>,
    /// The lines of the main file that belong to other tests.
    pub(crate) other_tests: Vec<RangeInclusive<usize>>,
    /// What the test, or its tool, lays over the user's configuration of mypy.
    pub(crate) mypy_config: Option<String>,
    pub(crate) env: BTreeMap<String, String>,
    /// The test's own folders on mypy's search path, as virtual paths. Other checkers need them too.
    pub(crate) search_paths: Vec<String>,
}

/// The tool that a test was written for, whose rules of comparison apply.
#[derive(Clone, Debug)]
pub(crate) enum Tool {
    /// pytest-mypy-plugins.
    MypyPlugins(CaseLayout),
    /// pytest-mypy-testing, and the lines of the marked function.
    MypyTesting { function: RangeInclusive<usize> },
    /// SQLAlchemy's harness, with its `# EXPECTED_MYPY:` comments.
    ExpectedComments,
}

/// What it means when a test that is expected to fail passes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ExpectedFailure {
    MustFail,
    MayPass,
}

impl ExpectedFailure {
    /// The mark, as reports give it.
    pub(crate) const fn reason(self) -> &'static str {
        match self {
            Self::MustFail => "expect_fail",
            Self::MayPass => "pytest.mark.xfail",
        }
    }
}

impl MypyTest {
    fn new(tool: Tool, main: &str, messages: Vec<ExpectedMessage>) -> Self {
        Self {
            tool,
            main: main.to_owned(),
            messages,
            skip: None,
            expected_failure: None,
            other_tests: Vec::new(),
            mypy_config: None,
            env: BTreeMap::new(),
            search_paths: Vec::new(),
        }
    }

    /// The messages for the file of `block`.
    pub(crate) fn messages_for<'a>(&'a self, block: &'a CodeBlock) -> impl Iterator<Item = &'a ExpectedMessage> {
        let file = block.path().strip_prefix("/src/");
        self.messages.iter().filter(move |message| Some(message.file.as_str()) == file)
    }

    /// Gives `block` the assertions by which the checkers other than mypy are judged.
    fn add_assertions(&self, block: &mut CodeBlock) {
        let mut by_line: BTreeMap<usize, Vec<Expectation>> = BTreeMap::new();
        for message in self.messages_for(block) {
            let expectation = match message.meaning() {
                Meaning::Reveal(spelling) => Expectation::Revealed(spelling),
                // A code such as `misc`, or a plug-in's own, says nothing to another checker.
                Meaning::Error(code) => {
                    let code = code.filter(|code| portable::is_translatable(code, "ty"));
                    Expectation::Error { column: None, code, text: None, quoted: true }
                }
                Meaning::Wording => continue,
            };
            by_line.entry(message.line).or_default().push(expectation);
        }
        let length = block.text().lines().count();
        for (line, expectations) in by_line {
            let target = block.document_line(line.clamp(1, length.max(1)));
            let assertions = distinct(expectations)
                .into_iter()
                .map(|expectation| Assertion { python_lines: line..=line, ..Assertion::new(expectation, target) });
            block.assertions.extend(assertions);
        }
    }
}

/// One line's expectations, with each error code once. Checkers differ in how many errors one fault gets.
fn distinct(expectations: Vec<Expectation>) -> Vec<Expectation> {
    let has_code = expectations.iter().any(|expectation| expectation.code().is_some());
    let mut kept: Vec<Expectation> = Vec::new();
    for expectation in expectations {
        let is_implied = kept.contains(&expectation) || (has_code && expectation.code().is_none());
        if expectation.is_reveal() || !is_implied {
            kept.push(expectation);
        }
    }
    kept
}

/// Something wrong at a line of the file that is being read.
#[derive(Debug)]
struct Mistake {
    line: usize,
    cause: String,
}

impl Mistake {
    fn new(line: usize, cause: impl Into<String>) -> Self {
        Self { line, cause: cause.into() }
    }

    fn in_file(self, path: &str) -> DocumentError {
        DocumentError::at(path, self.line, self.cause)
    }
}

/// Gives each test of a file a name of its own, as Markdown's repeated headings get one.
#[derive(Default)]
struct Names(BTreeMap<String, usize>);

impl Names {
    fn unique(&mut self, name: String) -> String {
        let count = self.0.entry(name.clone()).or_default();
        *count += 1;
        match *count {
            1 => name,
            count => self.unique(format!("{name} ({count})")),
        }
    }
}
