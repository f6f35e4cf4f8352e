//! Counts, paths and text from outside, as messages and reports show them.

use std::borrow::Cow;
use std::path::{Component, Path, PathBuf};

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

/// An absolute path as messages show it: from the working folder, if it is under that.
pub(crate) fn display_from_here(path: &Path) -> String {
    let here = std::env::current_dir().unwrap_or_default();
    display_path(path.strip_prefix(here).unwrap_or(path))
}

/// The way from `folder` to `path`, both of which are absolute.
pub(crate) fn relative_path(path: &Path, folder: &Path) -> PathBuf {
    let shared = path.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        // There is no way from one drive to another.
        return path.to_owned();
    }
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    let way: PathBuf = up.chain(path.components().skip(shared)).collect();
    if way == Path::new("") { PathBuf::from(".") } else { way }
}

/// The way from the working folder to the absolute `path`.
pub(crate) fn path_from_here(path: &Path) -> PathBuf {
    relative_path(path, &std::fs::canonicalize(".").unwrap_or_default())
}

/// `text` on one line, with one blank between its words.
pub(crate) fn single_spaced(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
