//! Discovery, selection and scheduling: from paths to a report.

mod accounting;
mod ask;
mod at_line;
mod bless;
mod builder;
mod bystanders;
mod checkers;
mod config;
mod discovery;
#[cfg(feature = "lsp")]
mod editing;
mod every_checker;
mod execute;
mod fail_fast;
mod foreign;
mod formats;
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
mod prepare;
#[cfg_attr(not(feature = "cli"), path = "no_progress.rs")]
mod progress;
mod python_files;
mod queue;
mod quote;
mod reach;
mod readers;
mod rerun;
mod results;
mod run_table;
mod session;
mod snapshot_file;
mod style;
#[cfg(test)]
mod tests;
mod tracking;
mod versions;
#[cfg(feature = "cli")]
mod watch;
mod workers;

pub use builder::Suite;
pub(crate) use config::CONFIG_FILE;
pub(crate) use discovery::{is_markdown, is_python, walk};
#[cfg(feature = "lsp")]
pub(crate) use editing::{Editing, ExternalAnswers, OpenDocument};
pub(crate) use lint::lint;
pub(crate) use options::{CheckerChoice, Options, Selection};
pub(crate) use python_files::PythonFiles;
pub use results::{Failure, Results, RunError, TestResult};
pub(crate) use run_table::{DEFAULT_FOLDER, PrepareCommand, RunChoices};
pub(crate) use session::Session;
#[cfg(feature = "cli")]
pub(crate) use watch::{Wake, Watch};
#[cfg(feature = "builtin")]
pub(crate) use {config::Configs, panics::catch_panic, versions::unknown_version_warnings, workers::Workers};
