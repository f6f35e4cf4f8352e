//! Finds the claims in plain text.
//!
//! It uses neither the Markdown parser nor the grammar of assertions, and is broader than both on purpose: what they
//! overlook must still be found here.

use crate::assertion::assert_type_offsets;
use crate::settings::STOCK_CHECKERS;
use crate::text::is_near;

/// The most bytes after a `#` that are looked at, which keeps the scan linear in a line full of them.
const WINDOW: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ClaimKind {
    /// One of our assertions, or something close to one.
    Assertion,
    /// `# E`, in any of its forms.
    ErrorMark,
    /// `# N:`, `# R:`, `# W:`, their regex forms, and `# EXPECTED…:`.
    OtherMark,
    AssertType,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Claim {
    pub(super) kind: ClaimKind,
    pub(super) line: usize,
    /// The bytes of its line that come before it.
    pub(super) column: usize,
    /// The bytes from its start to the end of its line.
    pub(super) before_end: usize,
}

impl Claim {
    /// The claim as it is written in `line`, up to the next comment.
    pub(super) fn text<'a>(&self, line: &'a str) -> &'a str {
        let rest = &line[self.column..];
        let rest = &rest[..rest.floor_char_boundary(WINDOW)];
        rest.split_once(" # ").map_or(rest, |(text, _)| text).trim_end()
    }
}

/// The claims of `text`, in order.
pub(super) fn claims(text: &str) -> Vec<Claim> {
    let mut found: Vec<(usize, ClaimKind)> = memchr::memchr_iter(b'#', text.as_bytes())
        .filter_map(|at| Some((at, comment_kind(&text[..at], &text[at + 1..])?)))
        .collect();
    if text.contains("assert_type") {
        found.extend(assert_type_offsets(text).map(|at| (at, ClaimKind::AssertType)));
        found.sort_by_key(|(at, _)| *at);
    }
    let mut line_ends = memchr::memchr_iter(b'\n', text.as_bytes());
    let mut next_line_end = || line_ends.next().unwrap_or(text.len());
    let (mut line, mut line_start, mut line_end) = (1, 0, next_line_end());
    let mut claims = Vec::with_capacity(found.len());
    for (at, kind) in found {
        while line_end < at {
            (line, line_start, line_end) = (line + 1, line_end + 1, next_line_end());
        }
        claims.push(Claim { kind, line, column: at - line_start, before_end: line_end - at });
    }
    claims
}

/// What kind of claim the `#` between `before` and `after` starts, if any.
fn comment_kind(before: &str, after: &str) -> Option<ClaimKind> {
    // Nearly every claim starts in one of these ways, so they are tried first.
    let body = after.strip_prefix(" revealed: ").or_else(|| after.strip_prefix(" error: ["));
    if body.is_some_and(|body| body.starts_with(|c: char| c.is_ascii_alphabetic())) {
        return Some(ClaimKind::Assertion);
    }
    let after = &after[..after.floor_char_boundary(WINDOW)];
    let after = after.split_once('\n').map_or(after, |(line, _)| line);
    let comment = after.trim();
    // `page.html#E` is an anchor.
    let is_set_off =
        after.starts_with(char::is_whitespace) || before.is_empty() || before.ends_with(char::is_whitespace);
    match mark_kind(comment) {
        Some(kind) if is_set_off || comment.contains(": ") => Some(kind),
        _ => is_like_assertion(comment).then_some(ClaimKind::Assertion),
    }
}

fn mark_kind(comment: &str) -> Option<ClaimKind> {
    let word_end = comment.find(|c: char| !(c.is_alphanumeric() || c == '_' || c == '-')).unwrap_or(comment.len());
    let (word, rest) = (&comment[..word_end], comment[word_end..].trim_start());
    // `E[X] = 0` is a formula.
    let is_tag =
        || rest.starts_with('[') && !rest.split_once(']').is_some_and(|(_, after)| after.trim().starts_with('='));
    match word {
        "E" if rest.is_empty() || rest.starts_with([':', '?', '#']) || is_tag() => Some(ClaimKind::ErrorMark),
        "N" | "R" | "W" | "ER" | "NR" | "WR" if rest.starts_with(':') => Some(ClaimKind::OtherMark),
        _ if word.starts_with("EXPECTED") && rest.starts_with([':', '(', '[']) => Some(ClaimKind::OtherMark),
        _ => None,
    }
}

