//! Unary, binary and augmented operators.

use ruff_python_ast::Operator;

use crate::checker::call::{Argument, Call, Failure};
use crate::checker::prelude::*;
use crate::checker::types::TupleBuilder;

/// Arithmetic on unions of literals stays literal up to this many results.
const MAX_LITERAL_RESULTS: usize = 256;
/// A loop that keeps making new literals gets their class after this many rounds.
const MAX_LITERAL_ROUNDS: u32 = 2;

/// Which operators are meant. They differ in when the right operand's method is tried.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Precedence {
    Arithmetic,
    Comparison,
}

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
            db.call_dunder(operand, method, &[]).map_or_else(Failure::returns, Some).unwrap_or(Type::ERROR)
        })
    }

    pub(super) fn binary(&mut self, operation: &ast::ExprBinOp, expected: Option<Type>) -> Type {
        let db = self.db;
        // In `[None] * n` and `[a] + [b]`, the displays are what is expected of the whole.
        let of_display = |operand: &Expr| expected.filter(|_| is_display(operand) || operand.is_list_comp_expr());
        let merged = (operation.op == Operator::BitOr && operation.left.is_dict_expr())
            .then(|| self.merge_context(self.quietly().expression(&operation.right), &operation.left, false))
            .flatten();
        let left = self.expression_with(&operation.left, merged.unwrap_or(of_display(&operation.left)));
        let expected = of_display(&operation.right).filter(|_| !db.is_typed_dict_value(left));
        let context = expected.or_else(|| self.right_context(left, operation.op, &operation.right, false));
        let right = self.expression_with(&operation.right, context);
        if operation.op == Operator::BitOr
            && let Some(union) = self.union_object(left, right)
        {
            return union;
        }
        self.check_deprecated_operator(left, &[operation.op.dunder()], operation.range);
        self.check_divisor(left, operation.op, right, operation.range);
        db.binary(left, operation.op, right)
            .unwrap_or_else(|| self.unsupported(left, operation.op.as_str(), right, operation.range))
    }

    /// What to expect of `right`: what the operator's method takes, or else a display of the kind that is on the left.
    fn right_context(&self, left: Type, op: Operator, right: &Expr, in_place: bool) -> Option<Type> {
        let db = self.db;
        if !is_display(right) && !right.is_call_expr() {
            return None;
        }
        if let Some(merged) = (op == Operator::BitOr).then(|| self.merge_context(left, right, in_place)).flatten() {
            return merged;
        }
        let method =
            in_place.then(|| db.dunder(left, op.in_place_dunder())).flatten().or_else(|| db.dunder(left, op.dunder()));
        let parameter = |method: Symbol| match db.kind(db.as_callable(method.ty)?) {
            Kind::Callable(callable)
                if callable.signatures.len() == 1 && callable.signatures[0].type_params.is_empty() =>
            {
                Some(callable.signatures[0].positional().first()?.ty)
            }
            _ => None,
        };
        let taken = method.filter(|method| method.def.is_some_and(|def| !def.module.is_bundled())).and_then(parameter);
        let fits = |&hint: &Type| db.is_assignable(self.quietly().expression_with(right, Some(hint)), hint);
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
        let in_place = |receiver, right| db.call_dunder(receiver, op.in_place_dunder(), &[right]);
        let apply = |member| {
            // Each member of a union may want something else of the value.
            let context = is_union.then(|| self.right_context(member, op, &statement.value, true)).flatten();
            let right = context.map_or(right, |_| self.quietly().expression_with(&statement.value, context));
            match in_place(member, right) {
                Ok(result) => Some(result),
                Err(Failure::PossiblyMissing(result)) => Some(db.union([result, db.binary(member, op, right)?])),
                Err(Failure::Rejected(_)) => None,
                Err(Failure::Missing) => db.binary(member, op, right),
            }
        };
        let result = if db.dunder(left, op.in_place_dunder()).is_none() {
            db.binary(left, op, right)
        } else {
            db.try_map_union(left, apply)
        };
        result.unwrap_or_else(|| {
            let error = self.unsupported(left, &format!("{op}="), right, statement.range);
            in_place(left, right).err().and_then(Failure::returns).unwrap_or(error)
        })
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
        if let Some(result) = self.by_constraint(right, |case| self.binary(left, op, case)) {
            return Some(result);
        }
        let pairs = self.union_members(&left).len() * self.union_members(&right).len();
        let is_large = pairs > MAX_LITERAL_RESULTS || self.cycle_round() >= MAX_LITERAL_ROUNDS;
        let widen = |member| match self.as_literal(member).filter(|_| is_large) {
            Some(Literal::Str(_)) => Type::LITERAL_STRING,
            Some(Literal::Int(_) | Literal::Bytes(_)) => self.fallback(member),
            _ => member,
        };
        let [left, right] = [left, right].map(|ty| self.map_union(ty, widen));
        self.pairwise(left, right, &|left, right| {
            self.on_literals(left, op, right).or_else(|| self.by_methods(left, op, right))
        })
    }

    /// The union of `apply` to each pair of members. A type variable or `NewType` may need its own cases told apart.
    pub(super) fn pairwise(&self, left: Type, right: Type, apply: &dyn Fn(Type, Type) -> Option<Type>) -> Option<Type> {
        let cases = |ty| Some(self.runtime_type(ty)).filter(|cases| self.union_members(cases).len() > 1).unwrap_or(ty);
        self.try_map_union(left, |left| {
            self.try_map_union(right, |right| {
                apply(left, right).or_else(|| {
                    let split = (cases(left), cases(right));
                    (split != (left, right)).then(|| self.pairwise(split.0, split.1, apply))?
                })
            })
        })
    }

    /// For a constrained type variable: `apply` to each constraint. It is the variable again if each gives itself.
    pub(super) fn by_constraint(&self, ty: Type, mut apply: impl FnMut(Type) -> Option<Type>) -> Option<Type> {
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
        self.reflectable(left, op.dunder(), right, op.reflected_dunder(), Precedence::Arithmetic)
    }

    /// `left.method(right)`, or else `right.reflected(left)`. A subclass that overrides the reflection goes first.
    pub(super) fn reflectable(
        &self,
        left: Type,
        method: &str,
        right: Type,
        reflected: &str,
        precedence: Precedence,
    ) -> Option<Type> {
        let apply = |receiver, name, argument| {
            let method = self.dunder(receiver, name).filter(|method| method.is_certain)?;
            if self.is_union_with_value(receiver, method, argument) {
                return None;
            }
            self.call(method.ty, Call::new(&[Argument::positional(argument)])).into_result().ok()
        };
        let class = |ty| self.class_of(self.fallback(self.upper_bound(ty)));
        let goes_first = class(left).zip(class(right)).is_some_and(|(base, class)| {
            base != class
                && self.is_subclass(class, base)
                && self.defining_class(class, reflected) != self.defining_class(base, reflected)
        });
        if let Some(first) = goes_first.then(|| apply(right, reflected, left)).flatten() {
            // The left operand may itself belong to a subclass, and then it does go first.
            let is_exact = matches!(self.kind(left), Kind::Literal { .. } | Kind::Class(_) | Kind::GenericAlias(_));
            let second = (!is_exact).then(|| apply(left, method, right)).flatten().unwrap_or(Type::NEVER);
            return Some(self.union(if precedence == Precedence::Arithmetic {
                [first, second]
            } else {
                [second, first]
            }));
        }
        let may_reflect = precedence == Precedence::Comparison || left != right;
        apply(left, method, right).or_else(|| may_reflect.then(|| apply(right, reflected, left))?)
    }

    /// The stubs let `type.__or__` take anything, but it refuses what is no type.
    fn is_union_with_value(&self, receiver: Type, method: Symbol, argument: Type) -> bool {
        let is_of_type = || {
            method
                .def
                .and_then(|def| self.owning_class(def))
                .is_some_and(|owner| self.is_known(owner, KnownClass::Type))
        };
        let may_be_type = |class: ClassId| {
            self.is_metaclass(class)
                || self.mro(class).dynamic_base().is_some()
                || matches!(&*self.resolved(class.0.module).name, "types" | "typing" | "typing_extensions")
        };
        matches!(self.kind(receiver), Kind::Class(_) | Kind::GenericAlias(_))
            && matches!(self.kind(argument), Kind::Instance(_) | Kind::Literal { .. } | Kind::Tuple(_))
            && is_of_type()
            && self.as_str(argument).is_none()
            && self.class_of(self.fallback(argument)).is_some_and(|class| !may_be_type(class))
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

fn is_display(expr: &Expr) -> bool {
    matches!(expr, Expr::List(_) | Expr::Set(_) | Expr::Dict(_))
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
        Operator::LShift => (0..64).contains(&right).then(|| i128::from(left) << right)?.try_into().ok(),
        Operator::RShift => Some(left >> u64::try_from(right).ok()?.min(63)),
        Operator::BitOr => Some(left | right),
        Operator::BitAnd => Some(left & right),
        Operator::BitXor => Some(left ^ right),
        Operator::Div | Operator::MatMult => None,
    }
}
