//! `# E` marks against diagnostics. Only lines count, not codes or how many errors a line has.

use std::collections::{BTreeMap, BTreeSet};

use super::{Failure, FailureKind, Observed};
use crate::assertion::{Mark, MarkKind};
use crate::backend::Severity;

pub(super) fn judge(marks: &[Mark], observed: &[Observed]) -> Vec<Failure> {
    let errors = || observed.iter().filter(|found| found.diagnostic.severity != Severity::Info);
    let error_lines: BTreeSet<usize> = errors().map(|found| found.line).collect();
    let marked_lines: BTreeSet<usize> = marks.iter().map(|mark| mark.line).collect();
    let mut failures: Vec<Failure> =
        errors().filter(|found| !marked_lines.contains(&found.line)).map(Failure::unexpected).collect();

    let mut tags: BTreeMap<&str, (Vec<usize>, bool)> = BTreeMap::new();
    for mark in marks {
        match &mark.kind {
            MarkKind::Required if !error_lines.contains(&mark.line) => {
                let message = "expected an error, but none was reported";
                failures.push(Failure::new(FailureKind::Missing, mark.line, message, "missing E"));
            }
            MarkKind::Tagged { tag, several } => {
                let (lines, allows_several) = tags.entry(tag).or_default();
                lines.push(mark.line);
                *allows_several |= several;
            }
            MarkKind::Required | MarkKind::Optional => {}
        }
    }
    for (tag, (lines, allows_several)) in tags {
        let hit: Vec<usize> = lines.iter().copied().filter(|line| error_lines.contains(line)).collect();
        if hit.is_empty() {
            let message =
                format!("expected an error on a line tagged `{tag}` ({}), but none was reported", listed(&lines));
            failures.push(Failure::new(FailureKind::Missing, lines[0], message, format!("missing E[{tag}]")));
        } else if hit.len() > 1 && !allows_several {
            let message =
                format!("expected an error on only one line tagged `{tag}`, but got errors on lines {}", listed(&hit));
            let mut failure = Failure::new(FailureKind::Unexpected, hit[1], message, format!("several E[{tag}]"));
            let there = errors().filter(|found| hit.contains(&found.line));
            failure.notes = there.map(|found| format!("line {}: {}", found.line, found.diagnostic.summary())).collect();
            failures.push(failure);
        }
    }
    failures.sort_by_key(|failure| failure.line);
    failures
}

fn listed(lines: &[usize]) -> String {
    lines.iter().map(usize::to_string).collect::<Vec<_>>().join(", ")
}
