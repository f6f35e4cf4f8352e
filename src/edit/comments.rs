//! Writes assertions into the comments of a block, and touches nothing else on their lines.

use std::collections::BTreeMap;

use super::LineEdits;
use super::witness::Slot;
use crate::assertion::{Assertion, LineShape, line_shapes};
use crate::document::CodeBlock;
use crate::text::LineIndex;

pub(super) struct CommentWriter<'a> {
    document: &'a LineIndex<'a>,
    first_line: usize,
    lines: Vec<(&'a str, LineShape)>,
}

impl<'a> CommentWriter<'a> {
    pub(super) fn new(document: &'a LineIndex<'a>, block: &'a CodeBlock) -> Self {
        Self {
            document,
            first_line: block.line(),
            lines: block.text().split('\n').zip(line_shapes(block.text())).collect(),
        }
    }

    /// Makes the assertions of line `target`, which are `old`, into `slots`.
    pub(super) fn write(&self, target: usize, old: &[&Assertion], slots: &[Slot], edits: &mut LineEdits) {
        let mut added = slots.iter().filter(|slot| slot.origin.is_none());
        // For each line, its assertions that change, from left to right, with their new text if any.
        let mut changes: BTreeMap<usize, Vec<(&Assertion, Option<String>)>> = BTreeMap::new();
        for (index, &assertion) in old.iter().enumerate() {
            // A new assertion takes the place of one that goes.
            let slot = slots.iter().find(|slot| slot.origin == Some(index)).or_else(|| added.next());
            if slot.is_none_or(|slot| comment(slot) != assertion.to_string()) {
                changes.entry(assertion.line).or_default().push((assertion, slot.map(comment)));
            }
        }
        let added: Vec<String> = added.map(comment).collect();
        let index = target - self.first_line;
        let (code, shape) = self.lines[index];
        let fits_above = (index == 0 || !self.lines[index - 1].1.runs_on)
            && self.lines[index..].iter().any(|(_, shape)| shape.has_code || shape.comment.is_some());
        let fits_behind = shape.has_code && !shape.runs_on;
        let belongs_behind = added.len() == 1 && old.is_empty() && shape.comment.is_none();
        let mut behind = String::new();
        if fits_behind && (belongs_behind || !fits_above) {
            behind = added.join("  ");
        } else if fits_above {
            let margin = self.margin(target, code.trim_start());
            edits.insert_before(target, added.iter().map(|comment| format!("{margin}{comment}")));
        }
        if !behind.is_empty() {
            changes.entry(target).or_default();
        }
        for (line, changes) in changes {
            self.rewrite(line, &changes, if line == target { &behind } else { "" }, edits);
        }
    }

    fn rewrite(&self, line: usize, changes: &[(&Assertion, Option<String>)], behind: &str, edits: &mut LineEdits) {
        let (code, shape) = self.lines[line - self.first_line];
        let mut text = code.to_owned();
        for (assertion, replacement) in changes.iter().rev() {
            let (start, end) = (assertion.span.start, assertion.span.end);
            let rest = text[end..].trim_start();
            match replacement {
                Some(comment) => text.replace_range(start..end, comment),
                None if rest.is_empty() => text.truncate(text[..start].trim_end().len()),
                None => text.replace_range(start..text.len() - rest.len(), ""),
            }
        }
        match shape.comment.filter(|&start| start < text.len()) {
            _ if behind.is_empty() => {}
            Some(start) => text.insert_str(start, &format!("{behind}  ")),
            None if text.ends_with(' ') => text.push_str(behind),
            None => text.extend(["  ", behind]),
        }
        if text.trim().is_empty() {
            edits.remove(line);
        } else {
            edits.replace(line, format!("{}{}", self.margin(line, code.trim_start()), text.trim_start()));
        }
    }

    /// What comes before `code` on its line of the document: indentation, and the marks of quotes.
    fn margin(&self, line: usize, code: &str) -> &'a str {
        self.document.line(line).strip_suffix(code).unwrap_or_default()
    }
}

fn comment(slot: &Slot) -> String {
    slot.assertion.to_string()
}
