//! Test files to sections, files, settings and a source map, and the ledger that accounts for their claims.
//!
//! Every line number here is a line of the document, from 1, so later stages need no other.

pub(crate) mod api;
mod builder;
mod directive;
mod fence;
pub(crate) mod foreign;
mod ledger;
mod markdown;
mod notebook;
mod python_file;
mod settings_block;
mod sybil;
#[cfg(test)]
mod tests;
mod transcript;
mod virtual_path;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub(crate) use builder::Promotion;
pub(crate) use directive::Directives;
pub(crate) use fence::Audience;
pub(crate) use ledger::{Account, Bystander, Ledger, fold_errors};
pub(crate) use notebook::Notebook;
pub(crate) use virtual_path::{expand_site_packages, resolve_virtual_path};

use self::foreign::MypyTest;
use crate::assertion::{Assertion, Mark};
use crate::settings::SettingsTable;
use crate::text::{ReadError, display_path, normalize_line_ends};

/// What stands between a document's path and each heading in the name of a test.
pub(crate) const NAME_SEPARATOR: &str = " - ";

/// A parsed spec document.
#[derive(Debug)]
pub struct Document {
    path: String,
    /// The whole text, with lines ending in `\n`.
    pub(crate) text: String,
    pub(crate) sections: Vec<Section>,
    /// Each checker that the document names, with the line, to be checked against those that exist.
    pub(crate) named_checkers: Vec<(usize, String)>,
    /// Likewise each rule that its settings name.
    pub(crate) named_rules: Vec<(usize, String)>,
    /// What is allowed but suspect, for `mdtest lint`.
    pub(crate) warnings: Vec<DocumentError>,
    /// The sections in which the documentation forms are code. Reading an edited text with it keeps them so.
    pub(crate) promotion: Promotion,
}

impl Document {
    /// What every reader ends with. `ledger` is the scan of `text`, with what the reader knows of the lines outside
    /// its blocks. The claims in the blocks are accounted for here, and any claim that is left rejects the document.
    pub(crate) fn new(
        path: &str,
        text: String,
        mut sections: Vec<Section>,
        mut ledger: Ledger,
    ) -> Result<Self, Vec<DocumentError>> {
        let mut named_checkers = Vec::new();
        for section in &sections {
            ledger.read_section(section);
            for assertion in section.blocks.iter().flat_map(|block| &block.assertions) {
                named_checkers.extend(assertion.named_checkers().map(|name| (assertion.line, name.clone())));
            }
        }
        ledger.close(path, &text)?;
        sections.shrink_to_fit();
        Ok(Self {
            path: path.to_owned(),
            text,
            sections,
            named_checkers,
            named_rules: Vec::new(),
            warnings: Vec::new(),
            promotion: Promotion::default(),
        })
    }

    /// Parses Markdown. `path` is only used in names and messages.
    ///
    /// # Errors
    ///
    /// Everything that is malformed, in the order of the lines.
    pub fn parse(path: &str, markdown: &str) -> Result<Self, Vec<DocumentError>> {
        Self::parse_markdown(path, markdown, &Promotion::default())
    }

    /// Parses Markdown, with the documentation forms as code in the sections of `promotion` too.
    pub(crate) fn parse_markdown(
        path: &str,
        markdown: &str,
        promotion: &Promotion,
    ) -> Result<Self, Vec<DocumentError>> {
        builder::build(path, normalize_line_ends(markdown).into_owned(), promotion).map_err(fold_errors)
    }

    /// The path that the document was parsed under.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The sections that have files, and so are tests, in order.
    pub fn sections(&self) -> &[Section] {
        &self.sections
    }

    /// The name of one of the document's sections as a test.
    pub fn test_name(&self, section: &Section) -> String {
        test_name(&self.path, &section.headings)
    }
}

/// The name of the test with these headings in the document at `path`.
pub(crate) fn test_name(path: &str, headings: &[String]) -> String {
    headings.iter().fold(path.to_owned(), |name, heading| name + NAME_SEPARATOR + heading)
}

/// Whose rules say what a section expects.
#[derive(Debug)]
pub(crate) enum Convention {
    /// Ours: its assertions, or its `# E` marks.
    Own,
    /// No diagnostic is expected, and each of the checker's own ignore comments must be needed.
    IgnoreComments,
    /// Those of a tool that compares what mypy prints.
    MypyOutput(Box<MypyTest>),
}

/// A heading with code under it: one test.
#[derive(Debug)]
pub struct Section {
    headings: Vec<String>,
    line: usize,
    blocks: Vec<CodeBlock>,
    /// Its own TOML block, or else the nearest above it.
    pub(crate) settings: Option<Arc<SettingsTable>>,
    pub(crate) directives: Directives,
    /// The `# E` comments, if the section is a Python file that is judged by them.
    pub(crate) marks: Option<Vec<Mark>>,
    pub(crate) convention: Convention,
    /// The claims in the blocks that a `skip: next` or `skip: start` leaves out, each with its line.
    pub(crate) skipped_claims: Vec<(usize, String)>,
}

