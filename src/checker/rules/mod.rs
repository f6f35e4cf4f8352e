//! The registry of rules, and the checks that report them.

mod ignore_comment;
pub(crate) mod registry;
mod scope_errors;
pub(crate) mod suppress;
pub(crate) mod syntax;

pub(crate) use registry::{Rule, RuleSelection, Severity};
