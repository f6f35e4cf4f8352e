//! Runs the `prepare` command of `[run]`, which stands for the extension hook of pytest-mypy-plugins.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::process::{Child, Command, ExitStatus};
use std::thread;
use std::time::{Duration, Instant};

use super::run_table::PrepareCommand;

const TIME_LIMIT: Duration = Duration::from_secs(60);
const POLL_INTERVAL: Duration = Duration::from_millis(2);
const MAX_OUTPUT_BYTES: u64 = 256 << 20;

impl PrepareCommand {
    /// What the command prints when it is given `cases`. The error is a cause.
    pub(super) fn run(&self, cases: &str) -> Result<String, String> {
        let program = &self.words[0];
        let (status, output, complaints) = self.communicate(cases).map_err(|error| format!("`{program}`: {error}"))?;
        if status.success() {
            return Ok(output);
        }
        let last_line = complaints.lines().rfind(|line| !line.trim().is_empty()).unwrap_or("it printed no cause");
        Err(format!("`{program}` ended with {status}: {last_line}"))
    }

    /// Files stand in for pipes, so that a command that reads nothing, or leaves a child behind, blocks nobody.
    fn communicate(&self, cases: &str) -> io::Result<(ExitStatus, String, String)> {
        let (mut input, output, complaints) = (tempfile::tempfile()?, tempfile::tempfile()?, tempfile::tempfile()?);
        input.write_all(cases.as_bytes())?;
        input.rewind()?;
        let program = &self.words[0];
        let mut command = Command::new(if program.contains('/') { self.folder.join(program) } else { program.into() });
        command.args(&self.words[1..]).current_dir(&self.folder).env("PYTHONUTF8", "1");
        let status = wait(command.stdin(input).stdout(output.try_clone()?).stderr(complaints.try_clone()?).spawn()?)?;
        Ok((status, content(output)?, content(complaints)?))
    }
}

fn wait(mut child: Child) -> io::Result<ExitStatus> {
    let started = Instant::now();
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        if started.elapsed() > TIME_LIMIT {
            child.kill()?;
            child.wait()?;
            return Err(io::Error::other(format!("it did not finish in {} s", TIME_LIMIT.as_secs())));
        }
        thread::sleep(POLL_INTERVAL);
    }
}

fn content(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(MAX_OUTPUT_BYTES).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
