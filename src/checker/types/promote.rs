//! Widening an inferred type to the one that a mutable place should get: `Literal[1]` to `int`.

use crate::checker::prelude::*;

impl Db {
    pub(crate) fn promote(&self, ty: Type) -> Type {
        match self.kind(ty) {
            Kind::Literal { declared: false, .. } | Kind::LiteralString { declared: false } => self.fallback(ty),
            Kind::Function(_) => self.callable(self.function_signatures(ty), self.function_flavor(ty)),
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
            Kind::Tuple(_) => self.map_children(ty, &mut |part, _| self.open_singletons(part)),
            _ => ty,
        }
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
