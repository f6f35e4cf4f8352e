//! Lines and columns, and their conversion from and to byte offsets.

use std::borrow::Cow;
use std::sync::OnceLock;

/// A place in a file. Both numbers count from 1, and columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
}

impl Position {
    /// The position at `line` and `column`, both from 1.
    pub const fn new(line: usize, column: usize) -> Self {
        Self { line, column }
    }
}

/// A stretch of a file. The end is exclusive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Range {
    /// The first character.
    pub start: Position,
    /// Just after the last character.
    pub end: Position,
}

impl Range {
    /// The range from `start` up to, but not including, `end`.
    pub const fn new(start: Position, end: Position) -> Self {
        Self { start, end }
    }

    /// The empty range at `line` and `column`, both from 1.
    pub const fn at(line: usize, column: usize) -> Self {
        Self::new(Position::new(line, column), Position::new(line, column))
    }
}

/// Where each line of a text starts. Lines end at `\n`, `\r\n` or `\r`, as in Python and CommonMark.
#[derive(Debug)]
pub(crate) struct LineIndex<'a> {
    text: &'a str,
    starts: Cow<'a, [usize]>,
}

impl<'a> LineIndex<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        let bytes = text.as_bytes();
        let mut starts = vec![0];
        for offset in memchr::memchr2_iter(b'\n', b'\r', bytes) {
            if bytes[offset] == b'\n' || bytes.get(offset + 1) != Some(&b'\n') {
                starts.push(offset + 1);
            }
        }
        Self { text, starts: starts.into() }
    }

    /// Like [`new`](Self::new), but `cache` keeps the work for the next call on the same text.
    pub(crate) fn cached(text: &'a str, cache: &'a OnceLock<Vec<usize>>) -> Self {
        Self { text, starts: cache.get_or_init(|| Self::new(text).starts.into_owned()).into() }
    }

    /// How many lines there are. A final line end does not start another.
    pub(crate) fn line_count(&self) -> usize {
        self.starts.len() - usize::from(self.starts.last() == Some(&self.text.len()))
    }

    /// The line, from 1, that holds the byte at `offset`.
    pub(crate) fn line_of(&self, offset: usize) -> usize {
        self.starts.partition_point(|&start| start <= offset)
    }

    /// The offset at which `line` starts, or the end of the text if there is no such line.
    pub(crate) fn line_start(&self, line: usize) -> usize {
        let start = self.starts.get(line.saturating_sub(1));
        start.copied().unwrap_or(self.text.len())
    }

    /// The text of `line` without its line end, or nothing if there is no such line.
    pub(crate) fn line(&self, line: usize) -> &'a str {
        self.text[self.line_start(line)..self.line_start(line.saturating_add(1))].trim_end_matches(['\n', '\r'])
    }

    /// The position of the byte at `offset`, which is clamped to the text.
    pub(crate) fn position(&self, offset: usize) -> Position {
        let offset = self.text.floor_char_boundary(offset);
        let line = self.line_of(offset);
        let before = &self.text[self.line_start(line)..offset];
        Position::new(line, before.chars().count() + 1)
    }

    /// The range that covers the bytes from `start` to `end`.
    pub(crate) fn range(&self, start: usize, end: usize) -> Range {
        Range::new(self.position(start), self.position(end))
    }

    /// The byte offset of `position`, which is clamped to its line.
    pub(crate) fn offset(&self, position: Position) -> usize {
        let line = self.line(position.line);
        let within = line.char_indices().nth(position.column.saturating_sub(1));
        self.line_start(position.line) + within.map_or(line.len(), |(offset, _)| offset)
    }
}

/// What `text.split_inclusive('\n')` gives, sooner.
pub(crate) fn lines_with_ends(text: &str) -> impl Iterator<Item = &str> {
    let ends = memchr::memchr_iter(b'\n', text.as_bytes()).map(|at| at + 1).chain([text.len()]);
    let mut start = 0;
    ends.map(move |end| &text[std::mem::replace(&mut start, end)..end]).filter(|line| !line.is_empty())
}

/// What `text.lines().count()` gives, sooner.
pub(crate) fn count_lines(text: &str) -> usize {
    memchr::memchr_iter(b'\n', text.as_bytes()).count() + usize::from(!text.is_empty() && !text.ends_with('\n'))
}

#[cfg(test)]
mod tests {
    use super::{LineIndex, Position};

    #[test]
    fn every_line_end_counts_once_and_columns_count_characters() {
        let index = LineIndex::new("a\r\né = 1\rz\n");
        assert_eq!(index.line_count(), 3);
        assert_eq!(index.line(2), "é = 1");
        assert_eq!(index.position(6), Position::new(2, 3));
        assert_eq!(index.offset(Position::new(2, 3)), 6);
        assert_eq!(index.line(9), "");
    }
}
