//! What can be said of all the values of a type: whether they are true, and how many there are.

use super::special::{Special, Tag};
use super::symbol::CallFailure;
use super::tuple::Tuple;
use super::{ClassId, Kind, Literal, Type};
use crate::checker::bind::KnownClass;
use crate::checker::db::{Answer, Db, Query};
use crate::checker::queries;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Truthiness {
    True,
    False,
    Ambiguous,
}

impl Answer for Truthiness {}

impl Truthiness {
    pub(crate) fn of(value: bool) -> Self {
        if value { Self::True } else { Self::False }
    }

    pub(crate) fn decided(self) -> Option<bool> {
        (self != Self::Ambiguous).then_some(self == Self::True)
    }

    pub(crate) fn may_be(self, value: bool) -> bool {
        self.decided() != Some(!value)
    }

    pub(crate) fn negate(self) -> Self {
        self.decided().map_or(self, |value| Self::of(!value))
    }

    /// What can be said when it is one of `cases`.
    pub(crate) fn of_all(cases: impl IntoIterator<Item = Self>) -> Self {
        let mut cases = cases.into_iter();
        cases.next().filter(|&first| cases.all(|case| case == first)).unwrap_or(Self::Ambiguous)
    }

    pub(crate) fn into_type(self, db: &Db) -> Type {
        self.decided().map_or_else(|| db.bool(), Type::of_bool)
    }
}

impl Db {
    pub(crate) fn truthiness(&self, ty: Type) -> Truthiness {
        self.try_truthiness(ty).unwrap_or(Truthiness::Ambiguous)
    }

    /// `None` if `bool()` of a value of `ty` can fail.
    pub(crate) fn try_truthiness(&self, ty: Type) -> Option<Truthiness> {
        let ty = self.resolve(ty);
        Some(match self.kind(ty) {
            Kind::None | Kind::AlwaysFalsy => Truthiness::False,
            Kind::Literal { value: Literal::Bool(value), .. } => Truthiness::of(*value),
            Kind::Literal { value: Literal::Int(value), .. } => Truthiness::of(*value != 0),
            Kind::Literal { value: Literal::Str(value), .. } => Truthiness::of(!value.is_empty()),
            Kind::Literal { value: Literal::Bytes(value), .. } => Truthiness::of(!value.is_empty()),
            Kind::AlwaysTruthy
            | Kind::Function(_)
            | Kind::BoundMethod { .. }
            | Kind::Module { .. }
            | Kind::Property(_)
            | Kind::Super { .. }
            | Kind::Form(_) => Truthiness::True,
            Kind::Special(Special::Tagged { tag: Tag::Sentinel(_), .. }) => Truthiness::True,
            Kind::Special(Special::Tagged { instance, .. }) => return self.try_truthiness(*instance),
            Kind::Special(Special::Formula { formula, .. }) => {
                Truthiness::of(queries::plugin_formula_holds(self, formula))
            }
            Kind::Special(_) => Truthiness::True,
            Kind::Tuple(tuple) => tuple_truthiness(tuple),
            Kind::Union(members) => Truthiness::of_all(
                members.iter().map(|&member| self.try_truthiness(member)).collect::<Option<Vec<_>>>()?,
            ),
            Kind::Intersection { positive, .. } => positive
                .iter()
                .find_map(|&part| self.truthiness(part).decided())
                .map_or(Truthiness::Ambiguous, Truthiness::of),
            Kind::TypeVar(_) => return self.try_truthiness(self.upper_bound(ty)),
            Kind::NewType(def) => return self.try_truthiness(queries::new_type_base(self, *def)),
            Kind::Instance(_) | Kind::Literal { .. } | Kind::Class(_) | Kind::GenericAlias(_) | Kind::SubclassOf(_) => {
                static BY_METHODS: Query<Type, Option<Truthiness>> = Query::new();
                return self.query(&BY_METHODS, ty, || Some(Truthiness::Ambiguous), || self.truthiness_by_methods(ty));
            }
            _ => Truthiness::Ambiguous,
        })
    }

