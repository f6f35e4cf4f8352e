//! What `mdtest.toml` says about a checker.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Deserialize;

/// A `[checkers.NAME]` table of `mdtest.toml`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub(crate) struct CheckerConfig {
    /// The program, and any arguments that come before all others.
    #[serde(default)]
    pub(super) command: Vec<String>,
    /// Arguments that follow ours.
    #[serde(default)]
    pub(super) args: Vec<String>,
    /// The checker's own configuration file.
    pub(crate) config: Option<PathBuf>,
    /// Environment variables for the checker.
    #[serde(default)]
    pub(super) env: BTreeMap<String, String>,
}
