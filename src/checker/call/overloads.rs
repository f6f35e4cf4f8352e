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
//! 4. A dynamic argument may fit several overloads. If they do not agree on the result, it is unknown, as for `f(any)`.

use ruff_python_ast::Expr;
use smallvec::SmallVec;

use super::argument::{Argument, ArgumentKind, Call};
use super::fault::Fault;
use super::matching::{Matching, match_arguments};
use super::outcome::Outcome;
use super::signature_check::check_signature;
use crate::checker::db::Db;
use crate::checker::limits::MAX_ARGUMENT_EXPANSIONS;
use crate::checker::relate;
use crate::checker::types::{Contents, Kind, MaterializationKind, Signature, Type};

struct Candidate<'a> {
    signature: &'a Signature,
    matching: Matching,
}

pub(crate) fn call_overloads(db: &Db, signatures: &[Signature], call: Call) -> Outcome {
    let candidate = |signature| Candidate { signature, matching: match_arguments(signature, call.arguments) };
    let mut candidates: SmallVec<[Candidate; 2]> = signatures.iter().map(candidate).collect();
    if signatures.len() > 1 {
        candidates.retain(|candidate| candidate.matching.errors.is_empty());
    }
    let source = signatures.first().and_then(|signature| signature.source);
    if let [only] = &candidates[..] {
        let mut outcome = check_signature(db, only.signature, &only.matching, call);
        if signatures.len() > 1 && !outcome.errors.is_empty() {
            outcome.returns = Type::ERROR;
        }
        return outcome;
    }
    best_match(db, &candidates, call).unwrap_or_else(|| {
        match_by_expansion(db, &candidates, call).unwrap_or_else(|fault| Outcome::failing(fault, source))
    })
}

fn best_match(db: &Db, candidates: &[Candidate], call: Call) -> Option<Outcome> {
    let mut matches = candidates.iter().filter_map(|candidate| {
        let outcome = check_signature(db, candidate.signature, &candidate.matching, call);
        outcome.errors.is_empty().then_some((candidate, outcome))
    });
    let is_gradual = |argument: &Argument| {
        db.contains(argument.ty, Contents::DYNAMIC) && argument.expr.is_none_or(Expr::is_call_expr)
    };
    if !call.arguments.iter().any(|argument| argument.is_starred() || is_gradual(argument)) {
        return matches.next().map(|(_, outcome)| outcome);
    }
    let mut matches: Vec<_> = matches.collect();
    // Any number of arguments suits an overload that takes any number.
    let takes_star = |candidate: &Candidate| {
        let mut pairs = candidate.matching.pairs.iter();
        pairs.any(|&(argument, parameter)| {
            call.arguments[argument].is_starred() && candidate.signature.parameters[parameter].kind.is_star()
        })
    };
    if matches.iter().any(|(candidate, _)| takes_star(candidate)) {
        matches.retain(|(candidate, _)| takes_star(candidate));
    }
    let wanted: Vec<_> = matches.iter().map(|(candidate, _)| wanted_of_arguments(db, candidate, call)).collect();
    let is_sure = |position: usize| {
        call.arguments.iter().enumerate().filter(|(_, argument)| is_gradual(argument)).all(|(index, argument)| {
            let given = match db.as_tuple(argument.ty) {
                Some(shape) if argument.kind == ArgumentKind::Star => shape.element_union(db),
                _ => argument.ty,
            };
            let own = &wanted[position][index];
            let covers = |some: &[Type], all: &[Type]| {
                all.iter().all(|&one| some.iter().any(|&other| relate::is_equivalent(db, one, other)))
            };
            wanted.iter().all(|other| covers(own, &other[index]) && covers(&other[index], own))
                || own.iter().all(|&ty| relate::is_assignable(db, db.materialize(given, MaterializationKind::Top), ty))
        })
    };
    // The overloads after one that takes whatever the dynamic arguments turn out to be are never reached.
    let reached = (0..matches.len()).find(|&position| is_sure(position)).map_or(matches.len(), |sure| sure + 1);
    matches.truncate(reached);
    let mut outcomes = matches.into_iter().map(|(_, outcome)| outcome);
    let first = outcomes.next()?;
    let agree = outcomes.all(|other| relate::is_equivalent(db, other.returns, first.returns));
    let is_guess = call.arguments.iter().any(|argument| argument.ty == Type::DIVERGENT);
    Some(if agree {
        first
    } else {
        Outcome { returns: if is_guess { Type::DIVERGENT } else { Type::UNKNOWN }, source: None, ..first }
    })
}

/// The parameter types for each argument, with whatever is generic taken as unknown.
fn wanted_of_arguments(db: &Db, candidate: &Candidate, call: Call) -> Vec<SmallVec<[Type; 1]>> {
    let Signature { type_params, parameters, .. } = candidate.signature;
    let mut wanted = vec![SmallVec::new(); call.arguments.len()];
    for &(argument, parameter) in &candidate.matching.pairs {
        wanted[argument].push(db.erase(parameters[parameter].ty, type_params.iter().copied(), Type::UNKNOWN));
    }
    wanted
}

/// Splits one argument after another into its cases, until every combination has an overload.
fn match_by_expansion(db: &Db, candidates: &[Candidate], call: Call) -> Result<Outcome, Fault> {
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
            let outcomes: Option<Vec<_>> =
                lists.iter().map(|arguments| best_match(db, candidates, Call { arguments, ..call })).collect();
            if let Some(outcomes) = outcomes {
                return Ok(Outcome::either(db, outcomes));
            }
        }
    }
    Err(Fault::NoOverload)
}

/// The cases that a type falls into: those of a union, `bool`, an enum, or a tuple of such.
fn expand(db: &Db, ty: Type) -> Option<Vec<Type>> {
    let ty = db.resolve(ty);
    match db.kind(ty) {
        Kind::Union(_) => Some(db.spelt_out(ty)),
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
