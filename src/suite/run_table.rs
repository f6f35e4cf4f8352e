//! The `[run]` table of `mdtest.toml`: the defaults of a whole run, which flags override.
//!
//! A section's settings come from the file nearest to its document, but a run has only one `[run]` table. It is the
//! nearest one at or above the folder that holds all the named paths, or failing that, the working folder.

use std::fs;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::Spanned;

use super::at_line::take_lines;
use super::config::{CONFIG_FILE, Configs};
use super::options::{CheckerChoice, Options, Selection};
use super::python_files::PythonFiles;
use crate::matching::MatchMode;
use crate::settings::PythonVersion;
use crate::text::{LineIndex, TextFile, path_from_here};

/// The folder that runs when nothing names another.
pub(crate) const DEFAULT_FOLDER: &str = "mdtest";

/// What a `[run]` table, the flags or the methods of a `Suite` choose. An empty field leaves the choice open.
///
/// Its paths are absolute, or relative to the working folder.
#[derive(Clone, Debug, Default)]
pub(crate) struct RunChoices {
    pub(crate) paths: Vec<PathBuf>,
    pub(crate) checkers: Vec<CheckerChoice>,
    pub(crate) python_versions: Vec<PythonVersion>,
    pub(crate) mode: Option<MatchMode>,
    pub(crate) baseline: Option<PathBuf>,
    pub(crate) deny_unchecked: Option<bool>,
    pub(crate) python_files: PythonFiles,
    pub(crate) all_blocks: Option<bool>,
    pub(crate) trusted: Option<bool>,
    pub(crate) prepare: Option<PrepareCommand>,
}

/// A command that may add files and configuration to each YAML case.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PrepareCommand {
    /// The program and its arguments. It is never empty.
    pub(crate) words: Vec<String>,
    /// The absolute folder to run it in.
    pub(crate) folder: PathBuf,
}

/// The table as TOML spells it.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
pub(super) struct RunTable {
    paths: Option<Spanned<Vec<PathBuf>>>,
    checkers: Option<Spanned<Vec<String>>>,
    python_versions: Option<Spanned<Vec<PythonVersion>>>,
    #[serde(rename = "match")]
    mode: Option<Spanned<String>>,
    baseline: Option<PathBuf>,
    deny_unchecked: Option<bool>,
    python_files: Option<Spanned<Vec<String>>>,
    all_blocks: Option<bool>,
    trusted: Option<bool>,
    prepare: Option<Spanned<Vec<String>>>,
}

/// A line of the file, and what is wrong there.
type Mistake = (usize, String);

impl RunTable {
    /// Checks the values, and reads their paths from `folder`, where the file is.
    pub(super) fn into_choices(self, folder: &Path, index: &LineIndex) -> Result<RunChoices, Mistake> {
        let mut choices = RunChoices {
            baseline: self.baseline.map(|path| path_from_here(&folder.join(path))),
            deny_unchecked: self.deny_unchecked,
            all_blocks: self.all_blocks,
            trusted: self.trusted,
            ..RunChoices::default()
        };
        if let Some((_, paths)) = non_empty("paths", self.paths, index)? {
            choices.paths = paths.iter().map(|path| path_from_here(&folder.join(path))).collect();
        }
        if let Some((line, names)) = non_empty("checkers", self.checkers, index)? {
            for name in names {
                let choice: CheckerChoice =
                    name.parse().map_err(|cause| (line, format!("checker `{name}`: {cause}")))?;
                choices.checkers.push(choice.with_program_from(folder));
            }
        }
        if let Some((_, versions)) = non_empty("python-versions", self.python_versions, index)? {
            choices.python_versions = versions;
        }
        if let Some(name) = self.mode {
            let mode = parse_mode(name.get_ref()).map_err(|cause| (index.line_of(name.span().start), cause))?;
            choices.mode = Some(mode);
        }
        if let Some(patterns) = self.python_files {
            let line = index.line_of(patterns.span().start);
            choices.python_files = PythonFiles::new(folder, patterns.get_ref()).map_err(|cause| (line, cause))?;
        }
        if let Some((_, words)) = non_empty("prepare", self.prepare, index)? {
            choices.prepare = Some(PrepareCommand { words, folder: folder.to_owned() });
        }
        Ok(choices)
    }
}

/// The line and the items of a list. An empty one is refused, since it would read as "nothing" and mean "the default".
fn non_empty<T>(
    key: &str,
    list: Option<Spanned<Vec<T>>>,
    index: &LineIndex,
) -> Result<Option<(usize, Vec<T>)>, Mistake> {
    let Some(list) = list else { return Ok(None) };
    let line = index.line_of(list.span().start);
    if list.get_ref().is_empty() {
        return Err((line, format!("`{key}` is empty; give it a value, or remove it")));
    }
    Ok(Some((line, list.into_inner())))
}

