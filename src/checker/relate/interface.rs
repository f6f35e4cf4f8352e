//! The members that a protocol asks for.

use std::rc::Rc;

use ruff_python_ast::name::Name;

use crate::checker::db::{Db, Query};
use crate::checker::queries;
use crate::checker::types::{CallableKind, ClassId, Kind, Qualifiers, Symbol, Type};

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
    pub(crate) is_def: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Requirement {
    Method,
    Readable,
    Writable,
}

pub(crate) fn can_be_member(name: &str) -> bool {
    !NOT_MEMBERS.contains(&name) && !name.starts_with("_abc_")
}

/// The members that `ty` asks for, if it is a protocol.
pub(crate) fn interface(db: &Db, ty: Type) -> Option<Rc<[ProtocolMember]>> {
    match db.kind(ty) {
        Kind::Instance(instance) if db.is_protocol(instance.class) => Some(protocol_members(db, instance.class)),
        _ => None,
    }
}

pub(crate) fn protocol_members(db: &Db, protocol: ClassId) -> Rc<[ProtocolMember]> {
    static MEMBERS: Query<ClassId, Rc<[ProtocolMember]>> = Query::new();
    db.query(&MEMBERS, protocol, Rc::default, || {
        let mut members: Vec<ProtocolMember> = Vec::new();
        for class in queries::mro(db, protocol).classes(db).filter(|&class| db.is_protocol(class)) {
            for name in db.own_names(class).into_iter().filter(|name| can_be_member(name)) {
                if members.iter().all(|member| member.name != name)
                    && let Some(symbol) = db.body_symbol(class, &name)
                {
                    members.push(protocol_member(db, name, symbol));
                }
            }
        }
        members.into()
    })
}

fn protocol_member(db: &Db, name: Name, symbol: Symbol) -> ProtocolMember {
    let is_def = symbol.def.is_some_and(|def| db.function_node(def).is_some());
    let is_settable = |&part: &Type| match db.kind(part) {
        Kind::Property(property) => property.setter.is_some(),
        _ => queries::descriptor_method(db, part, "__set__").is_some(),
    };
    let requirement = match db.kind(symbol.ty) {
        Kind::Function(_) if is_def || !symbol.is_declared => Requirement::Method,
        Kind::Callable(_) if is_def => Requirement::Method,
        _ if is_def && !db.union_members(&symbol.ty).iter().all(is_settable) => Requirement::Readable,
        _ if symbol.qualifiers.contains(Qualifiers::FINAL) => Requirement::Readable,
        _ => Requirement::Writable,
    };
    let is_of_class = match requirement {
        Requirement::Method => {
            matches!(db.callable_kind(symbol.ty), CallableKind::ClassMethod | CallableKind::StaticMethod)
        }
        _ => symbol.qualifiers.contains(Qualifiers::CLASS_VAR),
    };
    ProtocolMember { name, requirement, is_of_class, is_def }
}
