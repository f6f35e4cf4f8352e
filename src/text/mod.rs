//! Plain text: positions in it, and the tools that every layer needs to talk about it.

mod atomic;
mod encoding;
mod position;

use std::borrow::Cow;
use std::path::Path;

pub(crate) use atomic::write_atomically;
pub(crate) use encoding::{ReadError, TextFile, normalize_line_ends};
pub(crate) use position::LineIndex;
pub use position::{Position, Range};

/// The candidate that `word` most likely misspells.
pub(crate) fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase().replace('_', "-");
    let limit = (word.len() / 3).clamp(1, 4);
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(word.len()) <= limit)
        .map(|candidate| (strsim::osa_distance(&word, &candidate.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= limit)
        .min()
        .map(|(_, candidate)| candidate)
}

/// Whether `word` is at most `edits` edits from the lower-case `target`, whatever its letter case.
pub(crate) fn is_near(word: &str, target: &str, edits: usize) -> bool {
    word.len().abs_diff(target.len()) <= edits && strsim::osa_distance(&word.to_lowercase(), target) <= edits
}

/// "; did you mean `x`?", or nothing if no candidate is close.
pub(crate) fn did_you_mean<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    closest(word, candidates).map_or_else(String::new, |found| format!("; did you mean `{found}`?"))
}

/// "1 test" or "2 tests".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `text` with the characters that would steer a terminal spelt out. Tabs and line feeds stay.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let steers = |c: char| {
        (c.is_control() && c != '\n' && c != '\t')
            || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    if !text.contains(steers) {
        return Cow::Borrowed(text);
    }
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if steers(c) {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    Cow::Owned(safe)
}

/// `word` as one word of a POSIX shell command.
pub(crate) fn shell_word(word: &str) -> Cow<'_, str> {
    let plain = |c: char| c.is_ascii_alphanumeric() || "-_./=,:+@".contains(c);
    if !word.is_empty() && word.chars().all(plain) {
        Cow::Borrowed(word)
    } else {
        Cow::Owned(format!("'{}'", word.replace('\'', r"'\''")))
    }
}

/// A path as reports show it: with `/` between its parts, and no leading `./`.
pub(crate) fn display_path(path: &Path) -> String {
    let path = path.strip_prefix(".").ok().filter(|rest| *rest != "").unwrap_or(path);
    path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

/// FNV-1a, for hashes that are stored or compared between machines.
pub(crate) fn stable_hash(bytes: &[u8]) -> u64 {
    let hash = bytes
        .iter()
        .fold(0xcbf2_9ce4_8422_2325_u64, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3));
    // The low bits alone mix poorly, and shards take a remainder.
    hash ^ (hash >> 32)
}
