//! Classes and what their instances, class objects and modules have as attributes.

mod abstract_members;
mod class;
mod class_objects;
mod descriptor;
mod exports;
mod inherited;
mod listing;
mod lookup;
mod metaclass;
mod methods;
mod module;
mod mro;
mod own;
mod slots;
mod tuples;
mod wrappers;
mod write;

use self::inherited::Inherited;

pub(crate) use self::mro::MroError;
pub(crate) use self::write::Write;
use crate::checker::prelude::*;

/// A name or attribute, as seen from outside the code that defines it.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) struct Symbol {
    pub(crate) ty: Type,
    /// Whether it exists on every path.
    pub(crate) is_certain: bool,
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

impl Symbol {
    pub(crate) fn inferred(ty: Type) -> Self {
        Self { ty, is_certain: true, is_declared: false, is_refused: false, qualifiers: Qualifiers::empty(), def: None }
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
            Some(first) if first.is_certain => Some(first),
            Some(first) => Some(
                second().map_or(first, |second| Self { is_certain: second.is_certain, ..first.joined(db, second) }),
            ),
            None => second(),
        }
    }

    /// The symbol that is one of the two, not known which.
    pub(crate) fn joined(self, db: &Db, other: Self) -> Self {
        Self {
            ty: db.union([self.ty, other.ty]),
            is_certain: self.is_certain && other.is_certain,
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
