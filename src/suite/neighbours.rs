//! Real Python files that a test may import, as virtual files that are not checked.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::discovery::{is_python, walk};
use crate::backend::SourceFile;
use crate::document::DocumentError;
use crate::text::{TextFile, display_from_here, display_path, is_name_char, normalize_line_ends};

/// The Python files under `folder`, as if it were at `root`.
///
/// The folder may be a whole project, with files in a legacy code page that no test imports, so none is refused for that.
pub(super) fn mount(folder: &Path, root: &str) -> Result<Vec<SourceFile>, DocumentError> {
    let mut errors = Vec::new();
    let files = walk(folder, |file| is_python(file) || file.ends_with("py.typed"), &mut errors);
    if let Some(error) = errors.pop() {
        return Err(error);
    }
    let virtual_path = |file: &Path| format!("{root}/{}", display_path(file.strip_prefix(folder).unwrap_or(file)));
    let read = |file: &PathBuf| {
        let text =
            TextFile::read_lossy(file).map_err(|error| DocumentError::unreadable(&display_from_here(file), error))?;
        Ok(SourceFile { checked: false, ..SourceFile::new(virtual_path(file), &*normalize_line_ends(&text)) })
    };
    files.iter().map(read).collect()
}

/// The modules and packages beside `file` that it imports, directly or through one another.
pub(super) fn imported_siblings(file: &Path, source: &str) -> Result<Vec<SourceFile>, DocumentError> {
    let folder = file.parent().unwrap_or(file);
    let mut siblings = Vec::new();
    let mut seen = BTreeSet::new();
    let mut wanted = imported_names(source);
    while let Some(name) = wanted.pop() {
        if !seen.insert(name.clone()) {
            continue;
        }
        let known = siblings.len();
        for module in [format!("{name}.py"), format!("{name}.pyi")] {
            let path = folder.join(&module);
            if path != file && path.is_file() {
                siblings.push(read(&path, format!("/src/{module}"))?);
            }
        }
        if folder.join(&name).is_dir() {
            siblings.extend(mount(&folder.join(&name), &format!("/src/{name}"))?);
        }
        wanted.extend(siblings[known..].iter().flat_map(|sibling| imported_names(&sibling.text)));
    }
    Ok(siblings)
}

/// The virtual path of `file` under the name that mypy gives its module: from the top of its package, if it is in one.
pub(super) fn module_path(file: &Path) -> String {
    if !is_python(file) {
        return "/src/__main__.py".to_owned();
    }
    let is_package = |folder: &&Path| {
        let is_name =
            folder.file_name().and_then(|name| name.to_str()).is_some_and(|name| name.chars().all(is_name_char));
        is_name && (folder.join("__init__.py").is_file() || folder.join("__init__.pyi").is_file())
    };
    let root = file.ancestors().skip(1).find(|folder| !is_package(folder)).unwrap_or(file);
    format!("/src/{}", display_path(file.strip_prefix(root).unwrap_or(file)))
}

/// The rest of the package that `file` is in, if its virtual path `module` is in one.
///
/// If `source` imports nothing from there, empty `__init__.py` files are enough to give the module its name.
pub(super) fn own_package(file: &Path, module: &str, source: &str) -> Result<Vec<SourceFile>, DocumentError> {
    let parts: Vec<&str> = module.trim_start_matches("/src/").split('/').collect();
    let folders = &parts[..parts.len() - 1];
    let (Some(&top), Some(folder)) = (folders.first(), file.ancestors().nth(folders.len())) else {
        return Ok(Vec::new());
    };
    if source.contains("from .") || imported_names(source).iter().any(|name| name == top) {
        let mut files = mount(folder, &format!("/src/{top}"))?;
        files.retain(|other| other.path != module);
        return Ok(files);
    }
    let marker = |depth| format!("/src/{}/__init__.py", folders[..depth].join("/"));
    Ok((1..=folders.len()).map(|depth| SourceFile { checked: false, ..SourceFile::new(marker(depth), "") }).collect())
}

/// The top-level modules that `source` seems to import. One too many only costs a look at the disk.
fn imported_names(source: &str) -> Vec<String> {
    let mut names = Vec::new();
    for statement in source.split(['\n', ';', ':']).filter(|statement| statement.contains("import")) {
        let Some((before, list)) = statement.split_once("import ") else { continue };
        let from = before.trim().strip_prefix("from ").map(|module| module.trim().trim_start_matches('.'));
        for module in from.filter(|module| !module.is_empty()).unwrap_or(list).split(',') {
            let name = module.trim_start_matches([' ', '(']).split(|c| !is_name_char(c)).next();
            names.extend(name.filter(|name| !name.is_empty()).map(str::to_owned));
        }
    }
    names
}

fn read(file: &Path, virtual_path: String) -> Result<SourceFile, DocumentError> {
    let read = TextFile::read(file).map_err(|error| DocumentError::unreadable(&display_from_here(file), error))?;
    Ok(SourceFile { checked: false, ..SourceFile::new(virtual_path, &*normalize_line_ends(&read.text)) })
}
