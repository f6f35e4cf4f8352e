//! The one call checker. Calls, operators, decorators, descriptors and constructors all go through [`call`].

mod ambiguity;
mod argument;
mod bound;
mod builtin_classes;
mod constructor;
mod demands;
mod fault;
mod gather;
mod keywords;
mod matching;
mod outcome;
mod overloads;
mod param_spec;
mod signature_check;
#[cfg(test)]
mod tests;
mod wrappers;

use smallvec::SmallVec;

pub(crate) use self::argument::{Argument, ArgumentKind, Call, CallSite};
pub(crate) use self::bound::bound_signatures;
use self::bound::call_method;
pub(crate) use self::builtin_classes::{literal_text, with_callable_kind};
use self::constructor::{construct, constructor_callable};
pub(crate) use self::fault::{CallError, Fault};
pub(crate) use self::keywords::{keyword_parameter, typed_dict_keywords, typed_dict_parameters};
pub(crate) use self::matching::{Matching, match_arguments};
pub(crate) use self::outcome::Outcome;
pub(crate) use self::overloads::call_overloads;
use self::wrappers::call_wrapper;
use crate::checker::bind::KnownClass;
use crate::checker::db::{Db, DefId, Query};
use crate::checker::limits::MAX_CALL_INDIRECTION;
use crate::checker::types::{
    Accessor, CallFailure, CallTag, CallableKind, Kind, Parameter, Property, Signature, Special, Symbol, Tag, Type,
};
use crate::checker::{members, queries, relate};

pub(crate) fn call(db: &Db, callee: Type, call: Call) -> Outcome {
    db.check_budget();
    let callee = db.resolve(callee);
    match db.kind(callee) {
        Kind::Dynamic(_) | Kind::Never => Outcome::returning(callee),
        Kind::Function(_) => call_overloads(db, &queries::function_signatures(db, callee), call),
        Kind::Callable(callable) if callable.signatures.iter().all(Signature::is_top) => Outcome {
            returns: db.union(callable.signatures.iter().map(|signature| signature.returns)),
            ..Outcome::failing(Fault::TopCallable(callee), None)
        },
        Kind::Callable(callable) => call_overloads(db, &callable.signatures, call),
        Kind::BoundMethod { function, receiver } => queries::plugin_method_call(db, *function, *receiver, call)
            .map_or_else(|| call_method(db, *function, *receiver, call), Outcome::returning),
        Kind::Class(_) | Kind::GenericAlias(_) | Kind::SubclassOf(_) => construct(db, callee, call),
        Kind::Union(members) => {
            let cases: Vec<_> = members.iter().map(|&member| self::call(db, member, call)).collect();
            let is_inert = |(case, member): (&Outcome, &Type)| {
                matches!(&case.errors[..], [CallError { fault: Fault::NotCallable(ty), .. }] if ty == member)
                    && case.returns == Type::ERROR
            };
            if cases.iter().zip(members).all(is_inert) {
                Outcome::failing(Fault::NotCallable(callee), None)
            } else {
                Outcome::either(db, cases)
            }
        }
        Kind::Intersection { positive, .. } if !positive.is_empty() => call_intersection(db, callee, positive, call),
        Kind::TypeVar(_) => self::call(db, db.upper_bound(callee), call),
        Kind::Special(Special::NewType(def)) => call_overloads(db, &[new_type_signature(db, *def)], call),
        Kind::Special(Special::Tagged { tag: Tag::Wrapper(name), parts, .. }) => call_wrapper(db, name, parts[0], call),
        Kind::Special(Special::Tagged { tag: Tag::Accessor(accessor), parts, .. }) => {
            call_accessor(db, *accessor, parts[0], call)
        }
        Kind::Special(Special::Tagged { tag: Tag::Call(CallTag::Partial), parts, .. }) => {
            self::call(db, parts[0], call)
        }
        Kind::Form(form) if form.aliased_class().is_some() => {
            let class = form.aliased_class().and_then(|known| db.known_class(known));
            self::call(db, class.map_or(Type::UNKNOWN, |class| db.class_object(class)), call)
        }
        _ => match call_attribute(db, callee) {
            Some(method) => {
                // A union can lead back to the instance, and then adds nothing.
                let once = || self::call(db, method.ty, call);
                let outcome = if db.union_members(&method.ty).len() > 1 {
                    db.unless_entered(method.ty, once)
                } else {
                    Some(once())
                };
                let mut outcome = outcome.unwrap_or_else(|| Outcome::returning(Type::UNKNOWN));
                if !method.is_definitely_bound {
                    outcome.errors = Outcome::failing(Fault::NotCallable(callee), None).errors;
                }
                outcome
            }
            None => Outcome::failing(Fault::NotCallable(callee), None),
        },
    }
}

/// The `__call__` of an instance, followed through other callable instances unless they go round in a circle.
fn call_attribute(db: &Db, instance: Type) -> Option<Symbol> {
    // Its stub inherits from `Any`, so that it can be returned from any method, but calling it is a known slip.
    let is_placeholder = db.known_instance_of(instance) == Some(KnownClass::NotImplementedType);
    if is_placeholder {
        return None;
    }
    let mut method = members::dunder(db, instance, "__call__")?;
    for _ in 0..MAX_CALL_INDIRECTION {
        if !matches!(db.kind(method.ty), Kind::Instance(_)) {
            return Some(method);
        }
        method = members::dunder(db, method.ty, "__call__")?;
    }
    None
}

