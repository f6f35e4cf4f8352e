//! Checkers that are other programs.

use std::path::Path;

use serde::Deserialize;

use super::{Checker, PythonEnvironment};
use crate::settings::PythonVersion;

/// The external checkers that need no `[checkers.NAME]` table.
pub(crate) const NAMES: &[&str] = &["ty", "mypy", "pyright", "basedpyright", "pyrefly", "zuban"];

/// A `[checkers.NAME]` table of `mdtest.toml`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub(crate) struct CheckerConfig {}

/// The checker that the user asks for. Each `mdtest.toml` with a table for it gets its own.
#[derive(Debug)]
pub(crate) struct Request<'a> {
    /// One of [`NAMES`], or the name of a `[checkers.NAME]` table.
    pub(crate) name: &'a str,
    /// The program in `--checker NAME=PROGRAM`.
    pub(crate) program: Option<&'a Path>,
    /// The checker's table, and the absolute folder of the `mdtest.toml` that holds it.
    pub(crate) config: Option<(&'a CheckerConfig, &'a Path)>,
    /// The `--python` environment.
    pub(crate) environment: Option<&'a PythonEnvironment>,
}

/// Finds the checker. The error is a message for the user, and the exit status is 2.
pub(crate) fn create(request: &Request<'_>) -> Result<Box<dyn Checker>, String> {
    Err(format!("`{}` is not connected", request.name))
}

/// The cached environment that holds `dependencies`, installed now if need be.
///
/// Called only under `--install-deps`, from one thread, once for each distinct pair of arguments.
pub(crate) fn install_dependencies(
    _dependencies: &[String],
    _version: PythonVersion,
) -> Result<PythonEnvironment, String> {
    Err("installing is not connected".to_owned())
}
