//! The Python in a Jupyter notebook.

use std::ops::Range;

use serde::Deserialize;

use crate::text::{LineIndex, normalize_line_ends};

/// Cell magics whose body is still Python.
#[cfg(feature = "builtin")]
const PYTHON_MAGICS: &[&str] = &["capture", "debug", "prun", "time", "timeit"];

/// A notebook's cells. Checkers count lines through the code cells, as if each were followed by a line break.
#[derive(Debug, Deserialize)]
pub(crate) struct Notebook {
    cells: Vec<Cell>,
}

#[derive(Debug, Deserialize)]
struct Cell {
    cell_type: String,
    source: Text,
}

/// A cell's text, with each line ending in `\n`.
#[derive(Debug, Deserialize)]
#[serde(from = "StoredText")]
struct Text(String);

#[derive(Deserialize)]
#[serde(untagged)]
enum StoredText {
    Whole(String),
    Pieces(Vec<String>),
}

impl From<StoredText> for Text {
    fn from(stored: StoredText) -> Self {
        let text = match stored {
            StoredText::Whole(text) => text,
            StoredText::Pieces(pieces) => pieces.concat(),
        };
        Self(normalize_line_ends(&text).into_owned())
    }
}

/// The code cells of a notebook as one text.
#[derive(Debug, Default)]
pub(crate) struct JoinedCells {
    /// The cells, each followed by a line break.
    pub(crate) source: String,
    /// Where each cell is in `source`, without that line break.
    pub(crate) cells: Vec<Range<usize>>,
}

impl JoinedCells {
    fn push(&mut self, text: &str) {
        self.cells.push(self.source.len()..self.source.len() + text.len());
        self.source.extend([text, "\n"]);
    }
}

impl Cell {
    fn code(&self) -> Option<&str> {
        (self.cell_type == "code").then_some(&self.source.0)
    }
}

impl Notebook {
    #[cfg(any(feature = "builtin", test))]
    pub(crate) fn has_extension(path: &str) -> bool {
        path.ends_with(".ipynb")
    }

    /// The error is a line of `json` and a cause.
    pub(crate) fn parse(json: &str) -> Result<Self, (usize, String)> {
        serde_json::from_str(json).map_err(|error| (error.line().max(1), format!("this is not a notebook: {error}")))
    }

    /// Every code cell as it is written.
    pub(crate) fn code(&self) -> JoinedCells {
        let mut joined = JoinedCells::default();
        for text in self.cells.iter().filter_map(Cell::code) {
            joined.push(text);
        }
        joined
    }

    /// Like [`Self::code`], but a cell in another language, such as `%%bash`, is blank lines.
    #[cfg(feature = "builtin")]
    pub(crate) fn python(&self) -> JoinedCells {
        let mut joined = JoinedCells::default();
        for text in self.cells.iter().filter_map(Cell::code) {
            let magic = text.trim_start().strip_prefix("%%").and_then(|rest| rest.split_whitespace().next());
            if magic.is_none_or(|magic| PYTHON_MAGICS.contains(&magic)) {
                joined.push(text);
            } else {
                joined.push(&text.matches('\n').collect::<String>());
            }
        }
        joined
    }

    /// How many lines of code come before the cell `number`. Cells of every kind count, from 1.
    pub(crate) fn lines_before_cell(&self, number: usize) -> Option<usize> {
        let earlier = self.cells.get(..number.checked_sub(1)?)?;
        Some(earlier.iter().filter_map(Cell::code).map(|text| text.split('\n').count()).sum())
    }

    /// For each line of the code, the line of `json`, from which the notebook was parsed, that holds it.
    pub(crate) fn json_lines(&self, json: &str) -> Vec<usize> {
        let index = LineIndex::new(json);
        let mut json_lines = Vec::new();
        let mut cell_starts = json.match_indices("\"source\"").map(|(at, key)| at + key.len()).peekable();
        for cell in &self.cells {
            let mut at = cell_starts.next().unwrap_or(0);
            let end = cell_starts.peek().copied().unwrap_or(json.len());
            let Some(text) = cell.code() else { continue };
            for line in text.split('\n') {
                // A line that is split or escaped unusually counts as standing with the one before.
                let quoted = serde_json::Value::from(line).to_string();
                let escaped = &quoted[1..quoted.len() - 1];
                at += json[at..end].find(escaped).map_or(0, |found| found + escaped.len());
                json_lines.push(index.line_of(at));
                if json[at..end].starts_with("\\n") {
                    at += "\\n".len();
                }
            }
        }
        json_lines
    }
}

#[cfg(test)]
mod tests {
    use super::Notebook;

    #[test]
    fn every_view_of_a_notebook_counts_the_same_lines() {
        let json = r#"{"cells": [{"cell_type": "markdown", "source": "prose\n"},
            {"cell_type": "code", "source": "%%bash\rls\r\npwd"},
            {"cell_type": "code", "source": ["a = 1\n",
                "b = 2"]}]}"#;
        let notebook = Notebook::parse(json).unwrap();
        assert_eq!(notebook.code().source, "%%bash\nls\npwd\na = 1\nb = 2\n");
        #[cfg(feature = "builtin")]
        assert_eq!(notebook.python().source, "\n\n\na = 1\nb = 2\n");
        assert_eq!(notebook.lines_before_cell(3), Some(3));
        assert_eq!(notebook.json_lines(json), [2, 2, 2, 3, 4]);
    }
}
