//! A diagnostic with its source, carets and notes, as snapshots and `mdtest check` show it.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use super::{Diagnostic, Severity};
use crate::text::{LineIndex, Position, printable};

/// The most lines of one diagnostic's range that are shown.
const MAX_LINES: usize = 8;

impl Diagnostic {
    /// The diagnostic drawn on `source`, which is the file that `path` names. No line end follows.
    pub(crate) fn render(&self, path: &str, source: &LineIndex<'_>, styled: bool) -> String {
        let first = self.range.start.line.clamp(1, source.line_count().max(1));
        let last = self.range.end.line.clamp(first, first + MAX_LINES - 1).min(source.line_count().max(first));
        let excerpt = (first..=last).map(|line| source.line(line)).collect::<Vec<_>>().join("\n");
        let within = LineIndex::new(&excerpt);
        let offset = |at: Position| within.offset(Position::new(at.line.saturating_sub(first) + 1, at.column));
        let start = offset(self.range.start);
        let span = start..offset(self.range.end).max(start);

        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Info => Level::INFO,
        };
        let mut title = level.primary_title(printable(&self.message));
        if let Some(code) = &self.code {
            title = title.id(printable(code));
        }
        let snippet = Snippet::source(&excerpt)
            .path(printable(path))
            .line_start(first)
            .annotation(AnnotationKind::Primary.span(span));
        let notes = self.notes.iter().map(|note| Level::NOTE.message(printable(note)));
        let renderer = if styled { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[title.element(snippet).elements(notes)])
    }

    /// The diagnostic in one line, as in `error[code]: message`.
    pub(crate) fn summary(&self) -> String {
        let code = self.code.as_ref().map_or_else(String::new, |code| format!("[{code}]"));
        format!("{}{code}: {}", self.severity.as_str(), self.message.lines().next().unwrap_or_default())
    }
}
