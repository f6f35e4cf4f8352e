//! `--format pretty`: failures as a compiler shows errors, then a summary.

use std::collections::BTreeMap;
use std::ops::Range;

use anstyle::Style;
use similar::{Algorithm, DiffTag, TextDiff};

use super::grid::Grid;
use super::terminal::{BLUE, BOLD, DIM, GREEN, RED, YELLOW, paint, paint_diff};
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
    for line in omissions(report) {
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

/// What the run did not check, and why.
pub(super) fn omissions(report: &Report) -> Vec<String> {
    let mut reasons: BTreeMap<&str, usize> = BTreeMap::new();
    for test in report.tests.iter().filter(|test| test.outcome == Outcome::Skipped) {
        *reasons.entry(test.reason.as_deref().unwrap_or_default()).or_default() += 1;
    }
    let mut lines: Vec<String> = reasons.iter().map(|(reason, count)| format!("{count} skipped: {reason}")).collect();
    let snapshots: usize = report.tests.iter().map(|test| test.not_compared.snapshots).sum();
    if snapshots > 0 {
        lines.push(format!("not compared: the text of {}", counted(snapshots, "snapshot")));
    }
    let details: usize = report.tests.iter().map(|test| test.not_compared.details).sum();
    if details > 0 {
        lines.push(format!("not compared: the column or message text of {}", counted(details, "assertion")));
    }
    lines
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

/// The byte ranges of each text that the other lacks, by words.
pub(super) fn differences(expected: &str, actual: &str) -> (Vec<Range<usize>>, Vec<Range<usize>>) {
    /// Longer texts are not worth the quadratic time of a diff.
    const MAX_WORDS: usize = 2000;
    let ((old, old_starts), (new, new_starts)) = (words(expected), words(actual));
    let (mut removed, mut added) = (Vec::new(), Vec::new());
    if old.len().max(new.len()) <= MAX_WORDS {
        for operation in similar::capture_diff_slices(Algorithm::Myers, &old, &new) {
            let (tag, old, new) = operation.as_tag_tuple();
            if tag != DiffTag::Equal {
                removed.extend((!old.is_empty()).then(|| old_starts[old.start]..old_starts[old.end]));
                added.extend((!new.is_empty()).then(|| new_starts[new.start]..new_starts[new.end]));
            }
        }
    }
    (removed, added)
}

/// Names and single other characters, and the offset of each and of the end.
fn words(text: &str) -> (Vec<&str>, Vec<usize>) {
    let is_name = |c: char| c.is_alphanumeric() || c == '_';
    let starts = text.char_indices().filter(|&(at, c)| !(is_name(c) && text[..at].ends_with(is_name)));
    let starts: Vec<usize> = starts.map(|(at, _)| at).chain([text.len()]).collect();
    (starts.windows(2).map(|pair| &text[pair[0]..pair[1]]).collect(), starts)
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
    let width = |c: char| match c {
        '\t' => "\t",
        '\u{300}'..='\u{36f}' | '\u{200b}'..='\u{200f}' | '\u{fe00}'..='\u{fe0f}' => "",
        '\u{1100}'..='\u{115f}'
        | '\u{2e80}'..='\u{a4cf}'
        | '\u{ac00}'..='\u{d7a3}'
        | '\u{ff00}'..='\u{ff60}'
        | '\u{1f300}'..='\u{1faff}' => "  ",
        _ => " ",
    };
    printable(text).chars().map(width).collect()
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
