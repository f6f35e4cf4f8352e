//! Inline script metadata (PEP 723), which makes a file a project of its own.

use crate::text::normalize_line_ends;

const OPENING: &str = "# /// script";

/// The TOML of the first `# /// script` block of `source` that is closed.
///
/// Blank lines stand for all that comes before it, so a line of the TOML has the number that it has in `source`.
pub(crate) fn metadata(source: &str) -> Option<String> {
    if !source.contains(OPENING) {
        return None;
    }
    let source = normalize_line_ends(source);
    let mut lines = source.lines().enumerate();
    while let Some((opening, _)) = lines.find(|(_, line)| *line == OPENING) {
        let block: Vec<&str> = lines.by_ref().map_while(|(_, line)| comment_text(line)).collect();
        // The last closing line counts, since a string in the TOML may hold an earlier one.
        if let Some(end) = block.iter().rposition(|line| *line == "///") {
            return Some("\n".repeat(opening + 1) + &block[..end].join("\n"));
        }
    }
    None
}

fn comment_text(line: &str) -> Option<&str> {
    if line == "#" { Some("") } else { line.strip_prefix("# ") }
}

#[cfg(test)]
mod tests {
    use super::metadata;

    #[test]
    fn the_first_closed_block_keeps_its_line_numbers() {
        let source = "# /// script\n# a = 1\nx = 1\r\n# /// script\r# b = 2\n#\n# ///\n";
        assert_eq!(metadata(source).as_deref(), Some("\n\n\n\nb = 2\n"));
        assert_eq!(metadata("x = 1  # /// script\n# ///\n"), None);
    }
}
