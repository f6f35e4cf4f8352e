//! Real Python environments, found without running Python.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::settings::PythonVersion;

/// A Python installation or virtual environment on disk.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct PythonEnvironment {
    /// Its `sys.prefix`, as an absolute path.
    pub prefix: PathBuf,
    /// Its interpreter, if it has one.
    pub interpreter: Option<PathBuf>,
    /// The folders of installed packages, in search order. `.pth` files in them are not expanded.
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
            (prefix_of(&absolute).to_owned(), Some(absolute))
        };
        let wanted = interpreter.as_deref().and_then(interpreter_version);
        let (mut site_packages, version) = package_folders(&prefix, wanted);
        if site_packages.is_empty() {
            return Err(refuse("is not a Python environment: it has no site-packages folder"));
        }
        for base in inherited_prefixes(&prefix) {
            site_packages.extend(package_folders(&base, version).0);
        }
        Ok(Self { prefix, interpreter, site_packages, version })
    }

    /// The environment that `--python` names.
    pub(crate) fn from_flag(path: &Path) -> Result<Arc<Self>, String> {
        Self::discover(path).map(Arc::new).map_err(|cause| format!("--python: {cause}"))
    }
}

fn prefix_of(interpreter: &Path) -> &Path {
    let folder = interpreter.parent().unwrap_or(interpreter);
    match folder.parent() {
        Some(prefix) if folder.ends_with("bin") || folder.ends_with("Scripts") => prefix,
        _ => folder,
    }
}

fn interpreter_version(interpreter: &Path) -> Option<PythonVersion> {
    version_in_name(&fs::canonicalize(interpreter).ok()?)
}

/// The version in a name such as `python3.13t` or `pypy3.10`.
fn version_in_name(path: &Path) -> Option<PythonVersion> {
    let name = path.file_name()?.to_str()?;
    let number = name.strip_prefix("python").or(name.strip_prefix("pypy"))?;
    number.trim_end_matches('t').parse().ok()
}

/// The package folders under `prefix`, for the version `wanted` if it is there, or else the newest.
fn package_folders(prefix: &Path, wanted: Option<PythonVersion>) -> (Vec<PathBuf>, Option<PythonVersion>) {
    let libraries: Vec<(PythonVersion, PathBuf)> = ["local/lib", "lib", "lib64"]
        .iter()
        .filter_map(|lib| fs::read_dir(prefix.join(lib)).ok())
        .flatten()
        .filter_map(|entry| {
            let path = entry.ok()?.path();
            Some((version_in_name(&path)?, path))
        })
        .collect();
    let versions = || libraries.iter().map(|(version, _)| *version);
    let version = versions().find(|&v| Some(v) == wanted).or(versions().max());
    let candidates = libraries
        .iter()
        .filter(|(found, _)| Some(*found) == version)
        .flat_map(|(_, path)| [path.join("site-packages"), path.join("dist-packages")])
        .chain(["lib/python3/dist-packages", "Lib/site-packages"].map(|name| prefix.join(name)));
    let mut seen = Vec::new();
    let mut folders = Vec::new();
    for candidate in candidates {
        // `lib64` is often a link to `lib`.
        if let Ok(real) = fs::canonicalize(&candidate)
            && !seen.contains(&real)
        {
            seen.push(real);
            folders.push(candidate);
        }
    }
    (folders, version)
}

/// The other environments whose packages a virtual environment also sees.
fn inherited_prefixes(prefix: &Path) -> Vec<PathBuf> {
    let config = fs::read_to_string(prefix.join("pyvenv.cfg")).unwrap_or_default();
    let value = |wanted: &str| {
        let mut pairs = config.lines().filter_map(|line| line.split_once('='));
        pairs.find(|(key, _)| key.trim() == wanted).map(|(_, value)| value.trim())
    };
    let sees_system = value("include-system-site-packages").is_some_and(|flag| flag.eq_ignore_ascii_case("true"));
    let system =
        value("home").filter(|_| sees_system).map(|home| prefix_of(&Path::new(home).join("python")).to_owned());
    // `uv run --with` lays its environment over the project's.
    value("extends-environment").map(PathBuf::from).into_iter().chain(system).collect()
}