impl Section {
    /// A section with no settings, directives or marks.
    pub(crate) fn new(headings: Vec<String>, line: usize, blocks: Vec<CodeBlock>) -> Self {
        let directives = Directives::default();
        Self {
            headings,
            line,
            blocks,
            settings: None,
            directives,
            marks: None,
            convention: Convention::Own,
            skipped_claims: Vec::new(),
        }
    }

    /// The headings from the top down. The last has a suffix such as ` (2)` if the name repeats.
    pub fn headings(&self) -> &[String] {
        &self.headings
    }

    /// The line of the heading.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The fences that are files, or parts of files, in order. Shared blocks from above come first.
    pub fn blocks(&self) -> &[CodeBlock] {
        &self.blocks
    }

    /// What it expects mypy to print, if it is such a test.
    pub(crate) fn mypy_test(&self) -> Option<&MypyTest> {
        match &self.convention {
            Convention::MypyOutput(test) => Some(test),
            Convention::Own | Convention::IgnoreComments => None,
        }
    }

    /// The headings as one line.
    pub(crate) fn title(&self) -> String {
        self.headings.join(NAME_SEPARATOR)
    }

    /// The blocks that `checker` gets.
    pub(crate) fn blocks_for<'a>(&'a self, checker: &'a str) -> impl Iterator<Item = &'a CodeBlock> {
        self.blocks.iter().filter(move |block| block.audience.includes(checker))
    }
}

/// A fence that is a file. Blocks with one path are joined, in order.
#[derive(Clone, Debug)]
pub struct CodeBlock {
    path: String,
    text: String,
    line: usize,
    /// Whether the checker's diagnostics for it are wanted.
    pub(crate) checked: bool,
    pub(crate) audience: Audience,
    pub(crate) assertions: Vec<Assertion>,
    pub(crate) snapshot: Option<SnapshotFence>,
    pub(crate) notebook: Option<Notebook>,
    /// The line of the document for each line of the text, if they do not simply follow one another.
    pub(crate) line_map: Option<Vec<usize>>,
}

impl CodeBlock {
    /// A checked block for every checker, whose `text` starts on `line` of the document. It has no assertions yet.
    pub(crate) fn new(path: String, text: String, line: usize) -> Self {
        let audience = Audience::default();
        Self {
            path,
            text,
            line,
            checked: true,
            audience,
            assertions: Vec::new(),
            snapshot: None,
            notebook: None,
            line_map: None,
        }
    }

    /// The absolute virtual path of its file. `<path-to-site-packages>` is not expanded.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// Its content, without the indentation of any list or quote around it.
    ///
    /// Of a `>>>` session it is the code, with no prompts and with empty lines for the output.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The line of the document that holds the first line of its content.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The line of the closing fence.
    pub(crate) fn closing_line(&self) -> usize {
        self.line + self.text.lines().count()
    }

    /// The Python that it holds.
    pub(crate) fn python(&self) -> &str {
        self.notebook.as_ref().map_or(&self.text, |notebook| &notebook.python)
    }

    /// The line of the document that holds `line` of its Python.
    pub(crate) fn document_line(&self, line: usize) -> usize {
        if let Some(mapped) = self.line_map.as_ref().and_then(|lines| lines.get(line - 1).or(lines.last())) {
            return *mapped;
        }
        let offset = self.notebook.as_ref().map_or(line, |notebook| notebook.json_line(line));
        self.line + offset - 1
    }
}

/// A `snapshot` fence.
#[derive(Clone, Debug)]
pub(crate) struct SnapshotFence {
    pub(crate) text: String,
    pub(crate) opening_line: usize,
    pub(crate) closing_line: usize,
}

/// Something wrong with a file that `mdtest` reads.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DocumentError {
    /// The file.
    pub path: String,
    /// The line, unless the fault is the whole file's.
    pub line: Option<usize>,
    /// The cause.
    pub message: String,
    /// The further lines with this cause, if several errors were folded into this one. An editor marks them too.
    #[serde(skip)]
    pub(crate) also_on: Vec<usize>,
}

impl DocumentError {
    pub(crate) fn at(path: &str, line: usize, message: impl Into<String>) -> Self {
        Self { line: Some(line), ..Self::of_file(path, message) }
    }

    pub(crate) fn of_file(path: &str, message: impl Into<String>) -> Self {
        Self { path: path.to_owned(), line: None, message: message.into(), also_on: Vec::new() }
    }

    /// A path that cannot be followed or listed.
    pub(crate) fn unreachable(path: &Path, cause: impl fmt::Display) -> Self {
        Self::of_file(&display_path(path), format!("cannot read this path: {cause}"))
    }

    pub(crate) fn unreadable(path: &str, error: ReadError) -> Self {
        Self { line: error.line, ..Self::of_file(path, error.message) }
    }
}

impl fmt::Display for DocumentError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "{}:{line}: {}", self.path, self.message),
            None => write!(f, "{}: {}", self.path, self.message),
        }
    }
}

impl std::error::Error for DocumentError {}
