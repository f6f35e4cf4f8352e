//! The command line and the environment of mypy for one workspace.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, io};

use super::config::Config;
use crate::backend::MypyCase;
use crate::backend::external::program::Program;
use crate::backend::external::workspace::Workspace;

/// The first release whose JSON says where a message ends.
const JSON_HAS_ENDS: &str = "1.20";

pub(super) struct Invocation<'a> {
    pub(super) program: &'a Program,
    pub(super) workspace: &'a Workspace<'a>,
    pub(super) case: Option<&'a MypyCase>,
    /// The user's configuration, with the case's laid over it.
    pub(super) config: Config,
    /// `config` as a file.
    pub(super) config_file: PathBuf,
    /// The flags that depend on the sections' settings.
    pub(super) flags: Vec<String>,
    /// The user's `custom_typeshed_dir`.
    pub(super) typeshed: Option<PathBuf>,
}

impl Invocation<'_> {
    /// mypy with everything but its cache and its files.
    pub(super) fn command(&self) -> io::Result<Command> {
        let (workspace, sources) = (self.workspace, self.workspace.real(0, "/src"));
        // A plug-in looks for the project's modules in the working folder, as Django's does for its settings.
        let has_plugins = !self.config.list("plugins").is_empty();
        let mut command = self.program.isolated_command(if has_plugins { &sources } else { workspace.folder() });
        if has_plugins {
            // `python -m mypy` would take a section's module for one of its own.
            command.env("PYTHONSAFEPATH", "1");
        }
        command.envs(self.case.iter().flat_map(|case| &case.env));
        command.env("MYPYPATH", env::join_paths(self.search_paths()).map_err(io::Error::other)?);
        let python_path = [self.case_paths("PYTHONPATH"), self.program.paths_in("PYTHONPATH")].concat();
        if !python_path.is_empty() {
            command.env("PYTHONPATH", env::join_paths(python_path).map_err(io::Error::other)?);
        }

        command.arg("--config-file").arg(&self.config_file);
        command.args(self.typeshed.iter().flat_map(|folder| [Path::new("--custom-typeshed-dir"), folder]));
        if let Some(interpreter) = workspace.interpreter() {
            command.arg("--python-executable").arg(interpreter);
        } else if self.case.is_none() {
            command.arg("--no-site-packages");
        }
        command.args(&self.flags).args(&self.program.args);
        command.args([
            "--no-pretty",
            "--no-color-output",
            "--no-error-summary",
            "--hide-error-context",
            "--show-traceback",
        ]);
        // No section uses all of a project's configuration.
        command.arg("--no-warn-unused-configs");
        // A case expects the text that its configuration asks for.
        if self.case.is_none() {
            command.args([
                "--explicit-package-bases",
                "--namespace-packages",
                "--show-error-codes",
                "--show-error-end",
            ]);
            if !self.program.release.is_before(JSON_HAS_ENDS) {
                command.arg("--output=json");
            }
        }
        Ok(command)
    }

    pub(super) fn search_paths(&self) -> Vec<PathBuf> {
        let mut paths = self.workspace.search_paths();
        if self.case.is_some() {
            let in_config = self.config.paths("mypy_path", &self.workspace.real(0, "/src"), self.program);
            let own = [self.case_paths("MYPYPATH"), in_config].concat();
            paths.splice(0..0, own.into_iter().filter(|path| path.is_dir()));
        }
        paths
    }

    /// All the text from which a plug-in may take the name of a module.
    pub(super) fn plugin_settings(&self) -> String {
        plugin_settings(self.program, &self.config, self.case)
    }

    /// The folders in one of the case's variables. A relative one is tried in the project and among the case's files.
    fn case_paths(&self, variable: &str) -> Vec<PathBuf> {
        let entries = self.case.and_then(|case| case.env.get(variable)).into_iter().flat_map(env::split_paths);
        let bases = [self.program.config_folder().to_owned(), self.workspace.real(0, "/src")];
        entries.flat_map(|entry| bases.each_ref().map(|base| base.join(&entry).components().collect())).collect()
    }
}

pub(super) fn plugin_settings(program: &Program, config: &Config, case: Option<&MypyCase>) -> String {
    let variables = program.env.values().chain(case.into_iter().flat_map(|case| case.env.values()));
    variables.cloned().chain([config.foreign_settings()]).collect::<Vec<_>>().join("\n")
}
