//! Real Python environments, found without running Python.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::disk::{DiskFiles, source_path};
use crate::project::PythonVersion;
use crate::project::environment::{ImportPaths, Layout, prefix_of_interpreter, version_in_name};

/// A Python installation or virtual environment on disk.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct PythonEnvironment {
    /// Its `sys.prefix`, as an absolute path.
    pub prefix: PathBuf,
    /// Its interpreter, if it has one.
    pub interpreter: Option<PathBuf>,
    /// The folders of installed packages, in search order. The plain folders that their `.pth` files name are
    /// not among them.
    pub site_packages: Vec<PathBuf>,
    /// Its version, if its layout tells.
    pub version: Option<PythonVersion>,
}

impl PythonEnvironment {
    /// The environment at `path`, which is its folder or its interpreter.
    ///
    /// # Errors
    ///
    /// A message for the user, if there is no environment there.
    pub fn discover(path: &Path) -> Result<Self, String> {
        let refuse = |cause: &str| format!("`{}` {cause}", path.display());
        // Links are kept: a virtual environment's interpreter is a link that leads out of it.
        let absolute = std::path::absolute(path)
            .ok()
            .filter(|absolute| absolute.exists())
            .ok_or_else(|| refuse("does not exist; name a Python environment or interpreter"))?;
        let (prefix, interpreter) = if absolute.is_dir() {
            let interpreter = ["bin/python", "bin/python3", "Scripts/python.exe", "python.exe"]
                .iter()
                .map(|name| absolute.join(name))
                .find(|candidate| candidate.is_file());
            (absolute, interpreter)
        } else {
            (PathBuf::from(prefix_of_interpreter(&source_path(&absolute))), Some(absolute))
        };
        let wanted = interpreter.as_deref().and_then(interpreter_version);
        let disk = DiskFiles::default();
        let layout = Layout::of(&disk, &source_path(&prefix), wanted);
        if layout.own.is_empty() {
            return Err(refuse("is not a Python environment: it has no site-packages folder"));
        }
        let version = layout.version;
        let site_packages = distinct_folders(ImportPaths::new(&disk, &layout.site_packages()).site_packages);
        Ok(Self { prefix, interpreter, site_packages, version })
    }

    /// Everything that the environment can import now.
    pub(super) fn import_paths(&self, disk: &DiskFiles) -> ImportPaths {
        let site_packages: Vec<String> = self.site_packages.iter().map(|folder| source_path(folder)).collect();
        ImportPaths::new(disk, &site_packages)
    }

    /// The environment that `--python` names.
    pub(crate) fn from_flag(path: &Path) -> Result<Arc<Self>, String> {
        Self::discover(path).map(Arc::new).map_err(|cause| format!("--python: {cause}"))
    }
}

fn interpreter_version(interpreter: &Path) -> Option<PythonVersion> {
    version_in_name(fs::canonicalize(interpreter).ok()?.file_name()?.to_str()?)
}

/// `folders` without second names for one folder: `lib64` is often a link to `lib`.
fn distinct_folders(folders: Vec<String>) -> Vec<PathBuf> {
    let mut seen = Vec::new();
    let mut distinct = Vec::new();
    for folder in folders {
        if let Ok(real) = fs::canonicalize(&folder)
            && !seen.contains(&real)
        {
            seen.push(real);
            distinct.push(PathBuf::from(folder));
        }
    }
    distinct
}
