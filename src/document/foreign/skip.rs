//! A case's `skip`, read as a test of the version and the platform. It is never executed.

use std::cmp::Ordering;

use ruff_python_ast::{BoolOp, CmpOp, Expr, Number, UnaryOp};

use crate::settings::PythonVersion;

/// Conditions are evaluated by recursion.
const MAX_BYTES: usize = 1_000;

#[derive(Clone, Debug)]
pub(crate) struct SkipCondition {
    pub(crate) source: String,
    expression: Expr,
}

impl SkipCondition {
    /// The error is a cause.
    pub(super) fn parse(source: &str) -> Result<Self, String> {
        if source.len() > MAX_BYTES {
            return Err(format!("`skip` is over the limit of {MAX_BYTES} bytes"));
        }
        let source = source.trim();
        let parsed = ruff_python_parser::parse_expression(source)
            .map_err(|error| format!("`skip` is not a Python expression: {}", error.error))?;
        Ok(Self { source: source.to_owned(), expression: parsed.into_expr() })
    }

    pub(super) fn always() -> Self {
        Self::parse("True").expect("this is an expression")
    }

    /// Whether the case is skipped, or `None` if only running Python could tell.
    pub(crate) fn holds(&self, version: PythonVersion, platform: &str) -> Option<bool> {
        Target { version, platform }.truth(&self.expression)
    }
}

/// The Python that a case is checked for.
struct Target<'a> {
    version: PythonVersion,
    platform: &'a str,
}

#[derive(Clone, Debug)]
enum Constant {
    Integer(u64),
    Text(String),
    Tuple(Vec<Constant>),
    /// A part of `sys.version_info` after the minor version.
    Unknown,
}

impl Target<'_> {
    fn truth(&self, expression: &Expr) -> Option<bool> {
        match expression {
            Expr::UnaryOp(unary) if unary.op == UnaryOp::Not => Some(!self.truth(&unary.operand)?),
            Expr::BoolOp(operation) => {
                let deciding = operation.op == BoolOp::Or;
                let operands: Vec<Option<bool>> = operation.values.iter().map(|value| self.truth(value)).collect();
                if operands.contains(&Some(deciding)) {
                    return Some(deciding);
                }
                operands.iter().all(Option::is_some).then_some(!deciding)
            }
            Expr::Compare(comparison) => {
                let mut left = self.constant(&comparison.left)?;
                for (&operator, right) in comparison.ops.iter().zip(&comparison.comparators) {
                    let right = self.constant(right)?;
                    if !compare(&left, operator, &right)? {
                        return Some(false);
                    }
                    left = right;
                }
                Some(true)
            }
            Expr::Call(call) => {
                let method = call.func.as_attribute_expr().filter(|method| method.attr.as_str() == "startswith")?;
                let [prefix] = &*call.arguments.args else { return None };
                match (self.constant(&method.value)?, self.constant(prefix)?) {
                    (Constant::Text(text), Constant::Text(prefix)) => Some(text.starts_with(&prefix)),
                    _ => None,
                }
            }
            _ => match self.constant(expression)? {
                Constant::Integer(value) => Some(value != 0),
                _ => None,
            },
        }
    }

    fn constant(&self, expression: &Expr) -> Option<Constant> {
        let all = |items: &[Expr]| items.iter().map(|item| self.constant(item)).collect::<Option<_>>();
        match expression {
            Expr::BooleanLiteral(literal) => Some(Constant::Integer(literal.value.into())),
            Expr::NumberLiteral(_) => integer(expression).map(Constant::Integer),
            Expr::StringLiteral(literal) => Some(Constant::Text(literal.value.to_str().to_owned())),
            Expr::Tuple(tuple) => all(&tuple.elts).map(Constant::Tuple),
            Expr::List(list) => all(&list.elts).map(Constant::Tuple),
            Expr::Set(set) => all(&set.elts).map(Constant::Tuple),
            Expr::Subscript(subscript) => {
                let Constant::Tuple(items) = self.constant(&subscript.value)? else { return None };
                let position = |index: &Expr| usize::try_from(integer(index)?).ok();
                match &*subscript.slice {
                    Expr::Slice(slice) if slice.step.is_none() => {
                        let start = slice.lower.as_deref().map_or(Some(0), position)?;
                        let end = slice.upper.as_deref().map_or(Some(items.len()), position)?;
                        Some(Constant::Tuple(items.get(start..end)?.to_vec()))
                    }
                    index => items.get(position(index)?).cloned(),
                }
            }
            _ => self.fact(&dotted_name(expression)?),
        }
    }

    /// The value of a name of the standard library.
    fn fact(&self, name: &str) -> Option<Constant> {
        let major = Constant::Integer(self.version.major.into());
        let minor = Constant::Integer(self.version.minor.into());
        let text = match (name, self.platform) {
            ("sys.version_info", _) => {
                return Some(Constant::Tuple(vec![major, minor, Constant::Unknown, Constant::Unknown]));
            }
            ("sys.version_info.major", _) => return Some(major),
            ("sys.version_info.minor", _) => return Some(minor),
            (_, "all") => return None,
            ("sys.platform", platform) => platform,
            ("os.name", "win32") => "nt",
            ("os.name", _) => "posix",
            ("platform.system()", "win32") => "Windows",
            ("platform.system()", "darwin") => "Darwin",
            ("platform.system()", "linux") => "Linux",
            _ => return None,
        };
        Some(Constant::Text(text.to_owned()))
    }
}

