//! Reads what mypy and zuban print: one message a line, as text or as JSON.
//!
//! One run of mypy can mix the two, since up to 1.20 it prints blocking errors as text. Other lines
//! are remarks, such as a warning about a deprecated option or a plug-in's `print`. They can be passed
//! over because the witness shows that real messages are in a form that we read.

use std::sync::LazyLock;

use regex::{Captures, Regex};
use serde::Deserialize;

use crate::backend::{Diagnostic, Severity};
use crate::text::{Position, Range};

/// What the last number of `line:column:line:column` is.
#[derive(Clone, Copy, Debug)]
pub(crate) enum EndColumn {
    /// The last character's column, as mypy prints it.
    Inclusive,
    /// The column after it, as zuban prints it.
    Exclusive,
}

/// One diagnostic for each message, in order. A note has the severity `Info`.
///
/// `printed` holds a text line from the end of its path on.
pub(crate) fn messages(stdout: &str, end: EndColumn) -> Result<Vec<Diagnostic>, String> {
    static MESSAGE: LazyLock<Regex> = LazyLock::new(|| {
        let place = r"(?::(?<line>\d+)(?::(?<column>\d+)(?::(?<end_line>\d+):(?<end_column>\d+))?)?)?";
        let pattern = format!(r"^(?<path>.+?){place}: (?<severity>error|warning|note):(?: (?<text>.*))?$");
        Regex::new(&pattern).expect("the pattern is valid")
    });
    static PLACE: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"^\S.*\.pyi?:\d").expect("the pattern is valid"));
    let mut found: Vec<Diagnostic> = Vec::new();
    // The lines since the last message, which are the rest of it if they end in its code.
    let mut rest = String::new();
    for line in stdout.lines() {
        let is_about_code = |parts: &Captures<'_>| parts.name("line").is_some() || parts["path"].contains(".py");
        if line.starts_with("{\"") {
            found.extend(from_json(line).map_err(|error| format!("{error} of `{line:.200}`"))?);
        } else if let Some(parts) = MESSAGE.captures(line).filter(is_about_code) {
            found.push(from_text(&parts, end).ok_or_else(|| format!("`{line:.200}` is no diagnostic"))?);
        } else if PLACE.is_match(line) && !line.contains("Warning: ") {
            return Err(format!("`{line:.200}` is no diagnostic"));
        } else {
            rest = format!("{rest}\n{line}");
            let (text, Some(code)) = split_code(&rest) else { continue };
            let unfinished = found.last_mut().filter(|last| last.code.is_none() && last.printed.is_some());
            let last = unfinished.ok_or_else(|| format!("`{line:.200}` is no diagnostic"))?;
            last.message.push_str(text);
            last.code = Some(code.to_owned());
            last.printed.get_or_insert_default().push_str(&rest);
        }
        rest.clear();
    }
    for note in found.iter_mut().filter(|message| message.severity == Severity::Info) {
        let spelling = note.message.strip_prefix("Revealed type is \"").and_then(|rest| rest.strip_suffix('"'));
        note.revealed = spelling.map(str::to_owned);
    }
    Ok(found)
}

/// `messages` with each note added to the finding that it explains. A note that explains none is optional.
pub(crate) fn findings(messages: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let mut findings: Vec<Diagnostic> = Vec::new();
    for message in messages {
        if let Some(spelling) = message.revealed {
            findings.push(Diagnostic::reveal(message.path, message.range, spelling));
        } else if message.severity != Severity::Info || message.code.as_deref() == Some("deprecated") {
            findings.push(Diagnostic { printed: None, ..message });
        } else if !is_printed_once(&message) {
            let place = (&message.path, message.range.start.line);
            match findings.last_mut() {
                Some(last) if !last.is_optional && (&last.path, last.range.start.line) == place => {
                    last.notes.push(message.message);
                }
                _ => findings.push(Diagnostic { code: None, printed: None, is_optional: true, ..message }),
            }
        }
    }
    findings
}

/// Whether this is a note that mypy prints once a process, so that it would differ from batch to batch.
pub(super) fn is_printed_once(message: &Diagnostic) -> bool {
    let starts = ["See https://", "(or run ", "Hint: \"python3 -m pip install"];
    message.severity == Severity::Info && starts.iter().any(|start| message.message.starts_with(start))
}

