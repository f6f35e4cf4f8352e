//! Which assertion on a line takes which diagnostic.

use super::assignment::maximum_matching;
use super::{MatchMode, Observed};
use crate::assertion::Expectation;
use crate::backend::{Capabilities, Diagnostic};
use crate::portable::{self, Finding};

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
pub(crate) struct Claim<'a> {
    pub(crate) expectation: &'a Expectation,
    /// It is written for this checker alone.
    pub(crate) own: bool,
}

/// Those of a line's assertions that count for `checker`, each with its index among `written`.
///
/// The checker's own assertions replace the plain ones of their kind.
pub(crate) fn in_force<'a>(
    written: impl Iterator<Item = (Option<&'a str>, &'a Expectation)> + Clone,
    checker: &str,
) -> Vec<(usize, Claim<'a>)> {
    let has_own =
        |reveal| written.clone().any(|(name, expectation)| name == Some(checker) && expectation.is_reveal() == reveal);
    let (own_errors, own_reveals) = (has_own(false), has_own(true));
    let claim = |(index, (name, expectation)): (usize, (Option<&str>, &'a Expectation))| {
        let own = if expectation.is_reveal() { own_reveals } else { own_errors };
        (name == own.then_some(checker)).then_some((index, Claim { expectation, own }))
    };
    written.enumerate().filter_map(claim).collect()
}

/// The result of matching one line.
#[derive(Debug)]
pub(crate) struct LineMatch {
    /// For each claim, the index of its diagnostic.
    pub(crate) taken: Vec<Option<usize>>,
    /// The diagnostics that no claim accounts for.
    pub(crate) unexpected: Vec<usize>,
}

impl LineMatch {
    pub(crate) fn holds(&self) -> bool {
        self.unexpected.is_empty() && self.taken.iter().all(Option::is_some)
    }
}

impl Matcher<'_> {
    /// Whether the claim's column and message text are compared.
    pub(crate) fn compares_details(self, claim: &Claim<'_>) -> bool {
        self.mode == MatchMode::Exact || (self.mode == MatchMode::Portable && claim.own)
    }

    /// Whether the text of snapshots is compared. Only the embedded checker's wording is ours to keep.
    pub(crate) fn compares_snapshots(self) -> bool {
        self.mode == MatchMode::Exact && self.capabilities.has_stable_wording
    }

    pub(crate) fn match_line(self, claims: &[Claim<'_>], observed: &[&Observed]) -> LineMatch {
        let diagnostic = |index: usize| &observed[index].diagnostic;
        let candidates: Vec<Vec<usize>> = claims
            .iter()
            .map(|claim| {
                let mut accepted: Vec<usize> =
                    (0..observed.len()).filter(|&i| self.accepts(claim, diagnostic(i))).collect();
                // What may go without an assertion is the last choice.
                accepted.sort_by_key(|&index| is_undefined_reveal(diagnostic(index)) || diagnostic(index).is_optional);
                accepted
            })
            .collect();
        let taken = maximum_matching(&candidates, observed.len());

        let reveals = claims.iter().any(|claim| claim.expectation.is_reveal())
            || (self.mode == MatchMode::Portable && observed.iter().any(|found| found.diagnostic.revealed.is_some()));
        let is_covered = |other: &Diagnostic| {
            let same_fault = |(claim, taken): (&Claim, &Option<usize>)| {
                !claim.expectation.is_reveal()
                    && taken.is_some_and(|index| {
                        portable::same_fault(claim.expectation.code(), diagnostic(index), other, self.checker)
                    })
            };
            other.is_optional
                || (reveals && is_undefined_reveal(other))
                || (self.mode == MatchMode::Portable
                    && other.revealed.is_none()
                    && claims.iter().zip(&taken).any(same_fault))
        };
        let unexpected =
            (0..observed.len()).filter(|&i| !taken.contains(&Some(i)) && !is_covered(diagnostic(i))).collect();
        LineMatch { taken, unexpected }
    }

    pub(crate) fn accepts(self, claim: &Claim<'_>, diagnostic: &Diagnostic) -> bool {
        match claim.expectation {
            Expectation::Revealed(expected) => {
                let is_same_text =
                    diagnostic.revealed.as_deref().is_some_and(|actual| self.same_text(expected, actual));
                // A plain assertion means what its names mean in the file, even if the checker prints the same text.
                (is_same_text && (claim.own || diagnostic.settled(expected).is_none()))
                    || (self.mode == MatchMode::Portable && portable::reveals(expected, diagnostic))
            }
            // A style lint is no fault, so only an assertion that names it can take it.
            Expectation::Error { code: None, text: None, .. } if diagnostic.is_optional => false,
            Expectation::Note { text } => contains_text(&diagnostic.message, text),
            Expectation::Snapshot { code } => code.as_ref().is_none_or(|code| self.has_code(claim, code, diagnostic)),
            Expectation::Error { column, code, text, .. } => {
                let details_hold = || {
                    column.is_none_or(|column| column == diagnostic.range.start.column)
                        && text.as_ref().is_none_or(|text| contains_text(&diagnostic.message, text))
                };
                // With no code to go by, a revealed type passes for an error only by its text.
                let needs_details = self.compares_details(claim) || (code.is_none() && diagnostic.revealed.is_some());
                code.as_ref().is_none_or(|code| self.has_code(claim, code, diagnostic))
                    && (!needs_details || details_hold())
            }
        }
    }

    pub(crate) fn has_code(self, claim: &Claim<'_>, code: &str, diagnostic: &Diagnostic) -> bool {
        diagnostic.code.as_deref().is_some_and(|actual| portable::same_rule(code, actual, self.checker))
            || (self.mode == MatchMode::Portable
                && !claim.own
                && portable::code_matches(code, diagnostic, self.checker))
    }

    fn same_text(self, expected: &str, actual: &str) -> bool {
        expected == actual
            || (self.capabilities.hides_todo_reasons
                && expected.contains("@Todo(")
                && without_todo_reasons(expected) == actual)
    }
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
