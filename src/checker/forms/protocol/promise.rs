//! What a protocol promises of each member: the type that is read, and the type that may be written.
//!
//! Nothing here asks whether the candidate satisfies the protocol, because that is the question being answered.

use super::{ProtocolMember, Requirement};
use crate::checker::call::Constraints;
use crate::checker::members::Write;
use crate::checker::prelude::*;
use crate::checker::relate::Relation;
use crate::checker::types::{Extreme, Instance};

impl Db {
    /// What reading `member` gives, from a value of type `this` that satisfies `protocol`.
    pub(crate) fn promised_read(&self, protocol: Type, member: &ProtocolMember, this: Type) -> Type {
        self.in_view(protocol, false, |protocol| {
            let written = self.as_written(protocol, member, this);
            match self.kind(written) {
                _ if member.requirement == Requirement::Method => {
                    self.callable(self.promised_calls(protocol, written, this), Flavor::Plain)
                }
                Kind::Property(property) if member.is_def => property.getter.map_or(Type::OBJECT, |getter| {
                    self.promised_calls(protocol, getter, this).first().map_or(Type::UNKNOWN, |call| call.returns)
                }),
                _ if member.is_def => self.descriptor_get(written, Some(protocol), protocol),
                _ => written,
            }
        })
    }

    /// What can be assigned to `member`, if anything can.
    pub(crate) fn promised_write(&self, protocol: Type, member: &ProtocolMember, this: Type) -> Option<Type> {
        (member.requirement == Requirement::Writable).then(|| {
            self.in_view(protocol, true, |protocol| {
                let written = self.as_written(protocol, member, this);
                let value = match self.kind(written) {
                    _ if !member.is_def => Some(written),
                    Kind::Property(property) => property.setter.and_then(|setter| {
                        Some(self.promised_calls(protocol, setter, this).first()?.positional().first()?.ty)
                    }),
                    _ => self.accepted_for(protocol, &member.name),
                };
                value.unwrap_or(Type::UNKNOWN)
            })
        })
    }

    /// What reading `member` from the class of `this` gives. An ordinary method is then unbound.
    pub(crate) fn promised_on_class(&self, protocol: Type, member: &ProtocolMember, this: Type) -> Option<Type> {
        if member.is_of_class {
            return Some(self.promised_read(protocol, member, this));
        }
        (member.requirement == Requirement::Method).then(|| {
            let unbound = |signature: &Signature| {
                let name = signature.source.and_then(|def| self.function_node(def)?.parameters.iter().next());
                let name = name.map_or_else(Name::empty, |first| first.name().id.clone());
                let mut signature = signature.clone();
                signature.parameters.insert(0, Parameter { name, implicit: true, ..Parameter::anonymous(this) });
                signature
            };
            let bound = self.unbound_signatures(self.promised_read(protocol, member, this));
            self.callable(bound.iter().map(unbound).collect::<Vec<_>>(), Flavor::Plain)
        })
    }

    /// `name` on a value of type `type[protocol]`, which may be any class that satisfies the protocol. The outer
    /// `None` means that the ordinary rules apply.
    pub(crate) fn member_of_protocol_class(&self, protocol: Type, name: &str) -> Option<Option<Symbol>> {
        let members = self.interface(protocol)?;
        let member = members.iter().find(|member| member.name == name)?;
        match self.promised_on_class(protocol, member, protocol) {
            Some(ty) => Some(Some(Symbol::declared(ty))),
            None => Some(self.defined_member(self.known_instance(KnownClass::Type), name)),
        }
    }

    /// What assigning to `name` does, where `ty` is a `type[…]` of a protocol or a materialized protocol.
    pub(crate) fn protocol_write(&self, ty: Type, name: &str) -> Option<Write> {
        let (protocol, is_class) = match self.kind(ty) {
            Kind::SubclassOf(instance) => (*instance, true),
            _ => (self.extreme_of(ty).map(|_| ty)?, false),
        };
        let members = self.interface(protocol)?;
        let member =
            members.iter().find(|member| member.name == name && member.requirement == Requirement::Writable)?;
        match (member.is_of_class, is_class) {
            (false, true) => Some(Write::ReadOnly),
            (true, false) => None,
            _ => Some(Write::Store(Symbol::declared(self.promised_write(protocol, member, protocol)?))),
        }
    }

