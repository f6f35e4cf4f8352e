//! Runs a program, never through a shell, with a time limit and a clean environment.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use super::cleanup::ProcessTree;
use crate::backend::CheckError;

/// How long a program may take to describe itself.
pub(super) const QUERY_LIMIT: Duration = Duration::from_secs(60);

/// More output than this is a program gone wrong.
const OUTPUT_LIMIT: u64 = 256 << 20;

/// Prefixes of the variables that change what a checker finds, or how it prints it.
const STRAY_VARIABLES: &[&str] = &[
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
#[derive(Debug)]
pub(super) struct Program {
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
    /// The folder of the `mdtest.toml`.
    pub(super) home: Option<PathBuf>,
}

impl Program {
    /// A command that inherits the whole environment.
    pub(super) fn command(&self) -> Command {
        let mut command = Command::new(&self.path);
        command.args(&self.leading_args).envs(&self.env);
        command.stdin(Stdio::null());
        command
    }

    /// A command that runs in `folder` and inherits no variable that a checker reads.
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
        command.envs(&self.env).current_dir(folder);
        command
    }

    /// What the program prints for `--version`. This also proves that it can run.
    pub(super) fn version(&self) -> Result<String, String> {
        let mut command = self.isolated_command(&env::temp_dir());
        let answer = run(command.arg("--version"), QUERY_LIMIT).and_then(|output| {
            output.expect_status(&[0])?;
            let mut words = output.stdout.split_whitespace();
            let number = words.find(|word| word.starts_with(|c: char| c.is_ascii_digit()));
            number.map(str::to_owned).ok_or_else(|| output.failure("it printed no version"))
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
}

/// All that a finished program left.
#[derive(Debug)]
pub(super) struct Output {
    pub(super) status: ExitStatus,
    pub(super) stdout: String,
    pub(super) stderr: String,
}

impl Output {
    /// A crash with this cause, and the end of what the program printed.
    pub(super) fn failure(&self, cause: &str) -> CheckError {
        const LINES: usize = 12;
        const WIDTH: usize = 300;
        let printed = if self.stderr.trim().is_empty() { &self.stdout } else { &self.stderr };
        let lines: Vec<&str> = printed.lines().filter(|line| !line.trim().is_empty()).collect();
        let mut message = format!("{cause} ({})", self.status);
        for line in &lines[lines.len().saturating_sub(LINES)..] {
            message.push('\n');
            message.push_str(&line[..line.floor_char_boundary(WIDTH)]);
        }
        CheckError::Crash(message)
    }

    pub(super) fn expect_status(&self, codes: &[i32]) -> Result<(), CheckError> {
        match self.status.code() {
            Some(code) if codes.contains(&code) => Ok(()),
            _ => Err(self.failure("it stopped early")),
        }
    }

    /// The findings in standard output, from a program that exits 1 if it has found fault.
    pub(super) fn findings<T>(&self, parse: impl FnOnce(&str) -> Result<Vec<T>, String>) -> Result<Vec<T>, CheckError> {
        self.expect_status(&[0, 1])?;
        let findings =
            parse(&self.stdout).map_err(|cause| self.failure(&format!("its output cannot be read: {cause}")))?;
        if findings.is_empty() && !self.status.success() {
            return Err(self.failure("it failed and reported nothing"));
        }
        Ok(findings)
    }

    /// The first line of standard error that has one of these phrases.
    pub(super) fn complaint(&self, phrases: &[&str]) -> Option<&str> {
        let mut lines = self.stderr.lines();
        lines.find(|line| phrases.iter().any(|phrase| line.contains(phrase)))
    }
}

/// Runs `command` to its end, or kills it and its children after `limit`.
pub(super) fn run(command: &mut Command, limit: Duration) -> Result<Output, CheckError> {
    try_run(command, limit).unwrap_or_else(|error| {
        let program = command.get_program().display();
        Err(CheckError::Crash(format!("cannot run `{program}`: {error}")))
    })
}

fn try_run(command: &mut Command, limit: Duration) -> io::Result<Result<Output, CheckError>> {
    // Files, unlike pipes, need no reading threads, and a stray grandchild cannot hold them open.
    let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
    let started = Instant::now();
    let mut process = ProcessTree::spawn(command)?;
    let status = loop {
        let status = process.try_wait()?;
        if stdout.metadata()?.len() + stderr.metadata()?.len() > OUTPUT_LIMIT {
            return Ok(Err(CheckError::Crash("it printed without end".to_owned())));
        }
        if let Some(status) = status {
            break status;
        }
        let elapsed = started.elapsed();
        if elapsed >= limit {
            return Ok(Err(CheckError::Timeout(limit)));
        }
        thread::sleep((elapsed / 50).clamp(Duration::from_micros(500), Duration::from_millis(20)));
    };
    drop(process);
    Ok(Ok(Output { status, stdout: read(stdout)?, stderr: read(stderr)? }))
}

fn read(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
