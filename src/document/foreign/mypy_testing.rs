//! The files of pytest-mypy-testing: each top-level function with `@pytest.mark.mypy_testing` is a test.
//!
//! mypy checks the whole file. A message inside a marked function belongs to that test, and one anywhere else
//! fails them all.

use std::ops::{Range, RangeInclusive};
use std::sync::LazyLock;

use regex::Regex;
use ruff_python_ast::{Expr, PySourceType, Stmt, StmtFunctionDef};
use ruff_text_size::Ranged;

use super::{ExpectedFailure, ExpectedMessage, Level, Mistake, MypyTest, Names, Place, SkipCondition, Tool};
use crate::assertion::line_shapes;
use crate::document::{Account, CodeBlock, Convention, Document, DocumentError, Ledger, Section};
use crate::text::LineIndex;

const MARK: &str = "mypy_testing";
/// The options that the tool turns on. This text is both INI and TOML.
const MYPY_CONFIG: &str = "check_untyped_defs = true\nshow_column_numbers = true\nhide_error_codes = false\n";
/// Dropping a syntax tree recurses, and every test gets a copy of the file.
const MAX_BYTES: usize = 1 << 20;

/// A whole comment that expects a message. The text ends at the next `#`.
static COMMENT: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(
        r"^(?:#\s*type:\s*ignore\s*)?(?<message>#\s*(?<level>[ENWRF]):(?:(?<column>[0-9]{1,9}):)?(?<text>[^#]*))",
    )
    .expect("the pattern is valid")
});

static LIKE_COMMENT: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"#\s*[ENWRF]R?:").expect("the pattern is valid"));

/// The bytes of `comment` that expect a message, if any do.
pub(crate) fn message_comment(comment: &str) -> Option<Range<usize>> {
    Some(COMMENT.captures(comment)?.name("message")?.range())
}

/// Whether a line of `source` is the decorator that marks a test.
pub(crate) fn has_marked_functions(source: &str) -> bool {
    let is_decorator = |line: &str| line.trim_start().starts_with("@pytest.mark.mypy_testing");
    source.contains(MARK)
        && source.lines().zip(line_shapes(source)).any(|(line, shape)| !shape.in_string && is_decorator(line))
}

/// `module` is the file's virtual path.
pub(in crate::document) fn read(path: &str, module: &str, text: String) -> Result<Document, Vec<DocumentError>> {
    let mut ledger = Ledger::scan(&text);
    let sections = sections_of(module, &text).map_err(|mistake| vec![mistake.in_file(path)])?;
    for message in sections.iter().filter_map(Section::mypy_test).flat_map(|test| &test.messages) {
        ledger.account(message.written_at..=message.written_at, Account::Checked);
    }
    Document::new(path, text, sections, ledger)
}

fn sections_of(module: &str, text: &str) -> Result<Vec<Section>, Mistake> {
    let functions = marked_functions(text)?;
    let messages = messages_of(module.trim_start_matches("/src/"), text)?;
    let is_tested = |line: usize| functions.iter().any(|function| function.lines.contains(&line));
    if let Some(stray) = messages.iter().find(|message| !is_tested(message.line)) {
        let cause = "this comment would never be checked, because it is not in a top-level function \
                     with `@pytest.mark.mypy_testing`";
        return Err(Mistake::new(stray.line, cause));
    }
    let mut names = Names::default();
    let mut sections = Vec::new();
    for function in &functions {
        let own = messages.iter().filter(|message| function.lines.contains(&message.line));
        let others = functions.iter().filter(|other| other.lines != function.lines);
        let test = MypyTest {
            skip: function.is_skipped.then(SkipCondition::always),
            expected_failure: function.may_fail.then_some(ExpectedFailure::MayPass),
            mypy_config: Some(MYPY_CONFIG.to_owned()),
            other_tests: others.map(|other| other.lines.clone()).collect(),
            ..MypyTest::new(Tool::MypyTesting { function: function.lines.clone() }, module, own.cloned().collect())
        };
        let mut block = CodeBlock::new(module.to_owned(), text.to_owned(), 1);
        test.add_assertions(&mut block);
        let mut section = Section::new(vec![names.unique(function.name.clone())], *function.lines.start(), vec![block]);
        section.convention = Convention::MypyOutput(Box::new(test));
        sections.push(section);
    }
    Ok(sections)
}

