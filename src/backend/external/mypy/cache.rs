//! mypy's caches of the standard library and of packages, kept between runs.
//!
//! Reading those is most of a small run. But a cache that mypy manages alone goes stale: it trusts a
//! file by its size and the second of its last change, and knows nothing of the modules that a plug-in
//! imports. So a cache is stamped with a [fingerprint](super::fingerprint) of all that went into it, and
//! is used only while that still holds.
//!
//! A process works on hard links to the stored files, which is safe because mypy replaces a cache file
//! and never writes into it. Afterwards the sections' modules are taken out, and if mypy has learnt
//! something, the rest becomes the stored cache.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::hash::Hash;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{PoisonError, RwLock};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};
use walkdir::WalkDir;

use crate::backend::external::cache::{cache_folder, cache_name};
use crate::backend::external::cleanup::TempFolder;
use crate::backend::external::footprint::is_bundled;

/// The most caches that are kept. One for Django takes about 10 MB. Those that were used last stay.
const MAX_CACHES: usize = 200;

const MANIFEST: &str = "manifest.json";

/// Keeps this program from replacing a cache that it is reading. If another program does, the manifest shows it.
static STORE: RwLock<()> = RwLock::new(());

/// What a stored cache holds, by which a damaged or outdated one is known.
#[derive(Default, Deserialize, Serialize)]
struct Manifest {
    fingerprint: u64,
    files: BTreeSet<CacheFile>,
}

#[derive(Deserialize, Serialize, PartialEq, Eq, PartialOrd, Ord)]
struct CacheFile {
    path: PathBuf,
    size: u64,
    modified: SystemTime,
}

impl CacheFile {
    fn of(cache: &Path, path: &Path) -> io::Result<Self> {
        let metadata = cache.join(path).metadata()?;
        Ok(Self { path: path.to_owned(), size: metadata.len(), modified: metadata.modified()? })
    }
}

/// What still holds of a cache after its fingerprint has changed.
#[derive(Clone, Copy, Hash, PartialEq, Eq)]
pub(super) enum Lasting {
    Nothing,
    /// Neither a plug-in nor a file of the user's had a say in how the standard library was read.
    StandardLibrary,
}

/// One process's own copy of a stored cache.
pub(super) struct WorkingCache {
    staging: TempFolder,
    stored: PathBuf,
    /// What the copy held at first.
    manifest: Manifest,
}

impl WorkingCache {
    /// A copy of the cache for `key`, with as much as holds under `fingerprint`. `None` if nothing can be kept.
    pub(super) fn check_out(key: impl Hash, fingerprint: u64, lasting: Lasting) -> Option<Self> {
        let store = store()?;
        let stored = store.join(cache_name((key, lasting)));
        let staging = TempFolder::new_in(&store).ok()?;
        let mut cache = Self { staging, stored, manifest: Manifest { fingerprint, ..Manifest::default() } };
        let _reading = STORE.read().unwrap_or_else(PoisonError::into_inner);
        match cache.link_stored_files(lasting) {
            Ok(manifest) => cache.manifest = manifest,
            Err(_) => remove(&cache.path()).ok()?,
        }
        Some(cache)
    }

    /// The folder for `--cache-dir`.
    pub(super) fn path(&self) -> PathBuf {
        self.staging.path().join("cache")
    }

    /// Stores what mypy has learnt, apart from the top-level modules and packages whose lower-case names are `forgotten`.
    pub(super) fn keep(self, forgotten: &BTreeSet<String>) -> io::Result<()> {
        let cache = self.path();
        let mut files = BTreeSet::new();
        for entry in WalkDir::new(&cache).min_depth(1) {
            let entry = entry?;
            let path = entry.path().strip_prefix(&cache).map_err(io::Error::other)?;
            if entry.file_type().is_file() && !forgotten.contains(&top_level_name(path)) {
                files.insert(CacheFile::of(&cache, path)?);
            }
        }
        let mut new_files = files.difference(&self.manifest.files);
        if !new_files.any(|file| file.path.to_string_lossy().contains(".data.")) {
            return Ok(());
        }
        let next = self.staging.path().join("next");
        link_all(&files, &cache, &next)?;
        fs::write(next.join(MANIFEST), serde_json::to_vec(&Manifest { files, ..self.manifest })?)?;
        let _writing = STORE.write().unwrap_or_else(PoisonError::into_inner);
        let is_new = fs::rename(&self.stored, self.staging.path().join("previous")).is_err();
        fs::rename(next, &self.stored)?;
        if is_new { evict() } else { Ok(()) }
    }

