//! The expressions that ask a checker whether a value has a type, and the reading of its answer.
//!
//! These ask whether `x` is a `north.Token`, with `t` for `typing_extensions`:
//!
//! ```python
//! t.assert_type(t.reveal_type(x), t.Literal["mdtest"])  # must fail, and reveal the same type again
//! t.cast("Token", 0)                                    # must be valid
//! t.assert_type(x, "Token")                             # the question
//! t.assert_type(t.cast("Token", 0), t.Any)              # must fail, or `Token` was not found
//! ```
//!
//! A checker is silent about code that it skips, so silence on the question counts only if the other
//! lines got their answers.

use super::annotation::TYPING;
use super::copy::Lines;
use super::question::{Question, Relation};
use super::reply::Reply;
use super::{Answer, Finding, codes, same_type};

/// The rule of an `assert_type` that does not hold.
const MISMATCH: &str = "type-assertion-failure";

/// What ty and pyrefly report in its place for a subtype that no annotation can spell.
const UNSPELLABLE: &str = "assert-type-unspellable-subtype";

pub(super) struct TypeProbe {
    pub(super) question: Question,
    /// The code of the value, and the spellings of the assertion and of the checker's first answer.
    pub(super) value: String,
    pub(super) expected: String,
    pub(super) revealed: String,
}

impl TypeProbe {
    pub(super) fn expressions(&self) -> Vec<String> {
        let Self { value, question: Question { annotation, relation, .. }, .. } = self;
        let expected = quoted(&annotation.text);
        let mut expressions = vec![
            format!("{TYPING}.assert_type({TYPING}.reveal_type(({value})), {TYPING}.Literal['mdtest'])"),
            format!("{TYPING}.cast({expected}, 0)"),
            match relation {
                Relation::Equal => format!("{TYPING}.assert_type(({value}), {expected})"),
                Relation::Assignable => {
                    let taker = quoted(&format!("{TYPING}.Callable[[{}], {TYPING}.Literal[0]]", annotation.text));
                    format!("{TYPING}.cast({taker}, 0)(({value}))")
                }
            },
        ];
        for name in &annotation.foreign_names {
            expressions.push(format!("{TYPING}.assert_type({TYPING}.cast({}, 0), {TYPING}.Any)", quoted(&name.code)));
        }
        expressions
    }

    /// The answer at the `lines` of the expressions, unless the checker gave none that can be believed.
    pub(super) fn read<F: Finding>(self, reply: &Reply<'_, F>, lines: &[Lines]) -> Option<Answer> {
        let [control, annotation, asked, names @ ..] = lines else { return None };
        let Self { question, expected, revealed, .. } = self;
        let checker = reply.checker;
        // The type can depend on what the call is assigned to, and our expressions have lost that.
        if !reply.revealed(control).any(|again| same_type(again, &revealed)) || !reply.reports(control, MISMATCH) {
            return None;
        }
        let mut names = question.annotation.foreign_names.iter().zip(names);
        if let Some((name, _)) = names.find(|(_, lines)| !reply.reports(lines, MISMATCH)) {
            let note = format!("{checker} finds no class or alias called `{}`", name.written_in_full.as_ref()?);
            return Some(Answer::Type { expected, is_same: false, note: Some(note) });
        }
        if reply.at(annotation).iter().any(|finding| finding.is_error() && !codes::is_harmless_in_probe(*finding)) {
            return None;
        }
        let is_unspellable = reply.at(asked).iter().any(|finding| finding.code() == Some(UNSPELLABLE));
        let is_same = match question.relation {
            Relation::Assignable => !reply.reports(asked, "invalid-argument-type"),
            // The type is narrower than any annotation, so its classes are the expected ones.
            Relation::Equal if is_unspellable => question.texts_agree,
            Relation::Equal => !reply.reports(asked, MISMATCH),
        };
        let note = (question.texts_agree && !is_same)
            .then(|| format!("the spellings agree, but to {checker} the expected one means another type in this file"));
        Some(Answer::Type { expected, is_same, note })
    }
}

/// As a string where that is allowed, so that it may name a class that is defined further down.
fn quoted(annotation: &str) -> String {
    if annotation.contains(['\\', '\'']) { annotation.to_owned() } else { format!("'{annotation}'") }
}
