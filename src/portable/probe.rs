//! A copy of a file that puts questions to the checker, and the reading of its answers.
//!
//! To ask whether `reveal_type(x)` is a `north.Token`, the call becomes this, with `t` for
//! `typing_extensions`, and `Token` imported under a name of our own:
//!
//! ```python
//! ((
//! t.assert_type(t.reveal_type(x), t.Literal["mdtest"]),  # must fail, and reveal the same type again
//! t.assert_type(t.cast("Token", 0), t.Any),              # must fail, or `Token` was not found
//! t.cast("Token", 0),                                    # must be valid
//! t.assert_type(x, "Token"),                             # the question
//! ), reveal_type(x))[1]
//! ```
//!
//! A checker is silent about code that it skips, so silence on the last line counts only if the
//! lines before it got their answers. Each part has lines of its own, since not all columns are right.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::annotation::TYPING;
use super::question::{Comparison, Question, Relation, Surroundings};
use super::scope::{RevealCall, Scope};
use super::{Finding, codes, same_type};
use crate::text::{LineIndex, Position};

/// How many calls on a line are tried when the column does not tell which one is meant.
const GUESSES_LIMIT: usize = 8;

/// Whether a revealed type is the expected one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    Same,
    /// With an explanation, where the two texts do not show the difference.
    Different(Option<String>),
}

/// The comparisons of one file's revealed types, each of which the caller knows by a `Key`.
pub(crate) struct Probe<'a, Key> {
    text: &'a str,
    lines: LineIndex<'a>,
    scope: Scope,
    surroundings: &'a Surroundings<'a>,
    asked: Vec<Asked<Key>>,
}

struct Asked<Key> {
    key: Key,
    question: Question,
    call: RevealCall,
    revealed: String,
}

/// The questions of one file, as they stand in the copy.
pub(crate) struct Questions<Key>(Vec<(Asked<Key>, Places)>);

/// The lines of the copy that hold the parts of one question.
struct Places {
    control: RangeInclusive<usize>,
    /// One for each foreign name of the annotation.
    names: Vec<RangeInclusive<usize>>,
    annotation: RangeInclusive<usize>,
    question: RangeInclusive<usize>,
}

impl<'a, Key: Clone> Probe<'a, Key> {
    pub(crate) fn new(path: &str, text: &'a str, surroundings: &'a Surroundings<'a>) -> Self {
        Self { text, lines: LineIndex::new(text), scope: Scope::read(path, text), surroundings, asked: Vec::new() }
    }

    /// Whether the texts show that `finding` reveals `expected`.
    pub(crate) fn is_settled(&self, expected: &str, finding: &impl Finding) -> bool {
        self.surroundings.compare(&self.scope, expected, finding) == Comparison::Same
    }

    /// Adds the question whether `finding` reveals `expected`, if it can be put.
    pub(crate) fn ask(&mut self, key: Key, expected: &str, finding: &impl Finding) {
        let Comparison::Ask(question) = self.surroundings.compare(&self.scope, expected, finding) else { return };
        let revealed = finding.revealed().unwrap_or_default();
        for call in self.calls_at(finding.range().start) {
            self.asked.push(Asked {
                key: key.clone(),
                question: question.clone(),
                call,
                revealed: revealed.to_owned(),
            });
        }
    }

    /// The call that a checker reports at `position`: that of its argument, or of its parenthesis.
    ///
    /// If the column is wrong, these are the line's calls. Only one that reveals the same type gets an answer.
    fn calls_at(&self, position: Position) -> Vec<RevealCall> {
        let places = |call: &RevealCall| [call.argument.start, call.opening_parenthesis];
        let line = self.lines.line_start(position.line)
            ..self.lines.line_start(position.line) + self.lines.line(position.line).len();
        let on_line = self.scope.reveals.iter().filter(|call| places(call).iter().any(|at| line.contains(at)));
        let offset = self.lines.offset(position);
        match on_line.clone().find(|call| places(call).contains(&offset)) {
            Some(call) => vec![call.clone()],
            None => on_line.take(GUESSES_LIMIT).cloned().collect(),
        }
    }

    /// The text of the copy, and the questions in it, unless there is nothing to ask.
    pub(crate) fn finish(mut self) -> Option<(String, Questions<Key>)> {
        if self.asked.is_empty() {
            return None;
        }
        let mut copy = Copy::default();
        let mut copied = self.lines.line_start(self.lines.line_of(self.scope.import_offset));
        copy.push(&self.text[..copied]);
        copy.push(&format!("import typing_extensions as {TYPING}\n"));
        let imports: BTreeSet<&String> = self.asked.iter().flat_map(|one| &one.question.annotation.imports).collect();
        for import in imports {
            copy.push(&format!("{import}\n"));
        }
        // An outer call opens before one inside it, and each question about a call wraps it once more.
        self.asked.sort_by_key(|asked| asked.call.call.start);
        let mut open_ends: Vec<usize> = Vec::new();
        let mut close_up_to = |copy: &mut Copy, open_ends: &mut Vec<usize>, offset: usize| {
            while let Some(end) = open_ends.pop_if(|end| *end <= offset) {
                copy.push(&self.text[copied..end]);
                copy.push(")[1]");
                copied = end;
            }
            copy.push(&self.text[copied..offset]);
            copied = offset;
        };
        let mut questions = Vec::new();
        for asked in self.asked {
            close_up_to(&mut copy, &mut open_ends, asked.call.call.start);
            let places = copy.push_question(&asked.question, &self.text[asked.call.argument.clone()]);
            open_ends.push(asked.call.call.end);
            questions.push((asked, places));
        }
        close_up_to(&mut copy, &mut open_ends, self.text.len());
        Some((copy.text, Questions(questions)))
    }
}

