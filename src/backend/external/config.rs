//! What `mdtest.toml` says about a checker, and where caches live.

use std::collections::BTreeMap;
use std::env;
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
    pub(super) config: Option<PathBuf>,
    /// Environment variables for the checker.
    #[serde(default)]
    pub(super) env: BTreeMap<String, String>,
}

/// The folder for what is kept between runs, if the user has a place for it.
pub(super) fn cache_folder() -> Option<PathBuf> {
    let absolute = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let base = absolute("XDG_CACHE_HOME")
        .or_else(|| absolute("LOCALAPPDATA"))
        .or_else(|| Some(absolute("HOME")?.join(".cache")))?;
    Some(base.join("mdtest"))
}

/// A folder name that stands for `key`.
pub(super) fn cache_name(key: impl std::hash::Hash) -> String {
    use std::hash::{DefaultHasher, Hasher};
    let mut hasher = DefaultHasher::new();
    key.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}
