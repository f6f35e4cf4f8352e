//! Bounds the depth of a syntax tree from its tokens, before the tree is built.
//!
//! Walking a tree and dropping it both recurse, and a stack overflow cannot be caught.

use ruff_python_ast::token::TokenKind;
use ruff_python_parser::{Mode, lexer};

use crate::checker::limits::{MAX_BRACKETS, MAX_EXPRESSION_DEPTH, MAX_INDENTS};

/// The limit that `source` exceeds, in words.
pub(super) fn excess(source: &str) -> Option<String> {
    // Each operation takes a byte, and each level of indentation a byte on every line within it.
    let openers = || memchr::memchr3_iter(b'(', b'[', b'{', source.as_bytes()).count();
    if source.len() < MAX_EXPRESSION_DEPTH.min(MAX_INDENTS * MAX_INDENTS / 2) && openers() <= MAX_BRACKETS {
        return None;
    }
    let mut lexer = lexer::lex(source, Mode::Module);
    let mut outer: Vec<Group> = Vec::new();
    let mut group = Group::default();
    let mut indents = 0_usize;
    loop {
        let token = lexer.next_token();
        match token {
            TokenKind::Lpar | TokenKind::Lsqb | TokenKind::Lbrace => {
                group.trailers += 1;
                let closer = match token {
                    TokenKind::Lpar => TokenKind::Rpar,
                    TokenKind::Lsqb => TokenKind::Rsqb,
                    _ => TokenKind::Rbrace,
                };
                let inner = Group { closer: Some(closer), ..Group::default() };
                outer.push(std::mem::replace(&mut group, inner));
            }
            _ if Some(token) == group.closer => group = group.close(outer.pop()?),
            TokenKind::EndOfFile => match outer.pop() {
                Some(parent) => group = group.close(parent),
                None => return None,
            },
            TokenKind::Indent => indents += 1,
            TokenKind::Dedent => indents = indents.saturating_sub(1),
            _ => group.add(token),
        }
        if outer.len() > MAX_BRACKETS {
            return Some(format!("more than {MAX_BRACKETS} nested brackets"));
        } else if indents > MAX_INDENTS {
            return Some(format!("more than {MAX_INDENTS} levels of indentation"));
        } else if group.depth() > MAX_EXPRESSION_DEPTH {
            return Some(format!("an expression more than {MAX_EXPRESSION_DEPTH} operations deep"));
        }
    }
}

/// What has been seen between a pair of brackets, or outside all of them.
#[derive(Default)]
struct Group {
    closer: Option<TokenKind>,
    /// The depth of the deepest comma-separated item that has ended.
    deepest_item: usize,
    /// In the current item: its operators, and its deepest operand that has ended.
    operators: usize,
    deepest_operand: usize,
    /// In the current operand: its calls, subscripts and attributes, and its deepest group.
    trailers: usize,
    deepest_group: usize,
    /// Lambdas whose parameters are being read. A comma among those ends no item.
    open_lambdas: usize,
}

impl Group {
    fn depth(&self) -> usize {
        let operand = self.deepest_operand.max(self.trailers + self.deepest_group);
        self.deepest_item.max(self.operators + operand)
    }

    fn close(self, mut parent: Self) -> Self {
        parent.deepest_group = parent.deepest_group.max(self.depth());
        parent
    }

    fn add(&mut self, token: TokenKind) {
        match token {
            TokenKind::Dot => self.trailers += 1,
            TokenKind::Comma if self.open_lambdas > 0 => self.end_operand(),
            TokenKind::Comma | TokenKind::Semi | TokenKind::Newline => {
                *self = Self { closer: self.closer, deepest_item: self.depth(), ..Self::default() };
            }
            TokenKind::Lambda => {
                self.open_lambdas += 1;
                self.operators += 1;
            }
            TokenKind::Colon => {
                self.open_lambdas = self.open_lambdas.saturating_sub(1);
                self.end_operand();
            }
            // However long a chain of these is, it makes one node.
            TokenKind::And | TokenKind::Or | TokenKind::Equal => self.end_operand(),
            _ if nests(token) => {
                self.operators += 1;
                self.end_operand();
            }
            _ => {}
        }
    }

    fn end_operand(&mut self) {
        self.deepest_operand = self.deepest_operand.max(self.trailers + self.deepest_group);
        (self.trailers, self.deepest_group) = (0, 0);
    }
}

fn nests(token: TokenKind) -> bool {
    use TokenKind::{As, Async, Await, ColonEqual, If, Yield};
    token.as_binary_operator().is_some()
        || token.as_unary_operator().is_some()
        || matches!(token, As | Async | Await | ColonEqual | If | Yield)
}
