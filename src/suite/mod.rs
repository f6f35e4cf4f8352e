//! Discovery, selection and scheduling: from paths to a report.

mod ask;
mod bless;
mod bystanders;
mod checkers;
mod config;
mod discovery;
#[cfg(feature = "lsp")]
mod editing;
mod execute;
mod hints;
mod import_hint;
mod libtest;
mod lint;
mod load;
mod meaning;
mod names;
mod neighbours;
mod options;
mod outcome;
mod panics;
mod plan;
mod progress;
mod python_files;
mod quote;
mod rerun;
mod run_table;
mod session;
mod snapshot_file;
mod style;
#[cfg(test)]
mod tests;
mod tracking;
mod watch;
mod workers;

pub(crate) use config::CONFIG_FILE;
pub(crate) use discovery::{is_python, walk};
#[cfg(feature = "lsp")]
pub(crate) use editing::{Editing, ExternalAnswers, OpenDocument};
pub use libtest::Suite;
pub(crate) use lint::lint;
pub(crate) use options::{CheckerChoice, Options, Selection};
pub(crate) use python_files::PythonFiles;
pub(crate) use run_table::{DEFAULT_FOLDER, PrepareCommand, RunChoices};
pub(crate) use session::Session;
pub(crate) use watch::Watch;
#[cfg(feature = "builtin")]
pub(crate) use {config::Configs, discovery::is_markdown, panics::catch_panic, workers::Workers};
