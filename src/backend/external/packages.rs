//! Installed packages: what an environment holds, and the files that add to its search path.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::backend::disk::{DiskFiles, source_path};
use crate::backend::{PythonEnvironment, SourceFile};
use crate::project::environment::{ImportPaths, pth_folders};
use crate::project::files::{FileSource, absolute};

/// Those of `folders` that exist, each followed by the folders that its `.pth` files name.
pub(super) fn with_pth_entries(folders: &[PathBuf]) -> Vec<PathBuf> {
    let site_packages: Vec<String> =
        folders.iter().filter(|path| path.is_dir()).map(|path| source_path(path)).collect();
    ImportPaths::new(&DiskFiles::default(), &site_packages).folders.into_iter().map(PathBuf::from).collect()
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

/// The folders that hold the packages which import hooks serve under their own names.
pub(crate) fn import_hook_paths(environment: &PythonEnvironment) -> Vec<PathBuf> {
    let mut paths = Vec::new();
    for redirect in environment.import_paths(&DiskFiles::default()).redirects {
        let target = Path::new(&redirect.target);
        if target.ends_with(&redirect.module) {
            paths.extend(target.parent().map(Path::to_owned));
        }
    }
    paths.dedup();
    paths
}

/// The top-level modules of `environment`, in lower case, among other names.
pub(super) fn top_level_names(environment: Option<&PythonEnvironment>) -> FxHashSet<String> {
    let disk = DiskFiles::default();
    let paths = environment.map(|found| found.import_paths(&disk)).unwrap_or_default();
    let in_folders = paths.folders.iter().flat_map(|folder| disk.list(folder));
    let names = in_folders.chain(paths.redirects.into_iter().map(|redirect| redirect.module));
    names.filter_map(|name| Some(name.split(['.', '-']).next()?.to_lowercase())).collect()
}

/// The text of `file`. If it describes an environment, its virtual paths are made real.
pub(super) fn with_real_paths(file: &SourceFile, real: impl Fn(&str) -> PathBuf) -> Cow<'_, str> {
    if file.path.ends_with(".pth") {
        // Like every relative path in a document, an entry starts at `/src`. Lines of code are left out.
        let entry = |folder: &str| format!("{}\n", real(&absolute("/src", folder.trim_start())).display());
        return Cow::Owned(pth_folders(&file.text).map(entry).collect());
    }
    if !file.path.ends_with("/pyvenv.cfg") {
        return Cow::Borrowed(&file.text);
    }
    let convert = |line: &str| match line.split_once('=') {
        Some((key, value)) if value.trim().starts_with('/') => format!("{key}={}\n", real(value.trim()).display()),
        _ => format!("{line}\n"),
    };
    Cow::Owned(file.text.lines().map(convert).collect())
}
