//! A run against its baseline: which entries it answers for, and what becomes of them.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use super::load::Loaded;
use super::options::Options;
use super::plan::Test;
use crate::report::{Baseline, BaselineKey, Outcome, Report, TestResult};
use crate::text::{UpdateLock, counted, display_path, relative_path};

pub(super) struct Tracker {
    path: PathBuf,
    baseline: Baseline,
    update: bool,
    /// For each document's name in the report, its path from the baseline's folder.
    paths: BTreeMap<String, String>,
    /// The entries of sections and documents that are gone.
    obsolete: Vec<BaselineKey>,
}

impl Tracker {
    /// Reads the baseline, if the run has one, before any time is spent on tests.
    pub(super) fn open(options: &Options, loaded: &Loaded, tests: &[Test]) -> Result<Option<Self>, String> {
        let Some(path) = options.baseline.clone() else { return Ok(None) };
        let baseline = match path.exists() {
            true => Baseline::read(&path).map_err(|error| error.to_string())?,
            false if options.update_baseline => Baseline::default(),
            false => {
                return Err(format!(
                    "the baseline `{}` does not exist; `--update-baseline` creates it",
                    display_path(&path)
                ));
            }
        };
        let file = resolve(&path);
        let folder = file.parent().unwrap_or(&file);
        let paths: BTreeMap<String, String> = loaded
            .specs
            .iter()
            .map(|spec| (spec.found.name.clone(), display_path(&relative_path(&spec.found.file, folder))))
            .collect();

        // Only a run of everything under its paths can tell that something is gone.
        let sections = loaded.specs.iter().map(|spec| spec.document.sections().len()).sum::<usize>();
        let run: BTreeSet<(&str, String)> =
            tests.iter().map(|test| (&*paths[&test.spec.found.name], test.section().title())).collect();
        let is_whole = run.len() == sections && options.selection.is_whole();
        let roots: Vec<PathBuf> = options.paths.iter().map(|path| resolve(path)).collect();
        let documents: BTreeSet<&String> = paths.values().collect();
        let is_gone = |key: &&BaselineKey| {
            if documents.contains(&key.path) {
                return !run.contains(&(&*key.path, key.section.clone()));
            }
            let file = resolve(&folder.join(&key.path));
            loaded.without_tests.contains(&file) || !file.exists() && roots.iter().any(|root| file.starts_with(root))
        };
        let obsolete = if is_whole { baseline.keys().filter(is_gone).cloned().collect() } else { Vec::new() };
        Ok(Some(Self { path, baseline, update: options.update_baseline, paths, obsolete }))
    }

    /// Whether `test` fails the run in spite of the baseline.
    pub(super) fn has_new_failure(&self, test: &TestResult) -> bool {
        let mut test = test.clone();
        self.baseline.excuse(&BaselineKey::of(&self.paths[&test.path], &test), &mut test);
        test.outcome.fails_the_run()
    }

    /// Turns the known failures of `report` into expected ones, after recording them if asked to.
    pub(super) fn apply(mut self, report: &mut Report) -> Result<(), String> {
        let name = display_path(&self.path);
        let cannot_write = |error| format!("cannot write the baseline `{name}`: {error}");
        // Another run, such as another shard, may have updated the file since this one read it.
        let _turn = if self.update { Some(UpdateLock::acquire(&self.path).map_err(cannot_write)?) } else { None };
        if self.update && self.path.exists() {
            self.baseline = Baseline::read(&self.path).map_err(|error| error.to_string())?;
        }
        let before = self.baseline.clone();
        let mut obsolete: usize = self.obsolete.iter().map(|key| self.baseline.remove(key)).sum();
        for test in report.tests.iter_mut().filter(|test| test.outcome != Outcome::Skipped) {
            let key = BaselineKey::of(&self.paths[&test.path], test);
            if test.pinned {
                obsolete += self.baseline.remove_other_versions(&key);
            }
            if self.update {
                self.baseline.record(key.clone(), test);
            }
            self.baseline.excuse(&key, test);
        }
        if self.update {
            if self.baseline != before || !self.path.exists() {
                self.baseline.write(&self.path).map_err(cannot_write)?;
            }
            report
                .notices
                .push(format!("the baseline `{name}` now has {}", counted(self.baseline.len(), "known failure")));
        } else if obsolete > 0 {
            let count = counted(obsolete, "known failure");
            report.notices.push(format!(
                "the baseline `{name}` has {count} of tests that are gone; run with `--update-baseline`"
            ));
        }
        Ok(())
    }
}

/// An absolute path with links resolved, as far as it exists.
fn resolve(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    fs::canonicalize(&path).unwrap_or_else(|_| match (path.parent(), path.file_name()) {
        (Some(parent), Some(name)) => resolve(parent).join(name),
        _ => path.clone(),
    })
}
