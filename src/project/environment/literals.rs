//! The string literals in code that an installer generated, which is where it keeps its paths.

use std::ops::Range;

/// A string or bytes literal.
pub(super) struct Literal {
    /// What it means. Bytes are taken as UTF-8, as `os.fsdecode` takes them.
    pub(super) value: String,
    /// Where it is, with its prefix and its quotes.
    pub(super) span: Range<usize>,
}

/// The literals of `code`, in order, up to the first one that is not closed.
pub(super) fn string_literals(code: &str) -> Vec<Literal> {
    let mut literals = Vec::new();
    let mut at = 0;
    while let Some(found) = code[at..].find(['#', '\'', '"']) {
        let rest = &code[at + found..];
        if rest.starts_with('#') {
            at += found + rest.find('\n').unwrap_or(rest.len());
            continue;
        }
        let start = at + code[at..at + found].trim_end_matches(['b', 'B', 'r', 'R', 'u', 'U']).len();
        let prefix = code[start..at + found].to_ascii_lowercase();
        let quote = ["'''", "\"\"\""].into_iter().find(|triple| rest.starts_with(triple)).unwrap_or(&rest[..1]);
        let Some(body) = up_to_closing(&rest[quote.len()..], quote) else { break };
        at += found + body.len() + 2 * quote.len();
        let value = match prefix.as_str() {
            "r" | "br" | "rb" => body.to_owned(),
            "b" => unescape(body, HexEscape::Byte),
            _ => unescape(body, HexEscape::Character),
        };
        literals.push(Literal { value, span: start..at });
    }
    literals
}

fn up_to_closing<'a>(text: &'a str, quote: &str) -> Option<&'a str> {
    let mut characters = text.char_indices();
    while let Some((at, character)) = characters.next() {
        if text[at..].starts_with(quote) {
            return Some(&text[..at]);
        }
        if character == '\\' {
            characters.next();
        }
    }
    None
}

/// What `\xe9` stands for.
#[derive(Clone, Copy, PartialEq)]
enum HexEscape {
    Byte,
    Character,
}

/// Undoes the escapes that `repr` writes.
fn unescape(body: &str, hex_escape: HexEscape) -> String {
    let mut bytes = Vec::new();
    let mut rest = body;
    while let Some((plain, escape)) = rest.split_once('\\') {
        bytes.extend(plain.as_bytes());
        let number = |digits: usize| u32::from_str_radix(escape.get(1..=digits)?, 16).ok();
        let (code, length) = match escape.bytes().next() {
            Some(itself @ (b'\\' | b'\'' | b'"')) => (Some(itself.into()), 1),
            Some(b't') => (Some(b'\t'.into()), 1),
            Some(b'n') => (Some(b'\n'.into()), 1),
            Some(b'x') => (number(2), 3),
            Some(b'u') => (number(4), 5),
            Some(b'U') => (number(8), 9),
            _ => (None, 0),
        };
        let Some(character) = code.and_then(char::from_u32) else {
            // Python keeps the backslash of an escape that it does not know.
            bytes.push(b'\\');
            rest = escape;
            continue;
        };
        match u8::try_from(character) {
            Ok(byte) if hex_escape == HexEscape::Byte => bytes.push(byte),
            _ => bytes.extend(character.encode_utf8(&mut [0; 4]).as_bytes()),
        }
        rest = &escape[length..];
    }
    bytes.extend(rest.as_bytes());
    String::from_utf8_lossy(&bytes).into_owned()
}
