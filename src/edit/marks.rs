//! Blesses the `# E` marks of a Python file.
//!
//! A line gets `# E` if every checker reports an error there, and `# E?` if only some do. Tags say more than a run
//! can show, so they stay, and so does a `# E?`.

use std::collections::BTreeSet;

use super::other_formats::may_be_recorded;
use super::{LineEdits, Testimony};
use crate::assertion::{Mark, MarkKind, line_shapes, mark_span};
use crate::backend::Severity;
use crate::matching::Observed;
use crate::text::LineIndex;

pub(super) fn bless(
    document: &LineIndex<'_>,
    text: &str,
    marks: &[Mark],
    said: &[Testimony<'_>],
    edits: &mut LineEdits,
) {
    let is_error = |found: &&Observed| found.diagnostic.severity != Severity::Info;
    let error_lines: Vec<BTreeSet<usize>> = said
        .iter()
        .map(|testimony| testimony.observed.iter().filter(is_error).map(|found| found.line).collect())
        .collect();
    let mut left_alone = BTreeSet::new();
    for testimony in said {
        let errors = testimony.observed.iter().filter(is_error);
        left_alone.extend(errors.filter(|found| !may_be_recorded(found, testimony.matcher)).map(|found| found.line));
    }
    for (line, shape) in (1..).zip(line_shapes(text)) {
        if !shape.has_code || shape.runs_on || left_alone.contains(&line) {
            continue;
        }
        let reporting = error_lines.iter().filter(|lines| lines.contains(&line)).count();
        let wanted = if reporting == said.len() { MarkKind::Required } else { MarkKind::Optional };
        let own =
            &marks[marks.partition_point(|mark| mark.line < line)..marks.partition_point(|mark| mark.line <= line)];
        let old = document.line(line);
        match own {
            [] if reporting > 0 => edits.replace(line, format!("{}  {wanted}", old.trim_end())),
            [Mark { kind: MarkKind::Required, .. }] if reporting < said.len() => {
                let Some(start) = shape.comment else { continue };
                let Some(span) = mark_span(&old[start..]) else { continue };
                let (before, mark, after) =
                    (&old[..start + span.start], &old[start..][span.clone()], &old[start + span.end..]);
                let new = if reporting > 0 { mark.replacen('E', "E?", 1) } else { String::new() };
                edits.replace(line, format!("{before}{new}{after}").trim_end().to_owned());
            }
            _ => {}
        }
    }
}
