//! A document on its way from the disk, through edits, back to the disk.

use std::path::{Path, PathBuf};

use similar::TextDiff;

use super::LineEdits;
use crate::text::{TextFile, normalize_line_ends, write_atomically};

const CHANGED: &str = "the file changed during the run, so `--bless` left it alone; run again";

pub(crate) struct Draft {
    path: PathBuf,
    saved: TextFile,
    text: String,
}

impl Draft {
    /// Opens the file, which must still have the text that was `tested`.
    pub(crate) fn open(path: &Path, tested: &str) -> Result<Self, String> {
        let saved =
            TextFile::read(path).ok().filter(|saved| normalize_line_ends(&saved.text) == tested).ok_or(CHANGED)?;
        Ok(Self { path: path.to_owned(), text: saved.text.clone(), saved })
    }

    /// The text of an editor's buffer. It has no file, so it cannot be saved.
    #[cfg(feature = "lsp")]
    pub(crate) fn unsaved(text: &str) -> Self {
        let saved = TextFile { text: String::new(), encoding: Default::default() };
        Self { path: PathBuf::new(), saved, text: text.to_owned() }
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn apply(&mut self, edits: &LineEdits) {
        self.text = edits.apply(&self.text);
    }

    /// Writes the file in its own encoding, and gives the diff under `name`.
    pub(crate) fn save(self, name: &str) -> Result<String, String> {
        if TextFile::read(&self.path).ok().as_ref() != Some(&self.saved) {
            return Err(CHANGED.to_owned());
        }
        write_atomically(&self.path, &self.saved.encoding.encode(&self.text))
            .map_err(|error| format!("cannot write the file: {error}"))?;
        Ok(diff(name, &self.saved.text, &self.text))
    }
}

/// A unified diff of the file `name`.
pub(crate) fn diff(name: &str, old: &str, new: &str) -> String {
    let (old, new) = (normalize_line_ends(old), normalize_line_ends(new));
    TextDiff::from_lines(&*old, &*new).unified_diff().context_radius(2).header(name, name).to_string()
}
