//! The grammar of assertions within one comment.

use super::{Assertion, Condition, Expectation};
use crate::settings::STOCK_CHECKERS;
use crate::text::is_near;

const NO_CODE_OR_TEXT: &str = "`# error:` needs a `[code]`, a quoted \"text\" or both";

/// The assertions in `comment`, which starts with `#`. Their spans count from there, and their lines are not set.
pub(super) fn parse_comment(comment: &str, follows_code: bool) -> Result<Vec<Assertion>, String> {
    let mut found = Vec::new();
    let mut start = 0;
    while start < comment.len() {
        let part = comment[start + 1..].trim_start();
        let rest = match parse_part(part, follows_code)? {
            Some((assertion, rest)) => {
                let end = comment[..comment.len() - rest.len()].trim_end().len();
                found.push(Assertion { span: start..end, ..assertion });
                rest
            }
            // Commented-out code and notes on future results may quote assertions. The ledger tells them from prose.
            None if part.starts_with("TODO") || !(follows_code || is_pragma(part)) => break,
            None => part,
        };
        start = comment.len() - rest.len() + next_part(rest).unwrap_or(rest.len());
    }
    Ok(found)
}

/// The offset of the next `#` that is not shown in backticks.
fn next_part(text: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let at = from + text[from..].find(['#', '`'])?;
        if text[at..].starts_with('#') {
            return Some(at);
        }
        // A backtick that is never closed shows nothing.
        from = at + 1 + text[at + 1..].find('`').map_or(0, |closing| closing + 1);
    }
}

/// Whether the text after a `#` speaks to a tool, like `type: ignore`.
pub(super) fn is_pragma(part: &str) -> bool {
    let (word, rest) = split_word(part.trim_start());
    let tools = ["type", "ty", "knot", "mypy", "pyright", "pyrefly", "zuban", "fmt", "pylint", "ruff"];
    word == "noqa" || (tools.contains(&word) && rest.trim_start().starts_with(':'))
}

/// Whether the text after a `#` is unmistakably an assertion, even outside Python.
pub(crate) fn reads_as_assertion(part: &str) -> bool {
    let (word, rest) = split_word(part.trim_start());
    let Some(body) = rest.trim_start().strip_prefix(':').map(str::trim_start) else {
        return false;
    };
    match word.rsplit('-').next() {
        Some("revealed") => !body.is_empty(),
        Some("error") => starts_like_error(body),
        Some("snapshot") => is_code(body.trim_end()) && body.contains('-'),
        _ => false,
    }
}

/// The assertion at the start of `part`, and the text after it.
fn parse_part(part: &str, follows_code: bool) -> Result<Option<(Assertion, &str)>, String> {
    let (word, after_word) = split_word(part);
    let (checker, keyword) = match word.rsplit_once('-') {
        Some((checker, keyword)) if !checker.is_empty() => (Some(checker), keyword),
        _ => (None, word),
    };
    let (qualifiers, rest) = split_qualifiers(after_word);
    let body = rest.strip_prefix(':').map(str::trim_start);
    let is_plain = checker.is_none() && qualifiers == Qualifiers::default();
    let is_for_stock_checker = checker.is_some_and(|name| STOCK_CHECKERS.contains(&name));
    let (expectation, rest) = match (keyword, body) {
        ("revealed", Some(body)) => parse_revealed(body)?,
        ("error", Some(body)) if is_plain || starts_like_error(body) => parse_error(body)?,
        ("note", Some(body)) if is_for_stock_checker || (checker.is_some() && body.starts_with('"')) => {
            parse_note(body)?
        }
        ("snapshot", Some(body)) if is_plain => parse_snapshot(body)?,
        ("snapshot", None) if is_plain && ends_part(rest) => (Expectation::Snapshot { code: None }, rest),
        _ => {
            let keyword = keyword.rsplit('_').next().unwrap_or(keyword);
            // A condition that names a checker or a version shows that the comment is no prose.
            let after_keyword = if qualifiers.are_deliberate() { rest } else { after_word.trim_start() };
            if keyword == "error" && body.is_some() && qualifiers.are_deliberate() {
                return Err(NO_CODE_OR_TEXT.to_owned());
            }
            return match near_miss(checker, keyword, after_keyword, follows_code) {
                Some(form) => Err(format!("`# {word}` is nearly an assertion; did you mean `{form}`?")),
                None => Ok(None),
            };
        }
    };
    if qualifiers.optional && keyword != "error" {
        return Err("only an error can be optional, as in `# error?: [code]`".to_owned());
    }
    let condition: Condition = qualifiers.condition.map(str::parse).transpose()?.unwrap_or_default();
    if checker.is_some() && !condition.checkers.is_empty() {
        return Err(format!("`# {word}` already names its checker, so its condition can only give versions"));
    }
    let checker = checker.map(str::to_owned);
    Ok(Some((Assertion { checker, condition, optional: qualifiers.optional, ..Assertion::new(expectation, 0) }, rest)))
}