    /// What can be assigned to `name` on a value of type `ty`, with a generic setter taken at its widest.
    pub(crate) fn accepted_for(&self, ty: Type, name: &str) -> Option<Type> {
        let accepted = self.writable_type(ty, name)?;
        let setters = self.free_type_vars(accepted).into_iter().filter(|&var| !self.mentions(ty, &[var]));
        let widest = |var: TypeVar| if var.is_self() { self.as_self(ty) } else { self.bound_of(var) };
        Some(self.substitute(accepted, &setters.map(|var| (var, widest(var))).collect()))
    }

    /// Whether a member of `protocol` has a dynamic part.
    pub(crate) fn has_gradual_interface(&self, protocol: Type) -> bool {
        static GRADUAL: Query<Type, bool> = Query::new();
        let Some(members) = self.interface(protocol) else { return false };
        let (protocol, _) = self.split_extreme(protocol);
        let is_gradual = |member| {
            let types =
                [Some(self.promised_read(protocol, member, protocol)), self.promised_write(protocol, member, protocol)];
            types.into_iter().flatten().any(|ty| !self.is_fully_static(ty))
        };
        self.query(&GRADUAL, protocol, || false, || members.iter().any(is_gradual))
    }

    /// Works a type out for the plain protocol, and materializes it as `protocol` is materialized.
    fn in_view(&self, protocol: Type, is_write: bool, plain: impl FnOnce(Type) -> Type) -> Type {
        let (protocol, extreme) = self.split_extreme(protocol);
        let ty = plain(protocol);
        extreme.map_or(ty, |extreme| self.materialize_fully(ty, if is_write { extreme.flip() } else { extreme }))
    }

    fn split_extreme(&self, ty: Type) -> (Type, Option<Extreme>) {
        match self.kind(ty) {
            Kind::Instance(instance @ Instance { extreme: Some(_), .. }) => {
                (self.instance(instance.class, instance.args.clone()), instance.extreme)
            }
            _ => (ty, None),
        }
    }

    fn as_written(&self, protocol: Type, member: &ProtocolMember, this: Type) -> Type {
        self.class_member(protocol, &member.name).map_or(Type::UNKNOWN, |found| {
            found.owner.map_or(found.symbol.ty, |owner| self.bind_self_type(found.symbol.ty, owner, self.as_self(this)))
        })
    }

    /// What `Self` stands for in the members of a value of type `ty`.
    fn as_self(&self, ty: Type) -> Type {
        if self.as_literal(ty).is_some() { self.fallback(ty) } else { ty }
    }

    /// The signatures of `method` once it is bound, without the overloads that are for other arguments of `protocol`.
    fn promised_calls(&self, protocol: Type, method: Type, this: Type) -> Vec<Signature> {
        let signatures = self.unbound_signatures(method);
        if !matches!(self.function_flavor(method), Flavor::Function | Flavor::ClassMethod) {
            return signatures.to_vec();
        }
        let bind = |signature: &Signature| {
            let Some(receiver) = signature.positional().first() else { return Some(signature.clone()) };
            let receiver = match self.kind(receiver.ty) {
                Kind::SubclassOf(instance) => *instance,
                _ => receiver.ty,
            };
            let is_receiver = |var: &&TypeVar| var.is_self() || self.as_type_var(receiver) == Some(**var);
            let known = signature.type_params.iter().filter(is_receiver).map(|&var| (var, self.as_self(this)));
            let mut signature = self.substitute_signature(signature, &known.collect());
            signature.parameters.remove(0);
            if self.class_of(receiver).is_none_or(|class| self.upcast(protocol, class).is_none()) {
                return Some(signature);
            }
            let mut constraints = Constraints::new(&signature.type_params);
            Relation::inferring(self, &mut constraints)
                .by_inheritance()
                .holds(protocol, receiver)
                .then(|| self.substitute_signature(&signature, &constraints.solved(self)))
        };
        signatures.iter().filter_map(bind).collect()
    }
}
