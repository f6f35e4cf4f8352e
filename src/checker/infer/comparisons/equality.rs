//! What is known of `==` and `!=` without calling a method: the built-in ways to compare, and the values they see.
//!
//! The type of a comparison and the narrowing that follows from it both come from here, so they cannot disagree.

use ruff_python_ast::CmpOp;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::identity::runtime_type;
use crate::checker::bind::KnownClass;
use crate::checker::db::{Answer, Db, Query};
use crate::checker::types::{Contents, Kind, Literal, Truthiness, Tuple, Type};
use crate::checker::{queries, relate};

/// A built-in `__eq__`. Objects that use different ones are never equal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Method {
    Identity,
    Int,
    Str,
    Bytes,
    Tuple,
    Dict,
}

/// One of the cases of an operand.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Comparand {
    pub(crate) ty: Type,
    /// `None` if it may be equal to anything.
    pub(crate) method: Option<Method>,
    /// The literal or singleton that `method` sees: `1` for `True`, and for an `IntEnum` member with that value.
    pub(crate) value: Option<Type>,
}

impl Answer for Comparand {}

/// The cases of an operand, filed by value so that two long unions are not compared pair by pair.
#[derive(Default)]
pub(crate) struct Operand {
    pub(crate) cases: Vec<Comparand>,
    by_value: FxHashMap<Type, SmallVec<[usize; 1]>>,
    without_value: Vec<usize>,
}

impl Operand {
    pub(crate) fn new(cases: impl IntoIterator<Item = Comparand>) -> Self {
        let mut operand = Self { cases: cases.into_iter().collect(), ..Self::default() };
        for (position, case) in operand.cases.iter().enumerate() {
            match case.value {
                Some(value) => operand.by_value.entry(value).or_default().push(position),
                None => operand.without_value.push(position),
            }
        }
        operand
    }

    /// The cases, with their positions, whose values do not already tell them from `one`.
    pub(crate) fn rivals(&self, one: Comparand) -> impl Iterator<Item = (usize, Comparand)> {
        let same = one.value.and_then(|value| self.by_value.get(&value)).into_iter().flatten();
        let filed = one.value.map(|_| same.chain(&self.without_value).copied());
        let all = one.value.is_none().then_some(0..self.cases.len());
        filed.into_iter().flatten().chain(all.into_iter().flatten()).map(|position| (position, self.cases[position]))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Equality<'db> {
    pub(crate) db: &'db Db,
    /// `==` or `!=`. A class can redefine the second alone.
    pub(crate) op: CmpOp,
    /// Whether subclasses that nothing mentions are taken to leave equality alone.
    pub(crate) trusts_subclasses: bool,
}

pub(crate) fn equality(db: &Db, op: CmpOp) -> Equality<'_> {
    let is_strict = db.analysis().strict_equality_semantics || db.dialect().exclusion_decides_equality;
    Equality { db, op, trusts_subclasses: !is_strict }
}

