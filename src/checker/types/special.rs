//! Run-time objects about which the checker knows more than their class says.

use super::dataclass_options::DataclassOptions;
use super::formula::Formula;
use super::substitute::Substitution;
use super::{Kind, Type};
use crate::checker::bind::{KnownClass, SpecialForm};
use crate::checker::db::{Db, DefId};
use crate::checker::queries;

/// What a tagged value means to a record.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) enum RecordTag {
    /// The decorator that `dataclass(…)` returns.
    Dataclass(DataclassOptions),
    /// The decorator that `dataclass_transform(…)` returns, with its defaults. The parts are the field specifiers.
    Transform(DataclassOptions),
}

/// What a tagged value means to the call checker.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) enum CallTag {
    /// A partially applied callable. The parts are the callable that is left, and the function that it wraps.
    Partial,
    /// The return type of a function whose calls a plug-in computes. The parts are the types that its body names.
    Computed,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub(crate) enum Special {
    /// The object that declares a type variable of any kind.
    TypeVar(DefId),
    /// What `NewType(…)` returns.
    NewType(DefId),
    /// The object that a `type` statement or `TypeAliasType(…)` makes.
    Alias(DefId),
    /// A type expression used as a value, such as `int | None` or `Literal[1]`.
    TypeExpr { denotes: Type, shape: Shape },
    /// `Generic[…]` or `Protocol[…]`.
    Base { form: SpecialForm, params: Box<[Type]> },
    /// A formula over type variables, and whether it is shown in full or only by its truth.
    Formula { formula: Formula, in_detail: bool },
    /// Values of type variables that satisfy a formula.
    Solution(Substitution),
    /// A value of type `instance`, with `parts` that only the code which knows `tag` reads.
    Tagged { tag: Tag, instance: Type, parts: Box<[Type]> },
}

/// What sort of object a type expression evaluates to.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) enum Shape {
    Union,
    Literal,
    Annotated,
    Callable,
    /// A subscripted `type` statement.
    Alias,
    Other,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) enum Tag {
    /// What `generic_context` returns. The parts are the type variables.
    GenericContext,
    /// `property.getter`, `.setter` or `.deleter`, bound to the one part.
    Accessor(Accessor),
    /// What `Sentinel(…)` returns from this call. It is the one value of its type, and denotes that type.
    Sentinel(DefId),
    /// The built-in special method of this name. The one part is the function or property that it is bound to, or
    /// else their class object.
    Wrapper(&'static str),
    Record(RecordTag),
    Call(CallTag),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) enum Accessor {
    Getter,
    Setter,
    Deleter,
}

impl Db {
    pub(crate) fn special(&self, special: Special) -> Type {
        self.intern(Kind::Special(special))
    }

    pub(crate) fn tagged(&self, tag: Tag, instance: Type, parts: impl Into<Box<[Type]>>) -> Type {
        self.special(Special::Tagged { tag, instance, parts: parts.into() })
    }

    /// The type that a value of type `ty` denotes in a type expression, if it is a sentinel.
    pub(crate) fn sentinel_type(&self, ty: Type) -> Option<Type> {
        matches!(self.kind(ty), Kind::Special(Special::Tagged { tag: Tag::Sentinel(_), .. })).then_some(ty)
    }

    /// The ordinary type of which `special` is a value.
    pub(super) fn special_fallback(&self, special: &Special) -> Type {
        match special {
            Special::TypeVar(def) | Special::Alias(def) | Special::NewType(def) => {
                queries::declaring_instance(self, *def)
            }
            Special::TypeExpr { shape: Shape::Union, .. } => self.known_instance(KnownClass::UnionType),
            Special::TypeExpr { shape: Shape::Literal | Shape::Annotated, .. } | Special::Base { .. } => {
                self.known_instance(KnownClass::SpecialForm)
            }
            Special::TypeExpr { .. } => self.known_instance(KnownClass::GenericAlias),
            Special::Formula { .. } => self.known_instance(KnownClass::ConstraintSet),
            Special::Solution(_) => self.known_instance(KnownClass::ConstraintSetSolution),
            Special::Tagged { instance, .. } => *instance,
        }
    }
}
