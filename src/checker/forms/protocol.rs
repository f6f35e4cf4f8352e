//! Protocol classes and the members that they ask for.

mod checks;
mod introspect;
mod promise;

use crate::checker::prelude::*;

/// Names in a protocol's body that describe the class itself.
const NOT_MEMBERS: &[&str] = &[
    "__slots__",
    "__doc__",
    "__module__",
    "__qualname__",
    "__dict__",
    "__weakref__",
    "__annotations__",
    "__annotate__",
    "__init__",
    "__new__",
    "__init_subclass__",
    "__class_getitem__",
    "__subclasshook__",
    "__abstractmethods__",
    "__match_args__",
    "__parameters__",
    "__type_params__",
    "__orig_bases__",
    "__orig_class__",
    "__protocol_attrs__",
    "_is_protocol",
    "_is_runtime_protocol",
];

#[derive(PartialEq)]
pub(crate) struct ProtocolMember {
    pub(crate) name: Name,
    pub(crate) requirement: Requirement,
    /// It is a `ClassVar`, a class method or a static method, so the class must have it just as an instance does.
    pub(crate) is_of_class: bool,
    /// It is written as a `def`, so a descriptor takes effect.
    is_def: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Requirement {
    Method,
    Readable,
    Writable,
}

fn can_be_member(name: &str) -> bool {
    !NOT_MEMBERS.contains(&name) && !name.starts_with("_abc_")
}

impl Db {
    pub(crate) fn is_protocol(&self, class: ClassId) -> bool {
        self.bases(class).iter().any(|&base| self.is_protocol_base(base))
    }

    pub(crate) fn is_protocol_instance(&self, ty: Type) -> bool {
        matches!(self.kind(ty), Kind::Instance(instance) if self.is_protocol(instance.class))
    }

    /// The members that `ty` asks for, if it is a protocol.
    pub(crate) fn interface(&self, ty: Type) -> Option<Rc<[ProtocolMember]>> {
        match self.kind(ty) {
            Kind::Instance(instance) if self.is_protocol(instance.class) => Some(self.protocol_members(instance.class)),
            _ => None,
        }
    }

    pub(crate) fn protocol_members(&self, protocol: ClassId) -> Rc<[ProtocolMember]> {
        static MEMBERS: Query<ClassId, Rc<[ProtocolMember]>> = Query::new();
        self.query(&MEMBERS, protocol, Rc::default, || {
            let mut members: Vec<ProtocolMember> = Vec::new();
            for class in self.mro(protocol).classes(self).filter(|&class| self.is_protocol(class)) {
                for name in self.own_names(class).into_iter().filter(|name| can_be_member(name)) {
                    if members.iter().all(|member| member.name != name)
                        && let Some(symbol) = self.body_symbol(class, &name)
                    {
                        members.push(self.protocol_member(name, symbol));
                    }
                }
            }
            members.into()
        })
    }

    fn protocol_member(&self, name: Name, symbol: Symbol) -> ProtocolMember {
        let is_def = symbol.def.is_some_and(|def| self.function_node(def).is_some());
        let is_settable = |&part: &Type| match self.kind(part) {
            Kind::Property(property) => property.setter.is_some(),
            _ => self.descriptor_method(part, "__set__").is_some(),
        };
        let requirement = match self.kind(symbol.ty) {
            Kind::Function(_) if is_def || !symbol.is_declared => Requirement::Method,
            Kind::Callable(_) if is_def => Requirement::Method,
            _ if is_def && !self.union_members(&symbol.ty).iter().all(is_settable) => Requirement::Readable,
            _ if symbol.qualifiers.contains(Qualifiers::FINAL) => Requirement::Readable,
            _ => Requirement::Writable,
        };
        let is_of_class = match requirement {
            Requirement::Method => {
                matches!(self.function_flavor(symbol.ty), Flavor::ClassMethod | Flavor::StaticMethod)
            }
            _ => symbol.qualifiers.contains(Qualifiers::CLASS_VAR),
        };
        ProtocolMember { name, requirement, is_of_class, is_def }
    }

    /// Whether the value `base` is `Protocol`, subscripted or not.
    pub(crate) fn is_protocol_base(&self, base: Type) -> bool {
        matches!(self.kind(base), Kind::Form(form) | Kind::Special(Special::Base { form, .. }) if *form == SpecialForm::Protocol)
    }
}