impl Equality<'_> {
    /// Whether a value of `left` equals a value of `right`.
    pub(crate) fn decide(self, left: Type, right: Type) -> Truthiness {
        let (left, right) = (self.comparands(left), Operand::new(self.comparands(right)));
        Truthiness::of_all(left.into_iter().flat_map(|one| {
            let is_apart_from_some = one.value.is_some() && right.rivals(one).count() < right.cases.len();
            let each = right.rivals(one).map(move |(_, other)| self.equal(one, other));
            is_apart_from_some.then_some(Truthiness::False).into_iter().chain(each)
        }))
    }

    /// The cases of `ty`, with `bool` and enums spelt out.
    pub(crate) fn comparands(self, ty: Type) -> SmallVec<[Comparand; 2]> {
        let db = self.db;
        let mut found = SmallVec::new();
        for case in db.union_members(&runtime_type(db, ty)) {
            let parts = db.conjuncts(case);
            if let Some(&one) = parts.iter().find(|&&part| db.as_literal(part).is_some()) {
                found.push(self.single(one));
            } else if let Some(values) = parts.iter().find_map(|&part| db.finite_values(part)) {
                found.extend(values.into_iter().map(|value| self.single(value)));
            } else if let Some(&one) = parts.iter().find(|&&part| is_one_object(db, part)) {
                found.push(self.single(one));
            } else {
                found.push(Comparand { ty: *case, method: self.shared_method(parts), value: None });
            }
        }
        found
    }

    /// A literal or a singleton.
    fn single(self, ty: Type) -> Comparand {
        static MEMBERS: Query<(Type, bool), Comparand> = Query::new();
        if !matches!(self.db.as_literal(ty), Some(Literal::Enum(..))) {
            return self.describe(ty);
        }
        let guess = || Comparand { ty, method: None, value: None };
        self.db.query(&MEMBERS, (ty, self.op == CmpOp::Eq), guess, || self.describe(ty))
    }

    fn describe(self, ty: Type) -> Comparand {
        let db = self.db;
        let method = match db.kind(ty) {
            Kind::Literal { value: Literal::Bool(_) | Literal::Int(_), .. } => Some(Method::Int),
            Kind::Literal { value: Literal::Str(_), .. } => Some(Method::Str),
            Kind::Literal { .. } | Kind::Class(_) | Kind::Instance(_) => self.inherited_method(ty),
            _ => Some(Method::Identity),
        };
        let seen = match db.as_literal(ty) {
            Some(Literal::Enum(class, _)) if method == Some(Method::Identity) => {
                if queries::enum_has_unknown_aliases(db, *class) { None } else { Some(ty) }
            }
            Some(Literal::Enum(..)) => {
                queries::enum_comparison_value(db, ty).filter(|&value| db.as_literal(value).is_some())
            }
            _ => Some(ty),
        };
        let plain = |ty| match db.as_literal(ty) {
            Some(Literal::Bool(value)) => db.int_literal((*value).into()),
            value => value.map_or(ty, |value| db.literal(value.clone())),
        };
        Comparand { ty, method, value: method.and(seen).map(plain) }
    }

    /// The method of a value that is all of `parts`. A class that leaves it to `object` yields to one that does not.
    fn shared_method(self, parts: &[Type]) -> Option<Method> {
        let db = self.db;
        let mut found = None;
        for &part in parts {
            let method = match db.kind(part) {
                Kind::SynthesizedProtocol(_) | Kind::Callable(_) | Kind::AlwaysTruthy | Kind::AlwaysFalsy => continue,
                Kind::LiteralString { .. } | Kind::TypeIs(_) | Kind::TypeGuard(_) => self.inherited_method(part)?,
                _ if db.is_typed_dict_type(part) => Method::Dict,
                _ if db.is_protocol_instance(part) => continue,
                Kind::Instance(_) | Kind::Tuple(_) | Kind::SubclassOf(_) => {
                    let is_final = db.class_of(part).is_some_and(|class| queries::is_final_class(db, class));
                    if !is_final && !self.trusts_subclasses {
                        return None;
                    }
                    self.inherited_method(part)?
                }
                _ => return None,
            };
            found = found.filter(|&earlier| earlier != Method::Identity).or(Some(method));
        }
        found
    }

    fn inherited_method(self, ty: Type) -> Option<Method> {
        let db = self.db;
        let class = db.class_of(db.fallback(ty)).filter(|&class| queries::mro(db, class).dynamic_base().is_none())?;
        let method = |name| match db.known_of(db.defining_class(class, name)?)? {
            KnownClass::Object => Some(Method::Identity),
            KnownClass::Int => Some(Method::Int),
            KnownClass::Str => Some(Method::Str),
            KnownClass::Bytes => Some(Method::Bytes),
            KnownClass::Tuple => Some(Method::Tuple),
            KnownClass::Dict => Some(Method::Dict),
            _ => None,
        };
        let is_of_any_class = matches!(db.kind(ty), Kind::SubclassOf(instance) if instance.is_dynamic());
        let equal = method("__eq__")?;
        if is_of_any_class || self.op != CmpOp::Eq && method("__ne__").is_none() {
            return None;
        }
        Some(equal)
    }

    pub(crate) fn equal(self, left: Comparand, right: Comparand) -> Truthiness {
        let db = self.db;
        let may_be_equal = match (left.method, right.method, left.value.zip(right.value)) {
            (Some(one), Some(other), Some((first, second))) => {
                return Truthiness::of(one == other && first == second);
            }
            (Some(one), Some(other), _) if one != other => self.is_base_of(left, right) || self.is_base_of(right, left),
            (Some(_), Some(_), _) if db.as_literal(left.ty).is_some() && db.is_same(left.ty, right.ty) => {
                return Truthiness::True;
            }
            (Some(Method::Identity), Some(_), _) => match (db.kind(left.ty), db.kind(right.ty)) {
                (Kind::Instance(one), Kind::Instance(other)) => relate::can_share_subclass(db, one.class, other.class),
                (Kind::Literal { .. }, Kind::Literal { .. }) => db.fallback(left.ty) == db.fallback(right.ty),
                _ => !relate::is_disjoint(db, left.ty, right.ty),
            },
            (Some(Method::Tuple), Some(_), _) => return self.equal_tuples(left.ty, right.ty),
            _ => !self.excludes(left, right) && !self.excludes(right, left),
        };
        if may_be_equal { Truthiness::Ambiguous } else { Truthiness::False }
    }

    /// Whether `base`, such as `Sequence`, has the class of `derived` among its subclasses.
    fn is_base_of(self, base: Comparand, derived: Comparand) -> bool {
        let db = self.db;
        base.method == Some(Method::Identity)
            && base.value.is_none()
            && db.class_of(db.fallback(derived.ty)).is_none_or(|derived| {
                let mut classes = db.conjuncts(&base.ty).iter().filter_map(|&part| db.class_of(db.fallback(part)));
                classes.any(|class| db.is_subclass(derived, class))
            })
    }

    fn excludes(self, set: Comparand, one: Comparand) -> bool {
        let db = self.db;
        let (Kind::Intersection { negative, .. }, Some(value)) = (db.kind(set.ty), one.value) else { return false };
        (db.dialect().exclusion_decides_equality || relate::is_subtype(db, set.ty, Type::LITERAL_STRING))
            && negative.iter().any(|&part| db.is_same(part, value) || db.is_same(part, one.ty))
    }

    fn equal_tuples(self, left: Type, right: Type) -> Truthiness {
        let db = self.db;
        let elements = |ty| db.tuple_shape(ty).and_then(Tuple::as_fixed);
        let (Some(first), Some(second)) = (elements(left), elements(right)) else { return Truthiness::Ambiguous };
        // An alias or a subclass can be among its own elements.
        let is_finite = |ty| db.as_tuple(ty).is_some() && !db.contains(ty, Contents::ALIAS);
        if first.len() != second.len() {
            return Truthiness::False;
        }
        if !is_finite(left) && !is_finite(right) {
            return Truthiness::Ambiguous;
        }
        let each: Vec<_> = first.iter().zip(second).map(|(&one, &other)| self.decide(one, other)).collect();
        if each.contains(&Truthiness::False) {
            Truthiness::False
        } else {
            Truthiness::of_all(each.into_iter().chain([Truthiness::True]))
        }
    }
}

fn is_one_object(db: &Db, ty: Type) -> bool {
    db.is_singleton(ty) || matches!(db.kind(ty), Kind::Form(_))
}
