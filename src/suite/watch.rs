//! `--watch`: runs again the sections whose input has changed.
//!
//! An event only says that something happened. What to run is decided by loading the documents and
//! comparing each test's input with the last, which treats saves by rename, new files, settings and
//! imported files all alike.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsStr;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::mem;
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::Duration;

use notify::{Event, EventKind, RecommendedWatcher, RecursiveMode, Watcher};

use super::config::CONFIG_FILE;
use super::formats::Format;
use super::load::Loaded;
use super::options::Options;
use super::plan::Test;
use super::session::Session;
use super::snapshot_file::SnapshotFile;
use crate::document::DocumentError;
use crate::report::Report;
use crate::text::counted;

/// Editors save in several steps. A change is over when this long passes without an event.
const QUIET: Duration = Duration::from_millis(60);
/// The most sections that a report names as still failing.
const MAX_NAMED: usize = 20;

/// Why a watch stops waiting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wake {
    Files,
    /// An `mdtest.toml` has changed, and with it perhaps the options of the run.
    Settings,
    RunAll,
    RunFailing,
    Bless,
    Quit,
}

enum Message {
    Files(notify::Result<Event>),
    Asked(Wake),
}

pub(crate) struct Watch {
    session: Session,
    watcher: RecommendedWatcher,
    sender: mpsc::Sender<Message>,
    messages: mpsc::Receiver<Message>,
    /// What the user asked for while a save was being waited out.
    asked: Vec<Wake>,
    /// Each folder that is watched, and whether those under it are too.
    watched: BTreeMap<PathBuf, bool>,
    /// For each section, a hash of its input when it last ran.
    inputs: BTreeMap<String, u64>,
    failing: BTreeSet<String>,
    /// The errors last reported. It is `None` when the next run must report, whatever it finds.
    errors: Option<Vec<DocumentError>>,
}

impl Watch {
    pub(crate) fn new(session: Session) -> Result<Self, String> {
        let (sender, messages) = mpsc::channel();
        let of_files = sender.clone();
        let watcher = notify::recommended_watcher(move |event| drop(of_files.send(Message::Files(event))))
            .map_err(|error| format!("cannot watch files: {error}"))?;
        let (asked, watched, inputs, failing) = Default::default();
        let mut watch = Self { session, watcher, sender, messages, asked, watched, inputs, failing, errors: None };
        watch.watch_paths()?;
        Ok(watch)
    }

