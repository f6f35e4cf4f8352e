//! Runs a program, never through a shell, with a time limit.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::PathBuf;
use std::process::{Command, ExitStatus};
use std::thread;
use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;

use super::cleanup::ProcessTree;
use crate::backend::CheckError;

/// More output than this is a program gone wrong.
const OUTPUT_LIMIT: u64 = 256 << 20;

/// All that a finished program left.
#[derive(Debug)]
pub(super) struct Output {
    pub(super) status: ExitStatus,
    pub(super) stdout: String,
    pub(super) stderr: String,
    /// Where it ran, and so where the relative paths that it printed start.
    pub(super) folder: PathBuf,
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

    pub(super) fn unreadable(&self, cause: &str) -> CheckError {
        self.failure(&format!("its output cannot be read: {cause}"))
    }

    /// The first line of standard error that has one of these phrases.
    pub(super) fn complaint(&self, phrases: &[&str]) -> Option<&str> {
        let mut lines = self.stderr.lines();
        lines.find(|line| phrases.iter().any(|phrase| line.contains(phrase)))
    }
}

/// The JSON document in `stdout`. A checker or its launcher may print lines of remarks around it.
pub(super) fn json_among_remarks<T: DeserializeOwned>(stdout: &str) -> Result<T, String> {
    let mut first_error = None;
    let mut rest = stdout;
    for line in stdout.split_inclusive('\n') {
        if line.starts_with(['{', '[']) {
            let mut documents = serde_json::Deserializer::from_str(rest).into_iter();
            match documents.next() {
                Some(Ok(document)) if is_end_of_line(&rest[documents.byte_offset()..]) => return Ok(document),
                Some(Err(error)) => first_error = first_error.or(Some(error.to_string())),
                _ => {}
            }
        }
        rest = &rest[line.len()..];
    }
    Err(first_error.unwrap_or_else(|| "it has no JSON".to_owned()))
}

fn is_end_of_line(rest: &str) -> bool {
    rest.lines().next().is_none_or(|line| line.trim().is_empty())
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
        thread::sleep((elapsed / 100).clamp(Duration::from_micros(500), Duration::from_millis(20)));
    };
    drop(process);
    let folder = command.get_current_dir().map(PathBuf::from).unwrap_or_default();
    Ok(Ok(Output { status, stdout: read(stdout)?, stderr: read(stderr)?, folder }))
}

fn read(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
