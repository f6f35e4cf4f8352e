//! The line of the document that a failure is about.

use super::plan::Test;
use crate::assertion::line_shapes;
use crate::document::Section;
use crate::matching::Failure;

/// Gives each failure its line of the document, and moves its column from the code to that line.
///
/// Its code also joins the failure's identity, by which a baseline tells equal faults apart.
pub(super) fn quote_source(test: &Test, failures: &mut [Failure]) {
    /// A report should not repeat a generated line of megabytes for each failure on it.
    const MAX_BYTES: usize = 400;
    let clip = |text: &str| text[..text.floor_char_boundary(MAX_BYTES)].to_owned();
    let document = test.spec.lines();
    let mut code_lines = CodeLines { section: test.section(), current: None };
    for failure in failures {
        let source = document.line(failure.line);
        failure.source = clip(source.trim_end());
        let Some((code, comment)) = code_lines.get(failure.line) else {
            failure.column = None;
            continue;
        };
        let indent = source.chars().count().saturating_sub(code.chars().count());
        failure.column = failure.column.map(|column| column.saturating_add(indent));
        failure.identity = format!("{} @ {}", failure.identity, clip(code[..comment.unwrap_or(code.len())].trim()));
    }
}

/// A line of Python, and where its comment starts.
type CodeLine<'a> = (&'a str, Option<usize>);

/// Looks up lines of the document in the section's blocks, scanning each block once.
struct CodeLines<'a> {
    section: &'a Section,
    current: Option<(usize, Vec<CodeLine<'a>>)>,
}

impl<'a> CodeLines<'a> {
    fn get(&mut self, line: usize) -> Option<CodeLine<'a>> {
        let block = self
            .section
            .blocks()
            .iter()
            .rfind(|block| block.line() <= line)
            .filter(|block| block.notebook.is_none() && block.line_map.is_none())?;
        if self.current.as_ref().is_none_or(|(first, _)| *first != block.line()) {
            let comments = line_shapes(block.text()).into_iter().map(|shape| shape.comment);
            self.current = Some((block.line(), block.text().split('\n').zip(comments).collect()));
        }
        self.current.as_ref()?.1.get(line - block.line()).copied()
    }
}
