//! Python comments to assertions.

mod assert_type;
mod comments;
mod condition;
mod marks;
mod statements;
mod syntax;
#[cfg(test)]
mod tests;

use std::fmt;
use std::ops::{Range, RangeInclusive};

pub(crate) use assert_type::{AssertTypeCall, assert_type_calls, assert_type_offsets};
pub(crate) use comments::{LineShape, line_shapes};
pub(crate) use condition::{Comparison, Condition, VersionBound};
pub(crate) use marks::{Mark, MarkKind, mark_span, parse_marks};
pub(crate) use statements::wrapped_statements;
pub(crate) use syntax::reads_as_assertion;

use crate::text::lines_with_ends;

/// The most assertions that one line of code may have. Matching them takes cubic time at worst.
const MAX_PER_LINE: usize = 500;

/// A statement of what a checker reports on one line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Assertion {
    /// The one checker that it is for, as in `# mypy-error:`.
    pub(crate) checker: Option<String>,
    /// Where it applies, as in `# error(mypy, >=3.12):`.
    pub(crate) condition: Condition,
    /// The diagnostic may be absent, as in `# error?:`.
    pub(crate) optional: bool,
    pub(crate) expectation: Expectation,
    /// The line of its comment.
    pub(crate) line: usize,
    /// Its bytes in that line of Python.
    pub(crate) span: Range<usize>,
    /// The line that it applies to.
    pub(crate) target: usize,
    /// From its comment to its target, in its block's own Python. The other lines become the document's.
    pub(crate) python_lines: RangeInclusive<usize>,
}

impl Assertion {
    /// An assertion for every checker and version, which stands on `line` and applies to it.
    pub(crate) fn new(expectation: Expectation, line: usize) -> Self {
        Self {
            checker: None,
            condition: Condition::default(),
            optional: false,
            expectation,
            line,
            span: 0..0,
            target: line,
            python_lines: line..=line,
        }
    }

    /// The checkers that it names, before its keyword or in its condition.
    pub(crate) fn named_checkers(&self) -> impl Iterator<Item = &String> {
        self.checker.iter().chain(&self.condition.checkers)
    }

    fn aim_at(&mut self, target: usize) {
        (self.target, self.python_lines) = (target, self.line..=target);
    }
}

/// The assertion as a comment.
impl fmt::Display for Assertion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plain = self.expectation.to_string();
        let (keyword, body) = plain.split_at(plain.find(':').unwrap_or(plain.len()));
        let prefix = self.checker.as_ref().map_or_else(String::new, |checker| format!("{checker}-"));
        write!(f, "# {prefix}{keyword}{}{}{body}", if self.optional { "?" } else { "" }, self.condition)
    }
}

/// The diagnostic that an assertion asks for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Expectation {
    Revealed(String),
    Error {
        column: Option<usize>,
        code: Option<String>,
        text: Option<String>,
        /// Whether the text stands in quotes.
        quoted: bool,
    },
    Snapshot {
        code: Option<String>,
    },
    /// A note that contains this text, whether it stands alone or explains an error.
    Note {
        text: String,
    },
}

/// What an assertion is about. A checker's own assertions replace the plain ones of their kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Reveal,
    Error,
    Note,
}

impl Expectation {
    pub(crate) fn kind(&self) -> Kind {
        match self {
            Self::Revealed(_) => Kind::Reveal,
            Self::Error { .. } | Self::Snapshot { .. } => Kind::Error,
            Self::Note { .. } => Kind::Note,
        }
    }

    pub(crate) fn is_reveal(&self) -> bool {
        matches!(self, Self::Revealed(_))
    }

    pub(crate) fn is_snapshot(&self) -> bool {
        matches!(self, Self::Snapshot { .. })
    }

    pub(crate) fn code(&self) -> Option<&str> {
        match self {
            Self::Revealed(_) | Self::Note { .. } => None,
            Self::Error { code, .. } | Self::Snapshot { code } => code.as_deref(),
        }
    }
}

/// The assertion as it is written, without the `# ` and the checker's name.
impl fmt::Display for Expectation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Revealed(spelling) => write!(f, "revealed: {spelling}"),
            Self::Note { text } => write!(f, "note: \"{text}\""),
            Self::Snapshot { code: None } => f.write_str("snapshot"),
            Self::Snapshot { code: Some(code) } => write!(f, "snapshot: {code}"),
            Self::Error { column, code, text, quoted } => {
                f.write_str("error:")?;
                if let Some(column) = column {
                    write!(f, " {column}")?;
                }
                if let Some(code) = code {
                    write!(f, " [{code}]")?;
                }
                match text {
                    Some(text) if *quoted => write!(f, " \"{text}\""),
                    Some(text) => write!(f, " {text}"),
                    None => Ok(()),
                }
            }
        }
    }
}

/// The assertions of `source`, and a line and a cause for each that is malformed. Lines count from 1.
pub(crate) fn parse_assertions(source: &str) -> (Vec<Assertion>, Vec<(usize, String)>) {
    let mut assertions: Vec<Assertion> = Vec::new();
    let mut problems = Vec::new();
    // Those from here on still wait for their line of code.
    let mut waiting = 0;
    let mut last_pragma = 0;
    for (index, (text, shape)) in lines_with_ends(source).zip(line_shapes(source)).enumerate() {
        let line = index + 1;
        if let Some(start) = shape.comment {
            let comment = text[start..].trim_end_matches('\n');
            if comment.split('#').any(syntax::is_pragma) {
                last_pragma = line;
            }
            match syntax::parse_comment(comment, shape.has_code) {
                Ok(found) => assertions.extend(found.into_iter().map(|parsed| Assertion {
                    line,
                    span: start + parsed.span.start..start + parsed.span.end,
                    target: line,
                    python_lines: line..=line,
                    ..parsed
                })),
                Err(cause) => problems.push((line, cause)),
            }
        }
        if shape.has_code {
            if assertions.len() - waiting > MAX_PER_LINE {
                problems.push((line, format!("this line is over the limit of {MAX_PER_LINE} assertions")));
            }
            assertions[waiting..].iter_mut().for_each(|assertion| assertion.aim_at(line));
            waiting = assertions.len();
        }
    }
    for assertion in &mut assertions[waiting..] {
        // A suppression comment can have a diagnostic of its own.
        if last_pragma >= assertion.line {
            assertion.aim_at(last_pragma);
        } else {
            problems.push((assertion.line, "this assertion has no code after it".to_owned()));
        }
    }
    (assertions, problems)
}
