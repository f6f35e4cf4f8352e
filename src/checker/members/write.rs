//! What assigning to an attribute, or deleting it, would do.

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

/// All that an assignment may do. There are several where the class's member is a union of descriptors.
type Writes = SmallVec<[Write; 1]>;

impl Db {
    /// The first of [`Db::attribute_writes`].
    pub(crate) fn attribute_write(&self, receiver: Type, name: &str) -> Write {
        self.attribute_writes(receiver, name).into_iter().next().unwrap_or(Write::Missing)
    }

    /// `receiver` is no union.
    pub(crate) fn attribute_writes(&self, receiver: Type, name: &str) -> Writes {
        self.writes_to(receiver, name, receiver)
    }

    fn writes_to(&self, ty: Type, name: &str, receiver: Type) -> Writes {
        if let Some(write) = self.form_write(ty, name).or_else(|| self.protocol_write(ty, name)) {
            return smallvec![write];
        }
        let write = match self.kind(ty) {
            Kind::Dynamic(_) | Kind::Never => Write::Store(Symbol::inferred(Type::UNKNOWN)),
            Kind::Intersection { positive, .. } => return self.writes_to_intersection(positive, name, receiver),
            Kind::TypeVar(_) => {
                let bound = self.upper_bound(ty);
                let cases = self.union_members(&bound);
                return cases
                    .iter()
                    .flat_map(|&case| self.writes_to(case, name, if cases.len() > 1 { case } else { receiver }))
                    .collect();
            }
            Kind::Module { .. } | Kind::Structure(_) => self.member(ty, name).map_or(Write::Missing, Write::Store),
            Kind::Class(_) | Kind::GenericAlias(_) | Kind::SubclassOf(_) => {
                return self.writes_to_class(ty, name, receiver);
            }
            _ => match self.fallback(ty) {
                instance if self.known_instance_of(instance) == Some(KnownClass::Super) => Write::ReadOnly,
                instance if self.class_of(instance).is_some() => {
                    return self.writes_to_instance(instance, name, receiver);
                }
                _ => self.member(ty, name).map_or(Write::Missing, Write::Store),
            },
        };
        smallvec![write]
    }

