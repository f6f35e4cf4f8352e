//! The user's configuration of ty, made to mean the same in a workspace.

use std::path::PathBuf;

use toml::{Table, Value};

use crate::backend::external::program::Program;
use crate::backend::external::setup::{self, KeptNames, Setup};

#[derive(Default)]
pub(super) struct Config {
    /// The settings that ty gets as they are. Their paths are absolute.
    pub(super) table: Table,
    /// The project's own source folders, which ty searches after a section's.
    pub(super) roots: Vec<PathBuf>,
    extra_paths: Vec<PathBuf>,
    python: Option<PathBuf>,
}

impl Config {
    /// The settings in a `ty.toml`, or under `tool.ty` in a `pyproject.toml`.
    pub(super) fn read(program: &Program) -> Result<Self, String> {
        let Some(path) = &program.config else { return Ok(Self::default()) };
        let mut table = setup::read_toml(path)?;
        if path.ends_with("pyproject.toml") {
            let own = table.get("tool").and_then(|tool| tool.get("ty")?.as_table());
            table = own.ok_or_else(|| setup::unusable(path, "it has no `[tool.ty]`"))?.clone();
        }
        // These are about the project's own files. A project manager would also write into the project.
        table.retain(|key, _| !matches!(key, "src" | "baseline" | "project-manager"));
        let mut config = Self::default();
        if let Some(environment) = table.get_mut("environment").and_then(Value::as_table_mut) {
            let mut make_absolute = |key| setup::make_absolute(environment.get_mut(key), program);
            config.roots = make_absolute("root");
            config.roots.retain(|root| root.is_dir());
            config.extra_paths = make_absolute("extra-paths");
            config.python = make_absolute("python").pop();
            make_absolute("typeshed");
            environment.retain(|key, _| key != "root" && key != "python");
        }
        Ok(Self { table, ..config })
    }

    pub(super) fn setup(&self, program: &Program) -> Setup {
        let overrides = self.table.get("overrides").map(Value::to_string).unwrap_or_default();
        Setup {
            search_paths: [&*self.extra_paths, &self.roots].concat(),
            environment: self.python.as_deref().and_then(setup::configured_environment),
            kept_names: KeptNames::in_texts(program.args.iter().map(String::as_str).chain([&*overrides])),
            reserved_names: Vec::new(),
        }
    }
}
