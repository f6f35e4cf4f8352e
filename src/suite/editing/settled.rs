//! The sections that passed in the last run and cannot have changed, which need not even be judged again.
//!
//! A document is its code and an *outline*: everything else, such as headings, settings and directives. While the
//! outline stays the same, a section's result depends only on the lines of its own blocks. A section with a failure is
//! always run again, because its failures have line numbers.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::document::{CodeBlock, Section};
use crate::report::Report;
use crate::suite::load::Spec;
use crate::text::LineIndex;

/// For each section of a document, a hash of all that its result depends on in the text.
pub(super) struct Fingerprints(Vec<u64>);

impl Fingerprints {
    pub(super) fn of(spec: &Spec) -> Self {
        let (text, lines, sections) = (&spec.document.text, spec.lines(), spec.document.sections());
        let mut code: Vec<Range<usize>> = sections.iter().flat_map(|section| code_of(section, &lines)).collect();
        code.sort_by_key(|bytes| bytes.start);
        let mut outline = DefaultHasher::new();
        let mut end = 0;
        for bytes in code {
            text[end.min(bytes.start)..bytes.start].hash(&mut outline);
            end = end.max(bytes.end);
        }
        text[end..].hash(&mut outline);

        let fingerprint = |(index, section): (usize, &Section)| {
            let mut hasher = outline.clone();
            index.hash(&mut hasher);
            code_of(section, &lines).for_each(|bytes| text[bytes].hash(&mut hasher));
            hasher.finish()
        };
        Self(sections.iter().enumerate().map(fingerprint).collect())
    }
}

/// The bytes of the document that hold the blocks of `section`. A block that is not plain lines counts as outline.
fn code_of<'a>(section: &'a Section, lines: &'a LineIndex) -> impl Iterator<Item = Range<usize>> + 'a {
    let is_plain = |block: &&CodeBlock| block.line_map.is_none() && block.notebook.is_none();
    let blocks = section.blocks().iter().filter(is_plain);
    blocks.map(|block| lines.line_start(block.line())..lines.line_start(block.closing_line()))
}

/// The fingerprints of the sections that had no failure.
#[derive(Default)]
pub(super) struct Settled(FxHashSet<u64>);

impl Settled {
    /// What is settled after the run that gave `report`. That run may have left out what was settled before.
    pub(super) fn after(report: &Report, spec: &Spec, fingerprints: &Fingerprints) -> Self {
        if !report.errors.is_empty() {
            return Self::default();
        }
        let failed = report.tests.iter().filter(|test| !test.failures.is_empty());
        let failed_headings: FxHashSet<usize> = failed.map(|test| test.line).collect();
        let sections = spec.document.sections().iter().zip(&fingerprints.0);
        let passed = sections.filter(|(section, _)| !failed_headings.contains(&section.line()));
        Self(passed.map(|(_, &fingerprint)| fingerprint).collect())
    }

    pub(super) fn has(&self, fingerprints: &Fingerprints, section_index: usize) -> bool {
        self.0.contains(&fingerprints.0[section_index])
    }
}
