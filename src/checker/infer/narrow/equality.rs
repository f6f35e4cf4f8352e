//! Narrowing by `is`, `==` and `in`.

use ruff_python_ast::CmpOp;

use crate::checker::prelude::*;

impl Db {
    /// What is left of `ty` where `value op other` is true.
    pub(super) fn narrow_by_comparison(&self, ty: Type, op: CmpOp, other: Type) -> Type {
        match op {
            CmpOp::Is => self.intersect(ty, other),
            CmpOp::IsNot if self.is_singleton(other) => self.subtract(ty, other),
            CmpOp::Eq => self.map_union(ty, |member| {
                self.union(self.union_members(&other).iter().map(|&value| self.equal_part(member, value)))
            }),
            CmpOp::NotEq => self.unequal_part(ty, other),
            CmpOp::In
                if self.tuple_shape(other).is_some()
                    || self.as_literal(other).is_none() && self.compares_elements(other) =>
            {
                self.narrow_by_comparison(ty, CmpOp::Eq, self.iterate(other, false).elements.element_union(self))
            }
            CmpOp::NotIn => {
                let elements = self.tuple_shape(other).and_then(Tuple::as_fixed).unwrap_or_default();
                elements.iter().fold(ty, |rest, &element| self.unequal_part(rest, element))
            }
            _ => ty,
        }
    }

    /// Whether `in` is known to look for an equal element of `container`.
    fn compares_elements(&self, container: Type) -> bool {
        use KnownClass::{Deque, Dict, FrozenSet, List, Set};
        matches!(self.known_instance_of(container), Some(List | Set | FrozenSet | Dict | Deque))
    }

    /// The values of `member` that can equal a value of `other`. Neither is a union.
    fn equal_part(&self, member: Type, other: Type) -> Type {
        if let Some(equal) = self.known_equality(member, other) {
            return if equal { member } else { Type::NEVER };
        }
        if let Some(values) = self.finite_values(member) {
            return self.union(values.into_iter().map(|value| self.equal_part(value, other)));
        }
        if let Some(values) = self.finite_values(other) {
            return self.union(values.into_iter().map(|value| self.equal_part(member, value)));
        }
        // A subclass could redefine equality. Unless the settings insist on that, it is taken not to.
        let trusts_classes = !self.analysis().strict_equality_semantics && !self.dialect().exclusion_decides_equality;
        let is_exact = |ty| self.is_single_valued(ty) || self.is_subtype(ty, Type::LITERAL_STRING);
        let is_plain = |ty| is_exact(ty) || trusts_classes && self.has_builtin_equality(ty);
        if !is_plain(member) || !is_plain(other) {
            return member;
        }
        let is_number = |ty| self.is_subtype(ty, self.with_numeric_tower(self.known_instance(KnownClass::Complex)));
        let value = self.enum_comparison_value(other).unwrap_or(other);
        if self.as_literal(other).is_some() && self.is_subtype(other, member) && !is_number(other) {
            return other;
        }
        let is_apart =
            (is_exact(member) || is_exact(other)) && self.is_disjoint(member, value) && self.is_disjoint(member, other);
        let may_convert = is_number(member) && is_number(other)
            || self.enum_comparison_value(member).is_some()
            || self.tuple_shape(member).is_some();
        if is_apart && !may_convert { Type::NEVER } else { member }
    }

    fn has_builtin_equality(&self, ty: Type) -> bool {
        let parts =
            if let Kind::Intersection { positive, .. } = self.kind(ty) { positive } else { std::slice::from_ref(&ty) };
        !parts.is_empty()
            && parts.iter().all(|&part| {
                part != Type::OBJECT
                    && self
                        .class_of(self.fallback(part))
                        .is_some_and(|class| !self.overrides_equality(class) && !self.is_protocol(class))
            })
    }

    fn unequal_part(&self, ty: Type, other: Type) -> Type {
        if !self.is_single_valued(other) {
            return ty;
        }
        self.map_union(ty, |member| match self.finite_values(member) {
            Some(values) => {
                self.union(values.into_iter().filter(|&value| self.known_equality(value, other) != Some(true)))
            }
            None if self.known_equality(member, other) == Some(true) => Type::NEVER,
            None if self.as_tuple(other).is_some() => member,
            None => self.subtract(member, other),
        })
    }
}
