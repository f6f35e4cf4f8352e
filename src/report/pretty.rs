//! `--format pretty`: failures as a compiler shows errors, then a summary.

use std::ops::Range;

use anstyle::Style;
use similar::TextDiff;
use unicode_width::UnicodeWidthStr;

use super::grid::Grid;
use super::terminal::{BLUE, BOLD, DIM, GREEN, RED, YELLOW, paint, paint_diff};
use super::word_diff::differences;
use super::{Outcome, Report, Tally, TestResult};
use crate::matching::{Failure, FailureKind};
use crate::text::{counted, printable};

/// With more documents than this, the grid has only its totals.
const MAX_GRID_ROWS: usize = 40;

pub(super) fn render(report: &Report) -> String {
    let mut out = paint_diff(&report.blessed, "");
    if !out.is_empty() {
        out.push('\n');
    }
    for test in report.failing() {
        let word = if test.outcome == Outcome::Error { "ERROR" } else { "FAIL" };
        out += &format!("{} {}\n{}\n", paint(RED.bold(), word), paint(BOLD, &report.name_of(test)), failures(test));
    }
    let grid = Grid::of(report);
    if grid.columns.len() > 1 && !grid.rows.is_empty() {
        out += &table(&grid);
        out += &disagreements(&grid);
    }
    for remark in report.remarks() {
        out += &(paint(YELLOW, &remark) + "\n");
    }
    out + &summary(report)
}

/// The failures of one test, with no styles.
pub(crate) fn failure_text(test: &TestResult) -> String {
    anstream::adapter::strip_str(&failures(test)).to_string()
}

/// The last lines of a run: what was left out, and the counts.
fn summary(report: &Report) -> String {
    let mut out = String::new();
    for line in report.omissions() {
        out += &(paint(DIM, &line) + "\n");
    }
    let (style, word) = if report.exit_status() == 0 { (GREEN, "ok") } else { (RED, "FAILED") };
    let shard = report.shard.map_or_else(String::new, |info| format!(" (shard {})", info.shard));
    let rejected = match report.errors.chunk_by(|a, b| a.path == b.path).count() {
        0 => String::new(),
        count => format!("; {} rejected", counted(count, "file")),
    };
    out + &format!("{}: {}{rejected}{shard}\n", paint(style.bold(), word), Tally::of(&report.tests))
}

fn failures(test: &TestResult) -> String {
    let mut out: String = test.new_failures().map(|found| failure(&test.path, found)).collect();
    let known = test.failures.iter().filter(|failure| failure.known).count();
    if known > 0 {
        out += &format!("  {}\n", paint(DIM, &format!("and {} in the baseline", counted(known, "known failure"))));
    }
    if let Some(command) = &test.rerun {
        out += &format!("  {} {}\n", paint(DIM, "rerun:"), printable(command));
    }
    out
}

fn failure(path: &str, failure: &Failure) -> String {
    let first_column = failure.source.chars().take_while(|c| c.is_whitespace()).count() + 1;
    let place = format!("{path}:{}:{}", failure.line, failure.column.unwrap_or(first_column));
    let mut out = format!("  {}: {}\n", paint(BOLD, &place), printable(failure.headline()));
    let number = failure.line.to_string();
    let margin = " ".repeat(number.len() + 4);
    if !failure.source.is_empty() {
        out += &format!("    {} {}\n", paint(BLUE, &format!("{number} |")), printable(&failure.source));
    }
    if let Some(column) = failure.column.filter(|column| (1..=failure.source.chars().count() + 1).contains(column)) {
        let before: String = failure.source.chars().take(column - 1).collect();
        out += &format!("{margin} {} {}{}\n", paint(BLUE, "|"), blank(&before), paint(RED.bold(), "^"));
    }
    match failure.sides() {
        Some((expected, actual)) if failure.kind == FailureKind::Snapshot => {
            let diff = TextDiff::from_lines(expected, actual).unified_diff().header("expected", "actual").to_string();
            out += &paint_diff(&diff, "    ");
        }
        Some((expected, actual)) => {
            let (removed, added) = differences(expected, actual);
            out += &side("expected:", expected, &removed, GREEN);
            out += &side("  actual:", actual, &added, RED);
        }
        None => {}
    }
    for note in &failure.notes {
        out += &format!("    {} {}\n", paint(DIM, "note:"), printable(note).replace('\n', "\n          "));
    }
    out
}

/// One side of a comparison, with carets under what differs, so that it shows without colour too.
fn side(label: &str, text: &str, marked: &[Range<usize>], style: Style) -> String {
    let text = text.replace('\n', " ");
    let (mut line, mut carets, mut done) = (String::new(), String::new(), 0);
    for range in marked {
        let (same, different) = (&text[done..range.start], &text[range.clone()]);
        line += &format!("{}{}", printable(same), paint(style.bold(), different));
        carets += &(blank(same) + &"^".repeat(blank(different).len().max(1)));
        done = range.end;
    }
    let mut out = format!("    {label} {line}{}\n", printable(&text[done..]));
    if !marked.is_empty() && marked[0] != (0..text.len()) {
        out += &format!("    {} {}\n", blank(label), paint(style, &carets));
    }
    out
}

/// Blanks as wide as `text` is on a terminal.
fn blank(text: &str) -> String {
    printable(text).split('\t').map(|part| " ".repeat(part.width())).collect::<Vec<_>>().join("\t")
}

fn table(grid: &Grid<'_>) -> String {
    let mut rows: Vec<(&str, Vec<Tally>)> = grid.documents().map(|(path, rows)| (path, grid.tallies(rows))).collect();
    if rows.len() > MAX_GRID_ROWS {
        rows.clear();
    }
    if rows.len() != 1 {
        rows.push(("total", grid.tallies(&grid.rows)));
    }
    let corner = "passed/run";
    let name_width = rows.iter().map(|(name, _)| blank(name).len()).fold(corner.len(), usize::max);
    let titles: Vec<String> = grid.columns.iter().map(|column| column.title()).collect();
    let width = |column: usize| {
        rows.iter().map(|(_, tallies)| tallies[column].ratio().len()).fold(titles[column].len(), usize::max)
    };

    let mut out = paint(DIM, &format!("{corner:name_width$}"));
    for (column, title) in titles.iter().enumerate() {
        out += &paint(BOLD, &format!("  {title:>0$}", width(column)));
    }
    for (name, tallies) in &rows {
        out += &format!("\n{}{}", printable(name), " ".repeat(name_width - blank(name).len()));
        for (column, tally) in tallies.iter().enumerate() {
            out += &paint(
                if tally.has_failures() { RED } else { GREEN },
                &format!("  {:>1$}", tally.ratio(), width(column)),
            );
        }
    }
    out + "\n\n"
}

fn disagreements(grid: &Grid<'_>) -> String {
    let found = grid.disagreements();
    if found.is_empty() {
        return String::new();
    }
    let mut out = paint(BOLD, &format!("The checkers disagree on {}:", counted(found.len(), "section"))) + "\n";
    for (name, split) in found {
        out += &format!("  {}\n    {}\n", printable(&name), paint(DIM, &split));
    }
    out + "\n"
}
