//! Protocol classes and the members that they ask for.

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
    "__init__",
    "__new__",
    "__init_subclass__",
    "__class_getitem__",
    "__subclasshook__",
    "__abstractmethods__",
    "__match_args__",
    "__parameters__",
    "__orig_bases__",
    "_is_protocol",
    "_is_runtime_protocol",
];

#[derive(PartialEq)]
pub(crate) struct ProtocolMember {
    pub(crate) name: Name,
    pub(crate) requirement: Requirement,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Requirement {
    Method,
    Readable,
    Writable,
}

impl Db {
    pub(crate) fn is_protocol(&self, class: ClassId) -> bool {
        self.bases(class).iter().any(|&base| {
            matches!(
                self.kind(base),
                Kind::Form(SpecialForm::Protocol) | Kind::Special(Special::Base { form: SpecialForm::Protocol, .. })
            )
        })
    }

    pub(crate) fn is_protocol_instance(&self, ty: Type) -> bool {
        matches!(self.kind(ty), Kind::Instance(instance) if self.is_protocol(instance.class))
    }

    pub(crate) fn protocol_members(&self, protocol: ClassId) -> Rc<[ProtocolMember]> {
        static MEMBERS: Query<ClassId, Rc<[ProtocolMember]>> = Query::new();
        self.query(&MEMBERS, protocol, Rc::default, || {
            let mut members: Vec<ProtocolMember> = Vec::new();
            for class in self.mro(protocol).classes(self).filter(|&class| self.is_protocol(class)) {
                for name in self.own_names(class).into_iter().filter(|name| !NOT_MEMBERS.contains(&name.as_str())) {
                    if let Some(symbol) =
                        self.body_symbol(class, &name).filter(|_| members.iter().all(|member| member.name != name))
                    {
                        members.push(ProtocolMember { name, requirement: self.requirement(symbol) });
                    }
                }
            }
            members.into()
        })
    }

    fn requirement(&self, symbol: Symbol) -> Requirement {
        let is_def = symbol.def.is_some_and(|def| self.function_node(def).is_some());
        match self.kind(symbol.ty) {
            Kind::Property(property) if property.setter.is_some() => Requirement::Writable,
            Kind::Function(_) | Kind::Callable(_) if is_def => Requirement::Method,
            _ if is_def || symbol.qualifiers.contains(Qualifiers::FINAL) => Requirement::Readable,
            _ => Requirement::Writable,
        }
    }
}

impl Infer<'_> {
    pub(super) fn check_protocol(&mut self, class: ClassId, node: &ast::StmtClassDef) {
        let db = self.db;
        for (base, &value) in node.bases().iter().zip(db.bases(class).iter()).filter(|_| db.is_protocol(class)) {
            if db
                .class_of_class_object(value)
                .is_some_and(|base| !db.is_protocol(base) && !db.is_known(base, KnownClass::Object))
            {
                self.report(
                    Rule::InvalidProtocol,
                    base,
                    format_args!("A protocol can only inherit from other protocols"),
                );
            }
        }
    }

    pub(super) fn check_runtime_protocol(&mut self, class: ClassId, of_class: bool, at: TextRange) {
        let db = self.db;
        let problem = if !db.is_protocol(class) {
            return;
        } else if !db.mro(class).classes(db).any(|base| db.has_class_decorator(base, KnownFunction::RuntimeCheckable)) {
            "is not `@runtime_checkable`"
        } else if of_class && db.protocol_members(class).iter().any(|member| member.requirement != Requirement::Method)
        {
            "has members that are no methods, so a class cannot be tested for it"
        } else {
            return;
        };
        self.report(
            Rule::IsinstanceAgainstProtocol,
            at,
            format_args!("The protocol `{}` {problem}", db.class_name(class)),
        );
    }
}
