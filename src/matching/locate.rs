//! The source map: from a checker's files and lines back to the document.

use rustc_hash::FxHashMap;

use crate::backend::{Diagnostic, Input};
use crate::document::{Section, expand_site_packages};
use crate::text::count_lines;

/// A diagnostic, and where it stands in the document.
#[derive(Clone, Debug)]
pub(crate) struct Observed {
    pub(crate) diagnostic: Diagnostic,
    pub(crate) line: usize,
    /// The index of its block, unless the checker named a file that it was never given.
    pub(crate) block: Option<usize>,
}

/// A line of the document, and the index of the block that holds it.
pub(crate) struct Place {
    pub(crate) line: usize,
    block: usize,
}

/// Where the lines of the files that one checker gets stand in the document.
pub(crate) struct SourceMap<'a> {
    section: &'a Section,
    files: FxHashMap<String, Vec<Part>>,
}

/// A block as a part of its file.
struct Part {
    block: usize,
    lines_before: usize,
    lines_through: usize,
}

impl<'a> SourceMap<'a> {
    pub(crate) fn new(section: &'a Section, checker: &str, input: &Input) -> Self {
        let mut files: FxHashMap<String, Vec<Part>> = FxHashMap::default();
        for (index, block) in section.blocks().iter().enumerate() {
            if block.audience.includes(checker) {
                let parts = files.entry(expand_site_packages(block.path(), input.settings.python_version)).or_default();
                let lines_before = parts.last().map_or(0, |part| part.lines_through);
                parts.push(Part {
                    block: index,
                    lines_before,
                    lines_through: lines_before + count_lines(block.python()),
                });
            }
        }
        Self { section, files }
    }

    /// `None` if the section has no file at `path`.
    pub(crate) fn place(&self, path: &str, line: usize) -> Option<Place> {
        let parts = self.files.get(path)?;
        // What is reported at the very end of a file belongs to its last line.
        let line = line.min(parts.last()?.lines_through).max(1);
        let part = &parts[parts.partition_point(|part| part.lines_before < line) - 1];
        Some(Place {
            line: self.section.blocks()[part.block].document_line(line - part.lines_before),
            block: part.block,
        })
    }
}

/// Places `diagnostics` in the document, in its order, and drops those of files that are not checked.
///
/// The lines that mypy prints for a `MypyCase` are all kept, in its own order.
pub(crate) fn locate(section: &Section, checker: &str, input: &Input, diagnostics: Vec<Diagnostic>) -> Vec<Observed> {
    let map = SourceMap::new(section, checker, input);
    let mut observed = Vec::new();
    for diagnostic in diagnostics {
        if input.mypy_case.is_none() && input.files.iter().any(|file| !file.checked && file.path == diagnostic.path) {
            continue;
        }
        observed.push(match map.place(&diagnostic.path, diagnostic.range.start.line) {
            Some(Place { line, block }) => Observed { diagnostic, line, block: Some(block) },
            None => Observed { diagnostic, line: section.line(), block: None },
        });
    }
    if input.mypy_case.is_some() {
        return observed;
    }
    observed.sort_by(|a, b| {
        let (x, y) = (&a.diagnostic, &b.diagnostic);
        (a.line, x.range.start, &x.code, &x.message).cmp(&(b.line, y.range.start, &y.code, &y.message))
    });
    observed
}