    /// One part that has the attribute is enough, but `Final` in any of them holds.
    fn writes_to_intersection(&self, parts: &[Type], name: &str, receiver: Type) -> Writes {
        let parts = if parts.is_empty() { &[Type::OBJECT] } else { parts };
        let rank = |writes: &Writes| match writes.first() {
            Some(Write::Store(symbol)) if symbol.qualifiers.contains(Qualifiers::FINAL) => 0,
            Some(Write::Store(symbol)) if symbol.ty.is_dynamic() => 1,
            Some(Write::Missing) | None => 3,
            Some(_) => 2,
        };
        parts.iter().map(|&part| self.writes_to(part, name, receiver)).min_by_key(rank).unwrap_or_default()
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
                    Some(Kind::Callable(callable)) => {
                        let takes_leading = |signature: &&Signature| {
                            signature.positional().iter().zip(&leading).all(|(parameter, &argument)| {
                                self.mentions(parameter.ty, &signature.type_params)
                                    || self.is_assignable(argument, parameter.ty)
                            })
                        };
                        let mut candidates = callable.signatures.iter().filter(takes_leading).peekable();
                        candidates.peek()?;
                        Some(self.union(candidates.map(value)))
                    }
                    _ => Some(Type::UNKNOWN),
                }
            }
            Write::ReadOnly | Write::WrongOwner | Write::Missing => None,
        }
    }

    fn writes_to_instance(&self, instance: Type, name: &str, receiver: Type) -> Writes {
        let hook = self.attribute_hook(instance, "__setattr__", receiver);
        if hook.is_some_and(|hook| self.forbids(hook.ty, name)) {
            return smallvec![Write::ReadOnly];
        }
        let mut inherited = self.class_member(instance, name);
        let mut writes = Writes::new();
        if let Some(found) = &mut inherited {
            found.symbol.ty = self.filter_union(self.resolve(found.symbol.ty), |member| {
                self.write_to_descriptor(member, receiver).map(|write| writes.push(write)).is_none()
            });
            if !writes.is_empty() && found.symbol.ty.is_never() {
                if !found.symbol.is_certain {
                    writes.push(Write::Store(
                        self.instance_attribute(instance, name, receiver)
                            .unwrap_or(found.symbol.map(|_| Type::UNKNOWN)),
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
            || inherited.is_some_and(|found| found.symbol.ty.is_dynamic() && self.has_class_value(found.symbol))
            || self.class_of(instance).is_none_or(|class| self.has_room_for(class, name));
        let stored = has_room.then(|| self.stored_attribute(instance, name, inherited, receiver)).flatten();
        let by_hook = || Some(Write::Call { setter: hook?.ty, leading: vec![self.str_literal(name)] });
        writes.push(stored.map(Write::Store).or_else(by_hook).unwrap_or(Write::Missing));
        // A generated `__setattr__` passes every assignment on to the next one in the MRO.
        writes.extend(by_hook().filter(|_| stored.is_some() && hook.is_some_and(|hook| hook.def.is_none())));
        writes
    }

    /// Whether the bound `__setattr__` only ever raises for `name`.
    fn forbids(&self, hook: Type, name: &str) -> bool {
        let raises =
            |&hook: &Type| self.call_with(hook, &[self.str_literal(name), Type::UNKNOWN]).is_ok_and(Type::is_never);
        self.union_members(&hook).iter().any(raises)
    }

    /// What an instance may keep under `name`, given the member of its class that this would hide.
    fn stored_attribute(
        &self,
        instance: Type,
        name: &str,
        inherited: Option<super::Inherited>,
        receiver: Type,
    ) -> Option<Symbol> {
        let own = self.instance_attribute(instance, name, receiver);
        let Some(inherited) = inherited.filter(|_| !own.is_some_and(|own| own.is_declared)) else {
            return own
                .filter(|own| own.is_certain)
                .map(|own| self.widen_class_objects(own))
                .or_else(|| self.implied_attribute(instance, name, receiver));
        };
        let read = self.read_through(inherited, Some(receiver), receiver);
        let hidden = self.map_union(read.ty, |ty| match self.kind(ty) {
            Kind::BoundMethod { .. } | Kind::Function(_) => self.as_callable(ty).unwrap_or(ty),
            _ => ty,
        });
        let descriptor = self.filter_union(inherited.symbol.ty, |ty| {
            matches!(self.kind(ty), Kind::Instance(_)) && self.descriptor_method(ty, "__get__").is_some()
        });
        let widened = self.widen_class_objects(read.map(|_| hidden)).ty;
        Some(Symbol {
            ty: self.union([widened, descriptor]),
            is_certain: read.is_certain || own.is_some_and(|own| own.is_certain),
            ..read
        })
    }

    fn write_to_descriptor(&self, member: Type, receiver: Type) -> Option<Write> {
        let setter = match self.kind(member) {
            Kind::Property(property) => property.setter,
            Kind::Instance(_) | Kind::Class(_) => Some(self.descriptor_method(member, "__set__")?.ty),
            Kind::Intersection { positive, .. } => {
                return positive.iter().find_map(|&part| self.write_to_descriptor(part, receiver));
            }
            _ => return None,
        };
        Some(setter.map_or(Write::ReadOnly, |setter| Write::Call { setter, leading: vec![receiver] }))
    }

    fn writes_to_class(&self, class_object: Type, name: &str, receiver: Type) -> Writes {
        let metaclass = self.fallback(class_object);
        let own = self.instance_of_class_object(class_object).unwrap_or(Type::UNKNOWN);
        let instance = self.upper_bound(own);
        let Some(class) = self.class_of(instance) else {
            return smallvec![Write::Store(Symbol::inferred(Type::UNKNOWN))];
        };
        let inherited = self.class_member(instance, name);
        if let Some(slot) = self.slot_descriptor(class, name, inherited) {
            return smallvec![Write::Store(slot)];
        }
        if self.attribute_hook(metaclass, "__setattr__", receiver).is_some_and(|hook| self.forbids(hook.ty, name)) {
            return smallvec![Write::ReadOnly];
        }
        let on_metaclass = self.class_member(metaclass, name).map(|found| found.symbol);
        let is_intercepted = on_metaclass.is_some_and(|found| found.is_certain && self.is_data_descriptor(found.ty));
        if let Some(inherited) = inherited.filter(|_| !is_intercepted) {
            // Any function with a fitting signature is bound as the method was.
            let replaceable = |ty| match self.kind(ty) {
                Kind::Function(_) if self.function_flavor(ty) == Flavor::Function => {
                    let signatures = self.function_signatures(ty);
                    let selves =
                        signatures.iter().flat_map(|signature| &signature.type_params).filter(|var| var.is_self());
                    self.callable(
                        self.substitute_signatures(&signatures, &selves.map(|&var| (var, own)).collect()),
                        Flavor::Plain,
                    )
                }
                _ => inherited.owner.map_or(ty, |owner| self.bind_self_type(ty, owner, own)),
            };
            let is_certain = inherited.symbol.is_certain || on_metaclass.is_some_and(|found| found.is_certain);
            let store = Write::Store(Symbol { is_certain, ..inherited.symbol.map(replaceable) });
            let descriptors = on_metaclass.iter().flat_map(|found| self.union_members(&found.ty));
            return descriptors
                .filter_map(|&member| self.write_to_descriptor(member, receiver))
                .chain([store])
                .collect();
        }
        let writes = self.writes_to(metaclass, name, receiver);
        match writes[..] {
            [Write::Missing] if self.instance_attribute(instance, name, own).is_some() => smallvec![Write::WrongOwner],
            _ => writes,
        }
    }

    /// The `__delattr__`, deleter or `__delete__` that `del receiver.name` calls, whose `leading` arguments are all.
    pub(crate) fn attribute_deletion(&self, receiver: Type, name: &str) -> Option<Write> {
        self.conjuncts(&receiver).iter().find_map(|&part| {
            let instance = self.fallback(self.upper_bound(part));
            // A generated `__delattr__` passes on what it does not refuse.
            let passes_on = |hook: &Symbol| {
                hook.def.is_none()
                    && self.call_with(hook.ty, &[self.str_literal(name)]).is_ok_and(|returns| !returns.is_never())
            };
            if let Some(hook) = self.attribute_hook(instance, "__delattr__", receiver).filter(|hook| !passes_on(hook)) {
                return Some(Write::Call { setter: hook.ty, leading: vec![self.str_literal(name)] });
            }
            let member = self.class_member(instance, name)?.symbol.ty;
            let deleter = match self.kind(member) {
                Kind::Property(property) => property.deleter,
                Kind::Instance(_) => Some(self.descriptor_method(member, "__delete__")?.ty),
                _ => return None,
            };
            Some(deleter.map_or(Write::ReadOnly, |setter| Write::Call { setter, leading: vec![receiver] }))
        })
    }
}
