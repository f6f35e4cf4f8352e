//! A `toml` fence: settings of ours, or an example of another tool's.

use std::sync::Arc;

use super::resolve_virtual_path;
use crate::settings::{SettingsTable, parse_toml};
use crate::text::is_near;

/// The top-level keys of a block, and those that only `mdtest.toml` has. `project` is shared with `pyproject.toml`.
const TOP_LEVEL_KEYS: [&str; 7] = ["environment", "rules", "analysis", "verbose", "log", "system", "checkers"];
/// Keys that show a block to be ours even if their table is missing or has a wrong name.
const INNER_KEYS: [&str; 5] = ["python-version", "python-platform", "extra-paths", "typeshed", "dialect"];

#[derive(Clone)]
pub(super) struct SettingsBlock {
    /// The line of the opening fence.
    pub(super) line: usize,
    pub(super) table: Arc<SettingsTable>,
    source: Arc<str>,
}

impl SettingsBlock {
    /// `None` if the block is another tool's. The error is a line of the document and a cause.
    pub(super) fn parse(line: usize, source: &str) -> Result<Option<Self>, (usize, String)> {
        let table: SettingsTable = match parse_toml(source) {
            Ok(table) => table,
            Err(_) if !has_key_of_ours(source) => return Ok(None),
            Err((offset, cause)) => return Err((line + offset, cause)),
        };
        for path in table.paths() {
            let offset = source.lines().position(|text| text.contains(path.as_str())).map_or(0, |index| index + 1);
            resolve_virtual_path(path).map_err(|cause| (line + offset, cause))?;
        }
        Ok(Some(Self { line, table: Arc::new(table), source: source.into() }))
    }

    /// The rules that it names, each with its line of the document.
    pub(super) fn named_rules(&self) -> impl Iterator<Item = (usize, String)> {
        self.table.rule_lines(&self.source).into_iter().map(|(offset, code)| (self.line + offset, code))
    }

    /// The dotted keys that it sets.
    pub(super) fn keys(&self) -> Vec<String> {
        let mut keys = Vec::new();
        for (name, value) in self.source.parse::<toml::Table>().unwrap_or_default() {
            match value.as_table() {
                Some(table) => keys.extend(table.keys().map(|key| format!("{name}.{key}"))),
                None => keys.push(name),
            }
        }
        keys
    }
}

/// Whether `source` has a key that is, or nearly is, one of ours. It goes by lines, since the TOML may be malformed.
fn has_key_of_ours(source: &str) -> bool {
    let is_like = |word: &str, key: &str| is_near(word, key, if key.len() > 6 { 2 } else { 1 });
    let paths = key_paths(source);
    let is_pyproject = paths.iter().any(|path| match path[..] {
        ["tool" | "build-system" | "dependency-groups", ..] => true,
        ["project", key, ..] => !is_like(key, "dependencies") && !INNER_KEYS.contains(&key),
        _ => false,
    });
    paths.iter().any(|path| {
        let Some(&top) = path.first() else { return false };
        TOP_LEVEL_KEYS.iter().any(|key| is_like(top, key))
            || (is_like(top, "project") && !is_pyproject)
            || INNER_KEYS.iter().any(|key| is_like(top, key) || path.get(1) == Some(key))
    })
}

/// The full path of each table and key.
fn key_paths(source: &str) -> Vec<Vec<&str>> {
    fn parts(dotted: &str) -> impl Iterator<Item = &str> {
        dotted.split('.').map(|part| part.trim().trim_matches(['"', '\'']))
    }
    let mut paths = Vec::new();
    let mut table = Vec::new();
    for line in source.lines().map(str::trim).filter(|line| !line.starts_with('#')) {
        if line.starts_with('[') {
            table = parts(line.trim_start_matches('[').split(']').next().unwrap_or_default()).take(2).collect();
            paths.push(table.clone());
        } else if let Some((key, _)) = line.split_once(['=', ':']) {
            paths.push(table.iter().copied().chain(parts(key)).collect());
        }
    }
    paths
}
