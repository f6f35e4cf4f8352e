//! `--install-deps`: a section's `[project] dependencies`, in an environment that is kept.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::time::Duration;

use regex::Regex;

use super::cache::{cache_folder, cache_name};
use super::cleanup::TempFolder;
use super::{locate, process};
use crate::backend::{CheckError, PythonEnvironment};
use crate::settings::PythonVersion;

const INSTALL_LIMIT: Duration = Duration::from_secs(15 * 60);

/// The cached environment that holds `dependencies`, installed now if need be.
///
/// Called only under `--install-deps`.
pub(crate) fn install_dependencies(
    dependencies: &[String],
    version: PythonVersion,
) -> Result<PythonEnvironment, String> {
    if let Some(bad) = dependencies.iter().find(|text| !is_plain_requirement(text)) {
        return Err(format!(
            "{bad:?} is not a package name with optional extras and versions, such as \
             `attrs==25.4.0`; flags, paths and URLs are not installed"
        ));
    }
    let python = ["python3", "python"]
        .into_iter()
        .find_map(|name| locate::search(Path::new(name), None))
        .ok_or("`--install-deps` needs `python3` on PATH")?;
    let cache = cache_folder().ok_or("`--install-deps` needs HOME or XDG_CACHE_HOME to be set")?;
    let mut sorted = dependencies.to_vec();
    sorted.sort();
    let parent = cache.join("environments");
    let prefix = parent.join(cache_name((&sorted, version, fs::canonicalize(&python).ok())));
    let usable = || PythonEnvironment::discover(&prefix).ok().filter(|e| e.interpreter.is_some());
    if let Some(environment) = usable() {
        return Ok(environment);
    }

    // Built aside and then moved, so that an interrupted install is never taken for a whole one.
    let staging = fs::create_dir_all(&parent)
        .and_then(|()| TempFolder::new_in(&parent))
        .map_err(|error| format!("cannot write to {}: {error}", parent.display()))?;
    let staged = staging.path().join("environment");
    install(&python, &staged, &sorted, version)
        .map_err(|cause| format!("cannot install {}: {cause}", dependencies.join(", ")))?;
    if usable().is_none() {
        let _ = fs::remove_dir_all(&prefix);
        // If this fails because another run got there first, its environment serves as well.
        let _ = fs::rename(&staged, &prefix);
    }
    PythonEnvironment::discover(&prefix)
}

fn install(python: &Path, prefix: &Path, dependencies: &[String], version: PythonVersion) -> Result<(), String> {
    finish(Command::new(python).args(["-I", "-m", "venv", "--without-pip"]).arg(prefix))?;
    let target: PathBuf = PythonEnvironment::discover(prefix)?.site_packages.swap_remove(0);
    let mut command;
    if let Some(uv) = locate::search(Path::new("uv"), None) {
        command = Command::new(uv);
        command.args(["pip", "install", "--python"]).arg(python);
    } else {
        command = Command::new(python);
        command.args(["-I", "-m", "pip", "install", "--no-input", "--no-compile"]);
    }
    // Wheels only: they need no interpreter of the section's version, and run no build script.
    command.args(["--quiet", "--only-binary=:all:", &format!("--python-version={version}")]);
    // pip reads a name as a path if the working folder has such a file.
    command.current_dir(&target);
    finish(command.arg("--target").arg(target).arg("--").args(dependencies))
}

fn finish(command: &mut Command) -> Result<(), String> {
    let output = process::run(command.stdin(Stdio::null()), INSTALL_LIMIT);
    output.and_then(|output| output.expect_status(&[0])).map_err(|error| match error {
        CheckError::Crash(cause) => format!("`{}`: {cause}", command.get_program().display()),
        _ => format!("it took over {} minutes", INSTALL_LIMIT.as_secs() / 60),
    })
}

fn is_plain_requirement(text: &str) -> bool {
    static REQUIREMENT: LazyLock<Regex> = LazyLock::new(|| {
        let name = r"[A-Za-z0-9][A-Za-z0-9._-]*";
        let extras = r"(\[[A-Za-z0-9._, -]*\])?";
        let versions = r"([<>=!~][A-Za-z0-9.*+!<>=~, ]*)?";
        let marker = r#"(;[A-Za-z0-9._<>=!~'"() -]*)?"#;
        Regex::new(&format!("^{name} *{extras} *{versions}{marker}$")).expect("the pattern is valid")
    });
    REQUIREMENT.is_match(text)
}

#[cfg(test)]
mod tests {
    use super::{install_dependencies, is_plain_requirement};
    use crate::settings::PythonVersion;

    #[test]
    fn only_names_and_versions_reach_the_installer() {
        for good in ["attrs", "a-b.c[x,y] >=1.2, <2", "a==1.*; python_version < '3.12'"] {
            assert!(is_plain_requirement(good), "{good}");
        }
        for bad in ["", "-e .", "--no-deps", "./a", "a/b", "a @ file:///a", "a\n-r b", "a b"] {
            let error = install_dependencies(&[bad.to_owned()], PythonVersion::DEFAULT);
            assert!(error.unwrap_err().contains("is not a package name"), "{bad}");
        }
    }
}
