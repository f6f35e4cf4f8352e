//! Installed packages: what an environment holds, and the files that add to its search path.

use std::borrow::Cow;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex::Regex;
use rustc_hash::FxHashSet;

use crate::backend::{PythonEnvironment, SourceFile};

/// `folders`, each followed by the folders that its `.pth` files name.
pub(super) fn with_pth_entries(folders: &[PathBuf]) -> Vec<PathBuf> {
    let mut paths = Vec::new();
    for folder in folders {
        paths.push(folder.clone());
        for text in texts_in(folder, |name| name.ends_with(".pth")) {
            let entries = text.lines().map(str::trim).filter(|line| !line.is_empty());
            paths.extend(entries.map(|entry| folder.join(entry)));
        }
    }
    // This also drops comments and `import` lines.
    paths.retain(|path| path.is_dir());
    paths
}

/// The folders of `environment` that a checker does not find by asking its interpreter.
pub(super) fn paths_that_checkers_miss(environment: Option<&PythonEnvironment>) -> Vec<PathBuf> {
    let Some(environment) = environment else {
        return Vec::new();
    };
    let mut paths = import_hook_paths(environment);
    if environment.interpreter.is_none() {
        paths.extend(with_pth_entries(&environment.site_packages));
    }
    paths
}

/// The folders of editable installs that setuptools serves through an import hook.
pub(crate) fn import_hook_paths(environment: &PythonEnvironment) -> Vec<PathBuf> {
    static ENTRY: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"'(\w+)': '([^']+)'").expect("the pattern is valid"));
    let is_hook = |name: &str| name.starts_with("__editable__") && name.ends_with("_finder.py");
    let mut paths = Vec::new();
    for text in environment.site_packages.iter().flat_map(|folder| texts_in(folder, is_hook)) {
        let mapping = text.lines().find(|line| line.starts_with("MAPPING"));
        for entry in ENTRY.captures_iter(mapping.unwrap_or_default()) {
            let target = PathBuf::from(entry[2].replace(r"\\", r"\"));
            let parent = target.parent().filter(|_| target.ends_with(&entry[1]));
            paths.extend(parent.filter(|parent| parent.is_dir()).map(Path::to_owned));
        }
    }
    paths.dedup();
    paths
}

/// The top-level modules of `environment`, in lower case, among other names.
pub(super) fn top_level_names(environment: Option<&PythonEnvironment>) -> FxHashSet<String> {
    let Some(environment) = environment else {
        return FxHashSet::default();
    };
    let folders = with_pth_entries(&environment.site_packages);
    (folders.into_iter().chain(import_hook_paths(environment)))
        .flat_map(|folder| names_in(&folder))
        .filter_map(|name| Some(name.split(['.', '-']).next()?.to_lowercase()))
        .collect()
}

/// The text of `file`. If it describes an environment, its virtual paths are made real.
pub(super) fn with_real_paths(file: &SourceFile, real: impl Fn(&str) -> PathBuf) -> Cow<'_, str> {
    let is_config = file.path.ends_with("/pyvenv.cfg");
    if !is_config && !file.path.ends_with(".pth") {
        return Cow::Borrowed(&file.text);
    }
    let convert = |line: &str| {
        let start = line.find('=').filter(|_| is_config).map_or(0, |equals| equals + 1);
        match line.split_at(start) {
            (key, value) if value.trim().starts_with('/') => {
                format!("{key}{}\n", real(value.trim()).display())
            }
            // Like every relative path in a document, an entry starts at `/src`.
            (_, entry) if !is_config && !entry.trim().is_empty() && !entry.starts_with('#') => {
                format!("{}\n", real(&format!("/src/{}", entry.trim())).display())
            }
            _ => format!("{line}\n"),
        }
    };
    Cow::Owned(file.text.lines().map(convert).collect())
}

fn names_in(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).into_iter().flatten();
    let mut names: Vec<_> = entries.filter_map(|entry| entry.ok()?.file_name().into_string().ok()).collect();
    names.sort();
    names
}

fn texts_in(folder: &Path, is_wanted: impl Fn(&str) -> bool) -> Vec<String> {
    let names = names_in(folder).into_iter().filter(|name| is_wanted(name));
    names.filter_map(|name| fs::read_to_string(folder.join(name)).ok()).collect()
}
