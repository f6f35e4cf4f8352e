//! The statements of Python source that are wrapped over several lines.

use std::ops::RangeInclusive;

use super::comments::{code_only, line_shapes};

/// The lines of each statement, or header of a compound statement, that has more than one. They count from 1.
///
/// What follows a bracket that is never closed is no statement.
pub(crate) fn wrapped_statements(source: &str) -> Vec<RangeInclusive<usize>> {
    let mut statements = Vec::new();
    let mut first = 1;
    let mut depth = 0_usize;
    for (line, (code, shape)) in (1..).zip(code_only(source).split('\n').zip(line_shapes(source))) {
        for byte in code.bytes() {
            match byte {
                b'(' | b'[' | b'{' => depth += 1,
                b')' | b']' | b'}' => depth = depth.saturating_sub(1),
                _ => {}
            }
        }
        if depth == 0 && !shape.runs_on {
            if line > first {
                statements.push(first..=line);
            }
            first = line + 1;
        }
    }
    statements
}
