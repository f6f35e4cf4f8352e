//! What mdtest itself needs to know of a case's `mypy_config`.

use super::passage::Passage;

/// The options of mypy that make it run code, or write a file of the case's choosing.
const NEEDS_TRUST: &[&str] =
    &["plugins", "python_executable", "install_types", "pdb", "cache_dir", "junit_xml", "quickstart_file"];
/// Endings of further options that name a file to write.
const WRITES_FILE: &[&str] = &["_report", "_stats"];

/// The first option that needs `trusted`, and its line of the file.
///
/// The text may be INI or TOML, so any word that could be a key counts, in any section.
pub(super) fn option_that_needs_trust(config: &Passage) -> Option<(usize, String)> {
    config.numbered_lines().find_map(|(line, text)| {
        let text = text.to_lowercase().replace('-', "_");
        // TOML can spell a key with escapes.
        if text.contains(r"\u") || text.contains(r"\x") {
            return Some((line, "an escape".to_owned()));
        }
        let key = possible_keys(&text).find(|key| {
            let key = key.strip_prefix("no_").unwrap_or(key);
            NEEDS_TRUST.contains(&key) || WRITES_FILE.iter().any(|ending| key.ends_with(ending))
        })?;
        Some((line, format!("`{key}`")))
    })
}

/// Each word of `line` that stands before a `=` or a `:`.
fn possible_keys(line: &str) -> impl Iterator<Item = &str> {
    let is_in_word = |c: char| c.is_alphanumeric() || c == '_';
    let before = line.match_indices(['=', ':']).map(move |(at, _)| line[..at].trim_end_matches(|c| !is_in_word(c)));
    before.filter_map(move |text| text.rsplit(|c| !is_in_word(c)).next())
}

/// The value of a global `option` that is written on one line.
pub(super) fn global_option<'a>(config: &'a Passage, option: &str) -> Option<&'a str> {
    let mut is_global = true;
    let mut found = None;
    for line in config.text.lines().map(str::trim) {
        if line.starts_with('[') {
            is_global = matches!(line, "[mypy]" | "[tool.mypy]");
        } else if let Some((key, value)) = line.split_once(['=', ':'])
            && is_global
            && key.trim() == option
        {
            found = Some(value.trim().trim_matches(['"', '\'']));
        }
    }
    found
}
