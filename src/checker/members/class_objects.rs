//! Reading an attribute of a class object, or of what `super()` returns.

use super::lookup::Reach;
use crate::checker::prelude::*;

impl Db {
    pub(super) fn member_of_class_object(&self, ty: Type, name: &str, receiver: Type, reach: Reach) -> Option<Symbol> {
        let of_class = |instance| self.member_of_class(instance, name, receiver, reach);
        match *self.kind(ty) {
            Kind::Class(class) => {
                self.generic_constructor(class, name).or_else(|| of_class(self.default_instance(class)))
            }
            Kind::GenericAlias(instance) => Symbol::or_else(self, of_class(instance), || {
                self.defined_member(self.known_instance(KnownClass::GenericAlias), name)
            }),
            Kind::SubclassOf(inner) if inner.is_dynamic() => Some(self.member_of_unknown_class(inner, name)),
            Kind::SubclassOf(Type::OBJECT) => self.member_of_instance(self.fallback(ty), name, receiver, reach),
            Kind::SubclassOf(inner) => {
                self.member_of_protocol_class(inner, name).unwrap_or_else(|| match self.upper_bound(inner) {
                    bound if self.class_of(bound).is_some() => of_class(bound),
                    bound => self.member(self.subclass_of(bound), name),
                })
            }
            _ => None,
        }
    }

    /// `name` on the class object `receiver`, whose instances have the type `instance`.
    fn member_of_class(&self, instance: Type, name: &str, receiver: Type, reach: Reach) -> Option<Symbol> {
        let class = self.class_of(instance);
        let metaclass = class.map_or(Type::UNKNOWN, |class| self.metaclass(class));
        let on_metaclass = || self.member_of_instance(metaclass, name, receiver, Reach::Defined);
        let descriptor = self
            .class_member(metaclass, name)
            .map(|found| found.symbol)
            .filter(|found| self.is_data_descriptor(found.ty));
        let inherited = self.class_member(instance, name);
        let stored = || self.stored_by_metaclass(class?, name).filter(|stored| stored.is_declared);
        let found = match inherited {
            _ if descriptor.is_some_and(|descriptor| descriptor.is_certain) => on_metaclass(),
            _ if let Some(slot) = class.and_then(|class| self.slot_descriptor(class, name, inherited)) => Some(slot),
            Some(found)
                if !(found.symbol.is_declared && found.owner == class)
                    && self.has_class_value(found.symbol)
                    && let Some(stored) = stored() =>
            {
                Some(stored)
            }
            Some(inherited) => {
                let own = self.read_through(inherited, None, receiver);
                let other = (!own.is_certain || descriptor.is_some()).then(on_metaclass).flatten();
                Some(other.map_or(own, |other| Symbol {
                    is_certain: own.is_certain || other.is_certain,
                    ..other.joined(self, own)
                }))
            }
            None => on_metaclass(),
        };
        self.with_hooks(found, metaclass, name, receiver, reach)
    }

    /// Of a class about which nothing is known, only what `type` lets no class override can be told.
    fn member_of_unknown_class(&self, dynamic: Type, name: &str) -> Symbol {
        let metaclass = self.known_instance(KnownClass::Type);
        let is_fixed = self.class_member(metaclass, name).is_some_and(|found| self.is_data_descriptor(found.symbol.ty));
        let fixed = self.member(metaclass, name).filter(|_| is_fixed);
        fixed.unwrap_or(Symbol::inferred(dynamic))
    }

    /// `__init__` or `__new__` of a generic class without arguments, which each call solves for.
    fn generic_constructor(&self, class: ClassId, name: &str) -> Option<Symbol> {
        matches!(name, "__init__" | "__new__").then_some(())?;
        let params = self.class_type_params(class);
        let method = self.class_member(self.identity_instance(class), name)?.symbol;
        let flavor = Some(self.function_flavor(method.ty)).filter(|&flavor| flavor != Flavor::Plain)?;
        let mut signatures = self.unbound_signatures(method.ty).to_vec();
        signatures.iter().flat_map(Signature::types).find(|&ty| self.mentions(ty, &params))?;
        signatures.iter_mut().for_each(|signature| signature.type_params.extend(params.iter()));
        Some(method.map(|_| self.callable(signatures, flavor)))
    }

    pub(super) fn member_of_super(&self, pivot: Type, owner: Type, name: &str) -> Option<Symbol> {
        let Some(pivot) = self.class_of_class_object(pivot) else { return Some(Symbol::inferred(pivot)) };
        let as_class = self.instance_of_class_object(owner).filter(|&instance| {
            self.class_of(self.upper_bound(instance)).is_some_and(|class| self.is_subclass(class, pivot))
        });
        let instance = self.fallback(self.upper_bound(as_class.unwrap_or(owner)));
        let Some(class) = self.class_of(instance) else {
            return Some(Symbol::inferred(if instance.is_dynamic() { instance } else { Type::UNKNOWN }));
        };
        let position = self.mro(class).entries.iter().position(|&entry| self.class_of(entry) == Some(pivot));
        let Some(position) = position else { return Some(Symbol::inferred(Type::UNKNOWN)) };
        match self.class_member_from(instance, position + 1, name) {
            Some(inherited) => Some(self.read_through(inherited, as_class.is_none().then_some(owner), owner)),
            None => self.member(self.known_instance(KnownClass::Super), name),
        }
    }
}
