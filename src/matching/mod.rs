//! Assertions against diagnostics.

mod assignment;
mod failure;
mod line;
mod locate;
mod marks;
pub(crate) mod portable;
mod snapshot;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub(crate) use failure::{Failure, FailureKind};
pub(crate) use line::{Claim, LineMatch, Matcher, in_force};
pub(crate) use locate::{Observed, locate};
pub(crate) use snapshot::{render_all, same_snapshot};

use crate::assertion::{Assertion, Expectation, LineShape, line_shapes};
use crate::backend::Input;
use crate::document::Section;

/// How strictly assertions are compared with what a checker says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum MatchMode {
    /// Types as text; codes, columns and message text too
    Exact,
    /// Types as text, and codes
    Codes,
    /// Types by meaning, and codes translated for each checker
    Portable,
}

impl MatchMode {
    /// Whether `checker` has the codes and spellings that plain assertions are written in.
    pub(crate) fn is_exact_by_default(checker: &str) -> bool {
        ["builtin", "ty"].contains(&checker)
    }

    pub(crate) const fn as_str(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::Codes => "codes",
            Self::Portable => "portable",
        }
    }
}

/// What a section asserts that this mode or checker does not compare.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct NotCompared {
    pub(crate) snapshots: usize,
    /// Assertions whose column or message text was passed over.
    pub(crate) details: usize,
}

/// How a section's diagnostics compare with its assertions.
#[derive(Debug, Default)]
pub(crate) struct Verdict {
    pub(crate) failures: Vec<Failure>,
    pub(crate) not_compared: NotCompared,
    /// For each block whose `snapshot` fence is wrong, missing or stale, what it should hold.
    pub(crate) snapshots: BTreeMap<usize, String>,
}

/// The assertions that apply to one line of code, for any checker, and the diagnostics there.
#[derive(Debug, Default)]
pub(crate) struct LineGroup<'a> {
    pub(crate) assertions: Vec<&'a Assertion>,
    pub(crate) observed: Vec<&'a Observed>,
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

/// Compares all that `matcher`'s checker said about `section` with what the section asserts.
pub(crate) fn judge(section: &Section, input: &Input, observed: &[Observed], matcher: Matcher<'_>) -> Verdict {
    let mut verdict = Verdict::default();
    if let Some(marks) = &section.marks {
        verdict.failures = marks::judge(marks, observed);
        return verdict;
    }
    let mut in_snapshots: Vec<&Observed> = Vec::new();
    for (line, group) in group_by_line(section, matcher.checker, observed) {
        let written = group.assertions.iter().map(|assertion| (assertion.checker.as_deref(), &assertion.expectation));
        let claims: Vec<Claim> = in_force(written, matcher.checker).into_iter().map(|(_, claim)| claim).collect();
        let matched = matcher.match_line(&claims, &group.observed);
        for (claim, taken) in claims.iter().zip(&matched.taken) {
            match claim.expectation {
                Expectation::Snapshot { .. } => in_snapshots.extend(taken.map(|index| group.observed[index])),
                Expectation::Error { column, text, .. } if !matcher.compares_details(claim) => {
                    verdict.not_compared.details += usize::from(column.is_some() || text.is_some());
                }
                _ => {}
            }
        }
        failure::describe_line(line, &claims, &group.observed, &matched, matcher, &mut verdict.failures);
    }
    snapshot::judge_fences(section, input, &in_snapshots, matcher, &mut verdict);
    verdict.failures.sort_by_key(|failure| failure.line);
    verdict
}
