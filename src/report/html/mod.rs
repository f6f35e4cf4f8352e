//! `--format html`: one page that carries its data, its style and its script.
//!
//! The page draws itself from the data, and sets only text, so nothing in a report can become markup.

use std::collections::BTreeMap;

use serde::Serialize;

use super::grid::Grid;
use super::word_diff::differences;
use super::{Excerpt, Outcome, Report, Tally, TestResult, Unchecked};
use crate::document::NAME_SEPARATOR;
use crate::matching::Failure;

/// The parts of the page's one script. Each uses only those before it.
const SCRIPTS: [&str; 5] = [
    include_str!("common.js"),
    include_str!("syntax.js"),
    include_str!("detail.js"),
    include_str!("header.js"),
    include_str!("grid.js"),
];

#[derive(Serialize)]
struct Page<'a> {
    ok: bool,
    summary: String,
    errors: Vec<String>,
    notes: Vec<String>,
    columns: Vec<Column<'a>>,
    documents: Vec<Document<'a>>,
    /// The unchecked claims of sections that have no row in the grid.
    unchecked: Vec<&'a Unchecked>,
}

#[derive(Serialize)]
struct Column<'a> {
    title: String,
    version: Option<&'a str>,
}

#[derive(Serialize)]
struct Document<'a> {
    path: &'a str,
    sections: Vec<Section<'a>>,
}

#[derive(Serialize)]
struct Section<'a> {
    title: String,
    line: usize,
    disagrees: bool,
    code: &'a [Excerpt],
    cells: Vec<Option<Cell<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    unchecked: Option<Vec<&'a Unchecked>>,
}

#[derive(Serialize)]
struct Cell<'a> {
    outcome: Outcome,
    python: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rerun: Option<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    failures: Vec<Finding<'a>>,
}

#[derive(Serialize)]
struct Finding<'a> {
    line: usize,
    message: &'a str,
    known: bool,
    notes: &'a [String],
    /// Expected and actual, each cut into pieces that are alternately the same and different.
    sides: Option<[Vec<&'a str>; 2]>,
}

pub(super) fn render(report: &Report) -> Result<String, String> {
    // With no `<` in it, the data cannot end its script element.
    let data = serde_json::to_string(&page(report)).map_err(|error| error.to_string())?.replace('<', "\\u003c");
    let (style, body, script) = (include_str!("style.css"), include_str!("body.html"), SCRIPTS.join("\n"));
    Ok(format!(
        r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>mdtest report</title>
<style>
{style}</style>
</head>
<body>
{body}<script type="application/json" id="data">{data}</script>
<script>
{script}</script>
</body>
</html>
"#
    ))
}

fn page(report: &Report) -> Page<'_> {
    let grid = Grid::of(report);
    let version = |name: &str| report.checkers.iter().find(|checker| checker.name == name)?.version.as_deref();
    let mut unchecked: BTreeMap<(&str, &[String]), Vec<&Unchecked>> = BTreeMap::new();
    for claim in &report.unchecked {
        unchecked.entry((&claim.path, &claim.section)).or_default().push(claim);
    }
    let documents = grid.documents().map(|(path, rows)| Document {
        path,
        sections: rows
            .iter()
            .map(|row| Section {
                title: row.first.section.join(NAME_SEPARATOR),
                line: row.first.line,
                disagrees: row.disagrees(),
                code: report.code.get(&row.first.name()).map_or(&[], Vec::as_slice),
                cells: row.cells.iter().map(|test| test.map(cell)).collect(),
                unchecked: unchecked.remove(&(path, &row.first.section[..])),
            })
            .collect(),
    });
    let documents = documents.collect();
    Page {
        ok: report.exit_status() == 0,
        summary: Tally::of(&report.tests).to_string(),
        errors: report.errors.iter().map(ToString::to_string).collect(),
        notes: [report.omissions(), report.remarks()].concat(),
        columns: grid
            .columns
            .iter()
            .map(|column| Column { title: column.title(), version: version(column.checker) })
            .collect(),
        documents,
        unchecked: unchecked.into_values().flatten().collect(),
    }
}

fn cell(test: &TestResult) -> Cell<'_> {
    Cell {
        outcome: test.outcome,
        python: test.python_version.to_string(),
        reason: test.reason.as_deref(),
        rerun: test.rerun.as_deref(),
        failures: test.failures.iter().map(finding).collect(),
    }
}

fn finding(failure: &Failure) -> Finding<'_> {
    let sides = failure.sides().map(|(expected, actual)| {
        let (removed, added) = differences(expected, actual);
        [(expected, removed), (actual, added)].map(|(text, marked)| {
            let cuts = marked.iter().flat_map(|range| [range.start, range.end]);
            let cuts: Vec<usize> = [0].into_iter().chain(cuts).chain([text.len()]).collect();
            cuts.windows(2).map(|pair| &text[pair[0]..pair[1]]).collect()
        })
    });
    Finding { line: failure.line, message: failure.headline(), known: failure.known, notes: &failure.notes, sides }
}
