//! What must hold for any input. Each function panics if it does not.

use ruff_python_ast::token::TokenKind;
use ruff_text_size::Ranged;

use crate::assertion::{line_shapes, parse_assertions, parse_marks};
use crate::backend::{Diagnostic, Input, SourceFile, external};
use crate::document::{Document, Section};
use crate::matching::{self, MatchMode, Matcher};
use crate::portable;
use crate::text::{LineIndex, Range, normalize_line_ends};

const SNIPPET: &str = "/src/mdtest_snippet.py";

/// The lines of a block are those of the document, and a rejection names a line that exists.
pub(crate) fn document(markdown: &str) {
    let text = normalize_line_ends(markdown);
    let lines: Vec<&str> = text.split('\n').collect();
    match Document::parse("a.md", markdown) {
        Ok(document) => {
            for block in document.sections().iter().flat_map(Section::blocks) {
                for (offset, code) in block.text().lines().enumerate() {
                    assert!(lines[block.line() - 1 + offset].ends_with(code.trim_start()));
                }
                // An indented `>>>` session has no fence.
                let is_session =
                    lines[block.line() - 1..block.closing_line() - 1].iter().any(|line| line.contains(">>>"));
                assert!(is_session || lines[block.closing_line() - 1].trim_end().ends_with(['`', '~', ':']));
            }
        }
        Err(errors) => {
            assert!(!errors.is_empty());
            assert!(errors.iter().all(|error| error.line.is_some_and(|line| (1..=lines.len()).contains(&line))));
        }
    }
}

/// Our scanner finds the comments that Ruff finds, and an assertion's span holds all of it.
pub(crate) fn assertions(source: &str) {
    let source = normalize_line_ends(source);
    let lines: Vec<&str> = source.split('\n').collect();
    if let Ok(parsed) = ruff_python_parser::parse_module(&source) {
        let mut ours = Vec::new();
        let mut start = 0;
        for (line, shape) in lines.iter().zip(line_shapes(&source)) {
            ours.extend(shape.comment.map(|offset| start + offset));
            start += line.len() + 1;
        }
        let comments = parsed.tokens().iter().filter(|token| token.kind() == TokenKind::Comment);
        assert_eq!(ours, comments.map(|token| token.start().to_usize()).collect::<Vec<_>>());
    }
    if let Err((line, _)) = parse_marks(&source) {
        assert!((1..=lines.len()).contains(&line));
    }
    for assertion in parse_assertions(&source).0 {
        let (again, _) = parse_assertions(&format!("x  {}", &lines[assertion.line - 1][assertion.span.clone()]));
        assert_eq!(again.first().map(|found| &found.expectation), Some(&assertion.expectation));
    }
}

/// Two spellings, one on each line, compare alike both ways round, and what `--bless` writes for one matches it.
pub(crate) fn types(text: &str) {
    let (first, second) = text.split_once('\n').unwrap_or((text, "int"));
    let reveal = |spelling: &str| Diagnostic::reveal(SNIPPET, Range::at(1, 1), spelling);
    assert_eq!(portable::reveals(first, &reveal(second)), portable::reveals(second, &reveal(first)));
    let blessed = portable::plain_reveal(&reveal(first), "mypy");
    assert!(blessed.is_some_and(|blessed| portable::reveals(&blessed, &reveal(first))));
}

/// Whatever is read from a checker's output can be drawn, and fails a section that asserts something else.
pub(crate) fn output(text: &str) {
    let source = "é = '''\n日'''\nreveal_type(é)  # revealed: NeverPrinted_1d7f\n";
    let document = Document::parse("a.md", &format!("```py\n{source}```\n")).expect("the document is sound");
    let (section, input) = (&document.sections()[0], Input::new(vec![SourceFile::new(SNIPPET, source)]));
    for (checker, diagnostics) in external::read_as_each(text, &input) {
        for diagnostic in &diagnostics {
            diagnostic.render(SNIPPET, &LineIndex::new(source), false);
        }
        let observed = matching::locate(section, checker, &input, diagnostics);
        let matcher = Matcher { checker, capabilities: crate::Capabilities::of(checker), mode: MatchMode::Portable };
        let verdict = matching::judge(section, &input, &observed, matcher);
        assert!(!verdict.failures.is_empty() || text.contains("NeverPrinted"));
    }
}

/// The embedded checker neither crashes nor runs out of time, and what it reports can be drawn.
#[cfg(feature = "builtin")]
pub(crate) fn checker(source: &str) {
    use crate::backend::Checker;

    let source = normalize_line_ends(source);
    let mut input = Input::new(vec![SourceFile::new(SNIPPET, &*source)]);
    input.settings.python_version = crate::settings::PythonVersion::new(3, 13);
    let diagnostics = crate::backend::builtin::Builtin.check(&input).unwrap_or_else(|error| panic!("{error}"));
    let lines = LineIndex::new(&source);
    for diagnostic in diagnostics {
        assert!(diagnostic.range.start <= diagnostic.range.end);
        diagnostic.render(SNIPPET, &lines, false);
    }
}
