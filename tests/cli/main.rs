//! The `mdtest` command, run as a process with the embedded checker.

mod authoring;
mod commands;
#[cfg(target_os = "linux")]
mod limits;
#[cfg(unix)]
mod manual;
mod own_specs;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use tempfile::TempDir;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const MDTEST: &str = env!("CARGO_BIN_EXE_mdtest");

const PASSING: &str = "# Right\n\n```py\nreveal_type(1)  # revealed: Literal[1]\n```\n";
const FAILING: &str = "# Wrong\n\n```py\nreveal_type(1)  # revealed: str\n```\n";

/// An empty folder to work in.
struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
        command
    }

    fn mdtest(&self, arguments: &[&str]) -> Ran {
        self.command(MDTEST).args(arguments).output().unwrap().into()
    }

    /// Runs a line as a user would type it, with `mdtest` on the `PATH`.
    #[cfg(unix)]
    fn shell(&self, line: &str) -> Ran {
        let path = format!("{}:{}", Path::new(MDTEST).parent().unwrap().display(), std::env::var("PATH").unwrap());
        self.command("sh").args(["-c", line]).env("PATH", path).output().unwrap().into()
    }
}

#[derive(Debug)]
struct Ran {
    /// `None` if a signal ended it.
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Ran {
    #[track_caller]
    fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    fn says(self, text: &str) -> Self {
        assert!(
            self.stdout.contains(text) || self.stderr.contains(text),
            "no `{text}` in:\n{}{}",
            self.stdout,
            self.stderr
        );
        self
    }

    fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}
