//! A text of a case, such as its `main`, with the line of the file that each of its lines comes from.

use similar::{DiffOp, TextDiff};

use super::tree::{Layout, Node, Value};
use crate::text::normalize_line_ends;

#[derive(Clone, Debug)]
pub(super) struct Passage {
    /// Each line ends in `\n`.
    pub(super) text: String,
    /// The line of the file where it starts.
    pub(super) line: usize,
    /// The line of the file for each line of the text.
    pub(super) lines: Vec<usize>,
    pub(super) layout: Layout,
}

impl Passage {
    /// The passage that `node` holds, if it is a text.
    pub(super) fn of(node: &Node) -> Option<Self> {
        let Value::Text(text, layout) = &node.value else { return None };
        let text = with_ended_lines(text);
        let count = text.lines().count();
        let lines = match layout {
            Layout::Literal => (node.line..node.line + count).collect(),
            Layout::Other => vec![node.line; count],
        };
        Some(Self { text, line: node.line, lines, layout: *layout })
    }

    pub(super) fn empty(line: usize) -> Self {
        Self { text: String::new(), line, lines: Vec::new(), layout: Layout::Other }
    }

    /// Each line of the text, after its line of the file.
    pub(super) fn numbered_lines(&self) -> impl Iterator<Item = (usize, &str)> {
        self.lines.iter().copied().zip(self.text.lines())
    }

    /// The line of the file for the line at `index` of the text, or for the nearest line.
    pub(super) fn line_at(&self, index: usize) -> usize {
        self.lines.get(index).or(self.lines.last()).copied().unwrap_or(self.line)
    }

    /// What a template made of this passage. Each line is traced to the line that it most likely came from.
    pub(super) fn rewritten(&self, text: &str) -> Self {
        let text = with_ended_lines(text);
        let mut lines = Vec::new();
        for change in TextDiff::from_lines(&self.text, &text).ops() {
            let (old, new) = (change.old_range(), change.new_range());
            let last = match change {
                DiffOp::Insert { .. } => old.start.saturating_sub(1),
                _ => old.end - 1,
            };
            lines.extend((0..new.len()).map(|offset| self.line_at((old.start + offset).min(last))));
        }
        // Where no line came or went, a line that happens to equal another is still itself.
        if lines.len() == self.lines.len() && !self.text.contains("{%") {
            lines.clone_from(&self.lines);
        }
        Self { text, line: self.line, lines, layout: Layout::Other }
    }
}

fn with_ended_lines(text: &str) -> String {
    let mut text = normalize_line_ends(text).into_owned();
    if !text.is_empty() && !text.ends_with('\n') {
        text.push('\n');
    }
    text
}
