//! Which reader a file is for, and which of a folder's Python files are tests.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::discovery::{has_extension, is_markdown, is_python};
use super::python_files::PythonFiles;
use crate::assertion::{assert_type_calls, line_shapes, parse_assertions, parse_marks};
use crate::document::foreign::{has_expected_comments, has_marked_functions, looks_like_cases};
use crate::text::{TextFile, normalize_line_ends};

/// A folder that is only passed on the way needs this many files to count as a suite by its ignore comments alone.
const LEAST_NEGATIVE_TESTS: usize = 5;

/// The kinds of test file, as far as a name tells. Among Python files, the content chooses the reader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Markdown,
    Python,
    /// The cases of pytest-mypy-plugins.
    Yaml,
}

impl Format {
    pub(crate) fn of(path: &Path) -> Option<Self> {
        if is_markdown(path) {
            Some(Self::Markdown)
        } else if is_python(path) || has_extension(path, &["mypy-testing"]) {
            Some(Self::Python)
        } else if has_extension(path, &["yml", "yaml"]) {
            Some(Self::Yaml)
        } else {
            None
        }
    }
}

/// Files that start with `_` are helpers for the tests beside them.
pub(super) fn is_helper(path: &Path) -> bool {
    is_python(path) && name_starts_with(path, "_")
}

fn name_starts_with(path: &Path, prefix: &str) -> bool {
    path.file_name().unwrap_or_default().as_encoded_bytes().starts_with(prefix.as_bytes())
}

/// A file that cannot be decoded must still be noticed, so that loading it says why.
fn text_of(file: &Path) -> String {
    normalize_line_ends(&TextFile::read_lossy(file).unwrap_or_default()).into_owned()
}

/// What a Python file shows of being a test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Evidence {
    /// It has `# E` marks or the assertions of documents.
    Assertions,
    /// It is for pytest-mypy-testing, whose files lie among ordinary tests.
    MarkedFunctions,
    /// It calls `assert_type`, or has SQLAlchemy's comments.
    AssertedTypes,
    IgnoreComments,
    Nothing,
}

impl Evidence {
    fn of(text: &str) -> Self {
        if has_marked_functions(text) {
            Self::MarkedFunctions
        } else if !parse_marks(text).is_ok_and(|marks| marks.is_empty()) || !parse_assertions(text).0.is_empty() {
            Self::Assertions
        } else if has_expected_comments(text) || !assert_type_calls(text).is_empty() {
            Self::AssertedTypes
        } else if has_ignore_comment(text) {
            Self::IgnoreComments
        } else {
            Self::Nothing
        }
    }
}

fn has_ignore_comment(text: &str) -> bool {
    let is_ignore = |part: &str| part.split_once(':').is_some_and(|(_, rest)| rest.trim_start().starts_with("ignore"));
    let mut comments = text.lines().zip(line_shapes(text)).filter_map(|(line, shape)| Some(&line[shape.comment?..]));
    comments.any(|comment| comment.split('#').any(is_ignore))
}

/// Those of `files`, which were found under the folder `root`, that are tests.
///
/// The others are the code that lives beside the tests: a library, a plug-in, a `conftest.py`, a workflow.
pub(super) fn tests_among(files: &[PathBuf], root: &Path, patterns: &PythonFiles) -> Vec<PathBuf> {
    let mut tests = Vec::new();
    let mut python_by_folder: BTreeMap<PathBuf, Vec<PathBuf>> = BTreeMap::new();
    for file in files.iter().cloned() {
        match Format::of(&file) {
            Some(Format::Python) if is_helper(&file) => {}
            Some(Format::Python) if is_python(&file) => {
                python_by_folder.entry(file.parent().unwrap_or(root).to_owned()).or_default().push(file);
            }
            Some(Format::Yaml) if !(name_starts_with(&file, "test") && looks_like_cases(&text_of(&file))) => {}
            Some(_) => tests.push(file),
            None => {}
        }
    }
    for (folder, files) in python_by_folder {
        let is_listed =
            |file: &Path| !patterns.is_empty() && fs::canonicalize(file).is_ok_and(|real| patterns.contains(&real));
        let mut evidence = Vec::new();
        for file in &files {
            evidence.push(Evidence::of(&text_of(file)));
            if evidence.last() == Some(&Evidence::Assertions) {
                break;
            }
        }
        let is_suite = is_suite(&evidence, folder == root);
        for (index, file) in files.into_iter().enumerate() {
            if is_suite
                || matches!(evidence[index], Evidence::MarkedFunctions | Evidence::AssertedTypes)
                || is_listed(&file)
            {
                tests.push(file);
            }
        }
    }
    tests
}

/// Whether every Python file of a folder is a test, given what its files show.
fn is_suite(evidence: &[Evidence], is_named: bool) -> bool {
    let count = |kind: Evidence| evidence.iter().filter(|found| **found == kind).count();
    let (positive, negative) = (count(Evidence::AssertedTypes), count(Evidence::IgnoreComments));
    let is_mostly_typing_tests = positive > 0 && 2 * (positive + negative) > evidence.len();
    let is_all_negative_tests = negative == evidence.len() && (is_named || negative >= LEAST_NEGATIVE_TESTS);
    count(Evidence::Assertions) > 0 || is_mostly_typing_tests || is_all_negative_tests
}
