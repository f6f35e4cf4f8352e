//! Edits of whole lines, applied so that every line keeps its own line end.

use std::collections::BTreeMap;

use crate::text::LineIndex;

/// Changes to a text, by its line numbers before any of them.
#[derive(Debug, Default)]
pub(crate) struct LineEdits(BTreeMap<usize, LineEdit>);

#[derive(Debug, Default)]
struct LineEdit {
    before: Vec<String>,
    removed: bool,
    replacement: Option<String>,
    after: Vec<String>,
}

impl LineEdits {
    /// How many lines are touched.
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Drops the edits of all but these lines.
    #[cfg(feature = "lsp")]
    pub(crate) fn keep_only(&mut self, lines: &[usize]) {
        self.0.retain(|line, _| lines.contains(line));
    }

    pub(super) fn replace(&mut self, line: usize, text: String) {
        self.0.entry(line).or_default().replacement = Some(text);
    }

    pub(super) fn remove(&mut self, line: usize) {
        self.0.entry(line).or_default().removed = true;
    }

    pub(super) fn insert_before(&mut self, line: usize, lines: impl IntoIterator<Item = String>) {
        lines.into_iter().for_each(|text| self.0.entry(line).or_default().before.push(text));
    }

    pub(super) fn insert_after(&mut self, line: usize, lines: impl IntoIterator<Item = String>) {
        lines.into_iter().for_each(|text| self.0.entry(line).or_default().after.push(text));
    }

    /// New lines end as the line that they are put next to does.
    pub(super) fn apply(&self, text: &str) -> String {
        let index = LineIndex::new(text);
        let mut edited = String::with_capacity(text.len());
        let mut line_end = "\n";
        let mut ends_open = false;
        for line in 1..=index.line_count() {
            let content = index.line(line);
            let own_end = &text[index.line_start(line) + content.len()..index.line_start(line + 1)];
            ends_open = own_end.is_empty();
            if !ends_open {
                line_end = own_end;
            }
            let Some(edit) = self.0.get(&line) else {
                edited.extend([content, line_end]);
                continue;
            };
            let kept = (!edit.removed).then(|| edit.replacement.as_deref().unwrap_or(content));
            for piece in edit.before.iter().map(String::as_str).chain(kept).chain(edit.after.iter().map(String::as_str))
            {
                edited.extend([piece, line_end]);
            }
        }
        if ends_open {
            edited.truncate(edited.strip_suffix(line_end).map_or(edited.len(), str::len));
        }
        edited
    }
}
