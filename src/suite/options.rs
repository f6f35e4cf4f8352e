//! What a run is asked to do, whether by flags or by `cargo test`.

use std::fmt;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use super::at_line::NamedLine;
use super::python_files::PythonFiles;
use super::run_table::{PrepareCommand, ProjectRun};
use crate::backend::{Capabilities, Checker};
use crate::matching::{MatchMode, Matcher};
use crate::report::Shard;
use crate::settings::PythonVersion;
use crate::text::path_from_here;

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub(crate) paths: Vec<PathBuf>,
    /// Empty for the embedded checker alone.
    pub(crate) checkers: Vec<CheckerChoice>,
    pub(crate) python_versions: Vec<PythonVersion>,
    pub(crate) python: Option<PathBuf>,
    /// The environment of the documents for which neither `python` nor `mdtest.toml` names one.
    pub(crate) default_python: Option<PathBuf>,
    pub(crate) mode: Option<MatchMode>,
    pub(crate) selection: Selection,
    pub(crate) jobs: Option<NonZeroUsize>,
    pub(crate) timeout: Option<Duration>,
    pub(crate) install_dependencies: bool,
    pub(crate) baseline: Option<PathBuf>,
    pub(crate) update_baseline: bool,
    pub(crate) bless: bool,
    /// The run stops after the first section that fails.
    pub(crate) fail_fast: bool,
    /// A claim that no checker was asked about fails the run.
    pub(crate) deny_unchecked: bool,
    /// Blocks in the forms of documentation are code even in a section where none of them holds a claim.
    pub(crate) all_blocks: bool,
    /// The Python files that are tests whether or not they hold an assertion.
    pub(crate) python_files: PythonFiles,
    /// Test files may run code: a case's `env` and plug-ins, and `prepare`.
    pub(crate) trusted: bool,
    pub(crate) prepare: Option<PrepareCommand>,
    /// The `[run]` table that gave the defaults of these options, if one did.
    pub(crate) project: Option<ProjectRun>,
    /// The run is for an editor, on text that may not be saved, so it must write no file.
    pub(crate) is_preview: bool,
    /// A long run draws no bar on the terminal.
    pub(crate) hides_progress: bool,
    /// The report is to carry each section's code.
    pub(crate) keep_code: bool,
    /// Sections run in spite of their `skip` directives.
    pub(crate) run_skipped: bool,
    /// A checker that is not installed skips its tests instead of ending the run.
    pub(crate) skip_missing_checkers: bool,
}

impl Options {
    pub(crate) fn mode(&self) -> MatchMode {
        let is_plain = |choice: &CheckerChoice| choice.capabilities().speaks_plain_assertions;
        let default = if self.checkers.iter().all(is_plain) { MatchMode::Exact } else { MatchMode::Portable };
        self.mode.unwrap_or(default)
    }

    /// The rules of comparison for the checker at `index`.
    pub(crate) fn matcher(&self, index: usize) -> Matcher<'_> {
        let choice = &self.checkers[index];
        Matcher { checker: choice.name(), capabilities: choice.capabilities(), mode: self.mode() }
    }
}

/// One column of the matrix.
#[derive(Clone)]
pub(crate) enum CheckerChoice {
    /// `NAME` or `NAME=PROGRAM`.
    Named {
        name: String,
        program: Option<PathBuf>,
    },
    Own(Arc<dyn Checker>),
}

impl CheckerChoice {
    pub(crate) fn builtin() -> Self {
        Self::Named { name: "builtin".to_owned(), program: None }
    }

    /// Reads the path of its program from `folder`. A bare name is still looked for on `PATH`.
    pub(super) fn with_program_from(self, folder: &Path) -> Self {
        match self {
            Self::Named { name, program: Some(program) } if program.components().count() > 1 => {
                let program = if program.is_absolute() { program } else { path_from_here(&folder.join(program)) };
                let is_bare = program.components().count() == 1;
                Self::Named { name, program: Some(if is_bare { Path::new(".").join(program) } else { program }) }
            }
            other => other,
        }
    }

    pub(crate) fn name(&self) -> &str {
        match self {
            Self::Named { name, .. } => name,
            Self::Own(checker) => checker.name(),
        }
    }

    /// Known without starting the checker, so that documents can be loaded and listed first.
    pub(crate) fn capabilities(&self) -> Capabilities {
        match self {
            Self::Named { name, .. } => Capabilities::of(name),
            Self::Own(checker) => checker.capabilities(),
        }
    }
}

impl FromStr for CheckerChoice {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, program) = text.split_once('=').map_or((text, None), |(name, program)| (name, Some(program)));
        match (name.trim(), program) {
            ("", _) | (_, Some("")) => Err("write `NAME` or `NAME=PROGRAM`".to_owned()),
            (name, Some(_)) if Capabilities::of(name).is_embedded => {
                Err(format!("`{name}` is part of mdtest, and takes no program"))
            }
            (name, program) => Ok(Self::Named { name: name.to_owned(), program: program.map(PathBuf::from) }),
        }
    }
}

impl fmt::Display for CheckerChoice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Named { name, program: Some(program) } => write!(f, "{name}={}", program.display()),
            _ => f.write_str(self.name()),
        }
    }
}

impl fmt::Debug for CheckerChoice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Which sections run.
#[derive(Clone, Debug, Default)]
pub(crate) struct Selection {
    /// A section runs if any of these is part of its name.
    pub(crate) filters: Vec<String>,
    /// A filter must be the whole name, or all of it after the path.
    pub(crate) exact: bool,
    pub(crate) shard: Option<Shard>,
    /// Of a file that has lines here, only the sections at those lines run.
    pub(crate) lines: Vec<NamedLine>,
}

impl Selection {
    /// Whether every section under the run's paths is selected.
    pub(crate) fn is_whole(&self) -> bool {
        self.filters.is_empty() && self.shard.is_none() && self.lines.is_empty()
    }

    pub(crate) fn passes_filters(&self, name: &str, title: &str) -> bool {
        let fits = |filter: &String| if self.exact { filter == name || filter == title } else { name.contains(filter) };
        self.filters.is_empty() || self.filters.iter().any(fits)
    }
}
