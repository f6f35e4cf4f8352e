//! Comparisons, identity and membership.

mod equality;
mod identity;

use ruff_python_ast::CmpOp;

pub(super) use self::equality::{Comparand, Equality, Method, Operand};
use super::operators::Precedence;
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
    /// The type of `left op right`, if every pair of their members supports it.
    pub(crate) fn compare(&self, left: Type, op: CmpOp, right: Type) -> Option<Type> {
        let (left, right) = (self.resolve(left), self.resolve(right));
        match op {
            CmpOp::Is => return Some(self.identity(left, right).into_type(self)),
            CmpOp::IsNot => return Some(self.identity(left, right).negate().into_type(self)),
            CmpOp::Eq | CmpOp::NotEq => {
                if let Some(is_equal) = self.equality(op).decide(left, right).decided() {
                    return Some(Type::of_bool(is_equal == (op == CmpOp::Eq)));
                }
            }
            _ => {}
        }
        if left == right && self.as_type_var(left).is_some_and(|var| self.constraints(var).is_some()) {
            return self.try_map_union(self.upper_bound(left), |case| self.compare(case, op, case));
        }
        let size = |&case: &Type| self.as_tuple(case).map_or(1, |tuple| tuple.min_len().max(1));
        let cases = self.union_members(&left).len();
        let is_large = cases * self.union_members(&right).iter().map(size).sum::<usize>() > MAX_PAIRS;
        let widen = |member| self.as_literal(member).filter(|_| is_large).map_or(member, |_| self.fallback(member));
        let [left, right] = [left, right].map(|ty| self.map_union(ty, widen));
        self.pairwise(left, right, &|left, right| self.compare_members(left, op, right))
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
        if let Some(known) = self.compare_literals(left, op, right) {
            return Some(Type::of_bool(known));
        }
        if let (Some(first), Some(second)) = (self.plain_tuple(left, method), self.plain_tuple(right, reflected)) {
            // Tuples can be among their own elements. Whether subclasses are trusted decides the answer too.
            static TUPLES: Query<(Type, Type, u32), Option<Type>> = Query::new();
            let key = (left, right, 2 * op as u32 + u32::from(self.equality(op).trusts_subclasses));
            return self.query(&TUPLES, key, || Some(self.bool()), || self.compare_tuples(first, op, second));
        }
        self.reflectable(left, method, right, reflected, Precedence::Comparison)
            .or_else(|| matches!(op, CmpOp::Eq | CmpOp::NotEq).then(|| self.bool()))
    }

    /// The shape of a tuple whose class leaves `method` to `tuple`.
    fn plain_tuple(&self, ty: Type, method: &str) -> Option<&Tuple> {
        let shape = self.tuple_shape(ty)?;
        self.defining_class(self.class_of(self.fallback(ty))?, method)
            .is_none_or(|owner| self.is_standard_class(owner))
            .then_some(shape)
    }

    fn compare_literals(&self, left: Type, op: CmpOp, right: Type) -> Option<bool> {
        let order = match (self.as_literal(left)?, self.as_literal(right)?) {
            (Literal::Str(first), Literal::Str(second)) => first.cmp(second),
            (Literal::Bytes(first), Literal::Bytes(second)) => first.cmp(second),
            _ => self.as_int(left)?.cmp(&self.as_int(right)?),
        };
        satisfies(order, op)
    }

    /// Whether a container takes the two for the same, as it does if they are one object or equal.
    fn same_element(&self, left: Type, right: Type) -> Truthiness {
        if let Some(is_equal) = self.equality(CmpOp::Eq).decide(left, right).decided() {
            return Truthiness::of(is_equal);
        }
        match self.compare(left, CmpOp::Eq, right).map(|result| self.truthiness(result)) {
            Some(Truthiness::True) => Truthiness::True,
            Some(Truthiness::False) => self.identity(left, right),
            _ => Truthiness::Ambiguous,
        }
    }

    /// Tuples compare as their first unequal elements do, and by length if there are none.
    fn compare_tuples(&self, left: &Tuple, op: CmpOp, right: &Tuple) -> Option<Type> {
        let is_equality = matches!(op, CmpOp::Eq | CmpOp::NotEq);
        let (Some(left), Some(right)) = (left.as_fixed(), right.as_fixed()) else {
            // Past the longer of their fixed parts, every position holds the same.
            let positions = 0..=if is_equality { -1 } else { left.min_len().max(right.min_len()) as i64 };
            let pairs = positions.map_while(|position| left.get(self, position).zip(right.get(self, position)));
            let each: Vec<_> = pairs.map(|(first, second)| self.compare(first, op, second)).collect::<Option<_>>()?;
            return Some(self.union(each.into_iter().chain([self.bool()])));
        };
        let mut results = Vec::new();
        for (&first, &second) in left.iter().zip(right) {
            let equal = self.same_element(first, second);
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
        if let Some(is_inside) = self.is_inside_literal(item, container) {
            return Some(Truthiness::of(is_inside));
        }
        if let Some(elements) = self.plain_tuple(container, "__contains__").and_then(Tuple::as_fixed) {
            let distinct: FxHashSet<_> = elements.iter().copied().collect();
            let each: Vec<_> = distinct.into_iter().map(|element| self.same_element(element, item)).collect();
            return Some(if each.contains(&Truthiness::True) {
                Truthiness::True
            } else {
                Truthiness::of_all(each.into_iter().chain([Truthiness::False]))
            });
        }
        if self.as_str(item).and_then(|key| self.narrow_by_key(container, key, true)) == Some(Type::NEVER) {
            return Some(Truthiness::False);
        }
        match self.call_dunder(container, "__contains__", &[item]) {
            Ok(result) => Some(self.truthiness(result)),
            Err(Failure::Rejected(_)) => None,
            Err(Failure::Missing | Failure::PossiblyMissing(_)) => {
                self.iterate(container, false).is_valid.then_some(Truthiness::Ambiguous)
            }
        }
    }

    /// `item in container`, if the container is a literal string or bytes and the item is a literal that it takes.
    pub(super) fn is_inside_literal(&self, item: Type, container: Type) -> Option<bool> {
        Some(match (self.as_literal(item)?, self.as_literal(container)?) {
            (Literal::Str(part), Literal::Str(text)) => text.contains(&**part),
            (Literal::Bytes(part), Literal::Bytes(bytes)) => {
                part.is_empty() || bytes.windows(part.len()).any(|window| window == &**part)
            }
            (_, Literal::Bytes(bytes)) => bytes.contains(&self.as_int(item)?.try_into().ok()?),
            _ => return None,
        })
    }
}
