//! Writes, updates and removes `snapshot` fences.

use super::LineEdits;
use crate::document::{CodeBlock, Document};
use crate::text::LineIndex;

/// Removes each `snapshot` fence of `new` whose last assertion was in `old`, and has been blessed away.
///
/// A run that does not compare snapshots would not notice the fence, and the next run that does would fail on it.
pub(crate) fn remove_orphaned_fences(old: &Document, new: &Document, lines: &LineIndex<'_>) -> LineEdits {
    let has_assertion = |block: &CodeBlock| block.assertions.iter().any(|found| found.expectation.is_snapshot());
    let [old_blocks, new_blocks] =
        [old, new].map(|document| document.sections().iter().flat_map(|section| section.blocks()));
    let mut edits = LineEdits::default();
    for (old, new) in old_blocks.zip(new_blocks) {
        if new.snapshot.is_some() && has_assertion(old) && !has_assertion(new) {
            write_snapshot(lines, new, "", &mut edits);
        }
    }
    edits
}

/// Makes the block's `snapshot` fence hold `rendered`, or removes it if that is empty.
pub(super) fn write_snapshot(document: &LineIndex<'_>, block: &CodeBlock, rendered: &str, edits: &mut LineEdits) {
    // A closing fence shows the indentation and quote marks that a line needs to stay in its container.
    let closing = document.line(block.snapshot.as_ref().map_or(block.closing_line(), |fence| fence.closing_line));
    let margin = &closing[..closing.len() - closing.trim_start_matches([' ', '\t', '>']).len()];
    let indented = |line: &str| format!("{margin}{line}").trim_end().to_owned();
    let longest_run =
        rendered.lines().map(|line| line.trim_start().chars().take_while(|c| "`~".contains(*c)).count()).max();
    let ticks = "`".repeat(longest_run.unwrap_or(0).max(2) + 1);
    let whole = || {
        [indented(&format!("{ticks}snapshot"))]
            .into_iter()
            .chain(rendered.lines().map(indented))
            .chain([indented(&ticks)])
    };

    let Some(fence) = &block.snapshot else {
        return edits.insert_after(block.closing_line(), [indented("")].into_iter().chain(whole()));
    };
    (fence.opening_line + 1..fence.closing_line).for_each(|line| edits.remove(line));
    if !rendered.is_empty() && ticks.len() == 3 {
        return edits.insert_after(fence.opening_line, rendered.lines().map(indented));
    }
    edits.remove(fence.opening_line);
    edits.remove(fence.closing_line);
    if !rendered.is_empty() {
        edits.insert_before(fence.opening_line, whole());
    } else if document.line(fence.opening_line - 1).trim_end() == margin.trim_end() {
        edits.remove(fence.opening_line - 1);
    }
}
