//! What objects stand behind a type at run time, and whether two of them can be one.

use crate::checker::prelude::*;

impl Db {
    /// `ty` without what only a checker sees: type variables, `NewType`s, and where a string came from.
    pub(crate) fn runtime_type(&self, ty: Type) -> Type {
        self.map_union(self.resolve(ty), |member| match self.kind(member) {
            Kind::TypeVar(_) => self.runtime_type(self.upper_bound(member)),
            Kind::NewType(def) => self.runtime_type(self.new_type_base(*def)),
            Kind::Intersection { positive, negative } => {
                let plain: SmallVec<[Type; 4]> = positive.iter().map(|&part| self.runtime_type(part)).collect();
                if *plain == **positive && negative.iter().all(|&part| self.is_visible_exclusion(part, member)) {
                    return member;
                }
                self.map_union(self.intersection(plain), |case| {
                    let visible = negative.iter().filter(|&&part| self.is_visible_exclusion(part, case));
                    visible.fold(case, |rest, &part| self.subtract(rest, part))
                })
            }
            _ => member,
        })
    }

    /// Whether taking `excluded` out of `whole` rules out objects. A computed string can still be any literal's text.
    fn is_visible_exclusion(&self, excluded: Type, whole: Type) -> bool {
        match self.kind(excluded) {
            Kind::TypeVar(_) | Kind::NewType(_) | Kind::LiteralString { .. } => false,
            Kind::Literal { value: Literal::Str(_), .. } => {
                self.dialect().exclusion_decides_equality || self.is_subtype(whole, Type::LITERAL_STRING)
            }
            _ => true,
        }
    }

    /// The outcome of `left is right`.
    pub(super) fn identity(&self, left: Type, right: Type) -> Truthiness {
        if left == right && self.is_singleton(left) {
            return Truthiness::True;
        }
        let [left, right] = [left, right].map(|ty| self.runtime_type(ty));
        let object = |ty| self.conjuncts(&ty).iter().copied().find(|&part| self.is_singleton(part));
        let may_be_aliases = matches!((self.as_literal(left), self.as_literal(right)),
            (Some(Literal::Enum(one, _)), Some(Literal::Enum(other, _))) if one == other && self.enum_has_unknown_aliases(*one));
        if self.is_disjoint(left, right) && !may_be_aliases {
            Truthiness::False
        } else if object(left).zip(object(right)).is_some_and(|(left, right)| self.is_equivalent(left, right)) {
            Truthiness::True
        } else {
            Truthiness::Ambiguous
        }
    }
}
