//! What a protocol promises of each member: the type that is read, and the type that may be written.
//!
//! Nothing here asks whether the candidate satisfies the protocol, because that is the question being answered.

use ruff_python_ast::name::Name;

use super::Relation;
use super::interface::{ProtocolMember, Requirement, interface};
use crate::checker::db::{Db, Query};
use crate::checker::queries;
use crate::checker::solve::{InferenceTable, Promotion};
use crate::checker::types::{CallableKind, Instance, Kind, MaterializationKind, Parameter, Signature, Type, TypeVar};

/// What is done with a member.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Access {
    Read,
    Write,
}

/// What reading `member` gives, from a value of type `this` that satisfies `protocol`.
pub(crate) fn promised_read(db: &Db, protocol: Type, member: &ProtocolMember, this: Type) -> Type {
    in_view(db, protocol, Access::Read, |protocol| {
        let written = as_written(db, protocol, member, this);
        match db.kind(written) {
            _ if member.requirement == Requirement::Method => {
                db.callable(promised_calls(db, protocol, written, this), CallableKind::Plain)
            }
            Kind::Property(property) if member.is_def => property.getter.map_or(Type::OBJECT, |getter| {
                promised_calls(db, protocol, getter, this).first().map_or(Type::UNKNOWN, |call| call.returns)
            }),
            _ if member.is_def => queries::descriptor_get(db, written, Some(protocol), protocol),
            _ => written,
        }
    })
}

/// What can be assigned to `member`, if anything can.
pub(crate) fn promised_write(db: &Db, protocol: Type, member: &ProtocolMember, this: Type) -> Option<Type> {
    (member.requirement == Requirement::Writable).then(|| {
        in_view(db, protocol, Access::Write, |protocol| {
            let written = as_written(db, protocol, member, this);
            let value = match db.kind(written) {
                _ if !member.is_def => Some(written),
                Kind::Property(property) => property.setter.and_then(|setter| {
                    Some(promised_calls(db, protocol, setter, this).first()?.positional().first()?.ty)
                }),
                _ => accepted_for(db, protocol, &member.name),
            };
            value.unwrap_or(Type::UNKNOWN)
        })
    })
}

/// What reading `member` from the class of `this` gives. An ordinary method is then unbound.
pub(crate) fn promised_on_class(db: &Db, protocol: Type, member: &ProtocolMember, this: Type) -> Option<Type> {
    if member.is_of_class {
        return Some(promised_read(db, protocol, member, this));
    }
    (member.requirement == Requirement::Method).then(|| {
        let unbound = |signature: &Signature| {
            let name = signature.source.and_then(|def| db.function_node(def)?.parameters.iter().next());
            let name = name.map_or_else(Name::empty, |first| first.name().id.clone());
            let mut signature = signature.clone();
            signature.parameters.insert(0, Parameter { name, implicit: true, ..Parameter::anonymous(this) });
            signature
        };
        let bound = db.unbound_signatures(promised_read(db, protocol, member, this));
        db.callable(bound.iter().map(unbound).collect::<Vec<_>>(), CallableKind::Plain)
    })
}

/// What can be assigned to `name` on a value of type `ty`, with a generic setter taken at its widest.
pub(super) fn accepted_for(db: &Db, ty: Type, name: &str) -> Option<Type> {
    let accepted = queries::writable_type(db, ty, name)?;
    let setters = db.free_type_vars(accepted).into_iter().filter(|&var| !db.mentions(ty, &[var]));
    let widest = |var: TypeVar| if var.is_self() { as_self(db, ty) } else { db.bound_of(var) };
    Some(db.substitute(accepted, &setters.map(|var| (var, widest(var))).collect()))
}

/// Whether a member of `protocol` has a dynamic part.
pub(crate) fn has_gradual_interface(db: &Db, protocol: Type) -> bool {
    static GRADUAL: Query<Type, bool> = Query::new();
    let Some(members) = interface(db, protocol) else { return false };
    let (protocol, _) = split_materialization(db, protocol);
    let is_gradual = |member| {
        let types =
            [Some(promised_read(db, protocol, member, protocol)), promised_write(db, protocol, member, protocol)];
        types.into_iter().flatten().any(|ty| !db.is_fully_static(ty))
    };
    db.query(&GRADUAL, protocol, || false, || members.iter().any(is_gradual))
}

/// Works a type out for the plain protocol, and materializes it as `protocol` is materialized.
fn in_view(db: &Db, protocol: Type, access: Access, plain: impl FnOnce(Type) -> Type) -> Type {
    let (protocol, materialization) = split_materialization(db, protocol);
    let ty = plain(protocol);
    materialization.map_or(ty, |materialization| {
        db.materialize_fully(ty, if access == Access::Write { materialization.flip() } else { materialization })
    })
}

fn split_materialization(db: &Db, ty: Type) -> (Type, Option<MaterializationKind>) {
    match db.kind(ty) {
        Kind::Instance(instance @ Instance { materialization: Some(_), .. }) => {
            (db.instance(instance.class, instance.args.clone()), instance.materialization)
        }
        _ => (ty, None),
    }
}

fn as_written(db: &Db, protocol: Type, member: &ProtocolMember, this: Type) -> Type {
    queries::class_member(db, protocol, &member.name).map_or(Type::UNKNOWN, |found| {
        found.owner.map_or(found.symbol.ty, |owner| db.bind_self_type(found.symbol.ty, owner, as_self(db, this)))
    })
}

/// What `Self` stands for in the members of a value of type `ty`.
fn as_self(db: &Db, ty: Type) -> Type {
    if db.as_literal(ty).is_some() { db.fallback(ty) } else { ty }
}

/// The signatures of `method` once it is bound, without the overloads that are for other arguments of `protocol`.
fn promised_calls(db: &Db, protocol: Type, method: Type, this: Type) -> Vec<Signature> {
    let signatures = db.unbound_signatures(method);
    if !matches!(db.callable_kind(method), CallableKind::Function | CallableKind::ClassMethod) {
        return signatures.to_vec();
    }
    let bind = |signature: &Signature| {
        let Some(receiver) = signature.positional().first() else { return Some(signature.clone()) };
        let receiver = match db.kind(receiver.ty) {
            Kind::SubclassOf(instance) => *instance,
            _ => receiver.ty,
        };
        let is_receiver = |var: &&TypeVar| var.is_self() || db.as_type_var(receiver) == Some(**var);
        let known = signature.type_params.iter().filter(is_receiver).map(|&var| (var, as_self(db, this)));
        let mut signature = db.substitute_signature(signature, &known.collect());
        signature.parameters.remove(0);
        if db.class_of(receiver).is_none_or(|class| db.upcast(protocol, class).is_none()) {
            return Some(signature);
        }
        let mut table = InferenceTable::new(&signature.type_params);
        Relation::inferring(db, &mut table)
            .by_inheritance()
            .holds(protocol, receiver)
            .then(|| db.substitute_signature(&signature, &table.solve(db, Promotion::None).solved(db)))
    };
    signatures.iter().filter_map(bind).collect()
}
