//! Comparisons, identity and membership.

use ruff_python_ast::CmpOp;

use crate::checker::call::Failure;
use crate::checker::prelude::*;
use crate::checker::types::satisfies;

/// Unions of literals are compared member by member up to this many pairs.
const MAX_PAIRS: usize = 4096;

impl Infer<'_> {
    pub(super) fn comparison(&mut self, comparison: &ast::ExprCompare) -> Type {
        let db = self.db;
        let mut left = (self.expression(&comparison.left), comparison.left.range());
        let mut results = Vec::with_capacity(comparison.ops.len());
        for (&op, operand) in comparison.ops.iter().zip(&comparison.comparators) {
            let right = (self.expression(operand), operand.range());
            let range = left.1.cover(right.1);
            let result = db.compare(left.0, op, right.0).unwrap_or_else(|| {
                let error = self.unsupported(left.0, op.as_str(), right.0, range);
                if matches!(op, CmpOp::In | CmpOp::NotIn) { db.bool() } else { error }
            });
            results.push((result, range));
            left = right;
        }
        self.short_circuit(&results, ast::BoolOp::And)
    }
}

impl Db {
    pub(crate) fn compare(&self, left: Type, op: CmpOp, right: Type) -> Option<Type> {
        let (left, right) = (self.resolve(left), self.resolve(right));
        match op {
            CmpOp::Is => Some(self.identity(left, right).into_type(self)),
            CmpOp::IsNot => Some(self.identity(left, right).negate().into_type(self)),
            _ if left == right && self.as_type_var(left).is_some_and(|var| self.constraints(var).is_some()) => {
                self.try_map_union(self.upper_bound(left), |case| self.compare(case, op, case))
            }
            _ => {
                let is_large = self.union_members(&left).len() * self.union_members(&right).len() > MAX_PAIRS;
                let widen = |ty| {
                    if is_large {
                        self.map_union(ty, |member| self.as_literal(member).map_or(member, |_| self.fallback(member)))
                    } else {
                        ty
                    }
                };
                let right = widen(right);
                self.try_map_union(widen(left), |left| {
                    self.try_map_union(right, |right| self.compare_members(left, op, right))
                })
            }
        }
    }

    fn identity(&self, left: Type, right: Type) -> Truthiness {
        if self.is_disjoint(left, right) {
            Truthiness::False
        } else if self.is_singleton(left) && self.is_equivalent(left, right) && self.as_type_var(left).is_none() {
            Truthiness::True
        } else {
            Truthiness::Ambiguous
        }
    }

    fn compare_members(&self, left: Type, op: CmpOp, right: Type) -> Option<Type> {
        let (method, reflected) = match op {
            CmpOp::In => return Some(self.membership(left, right)?.into_type(self)),
            CmpOp::NotIn => return Some(self.membership(left, right)?.negate().into_type(self)),
            CmpOp::Eq => ("__eq__", "__eq__"),
            CmpOp::NotEq => ("__ne__", "__ne__"),
            CmpOp::Lt => ("__lt__", "__gt__"),
            CmpOp::LtE => ("__le__", "__ge__"),
            CmpOp::Gt => ("__gt__", "__lt__"),
            _ => ("__ge__", "__le__"),
        };
        let is_equality = matches!(op, CmpOp::Eq | CmpOp::NotEq);
        if let Some(known) = self.compare_literals(left, op, right) {
            return Some(Type::of_bool(known));
        }
        if let Some(equal) = is_equality.then(|| self.known_equality(left, right)).flatten() {
            return Some(Type::of_bool(equal == (op == CmpOp::Eq)));
        }
        if let (Some(first), Some(second)) = (self.plain_tuple(left, method), self.plain_tuple(right, reflected)) {
            return self.compare_tuples(first, op, second);
        }
        self.reflectable(left, method, right, reflected).or_else(|| is_equality.then(|| self.bool()))
    }

    /// The elements of a tuple of known length whose class leaves `method` to `tuple`.
    fn plain_tuple(&self, ty: Type, method: &str) -> Option<&[Type]> {
        let elements = self.tuple_shape(ty)?.as_fixed()?;
        self.defining_class(self.class_of(self.fallback(ty))?, method)
            .is_none_or(|owner| self.resolved(owner.0.module).is_standard)
            .then_some(elements)
    }

