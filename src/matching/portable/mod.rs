//! Comparison by meaning: each checker's spellings of types, and its codes for rules.

use crate::backend::Diagnostic;

/// Whether the type in a plain `# revealed:` means the same as the one that `checker` revealed.
pub(crate) fn same_type(expected: &str, actual: &str, _checker: &str) -> bool {
    expected == actual
}

/// A type that `checker` revealed, as `--bless` should write it in a plain assertion.
pub(crate) fn plain_spelling(actual: &str, _checker: &str) -> String {
    actual.to_owned()
}

/// Whether two codes name one rule of `checker`, allowing only for renames. Used in every mode.
pub(crate) fn same_rule(expected: &str, actual: &str, _checker: &str) -> bool {
    expected == actual
}

/// Whether `diagnostic` has the code of a plain assertion, as the checker's own or translated.
pub(crate) fn code_matches(expected: &str, diagnostic: &Diagnostic, _checker: &str) -> bool {
    diagnostic.code.as_deref() == Some(expected)
}

/// Whether `code` is the checker's own or has a translation. If not, a failure carries a hint.
pub(crate) fn is_translatable(_code: &str, _checker: &str) -> bool {
    true
}

/// Whether `other`, which no assertion took, is more about the fault that `matched` reports.
///
/// Both are on one line. `expected` is the code of the assertion that took `matched`.
pub(crate) fn same_fault(_expected: Option<&str>, _matched: &Diagnostic, _other: &Diagnostic, _checker: &str) -> bool {
    false
}

/// Every code of every external checker, for `mdtest lint`.
pub(crate) fn known_codes() -> Vec<&'static str> {
    Vec::new()
}
