//! Which special method a binary operator calls, for each pair of cases of its operands.

use crate::checker::call::{Argument, Call};
use crate::checker::prelude::*;
use ruff_python_ast::Operator;

/// Arithmetic on unions of literals stays literal up to this many results.
const MAX_LITERAL_RESULTS: usize = 256;

/// A loop that keeps making new literals gets their class after this many rounds.
const MAX_LITERAL_ROUNDS: u32 = 2;

/// Which operators are meant. They differ in when the right operand's method is tried.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Precedence {
    Arithmetic,
    Comparison,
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
    pub(crate) fn pairwise(&self, left: Type, right: Type, apply: &dyn Fn(Type, Type) -> Option<Type>) -> Option<Type> {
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
    pub(crate) fn by_constraint(&self, ty: Type, mut apply: impl FnMut(Type) -> Option<Type>) -> Option<Type> {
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
    pub(crate) fn reflectable(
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
                || self.inherits_dynamic(class)
                || matches!(&*self.resolved(class.0.module).name, "types" | "typing" | "typing_extensions")
        };
        matches!(self.kind(receiver), Kind::Class(_) | Kind::GenericAlias(_))
            && matches!(self.kind(argument), Kind::Instance(_) | Kind::Literal { .. } | Kind::Tuple(_))
            && is_of_type()
            && self.as_str(argument).is_none()
            && self.class_of(self.fallback(argument)).is_some_and(|class| !may_be_type(class))
    }
}
