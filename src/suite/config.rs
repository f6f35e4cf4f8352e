//! `mdtest.toml`: the settings of every document at or below its folder.

use crate::backend::MOUNTS;
use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::Spanned;

use super::discovery::Found;
use super::neighbours::mount;
use super::run_table::{RunChoices, RunTable};
use crate::backend::external::CheckerConfig;
use crate::backend::{PythonEnvironment, SourceFile};
use crate::document::{DocumentError, resolve_virtual_path};
use crate::settings::{
    Analysis, EnvironmentTable, ProjectTable, RuleLevel, STOCK_CHECKERS, SettingsTable, System, parse_toml,
};
use crate::text::{LineIndex, TextFile, accept_format_version, display_from_here, normalize_line_ends};

pub(crate) const CONFIG_FILE: &str = "mdtest.toml";
const VERSION: u32 = 1;

/// A loaded `mdtest.toml`, or the empty default where there is none.
#[derive(Debug, Default)]
pub(crate) struct Config {
    /// Its path as messages show it.
    pub(crate) name: String,
    pub(crate) folder: PathBuf,
    pub(crate) settings: SettingsTable,
    pub(crate) named_rules: Vec<(usize, String)>,
    pub(crate) checkers: BTreeMap<String, CheckerConfig>,
    pub(crate) run: Option<RunChoices>,
    /// The real environment that `python` names.
    pub(crate) environment: Option<Arc<PythonEnvironment>>,
    /// The real folders among the `extra-paths`, and their files as virtual ones.
    pub(crate) mounted_folders: Vec<PathBuf>,
    pub(crate) mounted_files: Vec<SourceFile>,
}

/// A section's keys and three more. Serde cannot both flatten a table and refuse unknown keys.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct ConfigTable {
    version: Option<IgnoredAny>,
    run: Option<RunTable>,
    checkers: BTreeMap<String, CheckerConfig>,
    environment: EnvironmentTable,
    rules: BTreeMap<String, Spanned<RuleLevel>>,
    analysis: Analysis,
    project: ProjectTable,
    verbose: Option<bool>,
    log: Option<IgnoredAny>,
    system: Option<System>,
}

#[derive(Deserialize)]
struct Versioned {
    version: Option<Spanned<u32>>,
}

/// Finds and loads each `mdtest.toml` once.
#[derive(Default)]
pub(crate) struct Configs {
    by_folder: BTreeMap<PathBuf, Result<Arc<Config>, DocumentError>>,
}

impl Configs {
    /// The configuration where the file really is, or failing that, where a link to it is.
    pub(super) fn for_found(&mut self, found: &Found) -> Result<Arc<Config>, DocumentError> {
        let config = self.for_file(&found.file)?;
        let is_direct = |path: &PathBuf| !path.components().any(|part| part == Component::ParentDir);
        match std::path::absolute(&found.name).ok().filter(is_direct) {
            Some(as_named) if config.name.is_empty() => self.for_file(&as_named),
            _ => Ok(config),
        }
    }

    /// The nearest configuration at or above the folder of `file`, which is absolute.
    pub(crate) fn for_file(&mut self, file: &Path) -> Result<Arc<Config>, DocumentError> {
        let Some(folder) = file.parent() else { return Ok(Arc::default()) };
        if let Some(known) = self.by_folder.get(folder) {
            return known.clone();
        }
        let config = if folder.join(CONFIG_FILE).symlink_metadata().is_ok() {
            Config::load(folder).map(Arc::new)
        } else {
            self.for_file(folder)
        };
        self.by_folder.insert(folder.to_owned(), config.clone());
        config
    }
}

impl Config {
    /// Whether it has a table for a checker that we know nothing of.
    pub(super) fn has_own_checker(&self) -> bool {
        self.checkers.keys().any(|name| !STOCK_CHECKERS.contains(&name.as_str()))
    }

    /// The settings for `mdtest check`, where every path is a real one.
    #[cfg(feature = "builtin")]
    pub(crate) fn settings_for_real_files(&self) -> Result<crate::settings::Settings, DocumentError> {
        if let Some(error) = super::names::unknown_rules(&self.name, &self.named_rules, !self.has_own_checker()).pop() {
            return Err(error);
        }
        let mut settings = crate::settings::Settings::default();
        self.settings.apply(&mut settings);
        for path in settings.extra_paths.iter_mut().chain(&mut settings.typeshed) {
            let mounted =
                path.strip_prefix(MOUNTS).and_then(|index| self.mounted_folders.get(index.parse::<usize>().ok()?));
            *path = mounted.cloned().unwrap_or_else(|| self.folder.join(&*path)).to_string_lossy().into_owned();
        }
        Ok(settings)
    }

    fn load(folder: &Path) -> Result<Self, DocumentError> {
        let path = folder.join(CONFIG_FILE);
        let name = display_from_here(&path);
        let read = TextFile::read(&path).map_err(|error| DocumentError::unreadable(&name, error))?;
        let config = Self::parse(folder, &normalize_line_ends(&read.text));
        config
            .map(|config| Self { name: name.clone(), ..config })
            .map_err(|(line, cause)| DocumentError::at(&name, line, cause))
    }

    fn parse(folder: &Path, source: &str) -> Result<Self, (usize, String)> {
        let index = LineIndex::new(source);
        if let Some(version) = parse_toml::<Versioned>(source)?.version {
            accept_format_version("this file", *version.get_ref(), VERSION)
                .map_err(|cause| (index.line_of(version.span().start), cause))?;
        }
        let ConfigTable { run, checkers, environment, rules, analysis, project, verbose, log, system, .. } =
            parse_toml(source)?;
        let settings = SettingsTable { environment, rules, analysis, project, verbose, log, system };
        let mut config = Self {
            folder: folder.to_owned(),
            named_rules: settings.rule_lines(source),
            settings,
            checkers,
            run: run.map(|table| table.into_choices(folder, &index)).transpose()?,
            ..Self::default()
        };
        let line_of =
            |value: &str| index.line_of(source.find(&format!("{value}\"")).or(source.find(value)).unwrap_or(0));

        if let Some(python) = config.settings.environment.python.take() {
            let environment = PythonEnvironment::discover(&folder.join(&python));
            config.environment = Some(Arc::new(environment.map_err(|cause| (line_of(&python), cause))?));
        }
        for path in config.settings.environment.extra_paths.iter_mut().flatten() {
            let real = folder.join(&*path);
            if !path.starts_with('/') && real.is_dir() {
                let root = format!("{MOUNTS}{}", config.mounted_folders.len());
                config.mounted_files.extend(mount(&real, &root).map_err(|error| (line_of(path), error.to_string()))?);
                config.mounted_folders.push(real);
                *path = root;
            }
        }
        for path in config.settings.paths() {
            resolve_virtual_path(path).map_err(|cause| (line_of(path), cause))?;
        }
        Ok(config)
    }
}
