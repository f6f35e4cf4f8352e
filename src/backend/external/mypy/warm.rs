//! Which stored cache a process of mypy may start from, and what it may leave there.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Component, Path, PathBuf};
use std::process::Command;
use std::sync::{Mutex, PoisonError};

use super::cache::{self, Lasting, WorkingCache};
use super::config::plugin_file;
use super::fingerprint;
use super::invocation::Invocation;
use crate::backend::external::footprint::is_bundled;
use crate::backend::external::packages;
use crate::backend::external::setup::names_in;
use crate::backend::{Diagnostic, PythonEnvironment, SourceFile};
use crate::portable;
use crate::text::is_name_char;

/// The fingerprints that one batch of sections has taken, by their folders.
#[derive(Default)]
pub(super) struct Fingerprints(Mutex<BTreeMap<Vec<PathBuf>, Option<u64>>>);

impl Fingerprints {
    fn of(&self, folders: &[PathBuf]) -> Option<u64> {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        *known.entry(folders.to_vec()).or_insert_with(|| fingerprint::of(folders))
    }
}

/// The caches of one process.
pub(super) struct WarmStart<'a> {
    invocation: &'a Invocation<'a>,
    modules: WorkingCache,
    bytecode: Option<PathBuf>,
    /// The top-level modules and packages in the workspace, in lower case.
    own_names: BTreeSet<String>,
    settings_modules: Vec<&'a SourceFile>,
}

impl<'a> WarmStart<'a> {
    /// `None` if mypy has to start cold, because we could not tell when a cache is stale.
    ///
    /// `installation` is the environment that mypy itself runs in.
    pub(super) fn new(
        invocation: &'a Invocation<'a>,
        installation: Option<&PythonEnvironment>,
        fingerprints: &Fingerprints,
    ) -> Option<Self> {
        let (program, workspace) = (invocation.program, invocation.workspace);
        let (own_folders, mut folders): (Vec<_>, Vec<_>) =
            invocation.search_paths().into_iter().partition(|path| path.starts_with(workspace.folder()));
        let plugins = invocation.config.list("plugins");
        let replaces_bundled = folders.iter().flat_map(|folder| names_in(folder)).any(|name| is_bundled(&name));
        let is_plain = plugins.is_empty() && invocation.typeshed.is_none() && !replaces_bundled;
        let lasting = if is_plain { Lasting::StandardLibrary } else { Lasting::Nothing };
        folders.extend(program.paths_in("PYTHONPATH"));
        folders.extend(invocation.typeshed.clone());
        folders.extend(workspace.environment().into_iter().flat_map(packages::import_folders));
        let real_names: BTreeSet<String> = folders.iter().flat_map(|folder| names_in(folder)).collect();
        if !plugins.is_empty() {
            folders.extend(installation.into_iter().flat_map(packages::import_folders));
            folders.extend(plugin_folders(&plugins, &folders, program.config_folder())?);
        }
        folders.sort();
        folders.dedup();
        let fingerprint = fingerprints.of(&folders)?;

        let own_names: BTreeSet<String> = own_folders.iter().flat_map(|folder| names_in(folder)).collect();
        // Other modules would be cached as they are with a section's module in place of the real one.
        let shadowing: Vec<_> =
            own_names.iter().filter(|name| is_bundled(name) || real_names.contains(*name)).collect();
        let settings_modules = if plugins.is_empty() { Vec::new() } else { settings_modules(invocation) };
        let checker = (&program.path, &program.leading_args, program.release.to_string(), &folders);
        let key = (
            &checker,
            (&program.args, &program.env, &invocation.flags, invocation.config.text(), invocation.case),
            shadowing,
            settings_modules.iter().map(|file| (&file.path, &file.text)).collect::<Vec<_>>(),
        );
        let modules = WorkingCache::check_out(key, fingerprint, lasting)?;
        let bytecode = if plugins.is_empty() { None } else { cache::bytecode_folder(&checker, fingerprint) };
        Some(Self { invocation, modules, bytecode, own_names, settings_modules })
    }

    pub(super) fn apply(&self, command: &mut Command) {
        // Single files can be linked and left out, which the entries of a database cannot.
        command.arg("--no-sqlite-cache").arg("--cache-dir").arg(self.modules.path());
        if let Some(folder) = &self.bytecode {
            command.env_remove("PYTHONDONTWRITEBYTECODE").env("PYTHONPYCACHEPREFIX", folder);
        }
    }

    /// Ends the process's use of the caches. `messages` are given only if mypy got through.
    pub(super) fn finish(mut self, messages: Option<&[Diagnostic]>) {
        let workspace = self.invocation.workspace;
        if let Some(folder) = &self.bytecode {
            let parts = workspace.folder().components().filter(|part| matches!(part, Component::Normal(_)));
            let _ = fs::remove_dir_all(folder.join(parts.collect::<PathBuf>()));
        }
        let Some(messages) = messages else { return };
        // A settings module is part of the key, so it can stay. If it were read anew, so would all that
        // depends on it. One with messages has to go, or mypy would repeat them under their old path.
        for module in &self.settings_modules {
            let is_its =
                |message: &Diagnostic| workspace.file(&message.path).is_some_and(|file| file.source == *module);
            if !messages.iter().any(is_its) && !module.path.ends_with("/__init__.py") {
                self.own_names.remove(&module_name(module).unwrap_or_default().to_lowercase());
            }
        }
        // A cache that cannot be stored only costs time.
        let _ = self.modules.keep(&self.own_names);
    }
}

/// The sections' modules that a plug-in is told about, in its settings or in a variable.
///
/// They change how the plug-in reads packages, as Django's settings do. Each content gets its own
/// cache, so that sections with different settings do not keep throwing away each other's work.
fn settings_modules<'a>(invocation: &Invocation<'a>) -> Vec<&'a SourceFile> {
    let settings = invocation.plugin_settings();
    let words: BTreeSet<&str> = settings.split(|c| c != '.' && !is_name_char(c)).collect();
    let files = invocation.workspace.members.iter().flat_map(|member| &member.input.files);
    files.filter(|file| module_name(file).is_some_and(|name| words.contains(&*name))).collect()
}

/// The dotted name of a module under `/src`.
fn module_name(file: &SourceFile) -> Option<String> {
    file.path.starts_with("/src/").then(|| portable::module_name(&file.path).join("."))
}

/// The folders of the plug-ins that are given as files. `None` if a plug-in is neither there nor in `known`.
fn plugin_folders(plugins: &[String], known: &[PathBuf], config_folder: &Path) -> Option<Vec<PathBuf>> {
    let mut folders = Vec::new();
    for plugin in plugins {
        if let Some(file) = plugin_file(plugin) {
            let file = Some(config_folder.join(file)).filter(|file| file.is_file())?;
            folders.push(file.parent()?.to_owned());
            continue;
        }
        let top = plugin.split(['.', ':']).next()?;
        let holds_it = |folder: &PathBuf| folder.join(top).is_dir() || folder.join(format!("{top}.py")).is_file();
        if top != "mypy" && !known.iter().any(holds_it) {
            return None;
        }
    }
    Some(folders)
}
