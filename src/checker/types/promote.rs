//! Widening an inferred type to the one that a mutable place should get: `Literal[1]` to `int`.

use rustc_hash::FxHashMap;

use super::signature::{CallableKind, Signature};
use super::tuple::Tuple;
use super::variance::Variance;
use super::{Kind, Type};
use crate::checker::db::Db;
use crate::checker::limits::MAX_PROMOTED_DEPTH;
use crate::checker::queries;

impl Db {
    pub(crate) fn promote(&self, ty: Type) -> Type {
        match self.kind(ty) {
            _ if self.depth(ty) > MAX_PROMOTED_DEPTH => ty,
            Kind::Literal { declared: false, .. } | Kind::LiteralString { declared: false } => self.fallback(ty),
            Kind::Function(_) => {
                let promoted = |signature: &Signature| {
                    let returns = self.resolve(signature.returns);
                    let is_narrowed = matches!(self.kind(returns), Kind::Intersection { .. });
                    Signature {
                        returns: if is_narrowed { self.promote(returns) } else { signature.returns },
                        ..signature.clone()
                    }
                };
                self.callable(
                    queries::function_signatures(self, ty).iter().map(promoted).collect::<Vec<_>>(),
                    self.callable_kind(ty),
                )
            }
            Kind::Callable(callable)
                if callable.callable_kind == CallableKind::Function
                    && callable.signatures.iter().all(|one| one.source.is_none()) =>
            {
                let promoted =
                    |lambda: &Signature| Signature { returns: self.promote(lambda.returns), ..lambda.clone() };
                self.callable(callable.signatures.iter().map(promoted).collect::<Vec<_>>(), callable.callable_kind)
            }
            Kind::Instance(instance) if instance.args.is_empty() && !self.dialect().early_spellings => {
                self.with_numeric_tower(ty)
            }
            Kind::Instance(_) | Kind::Tuple(_) | Kind::Union(_) => self.map_children(ty, &mut |part, position| {
                if position.variance(self) == Variance::Covariant { self.promote(part) } else { part }
            }),
            // What a value was narrowed away from says nothing of those that will join it.
            Kind::Intersection { positive, .. } => self.intersection(positive.iter().map(|&part| self.promote(part))),
            _ => ty,
        }
    }

    /// Like [`Db::promote`], and `None` alone is taken to be a placeholder for values of some other type.
    pub(crate) fn promote_placeholder(&self, ty: Type) -> Type {
        self.open_singletons(self.promote(ty))
    }

    fn open_singletons(&self, ty: Type) -> Type {
        match self.kind(ty) {
            Kind::None => self.union([ty, Type::UNKNOWN]),
            Kind::Tuple(_) if self.depth(ty) <= MAX_PROMOTED_DEPTH => {
                self.map_children(ty, &mut |part, _| self.open_singletons(part))
            }
            _ => ty,
        }
    }

    /// Tuples of one element type and several lengths in `union` become one tuple of any length.
    pub(crate) fn promote_tuple_lengths(&self, union: Type) -> Type {
        let uniform = |member| {
            let elements = self.as_tuple(member)?.as_fixed()?;
            elements.first().copied().filter(|first| elements.iter().all(|element| element == first))
        };
        let members = self.union_members(&union);
        let mut lengths = FxHashMap::<Type, usize>::default();
        members
            .iter()
            .filter_map(|&member| uniform(member))
            .for_each(|element| *lengths.entry(element).or_default() += 1);
        let open = |member| uniform(member).filter(|element| lengths[element] > 1);
        let kept = members.iter().copied().filter(|&member| open(member).is_none());
        let opened =
            members.iter().filter_map(|&member| open(member)).map(|element| self.tuple(Tuple::homogeneous(element)));
        if lengths.values().all(|&count| count == 1) { union } else { self.union(kept.chain(opened)) }
    }

    /// `inferred`, where the literals that `declared` names count as declared.
    pub(crate) fn keep_declared_literals(&self, inferred: Type, declared: Type) -> Type {
        let declared = self.resolve(declared);
        let cases = self.union_members(&declared);
        self.map_union(inferred, |member| match self.kind(member) {
            Kind::Literal { value, .. } if self.is_long_union(declared) => {
                if self.literal_index(declared).literals.contains(value) { self.as_declared(member) } else { member }
            }
            Kind::Literal { .. } => cases.iter().copied().find(|&case| self.is_same(case, member)).unwrap_or(member),
            Kind::Tuple(tuple) => {
                let pairs = tuple
                    .as_fixed()
                    .zip(cases.iter().find_map(|&case| self.as_tuple(case)?.with_len(self, tuple.min_len())));
                pairs.map_or(member, |(elements, expected)| {
                    self.tuple_of(
                        elements
                            .iter()
                            .zip(expected)
                            .map(|(&element, expected)| self.keep_declared_literals(element, expected)),
                    )
                })
            }
            _ => member,
        })
    }

    /// `ty` as it is when written in an annotation.
    pub(crate) fn as_declared(&self, ty: Type) -> Type {
        match self.kind(ty) {
            Kind::Literal { value, declared: false } => {
                self.intern(Kind::Literal { value: value.clone(), declared: true })
            }
            Kind::LiteralString { .. } => self.intern(Kind::LiteralString { declared: true }),
            _ => ty,
        }
    }
}