    fn truthiness_by_methods(&self, ty: Type) -> Option<Truthiness> {
        match queries::call_dunder(self, ty, "__bool__", &[]) {
            Ok(result) if queries::is_assignable(self, result, self.bool()) => {
                Some(self.as_int(result).map_or(Truthiness::Ambiguous, |value| Truthiness::of(value != 0)))
            }
            Ok(_) => self.dialect().lenient_bool.then_some(Truthiness::Ambiguous),
            Err(CallFailure::PossiblyMissing(_)) => Some(Truthiness::Ambiguous),
            Err(CallFailure::Rejected(_)) => None,
            Err(CallFailure::Missing) => Some(match self.tuple_shape(ty) {
                Some(tuple) => tuple_truthiness(tuple),
                None if self.has_exact_class(ty) => match queries::call_dunder(self, ty, "__len__", &[]) {
                    Err(CallFailure::Missing) => Truthiness::True,
                    length => length
                        .ok()
                        .and_then(|length| self.as_int(length))
                        .map_or(Truthiness::Ambiguous, |length| Truthiness::of(length != 0)),
                },
                None => Truthiness::Ambiguous,
            }),
        }
    }

    /// Whether no value of `ty` belongs to a subclass of its class.
    fn has_exact_class(&self, ty: Type) -> bool {
        self.class_of(self.fallback(ty)).is_some_and(|class| queries::is_final_class(self, class))
    }

    /// Whether `ty` has exactly one value, so that `is` can tell it from all others.
    pub(crate) fn is_singleton(&self, ty: Type) -> bool {
        match self.kind(self.resolve(ty)) {
            Kind::None | Kind::Class(_) | Kind::Function(_) | Kind::Module { .. } => true,
            Kind::Special(Special::Tagged { tag: Tag::Wrapper(_), parts, .. }) => {
                matches!(self.kind(parts[0]), Kind::Class(_))
            }
            Kind::Special(_) => self.sentinel_type(ty).is_some(),
            Kind::Literal { value, .. } => matches!(value, Literal::Bool(_) | Literal::Enum(..)),
            Kind::Instance(instance) => {
                use KnownClass::{EllipsisType, NotImplementedType, VersionInfo};
                matches!(self.known_of(instance.class), Some(EllipsisType | NotImplementedType | VersionInfo))
                    || self.is_no_default(instance.class)
                    || queries::exhaustive_enum_members(self, instance.class).is_some_and(|members| members.len() == 1)
            }
            Kind::TypeVar(var) => {
                self.constraints(*var).is_some_and(|all| all.iter().all(|&one| self.is_singleton(one)))
            }
            _ => false,
        }
    }

    pub(super) fn is_no_default(&self, class: ClassId) -> bool {
        ["typing", "typing_extensions"].iter().any(|module| self.is_standard(class.0, module, "_NoDefaultType"))
    }

    /// Whether all the values of `ty` are equal to each other and to nothing else.
    pub(crate) fn is_single_valued(&self, ty: Type) -> bool {
        match self.kind(self.resolve(ty)) {
            Kind::Literal { value: Literal::Enum(class, _), .. } => !self.overrides_equality(*class),
            Kind::Literal { .. } | Kind::GenericAlias(_) | Kind::Form(_) => true,
            Kind::Tuple(tuple) => tuple.as_fixed().is_some_and(|all| all.iter().all(|&one| self.is_single_valued(one))),
            _ => self.is_singleton(ty),
        }
    }

    /// Whether `class` has an `__eq__` or `__ne__` from outside the standard library.
    fn overrides_equality(&self, class: ClassId) -> bool {
        ["__eq__", "__ne__"]
            .into_iter()
            .any(|name| self.defining_class(class, name).is_some_and(|owner| !self.is_standard_class(owner)))
    }
}

fn tuple_truthiness(tuple: &Tuple) -> Truthiness {
    if tuple.min_len() == 0 && tuple.variable.is_some() {
        Truthiness::Ambiguous
    } else {
        Truthiness::of(tuple.min_len() > 0)
    }
}
