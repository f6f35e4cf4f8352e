//! Expressions whose value control flow can follow: `x`, `x.y`, `x[0]`, `x["key"]` and chains of them.

use ruff_python_ast::name::Name;
use ruff_python_ast::{self as ast, Expr};

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Place {
    pub(crate) root: Name,
    pub(crate) steps: Vec<Step>,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub(crate) enum Step {
    Attribute(Name),
    Index(i64),
    Key(Name),
    Bytes(Box<[u8]>),
}

impl Place {
    pub(crate) fn name(name: &Name) -> Self {
        Self { root: name.clone(), steps: Vec::new() }
    }

    pub(crate) fn of(mut expr: &Expr) -> Option<Self> {
        let mut steps = Vec::new();
        loop {
            expr = match expr {
                Expr::Name(name) => {
                    steps.reverse();
                    return Some(Self { root: name.id.clone(), steps });
                }
                Expr::Named(named) => &named.target,
                Expr::Attribute(attribute) => {
                    steps.push(Step::Attribute(attribute.attr.id.clone()));
                    &attribute.value
                }
                Expr::Subscript(subscript) => {
                    steps.push(Step::of_index(&subscript.slice)?);
                    &subscript.value
                }
                _ => return None,
            };
        }
    }

    /// Whether `expr` denotes this place.
    pub(crate) fn is(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Name(name) => self.steps.is_empty() && name.id == self.root,
            _ => Self::of(expr).is_some_and(|place| place == *self),
        }
    }

    pub(super) fn is_inside(&self, outer: &Self) -> bool {
        self.root == outer.root && self.steps.len() > outer.steps.len() && self.steps.starts_with(&outer.steps)
    }
}

impl Step {
    pub(super) fn of_index(index: &Expr) -> Option<Self> {
        let integer = |expr: &Expr| expr.as_number_literal_expr()?.value.as_int()?.as_i64();
        match index {
            Expr::StringLiteral(key) => Some(Self::Key(Name::new(key.value.to_str()))),
            Expr::BytesLiteral(key) => Some(Self::Bytes(key.value.bytes().collect())),
            Expr::BooleanLiteral(flag) => Some(Self::Index(flag.value.into())),
            Expr::UnaryOp(unary) if unary.op == ast::UnaryOp::USub => Some(Self::Index(-integer(&unary.operand)?)),
            _ => integer(index).map(Self::Index),
        }
    }
}
