//! Writing a file so that a kill or a full disk leaves the old one whole, and taking turns to update one.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::interrupt::uninterrupted;
use super::stable_hash;

/// Replaces the file at `path`, or the one that it links to, and keeps its owner and permissions.
pub(crate) fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = resolve(path)?;
    let old = fs::metadata(&path).ok();
    match &old {
        // Renaming over a device such as `/dev/null` would replace it.
        Some(old) if !old.is_file() => return fs::write(&path, bytes),
        Some(old) if old.permissions().readonly() => return Err(io::Error::other("the file is read-only")),
        _ => {}
    }
    let folder = path.parent().unwrap_or(&path);
    fs::create_dir_all(folder)?;
    uninterrupted(|| {
        // Unlike `tempfile`'s own way, this gives a new file the usual permissions.
        let mut temporary =
            tempfile::Builder::new().prefix(".mdtest-").make_in(folder, |path| File::create_new(path))?;
        let mut has_owner = true;
        if let Some(old) = &old {
            // A change of owner can clear permission bits, so it comes first.
            has_owner = copy_owner(old, temporary.as_file()).is_ok();
            temporary.as_file().set_permissions(old.permissions())?;
        }
        temporary.as_file_mut().write_all(bytes)?;
        temporary.as_file().sync_all()?;
        if has_owner {
            temporary.persist(&path)?;
            Ok(())
        } else {
            overwrite(&path, bytes, temporary)
        }
    })
}

fn resolve(path: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(path).or_else(|_| std::path::absolute(path))
}

#[cfg(unix)]
fn copy_owner(old: &Metadata, new: &File) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};
    let made = new.metadata()?;
    if (made.uid(), made.gid()) == (old.uid(), old.gid()) {
        return Ok(());
    }
    fchown(new, Some(old.uid()), Some(old.gid()))
}

#[cfg(not(unix))]
fn copy_owner(_old: &Metadata, _new: &File) -> io::Result<()> {
    Ok(())
}

/// Only root can give a file away, so another user's file keeps its owner only if it is written in place.
///
/// That is not atomic, so the whole `copy` stays beside it until the write has succeeded.
fn overwrite(path: &Path, bytes: &[u8], copy: NamedTempFile) -> io::Result<()> {
    let mut file = File::options().write(true).open(path)?;
    let written = file.write_all(bytes).and_then(|()| file.set_len(bytes.len() as u64)).and_then(|()| file.sync_all());
    if let Err(error) = written {
        let (_, kept) = copy.keep()?;
        return Err(io::Error::other(format!("{error}; its whole new text is in `{}`", kept.display())));
    }
    Ok(())
}

/// The sole right to read a file and write it back, among the processes that ask for it. It ends on drop.
pub(crate) struct UpdateLock {
    _locked: File,
}

impl UpdateLock {
    /// Waits for the turn to update `path`.
    ///
    /// Each write replaces the file, so the lock is on its folder, which also leaves nothing behind.
    /// Where a folder cannot be locked, as on Windows, a file in the temporary folder stands in for it.
    pub(crate) fn acquire(path: &Path) -> io::Result<Self> {
        let path = resolve(path)?;
        let folder = path.parent().unwrap_or(&path);
        fs::create_dir_all(folder)?;
        let lock = |file: File| file.lock().map(|()| Self { _locked: file });
        File::open(folder).and_then(lock).or_else(|_| {
            let hash = stable_hash(fs::canonicalize(folder)?.as_os_str().as_encoded_bytes());
            File::create(std::env::temp_dir().join(format!("mdtest-{hash:016x}.lock"))).and_then(lock)
        })
    }
}