struct MarkedFunction {
    name: String,
    /// From its first decorator to its last statement.
    lines: RangeInclusive<usize>,
    /// The tool does not look at the condition of a `skipif` or an `xfail`.
    is_skipped: bool,
    may_fail: bool,
}

fn marked_functions(text: &str) -> Result<Vec<MarkedFunction>, Mistake> {
    if text.len() > MAX_BYTES {
        return Err(Mistake::new(1, format!("the file is over the limit of {} MiB", MAX_BYTES >> 20)));
    }
    let index = LineIndex::new(text);
    let line_of = |offset: ruff_text_size::TextSize| index.line_of(offset.to_usize()).min(index.line_count());
    let parsed = ruff_python_parser::parse_unchecked_source(text, PySourceType::Python);
    if let Some(error) = parsed.errors().first() {
        let cause = format!("the tests cannot be found, because this is not valid Python: {}", error.error);
        return Err(Mistake::new(line_of(error.location.start()), cause));
    }
    let functions = parsed.suite().iter().filter_map(Stmt::as_function_def_stmt);
    let marked = functions.filter(|function| has_mark(function, MARK)).map(|function| MarkedFunction {
        name: function.name.to_string(),
        lines: line_of(function.start())..=line_of(function.end()),
        is_skipped: has_mark(function, "skip") || has_mark(function, "skipif"),
        may_fail: has_mark(function, "xfail"),
    });
    Ok(marked.collect())
}

/// Whether `function` has the decorator `pytest.mark.NAME`, called or not.
fn has_mark(function: &StmtFunctionDef, name: &str) -> bool {
    fn owner_of<'a>(expression: &'a Expr, name: &str) -> Option<&'a Expr> {
        let attribute = expression.as_attribute_expr()?;
        (attribute.attr.as_str() == name).then_some(&attribute.value)
    }
    function.decorator_list.iter().any(|decorator| {
        let mark = decorator.expression.as_call_expr().map_or(&decorator.expression, |call| &call.func);
        let module = owner_of(mark, name).and_then(|marks| owner_of(marks, "mark")).and_then(Expr::as_name_expr);
        module.is_some_and(|module| module.id == "pytest")
    })
}

fn messages_of(file: &str, text: &str) -> Result<Vec<ExpectedMessage>, Mistake> {
    let mut messages = Vec::new();
    for (line, (content, shape)) in (1..).zip(text.lines().zip(line_shapes(text))) {
        let Some(comment) = shape.comment.map(|start| &content[start..]) else { continue };
        let parts = COMMENT.captures(comment);
        let unread = &comment[parts.as_ref().map_or(0, |parts| parts[0].len())..];
        if let Some(stray) = LIKE_COMMENT.find(unread)
            && shape.has_code
        {
            let cause =
                format!("`{}` would never be checked; only the start of a comment expects a message", stray.as_str());
            return Err(Mistake::new(line, cause));
        }
        let Some(parts) = parts else { continue };
        let text = parts["text"].trim();
        let (level, text) = match &parts["level"] {
            "R" => (Level::Note, format!("Revealed type is \"{text}\"")),
            letter => (Level::lettered(letter).unwrap_or(Level::Error), text.to_owned()),
        };
        messages.push(ExpectedMessage {
            file: file.to_owned(),
            line,
            column: parts.name("column").and_then(|column| column.as_str().parse().ok()),
            level,
            text,
            pattern: None,
            written_at: line,
            place: Place::Comment,
        });
    }
    Ok(messages)
}
