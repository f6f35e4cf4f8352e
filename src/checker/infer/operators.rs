//! Unary, binary and augmented operators.

use ruff_python_ast::Operator;

use crate::checker::call::{Argument, Call, Failure};
use crate::checker::prelude::*;
use crate::checker::types::TupleBuilder;

/// Arithmetic on unions of literals stays literal up to this many results.
const MAX_LITERAL_RESULTS: usize = 256;
/// A loop that keeps making new literals gets their class after this many rounds.
const MAX_LITERAL_ROUNDS: u32 = 2;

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
        let apply = |member| match db.as_int(member).and_then(on_literal) {
            Some(value) => Some(db.int_literal(value)),
            None => db.call_dunder(member, method, &[]).ok(),
        };
        db.by_constraint(operand, apply).or_else(|| db.try_map_union(operand, apply)).unwrap_or_else(|| {
            self.report(
                Rule::UnsupportedOperator,
                operation,
                format_args!("Unary `{}` is unsupported for type `{}`", operation.op, db.show(operand)),
            );
            Type::ERROR
        })
    }

    pub(super) fn binary(&mut self, operation: &ast::ExprBinOp, expected: Option<Type>) -> Type {
        let db = self.db;
        // In `[None] * n` and `[a] + [b]`, the displays are what is expected of the whole.
        let of_display = |operand: &Expr| {
            expected.filter(|_| matches!(operand, Expr::List(_) | Expr::Set(_) | Expr::Dict(_) | Expr::ListComp(_)))
        };
        let left = self.expression_with(&operation.left, of_display(&operation.left));
        let beside = matches!(*operation.right, Expr::List(_) | Expr::Set(_) | Expr::Dict(_)).then_some(left);
        let right = self.expression_with(&operation.right, of_display(&operation.right).or(beside));
        if operation.op == Operator::BitOr
            && let Some(union) = self.union_object(left, right)
        {
            return union;
        }
        self.check_divisor(left, operation.op, right, operation.range);
        db.binary(left, operation.op, right)
            .unwrap_or_else(|| self.unsupported(left, operation.op.as_str(), right, operation.range))
    }

    /// The value that `target op= value` assigns.
    pub(crate) fn augmented(&mut self, statement: &ast::StmtAugAssign) -> Type {
        let (db, op) = (self.db, statement.op);
        let left = self.expression(&statement.target);
        let right = self.expression_with(
            &statement.value,
            matches!(*statement.value, Expr::List(_) | Expr::Set(_) | Expr::Dict(_)).then_some(left),
        );
        self.check_divisor(left, op, right, statement.range);
        let apply = |member| match db.call_dunder(member, op.in_place_dunder(), &[right]) {
            Ok(result) => Some(result),
            Err(Failure::PossiblyMissing(result)) => Some(db.union([result, db.binary(member, op, right)?])),
            Err(Failure::Missing | Failure::Rejected(_)) => db.binary(member, op, right),
        };
        let result = if db.dunder(left, op.in_place_dunder()).is_none() {
            db.binary(left, op, right)
        } else {
            db.try_map_union(left, apply)
        };
        result.unwrap_or_else(|| self.unsupported(left, &format!("{op}="), right, statement.range))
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
            && db.as_int(right) == Some(0)
            && db.union_members(&left).iter().any(is_number)
        {
            self.report(Rule::DivisionByZero, at, format_args!("This divides by zero"));
        }
    }
}

impl Db {
    /// `left op right`, if every pair of their members supports it.
    pub(crate) fn binary(&self, left: Type, op: Operator, right: Type) -> Option<Type> {
        if left == right
            && let Some(result) = self.by_constraint(left, |case| self.binary(case, op, case))
        {
            return Some(result);
        }
        if let Some(result) = self.by_constraint(left, |case| self.binary(case, op, right)) {
            return Some(result);
        }
        let pairs = self.union_members(&left).len() * self.union_members(&right).len();
        if pairs > MAX_LITERAL_RESULTS || self.cycle_round() >= MAX_LITERAL_ROUNDS {
            let widen = |ty| {
                self.map_union(ty, |member| match self.as_literal(member) {
                    Some(Literal::Str(_)) => Type::LITERAL_STRING,
                    Some(Literal::Int(_) | Literal::Bytes(_)) => self.fallback(member),
                    _ => member,
                })
            };
            return self.pairwise(widen(left), op, widen(right));
        }
        self.pairwise(left, op, right)
    }

    fn pairwise(&self, left: Type, op: Operator, right: Type) -> Option<Type> {
        self.try_map_union(left, |left| {
            self.try_map_union(right, |right| {
                self.on_literals(left, op, right).or_else(|| self.by_methods(left, op, right))
            })
        })
    }

