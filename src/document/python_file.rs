//! A `.py` or `.pyi` file that is a test by itself.

use super::{CodeBlock, Convention, Document, DocumentError, Ledger, Section, fold_errors, foreign};
use crate::assertion::{parse_assertions, parse_marks};
use crate::text::normalize_line_ends;

impl Document {
    /// Parses a Python file. `module` is its virtual path as a part of its package, which other tools' formats keep.
    pub(crate) fn parse_module(path: &str, module: &str, source: &str) -> Result<Self, Vec<DocumentError>> {
        build(path, module, normalize_line_ends(source).into_owned()).map_err(fold_errors)
    }
}

impl Section {
    /// Whether it is judged by the assertions of documents, and not by marks or in another tool's way.
    pub(crate) fn has_own_assertions(&self) -> bool {
        matches!(self.convention, Convention::Own) && self.marks.is_none()
    }
}

/// The file's content says how it is judged: by another tool's comments, by its `# E` marks, by the assertions of
/// documents, or, if it has none of those, by its ignore comments.
fn build(path: &str, module: &str, text: String) -> Result<Document, Vec<DocumentError>> {
    if foreign::has_marked_functions(&text) {
        return foreign::read_mypy_testing(path, module, text);
    }
    if foreign::has_expected_comments(&text) {
        return foreign::read_expected_comments(path, module, text);
    }
    let error = |(line, cause): (usize, String)| DocumentError::at(path, line, cause);
    let marks = parse_marks(&text).map_err(|problem| vec![error(problem)])?;
    let (assertions, mut problems) = parse_assertions(&text);
    if marks.is_empty() {
        let snapshots = assertions.iter().filter(|found| found.expectation.is_snapshot());
        let cause = "`# snapshot` needs a `snapshot` fence, which only a document can hold; write `# error: [code]`";
        problems.extend(snapshots.map(|found| (found.line, cause.to_owned())));
        problems.sort();
        if !problems.is_empty() {
            return Err(problems.into_iter().map(error).collect());
        }
    } else if let Some(first) = assertions.first() {
        let cause = "this assertion would never be checked, because the file has `# E` marks; use one kind";
        return Err(vec![error((first.line, cause.to_owned()))]);
    }
    let section = if marks.is_empty() && assertions.is_empty() {
        let block = CodeBlock::new(module.to_owned(), text.clone(), 1);
        Section { convention: Convention::IgnoreComments, ..Section::new(Vec::new(), 1, vec![block]) }
    } else {
        let marks = assertions.is_empty().then_some(marks);
        let file = format!("/src/{}", module.rsplit('/').next().unwrap_or(module));
        let block = CodeBlock { assertions, ..CodeBlock::new(file, text.clone(), 1) };
        Section { marks, ..Section::new(Vec::new(), 1, vec![block]) }
    };
    let ledger = Ledger::scan(&text);
    Document::new(path, text, vec![section], ledger)
}
