//! Blesses the comments of pytest-mypy-testing with what mypy printed. A line can expect only one message there.

use super::LineEdits;
use crate::assertion::line_shapes;
use crate::document::foreign::{MypyTest, Tool, message_comment, revealed_type};
use crate::matching::{Observed, Printed, output_by_line};
use crate::text::LineIndex;

/// Changes the lines on which all `outputs`, one for each version of Python, agree.
pub(super) fn bless(
    document: &LineIndex<'_>,
    text: &str,
    test: &MypyTest,
    outputs: &[&[Observed]],
    edits: &mut LineEdits,
) {
    let mut proposals = outputs.iter().map(|observed| new_lines(document, text, test, observed));
    let mut agreed = proposals.next().unwrap_or_default();
    proposals.for_each(|other| agreed.retain(|change| other.contains(change)));
    for (line, text) in agreed {
        if text.trim().is_empty() { edits.remove(line) } else { edits.replace(line, text) }
    }
}

fn new_lines(document: &LineIndex<'_>, text: &str, test: &MypyTest, observed: &[Observed]) -> Vec<(usize, String)> {
    let Tool::MypyTesting { function } = &test.tool else { return Vec::new() };
    let shapes = line_shapes(text);
    let mut changes = Vec::new();
    for ((_, line), output) in output_by_line(test, observed) {
        let is_right = output.expected.len() == output.printed.len() && !output.pairs(&test.tool).contains(&None);
        if is_right || !function.contains(&line) || shapes[line - 1].runs_on {
            continue;
        }
        let comment = match &output.printed[..] {
            [] => String::new(),
            [printed] if !printed.text.contains('#') => comment_for(printed),
            _ => continue,
        };
        let old = document.line(line);
        let (code, rest) = old.split_at(shapes[line - 1].comment.unwrap_or(old.len()));
        let (before, after) = match message_comment(rest) {
            Some(span) => (&old[..code.len() + span.start], &rest[span.end..]),
            // mypy reads `# type: ignore` only as the first comment, and the tool reads a message only there too.
            None if rest.contains("type: ignore") => continue,
            None => (code, rest),
        };
        let before = if before.trim().is_empty() { before.to_owned() } else { format!("{}  ", before.trim_end()) };
        let separator = if comment.is_empty() { "" } else { "  " };
        changes.push((line, format!("{before}{comment}{separator}{after}").trim_end().to_owned()));
    }
    changes
}

fn comment_for(printed: &Printed<'_>) -> String {
    match revealed_type(printed.text) {
        Some(spelling) => format!("# R: {spelling}"),
        None => format!("# {}: {}", printed.level.letter(), printed.text.trim()),
    }
}
