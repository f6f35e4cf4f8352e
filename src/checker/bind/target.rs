//! The Python that code is checked for.

use ruff_python_ast::PythonVersion;

use crate::checker::options::{Dialect, Platform};

/// Everything that decides what the standard library looks like.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Target {
    pub(crate) version: PythonVersion,
    pub(crate) platform: Platform,
    pub(crate) dialect: Dialect,
}
