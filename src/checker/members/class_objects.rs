//! Reading an attribute of a class object, or of what `super()` returns.

use super::descriptor::is_data_descriptor;
use super::inherited::{class_member, class_member_from, read_through, widen_class_objects};
use super::lookup::{Lookup, defined_member, member, member_of_instance, with_hooks};
use super::protocol::member_of_protocol_class;
use super::slots::slot_descriptor;
use crate::checker::bind::KnownClass;
use crate::checker::db::Db;
use crate::checker::queries;
use crate::checker::types::{CallableKind, ClassId, Kind, Signature, Symbol, Type};

pub(super) fn member_of_class_object(db: &Db, ty: Type, name: &str, receiver: Type, lookup: Lookup) -> Option<Symbol> {
    let of_class = |instance| member_of_class(db, instance, name, receiver, lookup);
    match *db.kind(ty) {
        Kind::Class(class) => generic_constructor(db, class, name).or_else(|| of_class(db.default_instance(class))),
        Kind::GenericAlias(instance) => Symbol::or_else(db, of_class(instance), || {
            defined_member(db, db.known_instance(KnownClass::GenericAlias), name)
        }),
        Kind::SubclassOf(inner) if inner.is_dynamic() => Some(member_of_unknown_class(db, inner, name)),
        Kind::SubclassOf(Type::OBJECT) => member_of_instance(db, db.fallback(ty), name, receiver, lookup),
        Kind::SubclassOf(inner) => {
            member_of_protocol_class(db, inner, name).unwrap_or_else(|| match db.upper_bound(inner) {
                bound if db.class_of(bound).is_some_and(|class| queries::is_final_class(db, class)) => of_class(bound),
                bound if db.class_of(bound).is_some() => of_class(bound).map(|found| widen_class_objects(db, found)),
                bound => member(db, db.subclass_of(bound), name),
            })
        }
        _ => None,
    }
}

/// `name` on the class object `receiver`, whose instances have the type `instance`.
fn member_of_class(db: &Db, instance: Type, name: &str, receiver: Type, lookup: Lookup) -> Option<Symbol> {
    let class = db.class_of(instance);
    let metaclass = class.map_or(Type::UNKNOWN, |class| queries::metaclass(db, class));
    let on_metaclass = || member_of_instance(db, metaclass, name, receiver, Lookup::Defined);
    let descriptor =
        class_member(db, metaclass, name).map(|found| found.symbol).filter(|found| is_data_descriptor(db, found.ty));
    let inherited = class_member(db, instance, name);
    let stored = || queries::stored_by_metaclass(db, class?, name).filter(|stored| stored.is_declared);
    let found = match inherited {
        _ if descriptor.is_some_and(|descriptor| descriptor.is_definitely_bound) => on_metaclass(),
        _ if let Some(slot) = class.and_then(|class| slot_descriptor(db, class, name, inherited)) => Some(slot),
        Some(found)
            if !(found.symbol.is_declared && found.owner == class)
                && db.has_class_value(found.symbol)
                && let Some(stored) = stored() =>
        {
            Some(stored)
        }
        Some(inherited) => {
            let own = read_through(db, inherited, None, receiver);
            let other = (!own.is_definitely_bound || descriptor.is_some()).then(on_metaclass).flatten();
            Some(other.map_or(own, |other| Symbol {
                is_definitely_bound: own.is_definitely_bound || other.is_definitely_bound,
                ..other.joined(db, own)
            }))
        }
        None => on_metaclass(),
    };
    with_hooks(db, found, metaclass, name, receiver, lookup)
}

/// Of a class about which nothing is known, only what `type` lets no class override can be told.
fn member_of_unknown_class(db: &Db, dynamic: Type, name: &str) -> Symbol {
    let metaclass = db.known_instance(KnownClass::Type);
    let is_fixed = class_member(db, metaclass, name).is_some_and(|found| is_data_descriptor(db, found.symbol.ty));
    let fixed = if is_fixed { member(db, metaclass, name) } else { None };
    fixed.unwrap_or(Symbol::inferred(dynamic))
}

/// `__init__` or `__new__` of a generic class without arguments, which each call solves for.
fn generic_constructor(db: &Db, class: ClassId, name: &str) -> Option<Symbol> {
    if !matches!(name, "__init__" | "__new__") {
        return None;
    }
    let params = queries::class_type_params(db, class);
    let method = class_member(db, db.identity_instance(class), name)?.symbol;
    let callable_kind =
        Some(db.callable_kind(method.ty)).filter(|&callable_kind| callable_kind != CallableKind::Plain)?;
    let mut signatures = db.unbound_signatures(method.ty).to_vec();
    signatures.iter().flat_map(Signature::types).find(|&ty| db.mentions(ty, &params))?;
    signatures.iter_mut().for_each(|signature| signature.type_params.extend(params.iter()));
    Some(method.map(|_| db.callable(signatures, callable_kind)))
}

pub(super) fn member_of_super(db: &Db, pivot: Type, owner: Type, name: &str) -> Option<Symbol> {
    let Some(pivot) = db.class_of_class_object(pivot) else { return Some(Symbol::inferred(pivot)) };
    let as_class = db
        .instance_of_class_object(owner)
        .filter(|&instance| db.class_of(db.upper_bound(instance)).is_some_and(|class| db.is_subclass(class, pivot)));
    let instance = db.fallback(db.upper_bound(as_class.unwrap_or(owner)));
    let Some(class) = db.class_of(instance) else {
        return Some(Symbol::inferred(if instance.is_dynamic() { instance } else { Type::UNKNOWN }));
    };
    let position = queries::mro(db, class).entries.iter().position(|&entry| db.class_of(entry) == Some(pivot));
    let Some(position) = position else { return Some(Symbol::inferred(Type::UNKNOWN)) };
    match class_member_from(db, instance, position + 1, name) {
        Some(inherited) => Some(read_through(db, inherited, as_class.is_none().then_some(owner), owner)),
        None => member(db, db.known_instance(KnownClass::Super), name),
    }
}
