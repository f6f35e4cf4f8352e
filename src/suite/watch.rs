//! `--watch`: runs again the sections whose input has changed.
//!
//! An event only says that something happened. What to run is decided by loading the documents and
//! comparing each test's input with the last, which treats saves by rename, new files, settings and
//! imported files all alike.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::Duration;

use notify::{Event, EventKind, RecommendedWatcher, RecursiveMode, Watcher};

use super::config::CONFIG_FILE;
use super::load::Loaded;
use super::plan::Test;
use super::session::Session;
use super::snapshot_file::SnapshotFile;
use crate::document::DocumentError;
use crate::report::Report;
use crate::text::counted;

/// Editors save in several steps. A change is over when this long passes without an event.
const QUIET: Duration = Duration::from_millis(60);

pub(crate) struct Watch {
    session: Session,
    watcher: RecommendedWatcher,
    events: mpsc::Receiver<notify::Result<Event>>,
    /// Each folder that is watched, and whether those under it are too.
    watched: BTreeMap<PathBuf, bool>,
    /// For each section, a hash of its input when it last ran.
    inputs: BTreeMap<String, u64>,
    failing: BTreeSet<String>,
    /// The errors last reported, once anything has been.
    errors: Option<Vec<DocumentError>>,
}

impl Watch {
    pub(crate) fn new(session: Session) -> Result<Self, String> {
        let (sender, events) = mpsc::channel();
        let watcher = notify::recommended_watcher(sender).map_err(|error| format!("cannot watch files: {error}"))?;
        let (watched, inputs, failing) = Default::default();
        let mut watch = Self { session, watcher, events, watched, inputs, failing, errors: None };
        for path in watch.session.options.paths.clone() {
            let path =
                fs::canonicalize(&path).map_err(|error| format!("cannot watch `{}`: {error}", path.display()))?;
            // A save by rename replaces the file, so it is the folder that must be watched.
            let folder = if path.is_dir() { &path } else { path.parent().unwrap_or(&path) };
            watch
                .add(folder, path.is_dir())
                .map_err(|error| format!("cannot watch `{}`: {error}", folder.display()))?;
        }
        Ok(watch)
    }

    /// Runs what has changed since the last call, and gives no report if nothing has.
    pub(crate) fn run_changed(&mut self) -> Result<Option<Report>, String> {
        let loaded = self.session.load(|_| true)?;
        self.follow(&loaded);
        let mut tests = self.session.plan(&loaded);
        let mut inputs = BTreeMap::new();
        for test in &tests {
            let hash: &mut u64 = inputs.entry(test.name()).or_default();
            *hash = self.input_hash(test, *hash);
        }
        tests.retain(|test| self.inputs.get(&test.name()) != inputs.get(&test.name()));
        if tests.is_empty() && self.errors.as_ref() == Some(&loaded.errors) {
            return Ok(None);
        }
        self.errors = Some(loaded.errors.clone());
        let is_empty = inputs.is_empty() && loaded.errors.is_empty();
        let why_no_tests = is_empty.then(|| self.session.why_no_tests(&loaded));
        self.failing.retain(|name| inputs.contains_key(name) && inputs.get(name) == self.inputs.get(name));
        let mut report = self.session.run_tests(loaded, tests)?;
        report.notices.extend(why_no_tests);
        if !self.failing.is_empty() {
            report
                .notices
                .push(format!("still failing: {} that did not change", counted(self.failing.len(), "section")));
        }
        self.failing.extend(report.failing().map(|test| test.name()));
        self.inputs = inputs;
        Ok(Some(report))
    }

