//! Assertions against diagnostics.

mod assignment;
mod failure;
mod group;
mod line;
mod locate;
mod marks;
mod snapshot;

use std::collections::BTreeMap;
use std::iter;

use serde::{Deserialize, Serialize};

pub(crate) use failure::{Failure, FailureKind};
pub(crate) use group::group_by_line;
pub(crate) use line::{Claim, LineMatch, Matcher, in_force};
pub(crate) use locate::{Observed, locate};
pub(crate) use snapshot::{render_all, same_snapshot};

use crate::assertion::Expectation;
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

/// Compares all that `matcher`'s checker said about `section` with what the section asserts.
pub(crate) fn judge(section: &Section, input: &Input, observed: &[Observed], matcher: Matcher<'_>) -> Verdict {
    let mut verdict = Verdict::default();
    if let Some(marks) = &section.marks {
        verdict.failures = marks::judge(marks, observed);
        return verdict;
    }
    let mut in_snapshots: Vec<&Observed> = Vec::new();
    let groups = group_by_line(section, matcher.checker, observed).into_iter();
    let groups = groups.flat_map(|(line, group)| iter::repeat(line).zip(group.by_python_line(section)));
    for (line, group) in groups {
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