/// `text` without the `  [code]` at its end, and that code.
fn split_code(text: &str) -> (&str, Option<&str>) {
    let is_code = |code: &str| !code.is_empty() && code.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
    match text.strip_suffix(']').and_then(|rest| rest.rsplit_once("  [")) {
        Some((message, code)) if is_code(code) => (message, Some(code)),
        _ => (text, None),
    }
}

fn severity(word: &str) -> Severity {
    match word {
        "note" => Severity::Info,
        "warning" => Severity::Warning,
        _ => Severity::Error,
    }
}

fn from_text(parts: &Captures<'_>, end: EndColumn) -> Option<Diagnostic> {
    let number = |name| parts.name(name).map_or(Some(1), |digits| digits.as_str().parse::<usize>().ok());
    let start = Position::new(number("line")?.max(1), number("column")?.max(1));
    let end = match end {
        _ if parts.name("end_line").is_none() => start,
        EndColumn::Inclusive => Position::new(number("end_line")?, number("end_column")?.saturating_add(1)),
        EndColumn::Exclusive => Position::new(number("end_line")?, number("end_column")?),
    };
    let (message, code) = split_code(parts.name("text").map_or("", |text| text.as_str()));
    Some(Diagnostic {
        code: code.map(str::to_owned),
        severity: severity(&parts["severity"]),
        printed: Some(parts[0][parts["path"].len()..].to_owned()),
        ..Diagnostic::new(&parts["path"], Range::new(start, end.max(start)), message)
    })
}

#[derive(Deserialize)]
struct JsonMessage {
    file: String,
    line: i64,
    column: i64,
    end_line: Option<i64>,
    end_column: Option<i64>,
    message: String,
    /// The notes that belong to it, one a line.
    hint: Option<String>,
    code: Option<String>,
    severity: String,
}

fn from_json(line: &str) -> serde_json::Result<Vec<Diagnostic>> {
    // Lines count from 1 and columns from 0. Either is -1 if it is not known.
    let position = |line: i64, column: i64| {
        let number = |value: i64| usize::try_from(value).unwrap_or(0);
        Position::new(number(line).max(1), number(column).saturating_add(1))
    };
    let json: JsonMessage = serde_json::from_str(line)?;
    let start = position(json.line, json.column);
    let end = json.end_line.zip(json.end_column).map(|(line, column)| position(line, column));
    let at_place = |text: &str| Diagnostic::new(&json.file, Range::new(start, end.unwrap_or(start).max(start)), text);
    let first = Diagnostic { code: json.code.clone(), severity: severity(&json.severity), ..at_place(&json.message) };
    let notes = json.hint.iter().flat_map(|hint| hint.lines()).map(|note| at_place(note).with_severity(Severity::Info));
    Ok([first].into_iter().chain(notes).collect())
}

#[cfg(test)]
mod tests {
    use super::{EndColumn, findings, messages};
    use crate::backend::Diagnostic;
    use crate::text::{Position, Range};

    #[test]
    fn remarks_are_passed_over_and_a_message_may_have_several_lines() {
        let stdout = "Warning: --strict-concatenate is deprecated\nplug-in: note: loaded\n\
            a.py:2:1:2:5: error: f is deprecated: use\ng  [deprecated]\nchatter\n\
            a.py:2:1:2:5: note: See above\na.py: error: no line\n";
        let range = Range::new(Position::new(2, 1), Position::new(2, 6));
        let deprecated = Diagnostic::new("a.py", range, "f is deprecated: use\ng").with_code("deprecated");
        assert_eq!(
            findings(messages(stdout, EndColumn::Inclusive).unwrap()),
            [deprecated.with_note("See above"), Diagnostic::new("a.py", Range::at(1, 1), "no line")]
        );
    }

    #[test]
    fn a_line_that_is_nearly_a_message_is_refused() {
        for line in ["a.py:3: fatal: new severity", "a.py(3): wrong  [assignment]", "{\"file\": \"a.py\"}"] {
            assert!(messages(line, EndColumn::Inclusive).is_err(), "{line}");
        }
    }
}
