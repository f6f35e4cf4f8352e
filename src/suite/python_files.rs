//! `python-files`: patterns for the Python files that are tests whether or not they hold an assertion.

use std::fs;
use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern};

use super::discovery::{is_python, walk};
use crate::text::{display_path, path_from_here};

/// The patterns of a run. `*` stays within a folder, and `**` goes through any number of them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct PythonFiles(Vec<FilePattern>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct FilePattern {
    /// The part before the first wildcard, absolute and with links resolved.
    base: PathBuf,
    /// What must follow `base`. Without it, `base` is the file itself, or a folder of such files.
    rest: Option<Pattern>,
}

impl PythonFiles {
    /// The `patterns`, which are relative to `folder`.
    pub(crate) fn new(folder: &Path, patterns: &[String]) -> Result<Self, String> {
        patterns.iter().map(|text| FilePattern::parse(folder, text)).collect::<Result<_, _>>().map(Self)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether a pattern matches `file`, which is absolute and has its links resolved.
    pub(crate) fn contains(&self, file: &Path) -> bool {
        self.0.iter().any(|pattern| pattern.matches(file))
    }

    /// The files that match, as paths from the working folder. A pattern that matches none is a mistake.
    pub(super) fn find(&self) -> Result<Vec<PathBuf>, String> {
        let mut files = Vec::new();
        for pattern in &self.0 {
            let mut errors = Vec::new();
            let found = walk(&pattern.base, |file| pattern.matches(file), &mut errors);
            if found.is_empty() {
                return Err(format!(
                    "`python-files` has `{}`, which matches no Python file",
                    pattern.written_from_here()
                ));
            }
            if let Some(error) = errors.first() {
                return Err(error.to_string());
            }
            files.extend(found.iter().map(|file| path_from_here(file)));
        }
        Ok(files)
    }
}

impl FilePattern {
    fn parse(folder: &Path, text: &str) -> Result<Self, String> {
        let (base, rest) = match text.find(['*', '?', '[']) {
            Some(wildcard) => text.split_at(text[..wildcard].rfind('/').map_or(0, |slash| slash + 1)),
            None => (text, ""),
        };
        let rest = match rest {
            "" => None,
            _ => Some(Pattern::new(rest).map_err(|error| format!("`{text}` is not a pattern: {}", error.msg))?),
        };
        let base = folder.join(base);
        Ok(Self { base: fs::canonicalize(&base).unwrap_or(base), rest })
    }

    fn matches(&self, file: &Path) -> bool {
        let Ok(below) = file.strip_prefix(&self.base) else { return false };
        let options = MatchOptions { require_literal_separator: true, ..MatchOptions::new() };
        is_python(file) && self.rest.as_ref().is_none_or(|rest| rest.matches_path_with(below, options))
    }

    fn written_from_here(&self) -> String {
        let base = path_from_here(&self.base);
        match &self.rest {
            Some(rest) => display_path(&base.join(rest.as_str())),
            None => display_path(&base),
        }
    }
}
