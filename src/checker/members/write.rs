//! What assigning to an attribute would do.

use crate::checker::prelude::*;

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

impl Db {
    /// `receiver` is no union.
    pub(crate) fn attribute_write(&self, receiver: Type, name: &str) -> Write {
        if let Some(write) = self.form_write(receiver, name) {
            return write;
        }
        match self.kind(receiver) {
            Kind::Dynamic(_) | Kind::Never => Write::Store(Symbol::inferred(Type::UNKNOWN)),
            Kind::Intersection { positive, .. } => {
                let mut writes = positive.iter().map(|&part| self.attribute_write(part, name));
                writes.find(|write| !matches!(write, Write::Missing)).unwrap_or(Write::Missing)
            }
            Kind::Module { .. } | Kind::Structure(_) => {
                self.member(receiver, name).map_or(Write::Missing, Write::Store)
            }
            Kind::Class(_) | Kind::GenericAlias(_) | Kind::SubclassOf(_) => self.write_to_class(receiver, name),
            _ => match self.fallback(self.upper_bound(receiver)) {
                instance if self.class_of(instance).is_some() => self.write_to_instance(instance, name, receiver),
                _ => self.member(receiver, name).map_or(Write::Missing, Write::Store),
            },
        }
    }

    /// The type of what may be assigned to `receiver.name`, if anything may.
    pub(crate) fn writable_type(&self, receiver: Type, name: &str) -> Option<Type> {
        match self.attribute_write(receiver, name) {
            Write::Store(symbol) => (!symbol.qualifiers.contains(Qualifiers::FINAL)).then_some(symbol.ty),
            Write::Call { setter, leading } => {
                let value = |signature: &Signature| {
                    signature.positional().get(leading.len()).map_or(Type::UNKNOWN, |parameter| parameter.ty)
                };
                match self.as_callable(setter).map(|callable| self.kind(callable)) {
                    Some(Kind::Callable(callable)) => Some(self.union(callable.signatures.iter().map(value))),
                    _ => Some(Type::UNKNOWN),
                }
            }
            Write::ReadOnly | Write::WrongOwner | Write::Missing => None,
        }
    }

    fn write_to_instance(&self, instance: Type, name: &str, receiver: Type) -> Write {
        let inherited = self.class_member(instance, name);
        if let Some(write) = inherited.and_then(|inherited| self.write_to_descriptor(inherited.symbol.ty, receiver)) {
            return write;
        }
        if inherited.is_some_and(|inherited| inherited.symbol.qualifiers.contains(Qualifiers::CLASS_VAR)) {
            return Write::WrongOwner;
        }
        let own = self.instance_attribute(instance, name, receiver);
        let stored =
            match inherited {
                Some(inherited) if !own.is_some_and(|own| own.is_declared) => {
                    Some(self.read_through(inherited, Some(receiver), receiver).map(|ty| match self.kind(ty) {
                        Kind::BoundMethod { .. } => self.as_callable(ty).unwrap_or(ty),
                        _ => self.union(
                            [ty].into_iter().chain(own.map(|own| own.ty).filter(|_| inherited.symbol.is_declared)),
                        ),
                    }))
                }
                _ => own,
            };
        stored.map(Write::Store).or_else(|| self.write_by_setattr(instance, name, receiver)).unwrap_or(Write::Missing)
    }

    fn write_to_descriptor(&self, member: Type, receiver: Type) -> Option<Write> {
        let setter = match self.kind(member) {
            Kind::Property(property) => property.setter,
            Kind::Instance(_) => Some(self.descriptor_method(member, "__set__")?.ty),
            _ => return None,
        };
        Some(setter.map_or(Write::ReadOnly, |setter| Write::Call { setter, leading: vec![receiver] }))
    }

    fn write_by_setattr(&self, instance: Type, name: &str, receiver: Type) -> Option<Write> {
        let inherited = self.class_member(instance, "__setattr__")?;
        let setter = (!self.is_known(inherited.owner?, KnownClass::Object))
            .then(|| self.read_through(inherited, Some(receiver), receiver))?;
        Some(Write::Call { setter: setter.ty, leading: vec![self.str_literal(name)] })
    }

    fn write_to_class(&self, receiver: Type, name: &str) -> Write {
        let metaclass = self.fallback(receiver);
        let own = self.instance_of_class_object(receiver).unwrap_or(Type::UNKNOWN);
        let instance = self.upper_bound(own);
        if self.class_of(instance).is_none() {
            return Write::Store(Symbol::inferred(Type::UNKNOWN));
        }
        if let Some(write) =
            self.class_member(metaclass, name).and_then(|found| self.write_to_descriptor(found.symbol.ty, receiver))
        {
            return write;
        }
        if let Some(inherited) = self.class_member(instance, name) {
            return Write::Store(
                inherited.symbol.map(|ty| inherited.owner.map_or(ty, |owner| self.bind_self_type(ty, owner, own))),
            );
        }
        match self.attribute_write(metaclass, name) {
            Write::Missing if self.instance_attribute(instance, name, own).is_some() => Write::WrongOwner,
            write => write,
        }
    }
}
