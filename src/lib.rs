//! Runs Markdown spec documents as tests of Python type checking.

// Lifted once every module has its callers.
#![allow(dead_code, unused_imports)]

mod backend;
#[cfg(feature = "builtin")]
mod checker;
mod matching;
mod settings;
mod text;

pub use backend::{
    CheckError, CheckResult, Checker, Diagnostic, Input, PythonEnvironment, RuleSet, Severity, SourceFile,
};
pub use settings::{Analysis, Dialect, EvaluatedAny, PythonVersion, RuleLevel, Settings};
pub use text::{Position, Range};
