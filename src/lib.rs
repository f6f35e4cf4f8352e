//! Runs Markdown spec documents as tests of Python type checking.
//!
//! A [`Suite`] turns each section of the documents in a folder into a test of `cargo test`. Put this
//! in `tests/mdtest.rs`, and give that target `harness = false` in `Cargo.toml`:
//!
//! ```no_run
//! fn main() -> std::process::ExitCode {
//!     mdtest::Suite::new("mdtest").run()
//! }
//! ```
//!
//! The sections run against the embedded checker, against installed ones such as mypy
//! ([`Suite::named_checker`]), or against any implementation of [`Checker`] ([`Suite::checker`]).
//! [`Suite::results`] gives the results as values, and [`Document`] parses a document without running it.
//!
//! | Default feature | Adds |
//! |---|---|
//! | `builtin` | The embedded checker, which is also a [`Checker`] called `Builtin` |
//! | `cli` | What only the command needs: `--watch`, `--format junit`, completions and a progress bar |
//! | `lsp` | `mdtest lsp` |

#![deny(missing_docs)]

mod assertion;
mod backend;
#[cfg(feature = "builtin")]
mod checker;
mod cli;
mod document;
mod edit;
#[cfg(any(test, feature = "_fuzzing"))]
#[doc(hidden)]
pub mod fuzzing;
#[cfg(feature = "lsp")]
mod lsp;
mod matching;
#[doc(hidden)]
pub mod memory;
mod portable;
mod project;
mod report;
mod settings;
mod suite;
#[cfg(test)]
mod testing;
mod text;

#[cfg(feature = "builtin")]
pub use backend::builtin::Builtin;
pub use backend::{
    Capabilities, CheckError, CheckResult, Checker, Diagnostic, Input, PythonEnvironment, RuleSet, Severity,
    SourceFile, UnappliedRule,
};
#[doc(hidden)]
pub use cli::run_command_line;
pub use document::api::{Assertion, Expected};
pub use document::{CodeBlock, Document, DocumentError, Section};
pub use matching::MatchMode;
pub use report::Outcome;
pub use settings::{Analysis, Dialect, EvaluatedAny, PythonVersion, RuleLevel, Settings};
pub use suite::{Failure, Results, RunError, Suite, TestResult};
pub use text::{Position, Range};
