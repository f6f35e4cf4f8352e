//! The results as a table of sections by checkers and versions.

use super::{Report, Tally, TestResult};
use crate::settings::PythonVersion;

pub(super) struct Grid<'a> {
    pub(super) columns: Vec<Column<'a>>,
    pub(super) rows: Vec<Row<'a>>,
}

pub(super) struct Column<'a> {
    pub(super) checker: &'a str,
    /// Set only if the run has several.
    version: Option<PythonVersion>,
}

/// One section. If it sets its own version, its result stands in every column of its checker.
pub(super) struct Row<'a> {
    pub(super) first: &'a TestResult,
    pub(super) cells: Vec<Option<&'a TestResult>>,
}

impl<'a> Grid<'a> {
    pub(super) fn of(report: &'a Report) -> Self {
        let versions: Vec<Option<PythonVersion>> = match report.python_versions.len() {
            0 | 1 => vec![None],
            _ => report.python_versions.iter().copied().map(Some).collect(),
        };
        let columns: Vec<Column> = report
            .checkers
            .iter()
            .flat_map(|checker| versions.iter().map(|&version| Column { checker: &checker.name, version }))
            .collect();
        let sections = report.tests.chunk_by(|a, b| a.path == b.path && a.section == b.section);
        let rows = sections.map(|tests| Row {
            first: &tests[0],
            cells: columns.iter().map(|column| tests.iter().find(|test| column.shows(test))).collect(),
        });
        Self { rows: rows.collect(), columns }
    }

    /// Each document's path and rows.
    pub(super) fn documents(&self) -> impl Iterator<Item = (&'a str, &[Row<'a>])> {
        self.rows.chunk_by(|a, b| a.first.path == b.first.path).map(|rows| (rows[0].first.path.as_str(), rows))
    }

    /// A tally of `rows` for each column.
    pub(super) fn tallies(&self, rows: &[Row<'_>]) -> Vec<Tally> {
        (0..self.columns.len()).map(|column| Tally::of(rows.iter().filter_map(|row| row.cells[column]))).collect()
    }

    /// The sections that hold in some columns and not in others, each with a description of the split.
    pub(super) fn disagreements(&self) -> Vec<(String, String)> {
        let split = |row: &Row| {
            let side = |held: bool| {
                let cells = self.columns.iter().zip(&row.cells);
                let cells = cells.filter(|(_, cell)| cell.and_then(|test| test.outcome.held()) == Some(held));
                cells.map(|(column, _)| column.title()).collect::<Vec<_>>().join(", ")
            };
            (row.first.name(), format!("holds for {}; fails for {}", side(true), side(false)))
        };
        self.rows.iter().filter(|row| row.disagrees()).map(split).collect()
    }
}

impl Column<'_> {
    pub(super) fn title(&self) -> String {
        self.version.map_or_else(|| self.checker.to_owned(), |version| format!("{} {version}", self.checker))
    }

    fn shows(&self, test: &TestResult) -> bool {
        test.checker == self.checker
            && (test.pinned || self.version.is_none_or(|version| version == test.python_version))
    }
}

impl Row<'_> {
    pub(super) fn disagrees(&self) -> bool {
        let has = |held: bool| self.cells.iter().flatten().any(|test| test.outcome.held() == Some(held));
        has(true) && has(false)
    }
}
