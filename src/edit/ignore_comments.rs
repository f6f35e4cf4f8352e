//! Blesses a file that is judged by its ignore comments: adds those that are missing, and removes the needless.
//!
//! A comment that is needless in part is removed whole. The next round of `--bless` adds the codes that are needed.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::other_formats::may_be_recorded;
use super::{LineEdits, Testimony};
use crate::assertion::line_shapes;
use crate::matching::Observed;
use crate::portable;
use crate::text::LineIndex;

/// What one checker, under one version of Python, wants of a line.
struct Wish<'a> {
    /// The `TOOL` of each `# TOOL: ignore` that is this checker's own.
    tools: &'static [&'static str],
    has_needless_comment: bool,
    /// The codes of its errors there.
    codes: BTreeSet<&'a str>,
}

pub(super) fn bless(document: &LineIndex<'_>, text: &str, said: &[Testimony<'_>], edits: &mut LineEdits) {
    let mut faults: BTreeMap<usize, Vec<(usize, &Observed)>> = BTreeMap::new();
    for (index, testimony) in said.iter().enumerate() {
        for found in testimony.observed.iter().filter(|found| found.is_fault() && found.block.is_some()) {
            faults.entry(found.line).or_default().push((index, found));
        }
    }
    let shapes = line_shapes(text);
    for (line, faults) in faults {
        let Some(shape) = shapes.get(line - 1).filter(|shape| !shape.runs_on) else { continue };
        if faults.iter().any(|(index, found)| !may_be_recorded(found, said[*index].matcher)) {
            continue;
        }
        let wishes: Vec<Wish> = (0..said.len()).map(|index| wish(&said[index], index, &faults)).collect();
        let old = document.line(line);
        let (code, comment) = old.split_at(shape.comment.unwrap_or(old.len()));
        let new_comment = granted(comment, &wishes);
        if new_comment == comment {
            continue;
        }
        match (code.trim().is_empty(), new_comment.is_empty()) {
            (true, true) => edits.remove(line),
            // A comment on a line of its own would silence other code than that which it is meant for.
            (true, false) if comment.is_empty() => {}
            (true, false) => edits.replace(line, format!("{code}{new_comment}")),
            (false, _) => edits.replace(line, format!("{}  {new_comment}", code.trim_end()).trim_end().to_owned()),
        }
    }
}

fn wish<'a>(testimony: &Testimony<'_>, index: usize, faults: &[(usize, &'a Observed)]) -> Wish<'a> {
    let matcher = testimony.matcher;
    let mut wish =
        Wish { tools: matcher.capabilities.ignore_comments, has_needless_comment: false, codes: BTreeSet::new() };
    for (_, found) in faults.iter().filter(|(own, _)| *own == index) {
        let diagnostic = &found.diagnostic;
        let rules = ["unused-ignore-comment", "unused-type-ignore-comment", "ignore-without-code"];
        if rules.iter().any(|rule| portable::code_matches(rule, diagnostic, matcher.checker)) {
            wish.has_needless_comment = true;
        } else {
            wish.codes.extend(diagnostic.code.as_deref());
        }
    }
    wish
}

/// `comment` after the `wishes`. A comment goes only if each checker that owns it finds it needless.
fn granted(comment: &str, wishes: &[Wish<'_>]) -> String {
    let mut comment = comment.to_owned();
    let tools: BTreeSet<&str> = wishes.iter().flat_map(|wish| wish.tools).copied().collect();
    for tool in tools {
        let mut owners = wishes.iter().filter(|wish| wish.tools.contains(&tool));
        if owners.all(|wish| wish.has_needless_comment)
            && let Some(found) = IgnoreComment::find(&comment, tool)
        {
            comment.replace_range(found.span, "");
            comment = comment.trim().to_owned();
        }
    }
    for wish in wishes.iter().filter(|wish| !wish.codes.is_empty()) {
        // The last name is the one that only this checker, or its family, obeys.
        let Some(&tool) = wish.tools.last() else { continue };
        let existing = IgnoreComment::find(&comment, tool);
        let mut codes = existing.as_ref().map(|found| found.codes.clone()).unwrap_or_default();
        codes.extend(wish.codes.iter().map(|&code| code.to_owned()));
        let new = format!("# {tool}: ignore[{}]", codes.into_iter().collect::<Vec<_>>().join(", "));
        comment = match existing {
            Some(found) => format!("{}{new}  {}", &comment[..found.span.start], &comment[found.span.end..]),
            // mypy reads its comment only in the first place.
            None if tool == "type" => format!("{new}  {comment}"),
            None => format!("{comment}  {new}"),
        };
        comment = comment.trim().to_owned();
    }
    comment
}

/// A `# TOOL: ignore[codes]` within a comment.
struct IgnoreComment {
    /// Its bytes, with the blanks after it.
    span: Range<usize>,
    codes: BTreeSet<String>,
}

impl IgnoreComment {
    fn find(comment: &str, tool: &str) -> Option<Self> {
        comment.match_indices('#').find_map(|(start, _)| {
            let after_tool = comment[start + 1..].trim_start().strip_prefix(tool)?.trim_start().strip_prefix(':')?;
            let rest = after_tool.trim_start().strip_prefix("ignore")?;
            let (codes, rest) = match rest.trim_start().strip_prefix('[') {
                Some(inside) => inside.split_once(']')?,
                None if rest.starts_with(|c: char| !c.is_whitespace() && c != '#') => return None,
                None => ("", rest),
            };
            // Prose after the comment goes with it, since it would be left without a `#`.
            let end = comment.len() - rest.len() + rest.find('#').unwrap_or(rest.len());
            let codes = codes.split(',').map(str::trim).filter(|code| !code.is_empty());
            Some(Self { span: start..end, codes: codes.map(str::to_owned).collect() })
        })
    }
}
