//! Writing a file so that a kill or a full disk leaves the old one whole.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

/// Replaces the file at `path`, or the one that it links to, and keeps its permissions.
pub(crate) fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let old = fs::metadata(&path).ok();
    match &old {
        // Renaming over a device such as `/dev/null` would replace it.
        Some(old) if !old.is_file() => return fs::write(&path, bytes),
        Some(old) if old.permissions().readonly() => return Err(io::Error::other("the file is read-only")),
        _ => {}
    }
    let folder = path.parent().unwrap_or(&path);
    fs::create_dir_all(folder)?;
    // Unlike `tempfile`'s own way, this gives a new file the usual permissions.
    let mut temporary =
        tempfile::Builder::new().prefix(".mdtest-").make_in(folder, |path| fs::File::create_new(path))?;
    if let Some(old) = old {
        temporary.as_file().set_permissions(old.permissions())?;
    }
    temporary.as_file_mut().write_all(bytes)?;
    temporary.as_file().sync_all()?;
    temporary.persist(&path)?;
    Ok(())
}
