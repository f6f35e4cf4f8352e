//! Writes, updates and removes `snapshot` fences.

use super::LineEdits;
use crate::document::CodeBlock;
use crate::text::LineIndex;

/// Makes the block's `snapshot` fence hold `rendered`, or removes it if that is empty.
pub(super) fn write_snapshot(document: &LineIndex<'_>, block: &CodeBlock, rendered: &str, edits: &mut LineEdits) {
    // A closing fence shows the indentation and quote marks that a line needs to stay in its container.
    let closing = document.line(block.snapshot.as_ref().map_or(block.closing_line(), |fence| fence.closing_line));
    let margin = &closing[..closing.find(['`', '~']).unwrap_or(0)];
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
