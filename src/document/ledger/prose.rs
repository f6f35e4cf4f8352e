//! Which claims outside Python are only mentioned, as far as their own line shows.

use std::ops::Range;

use super::scan::{Claim, ClaimKind};

/// A line that holds claims.
pub(super) struct Line<'a> {
    text: &'a str,
    strings: Vec<Range<usize>>,
    inline_code: Vec<Range<usize>>,
}

impl<'a> Line<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, strings: strings(text), inline_code: inline_code(text) }
    }

    pub(super) fn has_in_quotes(&self, claim: &Claim) -> bool {
        is_within(&self.strings, claim.column) || is_within(&self.inline_code, claim.column)
    }

    pub(super) fn only_mentions(&self, claim: &Claim) -> bool {
        let (before, rest) = self.text.split_at(claim.column);
        if self.is_excerpt() {
            return true;
        }
        if claim.kind == ClaimKind::AssertType {
            return is_in_sentence(before, rest);
        }
        before.ends_with('\\')
    }

    /// Whether it is source that a diagnostic shows, as in `12 | x = 1`. Reports and snapshots are full of those.
    fn is_excerpt(&self) -> bool {
        let text = self.text.trim_start();
        let after_number = text.trim_start_matches(|c: char| c.is_ascii_digit());
        after_number.len() < text.len() && after_number.starts_with(" | ")
    }
}

/// Whether the call that `rest` starts with has words or punctuation around it that code would not have.
fn is_in_sentence(before: &str, rest: &str) -> bool {
    const KEYWORDS: [&str; 13] =
        ["and", "assert", "await", "elif", "else", "if", "in", "is", "not", "or", "return", "while", "yield"];
    let is_word = |text: &str| !text.is_empty() && text.chars().all(char::is_alphabetic) && !KEYWORDS.contains(&text);
    let before = before.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_' || c == '.');
    let follows_word = before.ends_with(' ') && before.split_whitespace().next_back().is_some_and(is_word);
    let mut depth = 0_usize;
    let closing = rest.bytes().take(500).position(|byte| {
        depth = (depth + usize::from(byte == b'(')).saturating_sub(usize::from(byte == b')'));
        byte == b')' && depth == 0
    });
    let after = closing.map_or("", |at| &rest[at + 1..]);
    let next = after.split_whitespace().next().unwrap_or_default();
    follows_word || next == "." || (is_word(next.trim_end_matches([',', '.'])) && next != "for")
}

/// The spans of `line` between runs of backticks of equal length.
pub(super) fn inline_code(line: &str) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for (at, _) in line.match_indices('`') {
        match runs.last_mut() {
            Some(run) if run.end == at => run.end += 1,
            _ => runs.push(at..at + 1),
        }
    }
    let mut spans = Vec::new();
    let mut rest = &runs[..];
    while let [opening, later @ ..] = rest {
        rest = later;
        if let Some(closing) = later.iter().position(|run| run.len() == opening.len()) {
            spans.push(opening.start..later[closing].end);
            rest = &later[closing + 1..];
        }
    }
    spans
}

/// The strings that open and close on `line`, in the syntax that most languages share.
fn strings(line: &str) -> Vec<Range<usize>> {
    let bytes = line.as_bytes();
    let mut spans = Vec::new();
    let mut open: Option<usize> = None;
    let mut at = 0;
    while let Some(&byte) = bytes.get(at) {
        let is_apostrophe = byte == b'\'' && at > 0 && bytes[at - 1].is_ascii_alphanumeric();
        match (byte, open) {
            (b'\\', Some(_)) => at += 1,
            (b'"' | b'\'', None) if !is_apostrophe => open = Some(at),
            (_, Some(start)) if byte == bytes[start] => {
                spans.push(start..at);
                open = None;
            }
            _ => {}
        }
        at += 1;
    }
    spans
}

/// Whether one of `spans`, which are in order, holds `offset`.
pub(super) fn is_within(spans: &[Range<usize>], offset: usize) -> bool {
    spans.get(spans.partition_point(|span| span.end <= offset)).is_some_and(|span| span.contains(&offset))
}
