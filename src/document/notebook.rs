//! The Python inside an `ipynb` fence.

use serde::Deserialize;

use crate::text::{LineIndex, normalize_line_ends};

/// A notebook's code cells, joined. Checkers count lines through this text.
#[derive(Debug)]
pub(crate) struct Notebook {
    pub(crate) python: String,
    /// For each line of the Python, the line of the JSON that holds it.
    json_lines: Vec<usize>,
}

#[derive(Deserialize)]
struct Json {
    cells: Vec<Cell>,
}

#[derive(Deserialize)]
struct Cell {
    cell_type: String,
    source: Source,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Source {
    Whole(String),
    Pieces(Vec<String>),
}

impl Notebook {
    /// The error is a line of `json` and a cause.
    pub(super) fn parse(json: &str) -> Result<Self, (usize, String)> {
        let parsed: Json = serde_json::from_str(json)
            .map_err(|error| (error.line().max(1), format!("this is not a notebook: {error}")))?;
        let index = LineIndex::new(json);
        let mut notebook = Self { python: String::new(), json_lines: Vec::new() };
        let mut cell_starts = json.match_indices("\"source\"").map(|(at, key)| at + key.len()).peekable();
        for cell in parsed.cells {
            let mut at = cell_starts.next().unwrap_or(0);
            let end = cell_starts.peek().copied().unwrap_or(json.len());
            if cell.cell_type != "code" {
                continue;
            }
            let source = match cell.source {
                Source::Whole(text) => text,
                Source::Pieces(pieces) => pieces.concat(),
            };
            for line in normalize_line_ends(&source).split('\n') {
                // A line that is split or escaped unusually counts as standing with the one before.
                let escaped = serde_json::Value::from(line).to_string();
                let escaped = &escaped[1..escaped.len() - 1];
                at += json[at..end].find(escaped).map_or(0, |found| found + escaped.len());
                notebook.json_lines.push(index.line_of(at));
                at += if json[at..end].starts_with("\\n") { 2 } else { 0 };
                notebook.python.extend([line, "\n"]);
            }
        }
        Ok(notebook)
    }

    pub(super) fn json_line(&self, line: usize) -> usize {
        self.json_lines.get(line - 1).copied().unwrap_or(1)
    }
}