    /// Returns when a file that may matter has changed, and all is quiet again.
    pub(crate) fn wait(&mut self) -> Result<(), String> {
        let mut changed = false;
        loop {
            let event = if changed {
                let Ok(event) = self.events.recv_timeout(QUIET) else { return Ok(()) };
                event
            } else {
                self.events.recv().map_err(|_| "the file watcher stopped")?
            };
            match event {
                Ok(event) if matches!(event.kind, EventKind::Access(_)) => {}
                Ok(event) => {
                    if event.paths.iter().any(|path| path.ends_with(CONFIG_FILE)) {
                        self.session.checkers.forget();
                    }
                    changed |= event.paths.is_empty() || event.paths.iter().any(|path| may_matter(path));
                }
                // Events may have been lost.
                Err(_) => changed = true,
            }
        }
    }

    /// Also watches the settings, the snapshots, the folders that are imported from and the targets of links.
    fn follow(&mut self, loaded: &Loaded) {
        for spec in &loaded.specs {
            let folder = spec.found.file.parent().unwrap_or(&spec.found.file);
            let snapshots = SnapshotFile::folder(&spec.found.file);
            let plain = [folder, &spec.config.folder, &snapshots].map(|folder| (folder.to_owned(), false));
            let packages = spec.siblings.iter().filter_map(|file| file.path.strip_prefix("/src/")?.split_once('/'));
            let deep = packages.map(|(package, _)| folder.join(package)).chain(spec.config.mounted_folders.clone());
            for (folder, deep) in plain.into_iter().chain(deep.map(|folder| (folder, true))) {
                // These are extras, and some do not exist.
                let _ = self.add(&folder, deep);
            }
        }
    }

    fn add(&mut self, folder: &Path, deep: bool) -> notify::Result<()> {
        let is_covered = folder.ancestors().any(|above| self.watched.get(above) == Some(&true));
        if !is_covered && self.watched.get(folder) != Some(&deep) && folder.is_dir() {
            self.watcher.watch(folder, if deep { RecursiveMode::Recursive } else { RecursiveMode::NonRecursive })?;
            self.watched.insert(folder.to_owned(), deep);
        }
        Ok(())
    }

    /// A hash of all that decides the test's outcome, which line numbers do not.
    fn input_hash(&self, test: &Test, seed: u64) -> u64 {
        let section = test.section();
        let mut hasher = DefaultHasher::new();
        (seed, test.settings(), &test.spec.config.environment).hash(&mut hasher);
        format!("{:?}{:?}", section.directives, test.spec.config.checkers).hash(&mut hasher);
        for file in test.files(self.session.options.checkers[test.checker].name()) {
            (file.path, file.text).hash(&mut hasher);
        }
        section.blocks().iter().for_each(|block| block.snapshot.as_ref().map(|fence| &fence.text).hash(&mut hasher));
        if section.directives.snapshot_diagnostics {
            fs::read(SnapshotFile::of(&test.spec, section).path).ok().hash(&mut hasher);
        }
        hasher.finish()
    }
}

/// A name with no extension may be a folder that was moved or removed.
fn may_matter(path: &Path) -> bool {
    let known = ["md", "markdown", "py", "pyi", "toml", "snap"];
    path.is_dir() || path.extension().is_none_or(|found| known.iter().any(|known| found.eq_ignore_ascii_case(known)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::suite::Options;

    fn watching(path: PathBuf) -> Watch {
        Watch::new(Session::new(Options { paths: vec![path], ..Options::default() }).unwrap()).unwrap()
    }

    #[test]
    fn a_folder_with_no_tests_says_so() {
        let folder = tempfile::tempdir().unwrap();
        let report = watching(folder.path().to_owned()).run_changed().unwrap().unwrap();
        assert!(report.notices[0].starts_with("no tests found"));
    }

    #[test]
    fn a_package_beside_a_python_file_is_followed() {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().canonicalize().unwrap();
        fs::create_dir(root.join("package")).unwrap();
        fs::write(root.join("package/__init__.py"), "").unwrap();
        fs::write(root.join("a.py"), "import package  # E?").unwrap();
        let mut watch = watching(root.join("a.py"));
        let loaded = watch.session.load(|_| true).unwrap();
        watch.follow(&loaded);
        assert_eq!(watch.watched.get(&root.join("package")), Some(&true));
    }
}
