//! The calls of `assert_type` in Python source. They are found by their brackets, so a syntax error hides none.

use std::ops::{Range, RangeInclusive};

use super::comments::code_only;
use crate::text::{LineIndex, is_name_char};

const NAME: &str = "assert_type";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct AssertTypeCall {
    /// The offset of the function's name.
    pub(crate) start: usize,
    /// From the line of the name to that of the closing parenthesis.
    pub(crate) lines: RangeInclusive<usize>,
    /// The bytes of the expected type, if the call has exactly two arguments.
    pub(crate) expected: Option<Range<usize>>,
}

impl AssertTypeCall {
    /// The start of the call as `source` has it, for reports.
    pub(crate) fn text<'a>(&self, source: &'a str) -> &'a str {
        const MAX_BYTES: usize = 200;
        let end = self.expected.as_ref().map_or(source.len(), |expected| expected.end + 1);
        let call = &source[self.start..source.floor_char_boundary(end.min(self.start + MAX_BYTES))];
        call.lines().next().unwrap_or(call).trim_end()
    }
}

/// The offset of each `assert_type` in `text` that is written like a call with arguments, whether or not it is code.
pub(crate) fn assert_type_offsets(text: &str) -> impl Iterator<Item = usize> {
    text.match_indices(NAME).map(|(at, _)| at).filter(|&at| {
        let before = &text[..at];
        let arguments = text[at + NAME.len()..].trim_start_matches([' ', '\t']).strip_prefix('(');
        let is_another_function =
            before.ends_with(is_name_char) || ["def ", "self.", "cls."].iter().any(|word| before.ends_with(word));
        !is_another_function && arguments.is_some_and(|arguments| !arguments.starts_with(')'))
    })
}

/// The calls in `source` that stand outside strings and comments, in order.
pub(crate) fn assert_type_calls(source: &str) -> Vec<AssertTypeCall> {
    /// A bracket that is not yet closed.
    struct Open {
        /// The index of the call whose arguments it holds.
        call: Option<usize>,
        commas: Vec<usize>,
    }

    if !source.contains(NAME) {
        return Vec::new();
    }
    let (code, index) = (code_only(source), LineIndex::new(source));
    let unclosed = |start| AssertTypeCall { start, lines: index.line_of(start)..=index.line_of(start), expected: None };
    let mut calls: Vec<AssertTypeCall> = assert_type_offsets(&code).map(unclosed).collect();
    let mut next_call = 0;
    let mut open: Vec<Open> = Vec::new();
    for (at, byte) in code.bytes().enumerate() {
        match (byte, open.last_mut()) {
            (b'(' | b'[' | b'{', _) => {
                let opens_call = calls.get(next_call).is_some_and(|call| call.start < at);
                open.push(Open { call: opens_call.then_some(next_call), commas: Vec::new() });
                next_call += usize::from(opens_call);
            }
            (b',', Some(innermost)) => innermost.commas.push(at),
            (b')' | b']' | b'}', _) => {
                let Some(Open { call: Some(call), commas }) = open.pop() else { continue };
                let call = &mut calls[call];
                call.lines = *call.lines.start()..=index.line_of(at);
                call.expected = match commas[..] {
                    [comma] => Some(comma + 1..at),
                    [comma, trailing] if code[trailing + 1..at].trim().is_empty() => Some(comma + 1..trailing),
                    _ => None,
                };
            }
            _ => {}
        }
    }
    calls
}
