//! The walk over a checked file, and the checks of its statements, classes and functions.

mod assignments;
mod attributes;
mod classes;
mod functions;
mod ignore_comment;
mod imports;
mod scope_errors;
mod statements;
mod suppress;
mod syntax;
#[cfg(feature = "lsp")]
mod type_at;
mod type_params;

pub(crate) use self::assignments::{check_binding, check_target, check_walrus};
pub(crate) use self::attributes::check_callee;
pub(crate) use self::classes::check_bases;
pub(crate) use self::functions::returns::expected_return;
pub(crate) use self::statements::check_module;
pub(crate) use self::suppress::suppress;
pub(crate) use self::syntax::check_syntax;
#[cfg(feature = "lsp")]
pub(crate) use self::type_at::type_at;
pub(crate) use self::type_params::aliases::check_alias_call;
pub(crate) use self::type_params::calls::{check_new_type, check_type_var_call};
