//! A line of mypy's output, taken apart, and the failures that concern such lines.

use std::sync::LazyLock;

use regex::Regex;

use crate::document::foreign::{ExpectedMessage, Level, revealed_type, split_code};
use crate::matching::{Failure, FailureKind, Observed};

static LINE: LazyLock<Regex> = LazyLock::new(|| {
    let place = r"(?<file>.+?)(?::(?<line>[0-9]+)(?::(?<column>[0-9]+)(?::[0-9]+:[0-9]+)?)?)?";
    Regex::new(&format!("^{place}: (?<level>error|note|warning):(?: (?<text>.*))?$")).expect("the pattern is valid")
});

#[derive(Clone, Copy, Debug)]
pub(crate) struct Printed<'a> {
    pub(crate) observed: &'a Observed,
    /// The whole line.
    pub(crate) whole: &'a str,
    /// The path from `/src`.
    pub(crate) file: &'a str,
    /// The line in that file, or 0 for none.
    pub(crate) line: usize,
    pub(crate) column: Option<usize>,
    pub(crate) level: Level,
    /// What follows the level, with the code.
    pub(crate) text: &'a str,
}

impl<'a> Printed<'a> {
    /// A line that has no such parts is an error of no file, which no test expects.
    pub(crate) fn of(observed: &'a Observed) -> Self {
        let diagnostic = &observed.diagnostic;
        let whole = diagnostic.printed.as_deref().unwrap_or(&diagnostic.message).trim_end();
        let parts = LINE.captures(whole);
        let part = |name| Some(parts.as_ref()?.name(name)?.as_str());
        let number = |name| part(name)?.parse().ok();
        Self {
            observed,
            whole,
            file: part("file").unwrap_or_default(),
            line: number("line").unwrap_or(0),
            column: number("column"),
            level: part("level").and_then(Level::named).unwrap_or(Level::Error),
            text: if parts.is_some() { part("text").unwrap_or_default() } else { whole },
        }
    }

    /// The line without its file and line number.
    fn shown(&self) -> String {
        shown(self.column, self.level, self.text)
    }

    /// What a baseline knows it by.
    fn identity(&self) -> String {
        match (revealed_type(self.text), split_code(self.text)) {
            (Some(spelling), _) => format!("`{spelling}`"),
            (None, (_, Some(code))) => format!("[{code}]"),
            (None, (_, None)) => format!("{}: {}", self.level, self.text),
        }
    }

    pub(super) fn unexpected(&self) -> Failure {
        let shown = if self.observed.block.is_some() { self.shown() } else { self.whole.to_owned() };
        let identity = format!("unexpected {}", self.identity());
        let failure =
            Failure::new(FailureKind::Unexpected, self.observed.line, format!("unexpected `{shown}`"), identity);
        Failure { actual: Some(shown), ..failure }
    }

    /// The failure of `expected`, in whose place mypy printed this.
    pub(super) fn instead_of(&self, expected: &ExpectedMessage) -> Failure {
        let identity = format!("expected `{}`, got {}", expected.text, self.identity());
        let (kind, wanted, actual) = match (revealed_type(&expected.text), revealed_type(self.text)) {
            (Some(wanted), Some(actual)) if wanted != actual => {
                (FailureKind::WrongType, wanted.to_owned(), actual.to_owned())
            }
            _ => (FailureKind::WrongError, shown(expected.column, expected.level, &expected.text), self.shown()),
        };
        let subject = if kind == FailureKind::WrongType { "revealed type " } else { "" };
        let message = format!("expected {subject}`{wanted}`, but got `{actual}`");
        let mut failure = Failure::new(kind, expected.written_at, message, identity);
        if expected.pattern.is_some() {
            failure.notes.push("the expected text is a regular expression".to_owned());
        }
        Failure { expected: Some(wanted), actual: Some(actual), ..failure }
    }
}

pub(super) fn missing(expected: &ExpectedMessage) -> Failure {
    let wanted = shown(expected.column, expected.level, &expected.text);
    let message = format!("expected `{wanted}`, but mypy did not print it there");
    let failure = Failure::new(FailureKind::Missing, expected.written_at, message, format!("missing {wanted}"));
    Failure { expected: Some(wanted), ..failure }
}

fn shown(column: Option<usize>, level: Level, text: &str) -> String {
    match column {
        Some(column) => format!("{column}: {level}: {text}"),
        None => format!("{level}: {text}"),
    }
}
