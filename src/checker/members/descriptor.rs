//! The descriptor protocol: what reading a class's member turns it into.

use crate::checker::prelude::*;

impl Db {
    /// The result of reading `member` through `instance`, or through the class object `receiver` if there is none.
    pub(crate) fn descriptor_get(&self, member: Type, instance: Option<Type>, receiver: Type) -> Type {
        self.try_descriptor_get(member, instance, receiver).unwrap_or_else(|guess| guess)
    }

    /// Like [`Db::descriptor_get`]. If a `__get__` or a getter refuses the call, the error is a best guess.
    pub(super) fn try_descriptor_get(
        &self,
        member: Type,
        instance: Option<Type>,
        receiver: Type,
    ) -> Result<Type, Type> {
        let class_object = || instance.map_or(receiver, |instance| self.type_of_value(instance));
        let bind = |flavor| match (flavor, instance) {
            (Flavor::Function, Some(instance)) => Some(instance),
            (Flavor::ClassMethod, _) => Some(class_object()),
            _ => None,
        };
        Ok(match self.kind(member) {
            Kind::Function(_) => bind(self.function_flavor(member))
                .map_or(member, |receiver| self.intern(Kind::BoundMethod { function: member, receiver })),
            Kind::Callable(callable) => bind(callable.flavor)
                .map_or(member, |receiver| self.callable(self.bound_signatures(member, receiver), Flavor::Plain)),
            Kind::Property(property) => match instance {
                Some(instance) => self.call_with(property.getter.ok_or(Type::NEVER)?, &[instance])?,
                None => member,
            },
            Kind::Union(_) | Kind::Intersection { .. } => {
                let mut is_refused = false;
                let result = self.map_children(member, &mut |part, _| {
                    self.try_descriptor_get(part, instance, receiver)
                        .inspect_err(|_| is_refused = true)
                        .unwrap_or_else(|guess| guess)
                });
                return if is_refused { Err(result) } else { Ok(result) };
            }
            Kind::Alias { .. } => self.try_descriptor_get(self.resolve(member), instance, receiver)?,
            // The stub says `Any` for the result of a getter that is not known.
            Kind::Instance(property) if instance.is_some() && self.is_plain_property(property.class) => Type::UNKNOWN,
            Kind::Instance(_) | Kind::Class(_) | Kind::Special(Special::Tagged { .. }) => {
                let Some(get) = self.descriptor_method(member, "__get__") else { return Ok(member) };
                let or_itself = |result| if get.is_certain { result } else { self.union([result, member]) };
                // Python finds this one method without binding it, and passes the descriptor itself.
                let unbound = self.class_member(self.fallback(member), "__get__").map(|found| found.symbol.ty);
                let unbound = unbound.filter(|&method| matches!(self.kind(method), Kind::Instance(_)));
                let arguments = [member, instance.unwrap_or(Type::NONE), class_object()];
                let result = unbound.map_or_else(
                    || self.call_with(get.ty, &arguments[1..]),
                    |method| self.call_with(method, &arguments),
                );
                return result.map(or_itself).map_err(or_itself);
            }
            // Nothing is known of its metaclass, which may make it a descriptor.
            Kind::SubclassOf(inner) if *inner == Type::ANY => *inner,
            _ => member,
        })
    }

    fn is_plain_property(&self, class: ClassId) -> bool {
        self.defining_class(class, "__get__").is_some_and(|definer| self.is_known(definer, KnownClass::Property))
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
            Kind::Intersection { positive, .. } => positive.iter().any(|&part| self.is_data_descriptor(part)),
            Kind::Instance(_) | Kind::Class(_) => {
                ["__set__", "__delete__"].into_iter().any(|name| self.descriptor_method(member, name).is_some())
            }
            _ => false,
        }
    }
}
