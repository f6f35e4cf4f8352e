//! What assigning to an attribute, or deleting it, would do.

use smallvec::{SmallVec, smallvec};

use super::descriptor::{descriptor_method, is_data_descriptor};
use super::inherited::{
    Inherited, attribute_hook, class_member, implied_attribute, inherited_annotation, instance_attribute, read_through,
    widen_class_objects,
};
use super::lookup::member;
use super::protocol::protocol_write;
use super::slots::{has_room_for, slot_descriptor};
use crate::checker::bind::KnownClass;
use crate::checker::db::Db;
use crate::checker::types::{CallableKind, Kind, Qualifiers, Signature, Symbol, Type};
use crate::checker::{queries, relate};

pub(crate) enum Write {
    /// The value is stored, and must have the symbol's type.
    Store(Symbol),
    /// `setter` is called with `leading` and then the value: a property, a descriptor or `__setattr__`.
    Call {
        setter: Type,
        leading: Vec<Type>,
    },
    /// A property without a setter, or a field of something immutable.
    ReadOnly,
    /// A `ClassVar` through an instance, or an instance's attribute through its class.
    WrongOwner,
    Missing,
}

/// All that an assignment may do. There are several where the class's member is a union of descriptors.
type Writes = SmallVec<[Write; 1]>;

/// The first of `attribute_writes`.
pub(crate) fn attribute_write(db: &Db, receiver: Type, name: &str) -> Write {
    attribute_writes(db, receiver, name).into_iter().next().unwrap_or(Write::Missing)
}

/// `receiver` is no union.
pub(crate) fn attribute_writes(db: &Db, receiver: Type, name: &str) -> Writes {
    writes_to(db, receiver, name, receiver)
}

fn writes_to(db: &Db, ty: Type, name: &str, receiver: Type) -> Writes {
    if let Some(write) = queries::restricted_write(db, ty, name).or_else(|| protocol_write(db, ty, name)) {
        return smallvec![write];
    }
    let write = match db.kind(ty) {
        Kind::Dynamic(_) | Kind::Never => Write::Store(Symbol::inferred(Type::UNKNOWN)),
        Kind::Intersection { positive, .. } => return writes_to_intersection(db, positive, name, receiver),
        Kind::TypeVar(_) => {
            let bound = db.upper_bound(ty);
            let cases = db.union_members(&bound);
            return cases
                .iter()
                .flat_map(|&case| writes_to(db, case, name, if cases.len() > 1 { case } else { receiver }))
                .collect();
        }
        Kind::Module { .. } | Kind::SynthesizedProtocol(_) => member(db, ty, name).map_or(Write::Missing, Write::Store),
        Kind::Class(_) | Kind::GenericAlias(_) | Kind::SubclassOf(_) => {
            return writes_to_class(db, ty, name, receiver);
        }
        _ => match db.fallback(ty) {
            instance if db.known_instance_of(instance) == Some(KnownClass::Super) => Write::ReadOnly,
            instance if db.class_of(instance).is_some() => {
                return writes_to_instance(db, instance, name, receiver);
            }
            _ => member(db, ty, name).map_or(Write::Missing, Write::Store),
        },
    };
    smallvec![write]
}

/// One part that has the attribute is enough, but `Final` in any of them holds.
fn writes_to_intersection(db: &Db, parts: &[Type], name: &str, receiver: Type) -> Writes {
    let parts = if parts.is_empty() { &[Type::OBJECT] } else { parts };
    let rank = |writes: &Writes| match writes.first() {
        Some(Write::Store(symbol)) if symbol.qualifiers.contains(Qualifiers::FINAL) => 0,
        Some(Write::Store(symbol)) if symbol.ty.is_dynamic() => 1,
        Some(Write::Missing) | None => 3,
        Some(_) => 2,
    };
    parts.iter().map(|&part| writes_to(db, part, name, receiver)).min_by_key(rank).unwrap_or_default()
}

