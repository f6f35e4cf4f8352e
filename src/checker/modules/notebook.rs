//! The Python in a Jupyter notebook.

use ruff_text_size::{TextLen, TextRange};
use serde::Deserialize;

/// Cell magics whose body is still Python.
const PYTHON_MAGICS: &[&str] = &["capture", "debug", "prun", "time", "timeit"];

pub(crate) struct Notebook {
    /// The code cells, each followed by a line break.
    pub(crate) source: String,
    /// Where each cell is in `source`, without that line break.
    pub(crate) cells: Vec<TextRange>,
}

#[derive(Deserialize)]
struct Stored {
    cells: Vec<Cell>,
}

#[derive(Deserialize)]
struct Cell {
    cell_type: String,
    source: Text,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Text {
    Whole(String),
    Lines(Vec<String>),
}

impl Notebook {
    pub(crate) fn has_extension(path: &str) -> bool {
        path.ends_with(".ipynb")
    }

    pub(crate) fn from_json(json: &str) -> serde_json::Result<Self> {
        let stored: Stored = serde_json::from_str(json)?;
        let mut notebook = Self { source: String::new(), cells: Vec::new() };
        for cell in stored.cells.into_iter().filter(|cell| cell.cell_type == "code") {
            let text = match cell.source {
                Text::Whole(text) => text,
                Text::Lines(lines) => lines.concat(),
            };
            let magic = text.trim_start().strip_prefix("%%").and_then(|rest| rest.split_whitespace().next());
            // Another language's cell keeps its lines, blank, so that later ones keep their numbers.
            let is_python = magic.is_none_or(|magic| PYTHON_MAGICS.contains(&magic));
            let text = if is_python { text } else { text.matches('\n').collect() };
            notebook.cells.push(TextRange::at(notebook.source.text_len(), text.text_len()));
            notebook.source += &text;
            notebook.source.push('\n');
        }
        Ok(notebook)
    }
}
