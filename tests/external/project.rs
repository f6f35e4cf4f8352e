//! A folder of documents to run `mdtest` in, and what a run reported.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub struct Project(TempDir);

impl Project {
    pub fn new(files: &[(&str, &str)]) -> Self {
        let project = Self(TempDir::new().unwrap());
        fs::create_dir(project.path("tmp")).unwrap();
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    pub fn write_script(&self, name: &str, body: &str) {
        self.write(name, &format!("#!/bin/sh\n{body}\n"));
        fs::set_permissions(self.path(name), fs::Permissions::from_mode(0o755)).unwrap();
    }

    /// `mdtest` with these space-separated arguments. Its temporary files go to `tmp`.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_mdtest"));
        command.current_dir(self.0.path()).args(arguments.split(' ')).args(["--format", "json"]);
        command.env("TMPDIR", self.path("tmp")).env_remove("VIRTUAL_ENV").env_remove("CONDA_PREFIX");
        command.env("XDG_CACHE_HOME", Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"));
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        let run = Run::of(&mut self.command(arguments));
        assert_eq!(self.leftovers(), [""; 0]);
        run
    }

    /// The folders of ours that are still in `tmp`.
    pub fn leftovers(&self) -> Vec<String> {
        let names = fs::read_dir(self.path("tmp")).unwrap().map(|entry| entry.unwrap().file_name());
        names.filter_map(|name| name.into_string().ok()).filter(|name| name.starts_with("mdtest")).collect()
    }
}

pub struct Run {
    pub status: Option<i32>,
    /// The report's tests, and standard error.
    pub printed: String,
    tests: Vec<Value>,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let report: Value = serde_json::from_slice(&output.stdout).unwrap_or_default();
        Self {
            status: output.status.code(),
            printed: format!("{:#}\n{}", report["tests"], String::from_utf8_lossy(&output.stderr)),
            tests: report["tests"].as_array().cloned().unwrap_or_default(),
        }
    }

    #[track_caller]
    pub fn has_outcomes(&self, expected: &[&str]) -> &Self {
        let outcomes: Vec<_> = self.tests.iter().map(|test| test["outcome"].as_str().unwrap()).collect();
        assert_eq!(outcomes, expected, "{}", self.printed);
        self
    }

    /// Every test, and there is one at least, has this outcome.
    #[track_caller]
    pub fn is_all(&self, outcome: &str) -> &Self {
        assert_eq!(self.status == Some(0), ["passed", "skipped"].contains(&outcome), "{}", self.printed);
        self.has_outcomes(&vec![outcome; self.tests.len().max(1)])
    }

    #[track_caller]
    pub fn says(&self, text: &str) -> &Self {
        assert!(self.printed.contains(text), "no `{text}` in {}", self.printed);
        self
    }
}

/// A document with one section for each piece of code.
pub fn document(sections: &[&str]) -> String {
    sections.iter().enumerate().map(|(n, code)| format!("# Case {n}\n\n```py\n{code}\n```\n\n")).collect()
}
