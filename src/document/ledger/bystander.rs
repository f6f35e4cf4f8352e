//! The files that a run walks past. Nothing checks them, so each claim in one must be quoted.

use std::path::Path;

use super::{Account, Ledger, prose};
use crate::document::{CodeBlock, DocumentError, Notebook};
use crate::text::LineIndex;

/// How the claims of a file that is no test are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bystander {
    Python,
    Notebook,
    /// Text of any other kind, where inline code and strings quote.
    Text,
}

impl Bystander {
    /// How to read the file at `path`, or `None` if all that it can hold is quoted.
    pub(crate) fn of(path: &Path) -> Option<Self> {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        match name.trim_end_matches(".new").rsplit_once('.').map_or("", |(_, extension)| extension) {
            "py" | "pyi" => Some(Self::Python),
            "ipynb" => Some(Self::Notebook),
            // Copies of other files' lines.
            "snap" | "diff" | "patch" | "log" => None,
            // In these languages, Python can stand only in a string or a comment.
            "rs" | "c" | "h" | "cc" | "cpp" | "go" | "java" | "js" | "ts" | "json" => None,
            _ => Some(Self::Text),
        }
    }

    /// The rejections of the file called `name`, whose lines end in `\n`.
    pub(crate) fn audit(self, name: &str, text: &str) -> Vec<DocumentError> {
        let mut ledger = Ledger::scan(text);
        if ledger.entries.is_empty() {
            return Vec::new();
        }
        let mut block = CodeBlock::new(String::new(), text.to_owned(), 1);
        match self {
            Self::Python => {
                let is_helper = name.rsplit('/').next().is_some_and(|file| file.starts_with('_'));
                let cause = if is_helper {
                    "a file whose name starts with `_` is a helper, and no test; rename the file"
                } else {
                    "this file is no test, since it has no well-formed assertion or `# E` mark; \
                     name the file to run it, or reword the comment if it is prose"
                };
                ledger.read_unchecked_python(&block, cause);
            }
            Self::Notebook => {
                let cause = "a notebook is checked only in an `ipynb` fence of a document";
                ledger.account(1..=usize::MAX, Account::Refused(cause.to_owned()));
                ledger.quote_inline_code(text);
                block.notebook = Notebook::parse(text).ok();
                if block.notebook.is_some() {
                    ledger.read_unchecked_python(&block, cause);
                }
            }
            Self::Text => {
                let cause = "mdtest reads no tests from this file; move the test to a `.md` file, \
                             put the claim in backticks, or run a folder that does not hold the file";
                ledger.account(1..=usize::MAX, Account::RefusedOutsideStrings(cause.to_owned()));
            }
        }
        ledger.close(name, text).err().unwrap_or_default()
    }
}

impl Ledger {
    fn quote_inline_code(&mut self, text: &str) {
        let lines = LineIndex::new(text);
        for on_line in self.entries.chunk_by_mut(|a, b| a.claim.line == b.claim.line) {
            let spans = prose::inline_code(lines.line(on_line[0].claim.line));
            for entry in on_line.iter_mut().filter(|entry| prose::is_within(&spans, entry.claim.column)) {
                entry.account = Some(Account::Quoted);
            }
        }
    }
}