    fn compare_literals(&self, left: Type, op: CmpOp, right: Type) -> Option<bool> {
        let order = match (self.as_literal(left)?, self.as_literal(right)?) {
            (Literal::Str(first), Literal::Str(second)) => first.cmp(second),
            (Literal::Bytes(first), Literal::Bytes(second)) => first.cmp(second),
            _ => self.as_int(left)?.cmp(&self.as_int(right)?),
        };
        satisfies(order, op)
    }

    /// Whether values of the two types are always equal, or never, if that is known.
    pub(crate) fn known_equality(&self, left: Type, right: Type) -> Option<bool> {
        if let Some(equal) = self.compare_literals(left, CmpOp::Eq, right) {
            return Some(equal);
        }
        if self.compares_by_value(left) && self.compares_by_value(right) {
            let [left, right] = [left, right].map(|ty| self.enum_comparison_value(ty).unwrap_or(ty));
            return self.compare_literals(left, CmpOp::Eq, right).or_else(|| {
                (self.compares_by_value(left) && self.compares_by_value(right)).then(|| self.is_equivalent(left, right))
            });
        }
        let excludes = |set: Type, value: Type| {
            let Kind::Intersection { positive, negative } = self.kind(set) else { return false };
            let is_exact = self.dialect().exclusion_decides_equality
                || positive.iter().any(|&part| matches!(self.kind(part), Kind::LiteralString { .. }));
            is_exact && self.is_single_valued(value) && negative.iter().any(|&part| self.is_same(part, value))
        };
        (excludes(left, right) || excludes(right, left)).then_some(false)
    }

    fn compares_by_value(&self, ty: Type) -> bool {
        self.is_single_valued(ty) && self.tuple_shape(ty).is_none() && self.as_type_var(ty).is_none()
    }

    /// Tuples compare as their first unequal elements do, and by length if there are none.
    fn compare_tuples(&self, left: &[Type], op: CmpOp, right: &[Type]) -> Option<Type> {
        let is_equality = matches!(op, CmpOp::Eq | CmpOp::NotEq);
        let mut results = Vec::new();
        for (&first, &second) in left.iter().zip(right) {
            let equal = self.truthiness(self.compare(first, CmpOp::Eq, second)?);
            if equal != Truthiness::True {
                results.push(if is_equality {
                    Type::of_bool(op == CmpOp::NotEq)
                } else {
                    self.compare(first, op, second)?
                });
            }
            if equal == Truthiness::False {
                return Some(self.union(results));
            }
        }
        results.push(Type::of_bool(satisfies(left.len().cmp(&right.len()), op)?));
        Some(self.union(results))
    }

    fn membership(&self, item: Type, container: Type) -> Option<Truthiness> {
        match (self.as_literal(item), self.as_literal(container)) {
            (Some(Literal::Str(part)), Some(Literal::Str(text))) => {
                return Some(Truthiness::of(text.contains(&**part)));
            }
            (Some(Literal::Bytes(part)), Some(Literal::Bytes(bytes))) => {
                return Some(Truthiness::of(
                    part.is_empty() || bytes.windows(part.len()).any(|window| window == &**part),
                ));
            }
            _ => {}
        }
        if let Some(elements) = self.plain_tuple(container, "__contains__") {
            let equal = |&element: &Type| {
                self.compare(item, CmpOp::Eq, element).map_or(Truthiness::Ambiguous, |result| self.truthiness(result))
            };
            let each: Vec<_> = elements.iter().map(equal).collect();
            return Some(if each.contains(&Truthiness::True) {
                Truthiness::True
            } else {
                Truthiness::of_all(each.into_iter().chain([Truthiness::False]))
            });
        }
        match self.call_dunder(container, "__contains__", &[item]) {
            Ok(result) => Some(self.truthiness(result)),
            Err(Failure::Rejected(_)) => None,
            Err(Failure::Missing | Failure::PossiblyMissing(_)) => {
                self.iterate(container, false).is_valid.then_some(Truthiness::Ambiguous)
            }
        }
    }
}
