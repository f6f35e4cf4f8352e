//! The `# E` comments of the typing specification's conformance suite.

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

/// The marks of `source`. The error is a line and a cause.
pub(crate) fn parse_marks(source: &str) -> Result<Vec<Mark>, (usize, String)> {
    let mut marks = Vec::new();
    for (index, (text, shape)) in source.split('\n').zip(line_shapes(source)).enumerate() {
        let line = index + 1;
        // A mark after commented-out code is itself commented out.
        let Some(start) = shape.comment.filter(|_| shape.has_code) else { continue };
        for part in text[start..].split('#') {
            let kind = parse_mark(part.trim()).map_err(|cause| (line, cause))?;
            marks.extend(kind.map(|kind| Mark { line, kind }));
        }
    }
    Ok(marks)
}

/// The lines that end in `# E` or `# E: text`. Unlike the other marks, those are hardly ever prose.
pub(crate) fn plainly_marked_lines(source: &str) -> Vec<usize> {
    let is_plain = |comment: &str| comment.trim_end() == "# E" || comment.starts_with("# E: ");
    if !source.contains("# E") {
        return Vec::new();
    }
    let lines = (1..).zip(source.split('\n').zip(line_shapes(source)));
    let marked =
        lines.filter(|(_, (text, shape))| shape.has_code && shape.comment.is_some_and(|at| is_plain(&text[at..])));
    marked.map(|(line, _)| line).collect()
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
