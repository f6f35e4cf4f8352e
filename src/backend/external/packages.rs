//! Installed packages: what an environment holds, and the files that add to its search path.

use std::borrow::Cow;
use std::path::PathBuf;

use rustc_hash::FxHashSet;

use crate::backend::disk::{DiskFiles, source_path};
use crate::backend::{PythonEnvironment, SourceFile};
use crate::project::environment::{ImportPaths, Redirect, pth_folders};
use crate::project::files::{FileSource, absolute};

/// Those of `folders` that exist, each followed by the folders that its `.pth` files name.
pub(super) fn with_pth_entries(folders: &[PathBuf]) -> Vec<PathBuf> {
    let site_packages: Vec<String> =
        folders.iter().filter(|path| path.is_dir()).map(|path| source_path(path)).collect();
    ImportPaths::new(&DiskFiles::default(), &site_packages).folders.into_iter().map(PathBuf::from).collect()
}

/// Every folder and file from which `environment` imports.
pub(super) fn import_folders(environment: &PythonEnvironment) -> Vec<PathBuf> {
    let paths = environment.import_paths(&DiskFiles::default());
    let modules = paths.redirects.iter().flat_map(Redirect::module_files).collect::<Vec<_>>();
    let packages = paths.redirects.into_iter().map(|redirect| redirect.target);
    paths.folders.into_iter().chain(packages).chain(modules).map(PathBuf::from).collect()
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
