//! Reads `# type: ignore` and `# ty: ignore[...]` comments, and works out what each covers.

use ruff_python_ast::token::{Token, TokenKind};
use ruff_text_size::{Ranged, TextLen, TextRange, TextSize};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Prefix {
    Type,
    Ty,
}

impl Prefix {
    pub(super) fn spelling(self) -> &'static str {
        match self {
            Self::Type => "type: ignore",
            Self::Ty => "ty: ignore",
        }
    }
}

pub(super) struct IgnoreComment {
    pub(super) prefix: Prefix,
    /// From its `#` to the next `#` or the end of the line.
    pub(super) range: TextRange,
    /// It applies to a finding that starts or ends here.
    pub(super) covers: TextRange,
    pub(super) codes: Codes,
    /// Whether it stands before any code, and so covers the whole file.
    is_file_wide: bool,
}

impl IgnoreComment {
    /// Whether this is a `type: ignore` on one line that lists codes, of which none starts with `ty:`.
    pub(super) fn has_only_foreign_codes(&self, source: &str) -> bool {
        let Codes::Listed(codes) = &self.codes else { return false };
        let is_foreign = |&code: &TextRange| !source[code].starts_with("ty:");
        self.prefix == Prefix::Type && !self.is_file_wide && !codes.is_empty() && codes.iter().all(is_foreign)
    }
}

pub(super) enum Codes {
    All,
    Listed(Vec<TextRange>),
    Malformed(&'static str),
}

/// Every ignore comment in the file, in order.
pub(super) fn find_all(tokens: &[Token], source: &str) -> Vec<IgnoreComment> {
    let mut found = Vec::new();
    // A line runs on through a backslash or a multi-line string, where no comment can stand.
    let mut line_start = TextSize::default();
    let (mut code_in_file, mut code_on_line, mut inside_statement) = (false, false, false);
    for (index, token) in tokens.iter().enumerate() {
        match token.kind() {
            TokenKind::Newline | TokenKind::NonLogicalNewline => {
                line_start = token.end();
                code_on_line = false;
                inside_statement &= token.kind() != TokenKind::Newline;
            }
            TokenKind::Comment => {
                for (range, prefix, codes) in pragmas(token.range(), source) {
                    let line = TextRange::new(line_start.min(token.start()), token.end());
                    let covers = if !code_in_file {
                        TextRange::up_to(source.text_len())
                    } else if code_on_line || prefix == Prefix::Type {
                        line
                    } else {
                        line.cover_offset(
                            end_of_next_line(&tokens[index..], inside_statement).unwrap_or(source.text_len()),
                        )
                    };
                    found.push(IgnoreComment { prefix, range, covers, codes, is_file_wide: !code_in_file });
                }
            }
            TokenKind::Indent | TokenKind::Dedent => {}
            _ => (code_in_file, code_on_line, inside_statement) = (true, true, true),
        }
    }
    found
}

/// The end of the next logical line, or inside a statement, of the next physical line of code.
fn end_of_next_line(tokens: &[Token], inside_statement: bool) -> Option<TextSize> {
    let mut code = tokens.iter().skip_while(|token| token.kind().is_trivia());
    let end = code.find(|token| match token.kind() {
        TokenKind::Newline => true,
        TokenKind::NonLogicalNewline => inside_statement,
        _ => false,
    });
    end.map(Ranged::start)
}

/// One comment token may hold several pragmas, each after its own `#`.
fn pragmas(comment: TextRange, source: &str) -> impl Iterator<Item = (TextRange, Prefix, Codes)> {
    let mut next = comment.start();
    source[comment].split('#').skip(1).filter_map(move |text| {
        let range = TextRange::at(next, '#'.text_len() + text.trim_end().text_len());
        next += '#'.text_len() + text.text_len();
        let (prefix, rest) = text.trim().split_once(':')?;
        let prefix = match prefix.trim_end() {
            "type" => Prefix::Type,
            "ty" => Prefix::Ty,
            _ => return None,
        };
        let rest = rest.trim_start().strip_prefix("ignore")?;
        Some((range, prefix, codes(rest, range.end())))
    })
}

/// Reads `text`, which follows the word `ignore` and ends at the offset `end`.
fn codes(text: &str, end: TextSize) -> Codes {
    let Some(mut rest) = text.trim_start().strip_prefix('[') else {
        return match text.chars().next() {
            Some(next) if !next.is_whitespace() => Codes::Malformed("`ignore` must be followed by a space or `[`"),
            _ => Codes::All,
        };
    };
    let mut codes = Vec::new();
    loop {
        rest = rest.trim_start();
        if rest.starts_with(']') {
            return Codes::Listed(codes);
        }
        let after = rest.trim_start_matches(|c: char| c.is_alphanumeric() || matches!(c, '-' | '_' | ':'));
        if after.len() == rest.len() {
            return Codes::Malformed(if rest.is_empty() {
                "the `[` is never closed"
            } else {
                "a code has only letters, digits, `-` and `_`"
            });
        }
        codes.push(TextRange::new(end - rest.text_len(), end - after.text_len()));
        rest = after.trim_start();
        match rest.strip_prefix(',') {
            Some(more) => rest = more,
            None if rest.starts_with(']') => {}
            None => return Codes::Malformed("a code must be followed by `,` or `]`"),
        }
    }
}
