//! A report's failures and rejections as the editor's diagnostics.

use std::collections::BTreeMap;

use gen_lsp_types::{Diagnostic, DiagnosticSeverity, Message};

use super::buffer::range_of;
use crate::document::DocumentError;
use crate::matching::Failure;
use crate::report::{Outcome, Report, TestResult};
use crate::text::{LineIndex, Position};

/// What is shown at one place. Equal findings of several checkers or versions are shown once.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Finding {
    start: usize,
    end: usize,
    message: String,
    /// An `xfail` directive or the baseline expects it.
    is_expected: bool,
}

/// The diagnostics for `text`, which is the document called `name` in `report`.
pub(super) fn of_report(report: &Report, name: &str, text: &str) -> Vec<Diagnostic> {
    let lines = LineIndex::new(text);
    let mut findings: BTreeMap<Finding, Vec<&TestResult>> = BTreeMap::new();
    for error in &report.errors {
        findings.extend(rejections(error, name, &lines).into_iter().map(|finding| (finding, Vec::new())));
    }
    for test in &report.tests {
        for failure in &test.failures {
            findings.entry(failed(failure, test, &lines)).or_default().push(test);
        }
    }
    let diagnostic = |(finding, tests): (Finding, Vec<&TestResult>)| Diagnostic {
        range: range_of(&lines, finding.start..finding.end),
        severity: Some(if finding.is_expected { DiagnosticSeverity::Hint } else { DiagnosticSeverity::Error }),
        source: Some("mdtest".to_owned()),
        message: Message::String(with_origin(finding.message, &tests, report)),
        ..Diagnostic::default()
    };
    findings.into_iter().map(diagnostic).collect()
}

/// A mistake in another file, such as `mdtest.toml`, goes on the first line, and says where it is.
fn rejections(error: &DocumentError, name: &str, lines: &LineIndex) -> Vec<Finding> {
    if error.path != name {
        return vec![on_line(lines, 1, error.to_string())];
    }
    let mut findings = vec![on_line(lines, error.line.unwrap_or(1), error.message.clone())];
    findings.extend(error.also_on.iter().map(|&line| on_line(lines, line, error.message.clone())));
    findings
}

fn failed(failure: &Failure, test: &TestResult, lines: &LineIndex) -> Finding {
    let mut message = failure.message.clone();
    failure.notes.iter().for_each(|note| message.extend(["\n", note]));
    let mut finding = on_line(lines, failure.line, message);
    finding.is_expected = failure.known || test.outcome == Outcome::ExpectedFailure;
    if let Some(column) = failure.column {
        let offset = |column| lines.offset(Position::new(failure.line, column));
        finding.start = offset(column);
        finding.end = match failure.width {
            Some(width) => offset(column.saturating_add(width.max(1))),
            None => finding.end.max(finding.start),
        };
    }
    finding
}

/// A finding that covers `line`, apart from the space around it.
fn on_line(lines: &LineIndex, line: usize, message: String) -> Finding {
    let text = lines.line(line).trim_end();
    let end = lines.line_start(line) + text.len();
    Finding { start: end - text.trim_start().len(), end, message, is_expected: false }
}

/// `message` after the checkers and versions that it holds for, unless the run has only the embedded checker.
fn with_origin(message: String, tests: &[&TestResult], report: &Report) -> String {
    let mut origins: Vec<String> = Vec::new();
    for test in tests {
        let origin = match report.python_versions.len() {
            0 | 1 => test.checker.clone(),
            _ => format!("{} {}", test.checker, test.python_version),
        };
        if !origins.contains(&origin) {
            origins.push(origin);
        }
    }
    let is_plain = report.python_versions.len() <= 1 && report.checkers.iter().all(|checker| checker.name == "builtin");
    if is_plain || origins.is_empty() { message } else { format!("[{}] {message}", origins.join(", ")) }
}
