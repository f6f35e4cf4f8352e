//! Which claims in Python are only quoted: in a string, in backticks, in a `TODO`, or after commented-out code.

use super::prose::{inline_code, is_within};
use super::scan::{Claim, ClaimKind};
use crate::assertion::{assert_type_calls, line_shapes};
use crate::text::LineIndex;

/// A longer comment is not parsed, since deep nesting would exhaust the stack.
const MAX_CODE_BYTES: usize = 500;

/// Those of `claims`, which are in `python` and in order, that are not quoted.
pub(super) fn unquoted<'a>(python: &str, claims: Vec<&'a Claim>) -> Vec<&'a Claim> {
    if claims.is_empty() {
        return claims;
    }
    let (lines, shapes, calls) = (LineIndex::new(python), line_shapes(python), assert_type_calls(python));
    let mut live = Vec::new();
    for on_line in claims.chunk_by(|a, b| a.line == b.line) {
        let line = on_line[0].line;
        let shape = shapes[line - 1];
        let comment_start = shape.comment.unwrap_or(lines.line(line).len());
        let comment = &lines.line(line)[comment_start..];
        let in_backticks = inline_code(comment);
        let todo =
            comment.match_indices('#').map(|(at, _)| at).find(|at| comment[at + 1..].trim_start().starts_with("TODO"));
        let commented_out = if shape.has_code { None } else { commented_out_code_end(comment) };
        let quoted_from = todo.into_iter().chain(commented_out).min().unwrap_or(comment.len());
        for &claim in on_line {
            let is_live = match (claim.kind, claim.column.checked_sub(comment_start)) {
                (ClaimKind::AssertType, _) => {
                    calls.binary_search_by_key(&(lines.line_start(line) + claim.column), |call| call.start).is_ok()
                }
                // A `#` before the comment is in a string.
                (_, None) => false,
                (ClaimKind::OtherMark, Some(0)) if is_set_off_in_prose(&lines, line) => false,
                (_, Some(at)) => at < quoted_from && !is_within(&in_backticks, at),
            };
            if is_live {
                live.push(claim);
            }
        }
    }
    live
}

/// Whether `line` is indented within a paragraph of comment lines, as an example is.
fn is_set_off_in_prose(lines: &LineIndex<'_>, line: usize) -> bool {
    let comment = |line: usize| lines.line(line).trim_start().strip_prefix("# ");
    let is_prose = |line: usize| comment(line).is_some_and(|text| text.starts_with(char::is_alphabetic));
    let is_indented = comment(line).is_some_and(|text| text.starts_with("  "));
    is_indented && line > 1 && line < lines.line_count() && is_prose(line - 1) && is_prose(line + 1)
}

/// Where the code ends, if `comment` starts with commented-out code and has a comment of its own.
fn commented_out_code_end(comment: &str) -> Option<usize> {
    let code = comment.strip_prefix('#')?;
    let end = line_shapes(code).first()?.comment?;
    // `# # error: [code]` is an assertion that was commented out, and `## error: [code]` is a slip.
    (end > 0 && is_python_line(code[..end].trim())).then_some(1 + end)
}

/// Whether `code` can be one line of a Python program.
fn is_python_line(code: &str) -> bool {
    // The line may open a block, continue a compound statement, or be part of a wrapped one.
    const SURROUNDINGS: [(&str, &str); 12] = [
        ("", ""),
        ("", " pass"),
        ("", "\n case _: pass"),
        ("", "\ndef f(): pass"),
        ("", "\n)"),
        ("", "\n): pass"),
        ("if x: pass\n", " pass"),
        ("try: pass\n", " pass"),
        ("match x:\n ", " pass"),
        ("def f(\n", "\n): pass"),
        ("f(\n", ""),
        ("def f(\n", " pass"),
    ];
    // Code is often commented out because it is a syntax error, but no prose looks like this.
    let is_definition = (code.starts_with("def ") || code.starts_with("class ")) && code.contains('(');
    let parses =
        |(before, after): &(&str, &str)| ruff_python_parser::parse_module(&format!("{before}{code}{after}\n")).is_ok();
    is_definition || (code.len() <= MAX_CODE_BYTES && SURROUNDINGS.iter().any(parses))
}
