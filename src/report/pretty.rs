//! `--format pretty`: failures as a compiler shows errors, then a summary.

use super::failures::{self, blank};
use super::grid::Grid;
use super::terminal::{BOLD, DIM, GREEN, RED, YELLOW, paint, paint_diff};
use super::{Outcome, Report, Tally};
use crate::text::{counted, printable};

/// With more documents than this, the grid has only its totals.
const MAX_GRID_ROWS: usize = 40;

/// How much the report says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verbosity {
    /// One line for each failure, then the remarks and the summary.
    Quiet,
    Normal,
    /// Also each checker's version, and each test with its outcome.
    Verbose,
}

pub(super) fn render(report: &Report, verbosity: Verbosity) -> String {
    let sections = report.folded_failures();
    if verbosity == Verbosity::Quiet {
        let failures: String = sections.iter().map(|section| failures::render_briefly(report, section)).collect();
        return failures + &remarks(report) + &summary(report);
    }
    let mut out = paint_diff(&report.blessed, "");
    if !out.is_empty() {
        out.push('\n');
    }
    if verbosity == Verbosity::Verbose {
        out += &every_test(report);
    }
    for section in &sections {
        let word = if section.tests[0].outcome == Outcome::Error { "ERROR" } else { "FAIL" };
        let name = paint(BOLD, &report.name_of_all(&section.tests));
        out += &format!("{} {name}\n{}\n", paint(RED.bold(), word), failures::render(report, section));
    }
    let grid = Grid::of(report);
    if grid.columns.len() > 1 && !grid.rows.is_empty() {
        out += &table(&grid);
        out += &disagreements(&grid);
    }
    out + &remarks(report) + &summary(report)
}

fn remarks(report: &Report) -> String {
    report.remarks().iter().map(|remark| paint(YELLOW, remark) + "\n").collect()
}

fn every_test(report: &Report) -> String {
    let mut out = String::new();
    for checker in &report.checkers {
        let version = checker.version.as_deref().unwrap_or("of unknown version");
        out += &(paint(DIM, &format!("checker {} {version}", checker.name)) + "\n");
    }
    for test in &report.tests {
        let style = match test.outcome {
            Outcome::Passed => GREEN,
            Outcome::ExpectedFailure | Outcome::Skipped => YELLOW,
            Outcome::Failed | Outcome::Error | Outcome::UnexpectedPass => RED,
        };
        let reason = test.reason.as_ref().map_or_else(String::new, |reason| format!(" ({reason})"));
        let (name, outcome) = (report.name_of(test), paint(style, test.outcome.words()));
        out += &format!("{} ... {outcome}{}\n", printable(&name), printable(&reason));
    }
    out + "\n"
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