/// What may stand between a keyword and its colon.
#[derive(Default, PartialEq, Eq)]
struct Qualifiers<'a> {
    optional: bool,
    /// The text between the parentheses.
    condition: Option<&'a str>,
}

impl Qualifiers<'_> {
    fn are_deliberate(&self) -> bool {
        let is_ours = |item: &str| STOCK_CHECKERS.contains(&item) || item.starts_with(['<', '>', '=', '!']);
        self.condition.is_some_and(|list| list.split(',').map(str::trim).any(is_ours))
    }
}

/// The `?` and the condition at the start of `text`, in either order, and the text after them.
fn split_qualifiers(text: &str) -> (Qualifiers<'_>, &str) {
    let mut qualifiers = Qualifiers::default();
    let mut rest = text.trim_start();
    if let Some(after) = rest.strip_prefix('?') {
        (qualifiers.optional, rest) = (true, after.trim_start());
    }
    if let Some((list, after)) = rest.strip_prefix('(').and_then(|inside| inside.split_once(')')) {
        (qualifiers.condition, rest) = (Some(list), after.trim_start());
    }
    if let Some(after) = rest.strip_prefix('?') {
        (qualifiers.optional, rest) = (true, after.trim_start());
    }
    (qualifiers, rest)
}

/// The form that a comment seems to aim at.
fn near_miss(checker: Option<&str>, word: &str, rest: &str, follows_code: bool) -> Option<&'static str> {
    let has_colon = rest.starts_with(':');
    let body = rest.trim_start_matches([':', ';', '=']).trim_start();
    // `# mypy error: [code]` has a blank for the hyphen.
    let is_checker = |name: &str| STOCK_CHECKERS.contains(&name);
    if is_checker(word) && reads_as_assertion(body) {
        return Some("# CHECKER-error: [code]");
    }
    let like_error = is_near(word, "error", 1) || ["err", "warn", "warning"].contains(&word);
    let coded = starts_like_error(body) && (has_colon || !body.starts_with('"'));
    let bare = follows_code && word == "error" && ends_part(rest);
    if like_error && (coded || bare || (has_colon && checker.is_some_and(is_checker))) {
        return Some("# error: [code]");
    }
    let like_revealed = is_near(word, "revealed", 2) && word.to_lowercase().starts_with("rev");
    let like_revealed = (like_revealed && !word.to_lowercase().starts_with("rever")) || is_near(word, "revealed", 1);
    if (like_revealed && has_colon) || (word == "revealed" && follows_code) {
        return Some("# revealed: TYPE");
    }
    let argument = body.trim_end().trim_matches(['[', ']']);
    let like_snapshot = ends_part(rest) || (is_code(argument) && argument.contains('-'));
    (is_near(word, "snapshot", 1) && like_snapshot && checker.is_none()).then_some("# snapshot: code")
}

fn parse_revealed(body: &str) -> Result<(Expectation, &str), String> {
    let mut spelling = String::new();
    let mut quote = None;
    let mut escaped = false;
    let mut rest = "";
    for (offset, c) in body.char_indices() {
        match (quote, c) {
            (None, '#') => {
                rest = &body[offset..];
                break;
            }
            (None, '"' | '\'') => quote = Some(c),
            (Some(open), _) if c == open && !escaped => quote = None,
            _ => {}
        }
        escaped = c == '\\' && !escaped;
        // Word processors and chat tools turn blanks into no-break spaces.
        spelling.push(if quote.is_none() && c.is_whitespace() { ' ' } else { c });
    }
    match spelling.trim_end() {
        "" => Err("`# revealed:` needs a type".to_owned()),
        spelling => Ok((Expectation::Revealed(spelling.to_owned()), rest)),
    }
}