fn integer(expression: &Expr) -> Option<u64> {
    match &expression.as_number_literal_expr()?.value {
        Number::Int(value) => value.as_u64(),
        _ => None,
    }
}

/// `a.b`, or `a.b()` for a call without arguments.
fn dotted_name(expression: &Expr) -> Option<String> {
    match expression {
        Expr::Name(name) => Some(name.id.to_string()),
        Expr::Attribute(attribute) => Some(format!("{}.{}", dotted_name(&attribute.value)?, attribute.attr)),
        Expr::Call(call) if call.arguments.is_empty() => Some(format!("{}()", dotted_name(&call.func)?)),
        _ => None,
    }
}

fn compare(left: &Constant, operator: CmpOp, right: &Constant) -> Option<bool> {
    match operator {
        CmpOp::Eq => Some(order(left, right)?.is_eq()),
        CmpOp::NotEq => Some(order(left, right)?.is_ne()),
        CmpOp::Lt => Some(order(left, right)?.is_lt()),
        CmpOp::LtE => Some(order(left, right)?.is_le()),
        CmpOp::Gt => Some(order(left, right)?.is_gt()),
        CmpOp::GtE => Some(order(left, right)?.is_ge()),
        CmpOp::In => contains(right, left),
        CmpOp::NotIn => Some(!contains(right, left)?),
        CmpOp::Is | CmpOp::IsNot => None,
    }
}

fn contains(container: &Constant, item: &Constant) -> Option<bool> {
    match (container, item) {
        (Constant::Text(text), Constant::Text(part)) => Some(text.contains(part)),
        (Constant::Tuple(members), _) => {
            let orders: Vec<Ordering> = members.iter().map(|member| order(member, item)).collect::<Option<_>>()?;
            Some(orders.contains(&Ordering::Equal))
        }
        _ => None,
    }
}

fn order(left: &Constant, right: &Constant) -> Option<Ordering> {
    match (left, right) {
        (Constant::Integer(left), Constant::Integer(right)) => Some(left.cmp(right)),
        (Constant::Text(left), Constant::Text(right)) => Some(left.cmp(right)),
        (Constant::Tuple(left), Constant::Tuple(right)) => {
            for (left, right) in left.iter().zip(right) {
                // Whatever the micro version is, it is not below 0, and more parts follow it.
                let ordering = match (left, right) {
                    (Constant::Unknown, Constant::Integer(0)) => Ordering::Greater,
                    (Constant::Integer(0), Constant::Unknown) => Ordering::Less,
                    _ => order(left, right)?,
                };
                if ordering.is_ne() {
                    return Some(ordering);
                }
            }
            Some(left.len().cmp(&right.len()))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::SkipCondition;
    use crate::settings::PythonVersion;

    fn holds(source: &str) -> Option<bool> {
        SkipCondition::parse(source).unwrap().holds(PythonVersion::new(3, 11), "linux")
    }

    #[test]
    fn versions_and_platforms_compare_as_in_python() {
        let true_ones = [
            "True",
            "sys.version_info > (3, 11)",
            "sys.version_info >= (3, 11, 0)",
            "sys.version_info[:2] == (3, 11)",
            "(3, 10) <= sys.version_info < (3, 12)",
            "sys.version_info[1] in (10, 11) and sys.version_info.major == 3",
            "sys.platform.startswith('lin')",
            "not os.name == 'nt'",
            "platform.system() != 'Windows' or unknown()",
        ];
        for source in true_ones {
            assert_eq!(holds(source), Some(true), "{source}");
            assert_eq!(holds(&format!("not ({source})")), Some(false), "{source}");
        }
    }

    #[test]
    fn what_needs_python_is_not_guessed() {
        for source in ["__import__('django').VERSION < (6, 0)", "sys.version_info < (3, 11, 4)", "True and x", "'a'"] {
            assert_eq!(holds(source), None, "{source}");
        }
        assert!(SkipCondition::parse("not yet").is_ok());
        assert!(SkipCondition::parse("is broken").unwrap_err().contains("not a Python expression"));
    }
}
