//! Whether the blocks of a section can all be files at once.

use std::collections::BTreeMap;

use super::blocks::Block;

/// A line and a cause for each block whose path clashes with that of an earlier one.
pub(super) fn clashes<'a>(blocks: impl Iterator<Item = &'a Block>) -> Vec<(usize, String)> {
    let mut found = Vec::new();
    // For each path, its first block for each audience.
    let mut files: BTreeMap<String, Vec<&Block>> = BTreeMap::new();
    for new in blocks {
        let (path, audience) = (new.code.path(), &new.code.audience);
        let as_folder = format!("{path}/");
        let below = files.range(as_folder.clone()..).next().filter(|(other, _)| other.starts_with(&as_folder));
        let above = path.match_indices('/').find_map(|(at, _)| files.get_key_value(&path[..at]));
        if let Some((other, _)) = below.or(above) {
            found.push((new.line, format!("`{path}` and `{other}` need one name to be both a file and a folder")));
        }
        let uses = files.entry(path.to_owned()).or_default();
        let clashes = |old: &&&Block| (old.is_whole_file || new.is_whole_file) && old.code.audience.overlaps(audience);
        if let Some(old) = uses.iter().find(clashes) {
            found.push((
                new.line,
                format!("the path `{path}` is used twice in this section, first on line {}", old.line),
            ));
        } else if !uses.iter().any(|old| old.code.audience == *audience) {
            uses.push(new);
        }
    }
    found
}
