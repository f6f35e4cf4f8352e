//! Assertions against diagnostics.

mod assignment;
mod failure;
mod foreign;
mod group;
mod line;
mod locate;
mod marks;
mod snapshot;
mod unchecked;
mod wrapped;

use std::collections::BTreeMap;
use std::iter;

use serde::{Deserialize, Serialize};

pub(crate) use failure::{Failure, FailureKind};
pub(crate) use foreign::{LineOutput, Printed, output_by_line};
pub(crate) use group::{group_by_line, group_for_matching};
pub(crate) use line::{Demand, LineMatch, Matcher, in_force};
pub(crate) use locate::{Observed, SourceMap, locate};
pub(crate) use snapshot::{render_all, same_snapshot};
pub(crate) use unchecked::UncheckedClaim;

use crate::assertion::Expectation;
use crate::backend::Input;
use crate::document::{Convention, Section};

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
    /// The claims in the checker's blocks that its answer was not compared with.
    pub(crate) unchecked: Vec<UncheckedClaim>,
    /// For each block whose `snapshot` fence is wrong, missing or stale, what it should hold.
    pub(crate) snapshots: BTreeMap<usize, String>,
}

/// Compares all that `matcher`'s checker said about `section` with what the section asserts.
pub(crate) fn judge(section: &Section, input: &Input, observed: &[Observed], matcher: Matcher<'_>) -> Verdict {
    let failures = match (&section.convention, &section.marks) {
        (Convention::Own, None) => return judge_assertions(section, input, observed, matcher),
        (Convention::Own, Some(marks)) => marks::judge(marks, observed),
        (Convention::IgnoreComments, _) => foreign::judge_silence(observed),
        (Convention::MypyOutput(test), _) if input.mypy_case.is_some() => foreign::judge_output(test, observed),
        (Convention::MypyOutput(test), _) => {
            let mut verdict = judge_assertions(section, input, observed, matcher);
            foreign::accept_classes(section, test, observed, &mut verdict);
            foreign::excuse(section, test, observed, &mut verdict.failures);
            verdict.unchecked.extend(foreign::left_to_mypy(section, test));
            return verdict;
        }
    };
    Verdict { failures, ..Verdict::default() }
}

fn judge_assertions(section: &Section, input: &Input, observed: &[Observed], matcher: Matcher<'_>) -> Verdict {
    let mut verdict = Verdict::default();
    let mut in_snapshots: Vec<&Observed> = Vec::new();
    let version = input.settings.python_version;
    let groups = group_for_matching(section, observed, matcher, version).into_iter();
    let groups = groups.flat_map(|(line, group)| iter::repeat(line).zip(group.by_python_line(section)));
    for (line, group) in groups {
        let (indices, demands): (Vec<usize>, Vec<Demand>) =
            in_force(group.assertions.iter().copied(), matcher.checker, version).into_iter().unzip();
        let matched = matcher.match_line(&demands, &group.observed);
        for (index, assertion) in group.assertions.iter().enumerate() {
            let Ok(position) = indices.binary_search(&index) else {
                verdict.unchecked.push(UncheckedClaim::not_in_force(assertion, matcher.checker, version));
                continue;
            };
            let demand = &demands[position];
            match demand.expectation {
                Expectation::Snapshot { .. } => {
                    in_snapshots.extend(matched.taken[position].map(|taken| group.observed[taken]));
                }
                Expectation::Error { code: None, text: Some(_), .. } if !matcher.compares_text(demand) => {
                    let reason = "it is only a text, which `--match codes` does not compare";
                    verdict.unchecked.push(UncheckedClaim::new(assertion.line, assertion.to_string(), reason));
                }
                Expectation::Error { column, text, .. } if !matcher.compares_details(demand) => {
                    let has_passed_over = column.is_some() || (text.is_some() && !matcher.compares_text(demand));
                    verdict.not_compared.details += usize::from(has_passed_over);
                }
                _ => {}
            }
        }
        failure::describe_line(line, &demands, &group.observed, &matched, matcher, &mut verdict.failures);
    }
    snapshot::judge_fences(section, input, &in_snapshots, matcher, &mut verdict);
    verdict.failures.sort_by_key(|failure| failure.line);
    verdict
}
