//! A line that another tool's test expects mypy to print, and what it means for the other checkers.

use std::fmt;

use super::pattern::{Pattern, literal_text};

#[derive(Clone, Debug)]
pub(crate) struct ExpectedMessage {
    /// The path of its file from `/src`, as mypy prints it.
    pub(crate) file: String,
    /// The line in that file.
    pub(crate) line: usize,
    pub(crate) column: Option<usize>,
    pub(crate) level: Level,
    /// What follows the level. It may end in a `[code]`.
    pub(crate) text: String,
    /// Set if the text is a regular expression. Each tool has its own idea of what that is applied to.
    pub(crate) pattern: Option<Pattern>,
    /// The line of the document that says so.
    pub(crate) written_at: usize,
    pub(crate) place: Place,
}

/// Where a message is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Comment,
    /// The `out` of a YAML case.
    Out,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    Error,
    Warning,
    Note,
}

impl Level {
    const ALL: [Self; 3] = [Self::Error, Self::Warning, Self::Note];

    /// The level that mypy calls `word`.
    pub(crate) fn named(word: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|level| level.to_string() == word)
    }

    /// The level that a comment such as `# E:` names.
    pub(super) fn lettered(letter: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|level| level.letter() == letter)
    }

    pub(crate) const fn letter(self) -> &'static str {
        match self {
            Self::Error => "E",
            Self::Warning => "W",
            Self::Note => "N",
        }
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        })
    }
}

/// What is left of a message without mypy's wording.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    /// The line reveals this type.
    Reveal(String),
    /// The line has an error, with mypy's code if the message gives it.
    Error(Option<String>),
    /// Nothing is left: it is a note, or a pattern for a revealed type.
    Wording,
}

impl ExpectedMessage {
    /// The text, unless it is a pattern that leaves a choice.
    pub(crate) fn literal_text(&self) -> Option<String> {
        if self.pattern.is_some() { literal_text(&self.text) } else { Some(self.text.clone()) }
    }

    pub(crate) fn meaning(&self) -> Meaning {
        if self.level == Level::Note {
            let text = self.literal_text().unwrap_or_default();
            return revealed_type(&text).map_or(Meaning::Wording, |spelling| Meaning::Reveal(spelling.to_owned()));
        }
        let text = match &self.pattern {
            // The code is often the one part of a pattern that is spelt out.
            Some(_) => self.text.rfind(r"\[").and_then(|start| literal_text(&self.text[start..])).unwrap_or_default(),
            None => self.text.clone(),
        };
        Meaning::Error(split_code(&text).1.map(str::to_owned))
    }
}

/// The type in mypy's answer to a `reveal_type`. Old releases used single quotes.
pub(crate) fn revealed_type(text: &str) -> Option<&str> {
    text.strip_prefix("Revealed type is ")?.strip_prefix(['"', '\''])?.strip_suffix(['"', '\''])
}

/// A message without the `[code]` at its end, and that code.
pub(crate) fn split_code(text: &str) -> (&str, Option<&str>) {
    let is_code = |code: &str| !code.is_empty() && code.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
    match text.strip_suffix(']').and_then(|open| open.rsplit_once('[')) {
        Some((before, code)) if is_code(code) && (before.is_empty() || before.ends_with(' ')) => {
            (before.trim_end(), Some(code))
        }
        _ => (text, None),
    }
}
