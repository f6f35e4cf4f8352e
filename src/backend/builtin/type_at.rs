//! The type at one place in a section, for an editor's hover.

use std::sync::Arc;
use std::time::Instant;

use ruff_text_size::TextSize;

use super::run::Target;
use super::{script, set_up};
use crate::backend::{Input, SourceFile};
use crate::checker::{self, options::Options};
use crate::text::{LineIndex, Position, Range};

/// The range and the type of what is at `position` in `file`, which is one of `input`.
///
/// A crash or a time-out gives nothing, since the section's diagnostics already show it.
pub(crate) fn type_at(input: &Input, file: &SourceFile, position: Position) -> Option<(Range, String)> {
    let (run, project) = set_up(input);
    let mut target = Target::new(file.path.clone(), file.path.clone(), Arc::clone(&file.text)).ok()?;
    let options = script::own_options(&mut target, &input.settings, &project).unwrap_or(project);
    let options = Options { deadline: Instant::now().checked_add(run.timeout), ..options };
    let lines = LineIndex::new(&target.source);
    let offset = TextSize::try_from(lines.offset(position)).ok()?;
    let (range, spelling) = checker::type_at(run.files, &options, &file.path, offset).ok().flatten()?;
    Some((lines.range(range.start().to_usize(), range.end().to_usize()), spelling))
}
