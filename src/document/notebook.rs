//! The Python inside an `ipynb` fence.

use crate::project::notebook;

/// A notebook's code cells, joined. Checkers count lines through this text.
#[derive(Clone, Debug)]
pub(crate) struct Notebook {
    pub(crate) python: String,
    /// For each line of the Python, the line of the JSON that holds it.
    json_lines: Vec<usize>,
}

impl Notebook {
    /// The error is a line of `json` and a cause.
    pub(super) fn parse(json: &str) -> Result<Self, (usize, String)> {
        let parsed = notebook::Notebook::parse(json)?;
        // Cells in other languages stay, so that an assertion in one fails and is not overlooked.
        Ok(Self { python: parsed.code().source, json_lines: parsed.json_lines(json) })
    }

    pub(super) fn json_line(&self, line: usize) -> usize {
        self.json_lines.get(line - 1).copied().unwrap_or(1)
    }
}
