//! Translates the codes of faults that no one rule of ty stands for. The facts are in `faults.toml`.

use super::Finding;
use super::codes::{family, is_own, same_rule, speaks_ty};
use super::tables::{CallKind, FAULTS, Fault};

/// Whether `finding` reports one of the faults that `code` is given to.
pub(super) fn is_met(code: &str, finding: &impl Finding, checker: &str) -> bool {
    candidates(code, finding, checker).any(|fault| match (fault.call, finding.call()) {
        (None, _) => true,
        (Some(_), None) => false,
        (Some(kind), Some(call)) => {
            let is_of_kind = match kind {
                CallKind::Overloaded => call.misses_overloads_by_types,
                CallKind::Generic => call.may_be_generic,
            };
            is_of_kind && call.arguments.contains(&fault.argument_holds)
        }
    })
}

/// Whether `finding` would have `code` if the checker confirmed something about the call that it refuses.
pub(crate) fn depends_on_the_call(code: &str, finding: &impl Finding, checker: &str) -> bool {
    candidates(code, finding, checker).any(|fault| fault.call.is_some())
}

/// Whether `checker` reports any of the faults that `code` is given to.
pub(super) fn has_patterns(code: &str, checker: &str) -> bool {
    faults_of(code, checker).any(|fault| !fault.patterns(family(checker)).is_empty())
}

/// The faults of `code` that `finding` fits by its own code and message.
fn candidates(code: &str, finding: &impl Finding, checker: &str) -> impl Iterator<Item = &'static Fault> {
    faults_of(code, checker).filter(move |fault| {
        fault.patterns(family(checker)).iter().any(|pattern| {
            finding.code().is_some_and(|actual| same_rule(&pattern.code, actual, checker))
                && pattern.matches_message(finding)
        })
    })
}

fn faults_of(code: &str, checker: &str) -> impl Iterator<Item = &'static Fault> {
    // A code that ty has too is translated for any other checker, since a plain assertion speaks ty.
    let is_translated = move || !is_own(code, checker) || (!speaks_ty(checker) && is_own(code, "ty"));
    FAULTS.values().filter(move |fault| fault.codes.iter().any(|listed| listed == code) && is_translated())
}
