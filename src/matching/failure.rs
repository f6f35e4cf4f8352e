//! What did not hold, in words.

use serde::{Deserialize, Serialize};

use super::{Demand, LineMatch, MatchMode, Matcher, Observed};
use crate::assertion::{Expectation, Kind};
use crate::backend::Diagnostic;
use crate::portable;

/// One thing that did not hold.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Failure {
    /// The line of the document.
    pub(crate) line: usize,
    /// The column of the document, if the failure is at one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) column: Option<usize>,
    /// How many characters it covers from there, if it ends on its line. Only editors are told.
    #[serde(skip)]
    pub(crate) width: Option<usize>,
    #[serde(default)]
    pub(crate) kind: FailureKind,
    /// The whole failure in one line.
    pub(crate) message: String,
    /// The text of that line of the document.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(crate) source: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) expected: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) actual: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) notes: Vec<String>,
    /// The baseline lists it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) known: bool,
    /// What a baseline knows it by: no line number, and no wording that a checker may improve.
    #[serde(skip)]
    pub(crate) identity: String,
    /// For a plain assertion with the wrong code, the one for this checker alone that would hold.
    #[serde(skip)]
    pub(crate) own_assertion: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum FailureKind {
    WrongType,
    WrongError,
    Missing,
    Unexpected,
    Snapshot,
    /// A claim that `--deny-unchecked` does not let pass.
    Unchecked,
    /// The section as a whole: a crash, a time-out, a pass that was not expected.
    #[default]
    #[serde(other)]
    Section,
}

impl Failure {
    pub(crate) fn new(kind: FailureKind, line: usize, message: impl Into<String>, identity: impl Into<String>) -> Self {
        Self { kind, line, message: message.into(), identity: identity.into(), ..Self::default() }
    }

    /// A diagnostic that nothing asserts.
    pub(super) fn unexpected(found: &Observed) -> Self {
        let diagnostic = &found.diagnostic;
        let message = match &diagnostic.revealed {
            Some(spelling) => format!("revealed type `{spelling}` has no assertion"),
            None => format!("unexpected {}", diagnostic.summary()),
        };
        let identity = format!("unexpected {}", identity_of(diagnostic));
        let mut failure = Self::new(FailureKind::Unexpected, found.line, message, identity).pointing_at(found);
        failure.actual = Some(diagnostic.revealed.clone().unwrap_or_else(|| diagnostic.summary()));
        if found.block.is_none() {
            failure.column = None;
            failure.notes.push(format!("reported for `{}`, which is not a file of this section", diagnostic.path));
        }
        failure
    }

    fn pointing_at(mut self, found: &Observed) -> Self {
        let diagnostic = &found.diagnostic;
        self.line = found.line;
        let (start, end) = (diagnostic.range.start, diagnostic.range.end);
        self.column = Some(start.column);
        self.width = (end.line == start.line).then(|| end.column.saturating_sub(start.column));
        if diagnostic.revealed.is_none() {
            self.notes.extend(diagnostic.message.lines().skip(1).map(|line| line.trim().to_owned()));
        }
        self.notes.extend(diagnostic.notes.iter().cloned());
        self
    }

    /// The failure in a few words, for where `expected` and `actual` are shown beside it.
    pub(crate) fn headline(&self) -> &str {
        match self.kind {
            FailureKind::WrongType => "the revealed type differs",
            FailureKind::WrongError => "the diagnostic differs",
            _ => &self.message,
        }
    }

    /// The two sides, if there are two.
    pub(crate) fn sides(&self) -> Option<(&str, &str)> {
        self.expected.as_deref().zip(self.actual.as_deref())
    }
}

