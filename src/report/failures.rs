//! Failures as a compiler shows errors: the place, the line, and what was expected against what was found.

use std::ops::Range;

use anstyle::Style;
use similar::TextDiff;
use unicode_width::UnicodeWidthStr;

use super::folding::{Fault, FoldedSection};
use super::terminal::{BLUE, BOLD, DIM, GREEN, RED, paint, paint_diff, without_styles};
use super::word_diff::differences;
use super::{Report, TestResult};
use crate::matching::{Failure, FailureKind};
use crate::text::{counted, printable};

/// The failures of one test, with no styles.
pub(crate) fn failure_text(test: &TestResult) -> String {
    without_styles(&render(&Report::default(), &FoldedSection::of(vec![test])))
}

/// The failures of a section of `report`, and the way to run it again.
pub(super) fn render(report: &Report, section: &FoldedSection<'_>) -> String {
    let mut out: String = section.faults.iter().map(|fault| render_fault(report, section, fault)).collect();
    let known = section.tests.iter().flat_map(|test| &test.failures).filter(|failure| failure.known).count();
    if known > 0 {
        out += &format!("  {}\n", paint(DIM, &format!("and {} in the baseline", counted(known, "known failure"))));
    }
    for command in section.rerun_commands() {
        out += &format!("  {} {}\n", paint(DIM, "rerun:"), printable(command));
    }
    out
}

/// One line for each failure of a section of `report`.
pub(super) fn render_briefly(report: &Report, section: &FoldedSection<'_>) -> String {
    let mut out = String::new();
    for answer in section.faults.iter().flat_map(|fault| &fault.answers) {
        let place = paint(BOLD, &place(&section.tests[0].path, answer.failure));
        out += &format!("{place}: {}{}\n", printable(&answer.failure.message), tag(report, &answer.tests));
    }
    out
}

fn place(path: &str, failure: &Failure) -> String {
    let first_column = failure.source.chars().take_while(|c| c.is_whitespace()).count() + 1;
    format!("{path}:{}:{}", failure.line, failure.column.unwrap_or(first_column))
}

/// The places of `tests` in the matrix, to follow a line.
fn tag(report: &Report, tests: &[&TestResult]) -> String {
    let places = report.places_of(tests);
    if places.is_empty() { places } else { format!("  {}", paint(DIM, &format!("[{places}]"))) }
}

fn render_fault(report: &Report, section: &FoldedSection<'_>, fault: &Fault<'_>) -> String {
    let first = fault.first();
    let is_unanimous = fault.answers.len() == 1;
    let headline = match first.kind {
        FailureKind::Unexpected if !is_unanimous => "no assertion expects what is reported here",
        _ => first.headline(),
    };
    let tests = fault.tests();
    let whose = if is_unanimous && tests.len() < section.tests.len() { tag(report, &tests) } else { String::new() };
    let mut out = format!("  {}: {}{whose}\n", paint(BOLD, &place(&tests[0].path, first)), printable(headline));
    out += &source_line(first);

    if let Some((expected, actual)) = first.sides() {
        if first.kind == FailureKind::Snapshot {
            let diff = TextDiff::from_lines(expected, actual).unified_diff().header("expected", "actual").to_string();
            out += &paint_diff(&diff, "    ");
        } else {
            let marked = if is_unanimous { differences(expected, actual).0 } else { Vec::new() };
            out += &side("expected:", expected, &marked, GREEN, "");
        }
    }
    for answer in &fault.answers {
        let whose = if is_unanimous { String::new() } else { tag(report, &answer.tests) };
        match answer.failure.sides() {
            Some(_) if first.kind == FailureKind::Snapshot => {}
            Some((expected, actual)) => {
                out += &side("  actual:", actual, &differences(expected, actual).1, RED, &whose)
            }
            None if is_unanimous => {}
            None => out += &format!("    {}{whose}\n", printable(&answer.failure.message)),
        }
    }
    let mut shown: Vec<&str> = Vec::new();
    for answer in &fault.answers {
        for note in answer.notes.iter().filter(|note| !shown.contains(note)) {
            out += &format!("    {} {}\n", paint(DIM, "note:"), printable(note).replace('\n', "\n          "));
        }
        shown.extend(&answer.notes);
    }
    out
}

/// The line of the document, with a caret under the failure's column.
fn source_line(failure: &Failure) -> String {
    let number = failure.line.to_string();
    let mut out = String::new();
    if !failure.source.is_empty() {
        out += &format!("    {} {}\n", paint(BLUE, &format!("{number} |")), printable(&failure.source));
    }
    if let Some(column) = failure.column.filter(|column| (1..=failure.source.chars().count() + 1).contains(column)) {
        let margin = " ".repeat(number.len() + 4);
        let before: String = failure.source.chars().take(column - 1).collect();
        out += &format!("{margin} {} {}{}\n", paint(BLUE, "|"), blank(&before), paint(RED.bold(), "^"));
    }
    out
}

/// One side of a comparison, with carets under what differs, so that it shows without colour too.
fn side(label: &str, text: &str, marked: &[Range<usize>], style: Style, tag: &str) -> String {
    let text = text.replace('\n', " ");
    let (mut line, mut carets, mut done) = (String::new(), String::new(), 0);
    for range in marked {
        let (same, different) = (&text[done..range.start], &text[range.clone()]);
        line += &format!("{}{}", printable(same), paint(style.bold(), different));
        carets += &(blank(same) + &"^".repeat(blank(different).len().max(1)));
        done = range.end;
    }
    let mut out = format!("    {label} {line}{}{tag}\n", printable(&text[done..]));
    if !marked.is_empty() && marked[0] != (0..text.len()) {
        out += &format!("    {} {}\n", blank(label), paint(style, &carets));
    }
    out
}

/// Blanks as wide as `text` is on a terminal.
pub(super) fn blank(text: &str) -> String {
    printable(text).split('\t').map(|part| " ".repeat(part.width())).collect::<Vec<_>>().join("\t")
}