    /// A function with which another thread can end [`wait`](Self::wait).
    pub(crate) fn waker(&self) -> impl Fn(Wake) + Send + 'static {
        let sender = self.sender.clone();
        move |wake| drop(sender.send(Message::Asked(wake)))
    }

    pub(crate) fn failing_count(&self) -> usize {
        self.failing.len()
    }

    /// That of a run of everything as it last stood.
    pub(crate) fn exit_status(&self) -> u8 {
        if self.errors.as_ref().is_some_and(Vec::is_empty) { u8::from(!self.failing.is_empty()) } else { 2 }
    }

    /// Runs what has changed since the last call, and gives no report if nothing has.
    pub(crate) fn run_changed(&mut self) -> Result<Option<Report>, String> {
        let reported_errors = self.errors.take();
        self.session.checkers.renew_environments();
        let loaded = self.session.load(|_| true)?;
        self.follow(&loaded);
        let tests = self.session.plan(&loaded);
        let inputs = self.input_hashes(&tests);
        let (changed, unchanged): (Vec<Test>, Vec<Test>) =
            tests.into_iter().partition(|test| self.inputs.get(&test.name()) != inputs.get(&test.name()));
        let lost_a_failure = self.failing.iter().any(|name| !inputs.contains_key(name));
        if changed.is_empty() && !lost_a_failure && reported_errors.as_ref() == Some(&loaded.errors) {
            self.errors = reported_errors;
            return Ok(None);
        }
        let errors = loaded.errors.clone();
        let why_no_tests = (inputs.is_empty() && errors.is_empty()).then(|| self.session.why_no_tests(&loaded));
        self.failing.retain(|name| inputs.contains_key(name) && inputs.get(name) == self.inputs.get(name));
        let mut report = self.session.run_tests(loaded, changed)?;
        report.notices.extend(why_no_tests);
        report.notices.extend(self.still_failing(&unchanged));
        self.failing.extend(report.failing().map(|test| test.name()));
        self.inputs = inputs;
        self.errors = Some(errors);
        if !report.blessed.is_empty() {
            self.accept_blessed(&report)?;
        }
        Ok(Some(report))
    }

    /// Goes on with these options. If they ask for another kind of run, no earlier result stands.
    pub(crate) fn run_with(&mut self, options: Options) -> Result<Option<Report>, String> {
        let describe = |options: &Options| format!("{:?}", options.project);
        if describe(&options) != describe(&self.session.options) {
            self.inputs.clear();
        }
        self.errors = None;
        self.session.reconfigure(options)?;
        self.watch_paths()?;
        self.run_changed()
    }

    /// It also sets the checkers up again, for a change that no watched file shows, such as an installed package.
    pub(crate) fn run_all(&mut self, options: Options) -> Result<Option<Report>, String> {
        self.inputs.clear();
        self.run_with(options)
    }

    pub(crate) fn run_failing(&mut self) -> Result<Option<Report>, String> {
        self.inputs.retain(|name, _| !self.failing.contains(name));
        self.errors = None;
        self.run_changed()
    }

    pub(crate) fn bless_failing(&mut self) -> Result<Option<Report>, String> {
        let always_blesses = mem::replace(&mut self.session.options.bless, true);
        let report = self.run_failing();
        self.session.options.bless = always_blesses;
        report
    }

    /// Takes what `report` blessed for already run. Otherwise our own write would start a run, and clear the diff away.
    fn accept_blessed(&mut self, report: &Report) -> Result<(), String> {
        let blessed: BTreeSet<String> = report.tests.iter().map(|test| test.name()).collect();
        let loaded = self.session.load(|_| true)?;
        let inputs = self.input_hashes(&self.session.plan(&loaded));
        self.inputs.extend(inputs.into_iter().filter(|(name, _)| blessed.contains(name)));
        Ok(())
    }

    /// A line for each section that failed before and was not run again.
    fn still_failing(&self, unchanged: &[Test]) -> Vec<String> {
        let failing = unchanged.iter().filter(|test| self.failing.contains(&test.name()));
        let describe = |test: &Test| {
            let place = format!("{}:{}", test.spec.found.name, test.section().line());
            format!("still failing: {place} {}", test.section().title()).trim_end().to_owned()
        };
        let mut lines: Vec<String> = failing.map(describe).collect();
        lines.dedup();
        if lines.len() > MAX_NAMED {
            let more = lines.split_off(MAX_NAMED).len();
            lines.push(format!("still failing: {}", counted(more, "other section")));
        }
        lines
    }

    /// Returns when the user asks for something, or when a file that may matter has changed and all is quiet again.
    pub(crate) fn wait(&mut self) -> Result<Wake, String> {
        let mut change = None;
        loop {
            let message = match change {
                Some(change) => match self.messages.recv_timeout(QUIET) {
                    Ok(message) => message,
                    Err(_) => return Ok(change),
                },
                None if !self.asked.is_empty() => return Ok(self.asked.remove(0)),
                None => self.messages.recv().map_err(|_| "the file watcher stopped")?,
            };
            match message {
                Message::Asked(Wake::Quit) => return Ok(Wake::Quit),
                Message::Asked(wake) => self.asked.push(wake),
                Message::Files(Ok(event)) if matches!(event.kind, EventKind::Access(_)) => {}
                Message::Files(Ok(event)) if event.paths.iter().any(|path| path.ends_with(CONFIG_FILE)) => {
                    change = Some(Wake::Settings);
                }
                Message::Files(Ok(event))
                    if !event.paths.is_empty() && !event.paths.iter().any(|path| may_matter(path)) => {}
                // An error, or an event with no path, means that events may have been lost.
                Message::Files(_) => change = change.or(Some(Wake::Files)),
            }
        }
    }

    fn watch_paths(&mut self) -> Result<(), String> {
        let run_table = self.session.options.project.as_ref().map(|project| project.folder.join(CONFIG_FILE));
        for path in self.session.options.paths.clone().into_iter().chain(run_table) {
            let path =
                fs::canonicalize(&path).map_err(|error| format!("cannot watch `{}`: {error}", path.display()))?;
            // A save by rename replaces the file, so it is the folder that must be watched.
            let folder = if path.is_dir() { &path } else { path.parent().unwrap_or(&path) };
            self.add(folder, path.is_dir()).map_err(|error| format!("cannot watch `{}`: {error}", folder.display()))?;
        }
        Ok(())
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

    /// For each section, a hash of the inputs of all its tests.
    fn input_hashes(&self, tests: &[Test]) -> BTreeMap<String, u64> {
        let mut inputs = BTreeMap::new();
        for test in tests {
            let hash: &mut u64 = inputs.entry(test.name()).or_default();
            *hash = self.input_hash(test, *hash);
        }
        inputs
    }

    /// A hash of all that decides the test's outcome, which the lines of its code do not.
    fn input_hash(&self, test: &Test, seed: u64) -> u64 {
        let section = test.section();
        let mut hasher = DefaultHasher::new();
        (seed, test.settings(), &test.spec.config.environment).hash(&mut hasher);
        format!("{:?}{:?}{:?}", section.directives, section.convention, test.spec.config.checkers).hash(&mut hasher);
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
    let is_ours = |extension: &OsStr| extension == "toml" || extension == "snap";
    path.is_dir() || Format::of(path).is_some() || path.extension().is_none_or(is_ours)
}

#[cfg(test)]
mod tests {
    use super::{Options, PathBuf, Session, Watch, fs};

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
