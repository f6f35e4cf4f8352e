//! The largest and the smallest static type that a gradual one can stand for.

use super::{Instance, Tail};
use crate::checker::prelude::*;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) enum Extreme {
    Top,
    Bottom,
}

impl Extreme {
    pub(crate) fn flip(self) -> Self {
        match self {
            Self::Top => Self::Bottom,
            Self::Bottom => Self::Top,
        }
    }
}

impl Db {
    pub(crate) fn materialize(&self, ty: Type, extreme: Extreme) -> Type {
        let ty = self.resolve(ty);
        if !self.contains(ty, Contents::DYNAMIC) {
            return ty;
        }
        match self.kind(ty) {
            Kind::Dynamic(_) if extreme == Extreme::Top => Type::OBJECT,
            Kind::Dynamic(_) => Type::NEVER,
            Kind::Instance(Instance { extreme: Some(_), .. }) | Kind::Function(_) | Kind::BoundMethod { .. } => ty,
            // No list of parameters is the smallest, so `...` stays, and stands for it.
            Kind::Callable(callable)
                if extreme == Extreme::Top
                    && callable
                        .signatures
                        .iter()
                        .any(|signature| matches!(signature.tail(self), Some(Tail::Gradual(_)))) =>
            {
                let top = |signature: &Signature| Signature {
                    returns: self.materialize(signature.returns, extreme),
                    ..signature.clone()
                };
                self.callable(callable.signatures.iter().map(top).collect::<Vec<_>>(), callable.flavor)
            }
            _ => {
                let mut has_invariant_part = false;
                let mapped = self.map_children(ty, &mut |part, position| match position.variance(self) {
                    Variance::Covariant | Variance::Bivariant => self.materialize_nested(part, extreme),
                    Variance::Contravariant => self.materialize_nested(part, extreme.flip()),
                    Variance::Invariant => {
                        has_invariant_part |= self.contains(part, Contents::DYNAMIC);
                        part
                    }
                });
                match self.kind(mapped) {
                    Kind::Instance(instance) if has_invariant_part => {
                        self.intern(Kind::Instance(Instance { extreme: Some(extreme), ..instance.clone() }))
                    }
                    _ => mapped,
                }
            }
        }
    }

    /// Aliases below the top stay as they are: they may be recursive.
    fn materialize_nested(&self, ty: Type, extreme: Extreme) -> Type {
        if self.contains(ty, Contents::ALIAS_AT_TOP) { ty } else { self.materialize(ty, extreme) }
    }

    pub(crate) fn is_fully_static(&self, ty: Type) -> bool {
        let ty = self.resolve(ty);
        !self.contains(ty, Contents::DYNAMIC)
            || matches!(self.kind(ty), Kind::Instance(Instance { extreme: Some(_), .. }))
    }
}
