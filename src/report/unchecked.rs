//! The claims that a run did not check: the `unchecked` list of a report.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::{Outcome, Report};
use crate::text::counted;

/// A claim that no checker's answer was compared with. Reports list them in the order of the fields.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Unchecked {
    pub(crate) path: String,
    pub(crate) line: usize,
    pub(crate) section: Vec<String>,
    /// The claim as it is written.
    pub(crate) claim: String,
    /// The checker that cannot apply it, if it is an entry of `[rules]`. Any other claim was checked by none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) checker: Option<String>,
    pub(crate) reason: String,
}

impl Unchecked {
    /// What tells it from other claims, whatever the reason.
    fn identity(&self) -> (&str, usize, &[String], &str, Option<&str>) {
        (&self.path, self.line, &self.section, &self.claim, self.checker.as_deref())
    }
}

/// A line for each reason, with its count.
pub(super) fn summarize(unchecked: &[Unchecked]) -> Vec<String> {
    let mut reasons: BTreeMap<&str, Vec<&Unchecked>> = BTreeMap::new();
    for entry in unchecked {
        reasons.entry(&entry.reason).or_default().push(entry);
    }
    let line = |(reason, entries): (&str, Vec<&Unchecked>)| {
        let place = if entries.len() == 1 { "at" } else { "the first at" };
        format!(
            "{} unchecked, {place} {}:{}: {reason}",
            counted(entries.len(), "claim"),
            entries[0].path,
            entries[0].line
        )
    };
    reasons.into_iter().map(line).collect()
}

/// What `reports` leave unchecked together. A claim that one lists is checked if another ran its section and does not.
pub(super) fn merge(reports: &[Report]) -> Vec<Unchecked> {
    let mut merged: Vec<Unchecked> = Vec::new();
    let mut listed = BTreeSet::new();
    for report in reports {
        merged.extend(report.unchecked.iter().filter(|entry| !listed.contains(&entry.identity())).cloned());
        listed.extend(report.unchecked.iter().map(Unchecked::identity));
    }
    for report in reports {
        let answered = report.tests.iter().filter(|test| !matches!(test.outcome, Outcome::Skipped | Outcome::Error));
        let sections: BTreeSet<(&str, &[String])> = answered.map(|test| (&*test.path, &*test.section)).collect();
        let own: BTreeSet<_> = report.unchecked.iter().map(Unchecked::identity).collect();
        merged.retain(|entry| {
            entry.checker.is_some()
                || own.contains(&entry.identity())
                || !sections.contains(&(&*entry.path, &*entry.section))
        });
    }
    merged.sort();
    merged
}
