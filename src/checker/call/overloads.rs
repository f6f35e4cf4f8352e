//! Choosing among overloads, in the steps of the typing specification.

use super::matching::{Matching, match_arguments};
use super::{Argument, ArgumentKind, Call, Fault, Outcome};
use crate::checker::prelude::*;
use crate::checker::types::Extreme;

/// How many argument lists one call may be expanded into.
const MAX_EXPANSIONS: usize = 512;

struct Candidate<'a> {
    signature: &'a Signature,
    matching: Matching,
}

impl Db {
    pub(crate) fn call_overloads(&self, signatures: &[Signature], call: Call) -> Outcome {
        let candidate = |signature| Candidate { signature, matching: match_arguments(signature, call.arguments) };
        let mut candidates: SmallVec<[Candidate; 2]> = signatures.iter().map(candidate).collect();
        if signatures.len() > 1 {
            candidates.retain(|candidate| candidate.matching.errors.is_empty());
        }
        let source = signatures.first().and_then(|signature| signature.source);
        if let [only] = &candidates[..] {
            let mut outcome = self.bind(only.signature, &only.matching, call);
            if signatures.len() > 1 && !outcome.errors.is_empty() {
                outcome.returns = Type::ERROR;
            }
            return outcome;
        }
        self.best_match(&candidates, call).unwrap_or_else(|| {
            self.match_by_expansion(&candidates, call).unwrap_or_else(|fault| Outcome::failing(fault, source))
        })
    }

    fn best_match(&self, candidates: &[Candidate], call: Call) -> Option<Outcome> {
        let mut matches = candidates.iter().filter_map(|candidate| {
            let outcome = self.bind(candidate.signature, &candidate.matching, call);
            outcome.errors.is_empty().then_some((candidate, outcome))
        });
        let is_gradual = |argument: &Argument| {
            self.contains(argument.ty, Contents::DYNAMIC) && argument.expr.is_none_or(Expr::is_call_expr)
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
        let wanted: Vec<_> = matches.iter().map(|(candidate, _)| self.wanted_of_arguments(candidate, call)).collect();
        let is_sure = |position: usize| {
            call.arguments.iter().enumerate().filter(|(_, argument)| is_gradual(argument)).all(|(index, argument)| {
                let given = self
                    .as_tuple(argument.ty)
                    .filter(|_| argument.kind == ArgumentKind::Star)
                    .map_or(argument.ty, |shape| shape.element_union(self));
                let own = &wanted[position][index];
                let covers = |some: &[Type], all: &[Type]| {
                    all.iter().all(|&one| some.iter().any(|&other| self.is_equivalent(one, other)))
                };
                wanted.iter().all(|other| covers(own, &other[index]) && covers(&other[index], own))
                    || own.iter().all(|&ty| self.is_assignable(self.materialize(given, Extreme::Top), ty))
            })
        };
        // The overloads after one that takes whatever the dynamic arguments turn out to be are never reached.
        let reached = (0..matches.len()).find(|&position| is_sure(position)).map_or(matches.len(), |sure| sure + 1);
        matches.truncate(reached);
        let mut outcomes = matches.into_iter().map(|(_, outcome)| outcome);
        let first = outcomes.next()?;
        let agree = outcomes.all(|other| self.is_equivalent(other.returns, first.returns));
        let is_guess = call.arguments.iter().any(|argument| argument.ty == Type::DIVERGENT);
        Some(if agree {
            first
        } else {
            Outcome { returns: if is_guess { Type::DIVERGENT } else { Type::UNKNOWN }, source: None, ..first }
        })
    }

    /// The parameter types for each argument, with whatever is generic taken as unknown.
    fn wanted_of_arguments(&self, candidate: &Candidate, call: Call) -> Vec<SmallVec<[Type; 1]>> {
        let Signature { type_params, parameters, .. } = candidate.signature;
        let mut wanted = vec![SmallVec::new(); call.arguments.len()];
        for &(argument, parameter) in &candidate.matching.pairs {
            wanted[argument].push(self.erase(parameters[parameter].ty, type_params.iter().copied(), Type::UNKNOWN));
        }
        wanted
    }

    /// Splits one argument after another into its cases, until every combination has an overload.
    fn match_by_expansion(&self, candidates: &[Candidate], call: Call) -> Result<Outcome, Fault> {
        let mut lists = vec![call.arguments.to_vec()];
        for (position, argument) in call.arguments.iter().enumerate().filter(|_| !candidates.is_empty()) {
            let Some(cases) = self.expand(argument.ty) else { continue };
            if lists.len() * cases.len() > MAX_EXPANSIONS {
                return Err(Fault::TooManyExpansions { limit: MAX_EXPANSIONS });
            }
            let with_case = |list: &Vec<_>, ty| {
                let mut list = list.clone();
                list[position] = Argument { ty, expr: None, ..argument.clone() };
                list
            };
            lists = lists.iter().flat_map(|list| cases.iter().map(|&ty| with_case(list, ty))).collect();
            let outcomes: Option<Vec<_>> =
                lists.iter().map(|arguments| self.best_match(candidates, Call { arguments, ..call })).collect();
            if let Some(outcomes) = outcomes {
                return Ok(Outcome::either(self, outcomes));
            }
        }
        Err(Fault::NoOverload)
    }

    /// The cases that a type falls into: those of a union, `bool`, an enum, or a tuple of such.
    pub(crate) fn expand(&self, ty: Type) -> Option<Vec<Type>> {
        let ty = self.resolve(ty);
        match self.kind(ty) {
            Kind::Union(_) => Some(self.spelt_out(ty)),
            Kind::Tuple(tuple) => {
                let mut rows = vec![Vec::new()];
                for &element in tuple.as_fixed()? {
                    let cases = self.expand(element).unwrap_or_else(|| vec![element]);
                    rows = rows
                        .iter()
                        .flat_map(|row| cases.iter().map(move |&case| [&row[..], &[case]].concat()))
                        .collect();
                    if rows.len() > MAX_EXPANSIONS {
                        return None;
                    }
                }
                (rows.len() > 1).then(|| rows.into_iter().map(|row| self.tuple_of(row)).collect())
            }
            _ => self.finite_values(ty),
        }
    }
}
