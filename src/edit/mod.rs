//! `--bless`: the only code that changes a user's documents.
//!
//! `repair` decides which assertions a line should have, with `conditions` where checkers or versions disagree.
//! `comments` and `fences` turn that into edits of whole lines, and `Draft` holds the result until it is saved.
//! `other_formats` leads to the files that write marks, ignore comments and mypy's messages.

mod comments;
mod conditions;
pub(crate) mod convert;
mod describe;
mod draft;
mod fences;
mod ignore_comments;
mod lines;
mod marked_functions;
mod marks;
mod other_formats;
mod repair;
mod witness;
mod yaml_cases;

use std::collections::{BTreeMap, BTreeSet};

pub(crate) use draft::{Draft, diff};
pub(crate) use fences::remove_orphaned_fences;
pub(crate) use lines::LineEdits;
pub(crate) use other_formats::bless_other_format;

use self::witness::Witness;
use crate::document::{CodeBlock, Section};
use crate::matching::{Matcher, Observed, group_for_matching};
use crate::settings::PythonVersion;
use crate::text::LineIndex;

/// What one checker, under one version of Python, said about a section.
pub(crate) struct Testimony<'a> {
    pub(crate) section: &'a Section,
    pub(crate) matcher: Matcher<'a>,
    pub(crate) version: PythonVersion,
    pub(crate) observed: &'a [Observed],
    /// What each wrong `snapshot` fence should hold, by block.
    pub(crate) snapshots: &'a BTreeMap<usize, String>,
}

/// Adds to `edits` what brings a section in line with all of `testimonies`. Sections that share a block come together.
///
/// Snapshots show the assertions' own lines, so they are left for a round that changes no assertion.
pub(crate) fn bless_sections(document: &LineIndex<'_>, testimonies: &[Testimony<'_>], edits: &mut LineEdits) {
    let groups: Vec<_> = testimonies
        .iter()
        .map(|said| group_for_matching(said.section, said.observed, said.matcher, said.version))
        .collect();
    let blocks = blocks_by_line(testimonies);
    let before = edits.len();
    // A notebook's assertions are inside JSON strings, and stay as they are.
    for Heard { block, by } in blocks.values().filter(|heard| heard.block.notebook.is_none()) {
        let span = block.line()..block.closing_line();
        let lines: BTreeSet<usize> =
            by.iter().flat_map(|place| groups[place.testimony].range(span.clone()).map(|(&line, _)| line)).collect();
        let writer = comments::CommentWriter::new(document, block);
        for line in lines {
            let witness = |place: &Place| Witness {
                matcher: testimonies[place.testimony].matcher,
                version: testimonies[place.testimony].version,
                observed: groups[place.testimony].get(&line).map_or(&[], |group| &group.observed),
            };
            let witnesses: Vec<Witness> = by.iter().map(witness).collect();
            let Some(group) = by.iter().find_map(|place| groups[place.testimony].get(&line)) else { continue };
            writer.write(line, &group.assertions, &repair::repair(&group.assertions, &witnesses), edits);
        }
    }
    if edits.len() > before {
        return;
    }
    for Heard { block, by } in blocks.values() {
        let comparing = by.iter().filter(|place| testimonies[place.testimony].matcher.compares_snapshots());
        let mut wanted = comparing.map(|place| testimonies[place.testimony].snapshots.get(&place.block));
        if let Some(Some(rendered)) = wanted.next()
            && wanted.all(|other| other == Some(rendered))
        {
            fences::write_snapshot(document, block, rendered, edits);
        }
    }
}

/// A checked block, and the testimonies of the checkers that got it.
struct Heard<'a> {
    block: &'a CodeBlock,
    by: Vec<Place>,
}

/// The index of a testimony, and that of a block in its section.
struct Place {
    testimony: usize,
    block: usize,
}

fn blocks_by_line<'a>(testimonies: &[Testimony<'a>]) -> BTreeMap<usize, Heard<'a>> {
    let mut blocks = BTreeMap::new();
    for (testimony, said) in testimonies.iter().enumerate() {
        for (index, block) in said.section.blocks().iter().enumerate() {
            if block.checked && block.audience.includes(said.matcher.checker) {
                let heard = blocks.entry(block.line()).or_insert(Heard { block, by: Vec::new() });
                heard.by.push(Place { testimony, block: index });
            }
        }
    }
    blocks
}
