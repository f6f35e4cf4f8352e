//! Writes the copy of a file in which expressions of ours stand in front of some of its calls.
//!
//! A call `f(x)` becomes `((ours, ours), f(x))[1]`, which fits wherever the call did and sees the
//! same narrowing. Each of our expressions has lines of its own, since not every checker's columns are right.

use std::ops::{Range, RangeInclusive};

/// Some lines of the copy.
pub(super) type Lines = RangeInclusive<usize>;

pub(super) struct CopyWriter<'a> {
    source: &'a str,
    /// How much of the source is in the copy.
    copied: usize,
    /// Where in the source the wrapped calls that are still open end, from the outermost in.
    open_ends: Vec<usize>,
    text: String,
    line_breaks: usize,
}

impl<'a> CopyWriter<'a> {
    pub(super) fn new(source: &'a str) -> Self {
        Self { source, copied: 0, open_ends: Vec::new(), text: String::new(), line_breaks: 0 }
    }

    /// Inserts a line at `offset`, the start of a line of the source.
    pub(super) fn insert_line(&mut self, offset: usize, statement: &str) {
        self.copy_up_to(offset);
        self.push(statement);
        self.push("\n");
    }

    /// Puts `expressions` in front of the call at `span`, and gives the lines of each.
    ///
    /// Calls must come in the order of their starts, and an outer one before those inside it.
    pub(super) fn wrap(&mut self, span: &Range<usize>, expressions: &[String]) -> Vec<Lines> {
        self.copy_up_to(span.start);
        self.open_ends.push(span.end);
        self.push("((\n");
        let mut lines = Vec::new();
        for expression in expressions {
            let first = self.line_breaks + 1;
            self.push(expression);
            self.push(",\n");
            lines.push(first..=self.line_breaks);
        }
        self.push("), ");
        lines
    }

    pub(super) fn finish(mut self) -> String {
        self.copy_up_to(self.source.len());
        self.text
    }

    fn copy_up_to(&mut self, offset: usize) {
        while let Some(end) = self.open_ends.pop_if(|end| *end <= offset) {
            self.push(&self.source[self.copied..end]);
            self.push(")[1]");
            self.copied = end;
        }
        self.push(&self.source[self.copied..offset]);
        self.copied = offset;
    }

    fn push(&mut self, text: &str) {
        self.text.push_str(text);
        self.line_breaks += text.matches('\n').count();
    }
}
