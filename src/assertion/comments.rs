//! Finds the comments of Python source, in one pass that knows only strings and comments.
//!
//! Ruff's lexer keeps token positions private, and a full parse would cost several times as much.

use crate::text::lines_with_ends;

/// What one line of Python holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct LineShape {
    /// It has something other than blanks and a comment.
    pub(crate) has_code: bool,
    /// The offset, in the line, of the `#` that starts its comment.
    pub(crate) comment: Option<usize>,
    /// It ends inside a string or with a backslash, so that no comment can come next.
    pub(crate) runs_on: bool,
    /// It starts inside a string that an earlier line opened.
    pub(crate) in_string: bool,
}

#[derive(Clone, Copy)]
struct Quote {
    byte: u8,
    triple: bool,
    interpolated: bool,
}

#[derive(Clone, Copy)]
enum Context {
    String(Quote),
    /// The expression in an f-string's braces, with the count of its open brackets.
    Field(Quote, usize),
    FormatSpec(Quote),
}

/// The shape of each line of `source`, whose lines end in `\n`.
pub(crate) fn line_shapes(source: &str) -> Vec<LineShape> {
    let mut open = Vec::new();
    lines_with_ends(source).map(|line| scan_line(line.trim_end_matches('\n').as_bytes(), &mut open, |_| {})).collect()
}

/// `source` with blanks for its comments and for the text of its strings. Offsets and lines stay the same.
pub(crate) fn code_only(source: &str) -> String {
    let mut code: Vec<u8> = source.bytes().map(|byte| if byte == b'\n' { byte } else { b' ' }).collect();
    let mut open = Vec::new();
    let mut line_start = 0;
    for line in source.split_terminator('\n').map(str::as_bytes) {
        // What is not ASCII can only be part of a name.
        let keep = |at: usize| code[line_start + at] = if line[at].is_ascii() { line[at] } else { b'_' };
        scan_line(line, &mut open, keep);
        line_start += line.len() + 1;
    }
    code.into_iter().map(char::from).collect()
}

/// `visit_code` gets the offset of each byte of code. Of a string, that is the opening quote and the fields.
fn scan_line(line: &[u8], open: &mut Vec<Context>, mut visit_code: impl FnMut(usize)) -> LineShape {
    let mut shape = LineShape { has_code: in_text(open), in_string: in_text(open), ..LineShape::default() };
    let mut at = 0;
    while let Some(&byte) = line.get(at) {
        // Most bytes are plain code.
        if open.is_empty() && !matches!(byte, b'#' | b'"' | b'\'' | b'\\') {
            shape.has_code |= !byte.is_ascii_whitespace();
            visit_code(at);
            at += 1;
            continue;
        }
        if byte == b'#' && !in_text(open) {
            shape.comment = Some(at);
            return shape;
        }
        shape.has_code |= !byte.is_ascii_whitespace();
        at += match open.last().copied() {
            Some(Context::String(quote)) => step_in_string(&line[at..], quote, open),
            Some(Context::FormatSpec(quote)) => step_in_format_spec(byte, quote, open),
            // The brace that ends a field belongs to the string, like the one that starts it.
            Some(Context::Field(_, 0)) if byte == b'}' => step_in_code(line, at, open),
            _ => {
                visit_code(at);
                step_in_code(line, at, open)
            }
        };
    }
    // An escape steps over the line end.
    let escaped = at > line.len();
    if let Some(Context::String(quote) | Context::FormatSpec(quote)) = open.last()
        && !quote.triple
        && !escaped
    {
        open.clear();
        shape.runs_on = true;
    }
    shape.runs_on |= escaped || in_text(open);
    shape
}

fn in_text(open: &[Context]) -> bool {
    matches!(open.last(), Some(Context::String(_) | Context::FormatSpec(_)))
}

fn step_in_code(line: &[u8], at: usize, open: &mut Vec<Context>) -> usize {
    match (line[at], open.last_mut()) {
        (byte @ (b'"' | b'\''), _) => {
            let triple = line[at..].starts_with(&[byte; 3]);
            let interpolated = has_interpolating_prefix(&line[..at]);
            open.push(Context::String(Quote { byte, triple, interpolated }));
            return if triple { 3 } else { 1 };
        }
        (b'\\', _) if at + 1 == line.len() => return 2,
        (b'(' | b'[' | b'{', Some(Context::Field(_, depth))) => *depth += 1,
        (b'}', Some(Context::Field(_, 0))) => drop(open.pop()),
        (b')' | b']' | b'}', Some(Context::Field(_, depth))) => *depth = depth.saturating_sub(1),
        (b':', Some(context)) => {
            if let Context::Field(quote, 0) = *context {
                *context = Context::FormatSpec(quote);
            }
        }
        _ => {}
    }
    1
}

fn has_interpolating_prefix(before: &[u8]) -> bool {
    let is_name = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'_' || **byte >= 0x80;
    let length = before.iter().rev().take(3).take_while(is_name).count();
    let prefix = &before[before.len() - length..];
    ["f", "t", "fr", "rf", "tr", "rt"].iter().any(|known| prefix.eq_ignore_ascii_case(known.as_bytes()))
}

fn step_in_string(rest: &[u8], quote: Quote, open: &mut Vec<Context>) -> usize {
    match rest {
        [b'\\', b'{' | b'}', ..] if quote.interpolated => 1,
        [b'\\', ..] => 2,
        [b'{', b'{', ..] => 2,
        [b'{', ..] if quote.interpolated => {
            open.push(Context::Field(quote, 0));
            1
        }
        _ => {
            let closer = &[quote.byte; 3][..if quote.triple { 3 } else { 1 }];
            if !rest.starts_with(closer) {
                return 1;
            }
            open.pop();
            closer.len()
        }
    }
}

fn step_in_format_spec(byte: u8, quote: Quote, open: &mut Vec<Context>) -> usize {
    match byte {
        b'{' => open.push(Context::Field(quote, 0)),
        b'}' => drop(open.pop()),
        // The field was never closed. The string around it takes the quote.
        _ if byte == quote.byte && !quote.triple => {
            open.pop();
            return 0;
        }
        _ => {}
    }
    1
}
