//! SQLAlchemy's typing tests: a comment on a line of its own says what mypy reports for the next line of code.
//!
//! `# EXPECTED_MYPY:` gives a part of a message, and `# EXPECTED_TYPE:` a revealed type. `# EXPECTED_MYPY_RE:` and
//! `# EXPECTED_RE_TYPE:` give them as regular expressions.

use std::sync::LazyLock;

use regex::Regex;

use super::{ExpectedMessage, Level, Mistake, MypyTest, Pattern, Place, Tool};
use crate::assertion::line_shapes;
use crate::document::{Account, CodeBlock, Convention, Document, DocumentError, Ledger, Section};

static COMMENT: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"^# EXPECTED(?:_MYPY)?(?<regex>_RE)?(?<type>_TYPE)?:\s*(?<text>.*?)\s*(?:# noqa.*)?$")
        .expect("the pattern is valid")
});

/// Whether `source` has such a comment.
pub(crate) fn has_expected_comments(source: &str) -> bool {
    let is_one = |comment: &str| comment.starts_with("# EXPECTED_") && COMMENT.is_match(comment);
    source.contains("# EXPECTED_") && comment_lines(source).any(|(_, comment)| comment.is_some_and(is_one))
}

/// Each line that is not blank, with its comment if it holds nothing else.
fn comment_lines(source: &str) -> impl Iterator<Item = (usize, Option<&str>)> {
    (1..).zip(source.lines().zip(line_shapes(source))).filter_map(|(line, (text, shape))| match shape.comment {
        _ if shape.has_code => Some((line, None)),
        Some(start) => Some((line, Some(&text[start..]))),
        None => None,
    })
}

/// `module` is the file's virtual path.
pub(in crate::document) fn read(path: &str, module: &str, text: String) -> Result<Document, Vec<DocumentError>> {
    let messages =
        messages_of(module.trim_start_matches("/src/"), &text).map_err(|mistake| vec![mistake.in_file(path)])?;
    let mut ledger = Ledger::scan(&text);
    for message in &messages {
        ledger.account(message.written_at..=message.written_at, Account::Checked);
    }
    let test = MypyTest::new(Tool::ExpectedComments, module, messages);
    let mut block = CodeBlock::new(module.to_owned(), text.clone(), 1);
    test.add_assertions(&mut block);
    let mut section = Section::new(Vec::new(), 1, vec![block]);
    section.convention = Convention::MypyOutput(Box::new(test));
    Document::new(path, text, vec![section], ledger)
}

fn messages_of(file: &str, text: &str) -> Result<Vec<ExpectedMessage>, Mistake> {
    let mut messages: Vec<ExpectedMessage> = Vec::new();
    // Those from here on still wait for their line of code.
    let mut waiting = 0;
    for (line, comment) in comment_lines(text) {
        let Some(comment) = comment else {
            messages[waiting..].iter_mut().for_each(|message| message.line = line);
            waiting = messages.len();
            continue;
        };
        let Some(parts) = COMMENT.captures(comment) else { continue };
        if parts["text"].is_empty() {
            return Err(Mistake::new(line, "this comment has no text, so it would match anything"));
        }
        let (level, text) = match parts.name("type") {
            Some(_) => (Level::Note, format!("Revealed type is \"{}\"", &parts["text"])),
            None => (Level::Error, parts["text"].to_owned()),
        };
        let pattern = parts.name("regex").map(|_| Pattern::new(&text));
        messages.push(ExpectedMessage {
            file: file.to_owned(),
            line,
            column: None,
            level,
            text,
            pattern: pattern.transpose().map_err(|cause| Mistake::new(line, cause))?,
            written_at: line,
            place: Place::Comment,
        });
    }
    match messages.get(waiting) {
        Some(message) => Err(Mistake::new(message.written_at, "this comment has no code after it")),
        None => Ok(messages),
    }
}
