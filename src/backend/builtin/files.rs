//! The files that the embedded checker sees: a section's own, the disk's, or one over the other.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::backend::external::import_hook_paths;
use crate::backend::{Input, PythonEnvironment};
use crate::checker::files::{FileSource, MemoryFiles, absolute, relative_to, split};
use crate::checker::modules::environment::{pth_entries, with_editables};
use crate::text::TextFile;

/// The root of a section's own modules.
pub(super) const SOURCE_ROOT: &str = "/src";

/// A real path as the checker writes paths.
pub(super) fn checker_path(path: &Path) -> String {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    absolute("/", &path.to_string_lossy())
}

/// The names in a directory, and whether each is a directory.
type Listing = BTreeMap<String, bool>;

/// The real disk. Answers come from directory listings, which are cheaper than asking about each
/// candidate file, and keep letter case exact where the file system ignores it.
#[derive(Default)]
pub(super) struct DiskFiles {
    listings: Mutex<FxHashMap<String, Arc<Listing>>>,
}

impl DiskFiles {
    /// The directories from which `environment` imports.
    pub(super) fn import_paths(&self, environment: Option<&PythonEnvironment>) -> Vec<String> {
        let site_packages = environment.iter().flat_map(|environment| &environment.site_packages);
        let mut paths = with_editables(self, site_packages.map(|path| checker_path(path)).collect());
        paths.extend(environment.into_iter().flat_map(import_hook_paths).map(|path| checker_path(&path)));
        paths
    }

    fn listing(&self, directory: &str) -> Arc<Listing> {
        let mut listings = self.listings.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(listing) = listings.get(directory) {
            return Arc::clone(listing);
        }
        let entries = fs::read_dir(directory).into_iter().flatten().flatten().filter_map(|entry| {
            let mut kind = entry.file_type().ok()?;
            if kind.is_symlink() {
                kind = fs::metadata(entry.path()).ok()?.file_type();
            }
            // Reading a pipe or a device could block for ever.
            (kind.is_dir() || kind.is_file()).then_some((entry.file_name().into_string().ok()?, kind.is_dir()))
        });
        let listing = Arc::new(entries.collect());
        listings.insert(directory.to_owned(), Arc::clone(&listing));
        listing
    }

    /// Whether `path` is a directory, or `None` if there is nothing there.
    fn entry(&self, path: &str) -> Option<bool> {
        match split(path) {
            Some((directory, name)) => self.listing(directory).get(name).copied(),
            None => Some(true),
        }
    }
}

impl FileSource for DiskFiles {
    fn read(&self, path: &str) -> Option<Arc<str>> {
        TextFile::read_lossy(Path::new(path)).ok().map(Arc::from)
    }

    fn is_file(&self, path: &str) -> bool {
        self.entry(path) == Some(false)
    }

    fn is_dir(&self, path: &str) -> bool {
        self.entry(path) == Some(true)
    }

    fn list(&self, path: &str) -> Vec<String> {
        self.listing(path).keys().cloned().collect()
    }
}

/// A section's files. Of the disk, it shows only the packages of the environment, if there is one.
pub(super) struct SectionFiles {
    own: MemoryFiles,
    disk: DiskFiles,
    pub(super) installed: Vec<String>,
}

impl SectionFiles {
    pub(super) fn new(input: &Input) -> Self {
        let mut own = MemoryFiles::default();
        for file in &input.files {
            if file.path.ends_with(".pth") {
                // Like every relative path in a document, these start at the source root.
                let lines: Vec<String> = pth_entries(&file.text).map(|line| absolute(SOURCE_ROOT, line)).collect();
                own.insert(&file.path, lines.join("\n"));
            } else {
                own.insert(&file.path, Arc::clone(&file.text));
            }
        }
        let disk = DiskFiles::default();
        let installed = disk.import_paths(input.environment.as_deref());
        Self { own, disk, installed }
    }

    fn disk_at(&self, path: &str) -> Option<&DiskFiles> {
        let is_installed = self.installed.iter().any(|root| path == root || relative_to(path, root).is_some());
        is_installed.then_some(&self.disk)
    }
}

impl FileSource for SectionFiles {
    fn read(&self, path: &str) -> Option<Arc<str>> {
        self.own.read(path).or_else(|| self.disk_at(path)?.read(path))
    }

    fn is_file(&self, path: &str) -> bool {
        self.own.is_file(path) || self.disk_at(path).is_some_and(|disk| disk.is_file(path))
    }

    fn is_dir(&self, path: &str) -> bool {
        self.own.is_dir(path) || self.disk_at(path).is_some_and(|disk| disk.is_dir(path))
    }

    fn list(&self, path: &str) -> Vec<String> {
        match self.disk_at(path) {
            Some(disk) if !self.own.is_dir(path) => disk.list(path),
            _ => self.own.list(path),
        }
    }
}
