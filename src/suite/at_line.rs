//! `spec.md:LINE`: the sections that a line of a file stands for.

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use pulldown_cmark::{Event, Parser, Tag};

use super::discovery::is_markdown;
use super::load::Spec;
use crate::text::counted;

/// A line that was named with its file.
#[derive(Clone, Debug)]
pub(crate) struct NamedLine {
    /// The absolute path, with links resolved.
    pub(super) file: PathBuf,
    line: usize,
}

/// Takes the `:LINE` off each of `paths` that has one. A file that another path names whole runs whole.
pub(super) fn take_lines(paths: &mut [PathBuf]) -> Vec<NamedLine> {
    let whole: Vec<PathBuf> = paths.iter().filter_map(|path| fs::canonicalize(path).ok()).collect();
    let mut lines = Vec::new();
    for path in paths.iter_mut().filter(|path| !path.exists()) {
        let Some((named, line)) = path.to_str().and_then(split_line) else { continue };
        let Ok(file) = fs::canonicalize(named) else { continue };
        *path = named.to_owned();
        if !whole.iter().any(|root| file.starts_with(root)) {
            lines.push(NamedLine { file, line });
        }
    }
    lines
}

/// Reads `FILE:LINE`, and also `FILE:LINE:COLUMN` as it is copied from a failure.
fn split_line(text: &str) -> Option<(&Path, usize)> {
    let (before, number) = text.strip_suffix(':').unwrap_or(text).rsplit_once(':')?;
    let number = number.parse().ok()?;
    if Path::new(before).is_file() {
        return Some((Path::new(before), number));
    }
    let (file, line) = before.rsplit_once(':')?;
    Path::new(file).is_file().then_some((Path::new(file), line.parse().ok()?))
}

impl NamedLine {
    /// The indices of the sections of `spec` that the line stands for. It is an error if there are none.
    ///
    /// That is the section that the line is in. Under a heading that has no code of its own, it is all below it.
    pub(super) fn sections(&self, spec: &Spec) -> Result<Range<usize>, String> {
        let (name, line) = (&spec.found.name, self.line);
        let line_count = spec.lines().line_count();
        if !(1..=line_count).contains(&line) {
            return Err(format!("{name}:{line}: there is no such line; the file has {}", counted(line_count, "line")));
        }
        let sections = spec.document.sections();
        let starts_before = |limit: usize| sections.partition_point(|section| section.line() < limit);
        let following = starts_before(line + 1);
        let start = following.checked_sub(1).map_or(0, |index| sections[index].line());
        let mut found = following.saturating_sub(1)..following;
        if is_markdown(&spec.found.file) {
            let headings = headings(spec);
            let own = headings.iter().rposition(|heading| heading.line <= line);
            if let Some(own) = own.filter(|&own| headings[own].line > start) {
                let next = headings[own + 1..].iter().find(|heading| heading.level <= headings[own].level);
                found = following..next.map_or(sections.len(), |heading| starts_before(heading.line));
            }
        }
        if found.is_empty() {
            return Err(format!(
                "{name}:{line}: no test is at this line; `mdtest list --format json` gives their lines"
            ));
        }
        Ok(found)
    }
}

struct Heading {
    line: usize,
    level: usize,
}

/// Every heading, including those with no code under them, which a parsed document does not keep.
fn headings(spec: &Spec) -> Vec<Heading> {
    let lines = spec.lines();
    let in_code = |line: usize| {
        let mut blocks = spec.document.sections().iter().flat_map(|section| section.blocks());
        blocks.any(|block| (block.line()..block.closing_line()).contains(&line))
    };
    let mut headings = Vec::new();
    for (event, span) in Parser::new(&spec.document.text).into_offset_iter() {
        if let Event::Start(Tag::Heading { level, .. }) = event {
            headings.push(Heading { line: lines.line_of(span.start), level: level as usize });
        }
    }
    // In the fences that plain Markdown does not know, a comment reads as a heading.
    headings.retain(|heading| !in_code(heading.line));
    headings
}
