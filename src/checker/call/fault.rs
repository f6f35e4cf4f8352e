//! What can be wrong with a call, and how it is put to the user.

use ruff_python_ast::name::Name;

use crate::checker::db::{Db, DefId};
use crate::checker::registry::Rule;
use crate::checker::types::Type;

#[derive(Clone)]
pub(crate) struct CallError {
    pub(crate) fault: Fault,
    /// The position of the argument at fault, if one is.
    pub(crate) argument: Option<usize>,
    /// The `def` that was called.
    pub(crate) source: Option<DefId>,
}

#[derive(Clone)]
pub(crate) enum Fault {
    NotCallable(Type),
    /// Nothing is known of the parameters, so no call is safe.
    TopCallable(Type),
    Missing(Vec<Name>),
    TooMany {
        expected: usize,
    },
    UnknownKeyword(Name),
    AlreadyAssigned(Name),
    PositionalOnly(Name),
    Mismatch {
        expected: Type,
        found: Type,
    },
    NoOverload,
    /// What a plug-in says of the call.
    Custom {
        rule: Rule,
        message: Name,
    },
    /// Expanding the arguments' unions would take more than `limit` tries.
    TooManyExpansions {
        limit: usize,
    },
}

impl CallError {
    pub(crate) fn rule(&self) -> Rule {
        match self.fault {
            Fault::Custom { rule, .. } => rule,
            Fault::NotCallable(_) => Rule::CallNonCallable,
            Fault::TopCallable(_) => Rule::CallTopCallable,
            Fault::Missing(_) => Rule::MissingArgument,
            Fault::TooMany { .. } => Rule::TooManyPositionalArguments,
            Fault::UnknownKeyword(_) => Rule::UnknownArgument,
            Fault::AlreadyAssigned(_) => Rule::ParameterAlreadyAssigned,
            Fault::PositionalOnly(_) => Rule::PositionalOnlyParameterAsKwarg,
            Fault::Mismatch { .. } => Rule::InvalidArgumentType,
            Fault::NoOverload | Fault::TooManyExpansions { .. } => Rule::NoMatchingOverload,
        }
    }

    pub(crate) fn message(&self, db: &Db) -> String {
        let callee = self
            .source
            .map_or_else(|| "the callable".to_owned(), |def| format!("function `{}`", db.definition(def).name));
        match &self.fault {
            Fault::NotCallable(ty) => format!("A value of type `{}` cannot be called", db.show(*ty)),
            Fault::TopCallable(ty) => format!("The parameters of `{}` could be any, so no call is safe", db.show(*ty)),
            Fault::Missing(names) => format!("The call of {callee} gives nothing for `{}`", names.join("`, `")),
            Fault::TooMany { expected } => format!("More positional arguments than the {expected} that {callee} takes"),
            Fault::UnknownKeyword(name) => format!("`{name}` is not a parameter of {callee}"),
            Fault::AlreadyAssigned(name) => format!("Parameter `{name}` of {callee} is given twice"),
            Fault::PositionalOnly(name) => format!("Parameter `{name}` of {callee} can only be given by position"),
            Fault::Mismatch { expected, found } => {
                format!("This argument has type `{}`, but {callee} takes `{}`", db.show(*found), db.show(*expected))
            }
            Fault::Custom { message, .. } => message.to_string(),
            Fault::NoOverload => format!("No overload of {callee} matches arguments"),
            Fault::TooManyExpansions { limit } => {
                format!(
                    "No overload of {callee} matches arguments, and their unions have more than {limit} combinations to try"
                )
            }
        }
    }
}
