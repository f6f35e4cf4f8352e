//! For an import that a checker could not resolve: where the package is, and which setting finds it.

use std::fs;
use std::path::{Path, PathBuf};

use super::config::CONFIG_FILE;
use super::discovery::is_python;
use super::plan::Test;
use crate::backend::PythonEnvironment;
use crate::matching::Observed;
use crate::portable;
use crate::text::{display_path, is_name_char, relative_path};

const CODE: &str = "unresolved-import";

/// The top-level modules that the line imports, if `found` says that an import there failed.
pub(super) fn unresolved_modules(test: &Test, checker: &str, found: &Observed) -> Option<Vec<String>> {
    let diagnostic = &found.diagnostic;
    if diagnostic.code.as_deref() != Some(CODE) && !portable::code_matches(CODE, diagnostic, checker) {
        return None;
    }
    let line = test.spec.lines().line(found.line);
    let (before, after) = line.split_once("import ")?;
    let list = before.rsplit_once("from ").map_or(after, |(_, module)| module);
    let first_name = |item: &str| item.trim_start().chars().take_while(|&c| is_name_char(c)).collect::<String>();
    let items = list.split('#').next().unwrap_or_default().split(',');
    Some(items.map(first_name).filter(|name| !name.is_empty()).collect())
}

/// Says which setting would make `module` importable, if it lies in or beside the project of `test`.
pub(super) fn how_to_find(test: &Test, environment: Option<&PythonEnvironment>, module: &str) -> Option<String> {
    let config = &test.spec.config;
    let here = fs::canonicalize(".").ok()?;
    let (settings_folder, settings_file) =
        if config.name.is_empty() { (&here, CONFIG_FILE) } else { (&config.folder, &*config.name) };
    let searched = config.mounted_folders.iter().chain(environment.iter().flat_map(|found| &found.site_packages));
    let is_section_file = |path: &str| path.split(['/', '.']).any(|part| part == module);
    if searched.into_iter().any(|folder| holds_module(folder, module))
        || test.section().blocks().iter().any(|block| is_section_file(block.path()))
    {
        // The module is found, so what is missing is a name in it.
        return None;
    }
    let advice = |folder: &Path, setting: &dyn Fn(&str) -> String| {
        let path = display_path(&relative_path(folder, settings_folder));
        format!(
            "`{module}` is in `{path}`; to import it, set `{}` under `[environment]` in {settings_file}",
            setting(&path)
        )
    };
    for root in project_folders(&test.spec.found.file, settings_folder) {
        let children = subfolders(root);
        for child in children.iter().filter(|child| is_environment(child)) {
            let packages = PythonEnvironment::discover(child).map(|found| found.site_packages).unwrap_or_default();
            if packages.iter().any(|folder| holds_module(folder, module)) {
                return Some(advice(child, &|path| format!("python = \"{path}\"")));
            }
        }
        let sources = children.iter().map(PathBuf::as_path).filter(|child| may_be_source_root(child));
        if let Some(folder) = [root].into_iter().chain(sources).find(|folder| holds_module(folder, module)) {
            return Some(advice(folder, &|path| format!("extra-paths = [\"{path}\"]")));
        }
    }
    None
}

/// The folder of the settings, then those from the document up to the root of its project.
fn project_folders<'a>(document: &'a Path, settings_folder: &'a Path) -> Vec<&'a Path> {
    let is_root = |folder: &Path| ["pyproject.toml", "setup.py", ".git"].iter().any(|name| folder.join(name).exists());
    let above: Vec<&Path> = document.ancestors().skip(1).collect();
    let root = above.iter().position(|folder| is_root(folder));
    let last = root.or_else(|| above.iter().position(|&folder| folder == settings_folder)).unwrap_or(0);
    let others = above.into_iter().take(last + 1).filter(|&folder| folder != settings_folder);
    [settings_folder].into_iter().chain(others).collect()
}

fn subfolders(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut folders: Vec<PathBuf> = entries.map(|entry| entry.path()).filter(|path| path.is_dir()).collect();
    folders.sort();
    folders
}

fn is_environment(folder: &Path) -> bool {
    folder.join("pyvenv.cfg").is_file()
}

/// A package's own modules are imported through it, and so never by their bare names.
fn may_be_source_root(folder: &Path) -> bool {
    let is_hidden = folder.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    !is_hidden && !is_environment(folder) && !folder.join("__init__.py").exists()
}

fn holds_module(folder: &Path, module: &str) -> bool {
    let is_file = ["py", "pyi"].iter().any(|extension| folder.join(format!("{module}.{extension}")).is_file());
    let mut entries = fs::read_dir(folder.join(module)).into_iter().flatten().flatten();
    is_file || entries.any(|entry| is_python(&entry.path()) || entry.path().join("__init__.py").is_file())
}
