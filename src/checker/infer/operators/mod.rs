//! Unary, binary and augmented operators.

pub(super) mod dispatch;
mod literals;

use ruff_python_ast::{self as ast, Expr, Operator};
use ruff_text_size::{Ranged, TextRange};

use self::dispatch::{binary, by_constraint, remarkable_calls};
use super::Infer;
use super::comparisons::identity::is_typed_dict_value;
use crate::checker::bind::KnownClass;
use crate::checker::registry::Rule;
use crate::checker::types::{CallFailure, Kind, Symbol, Type};
use crate::checker::{call, members, queries, relate};

impl Infer<'_> {
    pub(super) fn unary(&mut self, operation: &ast::ExprUnaryOp) -> Type {
        let db = self.db;
        let operand = self.expression(&operation.operand);
        let (method, on_literal): (_, fn(i64) -> Option<i64>) = match operation.op {
            ast::UnaryOp::Not if operand.is_never() => return operand,
            ast::UnaryOp::Not => return self.truth_of(operand, operation.operand.range()).negate().into_type(db),
            ast::UnaryOp::UAdd => ("__pos__", Some),
            ast::UnaryOp::USub => ("__neg__", i64::checked_neg),
            ast::UnaryOp::Invert => ("__invert__", |value| Some(!value)),
        };
        self.check_deprecated_operator(operand, &[method], operation.range);
        let is_refused = self.report_special_call(operand, method, &[], operation.range);
        let apply = |member| match db.as_int(member).and_then(on_literal) {
            Some(value) => Some(db.int_literal(value)),
            None => call::call_dunder(db, member, method, &[]).ok(),
        };
        by_constraint(db, operand, apply).or_else(|| db.try_map_union(operand, apply)).unwrap_or_else(|| {
            if !is_refused {
                self.report(
                    Rule::UnsupportedOperator,
                    operation,
                    format_args!("Unary `{}` is unsupported for type `{}`", operation.op, db.show(operand)),
                );
            }
            call::call_dunder(db, operand, method, &[]).map_or_else(CallFailure::returns, Some).unwrap_or(Type::ERROR)
        })
    }

    pub(super) fn binary(&mut self, operation: &ast::ExprBinOp, expected: Option<Type>) -> Type {
        let db = self.db;
        // In `[None] * n` and `[a] + [b]`, the displays are what is expected of the whole.
        let of_display = |operand: &Expr| if is_made_of_displays(operand) { expected } else { None };
        let merged = (operation.op == Operator::BitOr && operation.left.is_dict_expr())
            .then(|| queries::merge_context(self, self.quietly().expression(&operation.right), &operation.left, false))
            .flatten();
        let left = self.expression_with(&operation.left, merged.unwrap_or(of_display(&operation.left)));
        let expected = match of_display(&operation.right) {
            Some(expected) if !is_typed_dict_value(db, left) => Some(expected),
            _ => None,
        };
        let context = expected.or_else(|| self.right_context(left, operation.op, &operation.right, false));
        let right = self.expression_with(&operation.right, context);
        if operation.op == Operator::BitOr
            && let Some(union) = self.union_object(left, right)
        {
            return union;
        }
        self.check_deprecated_operator(left, &[operation.op.dunder()], operation.range);
        self.check_divisor(left, operation.op, right, operation.range);
        self.report_operator_remarks(
            left,
            operation.op.dunder(),
            right,
            operation.op.reflected_dunder(),
            operation.range,
        );
        binary(db, left, operation.op, right)
            .unwrap_or_else(|| self.unsupported(left, operation.op.as_str(), right, operation.range))
    }

    /// What to expect of `right`: what the operator's method takes, or else a display of the kind that is on the left.
    fn right_context(&self, left: Type, op: Operator, right: &Expr, in_place: bool) -> Option<Type> {
        let db = self.db;
        if !is_display(right) && !right.is_call_expr() {
            return None;
        }
        if let Some(merged) =
            (op == Operator::BitOr).then(|| queries::merge_context(self, left, right, in_place)).flatten()
        {
            return merged;
        }
        let method = in_place
            .then(|| members::dunder(db, left, op.in_place_dunder()))
            .flatten()
            .or_else(|| members::dunder(db, left, op.dunder()));
        let parameter = |method: Symbol| match db.kind(call::as_callable(db, method.ty)?) {
            Kind::Callable(callable)
                if callable.signatures.len() == 1 && callable.signatures[0].type_params.is_empty() =>
            {
                Some(callable.signatures[0].positional().first()?.ty)
            }
            _ => None,
        };
        let taken = method.filter(|method| method.is_custom()).and_then(parameter);
        let fits = |&hint: &Type| relate::is_assignable(db, self.quietly().expression_with(right, Some(hint)), hint);
        taken.filter(fits).or_else(|| is_display(right).then_some(left).filter(fits))
    }

    /// The value that `target op= value` assigns.
    pub(crate) fn augmented(&mut self, statement: &ast::StmtAugAssign) -> Type {
        let (db, op) = (self.db, statement.op);
        let left = self.expression(&statement.target);
        let is_union = db.union_members(&left).len() > 1;
        let context = (!is_union).then(|| self.right_context(left, op, &statement.value, true)).flatten();
        let right = self.expression_with(&statement.value, context);
        self.check_deprecated_operator(left, &[op.in_place_dunder(), op.dunder()], statement.range);
        self.check_divisor(left, op, right, statement.range);
        if members::dunder(db, left, op.in_place_dunder()).is_none() {
            self.report_operator_remarks(left, op.dunder(), right, op.reflected_dunder(), statement.range);
        }
        let is_refused = self.report_special_call(left, op.in_place_dunder(), &[right], statement.range);
        let in_place = |receiver, right| call::call_dunder(db, receiver, op.in_place_dunder(), &[right]);
        let apply = |member| {
            // Each member of a union may want something else of the value.
            let context = is_union.then(|| self.right_context(member, op, &statement.value, true)).flatten();
            let right = context.map_or(right, |_| self.quietly().expression_with(&statement.value, context));
            match in_place(member, right) {
                Ok(result) => Some(result),
                Err(CallFailure::PossiblyMissing(result)) => Some(db.union([result, binary(db, member, op, right)?])),
                Err(CallFailure::Rejected(_)) => None,
                Err(CallFailure::Missing) => binary(db, member, op, right),
            }
        };
        let result = if members::dunder(db, left, op.in_place_dunder()).is_none() {
            binary(db, left, op, right)
        } else {
            db.try_map_union(left, apply)
        };
        result.unwrap_or_else(|| {
            let error = if is_refused {
                Type::ERROR
            } else {
                self.unsupported(left, &format!("{op}="), right, statement.range)
            };
            in_place(left, right).err().and_then(CallFailure::returns).unwrap_or(error)
        })
    }

    pub(super) fn report_operator_remarks(
        &mut self,
        left: Type,
        method: &str,
        right: Type,
        reflected: &str,
        at: TextRange,
    ) {
        if self.is_reporting() {
            for outcome in remarkable_calls(self.db, left, method, right, reflected) {
                self.report_remarks(&outcome, at);
            }
        }
    }

    pub(super) fn unsupported(&mut self, left: Type, op: &str, right: Type, at: TextRange) -> Type {
        let (left, right) = (self.db.show(left), self.db.show(right));
        self.report(
            Rule::UnsupportedOperator,
            at,
            format_args!("Operator `{op}` is unsupported between objects of type `{left}` and `{right}`"),
        );
        Type::ERROR
    }

    fn check_divisor(&mut self, left: Type, op: Operator, right: Type, at: TextRange) {
        let db = self.db;
        let is_number = |&member: &Type| {
            matches!(
                db.known_instance_of(db.fallback(member)),
                Some(KnownClass::Int | KnownClass::Bool | KnownClass::Float)
            )
        };
        if matches!(op, Operator::Div | Operator::FloorDiv | Operator::Mod)
            && db.union_members(&right).iter().any(|&divisor| db.as_int(divisor) == Some(0))
            && db.union_members(&left).iter().any(is_number)
        {
            self.report(Rule::DivisionByZero, at, format_args!("This divides by zero"));
        }
    }
}

fn is_display(expr: &Expr) -> bool {
    matches!(expr, Expr::List(_) | Expr::Set(_) | Expr::Dict(_))
}

/// Whether `expr` is a display or a list comprehension, or an operation on one.
fn is_made_of_displays(expr: &Expr) -> bool {
    match expr {
        Expr::BinOp(operation) => is_made_of_displays(&operation.right) || is_made_of_displays(&operation.left),
        _ => is_display(expr) || matches!(expr, Expr::ListComp(_) | Expr::Tuple(_)),
    }
}
