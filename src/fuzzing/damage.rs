//! Edits by word and by line. Unlike changed bytes, they mostly leave code that parses, and so reach inference.

use crate::text::{is_name_char, stable_hash};

/// What a word may become, where `$` is the word and `@` another from the same text.
const REWRITES: &str = "@ ; @ ; @ ; @ ; @ ; @ ; $[@] ; $(@) ; $.@ ; $ | @ ; $, @ ; *$ ; **$ ; '$' ; [$] ; ($, @) ; \
    {$: @} ; type[$] ; list[$] ; tuple[$, ...] ; tuple[*$, @] ; $() ; $[()] ; (lambda: $) ; ($ if @ else @) ; \
    ($ := @) ; not $ ; -$ ; $ * 9999999999 ; ... ; None ; 0 ; 18446744073709551615 ; é ; ";

/// `text` after a few edits, which `seed` chooses.
pub fn damage(text: &str, seed: u64) -> String {
    let mut state = seed;
    let mut below = |bound: usize| {
        state = stable_hash(&state.to_le_bytes());
        (state % bound as u64) as usize
    };
    let mut text = text.to_owned();
    for _ in 0..=below(4) {
        text = if below(4) == 0 { edit_line(&text, &mut below) } else { edit_word(&text, &mut below) };
    }
    text
}

fn edit_line(text: &str, below: &mut impl FnMut(usize) -> usize) -> String {
    let mut lines: Vec<&str> = text.split('\n').collect();
    let (from, to) = (below(lines.len()), below(lines.len()));
    match below(4) {
        0 => drop(lines.remove(from)),
        1 => lines.insert(to, lines[from]),
        2 => lines.swap(from, to),
        _ => lines[from] = &lines[from][..lines[from].floor_char_boundary(below(lines[from].len() + 1))],
    }
    lines.join("\n")
}

fn edit_word(text: &str, below: &mut impl FnMut(usize) -> usize) -> String {
    const KEYWORDS: [&str; 12] =
        ["def", "class", "from", "import", "return", "if", "else", "for", "in", "is", "as", "case"];
    let words = text.split(|c| !is_name_char(c));
    let words: Vec<&str> = words.filter(|word| !word.is_empty() && !KEYWORDS.contains(word)).collect();
    if words.is_empty() {
        return text.to_owned();
    }
    let rewrites: Vec<&str> = REWRITES.split(" ; ").collect();
    let (word, other) = (words[below(words.len())], words[below(words.len())]);
    let start = word.as_ptr().addr() - text.as_ptr().addr();
    let rewritten = rewrites[below(rewrites.len())].replace('$', word).replace('@', other);
    [&text[..start], &rewritten, &text[start + word.len()..]].concat()
}
