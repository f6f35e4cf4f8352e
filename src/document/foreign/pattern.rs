//! Regular expressions as Python spells them.

use fancy_regex::{Regex, RegexBuilder};

/// Ends a search that backtracks without end. It then counts as no match.
const MAX_BACKTRACKS: usize = 1_000_000;

#[derive(Clone, Debug)]
pub(crate) struct Pattern(Regex);

impl Pattern {
    /// The error is a cause.
    pub(super) fn new(python: &str) -> Result<Self, String> {
        let built = RegexBuilder::new(&translated(python)).backtrack_limit(MAX_BACKTRACKS).build();
        built.map(Self).map_err(|error| {
            let cause = match error {
                // Its position is one in the translation.
                fancy_regex::Error::ParseError(_, cause) => cause.to_string(),
                other => other.to_string(),
            };
            format!("this is not a regular expression: {cause}")
        })
    }

    /// Python's `re.match`.
    pub(crate) fn matches_start_of(&self, text: &str) -> bool {
        matches!(self.0.find(text), Ok(Some(found)) if found.start() == 0)
    }

    /// Python's `re.search`.
    pub(crate) fn is_found_in(&self, text: &str) -> bool {
        self.0.is_match(text).unwrap_or(false)
    }
}

/// Escapes what is plain text to Python and syntax here: `\<`, and `[`, `&` and `~` in a class.
fn translated(python: &str) -> String {
    let mut pattern = String::new();
    // Where the members of the open class start, if one is open.
    let mut class_start = None;
    let mut characters = python.chars();
    while let Some(c) = characters.next() {
        match (c, class_start) {
            ('\\', _) => match characters.next() {
                Some('Z') => pattern.push_str(r"\z"),
                Some(escaped) if escaped.is_ascii_alphanumeric() => pattern.extend(['\\', escaped]),
                Some(escaped) => pattern.push_str(&regex::escape(&escaped.to_string())),
                None => pattern.push('\\'),
            },
            ('[', None) => {
                pattern.push('[');
                class_start = Some(pattern.len() + usize::from(characters.as_str().starts_with('^')));
            }
            (']', Some(start)) if pattern.len() > start => {
                pattern.push(']');
                class_start = None;
            }
            ('[' | ']' | '&' | '~', Some(_)) => pattern.extend(['\\', c]),
            _ => pattern.push(c),
        }
    }
    pattern
}

/// The text that `pattern` spells out, if it only escapes punctuation. A bare `.` is taken for a dot.
pub(super) fn literal_text(pattern: &str) -> Option<String> {
    let mut text = String::new();
    let mut characters = pattern.strip_suffix('$').unwrap_or(pattern).chars();
    while let Some(c) = characters.next() {
        match c {
            '\\' => text.push(characters.next().filter(|escaped| !escaped.is_ascii_alphanumeric())?),
            '*' | '+' | '?' | '|' | '(' | ')' | '[' | '{' | '^' | '$' => return None,
            _ => text.push(c),
        }
    }
    Some(text)
}

/// The longest text that every match of `pattern` holds, of those between its `.*` and `.+`. It may be empty.
pub(crate) fn longest_literal(pattern: &str) -> String {
    if pattern.replace(r"\|", "").contains(['|', '?']) {
        return String::new();
    }
    let parts = pattern.split(".*").flat_map(|part| part.split(".+")).flat_map(|part| part.split(r"\s+"));
    parts.filter_map(literal_text).max_by_key(String::len).unwrap_or_default()
}

/// The pattern that matches `text`, with no more escapes than it needs.
pub(crate) fn escaped(text: &str) -> String {
    let mut pattern = String::new();
    for c in text.chars() {
        if r"\.*+?|()[]{}^$".contains(c) {
            pattern.push('\\');
        }
        pattern.push(c);
    }
    pattern
}

#[cfg(test)]
mod tests {
    use super::{Pattern, escaped, literal_text};

    #[test]
    fn pythons_spellings_match_what_they_match_there() {
        let pairs = [
            (r"\<nothing\>", "<nothing>"),
            (r#"\"a\" \'b\'"#, r#""a" 'b'"#),
            (r"[[]int[]]\Z", "[int]"),
            (r"[^]]x", "ax"),
            (r"a(?=b)", "ab"),
            (r"(?P<n>T)`\d+ (?P=n)", "T`12 T"),
            ("{'x': int}", "{'x': int}"),
        ];
        for (pattern, text) in pairs {
            assert!(Pattern::new(pattern).unwrap().matches_start_of(text), "{pattern}");
            assert!(!Pattern::new(pattern).unwrap().matches_start_of(&format!("  {text}")), "{pattern}");
        }
        assert!(Pattern::new("a(").is_err());
    }

    #[test]
    fn only_a_pattern_without_choices_is_a_text() {
        let text = "def (a: list[int] | None =) -> main.A?";
        assert_eq!(literal_text(&escaped(text)).as_deref(), Some(text));
        for pattern in [".*str", "[Ll]ist", r"T`\d", "a|b"] {
            assert_eq!(literal_text(pattern), None, "{pattern}");
        }
    }
}
