//! A type together with how it is declared and whether it exists.

use super::Type;
use crate::checker::db::{Answer, Db, DefId};

/// A name or attribute, as seen from outside the code that defines it.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) struct Symbol {
    pub(crate) ty: Type,
    /// Whether it exists on every path.
    pub(crate) is_definitely_bound: bool,
    pub(crate) is_declared: bool,
    /// Whether reading it makes a call, of `__get__` for example, that is not accepted.
    pub(crate) is_refused: bool,
    pub(crate) qualifiers: Qualifiers,
    /// Its last definition.
    pub(crate) def: Option<DefId>,
}

bitflags::bitflags! {
    #[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
    pub(crate) struct Qualifiers: u8 {
        const CLASS_VAR = 1;
        const FINAL = 1 << 1;
        const INIT_VAR = 1 << 2;
        const REQUIRED = 1 << 3;
        const NOT_REQUIRED = 1 << 4;
        const READ_ONLY = 1 << 5;
    }
}

/// Why an implicit call of a special method gave no plain result. The types are the best guess at one.
#[derive(Clone, Copy)]
pub(crate) enum CallFailure {
    Missing,
    PossiblyMissing(Type),
    Rejected(Type),
}

impl Symbol {
    pub(crate) fn inferred(ty: Type) -> Self {
        Self {
            ty,
            is_definitely_bound: true,
            is_declared: false,
            is_refused: false,
            qualifiers: Qualifiers::empty(),
            def: None,
        }
    }

    pub(crate) fn declared(ty: Type) -> Self {
        Self { is_declared: true, ..Self::inferred(ty) }
    }

    pub(crate) fn map(self, map: impl FnOnce(Type) -> Type) -> Self {
        Self { ty: map(self.ty), ..self }
    }

    /// `first` where it exists, and elsewhere what `second` finds.
    pub(crate) fn or_else(db: &Db, first: Option<Self>, second: impl FnOnce() -> Option<Self>) -> Option<Self> {
        match first {
            Some(first) if first.is_definitely_bound => Some(first),
            Some(first) => Some(second().map_or(first, |second| Self {
                is_definitely_bound: second.is_definitely_bound,
                ..first.joined(db, second)
            })),
            None => second(),
        }
    }

    /// The symbol that is one of the two, not known which.
    pub(crate) fn joined(self, db: &Db, other: Self) -> Self {
        Self {
            ty: db.union([self.ty, other.ty]),
            is_definitely_bound: self.is_definitely_bound && other.is_definitely_bound,
            is_declared: self.is_declared && other.is_declared,
            is_refused: self.is_refused || other.is_refused,
            qualifiers: self.qualifiers | other.qualifiers,
            def: self.def.or(other.def),
        }
    }

    /// Whether something other than the bundled stubs defines it.
    pub(crate) fn is_custom(self) -> bool {
        self.def.is_some_and(|def| !def.module.is_bundled())
    }
}

impl Answer for Symbol {
    fn widen(self, db: &Db, previous: &Self, round: u32) -> Self {
        self.map(|ty| ty.widen(db, &previous.ty, round))
    }
}

impl CallFailure {
    pub(crate) fn returns(self) -> Option<Type> {
        match self {
            Self::Missing => None,
            Self::PossiblyMissing(returns) | Self::Rejected(returns) => Some(returns),
        }
    }

    pub(crate) fn best_guess(self) -> Type {
        self.returns().unwrap_or(Type::ERROR)
    }
}
