//! A checker's program: how it is started, and what it says about itself.

use std::collections::BTreeMap;
use std::env;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::cache::{cache_folder, cache_name};
use super::process::{self, Output};
use super::release::Release;
use crate::backend::{CheckError, PythonEnvironment};
use crate::text::write_atomically;

/// How long a program may take to describe itself.
const QUERY_LIMIT: Duration = Duration::from_secs(60);

/// Prefixes of the variables that change what a checker finds, or how it prints it.
///
/// One that is missing here cannot make a run green by hiding findings: the witness would be missed too.
const STRAY_VARIABLES: &[&str] = &[
    "CI_PROJECT_DIR",
    "CLICOLOR",
    "CONDA_DEFAULT_ENV",
    "CONDA_PREFIX",
    "FORCE_COLOR",
    "GITHUB_ACTIONS",
    "LANGUAGE",
    "MYPY",
    "PYREFLY_",
    "PYTHON",
    "TY_",
    "VIRTUAL_ENV",
    "ZUBAN_",
];

/// A checker's program, with all that `mdtest.toml` adds to it.
#[derive(Debug, Default)]
pub(crate) struct Program {
    /// The checker's name.
    pub(super) name: String,
    pub(super) path: PathBuf,
    /// Arguments before all others, as in `python -m mypy`.
    pub(super) leading_args: Vec<String>,
    /// The user's arguments, for the driver to place.
    pub(super) args: Vec<String>,
    pub(super) env: BTreeMap<String, String>,
    /// The user's configuration file, as an absolute path.
    pub(super) config: Option<PathBuf>,
    /// Where the user would run the checker: the folder of its `mdtest.toml`, or else the current one.
    pub(super) project: PathBuf,
    /// Empty until [`identify`](Self::identify) has asked.
    pub(super) release: Release,
    /// It is a launcher that picks the release by the working folder, so it has to start in the project.
    pub(super) starts_in_project: bool,
    /// It is as its package installed it, so its name and release say how it behaves.
    pub(super) is_packaged: bool,
    pub(super) answers: Mutex<BTreeMap<Vec<String>, Option<Arc<Output>>>>,
}

impl Program {
    /// A command that runs in the project, and inherits the whole environment.
    pub(super) fn command(&self) -> Command {
        let mut command = Command::new(&self.path);
        command.args(&self.leading_args).envs(&self.env);
        command.stdin(Stdio::null()).current_dir(&self.project);
        command
    }

    /// A command that inherits no variable that a checker reads. It runs in `folder`, if it can.
    pub(super) fn isolated_command(&self, folder: &Path) -> Command {
        let mut command = self.command();
        for (name, _) in env::vars_os() {
            let text = name.to_string_lossy();
            if STRAY_VARIABLES.iter().any(|stray| text.starts_with(stray)) {
                command.env_remove(&name);
            }
        }
        // pyright translates its messages, and Python encodes its output, by the locale.
        command.envs([("LC_ALL", "C"), ("PYTHONUTF8", "1"), ("NO_COLOR", "1")]);
        // Python would leave `__pycache__` in the user's folders.
        command.env("PYTHONDONTWRITEBYTECODE", "1");
        // pyright's wrapper on PyPI would ask the network for a newer release.
        command.env("PYRIGHT_PYTHON_IGNORE_WARNINGS", "1");
        // pyenv and uv can be told where the project is, and so pick its environment from any folder.
        for name in ["PYENV_DIR", "UV_PROJECT"] {
            if env::var_os(name).is_none() {
                command.env(name, &self.project);
            }
        }
        command.envs(&self.env);
        if let Some(paths) = env::join_paths(self.paths_in("PYTHONPATH")).ok().filter(|paths| !paths.is_empty()) {
            command.env("PYTHONPATH", paths);
        }
        if !self.starts_in_project {
            command.current_dir(folder);
        }
        command
    }

    /// The folders in a variable of the `env` table. Relative ones start at the project.
    pub(super) fn paths_in(&self, variable: &str) -> Vec<PathBuf> {
        let entries = self.env.get(variable).into_iter().flat_map(env::split_paths);
        entries.filter(|entry| !entry.as_os_str().is_empty()).map(|entry| self.project.join(entry)).collect()
    }

    /// The value that the checker would see for an environment variable, if the user ran it.
    pub(super) fn variable(&self, name: &str) -> Option<String> {
        self.env.get(name).cloned().or_else(|| env::var(name).ok())
    }

    /// The folder at which relative paths in the user's configuration start.
    pub(super) fn config_folder(&self) -> &Path {
        self.config.as_deref().and_then(Path::parent).unwrap_or(&self.project)
    }

    /// Finds out the release, and where to start the program. The error is a message for the user.
    pub(super) fn identify(&mut self) -> Result<(), String> {
        let installed = self.installed_release();
        self.is_packaged = installed.is_some();
        self.release = installed.map_or_else(|| self.release_in(&self.project), Ok)?;
        self.release.require_supported(&self.name).map_err(|cause| format!("{cause} (`{}`)", self.path.display()))?;
        if self.may_be_launcher() {
            self.starts_in_project = self.release_in(&env::temp_dir()).as_ref() != Ok(&self.release);
        }
        Ok(())
    }

