//! The packages and source folders that sections share, kept for as long as they do not change.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use crate::backend::disk::DiskFiles;
use crate::backend::{Input, MOUNTS, PythonEnvironment, SourceFile};
use crate::checker::modules::Library;
use crate::project::environment::ImportPaths;
use crate::project::files::MemoryFiles;

/// How many are kept. A run needs one for each `mdtest.toml` and each set of dependencies, mostly one after another.
const MAX_KEPT: usize = 4;

/// What the sections with one environment and one set of mounted folders have in common.
pub(super) struct SharedFiles {
    pub(super) mounted: MemoryFiles,
    /// It remembers what it has read, so all sections see one state of the disk.
    pub(super) disk: DiskFiles,
    pub(super) installed: ImportPaths,
    pub(super) library: Arc<Library>,
}

struct Entry {
    environment: Option<PythonEnvironment>,
    /// The handles of that environment for which the disk is known to be as `shared` remembers it.
    verified: Vec<Weak<PythonEnvironment>>,
    mounted: Vec<SourceFile>,
    shared: Arc<SharedFiles>,
}

/// Whether `file` is a copy of one in a real folder, which the configuration gives to many sections.
pub(super) fn is_mounted(file: &SourceFile) -> bool {
    !file.checked && file.path.starts_with(MOUNTS)
}

/// What `input` shares with other sections, unless it has neither an environment nor a mounted folder.
///
/// The disk is compared with what is remembered of it once for each `Arc` of an environment. So a run that must see
/// later changes, as under `--watch`, brings a new one.
pub(super) fn shared_files(input: &Input) -> Option<Arc<SharedFiles>> {
    /// The one that was used last comes last.
    static KEPT: Mutex<Vec<Entry>> = Mutex::new(Vec::new());
    let mounted: Vec<&SourceFile> = input.files.iter().filter(|file| is_mounted(file)).collect();
    let environment = input.environment.as_ref();
    if mounted.is_empty() && environment.is_none() {
        return None;
    }
    let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    let position = kept.iter().rposition(|entry| entry.is_for(environment, &mounted));
    let mut entry = position.map(|position| kept.remove(position));
    if let Some(environment) = environment {
        entry = entry.and_then(|entry| entry.verified_for(environment));
    }
    let entry = entry.unwrap_or_else(|| Entry::new(environment, &mounted));
    let shared = Arc::clone(&entry.shared);
    if kept.len() == MAX_KEPT {
        kept.remove(0);
    }
    kept.push(entry);
    Some(shared)
}

impl Entry {
    fn new(environment: Option<&Arc<PythonEnvironment>>, mounted: &[&SourceFile]) -> Self {
        let mut files = MemoryFiles::default();
        for file in mounted {
            files.insert(&file.path, Arc::clone(&file.text));
        }
        let disk = DiskFiles::remembering();
        let installed = environment.map(|found| found.import_paths(&disk)).unwrap_or_default();
        let library = Arc::new(Library::new(vec![MOUNTS.to_owned()], &installed));
        Self {
            environment: environment.map(|found| PythonEnvironment::clone(found)),
            verified: environment.into_iter().map(Arc::downgrade).collect(),
            mounted: mounted.iter().copied().cloned().collect(),
            shared: Arc::new(SharedFiles { mounted: files, disk, installed, library }),
        }
    }

    fn is_for(&self, environment: Option<&Arc<PythonEnvironment>>, mounted: &[&SourceFile]) -> bool {
        let is_same = |(own, other): (&SourceFile, &&SourceFile)| {
            own.path == other.path && (Arc::ptr_eq(&own.text, &other.text) || own.text == other.text)
        };
        self.environment.as_ref() == environment.map(Arc::as_ref)
            && self.mounted.len() == mounted.len()
            && self.mounted.iter().zip(mounted).all(is_same)
    }

    /// This entry, unless a file or folder that it has read has changed.
    fn verified_for(mut self, environment: &Arc<PythonEnvironment>) -> Option<Self> {
        let handle = Arc::downgrade(environment);
        if !self.verified.iter().any(|known| known.ptr_eq(&handle)) {
            if self.shared.disk.has_changed() {
                return None;
            }
            self.verified.retain(|known| known.strong_count() > 0);
            self.verified.push(handle);
        }
        Some(self)
    }
}
