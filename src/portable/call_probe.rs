//! The expressions that ask a checker what kind of call it has refused, and the reading of its answer.
//!
//! For `total(words)`, mypy reports `arg-type` and ty reports `no-matching-overload`. Those are one fault
//! only if `total` has overloads, and the call fits one of them apart from its types:
//!
//! ```python
//! t.reveal_type(total)
//! t.reveal_type(total.__call__)
//! total(t.cast(t.Any, 0))
//! ```

use super::annotation::TYPING;
use super::copy::Lines;
use super::reply::Reply;
use super::scope::Call;
use super::shape::Type;
use super::{Answer, Finding, codes, parser};

/// The rules that a call can break whatever the types of its arguments.
const RULES_OF_SHAPE: &[&str] = &[
    "missing-argument",
    "no-matching-overload",
    "parameter-already-assigned",
    "positional-only-parameter-as-kwarg",
    "too-many-positional-arguments",
    "unknown-argument",
];

/// What a checker confirmed about the call that a diagnostic is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct CallFacts {
    /// The callee has overloads, and only the types of the arguments keep one from matching.
    pub(super) misses_overloads_by_types: bool,
    /// The callee is not a function without type parameters.
    pub(super) may_be_generic: bool,
    /// The code of the arguments.
    pub(super) arguments: String,
}

pub(super) struct CallProbe {
    callee: String,
    arguments: String,
    untyped_arguments: String,
    /// The diagnostic itself says that the callee has overloads.
    is_overloaded: bool,
}

impl CallProbe {
    pub(super) fn new(call: &Call, source: &str, finding: &impl Finding, checker: &str) -> Self {
        let untyped = call.argument_prefixes.iter().map(|prefix| format!("{prefix}{TYPING}.cast({TYPING}.Any, 0)"));
        Self {
            callee: source[call.callee.clone()].to_owned(),
            arguments: source[call.opening_parenthesis..call.span.end].to_owned(),
            untyped_arguments: untyped.collect::<Vec<_>>().join(", "),
            is_overloaded: codes::code_matches("no-matching-overload", finding, checker),
        }
    }

    pub(super) fn expressions(&self) -> Vec<String> {
        let Self { callee, untyped_arguments, .. } = self;
        vec![
            format!("{TYPING}.reveal_type(({callee}))"),
            format!("{TYPING}.reveal_type(({callee}).__call__)"),
            format!("({callee})({untyped_arguments})"),
        ]
    }

    /// The answer at the `lines` of the expressions, unless the checker passed over them.
    pub(super) fn read<F: Finding>(self, reply: &Reply<'_, F>, lines: &[Lines]) -> Option<Answer> {
        let [callee, call_method, untyped_call] = lines else { return None };
        let spelling = reply.revealed(callee).next()?;
        // Not every spelling of a signature can be parsed, but all checkers start overloads alike.
        let has_overloads = |spelling: &str| ["Overload[", "Overload("].iter().any(|start| spelling.starts_with(start));
        let is_overloaded =
            self.is_overloaded || has_overloads(spelling) || reply.revealed(call_method).any(has_overloads);
        let fits = !RULES_OF_SHAPE.iter().any(|rule| reply.reports(untyped_call, rule));
        // pyright lists no type parameters, and marks each type variable with its scope.
        let is_plain = !spelling.contains('@')
            && matches!(parser::parse(spelling), Some(Type::Function(function)) if !function.is_generic);
        Some(Answer::Call(CallFacts {
            misses_overloads_by_types: is_overloaded && fits,
            may_be_generic: !is_plain,
            arguments: self.arguments,
        }))
    }
}
