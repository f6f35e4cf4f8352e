//! Methods: what is left of a signature once its first parameter is given.

use std::rc::Rc;

use super::argument::{Argument, Call};
use super::outcome::Outcome;
use super::overloads::{Receiver, call_overloads, choose_overload};
use crate::checker::db::{Db, Query};
use crate::checker::queries;
use crate::checker::relate::Relation;
use crate::checker::solve::{self, InferenceTable, Promotion};
use crate::checker::types::{Kind, Literal, Signature, Substitution, Type};

pub(super) fn call_method(db: &Db, function: Type, receiver: Type, call: Call) -> Outcome {
    let signatures = db.unbound_signatures(function);
    let takes_any_receiver = |signature: &Signature| signature.positional().first().is_some_and(|first| first.implicit);
    // A plug-in that computes the result may ask about the receiver.
    if signatures.iter().all(|signature| takes_any_receiver(signature) && !signature.is_computed(db)) {
        return call_overloads(db, &bound_signatures(db, function, receiver), call);
    }
    // An annotated receiver is checked and solved together with the other arguments.
    let signatures: Vec<_> = signatures.iter().map(|signature| with_self(db, signature, receiver)).collect();
    with_receiver(receiver, call, |call| choose_overload(db, &signatures, call, Receiver::FirstArgument))
}

/// The overloads of `function` that take `receiver`, without their first parameter.
pub(crate) fn bound_signatures(db: &Db, function: Type, receiver: Type) -> Rc<[Signature]> {
    static BOUND: Query<(Type, Type), Rc<[Signature]>> = Query::new();
    db.query(
        &BOUND,
        (function, receiver),
        || promised_signatures(db, function, receiver),
        || {
            let signatures = db.unbound_signatures(function);
            let bind = |signature| {
                let signature = with_self(db, signature, receiver);
                solve_receiver(db, &signature, receiver)
                    .or((signatures.len() == 1).then_some(signature))
                    .map(without_first)
            };
            signatures.iter().filter_map(bind).collect()
        },
    )
}

/// Like `bound_signatures` for a protocol's method, where `receiver` is only a candidate for the protocol.
pub(super) fn promised_signatures(db: &Db, function: Type, receiver: Type) -> Rc<[Signature]> {
    let bind = |signature| {
        let signature = with_self(db, signature, receiver);
        let own = signature
            .positional()
            .first()
            .and_then(|first| db.as_type_var(first.ty))
            .filter(|var| signature.type_params.contains(var));
        without_first(own.map_or_else(
            || signature.clone(),
            |var| db.substitute_signature(&signature, &Substitution::single(var, receiver)),
        ))
    };
    db.unbound_signatures(function).iter().map(bind).collect()
}

/// Fills in `Self`, from an instance or, for a method of the class, from a class object.
fn with_self(db: &Db, signature: &Signature, receiver: Type) -> Signature {
    let Some(&var) = signature.type_params.iter().find(|var| var.is_self()) else { return signature.clone() };
    let takes_class = signature
        .positional()
        .first()
        .is_some_and(|first| matches!(db.kind(db.resolve(first.ty)), Kind::SubclassOf(_)));
    let instance = if takes_class { db.instance_of_class_object(receiver).unwrap_or(Type::UNKNOWN) } else { receiver };
    // A method of `int` may return any `int` as `Self`, but a member of an enum is all there is of its kind.
    let is_member = |value: &Literal| matches!(value, Literal::Enum(class, _) if queries::exhaustive_enum_members(db, *class).is_some());
    let instance =
        if db.as_literal(instance).is_some_and(|value| !is_member(value)) { db.fallback(instance) } else { instance };
    db.substitute_signature(signature, &Substitution::single(var, instance))
}

/// `signature` with the variables in its first parameter solved, unless that does not take `receiver`.
fn solve_receiver(db: &Db, signature: &Signature, receiver: Type) -> Option<Signature> {
    let Some(first) = signature.positional().first().filter(|first| !first.implicit) else {
        return Some(signature.clone());
    };
    let signature = &*solve::freshen(db, signature, [receiver].into_iter());
    let wanted = signature.parameters.first().unwrap_or(first).ty;
    let mut table = InferenceTable::new(&signature.type_params);
    Relation::inferring(db, &mut table)
        .holds(receiver, wanted)
        .then(|| db.substitute_signature(signature, &table.solve(db, Promotion::None).solved(db)))
}

/// Makes `call` with `receiver` in front of its arguments.
pub(super) fn with_receiver(receiver: Type, call: Call, make: impl FnOnce(Call) -> Outcome) -> Outcome {
    let arguments: Vec<_> =
        [Argument::positional(receiver)].into_iter().chain(call.arguments.iter().cloned()).collect();
    make(Call { arguments: &arguments, ..call }).without_receiver()
}

pub(super) fn without_first(mut signature: Signature) -> Signature {
    if !signature.positional().is_empty() {
        signature.parameters.remove(0);
    }
    signature
}