/// A word that assertions are made with, or one that is close to it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Keyword {
    Revealed,
    Error,
    /// `Error`, `eror`, `warning`, `expect` and the like, which prose uses too.
    LikeError,
    Snapshot,
}

fn keyword(word: &str) -> Option<Keyword> {
    let is_one_of = |words: &[&str]| words.iter().any(|known| word.eq_ignore_ascii_case(known));
    let starts_with = |prefix: &str| word.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix));
    match word {
        "revealed" => Some(Keyword::Revealed),
        "error" => Some(Keyword::Error),
        _ if is_near(word, "revealed", if starts_with("reve") && !starts_with("rever") { 2 } else { 1 }) => {
            Some(Keyword::Revealed)
        }
        _ if is_near(word, "error", 1) || is_one_of(&["err", "warn", "warning", "expect", "expected"]) => {
            Some(Keyword::LikeError)
        }
        _ if is_near(word, "snapshot", 1) => Some(Keyword::Snapshot),
        _ => None,
    }
}

/// Whether a comment has a keyword or a checker's name, no prose around it, and then what an assertion would have.
fn is_like_assertion(comment: &str) -> bool {
    if comment == "snapshot" {
        return true;
    }
    let Some(head_end) = comment.find([':', '：', '[', '#', '`']) else { return false };
    let (head, rest) = comment.split_at(head_end);
    // `error[mypy]: [code]` has its condition in brackets.
    let after_brackets = rest.strip_prefix('[').and_then(|inside| Some(inside.split_once("]:")?.1));
    let body = rest.strip_prefix([':', '：']).or(after_brackets).map(str::trim_start);
    // `revealed(mypy)` has a condition, and `reveal_type(x)` is code.
    let (names, condition) = head.split_once('(').unwrap_or((head, ""));
    if !condition.is_empty() && (names.contains('_') || !condition.trim_end_matches([' ', '?']).ends_with(')')) {
        return false;
    }
    let words = || names.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    let is_checker = |word: &str| STOCK_CHECKERS.iter().any(|name| word.eq_ignore_ascii_case(name));
    let is_ours = |word: &str| is_checker(word) || word == "type" || keyword(word).is_some();
    let is_prose =
        |phrase: &str| phrase.contains(char::is_alphabetic) && !phrase.split(|c: char| !c.is_alphabetic()).any(is_ours);
    if names.split_whitespace().any(is_prose) {
        return false;
    }
    let has = |wanted: Keyword| words().any(|word| keyword(word) == Some(wanted));
    let has_error = has(Keyword::Error) || has(Keyword::LikeError);
    let Some(body) = body else {
        return has_error && leading_code(rest).is_some_and(|code| code.contains('-'));
    };
    let body_after_column = body.trim_start_matches(|c: char| c.is_ascii_digit()).trim_start();
    let (has_code, has_text) = (leading_code(body_after_column).is_some(), body_after_column.starts_with(['"', '“']));
    // `mypy: ignore-errors` speaks to a checker, and `mypy-anything: [code]` speaks of one.
    let is_about_checker = words().any(is_checker) && words().count() > 1;
    (has(Keyword::Revealed) && !body.is_empty())
        || (has_code && (has_error || is_about_checker))
        || (has_text && (has(Keyword::Error) || is_about_checker))
        || (has(Keyword::Snapshot) && body.contains('-') && is_code(body.trim_matches(['[', ']'])))
        || (after_brackets.is_some() && has_error && words().count() == 1 && leading_code(rest).is_some_and(is_checker))
}

/// The first rule code in the brackets that `text` starts with. They need not be closed.
fn leading_code(text: &str) -> Option<&str> {
    let code = text.strip_prefix('[')?.split([']', ',', '#']).next()?.trim();
    is_code(code).then_some(code)
}

fn is_code(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || "-_:./".contains(c))
}
