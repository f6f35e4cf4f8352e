//! Overloads that accept the same arguments.
//!
//! A call takes the first overload that fits the types of its arguments, but the values may also fit an earlier one.
//! The result is then only sound if what the earlier one returns is among what the later one promises.

use crate::checker::db::{Db, DefId};
use crate::checker::infer::{self, Infer};

use crate::checker::registry::Rule;
use crate::checker::relate;
use crate::checker::types::{CallableKind, Contents, Parameter, Signature, Type};

pub(super) fn check_overlaps(infer: &mut Infer, overloads: &[DefId]) {
    let db = infer.db;
    let name = &db.definition(overloads[0]).name;
    // Every descriptor has one overload for `None` and one for any other object.
    if !db.is_on(Rule::OverlappingOverload) || name == "__get__" {
        return;
    }
    let signatures: Vec<Signature> = overloads.iter().map(|&def| comparable(db, def)).collect();
    for (position, (own, &def)) in signatures.iter().zip(overloads).enumerate() {
        db.check_budget();
        let (at, number) = (db.definition(def).range, position + 1);
        if let Some(earlier) = signatures[..position].iter().position(|earlier| takes_every_call(db, earlier, own)) {
            let message = format_args!("Overload {} of `{name}` takes every call that this one would", earlier + 1);
            infer.report(Rule::OverlappingOverload, at, message);
        } else if let Some(offset) = signatures[number..].iter().position(|later| is_unsafe(db, own, later)) {
            let later = number + offset + 1;
            let message =
                format_args!("Overload {later} of `{name}` takes some of these calls, and returns another type");
            infer.report(Rule::OverlappingOverload, at, message);
        }
    }
}

/// The signature of `def`, with a receiver that is the same for every overload which does not annotate it.
fn comparable(db: &Db, def: DefId) -> Signature {
    let mut signature = (*infer::signature_of(db, def)).clone();
    if infer::implicit_receiver(db, def).is_some()
        && let Some(receiver) = signature.parameters.first_mut().filter(|first| first.implicit)
    {
        receiver.ty = Type::OBJECT;
    }
    signature.type_params.retain(|var| !var.is_self());
    signature
}

fn takes_every_call(db: &Db, earlier: &Signature, later: &Signature) -> bool {
    let is_exact = |signature: &Signature| {
        let is_vague = |parameter: &Parameter| db.contains(parameter.ty, Contents::DYNAMIC);
        signature.type_params.is_empty() && !signature.parameters.iter().any(is_vague)
    };
    let taking = |signature: &Signature| {
        db.callable([Signature::new(signature.parameters.clone(), Type::NONE)], CallableKind::Plain)
    };
    is_exact(earlier) && is_exact(later) && relate::is_subtype(db, taking(earlier), taking(later))
}

fn is_unsafe(db: &Db, earlier: &Signature, later: &Signature) -> bool {
    // Only arguments that are declared too wide for the earlier overload get as far as the later one.
    let slips_past = |call: Vec<SharedArgument>| {
        call.iter().all(|argument| share_a_value(db, argument.earlier, argument.later))
            && call.iter().any(|argument| !relate::is_assignable(db, argument.later, argument.earlier))
    };
    let most_by_position = earlier.positional().len().min(later.positional().len());
    (0..=most_by_position).filter_map(|count| shared_call(db, earlier, later, count)).any(slips_past)
        && !relate::is_assignable(db, db.erase_type_vars(earlier.returns), db.erase_type_vars(later.returns))
}

/// What each of two overloads accepts for one argument.
struct SharedArgument {
    earlier: Type,
    later: Type,
}

/// The call with `count` positional arguments, and keywords for what else either overload requires, if both have the
/// parameters for it.
fn shared_call(db: &Db, earlier: &Signature, later: &Signature, count: usize) -> Option<Vec<SharedArgument>> {
    let argument = |first: usize, second: usize| SharedArgument {
        earlier: accepted(db, earlier, &earlier.parameters[first]),
        later: accepted(db, later, &later.parameters[second]),
    };
    let mut call: Vec<SharedArgument> = (0..count).map(|position| argument(position, position)).collect();
    let rest = earlier.parameters[count..].iter().chain(&later.parameters[count..]);
    for required in rest.filter(|parameter| parameter.is_required()) {
        let (first, second) = (earlier.position_of(&required.name)?, later.position_of(&required.name)?);
        if first < count || second < count {
            return None;
        }
        call.push(argument(first, second));
    }
    Some(call)
}

/// The values that `parameter` takes, for some solution of the variables of its `signature`.
fn accepted(db: &Db, signature: &Signature, parameter: &Parameter) -> Type {
    db.map_union(db.resolve(parameter.ty), |member| match db.as_type_var(member) {
        Some(var) if signature.type_params.contains(&var) => db.bound_of(var),
        _ => member,
    })
}

/// Two classes that only a common subclass would join are taken to be apart, or nearly all overloads would overlap.
fn share_a_value(db: &Db, one: Type, other: Type) -> bool {
    let has_member_within = |union: Type, whole: Type| {
        db.union_members(&union).iter().any(|&member| !member.is_never() && relate::is_subtype(db, member, whole))
    };
    let is_exact = |ty| !db.contains(ty, Contents::DYNAMIC);
    one == other || is_exact(one) && is_exact(other) && (has_member_within(one, other) || has_member_within(other, one))
}