#[derive(Default)]
struct Copy {
    text: String,
    line_breaks: usize,
}

impl Copy {
    fn push(&mut self, text: &str) {
        self.text.push_str(text);
        self.line_breaks += text.matches('\n').count();
    }

    /// Adds an item of a tuple, and gives its lines.
    fn push_item(&mut self, code: &str) -> RangeInclusive<usize> {
        let first = self.line_breaks + 1;
        self.push(code);
        self.push(",\n");
        first..=self.line_breaks
    }

    fn push_question(&mut self, question: &Question, argument: &str) -> Places {
        let annotation = &question.annotation;
        let expected = quoted(&annotation.text);
        self.push("((\n");
        let control = format!("{TYPING}.assert_type({TYPING}.reveal_type(({argument})), {TYPING}.Literal['mdtest'])");
        let control = self.push_item(&control);
        let mut names = Vec::new();
        for name in &annotation.foreign_names {
            let value = format!("{TYPING}.cast({}, 0)", quoted(&name.code));
            names.push(self.push_item(&format!("{TYPING}.assert_type({value}, {TYPING}.Any)")));
        }
        let annotation_lines = self.push_item(&format!("{TYPING}.cast({expected}, 0)"));
        let question = self.push_item(&match question.relation {
            Relation::Equal => format!("{TYPING}.assert_type(({argument}), {expected})"),
            Relation::Assignable => {
                let taker = quoted(&format!("{TYPING}.Callable[[{}], {TYPING}.Literal[0]]", annotation.text));
                format!("{TYPING}.cast({taker}, 0)(({argument}))")
            }
        });
        self.push("), ");
        Places { control, names, annotation: annotation_lines, question }
    }
}

/// As a string where that is allowed, so that it may name a class that is defined further down.
fn quoted(annotation: &str) -> String {
    if annotation.contains(['\\', '\'']) { annotation.to_owned() } else { format!("'{annotation}'") }
}

impl<Key> Questions<Key> {
    /// The answers in what `checker` said about the copy. A question that it did not answer is left out.
    pub(crate) fn answers<F: Finding>(self, mut findings: Vec<&F>, checker: &str) -> Vec<(Key, Answer)> {
        findings.sort_by_key(|finding| finding.range().start);
        let reply = Reply { findings, checker };
        let answer = |(asked, places): (Asked<Key>, Places)| {
            let answer = reply.answer(&asked.question, &asked.revealed, &places)?;
            Some((asked.key, answer))
        };
        self.0.into_iter().filter_map(answer).collect()
    }
}

/// What a checker said about the copy, in order.
struct Reply<'a, F> {
    findings: Vec<&'a F>,
    checker: &'a str,
}

impl<F: Finding> Reply<'_, F> {
    fn answer(&self, question: &Question, revealed: &str, places: &Places) -> Option<Answer> {
        let checker = self.checker;
        // The type can depend on what the call is assigned to, and the copy has lost that.
        let is_revealed = |finding: &&F| finding.revealed().is_some_and(|again| same_type(again, revealed));
        if !self.at(&places.control).iter().any(is_revealed) || !self.has(&places.control, MISMATCH) {
            return None;
        }
        let mut names = question.annotation.foreign_names.iter().zip(&places.names);
        if let Some((name, _)) = names.find(|(_, lines)| !self.has(lines, MISMATCH)) {
            let name = name.written_in_full.as_ref()?;
            return Some(Answer::Different(Some(format!("{checker} finds no class or alias called `{name}`"))));
        }
        let is_fault = |finding: &&F| finding.is_error() && !codes::is_harmless_in_probe(*finding);
        if self.at(&places.annotation).iter().any(is_fault) {
            return None;
        }
        let holds = match question.relation {
            Relation::Assignable => !self.has(&places.question, "invalid-argument-type"),
            // The type is narrower than any annotation, so its classes are the expected ones.
            Relation::Equal if self.has_own_code(&places.question, UNSPELLABLE) => question.texts_agree,
            Relation::Equal => !self.has(&places.question, MISMATCH),
        };
        if holds {
            return Some(Answer::Same);
        }
        let note = format!("the spellings agree, but to {checker} the expected one means another type in this file");
        Some(Answer::Different(question.texts_agree.then_some(note)))
    }

    fn at(&self, lines: &RangeInclusive<usize>) -> &[&F] {
        let before = |line: usize| self.findings.partition_point(|finding| finding.range().start.line < line);
        &self.findings[before(*lines.start())..before(lines.end() + 1)]
    }

    /// Whether the checker reports ty's `rule` on these lines, in its own words.
    fn has(&self, lines: &RangeInclusive<usize>, rule: &str) -> bool {
        self.at(lines).iter().any(|finding| codes::code_matches(rule, *finding, self.checker))
    }

    fn has_own_code(&self, lines: &RangeInclusive<usize>, code: &str) -> bool {
        self.at(lines).iter().any(|finding| finding.code() == Some(code))
    }
}

/// The rule of an `assert_type` that does not hold.
const MISMATCH: &str = "type-assertion-failure";

/// What ty and pyrefly report in its place for a subtype that no annotation can spell.
const UNSPELLABLE: &str = "assert-type-unspellable-subtype";