/// A call with these positional arguments. The error carries a best guess at the result.
pub(crate) fn call_with(db: &Db, callee: Type, arguments: &[Type]) -> Result<Type, Type> {
    let arguments: SmallVec<[Argument; 3]> = arguments.iter().map(|&ty| Argument::positional(ty)).collect();
    call(db, callee, Call::new(&arguments)).into_result()
}

pub(crate) fn call_dunder(db: &Db, receiver: Type, name: &str, arguments: &[Type]) -> Result<Type, CallFailure> {
    let method = members::dunder(db, receiver, name).ok_or(CallFailure::Missing)?;
    let returns = db.resolve(call_with(db, method.ty, arguments).map_err(CallFailure::Rejected)?);
    if method.is_definitely_bound { Ok(returns) } else { Err(CallFailure::PossiblyMissing(returns)) }
}

/// The value is all of the parts at once, so it is enough that one of them takes the call.
fn call_intersection(db: &Db, callee: Type, parts: &[Type], call: Call) -> Outcome {
    // A part that only says "some class" or "some callable" would take, or refuse, any call.
    let is_vague = |&part: &Type| match db.kind(part) {
        Kind::SubclassOf(instance) => db.as_type_var(*instance).is_some(),
        Kind::Callable(callable) => {
            callable.signatures.iter().all(|one| one.is_top() || one.returns == Type::OBJECT && one.tail(db).is_some())
        }
        _ => false,
    };
    let (vague, mut asked): (Vec<Type>, Vec<Type>) = parts.iter().copied().partition(is_vague);
    asked.retain(|&part| members::dunder(db, part, "__call__").is_some());
    let made = vague.iter().filter_map(|&part| match db.kind(part) {
        Kind::Callable(callable) => Some(db.union(callable.signatures.iter().map(|one| one.returns))),
        _ => db.instance_of_class_object(part),
    });
    let (accepted, refused): (Vec<_>, Vec<_>) = (if asked.is_empty() { &vague } else { &asked })
        .iter()
        .map(|&part| self::call(db, part, call))
        .partition(|outcome| outcome.errors.is_empty());
    let makes_instances = |outcome: &Outcome| {
        asked
            .iter()
            .filter_map(|&part| db.instance_of_class_object(part))
            .all(|own| relate::is_assignable(db, outcome.returns, own))
    };
    match accepted.first() {
        Some(first) => {
            let mut results: Vec<Type> = if makes_instances(first) { made.collect() } else { Vec::new() };
            results.extend(accepted.iter().map(|outcome| outcome.returns));
            Outcome { returns: db.intersection(results), ..first.clone() }
        }
        None if refused.is_empty() => Outcome::failing(Fault::NotCallable(callee), None),
        None => {
            let mut results: Vec<Type> = refused.iter().map(|outcome| outcome.returns).collect();
            if !asked.is_empty() {
                results.extend(vague.iter().map(|&part| self::call(db, part, call).returns));
            }
            Outcome { returns: db.intersection(results), ..Outcome::either(db, refused) }
        }
    }
}

fn call_accessor(db: &Db, accessor: Accessor, property: Type, call: Call) -> Outcome {
    let taken = vec![Parameter::anonymous(Type::ANY); if accessor == Accessor::Setter { 2 } else { 1 }];
    let signature = Signature::new(
        vec![Parameter::anonymous(db.callable([Signature::new(taken, Type::ANY)], CallableKind::Plain))],
        property,
    );
    let mut outcome = call_overloads(db, &[signature], call);
    if let (Kind::Property(property), [function]) = (db.kind(property), call.arguments) {
        let function = Some(function.ty);
        outcome.returns = db.intern(Kind::Property(match accessor {
            Accessor::Getter => Property { getter: function, ..*property },
            Accessor::Setter => Property { setter: function, ..*property },
            Accessor::Deleter => Property { deleter: function, ..*property },
        }));
    }
    outcome
}

/// What `ty` is when only its being callable matters: a callable, a dynamic type, or a union of those.
pub(crate) fn as_callable(db: &Db, ty: Type) -> Option<Type> {
    static CALLABLE: Query<Type, Option<Type>> = Query::new();
    let ty = db.resolve(ty);
    if matches!(db.kind(ty), Kind::Callable(_) | Kind::Dynamic(_) | Kind::Never) {
        return Some(ty);
    }
    db.query(
        &CALLABLE,
        ty,
        || Some(Type::UNKNOWN),
        || match db.kind(ty) {
            Kind::Function(_) => Some(db.callable(queries::function_signatures(db, ty), CallableKind::Plain)),
            Kind::BoundMethod { function, receiver } => {
                Some(db.callable(bound_signatures(db, *function, *receiver), CallableKind::Plain))
            }
            Kind::Class(_) | Kind::GenericAlias(_) | Kind::SubclassOf(_) => Some(constructor_callable(db, ty)),
            Kind::Union(_) => db.try_map_union(ty, |member| as_callable(db, member)),
            Kind::Intersection { positive, .. } => positive.iter().find_map(|&part| as_callable(db, part)),
            Kind::TypeVar(_) => as_callable(db, db.upper_bound(ty)),
            Kind::Special(Special::Tagged { tag: Tag::Call(CallTag::Partial), parts, .. }) => Some(parts[0]),
            Kind::Special(Special::NewType(def)) => {
                Some(db.callable([new_type_signature(db, *def)], CallableKind::Plain))
            }
            _ => as_callable(db, call_attribute(db, ty).filter(|method| method.is_definitely_bound)?.ty),
        },
    )
}

fn new_type_signature(db: &Db, def: DefId) -> Signature {
    Signature::new(vec![Parameter::anonymous(queries::new_type_base(db, def))], db.intern(Kind::NewType(def)))
}
