//! The user's configuration of pyrefly, made to mean the same in a workspace.

use std::io;
use std::path::PathBuf;

use toml::{Table, Value};

use crate::backend::external::program::Program;
use crate::backend::external::setup::{self, KeptNames, Setup};
use crate::backend::external::workspace::Workspace;

/// Settings about the project's own files or its environment.
const NOT_PASSED_ON: &[&str] = &[
    "baseline",
    "build-system",
    "conda-environment",
    "fallback-python-interpreter-name",
    "project-excludes",
    "project-includes",
    "python-interpreter",
    "python-interpreter-path",
    "search-path",
    "skip-interpreter-query",
];

#[derive(Default)]
pub(super) struct Config {
    /// The settings that pyrefly gets. Their paths are absolute.
    table: Table,
    /// A file of another checker, which pyrefly translates by itself.
    foreign_file: Option<PathBuf>,
    search_paths: Vec<PathBuf>,
    site_packages: Vec<PathBuf>,
    interpreter: Option<PathBuf>,
    /// The text in which modules may be named.
    overrides: String,
}

impl Config {
    pub(super) fn read(program: &Program) -> Result<Self, String> {
        let Some(path) = &program.config else { return Ok(Self::default()) };
        let mut own = None;
        if path.ends_with("pyproject.toml") {
            own = setup::read_toml(path)?.get("tool").and_then(|tool| tool.get("pyrefly")?.as_table().cloned());
        } else if !path.extension().is_some_and(|ending| ending == "ini" || ending == "json") {
            own = Some(setup::read_toml(path)?);
        }
        let Some(own) = own else {
            return Ok(Self {
                foreign_file: Some(path.clone()),
                overrides: setup::read_text(path)?,
                ..Self::default()
            });
        };
        // Earlier releases spelt the keys with underscores, and later ones still take them.
        let mut table: Table = own.into_iter().map(|(key, value)| (key.replace('_', "-"), value)).collect();
        let package_keys = ["site-package-path", "site-packages-path"];
        if !package_keys.iter().any(|key| table.contains_key(*key)) && program.config_folder().join("typings").is_dir()
        {
            table.insert(package_keys[0].to_owned(), vec!["typings"].into());
        }
        let mut make_absolute = |key| setup::make_absolute(table.get_mut(key), program);
        make_absolute("typeshed-path");
        let search_paths = make_absolute("search-path");
        let site_packages = package_keys.map(&mut make_absolute).concat();
        let interpreter = ["python-interpreter", "python-interpreter-path"].map(make_absolute).concat().pop();
        table.retain(|key, _| !NOT_PASSED_ON.contains(&key));
        let overrides = table.get("sub-config").map(Value::to_string).unwrap_or_default();
        Ok(Self { table, foreign_file: None, search_paths, site_packages, interpreter, overrides })
    }

    pub(super) fn setup(&self, program: &Program) -> Setup {
        Setup {
            search_paths: self.search_paths.iter().filter(|path| path.is_dir()).cloned().collect(),
            environment: self.interpreter.as_deref().and_then(setup::configured_environment),
            kept_names: KeptNames::in_texts(program.args.iter().map(String::as_str).chain([&*self.overrides])),
            reserved_names: self.site_packages.iter().flat_map(|folder| setup::names_in(folder)).collect(),
        }
    }

    /// The file to give pyrefly. It has one even if the user has none, or it would look for few kinds of fault.
    ///
    /// No `sub-config` keeps its say about the `enabled` codes.
    pub(super) fn file(&self, workspace: &Workspace<'_>, enabled: &[&str]) -> io::Result<PathBuf> {
        if let Some(file) = &self.foreign_file {
            return Ok(file.clone());
        }
        let mut table = self.table.clone();
        for part in table.get_mut("sub-config").and_then(Value::as_array_mut).into_iter().flatten() {
            // A section's files stand where the project's do, so patterns for those apply to them.
            if let Some(Value::String(pattern)) = part.get_mut("matches") {
                *pattern = format!("{}/src/{}", workspace.root(0), pattern.trim_start_matches("./"));
            }
            if let Some(Value::Table(levels)) = part.get_mut("errors") {
                levels.retain(|code, _| !enabled.contains(&code));
            }
        }
        workspace.write("pyrefly.toml", &table.to_string())
    }
}
