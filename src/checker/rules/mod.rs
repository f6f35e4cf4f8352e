//! The registry of rules, and the checks that report them.

mod assignments;
mod classes;
mod functions;
mod ignore_comment;
mod imports;
mod members;
pub(crate) mod registry;
mod scope_errors;
mod statements;
pub(crate) mod suppress;
pub(crate) mod syntax;
mod type_params;

pub(crate) use registry::{Rule, RuleSelection, Severity};
pub(crate) use statements::check_module;
