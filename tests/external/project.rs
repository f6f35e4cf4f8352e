//! A folder of documents to run `mdtest` in, and what a run reported.

use std::fs;
use std::ops::Deref;
use std::process::Command;

use serde_json::Value;

use crate::support::{Folder, MDTEST, Ran};

pub struct Project(Folder);

impl Deref for Project {
    type Target = Folder;

    fn deref(&self) -> &Folder {
        &self.0
    }
}

impl Project {
    pub fn new(files: &[(&str, &str)]) -> Self {
        let folder = Folder::with(files);
        fs::create_dir(folder.path("tmp")).unwrap();
        Self(folder)
    }

    /// `mdtest` with these space-separated arguments. Its temporary files go to `tmp`.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.0.command(MDTEST);
        command.args(arguments.split(' ')).args(["--format", "json"]).env("TMPDIR", self.path("tmp"));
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
    pub tests: Vec<Value>,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let Ran { status, stdout, stderr } = Ran::of(command);
        let report: Value = serde_json::from_str(&stdout).unwrap_or_default();
        Self {
            status,
            printed: format!("{:#}\n{stderr}", report["tests"]),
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

    /// Every test is skipped, which is no green run.
    #[track_caller]
    pub fn checked_nothing(&self) -> &Self {
        assert_eq!(self.status, Some(2), "{}", self.printed);
        self.has_outcomes(&vec!["skipped"; self.tests.len().max(1)]).says("could check no section")
    }

    #[track_caller]
    pub fn says(&self, text: &str) -> &Self {
        assert!(self.printed.contains(text), "no `{text}` in {}", self.printed);
        self
    }
}

/// A document with one section for each piece of code. A comment sets each apart, since equal ones are checked once.
pub fn document(sections: &[&str]) -> String {
    sections.iter().enumerate().map(|(n, code)| format!("# Case {n}\n\n```py\n{code}\n# case {n}\n```\n\n")).collect()
}
