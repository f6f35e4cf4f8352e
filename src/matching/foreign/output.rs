//! mypy's output against a test's expected messages, by the rules of the tool that the test was written for.

use std::collections::BTreeMap;

use super::printed::{Printed, missing};
use crate::document::foreign::{
    ExpectedMessage, Level, Meaning, MypyTest, Tool, out_prefix, revealed_type, split_code,
};
use crate::matching::{Failure, Observed};
use crate::portable;

/// mypy prints this once a run, after the first module that it cannot find. pytest-mypy-testing passes over it.
const MISSING_IMPORTS_NOTE: &str = "See https://mypy.readthedocs.io/en/stable/running_mypy.html#missing-imports";

/// What is expected and what is printed for one line of code.
#[derive(Debug, Default)]
pub(crate) struct LineOutput<'a> {
    pub(crate) expected: Vec<&'a ExpectedMessage>,
    pub(crate) printed: Vec<Printed<'a>>,
}

/// The lines that `test` is about, by file and line number.
pub(crate) fn output_by_line<'a>(
    test: &'a MypyTest,
    observed: &'a [Observed],
) -> BTreeMap<(&'a str, usize), LineOutput<'a>> {
    let mut lines: BTreeMap<_, LineOutput> = BTreeMap::new();
    for message in &test.messages {
        lines.entry((message.file.as_str(), message.line)).or_default().expected.push(message);
    }
    for printed in observed.iter().map(Printed::of).filter(|printed| concerns(test, printed)) {
        lines.entry((printed.file, printed.line)).or_default().printed.push(printed);
    }
    lines
}

fn concerns(test: &MypyTest, printed: &Printed<'_>) -> bool {
    let is_elsewhere = !printed.file.is_empty() && Some(printed.file) != test.main.strip_prefix("/src/");
    match test.tool {
        Tool::MypyPlugins(_) => true,
        Tool::MypyTesting { .. } => {
            let is_others = test.other_tests.iter().any(|lines| lines.contains(&printed.line));
            !is_elsewhere && !is_others && printed.text != MISSING_IMPORTS_NOTE
        }
        Tool::ExpectedComments => !is_elsewhere,
    }
}

pub(in crate::matching) fn judge(test: &MypyTest, observed: &[Observed]) -> Vec<Failure> {
    let lines = output_by_line(test, observed);
    // After an error that stops mypy in another file, this one has not been checked at all.
    let mut printed = observed.iter().map(Printed::of);
    let blocker = printed.find(|printed| !concerns(test, printed) && split_code(printed.text).1 == Some("syntax"));
    let mut failures: Vec<Failure> = blocker.iter().map(Printed::unexpected).collect();
    for line in lines.values() {
        let pairs = line.pairs(&test.tool);
        let mut left: Vec<&Printed> = Vec::new();
        for (index, printed) in line.printed.iter().enumerate() {
            let is_remark = matches!(test.tool, Tool::ExpectedComments) && printed.level == Level::Note;
            let is_wanted = pairs.contains(&None) && revealed_type(printed.text).is_some();
            if !pairs.contains(&Some(index)) && (!is_remark || is_wanted) {
                left.push(printed);
            }
        }
        let mut left = left.into_iter();
        for (expected, _) in line.expected.iter().zip(&pairs).filter(|(_, partner)| partner.is_none()) {
            failures.push(left.next().map_or_else(|| missing(expected), |printed| printed.instead_of(expected)));
        }
        failures.extend(left.map(Printed::unexpected));
    }
    failures.sort_by_key(|failure| failure.line);
    failures
}

impl LineOutput<'_> {
    /// For each expected message, the index of the printed one that it accepts. They must come in the same order.
    pub(crate) fn pairs(&self, tool: &Tool) -> Vec<Option<usize>> {
        let mut pairs = Vec::new();
        let mut next = 0;
        for expected in &self.expected {
            // SQLAlchemy's comments may come in any order.
            let from = if matches!(tool, Tool::ExpectedComments) { 0 } else { next };
            let is_free = |index: &usize| !pairs.contains(&Some(*index));
            let found =
                (from..self.printed.len()).filter(is_free).find(|&index| accepts(tool, expected, &self.printed[index]));
            next = found.map_or(next, |index| index + 1);
            pairs.push(found);
        }
        pairs
    }
}

fn accepts(tool: &Tool, expected: &ExpectedMessage, printed: &Printed<'_>) -> bool {
    match tool {
        Tool::MypyPlugins(_) => {
            // That tool drops the `.py` of every place in a line, not only of the first.
            let line = printed.whole.replace(".py:", ":");
            match &expected.pattern {
                Some(pattern) => pattern.matches_start_of(&line),
                None => line.strip_prefix(&out_prefix(expected)) == Some(&expected.text),
            }
        }
        Tool::MypyTesting { .. } => {
            expected.level == printed.level
                && expected.column.is_none_or(|column| printed.column == Some(column))
                && same_message(&expected.text, printed.text)
        }
        Tool::ExpectedComments => match (&expected.pattern, expected.meaning()) {
            (Some(pattern), _) => pattern.is_found_in(printed.text),
            (None, Meaning::Reveal(spelling)) => portable::reveals(&spelling, &printed.observed.diagnostic),
            (None, _) => printed.text.replace('\'', "\"").contains(&expected.text.replace('\'', "\"")),
        },
    }
}

/// pytest-mypy-testing compares the codes if both sides have one, and the texts unless a code stands alone.
fn same_message(expected: &str, printed: &str) -> bool {
    let ((wanted, wanted_code), (actual, actual_code)) = (split_code(expected), split_code(printed));
    if wanted.is_empty() {
        return wanted_code.is_some() && wanted_code == actual_code;
    }
    wanted_code.zip(actual_code).is_none_or(|(wanted, actual)| wanted == actual)
        && normalized(wanted) == normalized(actual)
}

/// `text` with one kind of quote, and without the `*` that old releases of mypy put after an inferred type.
fn normalized(text: &str) -> String {
    let is_reveal = revealed_type(text).is_some();
    let mut normal = String::new();
    for c in text.trim().chars() {
        let follows_type = normal.ends_with(|last: char| last.is_alphanumeric() || last == ']');
        match c {
            '*' if is_reveal && follows_type => {}
            '"' => normal.push('\''),
            _ => normal.push(c),
        }
    }
    normal
}
