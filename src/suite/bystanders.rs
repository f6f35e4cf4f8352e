//! The files that discovery walks past. A claim in one would never be checked, so it is an error.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::document::{Bystander, DocumentError};
use crate::text::{TextFile, display_path, normalize_line_ends};

/// The rejections of `file`, which holds no test.
pub(super) fn audit(file: &Path) -> Vec<DocumentError> {
    let Some(kind) = Bystander::of(file) else { return Vec::new() };
    // A file that is larger than a test file may be is data, and one that cannot be opened is not the user's.
    let is_small = file.metadata().is_ok_and(|found| found.is_file() && found.len() >> 20 < TextFile::LIMIT_MIB);
    if !is_small || is_binary(file) {
        return Vec::new();
    }
    let text = TextFile::read_lossy(file).unwrap_or_default();
    kind.audit(&display_path(file), &normalize_line_ends(&text))
}

/// Whether the file's first bytes have three zeros in a row, which text has in neither UTF-8 nor UTF-16.
fn is_binary(file: &Path) -> bool {
    let mut start = Vec::new();
    let read = File::open(file).and_then(|opened| opened.take(1024).read_to_end(&mut start));
    read.is_ok() && start.windows(3).any(|bytes| bytes == [0; 3])
}
