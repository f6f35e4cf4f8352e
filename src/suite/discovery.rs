//! Paths to the files that hold tests.

use std::fs;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use walkdir::WalkDir;

use super::bystanders;
use super::formats::{Format, is_helper, tests_among};
use super::python_files::PythonFiles;
use crate::document::DocumentError;
use crate::text::display_path;

/// A file that may hold tests.
#[derive(Clone, Debug)]
pub(crate) struct Found {
    /// The path as reports show it.
    pub(crate) name: String,
    /// The absolute path, with links resolved.
    pub(crate) file: PathBuf,
    pub(crate) format: Format,
    /// The user named this very file, so it is an error if it has no tests.
    pub(crate) named: bool,
}

#[cfg(feature = "lsp")]
impl Found {
    /// The file that an editor has open at the absolute `path`. It may not have been saved yet.
    pub(super) fn in_editor(path: &Path) -> Self {
        let file = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        Self { name: display_path(path), file, format: Format::of(path).unwrap_or(Format::Markdown), named: false }
    }
}

/// The test files at or under `paths`, each once, sorted by name.
///
/// Every other file there is scanned for claims, which go to `errors`.
pub(crate) fn discover(paths: &[PathBuf], python_files: &PythonFiles, errors: &mut Vec<DocumentError>) -> Vec<Found> {
    let mut candidates = Vec::new();
    let mut walked = Vec::new();
    for path in paths {
        if path.is_dir() {
            let files = walk(path, |file| file.is_file() || is_markdown(file) || is_python(file), errors);
            let tests = tests_among(&files, path, python_files);
            let are_tests: FxHashSet<&PathBuf> = tests.iter().collect();
            walked.extend(files.into_iter().filter(|file| !are_tests.contains(file)));
            candidates.extend(tests.into_iter().map(|file| (file, false)));
        } else if (Format::of(path).is_some() && !is_helper(path)) || !path.exists() {
            candidates.push((path.clone(), true));
        } else if is_python(path) {
            walked.push(path.clone());
        } else {
            let cause = "this is not a test file; those end in `.md`, `.markdown`, `.mdx`, `.qmd`, `.py`, `.pyi`, \
                         `.yml`, `.yaml` or `.mypy-testing`";
            errors.push(DocumentError::of_file(&display_path(path), cause));
        }
    }
    let mut seen = FxHashSet::default();
    let mut found = Vec::new();
    for (path, named) in candidates {
        match fs::canonicalize(&path) {
            Ok(file) if !seen.insert(file.clone()) => {}
            Ok(file) => found.push(Found {
                name: display_path(&path),
                file,
                format: Format::of(&path).unwrap_or(Format::Markdown),
                named,
            }),
            Err(error) => errors.push(DocumentError::unreachable(&path, error)),
        }
    }
    for path in walked {
        if fs::canonicalize(&path).is_ok_and(|file| seen.insert(file)) {
            errors.extend(bystanders::audit(&path));
        }
    }
    found.sort_by(|a, b| a.name.cmp(&b.name));
    found
}

/// The `wanted` files under `root`, in a stable order, outside folders of tools and dependencies.
pub(crate) fn walk(root: &Path, wanted: impl Fn(&Path) -> bool, errors: &mut Vec<DocumentError>) -> Vec<PathBuf> {
    let entries = WalkDir::new(root).follow_links(true).sort_by_file_name().into_iter();
    let mut files = Vec::new();
    for entry in
        entries.filter_entry(|entry| entry.depth() == 0 || !is_left_out(entry.path(), entry.file_type().is_dir()))
    {
        match entry {
            Ok(entry) if !entry.file_type().is_dir() && wanted(entry.path()) => files.push(entry.into_path()),
            Ok(_) => {}
            // The files behind a loop are found where the loop leads back to.
            Err(error) if error.loop_ancestor().is_some() => {}
            Err(error) => {
                let path = error.path().unwrap_or(root);
                if (path.is_dir() || wanted(path)) && !is_left_out(path, true) {
                    let cause = error.io_error().map_or_else(|| error.to_string(), ToString::to_string);
                    errors.push(DocumentError::unreachable(path, cause));
                }
            }
        }
    }
    files
}

fn is_left_out(path: &Path, is_folder: bool) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let holds_tools = || {
        ["target", "node_modules", "__pycache__"].contains(&&*name)
            || path.join("pyvenv.cfg").exists()
            || path.join("conda-meta").exists()
    };
    name.starts_with('.') || (is_folder && holds_tools())
}

pub(super) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|wanted| found.eq_ignore_ascii_case(wanted)))
}

pub(crate) fn is_markdown(path: &Path) -> bool {
    has_extension(path, &["md", "markdown", "mdx", "qmd"])
}

pub(crate) fn is_python(path: &Path) -> bool {
    has_extension(path, &["py", "pyi"])
}
