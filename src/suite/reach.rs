//! Which calls of `assert_type` a checker looked at.
//!
//! A call that holds gives no diagnostic, and neither does one in code that is unreachable or silenced. The embedded
//! checker tells them apart by a *receipt* for each call that it compares. Another checker gets the section again with each
//! expected type made wrong, and a call that still holds was never checked.

use std::sync::Arc;

use super::ask::{ask_again, check};
use super::options::Options;
use super::plan::Test;
use crate::assertion::{AssertTypeCall, assert_type_calls};
use crate::backend::{CheckResult, Checker, Diagnostic, Input};
use crate::document::{Section, expand_site_packages};
use crate::matching::{SourceMap, UncheckedClaim};
use crate::text::LineIndex;

/// Classes that need no import, and that a test hardly expects. Neighbouring calls get different ones, so that a
/// message tells which call it is about.
const WRONG_TYPES: [&str; 6] =
    ["TabError", "BufferError", "EOFError", "ReferenceError", "BytesWarning", "FloatingPointError"];

const NOT_REACHED: &str = "the checker does not reach this `assert_type`, or it is silenced";

/// How we learn which calls of one section were looked at.
enum Evidence {
    Receipts(Vec<Diagnostic>),
    /// The answer about the copy with wrong types, if there was one.
    WrongTypes(Option<CheckResult>),
}

/// The checker's answers about `inputs`, and for each the calls that it is known not to have looked at.
pub(super) fn check_with_reach(
    checker: &dyn Checker,
    options: &Options,
    tests: &[&Test],
    inputs: &[Input],
) -> (Vec<CheckResult>, Vec<Vec<UncheckedClaim>>) {
    let mut answers;
    let evidence: Vec<Evidence> = if checker.capabilities().is_embedded {
        let asking: Vec<Input> = inputs.iter().map(|input| Input { wants_receipts: true, ..input.clone() }).collect();
        answers = check(checker, &asking);
        let take_receipts = |answer: &mut CheckResult| match answer {
            Ok(diagnostics) => diagnostics.extract_if(.., |found| found.is_receipt).collect(),
            Err(_) => Vec::new(),
        };
        answers.iter_mut().map(take_receipts).map(Evidence::Receipts).collect()
    } else {
        answers = check(checker, inputs);
        if !options.denies_unchecked() {
            return (answers, vec![Vec::new(); inputs.len()]);
        }
        let copy =
            |(input, answer): (&Input, &CheckResult)| if answer.is_ok() { with_wrong_types(input) } else { None };
        let copies = inputs.iter().zip(&answers).map(copy).collect();
        ask_again(checker, copies).into_iter().map(Evidence::WrongTypes).collect()
    };
    let unreached = (0..inputs.len()).map(|index| match &answers[index] {
        Ok(answer) => unreached_calls(tests[index].section(), checker.name(), &inputs[index], answer, &evidence[index]),
        Err(_) => Vec::new(),
    });
    let unreached = unreached.collect();
    (answers, unreached)
}

fn unreached_calls(
    section: &Section,
    checker: &str,
    input: &Input,
    answer: &[Diagnostic],
    evidence: &Evidence,
) -> Vec<UncheckedClaim> {
    let mut claims = Vec::new();
    for file in input.checked_files().filter(|file| file.text.contains("assert_type")) {
        let mut blocks = section.blocks_for(checker);
        let block = blocks.find(|block| expand_site_packages(block.path(), input.settings.python_version) == file.path);
        let source = block.and_then(|block| block.notebook.as_ref()).map_or(&*file.text, |notebook| &notebook.python);
        let calls = assert_type_calls(source);
        let first = ByLine::of(answer, &file.path);
        let (checked, reason): (Vec<bool>, &str) = match evidence {
            Evidence::Receipts(receipts) => (answered(&calls, source, ByLine::of(receipts, &file.path)), NOT_REACHED),
            Evidence::WrongTypes(_) if is_notebook(&file.path) => {
                (vec![false; calls.len()], "an `assert_type` in a notebook cannot be made wrong")
            }
            Evidence::WrongTypes(Some(Ok(second))) => {
                let second = ByLine::of(second, &file.path);
                let noticed = |(index, call)| was_noticed(call, wrong_type(index, call, source), &first, &second);
                (calls.iter().enumerate().map(noticed).collect(), NOT_REACHED)
            }
            Evidence::WrongTypes(_) => {
                (vec![false; calls.len()], "the checker gave no answer with this `assert_type` made wrong")
            }
        };
        let map = SourceMap::new(section, checker, input);
        for (call, is_checked) in calls.iter().zip(checked) {
            // A malformed call is an error wherever it is reached.
            if !is_checked && (call.expected.is_some() || first.at(call).is_empty()) {
                let line = map.place(&file.path, *call.lines.start()).map_or(section.line(), |place| place.line);
                claims.push(UncheckedClaim::new(line, call.text(source), reason));
            }
        }
    }
    claims
}

