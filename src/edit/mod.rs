//! `--bless`: the only code that changes a user's documents.
//!
//! `repair` decides which assertions a line should have, `comments` and `fences` turn that into edits
//! of whole lines, and `Draft` holds the result until it is saved.

mod comments;
mod draft;
mod fences;
mod lines;
mod repair;

use std::collections::{BTreeMap, BTreeSet};

pub(crate) use draft::{Draft, diff};
pub(crate) use fences::remove_orphaned_fences;
pub(crate) use lines::LineEdits;

use crate::document::Section;
use crate::matching::{Matcher, Observed, group_by_line};
use crate::text::LineIndex;

/// What one checker, under one version of Python, said about a section.
pub(crate) struct Testimony<'a> {
    pub(crate) matcher: Matcher<'a>,
    pub(crate) observed: &'a [Observed],
    /// What each wrong `snapshot` fence should hold, by block.
    pub(crate) snapshots: &'a BTreeMap<usize, String>,
}

/// Adds to `edits` what brings `section` in line with all of `testimonies`.
///
/// Snapshots show the assertions' own lines, so they are left for a round that changes no assertion.
pub(crate) fn bless_section(
    document: &LineIndex<'_>,
    section: &Section,
    testimonies: &[Testimony<'_>],
    edits: &mut LineEdits,
) {
    let groups: Vec<_> =
        testimonies.iter().map(|said| group_by_line(section, said.matcher.checker, said.observed)).collect();
    let before = edits.len();
    // A notebook's assertions are inside JSON strings, and stay as they are.
    for block in section.blocks().iter().filter(|block| block.checked && block.notebook.is_none()) {
        let span = block.line()..block.closing_line();
        let lines: BTreeSet<usize> =
            groups.iter().flat_map(|group| group.range(span.clone()).map(|(&line, _)| line)).collect();
        let writer = comments::CommentWriter::new(document, block);
        for line in lines {
            let witnesses: Vec<repair::Witness> = testimonies
                .iter()
                .zip(&groups)
                .filter(|(said, _)| block.audience.includes(said.matcher.checker))
                .map(|(said, groups)| repair::Witness {
                    matcher: said.matcher,
                    observed: groups.get(&line).map_or(&[], |group| &group.observed),
                })
                .collect();
            let Some(group) = groups.iter().find_map(|groups| groups.get(&line)) else { continue };
            writer.write(line, &group.assertions, &repair::repair(&group.assertions, &witnesses), edits);
        }
    }
    if edits.len() > before {
        return;
    }
    let mut comparing = testimonies.iter().filter(|said| said.matcher.compares_snapshots());
    let Some(first) = comparing.next() else { return };
    for (&block, rendered) in first.snapshots {
        if comparing.clone().all(|other| other.snapshots.get(&block) == Some(rendered)) {
            fences::write_snapshot(document, &section.blocks()[block], rendered, edits);
        }
    }
}
