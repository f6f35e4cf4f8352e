//! The tokens of a type's spelling.

use ruff_python_ast::Expr;

use crate::text::is_name_char;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    /// A name or a number.
    Word(&'a str),
    /// A string, by its value, so that quotes and escapes make no difference.
    Text(String),
    Bytes(Vec<u8>),
    Symbol(&'static str),
}

/// Longer ones first.
const SYMBOLS: &[&str] = &[
    "...", "->", "<:", "**", "(", ")", "[", "]", "{", "}", "<", ">", ",", ".", ":", "=", "|", "&", "~", "*", "/", "?",
    "@", "`", "-", "+",
];

/// The tokens of `text`, unless it has something that no type has.
pub(super) fn tokens(text: &str) -> Option<Vec<Token<'_>>> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while !rest.is_empty() {
        let word = rest.find(|c| !is_name_char(c)).unwrap_or(rest.len());
        let (token, length) = if matches!(&rest[..word], "" | "b") && rest[word..].starts_with(['"', '\'']) {
            let length = word + quoted_length(&rest[word..])?;
            (string(&rest[..length])?, length)
        } else if word > 0 {
            (Token::Word(&rest[..word]), word)
        } else {
            let symbol = SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol))?;
            (Token::Symbol(symbol), symbol.len())
        };
        tokens.push(token);
        rest = rest[length..].trim_start();
    }
    Some(tokens)
}

/// The length of the quoted string that `text` starts with.
fn quoted_length(text: &str) -> Option<usize> {
    let mut characters = text.char_indices();
    let (_, quote) = characters.next()?;
    while let Some((offset, character)) = characters.next() {
        if character == '\\' {
            characters.next();
        } else if character == quote {
            return Some(offset + 1);
        }
    }
    None
}

fn string(literal: &str) -> Option<Token<'static>> {
    match ruff_python_parser::parse_expression(literal).ok()?.into_expr() {
        Expr::StringLiteral(text) => Some(Token::Text(text.value.to_str().to_owned())),
        Expr::BytesLiteral(bytes) => Some(Token::Bytes(bytes.value.bytes().collect())),
        _ => None,
    }
}