/// The diagnostics of one file, in the order of their lines.
struct ByLine<'a>(Vec<&'a Diagnostic>);

impl<'a> ByLine<'a> {
    fn of(diagnostics: &'a [Diagnostic], path: &str) -> Self {
        let mut in_file: Vec<&Diagnostic> = diagnostics.iter().filter(|found| found.path == path).collect();
        in_file.sort_by_key(|found| found.range.start);
        Self(in_file)
    }

    fn at(&self, call: &AssertTypeCall) -> &[&'a Diagnostic] {
        let from = self.0.partition_point(|found| found.range.start.line < *call.lines.start());
        &self.0[from..self.0.partition_point(|found| found.range.start.line <= *call.lines.end())]
    }
}

/// For each of `calls`, whether it has one of the `receipts`.
fn answered(calls: &[AssertTypeCall], source: &str, receipts: ByLine<'_>) -> Vec<bool> {
    let lines = LineIndex::new(source);
    let mut answered = vec![false; calls.len()];
    for found in receipts.0 {
        // The range is that of the whole call, which may start with a module's name, or use another name.
        let (start, end) = (lines.offset(found.range.start), lines.offset(found.range.end));
        let index = calls.partition_point(|call| call.start < start);
        if calls.get(index).is_some_and(|call| call.start < end) {
            answered[index] = true;
        }
    }
    answered
}

fn is_notebook(path: &str) -> bool {
    path.ends_with(".ipynb")
}

/// The type that the call with this `index` in `source` is to expect instead.
fn wrong_type(index: usize, call: &AssertTypeCall, source: &str) -> &'static str {
    let expected = call.expected.clone().map_or("", |range| &source[range]);
    let mut choices = WRONG_TYPES.into_iter().cycle().skip(index % WRONG_TYPES.len()).take(WRONG_TYPES.len());
    choices.find(|name| !expected.contains(name)).unwrap_or(WRONG_TYPES[0])
}

/// `input` with each expected type replaced and every line where it was, or `None` if it has no call.
fn with_wrong_types(input: &Input) -> Option<Input> {
    let mut copy = input.clone();
    let mut has_calls = false;
    for file in copy.files.iter_mut().filter(|file| file.checked && !is_notebook(&file.path)) {
        let calls = assert_type_calls(&file.text);
        has_calls |= !calls.is_empty();
        let replacement = |(index, call): (usize, &AssertTypeCall)| {
            Some((call.expected.clone()?, wrong_type(index, call, &file.text)))
        };
        let mut replacements: Vec<_> = calls.iter().enumerate().filter_map(replacement).collect();
        replacements.sort_by_key(|(range, _)| range.start);
        let (mut text, mut done) = (String::new(), 0);
        for (range, wrong_type) in replacements {
            if range.start < done {
                continue;
            }
            text.extend([&file.text[done..range.start], " ", wrong_type]);
            // A comment among the lines of the type may be the one that silences the call.
            let lines = file.text[range.clone()].split_inclusive('\n').filter(|line| line.ends_with('\n'));
            text.extend(lines.map(|line| line.find("  #").map_or("\n", |at| &line[at..])));
            done = range.end;
        }
        file.text = Arc::from(text + &file.text[done..]);
    }
    has_calls.then_some(copy)
}

/// Whether the `second` answer complains of the `wrong_type` of `call`.
fn was_noticed(call: &AssertTypeCall, wrong_type: &str, first: &ByLine<'_>, second: &ByLine<'_>) -> bool {
    let is_named = |name: &str| {
        second
            .at(call)
            .iter()
            .any(|found| found.message.contains(name) || found.notes.iter().any(|note| note.contains(name)))
    };
    // A checker need not name the types.
    if WRONG_TYPES.into_iter().any(is_named) {
        is_named(wrong_type)
    } else {
        second.at(call).len() > first.at(call).len()
    }
}
