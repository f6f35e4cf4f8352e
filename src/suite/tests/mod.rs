//! Whole runs, in this process, against the toy checker.

mod accounting;
mod baselines;
mod blessing;
mod conditions;
mod mypy_output;
mod outcomes;
mod planted;
mod reports;

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use tempfile::TempDir;

use super::{CheckerChoice, Options, Session};
use crate::report::{Outcome, Report};
use crate::testing::Toy;

/// A temporary folder of documents, and the options that it is run with.
struct Project {
    folder: TempDir,
    options: Options,
}

impl Project {
    /// A project whose one document is `a.md`.
    fn new(document: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let options = Options { paths: vec![folder.path().to_owned()], ..Options::default() };
        let project = Self { folder, options }.checkers(&["builtin"]);
        project.write("a.md", document);
        project
    }

    fn checkers(mut self, names: &[&'static str]) -> Self {
        self.options.checkers =
            names.iter().map(|name| CheckerChoice::Own(Arc::new(Toy { name, batch_size: 1 }))).collect();
        self
    }

    fn with(mut self, change: impl FnOnce(&mut Options)) -> Self {
        change(&mut self.options);
        self
    }

    fn versions(self, versions: &[&str]) -> Self {
        self.with(|options| options.python_versions = versions.iter().map(|version| version.parse().unwrap()).collect())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn try_run(&self, change: impl FnOnce(&mut Options)) -> Result<Report, String> {
        let mut options = self.options.clone();
        change(&mut options);
        Session::new(options)?.run()
    }

    fn run(&self) -> Report {
        self.try_run(|_| {}).unwrap()
    }

    fn bless(&self) -> Report {
        self.try_run(|options| options.bless = true).unwrap()
    }

    fn outcomes(&self) -> Vec<Outcome> {
        let report = self.run();
        assert_eq!(report.errors, []);
        report.tests.iter().map(|test| test.outcome).collect()
    }
}

/// A section with one Python block.
fn section(title: &str, code: &str) -> String {
    format!("# {title}\n\n```py\n{code}\n```\n\n")
}
