//! A diagnostic to the words of an assertion that it satisfies.

use crate::assertion::{Expectation, parse_assertions};
use crate::backend::Diagnostic;
use crate::matching::{MatchMode, Matcher};
use crate::portable;

/// Whose spelling of a type an assertion has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wording {
    /// One that other checkers can share.
    Plain,
    /// The checker's own, for `# NAME-revealed:`.
    Own,
}

/// An assertion of `diagnostic` in the manner of `model`, or `None` if none can be written.
pub(super) fn describe(
    diagnostic: &Diagnostic,
    model: Option<&Expectation>,
    matcher: Matcher<'_>,
    wording: Wording,
) -> Option<Expectation> {
    match &diagnostic.revealed {
        Some(spelling) if model.is_none_or(Expectation::is_reveal) => {
            let translates = matcher.mode == MatchMode::Portable && wording == Wording::Plain;
            let plain = if translates { portable::plain_reveal(diagnostic, matcher.checker) } else { None };
            Some(Expectation::Revealed(plain.unwrap_or_else(|| spelling.clone()))).filter(reads_back)
        }
        _ => describe_error(diagnostic, model),
    }
}

/// An assertion of `diagnostic` with the parts that `model` has, or with only its code.
fn describe_error(diagnostic: &Diagnostic, model: Option<&Expectation>) -> Option<Expectation> {
    let (has_column, has_code, old_text, quoted) = match model {
        Some(Expectation::Snapshot { .. }) => {
            return Some(Expectation::Snapshot { code: diagnostic.code.clone() }).filter(reads_back);
        }
        Some(Expectation::Error { column, code, text, quoted }) => {
            (column.is_some(), code.is_some(), text.as_deref(), *quoted)
        }
        _ => (false, true, None, true),
    };
    let code = if has_code { diagnostic.code.clone() } else { None };
    let column = has_column.then_some(diagnostic.range.start.column);
    let with_text = |text: Option<&str>, quoted| Expectation::Error {
        column,
        code: code.clone(),
        text: text.map(str::to_owned),
        quoted,
    };
    if old_text.is_none() && code.is_some() {
        return Some(with_text(None, true)).filter(reads_back);
    }
    let message = diagnostic.message.lines().next().unwrap_or_default().trim();
    let still_true = old_text.filter(|text| diagnostic.message.contains(text));
    // A message with a quote before a `#` can only be asserted in part.
    let longest_part = message.split('"').max_by_key(|part| part.len());
    let text = still_true.or(Some(message));
    [with_text(text, quoted), with_text(text, true), with_text(longest_part, true)].into_iter().find(reads_back)
}

/// Whether the assertion, once written, is parsed as itself.
fn reads_back(expectation: &Expectation) -> bool {
    let line = format!("x  # {expectation}");
    let (parsed, problems) = parse_assertions(&line);
    !line.contains(['\r', '\0'])
        && problems.is_empty()
        && matches!(&parsed[..], [only] if only.expectation == *expectation)
}
