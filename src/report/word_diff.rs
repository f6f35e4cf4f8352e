//! Where an expected and an actual text differ, for the formats that mark it.

use std::ops::Range;

use similar::{Algorithm, DiffTag};

use crate::text::is_name_char;

/// The byte ranges of each text that the other lacks, by words.
pub(super) fn differences(expected: &str, actual: &str) -> (Vec<Range<usize>>, Vec<Range<usize>>) {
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
