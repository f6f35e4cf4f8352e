//! The operators that join types, and whether they work where Python evaluates them.

use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::TextRange;

use super::objects::overrides_union_operator;
use crate::checker::call;
use crate::checker::infer::Infer;
use crate::checker::infer::operators::dispatch::binary;
use crate::checker::registry::Rule;
use crate::checker::types::{Kind, Special, Type};

impl Infer<'_> {
    pub(super) fn union_type(&mut self, union: &ast::ExprBinOp) -> Type {
        // A long union leans to the left. Taking it apart first builds it once.
        let chain =
            std::iter::successors(Some(union), |link| link.left.as_bin_op_expr().filter(|op| op.op.is_bit_or()));
        let mut members: Vec<&Expr> = chain.clone().map(|link| &*link.right).collect();
        members.extend(chain.last().map(|first| &*first.left));
        members.reverse();
        if self.is_checked_and_run(union.range) {
            self.check_union_runs(&members, union.range);
        }
        let db = self.db;
        db.union(members.into_iter().map(|member| self.type_expression(member)))
    }

    pub(super) fn intersection_type(&mut self, operation: &ast::ExprBinOp) -> Type {
        let db = self.db;
        let operands = [&operation.left, &operation.right];
        let works = |infer: &mut Self| {
            let [left, right] = operands.map(|operand| infer.expression(operand));
            binary(db, left, operation.op, right).is_some()
        };
        self.check_extension_operator("&", operation.range, works);
        db.intersection(operands.map(|operand| self.type_expression(operand)))
    }

    pub(super) fn negated_type(&mut self, operation: &ast::ExprUnaryOp) -> Type {
        let db = self.db;
        let works =
            |infer: &mut Self| call::call_dunder(db, infer.expression(&operation.operand), "__invert__", &[]).is_ok();
        self.check_extension_operator("~", operation.range, works);
        db.negate(self.type_expression(&operation.operand))
    }

    fn check_extension_operator(&mut self, operator: &str, at: TextRange, works: impl FnOnce(&mut Self) -> bool) {
        self.report(Rule::ExperimentalSyntax, at, format_args!("`{operator}` on types is not standard typing"));
        if self.is_checked_and_run(at) && !works(&mut self.quietly()) {
            self.report(Rule::UnsupportedOperator, at, format_args!("`{operator}` fails on types when the code runs"));
        }
    }

    /// Whether faults are wanted, and Python evaluates what stands at `at`.
    fn is_checked_and_run(&self, at: TextRange) -> bool {
        self.is_reporting() && !self.is_deferred && !self.is_never_run(at)
    }

    fn check_union_runs(&mut self, members: &[&Expr], at: TextRange) {
        let is_value =
            |member: &Expr| member.is_literal_expr() && !member.is_none_literal_expr() || member.is_f_string_expr();
        // The first two meet before any other, and from then on what is on the left decides.
        let Some(first) = members.iter().position(|member| is_value(member)) else { return };
        if members[..=first.max(1)].iter().any(|member| self.joins_anything(member)) {
            return;
        }
        self.report(Rule::UnsupportedOperator, at, format_args!("`|` fails on a string or value when the code runs"));
        self.note(format_args!("Put the whole union in quotes"));
    }

    /// Whether the value of `operand` may have a `|` of its own that takes strings, as the objects of `typing` do.
    fn joins_anything(&self, operand: &Expr) -> bool {
        let db = self.db;
        let head = match operand {
            Expr::BinOp(union) => return self.joins_anything(&union.left) || self.joins_anything(&union.right),
            _ if operand.is_literal_expr() || operand.is_f_string_expr() => return false,
            Expr::Subscript(subscript) => &subscript.value,
            _ => operand,
        };
        let value = self.quietly().expression(head);
        match db.kind(value) {
            Kind::Class(class) if operand.is_subscript_expr() => {
                !db.is_standard_class(*class) || db.resolved(class.0.module).name.starts_with("typing")
            }
            Kind::Class(_) => overrides_union_operator(db, value),
            Kind::Special(Special::Alias(_)) => false,
            _ => true,
        }
    }
}
