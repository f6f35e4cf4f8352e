//! Questions about syntax alone, which several phases ask.

use std::cmp::Ordering;

use ruff_python_ast::{self as ast, Expr, Pattern, Stmt};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) enum ParameterKind {
    PositionalOnly,
    Standard,
    Variadic,
    KeywordOnly,
    Keywords,
}

/// Any variable of this name is true to a checker and false at run time, whichever module defines it.
pub(crate) const TYPE_CHECKING: &str = "TYPE_CHECKING";

/// The comma-separated parts between a subscript's brackets.
pub(crate) fn items(subscript: &ast::ExprSubscript) -> &[Expr] {
    match &*subscript.slice {
        Expr::Tuple(tuple) => &tuple.elts,
        single => std::slice::from_ref(single),
    }
}

/// Whether `expr` is `a` or `a.b.c`.
pub(crate) fn is_dotted_name(expr: &Expr) -> bool {
    match expr {
        Expr::Attribute(attribute) => is_dotted_name(&attribute.value),
        _ => expr.is_name_expr(),
    }
}

/// The elements of a list or tuple display.
pub(crate) fn elements(expr: &Expr) -> Option<&[Expr]> {
    match expr {
        Expr::List(ast::ExprList { elts, .. }) | Expr::Tuple(ast::ExprTuple { elts, .. }) => Some(elts),
        _ => None,
    }
}

/// The items of a list or tuple display, unless some are unpacked into it.
pub(crate) fn display_items(expr: &Expr) -> Option<&[Expr]> {
    elements(expr).filter(|items| !items.iter().any(Expr::is_starred_expr))
}

pub(crate) fn has_unpacked_arguments(call: &ast::ExprCall) -> bool {
    call.arguments.args.iter().any(Expr::is_starred_expr)
        || call.arguments.keywords.iter().any(|keyword| keyword.arg.is_none())
}

/// The outermost of `decorators`, if that is `@name.setter`.
pub(crate) fn setter_decorator(decorators: &[ast::Decorator]) -> Option<&ast::Decorator> {
    let outermost = decorators.first()?;
    (&outermost.expression.as_attribute_expr()?.attr == "setter").then_some(outermost)
}

/// Whether `statement` is a docstring, `pass` or `...`.
pub(crate) fn is_placeholder(statement: &Stmt) -> bool {
    match statement {
        Stmt::Expr(statement) => matches!(*statement.value, Expr::StringLiteral(_) | Expr::EllipsisLiteral(_)),
        _ => statement.is_pass_stmt(),
    }
}

/// Whether Python gives `name` a prefix of its class, so that it overrides nothing.
pub(crate) fn is_mangled(name: &str) -> bool {
    name.starts_with("__") && !name.ends_with("__")
}

pub(crate) fn is_dunder(name: &str) -> bool {
    name.starts_with("__") && name.ends_with("__")
}

/// Whether `text` can be written as a name: it is an identifier, and no keyword.
pub(crate) fn is_name(text: &str) -> bool {
    ruff_python_parser::parse_expression(text).is_ok_and(|parsed| {
        parsed.expr().as_name_expr().is_some_and(|name| usize::from(name.range.len()) == text.len())
    })
}

/// `import a.b` binds `a`.
pub(crate) fn bound_name(alias: &ast::Alias) -> &str {
    let name = alias.asname.as_ref().unwrap_or(&alias.name).as_str();
    name.split_once('.').map_or(name, |(top, _)| top)
}

/// The name that `pattern` itself captures, leaving its subpatterns aside.
pub(crate) fn captured_name(pattern: &Pattern) -> Option<&ast::Identifier> {
    match pattern {
        Pattern::MatchAs(capture) => capture.name.as_ref(),
        Pattern::MatchStar(star) => star.name.as_ref(),
        Pattern::MatchMapping(mapping) => mapping.rest.as_ref(),
        _ => None,
    }
}

impl ParameterKind {
    pub(crate) fn is_positional(self) -> bool {
        matches!(self, Self::PositionalOnly | Self::Standard)
    }

    pub(crate) fn is_named(self) -> bool {
        matches!(self, Self::Standard | Self::KeywordOnly)
    }

    pub(crate) fn is_star(self) -> bool {
        matches!(self, Self::Variadic | Self::Keywords)
    }

    /// The parameters of a `def` or lambda in order, each with its default and kind.
    pub(crate) fn list(parameters: &ast::Parameters) -> impl Iterator<Item = (&ast::Parameter, Option<&Expr>, Self)> {
        fn plain(
            list: &[ast::ParameterWithDefault],
            kind: ParameterKind,
        ) -> impl Iterator<Item = (&ast::Parameter, Option<&Expr>, ParameterKind)> {
            list.iter().map(move |item| (&item.parameter, item.default.as_deref(), kind))
        }
        plain(&parameters.posonlyargs, Self::PositionalOnly)
            .chain(plain(&parameters.args, Self::Standard))
            .chain(parameters.vararg.as_deref().map(|parameter| (parameter, None, Self::Variadic)))
            .chain(plain(&parameters.kwonlyargs, Self::KeywordOnly))
            .chain(parameters.kwarg.as_deref().map(|parameter| (parameter, None, Self::Keywords)))
    }
}

/// Whether `left op right` holds, given how `left` compares with `right`.
pub(crate) fn satisfies(order: Ordering, op: ast::CmpOp) -> Option<bool> {
    Some(match op {
        ast::CmpOp::Eq => order.is_eq(),
        ast::CmpOp::NotEq => order.is_ne(),
        ast::CmpOp::Lt => order.is_lt(),
        ast::CmpOp::LtE => order.is_le(),
        ast::CmpOp::Gt => order.is_gt(),
        ast::CmpOp::GtE => order.is_ge(),
        _ => return None,
    })
}
