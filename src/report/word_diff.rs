//! Where an expected and an actual text differ, for the formats that mark it.

use std::ops::Range;

use similar::{Algorithm, DiffTag};

use crate::text::is_name_char;

/// The byte ranges to mark in the expected text and in the actual one.
type Marks = (Vec<Range<usize>>, Vec<Range<usize>>);

/// What differs between two types, or two assertions of an error.
pub(super) fn differences(expected: &str, actual: &str) -> Marks {
    match (code_of(expected), code_of(actual)) {
        // Codes are names, so the words that two of them share mean nothing, and nor does the other rule's message.
        (Some(ours), Some(theirs)) if expected[ours.clone()] != actual[theirs.clone()] => (vec![ours], vec![theirs]),
        (Some(ours), None) => (vec![ours], Vec::new()),
        // The message is shown beside a code, but it differs only from an assertion that has a text.
        (Some(ours), Some(theirs)) if ours.end + 1 >= expected.len() => {
            different_words(&expected[..ours.end], &actual[..theirs.end])
        }
        _ => different_words(expected, actual),
    }
}

/// Where the rule's code is, in an assertion such as `error: 5 [code] "text"` or `snapshot: code`.
fn code_of(assertion: &str) -> Option<Range<usize>> {
    if let Some(code) = assertion.strip_prefix("snapshot: ") {
        return Some(assertion.len() - code.len()..assertion.len());
    }
    let after_column = assertion.strip_prefix("error:")?.trim_start_matches(|c: char| c == ' ' || c.is_ascii_digit());
    let rest = after_column.strip_prefix('[')?;
    let start = assertion.len() - rest.len();
    Some(start..start + rest.find(']')?)
}

/// The byte ranges of each text that the other lacks, by words.
fn different_words(expected: &str, actual: &str) -> Marks {
    /// Longer texts are not worth the quadratic time of a diff.
    const MAX_WORDS: usize = 2000;
    let ((old, old_starts), (new, new_starts)) = (words(expected), words(actual));
    let (mut removed, mut added) = (Vec::new(), Vec::new());
    if old.len().max(new.len()) <= MAX_WORDS {
        for operation in similar::capture_diff_slices(Algorithm::Myers, &old, &new) {
            let (tag, old, new) = operation.as_tag_tuple();
            if tag != DiffTag::Equal {
                removed.extend((!old.is_empty()).then(|| old_starts[old.start]..old_starts[old.end]));
                added.extend((!new.is_empty()).then(|| new_starts[new.start]..new_starts[new.end]));
            }
        }
    }
    (removed, added)
}

/// Names and single other characters, and the offset of each and of the end.
fn words(text: &str) -> (Vec<&str>, Vec<usize>) {
    let starts = text.char_indices().filter(|&(at, c)| !(is_name_char(c) && text[..at].ends_with(is_name_char)));
    let starts: Vec<usize> = starts.map(|(at, _)| at).chain([text.len()]).collect();
    (starts.windows(2).map(|pair| &text[pair[0]..pair[1]]).collect(), starts)
}
