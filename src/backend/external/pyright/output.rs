//! Reads what pyright and basedpyright print.

use serde::Deserialize;

use crate::backend::external::process::json_among_remarks;
use crate::backend::{Diagnostic, Severity};
use crate::text::{Position, Range};

/// Converts a column in UTF-16 units. Both count from 1.
pub(crate) fn column_in_characters(line: &str, column: usize) -> usize {
    let mut units = 1;
    let before = line.chars().take_while(|character| {
        units += character.len_utf16();
        units <= column
    });
    before.count() + 1
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Report {
    general_diagnostics: Vec<Finding>,
    summary: Summary,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Summary {
    files_analyzed: usize,
}

#[derive(Deserialize)]
struct Finding {
    file: String,
    severity: String,
    message: String,
    rule: Option<String>,
    /// Left out if it is empty and at the start of the file.
    #[serde(default)]
    range: Span,
}

#[derive(Default, Deserialize)]
struct Span {
    start: Place,
    end: Place,
}

#[derive(Default, Deserialize)]
struct Place {
    line: usize,
    character: usize,
}

/// Reads `--outputjson` of a run over `files` files. Columns stay in UTF-16 units.
pub(crate) fn parse(stdout: &str, files: usize) -> Result<Vec<Diagnostic>, String> {
    let report: Report = json_among_remarks(stdout)?;
    let analyzed = report.summary.files_analyzed;
    if analyzed < files {
        return Err(format!("it covers {analyzed} of {files} files"));
    }
    let mut findings = report.general_diagnostics.iter();
    if let Some(crash) = findings.find(|f| f.message.starts_with("An internal error occurred")) {
        return Err(crash.message.lines().next().unwrap_or_default().to_owned());
    }
    Ok(report.general_diagnostics.into_iter().map(convert).collect())
}

fn convert(finding: Finding) -> Diagnostic {
    let position = |place: Place| Position::new(place.line.saturating_add(1), place.character.saturating_add(1));
    let range = Range::new(position(finding.range.start), position(finding.range.end));
    let severity = match finding.severity.as_str() {
        "information" => Severity::Info,
        "warning" => Severity::Warning,
        _ => Severity::Error,
    };
    if severity == Severity::Info
        && let Some(spelling) = revealed(&finding.message)
    {
        return Diagnostic::reveal(finding.file, range, spelling);
    }
    // The details are where a mismatch is spelt out, so assertions must be able to match them.
    let lines: Vec<&str> = finding.message.lines().map(str::trim).collect();
    let mut diagnostic = Diagnostic::new(finding.file, range, lines.join("; ")).with_severity(severity);
    diagnostic.code = finding.rule;
    diagnostic
}

/// The type in `Type of "EXPRESSION" is "TYPE"`. Neither part has its quotes escaped.
fn revealed(message: &str) -> Option<&str> {
    const MIDDLE: &str = "\" is \"";
    let both = message.strip_prefix("Type of \"")?.strip_suffix('"')?;
    let places: Vec<usize> = both.match_indices(MIDDLE).map(|(place, _)| place).collect();
    // Either part may hold the middle too, as in `"a" is "b"`. The right one leaves a whole
    // expression before it, and a type after it.
    let fits = |&&place: &&usize| {
        let is_valid = |text| ruff_python_parser::parse_expression(text).is_ok();
        is_valid(&both[..place]) && crate::portable::is_type(&both[place + MIDDLE.len()..])
    };
    let place = match &places[..] {
        [only] => only,
        _ => places.iter().find(fits).or(places.last())?,
    };
    Some(&both[place + MIDDLE.len()..])
}
