//! The descriptor methods of functions and properties, as attributes.

use crate::checker::bind::KnownClass;
use crate::checker::db::Db;
use crate::checker::types::{CallableKind, Kind, Parameter, Signature, Tag, Type};

pub(crate) const PROPERTY_METHODS: [&str; 3] = ["__get__", "__set__", "__delete__"];

/// The attribute `name` of a function, a property or one of their classes, if it is a descriptor method.
pub(super) fn wrapper(db: &Db, ty: Type, name: &str) -> Option<Type> {
    let name = PROPERTY_METHODS.into_iter().find(|&method| method == name)?;
    let (owner, class) = match db.kind(ty) {
        Kind::Function(_) if name == "__get__" => (ty, KnownClass::MethodWrapperType),
        Kind::Property(_) => (ty, KnownClass::MethodWrapperType),
        Kind::Class(class) => {
            let definer = db.defining_class(*class, name)?;
            if !matches!(db.known_of(definer)?, KnownClass::FunctionType | KnownClass::Property) {
                return None;
            }
            (db.class_object(definer), KnownClass::WrapperDescriptorType)
        }
        _ => return None,
    };
    Some(db.tagged(Tag::Wrapper(name), db.known_instance(class), [owner]))
}

/// What the wrapper of `name` for `owner` takes. Its result depends on the arguments.
pub(crate) fn wrapper_callable(db: &Db, name: &str, owner: Type) -> Type {
    let parameter = Parameter::positional;
    let receiver = db.instance_of_class_object(owner).map(|descriptor| parameter("self", descriptor));
    let signature = |parameters: Vec<Parameter>| {
        Signature::new(receiver.iter().cloned().chain(parameters).collect(), Type::UNKNOWN)
    };
    let (instance, class) = (parameter("instance", Type::OBJECT), db.known_instance(KnownClass::Type));
    let signatures = match name {
        "__call__" => return owner,
        "__get__" => vec![
            signature(vec![parameter("instance", Type::NONE), parameter("owner", class)]),
            signature(vec![instance, parameter("owner", db.union([class, Type::NONE])).with_default(Some(Type::NONE))]),
        ],
        "__set__" => vec![signature(vec![instance, parameter("value", Type::OBJECT)])],
        _ => vec![signature(vec![instance])],
    };
    db.callable(signatures, CallableKind::Plain)
}
