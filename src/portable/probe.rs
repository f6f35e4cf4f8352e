//! Gathers the questions about one file, and turns them into a copy of it for the checker.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::Range;

use super::annotation::TYPING;
use super::call_probe::{CallFacts, CallProbe};
use super::copy::{CopyWriter, Lines};
use super::question::{Comparison, Surroundings};
use super::reply::Reply;
use super::scope::{Call, Scope};
use super::type_probe::TypeProbe;
use super::{Finding, codes};
use crate::text::LineIndex;

/// How many calls on a line are tried when the column does not tell which one is meant.
const GUESSES_LIMIT: usize = 8;

/// What a checker said when it was asked about one of its diagnostics.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    /// Whether the revealed type is the expected one. The note explains a difference that the texts do not show.
    Type {
        expected: String,
        is_same: bool,
        note: Option<String>,
    },
    Call(CallFacts),
}

/// The questions about one file. The caller knows each diagnostic by an index of its own choice.
pub(crate) struct Probe<'a> {
    text: &'a str,
    lines: LineIndex<'a>,
    scope: Scope,
    surroundings: &'a Surroundings<'a>,
    asked: Vec<Asked>,
}

struct Asked {
    index: usize,
    /// The call that the question stands in front of.
    span: Range<usize>,
    subject: Subject,
}

enum Subject {
    Type(TypeProbe),
    Call(CallProbe),
}

/// The questions about one file, each with the lines of its expressions in the copy.
pub(crate) struct Questions(Vec<(Asked, Vec<Lines>)>);

impl<'a> Probe<'a> {
    pub(crate) fn new(path: &str, text: &'a str, surroundings: &'a Surroundings<'a>) -> Self {
        Self { text, lines: LineIndex::new(text), scope: Scope::read(path, text), surroundings, asked: Vec::new() }
    }

    /// Whether the texts show that `finding` reveals `expected`.
    pub(crate) fn is_settled(&self, expected: &str, finding: &impl Finding) -> bool {
        self.surroundings.compare(&self.scope, expected, finding) == Comparison::Same
    }

    /// Adds the question whether `finding` reveals `expected`, if it can be put.
    pub(crate) fn ask_about_type(&mut self, index: usize, expected: &str, finding: &impl Finding) {
        let Comparison::Ask(question) = self.surroundings.compare(&self.scope, expected, finding) else { return };
        for (span, argument) in self.reveals_at(finding) {
            let subject = Subject::Type(TypeProbe {
                question: question.clone(),
                value: self.text[argument].to_owned(),
                expected: expected.to_owned(),
                revealed: finding.revealed().unwrap_or_default().to_owned(),
            });
            self.asked.push(Asked { index, span, subject });
        }
    }

    /// Adds the question what kind of call `finding` refuses, if that call can be found.
    pub(crate) fn ask_about_call(&mut self, index: usize, finding: &impl Finding, checker: &str) {
        if let Some(call) = self.refused_call(finding) {
            let subject = Subject::Call(CallProbe::new(call, self.text, finding, checker));
            self.asked.push(Asked { index, span: call.span.clone(), subject });
        }
    }

    /// The span and the argument of the `reveal_type` that has its argument or its parenthesis where `finding` starts.
    ///
    /// If the column is wrong, these are the line's calls. Only one that reveals the same type gets an answer.
    fn reveals_at(&self, finding: &impl Finding) -> Vec<(Range<usize>, Range<usize>)> {
        let start = finding.range().start;
        let (offset, line) = (self.lines.offset(start), self.line_span(start.line));
        let mut on_line = Vec::new();
        for call in &self.scope.calls {
            let Some(argument) = &call.revealed else { continue };
            let places = [argument.start, call.opening_parenthesis];
            if places.contains(&offset) {
                return vec![(call.span.clone(), argument.clone())];
            } else if on_line.len() < GUESSES_LIMIT && places.iter().any(|place| line.contains(place)) {
                on_line.push((call.span.clone(), argument.clone()));
            }
        }
        on_line
    }

    /// The call that `finding` is reported at, as a whole, at its parenthesis or at one of its arguments.
    fn refused_call(&self, finding: &impl Finding) -> Option<&Call> {
        let range = finding.range();
        let (start, end) = (self.lines.offset(range.start), self.lines.offset(range.end));
        let line = self.line_span(range.start.line);
        // The calls are in the order of a walk from the outside in.
        let calls = || self.scope.calls.iter();
        let found = if let Some(call) = calls().find(|call| call.opening_parenthesis == start) {
            Some(call)
        } else if codes::is_reported_at_the_call(finding) {
            calls().find(|call| call.span == (start..end)).or_else(|| calls().find(|call| call.span.start == start))
        } else {
            calls().rfind(|call| (call.opening_parenthesis..call.span.end).contains(&start))
        };
        let mut on_line = calls().filter(|call| line.contains(&call.opening_parenthesis));
        found.or_else(|| on_line.next().xor(on_line.next()))
    }

    fn line_span(&self, line: usize) -> Range<usize> {
        self.lines.line_start(line)..self.lines.line_start(line.saturating_add(1))
    }

    /// The text of the copy, and the questions in it, unless there is nothing to ask.
    pub(crate) fn finish(mut self) -> Option<(String, Questions)> {
        if self.asked.is_empty() {
            return None;
        }
        let mut imports = BTreeSet::from([format!("import typing_extensions as {TYPING}")]);
        for asked in &self.asked {
            if let Subject::Type(probe) = &asked.subject {
                imports.extend(probe.question.annotation.imports.iter().cloned());
            }
        }
        let mut copy = CopyWriter::new(self.text);
        let import_offset = self.lines.line_start(self.lines.line_of(self.scope.import_offset));
        for import in &imports {
            copy.insert_line(import_offset, import);
        }
        self.asked.sort_by_key(|asked| (asked.span.start, Reverse(asked.span.end)));
        let mut questions = Vec::new();
        for asked in self.asked {
            let expressions = match &asked.subject {
                Subject::Type(probe) => probe.expressions(),
                Subject::Call(probe) => probe.expressions(),
            };
            let lines = copy.wrap(&asked.span, &expressions);
            questions.push((asked, lines));
        }
        Some((copy.finish(), Questions(questions)))
    }
}

impl Questions {
    /// The answers in what `checker` said about the copy. A question that it did not answer is left out.
    pub(crate) fn answers<F: Finding>(self, findings: Vec<&F>, checker: &str) -> Vec<(usize, Answer)> {
        let reply = Reply::new(findings, checker);
        let mut answers = Vec::new();
        for (asked, lines) in self.0 {
            let answer = match asked.subject {
                Subject::Type(probe) => probe.read(&reply, &lines),
                Subject::Call(probe) => probe.read(&reply, &lines),
            };
            answers.extend(answer.map(|answer| (asked.index, answer)));
        }
        answers
    }
}
