//! A bundled stub is parsed without the bodies of its classes, and each body is parsed when it is first needed.
//!
//! Class bodies are most of the standard library's text, and a section needs few of them. In the *outline* of a stub,
//! each is replaced by `(#…\n...)` of the same length, so every offset is that of the real text.

use std::ops::Range;

/// The places in its stub's text of a class that the outline leaves the body out of. The build script finds them.
pub(super) struct OutlinedClass {
    /// Where the keyword `class` starts.
    pub(super) start: u32,
    /// From just after the colon to the end of the class.
    pub(super) body: Range<u32>,
}

/// `source` with a placeholder for the body of each of `classes`, which are in order.
pub(super) fn outline(source: &str, classes: &[OutlinedClass]) -> String {
    const OPENING: &str = "(#";
    const CLOSING: &str = "\n...)";
    const BLANKS: &str = "                                                                ";
    let mut outline = String::with_capacity(source.len());
    for OutlinedClass { body, .. } in classes {
        outline += &source[outline.len()..body.start as usize];
        outline += OPENING;
        while let missing @ 1.. = body.end as usize - CLOSING.len() - outline.len() {
            outline += &BLANKS[..missing.min(BLANKS.len())];
        }
        outline += CLOSING;
    }
    outline += &source[outline.len()..];
    outline
}
