//! Whether a checker's own settings ask for a style lint that it would also give by default.

use super::Finding;

/// The modes of pyright that are chosen for their lints.
const STRICT_MODES: &[&str] = &["strict", "recommended", "all"];

/// Whether a configuration, in JSON or TOML, names the lint or a strict mode, or lists `strict` paths.
///
/// One that `extends` another may do so out of sight, and counts as if it did.
pub(crate) fn configuration_turns_on(configuration: &str, lint: &impl Finding) -> bool {
    let words = words(configuration);
    let bare: String = configuration.chars().filter(|c| !c.is_whitespace() && *c != '"').collect();
    let lists_strict_paths = ["strict:[", "strict=["].iter().any(|key| bare.contains(key));
    lists_strict_paths
        || words.iter().any(|word| Some(*word) == lint.code() || *word == "extends")
        || words.windows(2).any(|pair| pair[0] == "typeCheckingMode" && STRICT_MODES.contains(&pair[1]))
}

/// Whether a `# pyright:` line of the checked file names the lint or a strict mode.
pub(crate) fn comment_turns_on(source: &str, lint: &impl Finding) -> bool {
    let settings = source.lines().filter_map(|line| line.strip_prefix('#')?.trim_start().strip_prefix("pyright:"));
    settings.flat_map(words).any(|word| Some(word) == lint.code() || STRICT_MODES.contains(&word))
}

fn words(text: &str) -> Vec<&str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '-').filter(|word| !word.is_empty()).collect()
}