fn parse_mode(name: &str) -> Result<MatchMode, String> {
    let modes = [MatchMode::Exact, MatchMode::Codes, MatchMode::Portable];
    let mode = modes.into_iter().find(|mode| mode.as_str() == name);
    mode.ok_or_else(|| format!("unknown value `{name}`; `match` is `exact`, `codes` or `portable`"))
}

/// The `[run]` table that a run takes its defaults from.
#[derive(Clone, Debug)]
pub(crate) struct ProjectRun {
    /// The folder of its `mdtest.toml`.
    pub(super) folder: PathBuf,
    pub(super) choices: RunChoices,
}

impl ProjectRun {
    fn find(paths: &[PathBuf]) -> Result<Option<Self>, String> {
        let default = [PathBuf::from(DEFAULT_FOLDER)];
        let shared = shared_folder(if paths.is_empty() { &default } else { paths });
        let here = fs::canonicalize(".").ok();
        // With nothing to run, a mistake in the file is more to the point than a folder that is missing.
        let has_nothing_to_run = paths.is_empty() && shared.is_none();
        let mut configs = Configs::default();
        for folder in shared.iter().chain(&here).flat_map(|start| start.ancestors()) {
            let file = folder.join(CONFIG_FILE);
            if file.is_file() && (has_nothing_to_run || may_have_run_table(&file)) {
                let config = configs.for_file(&file).map_err(|error| error.to_string())?;
                if let Some(choices) = config.run.clone() {
                    return Ok(Some(Self { folder: folder.to_owned(), choices }));
                }
            }
        }
        Ok(None)
    }
}

/// The deepest folder that holds every one of `paths` that exists.
fn shared_folder(paths: &[PathBuf]) -> Option<PathBuf> {
    let existing = paths.iter().filter_map(|path| fs::canonicalize(path).ok());
    existing.reduce(|shared, path| {
        let in_both = shared.components().zip(path.components()).take_while(|(ours, theirs)| ours == theirs);
        in_both.map(|(part, _)| part).collect()
    })
}

/// Other files are left to the documents that use them, which report their mistakes without ending the run.
fn may_have_run_table(file: &Path) -> bool {
    let text = TextFile::read_lossy(file).unwrap_or_default();
    match text.parse::<toml::Table>() {
        Ok(table) => table.contains_key("run"),
        Err(_) => text.lines().any(|line| line.trim_start_matches(['[', ' ', '\t', '"', '\'']).starts_with("run")),
    }
}

impl Options {
    /// The options of a run that makes the `given` choices, and takes the others from its `[run]` table.
    pub(crate) fn from_choices(mut given: RunChoices) -> Result<Self, String> {
        fn either<T>(given: Vec<T>, configured: Vec<T>) -> Vec<T> {
            if given.is_empty() { configured } else { given }
        }
        let lines = take_lines(&mut given.paths);
        let project = ProjectRun::find(&given.paths)?;
        let table = project.as_ref().map(|project| project.choices.clone()).unwrap_or_default();
        let python_files = if given.python_files.is_empty() { table.python_files } else { given.python_files };
        let mut paths = given.paths;
        if paths.is_empty() {
            paths = table.paths;
            let default = default_folder(project.as_ref());
            if paths.is_empty() && (python_files.is_empty() || default.is_dir()) {
                paths.push(default);
            }
            paths.extend(python_files.find()?);
        }
        Ok(Self {
            paths,
            checkers: either(given.checkers, table.checkers),
            python_versions: either(given.python_versions, table.python_versions),
            mode: given.mode.or(table.mode),
            baseline: given.baseline.or(table.baseline),
            deny_unchecked: given.deny_unchecked.or(table.deny_unchecked).unwrap_or(false),
            python_files,
            all_blocks: given.all_blocks.or(table.all_blocks).unwrap_or(false),
            trusted: given.trusted.or(table.trusted).unwrap_or(false),
            prepare: given.prepare.or(table.prepare),
            project,
            selection: Selection { lines, ..Selection::default() },
            ..Self::default()
        })
    }
}

/// The folder `mdtest` here, or else the one beside the `[run]` table.
fn default_folder(project: Option<&ProjectRun>) -> PathBuf {
    match project {
        Some(project) if !Path::new(DEFAULT_FOLDER).exists() => path_from_here(&project.folder.join(DEFAULT_FOLDER)),
        _ => PathBuf::from(DEFAULT_FOLDER),
    }
}
