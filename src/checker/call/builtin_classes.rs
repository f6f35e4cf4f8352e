//! Calls of the builtin classes whose results are known more exactly than their stubs can say.

use super::argument::{ArgumentKind, Call};
use super::wrappers::constructed_property;
use crate::checker::bind::KnownClass;
use crate::checker::db::Db;
use crate::checker::types::{CallableKind, Kind, Literal, Type};
use crate::checker::{queries, relate};

pub(super) fn known_construction(db: &Db, class_object: Type, call: Call) -> Option<Type> {
    if let Kind::Class(class) = db.kind(class_object)
        && let Some(property) = constructed_property(db, *class, call)
    {
        return Some(property);
    }
    let only = match call.arguments {
        [only] if only.kind == ArgumentKind::Positional => Some(only.ty),
        _ => None,
    };
    Some(match db.known_class_object(class_object)? {
        KnownClass::Bool if call.arguments.is_empty() => Type::FALSE,
        KnownClass::Bool => db.truthiness(only?).into_type(db),

        KnownClass::Str => literal_text(db, only?)?,
        KnownClass::Type => db.type_of_value(only?),
        KnownClass::Tuple if call.arguments.is_empty() => db.tuple_of([]),
        KnownClass::Tuple => db.map_union(only?, |member| db.tuple(queries::iterate(db, member).elements)),
        KnownClass::ClassMethod => with_callable_kind(db, only?, CallableKind::ClassMethod)?,
        KnownClass::StaticMethod => with_callable_kind(db, only?, CallableKind::StaticMethod)?,
        _ => return None,
    })
}

pub(crate) fn with_callable_kind(db: &Db, function: Type, callable_kind: CallableKind) -> Option<Type> {
    matches!(db.kind(function), Kind::Function(_) | Kind::Callable(_))
        .then(|| db.callable(db.unbound_signatures(function), callable_kind))
}

/// `str(value)`, where that is known.
pub(crate) fn literal_text(db: &Db, ty: Type) -> Option<Type> {
    match db.kind(ty) {
        Kind::Literal { value: Literal::Str(_), .. } | Kind::LiteralString { .. } => Some(ty),
        Kind::Literal { value: Literal::Int(value), .. } => Some(db.str_literal(&value.to_string())),
        Kind::Literal { value: Literal::Bool(value), .. } => {
            Some(db.str_literal(if *value { "True" } else { "False" }))
        }
        _ if relate::is_subtype(db, ty, Type::LITERAL_STRING) => Some(Type::LITERAL_STRING),
        _ => None,
    }
}