/// The type of what may be assigned to `receiver.name`, if anything may.
pub(crate) fn writable_type(db: &Db, receiver: Type, name: &str) -> Option<Type> {
    match attribute_write(db, receiver, name) {
        Write::Store(symbol) => (!symbol.qualifiers.contains(Qualifiers::FINAL)).then_some(symbol.ty),
        Write::Call { setter, leading } => {
            let value = |signature: &Signature| {
                signature.positional().get(leading.len()).map_or(Type::UNKNOWN, |parameter| parameter.ty)
            };
            match queries::as_callable(db, setter).map(|callable| db.kind(callable)) {
                Some(Kind::Callable(callable)) => {
                    let takes_leading = |signature: &&Signature| {
                        signature.positional().iter().zip(&leading).all(|(parameter, &argument)| {
                            db.mentions(parameter.ty, &signature.type_params)
                                || relate::is_assignable(db, argument, parameter.ty)
                        })
                    };
                    let mut candidates = callable.signatures.iter().filter(takes_leading).peekable();
                    candidates.peek()?;
                    Some(db.union(candidates.map(value)))
                }
                _ => Some(Type::UNKNOWN),
            }
        }
        Write::ReadOnly | Write::WrongOwner | Write::Missing => None,
    }
}

fn writes_to_instance(db: &Db, instance: Type, name: &str, receiver: Type) -> Writes {
    let hook = attribute_hook(db, instance, "__setattr__", receiver);
    if hook.is_some_and(|hook| forbids(db, hook.ty, name)) {
        return smallvec![Write::ReadOnly];
    }
    let mut inherited = class_member(db, instance, name);
    let mut writes = Writes::new();
    if let Some(found) = &mut inherited {
        found.symbol.ty = db.filter_union(db.resolve(found.symbol.ty), |member| {
            write_to_descriptor(db, member, receiver).map(|write| writes.push(write)).is_none()
        });
        if !writes.is_empty() && found.symbol.ty.is_never() {
            if !found.symbol.is_definitely_bound {
                writes.push(Write::Store(
                    instance_attribute(db, instance, name, receiver).unwrap_or(found.symbol.map(|_| Type::UNKNOWN)),
                ));
            }
            return writes;
        }
        if found.symbol.qualifiers.contains(Qualifiers::CLASS_VAR) {
            return smallvec![Write::WrongOwner];
        }
    }
    // A member of unknown type may be a descriptor, which needs no room in the instance.
    let has_room = hook.is_some()
        || inherited.is_some_and(|found| found.symbol.ty.is_dynamic() && db.has_class_value(found.symbol))
        || db.class_of(instance).is_none_or(|class| has_room_for(db, class, name));
    let stored = has_room.then(|| stored_attribute(db, instance, name, inherited, receiver)).flatten();
    let by_hook = || Some(Write::Call { setter: hook?.ty, leading: vec![db.str_literal(name)] });
    writes.push(stored.map(Write::Store).or_else(by_hook).unwrap_or(Write::Missing));
    // A generated `__setattr__` passes every assignment on to the next one in the MRO.
    if stored.is_some() && hook.is_some_and(|hook| hook.def.is_none()) {
        writes.extend(by_hook());
    }
    writes
}

/// Whether the bound `__setattr__` only ever raises for `name`.
fn forbids(db: &Db, hook: Type, name: &str) -> bool {
    let raises =
        |&hook: &Type| queries::call_with(db, hook, &[db.str_literal(name), Type::UNKNOWN]).is_ok_and(Type::is_never);
    db.union_members(&hook).iter().any(raises)
}

/// What an instance may keep under `name`, given the member of its class that this would hide.
fn stored_attribute(
    db: &Db,
    instance: Type,
    name: &str,
    inherited: Option<Inherited>,
    receiver: Type,
) -> Option<Symbol> {
    let own = instance_attribute(db, instance, name, receiver);
    let inherited = if own.is_some_and(|own| own.is_declared) { None } else { inherited };
    let Some(inherited) = inherited else {
        return own
            .filter(|own| own.is_definitely_bound)
            .map(|own| widen_class_objects(db, own))
            .or_else(|| implied_attribute(db, instance, name, receiver));
    };
    if db.dialect().is_standard
        && !inherited.symbol.is_declared
        && inherited.symbol.qualifiers.is_empty()
        && let Some(annotation) = inherited_annotation(db, instance, name)
    {
        return Some(annotation);
    }
    let read = read_through(db, inherited, Some(receiver), receiver);
    let hidden = db.map_union(read.ty, |ty| match db.kind(ty) {
        Kind::BoundMethod { .. } | Kind::Function(_) => queries::as_callable(db, ty).unwrap_or(ty),
        _ => ty,
    });
    let descriptor = db.filter_union(inherited.symbol.ty, |ty| {
        matches!(db.kind(ty), Kind::Instance(_)) && descriptor_method(db, ty, "__get__").is_some()
    });
    // With no descriptor in the class, the annotation describes what the instance itself holds.
    if db.dialect().is_standard && !descriptor.is_never() && !db.has_class_value(inherited.symbol) {
        return Some(inherited.symbol);
    }
    let widened = widen_class_objects(db, read.map(|_| hidden)).ty;
    Some(Symbol {
        ty: db.union([widened, descriptor]),
        is_definitely_bound: read.is_definitely_bound || own.is_some_and(|own| own.is_definitely_bound),
        ..read
    })
}

