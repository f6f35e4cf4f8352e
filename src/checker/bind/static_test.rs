//! Decides the version and platform checks of the standard library's stubs from their text.
//!
//! Other code goes through inference, which also follows aliases of `sys`. The stubs cannot: inference needs them.

use std::cmp::Ordering;

use ruff_python_ast::Expr;
use smallvec::SmallVec;

use super::target::Target;
use crate::checker::options::Platform;
use crate::checker::syntax::satisfies;

pub(super) fn decide(test: &Expr, target: &Target) -> Option<bool> {
    match test {
        Expr::UnaryOp(unary) if unary.op.is_not() => decide(&unary.operand, target).map(|value| !value),
        Expr::BoolOp(operation) => {
            let decisive = operation.op.is_or();
            let values: SmallVec<[_; 4]> = operation.values.iter().map(|value| decide(value, target)).collect();
            if values.contains(&Some(decisive)) {
                Some(decisive)
            } else {
                (!values.contains(&None)).then_some(!decisive)
            }
        }
        Expr::Compare(compare) => {
            let ([op], [right]) = (&*compare.ops, &*compare.comparators) else { return None };
            let order = match sys_attribute(&compare.left)? {
                "version_info" => compare_version(right, target)?,
                "platform" => platform(target)?.cmp(right.as_string_literal_expr()?.value.to_str()),
                _ => return None,
            };
            satisfies(order, *op)
        }
        Expr::Call(call) => {
            let method = call.func.as_attribute_expr().filter(|method| &method.attr == "startswith")?;
            let prefix = call.arguments.args.first()?.as_string_literal_expr()?.value.to_str();
            (sys_attribute(&method.value)? == "platform").then_some(platform(target)?.starts_with(prefix))
        }
        _ => None,
    }
}

fn sys_attribute(expr: &Expr) -> Option<&str> {
    let attribute = expr.as_attribute_expr()?;
    (attribute.value.as_name_expr()?.id == "sys").then_some(attribute.attr.as_str())
}

fn platform(target: &Target) -> Option<&str> {
    match &target.platform {
        Platform::Named(name) => Some(name),
        Platform::All => None,
    }
}

/// The patch release is unknown, and is taken to be the latest.
fn compare_version(bound: &Expr, target: &Target) -> Option<Ordering> {
    let parts = bound.as_tuple_expr()?.iter().map(|part| part.as_number_literal_expr()?.value.as_int()?.as_u8());
    let parts: SmallVec<[u8; 3]> = parts.collect::<Option<_>>()?;
    Some([target.version.major, target.version.minor, u8::MAX][..].cmp(&parts))
}
