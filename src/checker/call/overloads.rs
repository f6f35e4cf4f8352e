//! Choosing among overloads, in the steps of the typing specification.
//!
//! ```python
//! @overload
//! def f(x: int) -> int: ...
//! @overload
//! def f(x: str) -> str: ...
//! @overload
//! def f(x: str, y: str) -> bytes: ...
//! ```
//!
//! 1. Overloads that cannot take the number and names of the arguments drop out. For `f("a", 1)` only the third is left,
//!    so the call is checked against it as if it had no overloads, and the error names the argument.
//! 2. The first of the others that accepts the types wins. `f("a")` gives `str`.
//! 3. If none does, the arguments are expanded into their cases, from left to right. For an `int | str`, each case has an
//!    overload, and the result is the union `int | str`.
//! 4. A dynamic argument may fit several overloads. `ambiguity` says what the result is then.

use smallvec::SmallVec;

use super::ambiguity;
use super::argument::{Argument, Call};
use super::fault::Fault;
use super::matching::{Matching, match_arguments};
use super::outcome::Outcome;
use super::signature_check::{Faults, check_signature};
use crate::checker::db::Db;
use crate::checker::limits::MAX_ARGUMENT_EXPANSIONS;
use crate::checker::types::{Kind, Signature, Type};

/// An overload that takes the number and the names of the arguments.
pub(super) struct Candidate<'a> {
    pub(super) signature: &'a Signature,
    pub(super) matching: Matching,
}

/// Where the object is that a method is called on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Receiver {
    /// There is none, or the signatures are already bound to it.
    Absent,
    FirstArgument,
}

pub(crate) fn call_overloads(db: &Db, signatures: &[Signature], call: Call) -> Outcome {
    choose_overload(db, signatures, call, Receiver::Absent)
}

pub(super) fn choose_overload(db: &Db, signatures: &[Signature], call: Call, receiver: Receiver) -> Outcome {
    let candidate = |signature| Candidate { signature, matching: match_arguments(signature, call.arguments) };
    let mut candidates: SmallVec<[Candidate; 2]> = signatures.iter().map(candidate).collect();
    if signatures.len() > 1 {
        candidates.retain(|candidate| candidate.matching.errors.is_empty());
        if db.dialect().is_standard && call.arguments.iter().any(|argument| argument.keyword().is_some()) {
            candidates.sort_by_key(|candidate| takes_undeclared_key(db, candidate, call));
        }
    }
    let source = signatures.first().and_then(|signature| signature.source);
    if let [only] = &candidates[..] {
        let mut outcome = check_signature(db, only.signature, &only.matching, call, Faults::All);
        if signatures.len() > 1 && !outcome.errors.is_empty() {
            outcome.returns = Type::ERROR;
        }
        return outcome;
    }
    best_match(db, &candidates, call, receiver).unwrap_or_else(|| {
        match_by_expansion(db, &candidates, call, receiver).unwrap_or_else(|fault| Outcome::failing(fault, source))
    })
}

/// Whether a keyword fits only because the `TypedDict` that `**kwargs` unpacks is open. Any other overload is meant first.
fn takes_undeclared_key(db: &Db, candidate: &Candidate, call: Call) -> bool {
    let signature = candidate.signature;
    let is_unpacked = || {
        let kwargs = signature.source.and_then(|def| db.function_node(def)?.parameters.kwarg.as_ref());
        kwargs.and_then(|kwargs| kwargs.annotation()).is_some_and(|annotation| annotation.is_subscript_expr())
    };
    let is_left_over = |&(argument, parameter): &(usize, usize)| {
        call.arguments[argument].keyword().is_some() && parameter + 1 == signature.parameters.len()
    };
    signature.keywords().is_some_and(|rest| rest.ty == Type::OBJECT)
        && candidate.matching.pairs.iter().any(is_left_over)
        && is_unpacked()
}

fn best_match(db: &Db, candidates: &[Candidate], call: Call, receiver: Receiver) -> Option<Outcome> {
    let matches = candidates.iter().filter_map(|candidate| {
        let outcome = check_signature(db, candidate.signature, &candidate.matching, call, Faults::First);
        outcome.errors.is_empty().then_some(ambiguity::Match { candidate, outcome })
    });
    ambiguity::choose(db, matches, call, receiver)
}

/// Splits one argument after another into its cases, until every combination has an overload.
fn match_by_expansion(db: &Db, candidates: &[Candidate], call: Call, receiver: Receiver) -> Result<Outcome, Fault> {
    let mut lists = vec![call.arguments.to_vec()];
    if !candidates.is_empty() {
        for (position, argument) in call.arguments.iter().enumerate() {
            let Some(cases) = expand(db, argument.ty) else { continue };
            if lists.len() * cases.len() > MAX_ARGUMENT_EXPANSIONS {
                return Err(Fault::TooManyExpansions { limit: MAX_ARGUMENT_EXPANSIONS });
            }
            let with_case = |list: &Vec<_>, ty| {
                let mut list = list.clone();
                list[position] = Argument { ty, expr: None, ..argument.clone() };
                list
            };
            lists = lists.iter().flat_map(|list| cases.iter().map(|&ty| with_case(list, ty))).collect();
            let outcomes: Option<Vec<_>> = lists
                .iter()
                .map(|arguments| best_match(db, candidates, Call { arguments, ..call }, receiver))
                .collect();
            if let Some(outcomes) = outcomes {
                return Ok(Outcome::either(db, outcomes));
            }
        }
    }
    Err(Fault::NoOverload)
}

/// The cases that a type falls into: those of a union, `bool`, an enum, or a tuple or type variable of such.
fn expand(db: &Db, ty: Type) -> Option<Vec<Type>> {
    let ty = db.resolve(ty);
    match db.kind(ty) {
        Kind::Union(_) => Some(db.spelt_out(ty)),
        Kind::TypeVar(var) if db.constraints(*var).is_none() => expand(db, db.bound_of(*var)),
        Kind::Tuple(tuple) => {
            let mut rows = vec![Vec::new()];
            for &element in tuple.as_fixed()? {
                let cases = expand(db, element).unwrap_or_else(|| vec![element]);
                rows =
                    rows.iter().flat_map(|row| cases.iter().map(move |&case| [&row[..], &[case]].concat())).collect();
                if rows.len() > MAX_ARGUMENT_EXPANSIONS {
                    return None;
                }
            }
            (rows.len() > 1).then(|| rows.into_iter().map(|row| db.tuple_of(row)).collect())
        }
        _ => db.finite_values(ty),
    }
}
