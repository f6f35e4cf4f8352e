//! Calls of the builtin classes whose results are known more exactly than their stubs can say.

use super::Call;
use crate::checker::prelude::*;

impl Db {
    pub(super) fn known_construction(&self, class_object: Type, call: Call) -> Option<Type> {
        if let Kind::Class(class) = self.kind(class_object)
            && let Some(property) = self.constructed_property(*class, call)
        {
            return Some(property);
        }
        let only = match call.arguments {
            [only] if only.kind == super::ArgumentKind::Positional => Some(only.ty),
            _ => None,
        };
        Some(match self.known_class_object(class_object)? {
            KnownClass::Bool if call.arguments.is_empty() => Type::FALSE,
            KnownClass::Bool => self.truthiness(only?).into_type(self),

            KnownClass::Str => self.literal_text(only?)?,
            KnownClass::Type => self.type_of_value(only?),
            KnownClass::Tuple if call.arguments.is_empty() => self.tuple_of([]),
            KnownClass::Tuple => self.map_union(only?, |member| self.tuple(self.iterate(member, false).elements)),
            KnownClass::ClassMethod => self.with_flavor(only?, Flavor::ClassMethod)?,
            KnownClass::StaticMethod => self.with_flavor(only?, Flavor::StaticMethod)?,
            _ => return None,
        })
    }

    pub(crate) fn with_flavor(&self, function: Type, flavor: Flavor) -> Option<Type> {
        matches!(self.kind(function), Kind::Function(_) | Kind::Callable(_))
            .then(|| self.callable(self.unbound_signatures(function), flavor))
    }

    /// `str(value)`, where that is known.
    pub(crate) fn literal_text(&self, ty: Type) -> Option<Type> {
        match self.kind(ty) {
            Kind::Literal { value: Literal::Str(_), .. } | Kind::LiteralString { .. } => Some(ty),
            Kind::Literal { value: Literal::Int(value), .. } => Some(self.str_literal(&value.to_string())),
            Kind::Literal { value: Literal::Bool(value), .. } => {
                Some(self.str_literal(if *value { "True" } else { "False" }))
            }
            _ if self.is_subtype(ty, Type::LITERAL_STRING) => Some(Type::LITERAL_STRING),
            _ => None,
        }
    }
}