    /// For a constrained type variable: `apply` to each constraint. It is the variable again if each gives itself.
    fn by_constraint(&self, ty: Type, apply: impl Fn(Type) -> Option<Type>) -> Option<Type> {
        let constraints = self.constraints(self.as_type_var(ty)?)?;
        let results: Vec<Type> = constraints.iter().map(|&case| apply(case)).collect::<Option<_>>()?;
        Some(if results.iter().zip(constraints.iter()).all(|(&result, &case)| self.is_equivalent(result, case)) {
            ty
        } else {
            self.union(results)
        })
    }

    fn by_methods(&self, left: Type, op: Operator, right: Type) -> Option<Type> {
        if let Some(dynamic) = [left, right].into_iter().find(|ty| ty.is_dynamic()) {
            return Some(dynamic);
        }
        self.reflectable(left, op.dunder(), right, op.reflected_dunder())
    }

    /// `left.method(right)`, or else `right.reflected(left)`. A subclass that overrides the reflection goes first.
    pub(super) fn reflectable(&self, left: Type, method: &str, right: Type, reflected: &str) -> Option<Type> {
        let apply = |receiver, name, argument| {
            let method = self.dunder(receiver, name).filter(|method| method.is_certain)?;
            self.call(method.ty, Call::new(&[Argument::positional(argument)])).into_result().ok()
        };
        let classes = self.class_of(self.fallback(left)).zip(self.class_of(self.fallback(right)));
        let goes_first = classes.is_some_and(|(base, class)| {
            base != class
                && self.is_subclass(class, base)
                && self.defining_class(class, reflected) != self.defining_class(base, reflected)
        });
        let is_same_class = left == right && method != reflected && reflected.starts_with("__r");
        goes_first
            .then(|| apply(right, reflected, left))
            .flatten()
            .or_else(|| apply(left, method, right))
            .or_else(|| (!is_same_class).then(|| apply(right, reflected, left))?)
    }

    fn on_literals(&self, left: Type, op: Operator, right: Type) -> Option<Type> {
        if let (Some(first), Some(second), Operator::Add) = (self.as_tuple(left), self.as_tuple(right), op) {
            let mut builder = TupleBuilder::default();
            builder.extend(self, first);
            builder.extend(self, second);
            return (first.variadic(self).or(second.variadic(self)).is_some()).then(|| self.tuple(builder.finish()));
        }
        let repeat = |text: &str, count: i64| match usize::try_from(count) {
            Ok(count) if count.saturating_mul(text.len()) > u16::MAX.into() => Type::LITERAL_STRING,
            count => self.str_literal(&text.repeat(count.unwrap_or(0))),
        };
        Some(match (self.as_literal(left)?, op, self.as_literal(right)?) {
            (Literal::Str(first), Operator::Add, Literal::Str(second)) => {
                self.str_literal(&[&**first, second].concat())
            }
            (Literal::Bytes(first), Operator::Add, Literal::Bytes(second)) => {
                self.bytes_literal(&[&**first, second].concat())
            }
            (Literal::Str(text), Operator::Mult, _) => repeat(text, self.as_int(right)?),
            (_, Operator::Mult, Literal::Str(text)) => repeat(text, self.as_int(left)?),
            (Literal::Bool(first), Operator::BitOr, Literal::Bool(second)) => Type::of_bool(first | second),
            (Literal::Bool(first), Operator::BitAnd, Literal::Bool(second)) => Type::of_bool(first & second),
            (Literal::Bool(first), Operator::BitXor, Literal::Bool(second)) => Type::of_bool(first ^ second),
            _ => match (self.as_int(left)?, op, self.as_int(right)?) {
                (_, Operator::Div, _) | (_, Operator::Pow, ..0) => self.known_instance(KnownClass::Float),
                (_, Operator::MatMult, _) => return None,
                (first, _, second) => {
                    arithmetic(first, op, second).map_or_else(|| self.int(), |value| self.int_literal(value))
                }
            },
        })
    }
}

/// Python's integer arithmetic, where the result fits.
fn arithmetic(left: i64, op: Operator, right: i64) -> Option<i64> {
    let floor_quotient = || Some(left.checked_div(right)? - i64::from(left % right != 0 && (left < 0) != (right < 0)));
    match op {
        Operator::Add => left.checked_add(right),
        Operator::Sub => left.checked_sub(right),
        Operator::Mult => left.checked_mul(right),
        Operator::FloorDiv => floor_quotient(),
        Operator::Mod => left.checked_sub(floor_quotient()?.checked_mul(right)?),
        Operator::Pow => left.checked_pow(right.try_into().ok()?),
        Operator::LShift if left == 0 && right >= 0 => Some(0),
        Operator::LShift => left.checked_mul(2i64.checked_pow(right.try_into().ok()?)?),
        Operator::RShift => Some(left >> u64::try_from(right).ok()?.min(63)),
        Operator::BitOr => Some(left | right),
        Operator::BitAnd => Some(left & right),
        Operator::BitXor => Some(left ^ right),
        Operator::Div | Operator::MatMult => None,
    }
}
