//! Choosing among the overloads that all accept a call, because an argument is dynamic or of unknown length.
//!
//! An overload is reached if the dynamic parts could stand for something that no earlier one takes. If those that are
//! reached do not agree on the result, it is unknown. Two conventions of libraries soften that:
//!
//! - They put first an overload for `Series[Never]`, which only a `Series[Any]` fits, to say what that should give.
//! - They let one overload return a type such as `Series[Any]`, which stands for the results of all the others.

use ruff_python_ast::Expr;
use smallvec::SmallVec;

use super::argument::{Argument, ArgumentKind, Call};
use super::outcome::Outcome;
use super::overloads::{Candidate, Receiver};
use crate::checker::db::Db;
use crate::checker::relate;
use crate::checker::types::{Contents, Kind, MaterializationKind, Signature, Type};

/// How deep `Never` stands in `Array[tuple[Never, ...]] | None`, which is as deep as libraries put it.
const NEVER_DEPTH: usize = 3;

/// An overload that accepts the call.
pub(super) struct Match<'a> {
    pub(super) candidate: &'a Candidate<'a>,
    pub(super) outcome: Outcome,
}

/// An argument that has a dynamic part.
struct Gradual {
    position: usize,
    ty: Type,
}

/// The outcome of a call that `matches` accept. No more of them are checked than can make a difference.
pub(super) fn choose<'a>(
    db: &Db,
    mut matches: impl Iterator<Item = Match<'a>>,
    call: Call,
    receiver: Receiver,
) -> Option<Outcome> {
    let gradual = gradual_arguments(db, call, receiver);
    let has_star = call.arguments.iter().any(Argument::is_starred);
    if gradual.is_empty() && !has_star {
        return Some(matches.next()?.outcome);
    }
    let mut found = Vec::new();
    for one in matches {
        let is_last = !has_star && gradual.iter().all(|argument| one.settles(db, argument));
        found.push(one);
        if is_last {
            break;
        }
    }
    // Any number of arguments suits an overload that takes any number.
    if has_star && found.iter().any(|one| one.takes_star(call)) {
        found.retain(|one| one.takes_star(call));
    }
    if found.len() > 1 {
        let is_wanted_alike = |argument: &Gradual| {
            let first = found[0].wanted(db, argument);
            found[1..].iter().all(|other| are_same_types(db, &first, &other.wanted(db, argument)))
        };
        let deciding: Vec<_> = gradual.iter().filter(|argument| !is_wanted_alike(argument)).collect();
        let last = found.iter().position(|one| deciding.iter().all(|argument| one.settles(db, argument)));
        found.truncate(last.map_or(found.len(), |last| last + 1));
    }
    let covers_all = |one: &Match| found.iter().all(|other| stands_for(db, one.outcome.returns, other.outcome.returns));
    if let Some(position) = found.iter().position(covers_all) {
        return Some(found.swap_remove(position).outcome);
    }
    let is_guess = call.arguments.iter().any(|argument| argument.ty == Type::DIVERGENT);
    let first = found.into_iter().next()?.outcome;
    Some(Outcome { returns: if is_guess { Type::DIVERGENT } else { Type::UNKNOWN }, source: None, ..first })
}

/// In the standard dialect the receiver is not among them: the first overload that it fits is the method that it has.
fn gradual_arguments(db: &Db, call: Call, receiver: Receiver) -> SmallVec<[Gradual; 2]> {
    let skipped = usize::from(db.dialect().is_standard && receiver == Receiver::FirstArgument);
    let mut gradual = SmallVec::new();
    for (position, argument) in call.arguments.iter().enumerate().skip(skipped) {
        // The dynamic parts of a display or a lambda are only what its context has yet to fill in.
        // One behind an alias, such as the open shape of an array, does not count either: libraries expect the first match.
        if db.contains(argument.ty, Contents::DYNAMIC) && argument.expr.is_none_or(Expr::is_call_expr) {
            let ty = match db.as_tuple(argument.ty) {
                Some(shape) if argument.kind == ArgumentKind::Star => shape.element_union(db),
                _ => argument.ty,
            };
            gradual.push(Gradual { position, ty });
        }
    }
    gradual
}

impl Match<'_> {
    /// The types of the parameters that `argument` goes to, with whatever is generic taken as unknown.
    fn wanted(&self, db: &Db, argument: &Gradual) -> SmallVec<[Type; 1]> {
        let Signature { type_params, parameters, .. } = self.candidate.signature;
        let own = self.candidate.matching.pairs.iter().filter(|&&(position, _)| position == argument.position);
        own.map(|&(_, parameter)| db.erase(parameters[parameter].ty, type_params.iter().copied(), Type::UNKNOWN))
            .collect()
    }

    /// Whether no later overload need be asked about `argument`: this one takes whatever it turns out to be, or is
    /// written for its being dynamic.
    fn settles(&self, db: &Db, argument: &Gradual) -> bool {
        let widest = db.materialize(argument.ty, MaterializationKind::Top);
        self.wanted(db, argument).into_iter().all(|wanted| {
            relate::is_assignable(db, widest, wanted)
                || !argument.ty.is_dynamic() && mentions_never(db, db.resolve(wanted), NEVER_DEPTH)
        })
    }

    fn takes_star(&self, call: Call) -> bool {
        self.candidate.matching.pairs.iter().any(|&(argument, parameter)| {
            call.arguments[argument].is_starred() && self.candidate.signature.parameters[parameter].kind.is_star()
        })
    }
}

/// Whether `Never` is among the type arguments of `ty`, at most `depth` levels down. Aliases may be recursive.
fn mentions_never(db: &Db, ty: Type, depth: usize) -> bool {
    let mut found = false;
    if let Some(depth) = depth.checked_sub(1)
        && matches!(db.kind(ty), Kind::Instance(_) | Kind::Tuple(_) | Kind::Union(_))
    {
        db.kind(ty).for_each_child(&mut |part| {
            let part = db.resolve(part);
            found = found || part.is_never() || mentions_never(db, part, depth);
        });
    }
    found
}

fn are_same_types(db: &Db, left: &[Type], right: &[Type]) -> bool {
    let covers = |some: &[Type], all: &[Type]| {
        all.iter().all(|&one| some.iter().any(|&other| relate::is_equivalent(db, one, other)))
    };
    covers(left, right) && covers(right, left)
}

/// Whether `general` is `special`, or a gradual type that could stand for it.
fn stands_for(db: &Db, general: Type, special: Type) -> bool {
    if relate::is_equivalent(db, general, special) {
        return true;
    }
    let widest = |ty| db.materialize(ty, MaterializationKind::Top);
    db.dialect().is_standard
        && !general.is_dynamic()
        && !db.is_fully_static(general)
        && relate::is_assignable(db, general, special)
        && relate::is_subtype(db, widest(special), widest(general))
}
