//! Rendered diagnostics against the text of snapshots.

use super::{Failure, FailureKind, Matcher, Observed, Verdict};
use crate::backend::Input;
use crate::document::Section;
use crate::text::LineIndex;

/// The diagnostics as a snapshot holds them: each line ends in `\n`, and none in a blank.
pub(crate) fn render_all<'a>(
    section: &Section,
    input: &Input,
    observed: impl IntoIterator<Item = &'a Observed>,
) -> String {
    let mut text = String::new();
    for found in observed {
        let diagnostic = &found.diagnostic;
        let notebook = found.block.and_then(|block| section.blocks()[block].notebook.as_ref());
        let file = input.files.iter().find(|file| file.path == diagnostic.path);
        let source = notebook.map(|notebook| &*notebook.python).or(file.map(|file| &*file.text));
        let source = LineIndex::new(source.unwrap_or_default());
        if !text.is_empty() {
            text.push('\n');
        }
        for line in diagnostic.render(diagnostic.path.trim_start_matches('/'), &source, false).lines() {
            text.extend([line.trim_end(), "\n"]);
        }
    }
    text
}

/// Whether two snapshots differ in nothing but the blanks that editors add and remove.
pub(crate) fn same_snapshot(stored: &str, rendered: &str) -> bool {
    stored.trim().lines().map(str::trim_end).eq(rendered.trim().lines().map(str::trim_end))
}

impl Failure {
    /// A snapshot that differs from the diagnostics, or is not there. `what` names it.
    pub(crate) fn of_snapshot(line: usize, what: &str, stored: Option<&str>, rendered: &str) -> Self {
        let (state, remedy) = match stored {
            None => ("is missing", "writes"),
            Some(_) if rendered.is_empty() => ("belongs to no `# snapshot` assertion", "removes"),
            Some(_) => ("differs", "updates"),
        };
        let message = format!("{what} {state}; `--bless` {remedy} it");
        Self {
            expected: Some(stored.unwrap_or_default().to_owned()),
            actual: Some(rendered.to_owned()),
            ..Self::new(FailureKind::Snapshot, line, message, format!("snapshot {state}"))
        }
    }
}

/// Compares each block's `snapshot` fence with `taken`, the diagnostics of `# snapshot` assertions.
pub(super) fn judge_fences(
    section: &Section,
    input: &Input,
    taken: &[&Observed],
    matcher: Matcher<'_>,
    verdict: &mut Verdict,
) {
    for (index, block) in section.blocks().iter().enumerate() {
        let first_assertion = block.assertions.iter().find(|assertion| assertion.expectation.is_snapshot());
        let fence_line = block.snapshot.as_ref().map(|fence| fence.opening_line);
        let Some(line) = fence_line.or(first_assertion.map(|assertion| assertion.line)) else { continue };
        if !block.audience.includes(matcher.checker) {
            continue;
        }
        if !matcher.compares_snapshots() {
            verdict.not_compared.snapshots += 1;
            continue;
        }
        let mut in_block: Vec<&Observed> = taken.iter().copied().filter(|found| found.block == Some(index)).collect();
        if in_block.is_empty() && first_assertion.is_some() && fence_line.is_none() {
            continue;
        }
        in_block.sort_by_key(|found| found.diagnostic.range.start);
        let rendered = render_all(section, input, in_block);
        let stored = block.snapshot.as_ref().map(|fence| fence.text.as_str());
        if !stored.is_some_and(|stored| same_snapshot(stored, &rendered)) {
            verdict.failures.push(Failure::of_snapshot(line, "the `snapshot` fence", stored, &rendered));
            verdict.snapshots.insert(index, rendered);
        }
    }
}