fn write_to_descriptor(db: &Db, member: Type, receiver: Type) -> Option<Write> {
    let setter = match db.kind(member) {
        Kind::Property(property) => property.setter,
        Kind::Instance(_) | Kind::Class(_) => Some(descriptor_method(db, member, "__set__")?.ty),
        Kind::Intersection { positive, .. } => {
            return positive.iter().find_map(|&part| write_to_descriptor(db, part, receiver));
        }
        _ => return None,
    };
    Some(setter.map_or(Write::ReadOnly, |setter| Write::Call { setter, leading: vec![receiver] }))
}

fn writes_to_class(db: &Db, class_object: Type, name: &str, receiver: Type) -> Writes {
    let metaclass = db.fallback(class_object);
    let own = db.instance_of_class_object(class_object).unwrap_or(Type::UNKNOWN);
    let instance = db.upper_bound(own);
    let Some(class) = db.class_of(instance) else {
        return smallvec![Write::Store(Symbol::inferred(Type::UNKNOWN))];
    };
    let inherited = class_member(db, instance, name);
    if let Some(slot) = slot_descriptor(db, class, name, inherited) {
        return smallvec![Write::Store(slot)];
    }
    if attribute_hook(db, metaclass, "__setattr__", receiver).is_some_and(|hook| forbids(db, hook.ty, name)) {
        return smallvec![Write::ReadOnly];
    }
    let on_metaclass = class_member(db, metaclass, name).map(|found| found.symbol);
    let is_intercepted =
        on_metaclass.is_some_and(|found| found.is_definitely_bound && is_data_descriptor(db, found.ty));
    if !is_intercepted && let Some(inherited) = inherited {
        // Any function with a fitting signature is bound as the method was.
        let replaceable = |ty| match db.kind(ty) {
            Kind::Function(_) if db.callable_kind(ty) == CallableKind::Function => {
                let signatures = queries::function_signatures(db, ty);
                let selves = signatures.iter().flat_map(|signature| &signature.type_params).filter(|var| var.is_self());
                db.callable(
                    db.substitute_signatures(&signatures, &selves.map(|&var| (var, own)).collect()),
                    CallableKind::Plain,
                )
            }
            _ => inherited.owner.map_or(ty, |owner| db.bind_self_type(ty, owner, own)),
        };
        let is_definitely_bound =
            inherited.symbol.is_definitely_bound || on_metaclass.is_some_and(|found| found.is_definitely_bound);
        let store = Write::Store(Symbol { is_definitely_bound, ..inherited.symbol.map(replaceable) });
        let descriptors = on_metaclass.iter().flat_map(|found| db.union_members(&found.ty));
        return descriptors.filter_map(|&member| write_to_descriptor(db, member, receiver)).chain([store]).collect();
    }
    let writes = writes_to(db, metaclass, name, receiver);
    match writes[..] {
        [Write::Missing] if instance_attribute(db, instance, name, own).is_some() => smallvec![Write::WrongOwner],
        _ => writes,
    }
}

/// The `__delattr__`, deleter or `__delete__` that `del receiver.name` calls, whose `leading` arguments are all.
pub(crate) fn attribute_deletion(db: &Db, receiver: Type, name: &str) -> Option<Write> {
    db.conjuncts(&receiver).iter().find_map(|&part| {
        let instance = db.fallback(db.upper_bound(part));
        // A generated `__delattr__` passes on what it does not refuse.
        let passes_on = |hook: &Symbol| {
            hook.def.is_none()
                && queries::call_with(db, hook.ty, &[db.str_literal(name)]).is_ok_and(|returns| !returns.is_never())
        };
        if let Some(hook) = attribute_hook(db, instance, "__delattr__", receiver).filter(|hook| !passes_on(hook)) {
            return Some(Write::Call { setter: hook.ty, leading: vec![db.str_literal(name)] });
        }
        let member = class_member(db, instance, name)?.symbol.ty;
        let deleter = match db.kind(member) {
            Kind::Property(property) => property.deleter,
            Kind::Instance(_) => Some(descriptor_method(db, member, "__delete__")?.ty),
            _ => return None,
        };
        Some(deleter.map_or(Write::ReadOnly, |setter| Write::Call { setter, leading: vec![receiver] }))
    })
}
