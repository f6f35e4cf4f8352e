//! The descriptor protocol: what reading a class's member turns it into.

use super::inherited::class_member;
use super::lookup::dunder;
use crate::checker::bind::KnownClass;
use crate::checker::db::Db;
use crate::checker::queries;
use crate::checker::types::{CallableKind, ClassId, Kind, Special, Symbol, Type};

/// The result of reading `member` through `instance`, or through the class object `receiver` if there is none.
pub(crate) fn descriptor_get(db: &Db, member: Type, instance: Option<Type>, receiver: Type) -> Type {
    try_descriptor_get(db, member, instance, receiver).unwrap_or_else(|guess| guess)
}

/// Like `descriptor_get`. If a `__get__` or a getter refuses the call, the error is a best guess.
pub(super) fn try_descriptor_get(db: &Db, member: Type, instance: Option<Type>, receiver: Type) -> Result<Type, Type> {
    let class_object = || instance.map_or(receiver, |instance| db.type_of_value(instance));
    let bind = |callable_kind| match (callable_kind, instance) {
        (CallableKind::Function, Some(instance)) => Some(instance),
        (CallableKind::ClassMethod, _) => Some(class_object()),
        _ => None,
    };
    Ok(match db.kind(member) {
        Kind::Function(_) => bind(db.callable_kind(member))
            .map_or(member, |receiver| db.intern(Kind::BoundMethod { function: member, receiver })),
        Kind::Callable(callable) => bind(callable.callable_kind).map_or(member, |receiver| {
            db.callable(queries::bound_signatures(db, member, receiver), CallableKind::Plain)
        }),
        Kind::Property(property) => match instance {
            Some(instance) => queries::call_with(db, property.getter.ok_or(Type::NEVER)?, &[instance])?,
            None => member,
        },
        Kind::Union(_) | Kind::Intersection { .. } => {
            let mut is_refused = false;
            let result = db.map_children(member, &mut |part, _| {
                try_descriptor_get(db, part, instance, receiver)
                    .inspect_err(|_| is_refused = true)
                    .unwrap_or_else(|guess| guess)
            });
            return if is_refused { Err(result) } else { Ok(result) };
        }
        Kind::Alias { .. } => try_descriptor_get(db, db.resolve(member), instance, receiver)?,
        // The stub says `Any` for the result of a getter that is not known.
        Kind::Instance(property) if instance.is_some() && is_plain_property(db, property.class) => Type::UNKNOWN,
        Kind::Instance(_) | Kind::Class(_) | Kind::Special(Special::Tagged { .. }) => {
            let Some(get) = descriptor_method(db, member, "__get__") else { return Ok(member) };
            let or_itself = |result| if get.is_definitely_bound { result } else { db.union([result, member]) };
            // Python finds this one method without binding it, and passes the descriptor itself.
            let unbound = class_member(db, db.fallback(member), "__get__").map(|found| found.symbol.ty);
            let unbound = unbound.filter(|&method| matches!(db.kind(method), Kind::Instance(_)));
            let arguments = [member, instance.unwrap_or(Type::NONE), class_object()];
            let result = unbound.map_or_else(
                || queries::call_with(db, get.ty, &arguments[1..]),
                |method| queries::call_with(db, method, &arguments),
            );
            return result.map(or_itself).map_err(or_itself);
        }
        // Nothing is known of its metaclass, which may make it a descriptor.
        Kind::SubclassOf(inner) if *inner == Type::ANY => *inner,
        _ => member,
    })
}

fn is_plain_property(db: &Db, class: ClassId) -> bool {
    db.defining_class(class, "__get__").is_some_and(|definer| db.is_known(definer, KnownClass::Property))
}

/// `__get__`, `__set__` or `__delete__` of `member`. A dynamic base does not make a descriptor.
pub(crate) fn descriptor_method(db: &Db, member: Type, name: &str) -> Option<Symbol> {
    class_member(db, db.fallback(member), name)?.owner?;
    dunder(db, member, name)
}

/// Whether `member` takes precedence over an instance's own attribute.
pub(super) fn is_data_descriptor(db: &Db, member: Type) -> bool {
    match db.kind(member) {
        Kind::Property(_) => true,
        Kind::Union(members) => members.iter().all(|&member| is_data_descriptor(db, member)),
        Kind::Intersection { positive, .. } => positive.iter().any(|&part| is_data_descriptor(db, part)),
        Kind::Instance(_) | Kind::Class(_) => {
            ["__set__", "__delete__"].into_iter().any(|name| descriptor_method(db, member, name).is_some())
        }
        _ => false,
    }
}
