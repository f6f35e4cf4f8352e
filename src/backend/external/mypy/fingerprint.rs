//! A digest of the Python files in some folders, which changes when any of them does.

use std::fs::Metadata;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;

use walkdir::{DirEntry, WalkDir};

use crate::text::is_name_char;

/// Looking at more entries than this would take longer than a cache saves.
const MAX_ENTRIES: usize = 300_000;

/// `None` if the folders are too large to look through.
pub(super) fn of(folders: &[PathBuf]) -> Option<u64> {
    let mut digest = 0_u64;
    let walks =
        folders.iter().flat_map(|folder| WalkDir::new(folder).follow_links(true).into_iter().filter_entry(matters));
    for (count, entry) in walks.flatten().enumerate() {
        if count == MAX_ENTRIES {
            return None;
        }
        if entry.file_type().is_file() {
            let mut hasher = DefaultHasher::new();
            (entry.path().as_os_str(), entry.path().metadata().ok().map(|metadata| identity(&metadata)))
                .hash(&mut hasher);
            // A sum does not depend on the order in which a folder is listed.
            digest = digest.wrapping_add(hasher.finish());
        }
    }
    Some(digest)
}

/// Whether an import could reach `entry`.
fn matters(entry: &DirEntry) -> bool {
    let name = entry.file_name().to_string_lossy();
    if entry.depth() == 0 {
        true
    } else if entry.file_type().is_dir() {
        let is_package = name.trim_end_matches("-stubs").chars().all(is_name_char);
        let is_tools = || ["pyvenv.cfg", "CACHEDIR.TAG"].iter().any(|mark| entry.path().join(mark).exists());
        // mypy's own stubs change only with its release.
        let is_passed_over =
            matches!(&*name, "__pycache__" | "node_modules") || entry.path().ends_with("mypy/typeshed");
        is_package && !is_passed_over && !(entry.depth() == 1 && is_tools())
    } else {
        [".py", ".pyi", ".typed", ".pth", ".so", ".pyd"].iter().any(|ending| name.ends_with(ending))
    }
}

/// No program can set the time of a file's last change of status, as it can its time of modification.
#[cfg(unix)]
fn identity(metadata: &Metadata) -> impl Hash + use<> {
    use std::os::unix::fs::MetadataExt;
    (metadata.len(), metadata.ino(), metadata.modified().ok(), metadata.ctime(), metadata.ctime_nsec())
}

#[cfg(not(unix))]
fn identity(metadata: &Metadata) -> impl Hash + use<> {
    (metadata.len(), metadata.modified().ok(), metadata.created().ok())
}