impl LineMatch {
    /// Pairs each demand that failed with the unexpected diagnostic that it was likely about, if any.
    ///
    /// Also gives the unexpected diagnostics that are left.
    pub(crate) fn pair_up(
        &self,
        demands: &[Demand<'_>],
        observed: &[&Observed],
        matcher: Matcher<'_>,
    ) -> (Vec<(usize, Option<usize>)>, Vec<usize>) {
        let mut left = self.unexpected.clone();
        let mut pairs: Vec<(usize, Option<usize>)> = self.failed.iter().map(|&demand| (demand, None)).collect();
        for by_code in [true, false] {
            for (demand, partner) in pairs.iter_mut().filter(|(_, partner)| partner.is_none()) {
                let demand = &demands[*demand];
                let fits = |&index: &usize| {
                    let diagnostic = &observed[index].diagnostic;
                    if by_code {
                        demand.expectation.code().is_some_and(|code| matcher.has_code(demand, code, diagnostic))
                    } else {
                        demand.expectation.kind()
                            == if diagnostic.revealed.is_some() { Kind::Reveal } else { Kind::Error }
                    }
                };
                *partner = left.iter().position(fits).map(|at| left.remove(at));
            }
        }
        (pairs, left)
    }
}

pub(super) fn describe_line(
    line: usize,
    demands: &[Demand<'_>],
    observed: &[&Observed],
    matched: &LineMatch,
    matcher: Matcher<'_>,
    failures: &mut Vec<Failure>,
) {
    if matched.holds() {
        return;
    }
    let (pairs, left) = matched.pair_up(demands, observed, matcher);
    for (demand, partner) in pairs {
        let demand = &demands[demand];
        let mut failure = match partner {
            Some(index) => mismatch(demand.expectation, observed[index]),
            None => missing(demand.expectation, line),
        };
        if let Some(code) = demand.expectation.code()
            && matcher.mode == MatchMode::Portable
            && !demand.own
            && !portable::is_translatable(code, matcher.checker)
        {
            let checker = matcher.checker;
            let hint = format!("`{code}` has no translation for {checker}; add `# {checker}-error: [its-code]`");
            failure.message = format!("{} ({hint})", failure.message);
            if failure.kind == FailureKind::WrongError {
                failure.notes.push(hint);
            }
        } else if let Some(diagnostic) = partner.map(|index| &observed[index].diagnostic)
            && let (Some(expected), Some(actual)) = (demand.expectation.code(), &diagnostic.code)
            && !demand.own
            && !matcher.has_code(demand, expected, diagnostic)
        {
            failure.own_assertion = Some(format!("# {}-error: [{actual}]", matcher.checker));
        }
        failures.push(failure);
    }
    failures.extend(left.into_iter().map(|index| Failure::unexpected(observed[index])));
}

fn missing(expectation: &Expectation, line: usize) -> Failure {
    let (expected, message) = match expectation {
        Expectation::Revealed(spelling) => {
            (spelling.clone(), format!("expected revealed type `{spelling}`, but nothing was revealed for it"))
        }
        Expectation::Note { text } => (expectation.to_string(), format!("expected a note with `{text}`, but got none")),
        _ => (expectation.to_string(), format!("expected `{expectation}`, but no diagnostic was reported for it")),
    };
    let identity = format!("missing {}", expected_identity(expectation));
    Failure { expected: Some(expected), ..Failure::new(FailureKind::Missing, line, message, identity) }
}

fn mismatch(expectation: &Expectation, found: &Observed) -> Failure {
    let diagnostic = &found.diagnostic;
    let (kind, expected, actual, message) = match (expectation, &diagnostic.revealed) {
        (Expectation::Revealed(expected), Some(actual)) => {
            let message = format!("expected revealed type `{expected}`, but got `{actual}`");
            (FailureKind::WrongType, expected.clone(), actual.clone(), message)
        }
        _ => {
            let has_column = matches!(expectation, Expectation::Error { column: Some(_), .. });
            let actual = Expectation::Error {
                column: has_column.then_some(diagnostic.range.start.column),
                code: diagnostic.code.clone(),
                text: diagnostic.message.lines().next().map(str::to_owned),
                quoted: true,
            };
            let message = format!("expected `{expectation}`, but got `{actual}`");
            (FailureKind::WrongError, expectation.to_string(), actual.to_string(), message)
        }
    };
    let identity = format!("expected {}, got {}", expected_identity(expectation), identity_of(diagnostic));
    let failure = Failure::new(kind, found.line, message, identity);
    Failure { expected: Some(expected), actual: Some(actual), ..failure.pointing_at(found) }
}

fn expected_identity(expectation: &Expectation) -> String {
    match expectation {
        Expectation::Revealed(spelling) => format!("`{spelling}`"),
        other => other.to_string(),
    }
}

fn identity_of(diagnostic: &Diagnostic) -> String {
    match (&diagnostic.revealed, &diagnostic.code) {
        (Some(spelling), _) => format!("`{spelling}`"),
        (None, Some(code)) => format!("[{code}]"),
        (None, None) => diagnostic.summary(),
    }
}