    /// What the program prints for `arguments`, which ask about the release itself. It is asked once.
    pub(super) fn ask(&self, arguments: &[&str]) -> Option<Arc<Output>> {
        let question = arguments.iter().map(|&argument| argument.to_owned()).collect();
        let mut answers = self.answers.lock().unwrap_or_else(PoisonError::into_inner);
        let run = || process::run(self.isolated_command(&env::temp_dir()).args(arguments), QUERY_LIMIT).ok();
        answers.entry(question).or_insert_with(|| run().map(Arc::new)).clone()
    }

    /// The standard output for `arguments`, like [`ask`](Self::ask). That of a packaged program is kept between runs.
    pub(super) fn ask_once_for_release(&self, arguments: &[&str]) -> Option<String> {
        let key = cache_name((&self.name, self.release.to_string(), arguments));
        let folder = if self.is_packaged { cache_folder() } else { None };
        let file = folder.map(|folder| folder.join("answers").join(key));
        if let Some(kept) = file.as_ref().and_then(|file| fs::read_to_string(file).ok()) {
            return Some(kept);
        }
        let output = self.ask(arguments)?;
        if let Some(file) = file
            && output.status.success()
        {
            // Without a cache, the next run asks again.
            let _ = write_atomically(&file, output.stdout.as_bytes());
        }
        Some(output.stdout.clone())
    }

    fn release_in(&self, folder: &Path) -> Result<Release, String> {
        let answer = process::run(self.isolated_command(folder).arg("--version"), QUERY_LIMIT).and_then(|output| {
            output.expect_status(&[0])?;
            Release::find(&self.name, &output.stdout).ok_or_else(|| output.failure("it printed no version"))
        });
        answer.map_err(|error| {
            let (name, path) = (&self.name, self.path.display());
            let cause = match error {
                CheckError::Crash(cause) => cause,
                _ => "it did not finish".to_owned(),
            };
            format!("cannot run {name}: `{path} --version` failed: {cause}")
        })
    }

    /// The release that the package's metadata gives, if the program is its entry point in an environment.
    ///
    /// This spares a start of Python, which is a quarter of a small run of mypy.
    fn installed_release(&self) -> Option<Release> {
        // pyright's package is a wrapper that can run any release.
        if self.name == "pyright" || !self.leading_args.is_empty() || self.env.contains_key("PYTHONPATH") {
            return None;
        }
        let file = self.path.canonicalize().ok()?;
        let interpreter_line = self.interpreter_line();
        let interpreter = interpreter_line.as_ref().map_or_else(|| file.with_file_name("python"), PathBuf::from);
        if interpreter.parent()?.canonicalize().ok()?.join(&self.name) != file {
            return None;
        }
        let packages = PythonEnvironment::discover(&interpreter).ok()?.site_packages.into_iter().next()?;
        let version_of = |entry: fs::DirEntry| {
            let name = entry.file_name().into_string().ok()?;
            let version = name.strip_prefix(&format!("{}-", self.name))?.strip_suffix(".dist-info")?;
            let is_own = interpreter_line.is_some() || is_recorded(&entry.path(), &file);
            if is_own { Release::find(&self.name, version) } else { None }
        };
        let mut releases: Vec<Release> = fs::read_dir(&packages).ok()?.flatten().filter_map(version_of).collect();
        // The code of an editable install is elsewhere, and can change without its metadata.
        if releases.len() == 1 && packages.join(&self.name).is_dir() { releases.pop() } else { None }
    }

    /// False for the checker's own executable or entry point, which need not be started a second time.
    fn may_be_launcher(&self) -> bool {
        let is_direct = match self.interpreter_line() {
            Some(line) => {
                let interpreter = line.rsplit(['/', ' ']).next().unwrap_or_default();
                interpreter.starts_with("python") || interpreter == "node"
            }
            // Some shims are links to their launcher. On Windows they are copies of it.
            None => cfg!(unix) && self.path.canonicalize().is_ok_and(|real| real.ends_with(&self.name)),
        };
        !(is_direct && self.leading_args.is_empty())
    }

    /// What follows `#!`, if the program is a script.
    fn interpreter_line(&self) -> Option<String> {
        let mut head = Vec::new();
        File::open(&self.path).and_then(|file| file.take(256).read_to_end(&mut head)).ok()?;
        Some(String::from_utf8_lossy(&head).lines().next()?.strip_prefix("#!")?.trim().to_owned())
    }
}

/// Whether the package with the folder `metadata` installed a program of the name and size that `file` has now.
fn is_recorded(metadata: &Path, file: &Path) -> bool {
    let (Some(name), Ok(found)) = (file.file_name(), fs::metadata(file)) else { return false };
    let (path_end, size) = (format!("/{},", name.display()), format!(",{}", found.len()));
    let record = fs::read_to_string(metadata.join("RECORD")).unwrap_or_default();
    record.lines().any(|line| line.contains(&path_end) && line.ends_with(&size))
}
