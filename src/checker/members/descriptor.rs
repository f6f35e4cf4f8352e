//! The descriptor protocol: what reading a class's member turns it into.

use crate::checker::prelude::*;

impl Db {
    /// The result of reading `member` through `instance`, or through the class object `receiver` if there is none.
    pub(crate) fn descriptor_get(&self, member: Type, instance: Option<Type>, receiver: Type) -> Type {
        let class_object = || instance.map_or(receiver, |instance| self.type_of_value(instance));
        let bind = |flavor| match (flavor, instance) {
            (Flavor::Function, Some(instance)) => Some(instance),
            (Flavor::ClassMethod, _) => Some(class_object()),
            _ => None,
        };
        match self.kind(member) {
            Kind::Function(_) => bind(self.function_flavor(member))
                .map_or(member, |receiver| self.intern(Kind::BoundMethod { function: member, receiver })),
            Kind::Callable(callable) => bind(callable.flavor)
                .map_or(member, |receiver| self.callable(self.bound_signatures(member, receiver), Flavor::Plain)),
            Kind::Property(property) => match (instance, property.getter) {
                (Some(instance), Some(getter)) => self.call_with(getter, &[instance]).unwrap_or_else(|returns| returns),
                (Some(_), None) => Type::ERROR,
                (None, _) => member,
            },
            Kind::Union(_) | Kind::Intersection { .. } => {
                self.map_children(member, &mut |part, _| self.descriptor_get(part, instance, receiver))
            }
            Kind::Alias { .. } => self.descriptor_get(self.resolve(member), instance, receiver),
            Kind::Instance(_) | Kind::Class(_) | Kind::Special(Special::Tagged { .. }) => {
                let Some(get) = self.descriptor_method(member, "__get__") else { return member };
                let result = self
                    .call_with(get.ty, &[instance.unwrap_or(Type::NONE), class_object()])
                    .unwrap_or_else(|returns| returns);
                if get.is_certain { result } else { self.union([result, member]) }
            }
            _ => member,
        }
    }

    /// `__get__`, `__set__` or `__delete__` of `member`. A dynamic base does not make a descriptor.
    pub(crate) fn descriptor_method(&self, member: Type, name: &str) -> Option<Symbol> {
        self.class_member(self.fallback(member), name)?.owner?;
        self.dunder(member, name)
    }

    /// Whether `member` takes precedence over an instance's own attribute.
    pub(crate) fn is_data_descriptor(&self, member: Type) -> bool {
        match self.kind(member) {
            Kind::Property(_) => true,
            Kind::Union(members) => members.iter().all(|&member| self.is_data_descriptor(member)),
            Kind::Instance(_) => {
                ["__set__", "__delete__"].into_iter().any(|name| self.descriptor_method(member, name).is_some())
            }
            _ => false,
        }
    }
}
