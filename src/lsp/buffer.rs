//! The text of an open document, and the protocol's way of naming places in it.
//!
//! The protocol counts lines and columns from 0, and columns in units of UTF-16. We count from 1, and in characters.

use std::path::PathBuf;

use gen_lsp_types::{self as lsp, TextDocumentContentChangeEvent as Change, Uri};
use percent_encoding::percent_decode_str;
use similar::{DiffTag, TextDiff};

use crate::suite::OpenDocument;
use crate::text::{LineIndex, Position};

/// A document as the editor has it.
pub(super) struct Buffer {
    pub(super) document: OpenDocument,
    pub(super) version: i32,
    /// The editor's diagnostics for it are out of date.
    pub(super) is_stale: bool,
    text: String,
}

impl Buffer {
    pub(super) fn new(uri: &Uri, version: i32, text: String) -> Self {
        Self { document: OpenDocument::new(&path_of(uri)), version, is_stale: true, text }
    }

    /// The text, without the byte order mark that some editors send.
    pub(super) fn text(&self) -> &str {
        self.text.strip_prefix('\u{feff}').unwrap_or(&self.text)
    }

    /// Takes account of changes to other files.
    pub(super) fn reload(&mut self) {
        self.document.reload();
        self.is_stale = true;
    }

    pub(super) fn apply(&mut self, change: Change) {
        match change {
            Change::TextDocumentContentChangeWholeDocument(whole) => self.text = whole.text,
            Change::TextDocumentContentChangePartial(partial) => {
                let lines = LineIndex::new(&self.text);
                let [start, end] =
                    [partial.range.start, partial.range.end].map(|place| lines.offset(from_protocol(&lines, place)));
                self.text.replace_range(start..end.max(start), &partial.text);
            }
        }
        self.is_stale = true;
    }
}

/// The absolute path of a document. One that is no file yet is taken to be in the working folder.
fn path_of(uri: &Uri) -> PathBuf {
    let Some(rest) = uri.0.strip_prefix("file:") else {
        return std::env::current_dir().unwrap_or_default().join("untitled.md");
    };
    let decoded = percent_decode_str(rest).decode_utf8_lossy();
    let path = decoded.strip_prefix("//localhost/").or_else(|| decoded.strip_prefix("///"));
    match path {
        Some(path) if cfg!(windows) => PathBuf::from(path),
        Some(path) => PathBuf::from("/").join(path),
        None => PathBuf::from(&*decoded),
    }
}

/// A place that is past the end of its line, or within a character, moves to the next place that exists.
pub(super) fn from_protocol(lines: &LineIndex, place: lsp::Position) -> Position {
    let line = (place.line as usize).saturating_add(1);
    let mut position = Position::new(line, 1);
    let mut units = 0;
    for character in lines.line(line).chars() {
        if units >= place.character as usize {
            break;
        }
        units += character.len_utf16();
        position.column += 1;
    }
    position
}

pub(super) fn to_protocol(lines: &LineIndex, position: Position) -> lsp::Position {
    let before = lines.line(position.line).chars().take(position.column.saturating_sub(1));
    let clamp = |number: usize| u32::try_from(number).unwrap_or(u32::MAX);
    lsp::Position { line: clamp(position.line.saturating_sub(1)), character: clamp(before.map(char::len_utf16).sum()) }
}

/// The range that covers these bytes of the text.
pub(super) fn range_of(lines: &LineIndex, bytes: std::ops::Range<usize>) -> lsp::Range {
    let place = |offset| to_protocol(lines, lines.position(offset));
    lsp::Range { start: place(bytes.start), end: place(bytes.end) }
}

/// The edits of whole lines that make `old` into `new`.
pub(super) fn edits_between(old: &str, new: &str) -> Vec<lsp::TextEdit> {
    let (old_lines, new_lines) = (LineIndex::new(old), LineIndex::new(new));
    let bytes = |lines: &LineIndex, indices: std::ops::Range<usize>| {
        lines.line_start(indices.start + 1)..lines.line_start(indices.end + 1)
    };
    let diff = TextDiff::from_lines(old, new);
    let changes = diff.ops().iter().filter(|op| op.tag() != DiffTag::Equal);
    changes
        .map(|op| lsp::TextEdit {
            range: range_of(&old_lines, bytes(&old_lines, op.old_range())),
            new_text: new[bytes(&new_lines, op.new_range())].to_owned(),
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use std::path::PathBuf;

    use super::{edits_between, from_protocol, path_of};
    use crate::text::LineIndex;

    #[test]
    #[cfg(unix)]
    fn a_uri_is_decoded() {
        for uri in ["file:///a%20b/%C3%A9.md", "file://localhost/a b/é.md", "file:/a%20b/é.md"] {
            assert_eq!(path_of(&uri.into()), PathBuf::from("/a b/é.md"));
        }
    }

    proptest! {
        #[test]
        fn edits_give_the_new_text(old in "(a|😀|é|\n|\r\n|\r){0,12}", new in "(a|😀|é|\n|\r\n|\r){0,12}") {
            let lines = LineIndex::new(&old);
            let mut text = old.clone();
            for edit in edits_between(&old, &new).iter().rev() {
                let [start, end] = [edit.range.start, edit.range.end].map(|at| lines.offset(from_protocol(&lines, at)));
                text.replace_range(start..end, &edit.new_text);
            }
            prop_assert_eq!(text, new);
        }
    }
}