fn parse_error(body: &str) -> Result<(Expectation, &str), String> {
    let (digits, rest) = split_digits(body);
    let column = match digits.parse() {
        _ if digits.is_empty() => None,
        Ok(column @ 1..) => Some(column),
        _ => return Err(format!("`{digits}` is not a column; columns count from 1")),
    };
    let (code, rest) = match rest.strip_prefix('[') {
        Some(inside) => {
            let (code, rest) = inside.split_once(']').ok_or("the rule code has no closing `]`")?;
            if !is_code(code.trim()) {
                return Err(format!("`[{code}]` is not one rule code; each error needs its own assertion"));
            }
            (Some(code.trim().to_owned()), rest.trim_start())
        }
        None => (None, rest),
    };
    if code.is_some() && rest.trim_start_matches([',', ' ']).starts_with('[') {
        return Err("two rule codes in one assertion; each error needs its own assertion".to_owned());
    }
    let (text, quoted, rest) = parse_text(rest, code.is_some())?;
    if code.is_none() && text.is_none() {
        return Err(NO_CODE_OR_TEXT.to_owned());
    }
    Ok((Expectation::Error { column, code, text, quoted }, rest))
}

fn parse_note(body: &str) -> Result<(Expectation, &str), String> {
    match parse_text(body, false)? {
        (Some(text), _, rest) => Ok((Expectation::Note { text }, rest)),
        (None, ..) => Err("a note needs a quoted \"text\"".to_owned()),
    }
}

fn parse_text(body: &str, has_code: bool) -> Result<(Option<String>, bool, &str), String> {
    if let Some(inside) = body.strip_prefix('"') {
        // Quotes in the text are not escaped, so the closing one is known by what follows it.
        let closes = |&(at, _): &(usize, &str)| {
            let after = &inside[at + 1..];
            after.is_empty() || (after.starts_with(char::is_whitespace) && ends_part(after))
        };
        match inside.match_indices('"').find(closes) {
            Some((0, _)) => return Err("the quoted text is empty, so it would match anything".to_owned()),
            Some((end, _)) => return Ok((Some(inside[..end].to_owned()), true, &inside[end + 1..])),
            None if has_code && before_next_comment(inside).contains('"') => {}
            None => return Err("the message text has no closing quote".to_owned()),
        }
    }
    if ends_part(body) || !has_code {
        return Ok((None, true, body));
    }
    if body.starts_with(['“', '”']) {
        return Err("the message text is in curly quotes; use straight ones (\")".to_owned());
    }
    let (text, rest) = body.split_at(before_next_comment(body).len());
    Ok((Some(text.trim_end().to_owned()), false, rest))
}

fn before_next_comment(text: &str) -> &str {
    text.split_once(" # ").map_or(text, |(before, _)| before)
}

fn parse_snapshot(body: &str) -> Result<(Expectation, &str), String> {
    let (code, rest) = body.split_at(body.find('#').unwrap_or(body.len()));
    let code = code.trim_end();
    if !is_code(code) {
        return Err("`# snapshot:` needs one rule code, without brackets".to_owned());
    }
    Ok((Expectation::Snapshot { code: Some(code.to_owned()) }, rest))
}

fn starts_like_error(body: &str) -> bool {
    let (_, rest) = split_digits(body);
    let code = rest.strip_prefix('[').and_then(|inside| inside.split([']', '#']).next());
    rest.starts_with('"') || code.is_some_and(|code| is_code(code.trim()))
}

fn ends_part(rest: &str) -> bool {
    let rest = rest.trim_start();
    rest.is_empty() || rest.starts_with('#')
}

fn is_code(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || "-_:./".contains(c))
}

fn split_word(text: &str) -> (&str, &str) {
    let ends = |c: char| !(c.is_ascii_alphanumeric() || c == '-' || c == '_');
    text.split_at(text.find(ends).unwrap_or(text.len()))
}

fn split_digits(text: &str) -> (&str, &str) {
    let (digits, rest) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    (digits, rest.trim_start())
}
