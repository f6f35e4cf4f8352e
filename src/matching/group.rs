//! Which assertions and diagnostics belong to one line of code.

use std::collections::BTreeMap;

use super::wrapped::move_errors_to_their_assertions;
use super::{MatchMode, Matcher, Observed};
use crate::assertion::{Assertion, LineShape, line_shapes};
use crate::document::{CodeBlock, Section};
use crate::settings::PythonVersion;

/// The assertions that apply to one line of code, for any checker, and the diagnostics there.
#[derive(Debug, Default)]
pub(crate) struct LineGroup<'a> {
    pub(crate) assertions: Vec<&'a Assertion>,
    pub(crate) observed: Vec<&'a Observed>,
}

/// The groups that `matcher` compares: those by line, with the tolerance that its mode has for wrapped statements.
pub(crate) fn group_for_matching<'a>(
    section: &'a Section,
    observed: &'a [Observed],
    matcher: Matcher<'a>,
    version: PythonVersion,
) -> BTreeMap<usize, LineGroup<'a>> {
    let mut groups = group_by_line(section, matcher.checker, observed);
    if matcher.mode == MatchMode::Portable {
        move_errors_to_their_assertions(&mut groups, section, matcher, version);
    }
    groups
}

/// Groups by line. A diagnostic on a comment between an assertion and its code goes with that code,
/// and one inside a string, where no comment can stand, with the line that opens the string.
pub(crate) fn group_by_line<'a>(
    section: &'a Section,
    checker: &'a str,
    observed: &'a [Observed],
) -> BTreeMap<usize, LineGroup<'a>> {
    let mut groups: BTreeMap<usize, LineGroup> = BTreeMap::new();
    for assertion in section.blocks_for(checker).flat_map(|block| &block.assertions) {
        groups.entry(assertion.target).or_default().assertions.push(assertion);
    }
    let mut shapes: BTreeMap<usize, Vec<LineShape>> = BTreeMap::new();
    for found in observed {
        let covers = |group: &LineGroup| group.assertions.first().is_some_and(|first| first.line <= found.line);
        let mut line = groups.range(found.line..).next().filter(|(_, group)| covers(group)).map(|(&target, _)| target);
        if let (None, Some(index)) = (line, found.block)
            && let block = &section.blocks()[index]
            && block.notebook.is_none()
            && block.line_map.is_none()
        {
            let shapes = shapes.entry(index).or_insert_with(|| line_shapes(block.text()));
            let up_to = shapes.get(..=found.line - block.line()).unwrap_or_default();
            let opening = found.line - up_to.iter().rev().take_while(|shape| shape.in_string).count();
            let is_asserted = groups.get(&opening).is_some_and(|group| !group.assertions.is_empty());
            line = (is_asserted || up_to.last().is_some_and(|shape| shape.runs_on)).then_some(opening);
        }
        groups.entry(line.unwrap_or(found.line)).or_default().observed.push(found);
    }
    groups
}

impl LineGroup<'_> {
    /// One group for each line of Python. In a notebook or a quoted YAML text, several can share a line of the document.
    pub(super) fn by_python_line(self, section: &Section) -> Vec<Self> {
        let block = self.observed.first().and_then(|found| found.block);
        let is_verbatim = |block: &CodeBlock| block.notebook.is_none() && block.line_map.is_none();
        if block.is_none_or(|index| is_verbatim(&section.blocks()[index])) {
            return vec![self];
        }
        let mut groups: BTreeMap<usize, Self> = BTreeMap::new();
        for found in self.observed {
            let line = found.diagnostic.range.start.line;
            let covering = self.assertions.iter().find(|assertion| assertion.python_lines.contains(&line));
            let line = covering.map_or(line, |assertion| *assertion.python_lines.end());
            groups.entry(line).or_default().observed.push(found);
        }
        for assertion in self.assertions {
            groups.entry(*assertion.python_lines.end()).or_default().assertions.push(assertion);
        }
        groups.into_values().collect()
    }
}
