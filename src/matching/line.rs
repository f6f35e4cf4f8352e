//! Which assertion on a line takes which diagnostic.

use super::assignment::maximum_matching;
use super::{MatchMode, Observed};
use crate::assertion::{Assertion, Expectation, Kind};
use crate::backend::{Capabilities, Diagnostic, Severity};
use crate::portable::{self, Finding};
use crate::settings::PythonVersion;

/// The rules of comparison for one checker in one mode.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Matcher<'a> {
    /// The name by which assertions and blocks address it.
    pub(crate) checker: &'a str,
    pub(crate) capabilities: Capabilities,
    pub(crate) mode: MatchMode,
}

/// What matters of an assertion when it is matched.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Demand<'a> {
    pub(crate) expectation: &'a Expectation,
    /// It is written for this checker alone.
    pub(crate) own: bool,
    /// It holds without a diagnostic too.
    pub(crate) optional: bool,
}

/// Those of a line's `assertions` that count for `checker` under `version`, each with its index.
///
/// The checker's own assertions replace the others of their kind.
pub(crate) fn in_force<'a>(
    assertions: impl Iterator<Item = &'a Assertion>,
    checker: &str,
    version: PythonVersion,
) -> Vec<(usize, Demand<'a>)> {
    let mut demands = Vec::new();
    let mut own_kinds = Vec::new();
    for (index, assertion) in assertions.enumerate() {
        let own = assertion.checker.as_deref() == Some(checker);
        if (own || assertion.checker.is_none()) && assertion.condition.holds(checker, version) {
            demands.push((index, Demand { expectation: &assertion.expectation, own, optional: assertion.optional }));
            if own {
                own_kinds.push(assertion.expectation.kind());
            }
        }
    }
    demands.retain(|(_, demand)| demand.own || !own_kinds.contains(&demand.expectation.kind()));
    demands
}

/// The result of matching one line.
#[derive(Debug)]
pub(crate) struct LineMatch {
    /// For each demand, the index of the diagnostic that it accounts for.
    pub(crate) taken: Vec<Option<usize>>,
    /// The demands that do not hold.
    pub(crate) failed: Vec<usize>,
    /// The diagnostics that no demand accounts for.
    pub(crate) unexpected: Vec<usize>,
}

impl LineMatch {
    pub(crate) fn holds(&self) -> bool {
        self.unexpected.is_empty() && self.failed.is_empty()
    }
}

