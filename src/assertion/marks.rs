//! The `# E` comments of the typing specification's conformance suite.

use std::fmt;
use std::ops::Range;

use super::line_shapes;

/// An `# E` comment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Mark {
    pub(crate) line: usize,
    pub(crate) kind: MarkKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum MarkKind {
    /// `# E`: the line has an error.
    Required,
    /// `# E?`: the line may have one.
    Optional,
    /// `# E[tag]`: exactly one line with the tag has one. `# E[tag+]`: at least one has.
    Tagged { tag: String, several: bool },
}

/// The mark as it is written, without any text after it.
impl fmt::Display for MarkKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Required => f.write_str("# E"),
            Self::Optional => f.write_str("# E?"),
            Self::Tagged { tag, several } => write!(f, "# E[{tag}{}]", if *several { "+" } else { "" }),
        }
    }
}

/// The marks of `source`. The error is a line and a cause.
pub(crate) fn parse_marks(source: &str) -> Result<Vec<Mark>, (usize, String)> {
    let mut marks = Vec::new();
    for (index, (text, shape)) in source.split('\n').zip(line_shapes(source)).enumerate() {
        let line = index + 1;
        // A mark after commented-out code is itself commented out.
        let (true, Some(start)) = (shape.has_code, shape.comment) else { continue };
        for part in text[start..].split('#') {
            let kind = parse_mark(part.trim()).map_err(|cause| (line, cause))?;
            marks.extend(kind.map(|kind| Mark { line, kind }));
        }
    }
    Ok(marks)
}

/// The bytes of the first mark in `comment`, with its text and the blanks after it.
pub(crate) fn mark_span(comment: &str) -> Option<Range<usize>> {
    comment.match_indices('#').find_map(|(start, _)| {
        let part = comment[start + 1..].split('#').next()?;
        parse_mark(part.trim()).ok()??;
        Some(start..start + 1 + part.len())
    })
}

fn parse_mark(part: &str) -> Result<Option<MarkKind>, String> {
    let Some(rest) = part.strip_prefix('E') else { return Ok(None) };
    Ok(match rest.chars().next() {
        None | Some(':') => Some(MarkKind::Required),
        Some(c) if c.is_whitespace() => Some(MarkKind::Required),
        Some('?') => Some(MarkKind::Optional),
        Some('[') => {
            let (tag, _) = rest[1..].split_once(']').ok_or("the tag of `# E[` has no closing `]`")?;
            let name = tag.strip_suffix('+').unwrap_or(tag);
            if name.is_empty() {
                return Err("`# E[]` needs a tag".to_owned());
            }
            Some(MarkKind::Tagged { tag: name.to_owned(), several: name != tag })
        }
        Some(_) => None,
    })
}
