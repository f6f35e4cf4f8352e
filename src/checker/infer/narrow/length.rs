//! Narrowing by `len`.

use ruff_python_ast::CmpOp;

use crate::checker::prelude::*;
use crate::checker::types::satisfies;

/// A longer tuple is not spelt out.
const MAX_LENGTH: usize = 64;

impl Db {
    /// Where `len(value)` is itself the test. It says what `bool(value)` would, unless a class can set them apart.
    pub(super) fn narrow_by_emptiness(&self, ty: Type, has_items: bool) -> Type {
        let follows_length = |&part: &Type| {
            let by_length = || Some(self.truthiness(self.known_length(part)?));
            matches!(self.kind(part), Kind::LiteralString { .. })
                || self.tuple_shape(part).is_some()
                || by_length().is_some_and(|truth| truth != Truthiness::Ambiguous && truth == self.truthiness(part))
        };
        self.map_union(ty, |member| {
            if self.conjuncts(&member).iter().any(follows_length) {
                self.narrow_by_truth(member, has_items)
            } else {
                member
            }
        })
    }

    /// Where `len(value) op len` is true.
    pub(super) fn narrow_by_length(&self, ty: Type, op: CmpOp, len: i64) -> Type {
        let passes = |actual: i64| satisfies(actual.cmp(&len), op) != Some(false);
        self.map_union(ty, |member| {
            if let Some(lengths) = self.known_length(member) {
                let is_possible = self.union_members(&lengths).iter().any(|&one| self.as_int(one).is_none_or(passes));
                return if is_possible { member } else { Type::NEVER };
            }
            let shape = self.conjuncts(&member).iter().find_map(|&part| self.as_tuple(part));
            let Some(shape) = shape.filter(|shape| shape.variable.is_some()) else { return member };
            let shortest = shape.min_len() as i64;
            match (op, usize::try_from(len)) {
                _ if !passes(shortest) && !passes(len.max(shortest)) && !passes(i64::MAX) => Type::NEVER,
                (CmpOp::Eq, Ok(len @ ..MAX_LENGTH)) if shape.variadic(self).is_none() => {
                    let exact = shape.with_len(self, len).map_or(Type::NEVER, |elements| self.tuple_of(elements));
                    if self.as_tuple(member).is_some() { exact } else { self.intersect(member, exact) }
                }
                _ => member,
            }
        })
    }

    /// The literals that `len` can give for `ty`, which is no union.
    pub(crate) fn known_length(&self, ty: Type) -> Option<Type> {
        let is_overridden = || self.dunder(ty, "__len__").is_some_and(Symbol::is_custom);
        let len = match (self.as_literal(ty), self.conjuncts(&ty).iter().find_map(|&part| self.tuple_shape(part))) {
            (Some(Literal::Str(text)), _) => text.chars().count(),
            (Some(Literal::Bytes(bytes)), _) => bytes.len(),
            (_, Some(shape)) if self.as_tuple(ty).is_some() || !is_overridden() => shape.as_fixed()?.len(),
            _ => {
                let literal = |one| self.as_int(one).filter(|&len| len >= 0).map(|len| self.int_literal(len));
                return self.try_map_union(self.call_dunder(ty, "__len__", &[]).ok()?, literal);
            }
        };
        Some(self.int_literal(len as i64))
    }
}
