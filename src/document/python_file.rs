//! A `.py` or `.pyi` file that is a test by itself.

use super::{CodeBlock, Document, DocumentError, Ledger, Section};
use crate::assertion::{parse_assertions, parse_marks};

/// The file is judged by its `# E` marks, unless it has the assertions of documents instead.
pub(super) fn build(path: &str, text: String) -> Result<Document, Vec<DocumentError>> {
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
    let marks = assertions.is_empty().then_some(marks);
    let file = format!("/src/{}", path.rsplit('/').next().unwrap_or(path));
    let block = CodeBlock { assertions, ..CodeBlock::new(file, text.clone(), 1) };
    let section = Section { marks, ..Section::new(Vec::new(), 1, vec![block]) };
    let ledger = Ledger::scan(&text);
    Document::new(path, text, vec![section], ledger)
}
