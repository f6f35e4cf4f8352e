//! The real disk as a [`FileSource`].

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::project::files::{FileSource, absolute, split};
use crate::text::TextFile;

/// A real path as a [`FileSource`] spells it.
pub(super) fn source_path(path: &Path) -> String {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    absolute("/", &path.to_string_lossy())
}

/// The names in a directory, and whether each is a directory.
type Listing = BTreeMap<String, bool>;
type Texts = FxHashMap<String, Option<Arc<str>>>;

/// The real disk. Answers come from directory listings, which are cheaper than asking about each
/// candidate file, and keep letter case exact where the file system ignores it.
#[derive(Default)]
pub(super) struct DiskFiles {
    listings: Mutex<FxHashMap<String, Arc<Listing>>>,
    /// The files that have been read, if they are remembered.
    texts: Option<Mutex<Texts>>,
}

impl DiskFiles {
    /// A view that reads each file only once.
    #[cfg(feature = "builtin")]
    pub(super) fn remembering() -> Self {
        Self { texts: Some(Mutex::default()), ..Self::default() }
    }

    /// Whether the disk would now give another answer than one that is remembered. Times are not trusted for this.
    #[cfg(feature = "builtin")]
    pub(super) fn has_changed(&self) -> bool {
        let now = Self::default();
        let listings = self.listings.lock().unwrap_or_else(PoisonError::into_inner);
        if listings.iter().any(|(directory, listing)| now.listing(directory) != *listing) {
            return true;
        }
        let Some(texts) = &self.texts else { return false };
        texts.lock().unwrap_or_else(PoisonError::into_inner).iter().any(|(path, text)| now.read(path) != *text)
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
        let read = || TextFile::read_lossy(Path::new(path)).ok().map(Arc::from);
        let Some(texts) = &self.texts else { return read() };
        let texts = || texts.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(text) = texts().get(path) {
            return text.clone();
        }
        let text = read();
        texts().entry(path.to_owned()).or_insert(text).clone()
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
