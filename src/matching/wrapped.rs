//! Checkers differ in which line of a wrapped statement they blame. Under `portable`, any of its lines will do.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::group::LineGroup;
use super::{Demand, Matcher, Observed, in_force};
use crate::assertion::{Kind, wrapped_statements};
use crate::document::Section;
use crate::settings::PythonVersion;

/// Moves each error that its own line does not assert to the line of the same statement that asks for it.
pub(super) fn move_errors_to_their_assertions(
    groups: &mut BTreeMap<usize, LineGroup<'_>>,
    section: &Section,
    matcher: Matcher<'_>,
    version: PythonVersion,
) {
    let asserts_error =
        |group: &LineGroup| group.assertions.iter().any(|found| found.expectation.kind() == Kind::Error);
    for block in section.blocks_for(matcher.checker).filter(|block| block.checked && block.notebook.is_none()) {
        if !block.assertions.iter().any(|found| found.expectation.kind() == Kind::Error) {
            continue;
        }
        for statement in wrapped_statements(block.text()) {
            let (first, last) = (block.document_line(*statement.start()), block.document_line(*statement.end()));
            let lines = first..=last.max(first);
            if groups.range(lines.clone()).any(|(_, group)| asserts_error(group)) {
                move_within(groups, lines, matcher, version);
            }
        }
    }
}

fn move_within(
    groups: &mut BTreeMap<usize, LineGroup<'_>>,
    lines: RangeInclusive<usize>,
    matcher: Matcher<'_>,
    version: PythonVersion,
) {
    // The errors that are asserted and not on their lines, and those that are on a line where nothing takes them.
    let (mut wanted, mut wanted_on): (Vec<Demand>, Vec<usize>) = (Vec::new(), Vec::new());
    let (mut spare, mut spare_on): (Vec<&Observed>, Vec<usize>) = (Vec::new(), Vec::new());
    for (&line, group) in groups.range(lines) {
        let in_force = in_force(group.assertions.iter().copied(), matcher.checker, version);
        let demands: Vec<Demand> = in_force.into_iter().map(|(_, demand)| demand).collect();
        let matched = matcher.match_line(&demands, &group.observed);
        for (demand, taken) in demands.iter().zip(&matched.taken) {
            if taken.is_none() && demand.expectation.kind() == Kind::Error {
                wanted.push(*demand);
                wanted_on.push(line);
            }
        }
        for (index, &found) in group.observed.iter().enumerate() {
            if found.diagnostic.revealed.is_none() && !matched.taken.contains(&Some(index)) {
                spare.push(found);
                spare_on.push(line);
            }
        }
    }
    let taken = matcher.match_line(&wanted, &spare).taken;
    let mut destinations: Vec<Option<usize>> = vec![None; spare.len()];
    for (demand, &index) in taken.iter().enumerate().filter_map(|(demand, index)| Some((demand, index.as_ref()?))) {
        destinations[index] = Some(wanted_on[demand]);
        // What else the checker says there about the same fault goes along.
        for other in
            (0..spare.len()).filter(|&other| spare_on[other] == spare_on[index] && !taken.contains(&Some(other)))
        {
            if matcher.match_line(&wanted[demand..=demand], &[spare[index], spare[other]]).holds() {
                destinations[other] = Some(wanted_on[demand]);
            }
        }
    }
    for ((found, from), to) in spare.into_iter().zip(spare_on).zip(destinations) {
        let Some(to) = to else { continue };
        groups.entry(from).or_default().observed.retain(|other| !std::ptr::eq(*other, found));
        groups.entry(to).or_default().observed.push(found);
    }
}