    fn link_stored_files(&self, lasting: Lasting) -> io::Result<Manifest> {
        let mut manifest: Manifest = serde_json::from_slice(&fs::read(self.stored.join(MANIFEST))?)?;
        if manifest.fingerprint != self.manifest.fingerprint {
            manifest.fingerprint = self.manifest.fingerprint;
            manifest
                .files
                .retain(|file| lasting == Lasting::StandardLibrary && is_bundled(&top_level_name(&file.path)));
        }
        link_all(&manifest.files, &self.stored, &self.path())?;
        mark_as_used(&self.stored);
        Ok(manifest)
    }
}

/// The top-level module of a file such as `3.12/module.data.ff` or `3.12/package/module.meta.ff`, in lower case.
fn top_level_name(path: &Path) -> String {
    let top = path.iter().nth(1).unwrap_or_default().to_string_lossy();
    top.split(['.', '-']).next().unwrap_or_default().to_lowercase()
}

/// A folder for Python's bytecode of the modules that plug-ins import, which have this fingerprint.
pub(super) fn bytecode_folder(key: impl Hash, fingerprint: u64) -> Option<PathBuf> {
    let parent = store()?.join(cache_name(("bytecode", key)));
    let folder = parent.join(cache_name(fingerprint));
    let _writing = STORE.write().unwrap_or_else(PoisonError::into_inner);
    if !folder.exists() {
        remove(&parent).and_then(|()| fs::create_dir_all(&folder)).ok()?;
        File::create(parent.join(MANIFEST)).ok()?;
    }
    mark_as_used(&parent);
    Some(folder)
}

fn store() -> Option<PathBuf> {
    let store = cache_folder()?.join("mypy-modules");
    fs::create_dir_all(&store).ok()?;
    Some(store)
}

/// Gives `files` second names under `to`, and fails if one is not what it should be.
fn link_all(files: &BTreeSet<CacheFile>, from: &Path, to: &Path) -> io::Result<()> {
    for file in files {
        let (source, target) = (from.join(&file.path), to.join(&file.path));
        if CacheFile::of(from, &file.path)? != *file {
            return Err(io::Error::other("the cache is damaged"));
        }
        if fs::hard_link(&source, &target).is_ok() {
            continue;
        }
        fs::create_dir_all(target.parent().unwrap_or(to))?;
        if fs::hard_link(&source, &target).is_err() {
            // mypy knows its own files by their times.
            fs::copy(&source, &target)?;
            File::options().write(true).open(&target)?.set_modified(file.modified)?;
        }
    }
    Ok(())
}

fn mark_as_used(stored: &Path) {
    let _ =
        File::options().write(true).open(stored.join(MANIFEST)).and_then(|file| file.set_modified(SystemTime::now()));
}

fn evict() -> io::Result<()> {
    let mut caches = Vec::new();
    for entry in fs::read_dir(store().ok_or(io::ErrorKind::NotFound)?)? {
        let path = entry?.path();
        // A working copy has no manifest. It is recent, unless its process was killed.
        let used = path.join(MANIFEST).metadata().or_else(|_| path.metadata())?.modified()?;
        caches.push((used, path));
    }
    caches.sort();
    caches.iter().rev().skip(MAX_CACHES).try_for_each(|(_, path)| remove(path))
}

fn remove(folder: &Path) -> io::Result<()> {
    if folder.exists() { fs::remove_dir_all(folder) } else { Ok(()) }
}
