//! `--format markdown`: a job summary or a pull request comment.

use super::folding::FoldedSection;
use super::grid::Grid;
use super::{Report, Tally, failures, without_styles};
use crate::text::{counted, printable};

/// Room for each part, so that the whole stays under GitHub's 65,536 characters for a comment.
const FAILURES_BUDGET: usize = 30_000;
const TABLE_BUDGET: usize = 12_000;
const LIST_BUDGET: usize = 5_000;

pub(super) fn render(report: &Report) -> String {
    let verdict = if report.exit_status() == 0 { "ok" } else { "FAILED" };
    let mut out = format!("## mdtest: {verdict}\n\n{}\n\n", Tally::of(&report.tests));
    out += &list("Rejected files", report.errors.iter().map(ToString::to_string));
    let grid = Grid::of(report);
    if !grid.rows.is_empty() {
        out += &table(&grid);
    }
    let describe = |section: &FoldedSection| {
        let text = without_styles(&failures::render(report, section));
        format!("#### {}\n\n{}\n", escape(&report.name_of_all(&section.tests)), fenced(&text))
    };
    let failures: Vec<String> = report.folded_failures().iter().map(describe).collect();
    if !failures.is_empty() {
        out += &format!("### Failures\n\n{}", within(FAILURES_BUDGET, failures, "failing test"));
    }
    out += &list(
        "Where the checkers disagree",
        grid.disagreements().into_iter().map(|(name, split)| format!("{name}: {split}")),
    );
    out += &list("Not checked", report.omissions());
    out += &list("Notes", report.remarks());
    out.trim_end().to_owned() + "\n"
}

fn table(grid: &Grid<'_>) -> String {
    let row = |name: &str, tallies: Vec<Tally>| {
        let cell = |tally: &Tally| {
            if tally.has_failures() { format!(" **{}** |", tally.ratio()) } else { format!(" {} |", tally.ratio()) }
        };
        (
            tallies.iter().any(|tally| tally.has_failures()),
            format!("| {name} |{}\n", tallies.iter().map(cell).collect::<String>()),
        )
    };
    let titles: String = grid.columns.iter().map(|column| format!(" {} |", escape(&column.title()))).collect();
    let header = format!("| Passed / run |{titles}\n|---|{}\n", "--:|".repeat(grid.columns.len()));
    let mut rows: Vec<(bool, String)> =
        grid.documents().map(|(path, rows)| row(&escape(path), grid.tallies(rows))).collect();
    // If the table is cut short, the documents that fail are the ones to keep.
    rows.sort_by_key(|(fails, _)| !fails);
    let rows = rows.into_iter().map(|(_, row)| row).collect();
    format!(
        "{header}{}{}\n",
        row("**All documents**", grid.tallies(&grid.rows)).1,
        within(TABLE_BUDGET, rows, "document")
    )
}

/// A heading and a bullet for each item, or nothing if there are none.
pub(super) fn list(title: &str, items: impl IntoIterator<Item = String>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| format!("- {}\n", escape(&item))).collect();
    if items.is_empty() { String::new() } else { format!("### {title}\n\n{}\n", within(LIST_BUDGET, items, "item")) }
}

/// As many of `parts` as fit in `budget` bytes, and a count of the rest.
fn within(budget: usize, parts: Vec<String>, noun: &str) -> String {
    let mut out = String::new();
    let mut left_out = 0;
    for part in parts {
        if out.len() + part.len() <= budget {
            out += &part;
        } else {
            left_out += 1;
        }
    }
    if left_out > 0 {
        out += &format!("\n*{} left out for length; `--format html` shows everything.*\n\n", counted(left_out, noun));
    }
    out
}

fn fenced(text: &str) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    // The report may be saved among the documents, where the assertions that it quotes must not read as claims.
    format!("{fence}text ignore\n{text}{fence}\n")
}

/// `text` on one line, with nothing that Markdown or GitHub would take for markup or a mention.
fn escape(text: &str) -> String {
    let mut out = String::new();
    for c in printable(text).chars() {
        match c {
            '\n' => out.push(' '),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '&' => out.push_str("&amp;"),
            '@' => out.push_str("@&#8203;"),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '#' | '$' | '!' => out.extend(['\\', c]),
            _ => out.push(c),
        }
    }
    out
}