impl Matcher<'_> {
    /// Whether the demand's column and message text are compared.
    pub(crate) fn compares_details(self, demand: &Demand<'_>) -> bool {
        self.mode == MatchMode::Exact || (self.mode == MatchMode::Portable && demand.own)
    }

    /// Whether the demand's message text is compared. Under `portable` it is also where there is no code to go by.
    pub(crate) fn compares_text(self, demand: &Demand<'_>) -> bool {
        self.compares_details(demand) || (self.mode == MatchMode::Portable && demand.expectation.code().is_none())
    }

    /// Whether the text of snapshots is compared. Only the embedded checker's wording is ours to keep.
    pub(crate) fn compares_snapshots(self) -> bool {
        self.mode == MatchMode::Exact && self.capabilities.has_stable_wording
    }

    pub(crate) fn match_line(self, demands: &[Demand<'_>], observed: &[&Observed]) -> LineMatch {
        let diagnostic = |index: usize| &observed[index].diagnostic;
        let candidates: Vec<Vec<usize>> = demands
            .iter()
            .map(|demand| {
                let mut accepted: Vec<usize> =
                    (0..observed.len()).filter(|&i| self.accepts(demand, diagnostic(i))).collect();
                // What may go without an assertion is the last choice.
                accepted.sort_by_key(|&index| {
                    let found = diagnostic(index);
                    let repeats_a_fault =
                        self.mode == MatchMode::Portable && index > 0 && diagnostic(index - 1).range == found.range;
                    (is_undefined_reveal(found) || found.is_optional, repeats_a_fault)
                });
                accepted
            })
            .collect();
        let taken = maximum_matching(&candidates, observed.len(), |demand| demands[demand].optional);
        let mut failed: Vec<usize> =
            (0..demands.len()).filter(|&i| taken[i].is_none() && !demands[i].optional).collect();
        if failed.iter().any(|&index| demands[index].expectation.kind() == Kind::Note) {
            failed = without_attached_notes(failed, demands, observed);
        }

        let reveals = demands.iter().any(|demand| demand.expectation.is_reveal())
            || (self.mode == MatchMode::Portable && observed.iter().any(|found| found.diagnostic.revealed.is_some()));
        let is_covered = |other: &Diagnostic| {
            let same_fault = |(demand, taken): (&Demand, &Option<usize>)| {
                demand.expectation.kind() == Kind::Error
                    && taken.is_some_and(|index| {
                        portable::same_fault(demand.expectation.code(), diagnostic(index), other, self.checker)
                    })
            };
            other.is_optional
                || (reveals && is_undefined_reveal(other))
                || (self.mode == MatchMode::Portable
                    && other.revealed.is_none()
                    && demands.iter().zip(&taken).any(same_fault))
        };
        let unexpected =
            (0..observed.len()).filter(|&i| !taken.contains(&Some(i)) && !is_covered(diagnostic(i))).collect();
        LineMatch { taken, failed, unexpected }
    }

    pub(crate) fn accepts(self, demand: &Demand<'_>, diagnostic: &Diagnostic) -> bool {
        match demand.expectation {
            Expectation::Revealed(expected) => {
                let is_same_text =
                    diagnostic.revealed.as_deref().is_some_and(|actual| self.same_text(expected, actual));
                // A plain assertion means what its names mean in the file, even if the checker prints the same text.
                (is_same_text && (demand.own || diagnostic.settled(expected).is_none()))
                    || (self.mode == MatchMode::Portable && portable::reveals(expected, diagnostic))
            }
            // A style lint is no fault, so only an assertion that names it can take it.
            Expectation::Error { code: None, text: None, .. } if diagnostic.is_optional => false,
            Expectation::Note { text } => {
                diagnostic.severity == Severity::Info
                    && diagnostic.revealed.is_none()
                    && contains_text(&diagnostic.message, text)
            }
            _ if diagnostic.is_optional && is_free_note(diagnostic) => false,
            Expectation::Snapshot { code } => code.as_ref().is_none_or(|code| self.has_code(demand, code, diagnostic)),
            Expectation::Error { column, code, text, .. } => {
                // With no code to go by, a revealed type passes for an error only by its column and text.
                let is_strict = code.is_none() && diagnostic.revealed.is_some();
                let skips_column = !is_strict && !self.compares_details(demand);
                let skips_text = !is_strict && !self.compares_text(demand);
                code.as_ref().is_none_or(|code| self.has_code(demand, code, diagnostic))
                    && (skips_column || column.is_none_or(|column| column == diagnostic.range.start.column))
                    && (skips_text || text.as_ref().is_none_or(|text| contains_text(&diagnostic.message, text)))
            }
        }
    }

    pub(crate) fn has_code(self, demand: &Demand<'_>, code: &str, diagnostic: &Diagnostic) -> bool {
        diagnostic.code.as_deref().is_some_and(|actual| portable::same_rule(code, actual, self.checker))
            || (self.mode == MatchMode::Portable
                && !demand.own
                && portable::code_matches(code, diagnostic, self.checker))
    }

    fn same_text(self, expected: &str, actual: &str) -> bool {
        expected == actual
            || (self.capabilities.hides_todo_reasons
                && expected.contains("@Todo(")
                && without_todo_reasons(expected) == actual)
    }
}

/// `failed` without the notes that explain one of `observed`. Such a note does not assert the error that it explains.
fn without_attached_notes(failed: Vec<usize>, demands: &[Demand<'_>], observed: &[&Observed]) -> Vec<usize> {
    let mut notes: Vec<&str> = Vec::new();
    for Observed { diagnostic, .. } in observed {
        notes.extend(diagnostic.message.lines().skip(1).chain(diagnostic.notes.iter().map(String::as_str)));
    }
    let fitting = |&index: &usize| match demands[index].expectation {
        Expectation::Note { text } => (0..notes.len()).filter(|&note| contains_text(notes[note], text)).collect(),
        _ => Vec::new(),
    };
    let candidates: Vec<Vec<usize>> = failed.iter().map(fitting).collect();
    let taken = maximum_matching(&candidates, notes.len(), |_| false);
    failed.into_iter().zip(taken).filter(|(_, note)| note.is_none()).map(|(index, _)| index).collect()
}

/// Whether it is a note that explains no error and reveals no type.
fn is_free_note(diagnostic: &Diagnostic) -> bool {
    diagnostic.severity == Severity::Info && diagnostic.code.is_none() && diagnostic.revealed.is_none()
}

fn is_undefined_reveal(diagnostic: &Diagnostic) -> bool {
    diagnostic.code.as_deref() == Some("undefined-reveal")
}

fn contains_text(message: &str, text: &str) -> bool {
    message.contains(text) || message.replace('\u{a0}', " ").contains(&text.replace('\u{a0}', " "))
}

/// Released builds of ty print `@Todo` where its documents have `@Todo(reason)`.
fn without_todo_reasons(spelling: &str) -> String {
    let mut kept = String::new();
    let mut depth = 0_usize;
    for c in spelling.chars() {
        match c {
            '(' if depth > 0 || kept.ends_with("@Todo") => depth += 1,
            ')' if depth > 0 => depth -= 1,
            _ if depth == 0 => kept.push(c),
            _ => {}
        }
    }
    kept
}
