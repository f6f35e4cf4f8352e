//! Makes the containers of documentation tools into CommonMark, by edits that keep every offset.
//!
//! The line that opens a MkDocs admonition or tab, and a line of MDX that is only a tag, become headings. What is
//! indented below them is then an indented block, which the reader reads as a document of its own. The colon fence of
//! a MyST code block becomes a fence of tildes. The reader takes the content of blocks from the original, so an edit
//! inside a fence does no harm.

use super::Syntax;
use crate::document::fence::{Info, Language};
use crate::text::lines_with_ends;

pub(super) struct Rewritten {
    pub(super) text: String,
    /// The offsets of the headings that were made here, in order.
    pub(super) false_headings: Vec<usize>,
}

pub(super) fn rewrite(original: &str, syntax: Syntax) -> Rewritten {
    let mut text = String::with_capacity(original.len());
    let mut false_headings = Vec::new();
    // New tildes would close a fence of tildes that only shows a colon fence.
    let can_use_tildes = memchr::memmem::find(original.as_bytes(), b":::").is_some() && !original.contains("~~~");
    let mut open_colons = None;
    for line in lines_with_ends(original) {
        let content = line.trim_start_matches([' ', '\t', '>']);
        text += &line[..line.len() - content.len()];
        let after_colons = content.trim_start_matches(':');
        let colons = content.len() - after_colons.len();
        let closes_colons = open_colons.is_some_and(|open| colons >= open) && after_colons.trim().is_empty();
        let opens_colons = can_use_tildes && open_colons.is_none() && colons >= 3 && is_code_directive(after_colons);
        if opens_colons || closes_colons {
            open_colons = opens_colons.then_some(colons);
            text.extend([&"~".repeat(colons), after_colons]);
        } else if opens_container(content) || (syntax == Syntax::Mdx && is_tag(content)) {
            false_headings.push(text.len());
            text.extend(["# ", &content[2..]]);
        } else if content.trim_end().ends_with("```") || content.trim_end().ends_with("~~~") {
            // CommonMark allows tabs after a closing fence, but pulldown-cmark does not.
            let (fence, blanks) = content.split_at(content.trim_end().len());
            text.extend([fence, &blanks.replace('\t', " ")]);
        } else {
            text += content;
        }
    }
    Rewritten { text, false_headings }
}

fn is_code_directive(info: &str) -> bool {
    let info = Info::parse(info.trim());
    info.is_directive && info.language != Language::Container
}

fn opens_container(line: &str) -> bool {
    let is_tab = line.strip_prefix("===").is_some_and(|rest| rest.trim_start_matches(['!', '+', ' ']).starts_with('"'));
    is_tab || line.starts_with("!!!") || line.starts_with("???")
}

fn is_tag(line: &str) -> bool {
    let name = line.strip_prefix('<').unwrap_or_default();
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '/') && line.trim_end().ends_with('>')
}
