//! What a misspelt word was meant to be.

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
    // Each letter that `target` lacks takes an edit, which rules most words out at once.
    let foreign_letters =
        || word.bytes().filter(|byte| byte.is_ascii() && !target.as_bytes().contains(&byte.to_ascii_lowercase()));
    word.len().abs_diff(target.len()) <= edits
        && foreign_letters().count() <= edits
        && strsim::osa_distance(&word.to_lowercase(), target) <= edits
}

/// "; did you mean `x`?", or nothing if no candidate is close.
pub(crate) fn did_you_mean<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    closest(word, candidates).map_or_else(String::new, |found| format!("; did you mean `{found}`?"))
}
