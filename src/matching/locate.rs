//! The source map: from a checker's files and lines back to the document.

use rustc_hash::FxHashMap;

use crate::backend::{Diagnostic, Input};
use crate::document::{Section, expand_site_packages};

/// A diagnostic, and where it stands in the document.
#[derive(Clone, Debug)]
pub(crate) struct Observed {
    pub(crate) diagnostic: Diagnostic,
    pub(crate) line: usize,
    /// The index of its block, unless the checker named a file that it was never given.
    pub(crate) block: Option<usize>,
}

/// Places `diagnostics` in the document, in its order, and drops those of files that are not checked.
pub(crate) fn locate(section: &Section, checker: &str, input: &Input, diagnostics: Vec<Diagnostic>) -> Vec<Observed> {
    // For each file, its blocks as (index, lines before it in the file, lines in it).
    let mut files: FxHashMap<String, Vec<(usize, usize, usize)>> = FxHashMap::default();
    for (index, block) in section.blocks().iter().enumerate() {
        if block.audience.includes(checker) {
            let parts = files.entry(expand_site_packages(block.path(), input.settings.python_version)).or_default();
            let before = parts.last().map_or(0, |(_, before, length)| before + length);
            parts.push((index, before, block.python().lines().count()));
        }
    }
    let mut observed: Vec<Observed> = diagnostics
        .into_iter()
        .filter(|diagnostic| !input.files.iter().any(|file| !file.checked && file.path == diagnostic.path))
        .map(|diagnostic| {
            let Some(parts) = files.get(&diagnostic.path) else {
                return Observed { diagnostic, line: section.line(), block: None };
            };
            // What is reported at the very end of a file belongs to its last line.
            let total = parts.last().map_or(0, |(_, before, length)| before + length);
            let line = diagnostic.range.start.line.min(total).max(1);
            let (index, before, _) = parts[parts.partition_point(|(_, before, _)| *before < line) - 1];
            Observed { diagnostic, line: section.blocks()[index].document_line(line - before), block: Some(index) }
        })
        .collect();
    observed.sort_by(|a, b| {
        let (x, y) = (&a.diagnostic, &b.diagnostic);
        (a.line, x.range.start, &x.code, &x.message).cmp(&(b.line, y.range.start, &y.code, &y.message))
    });
    observed
}
