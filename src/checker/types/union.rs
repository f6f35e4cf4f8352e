//! Building unions in their normal form.
//!
//! A union is flat, has no member that another makes redundant, and keeps the order in which its members were given.
//! Members are added one at a time. For `Literal[True] | str | Never | Literal["a"] | Literal[False]`:
//!
//! | Added | What happens | Members afterwards |
//! |---|---|---|
//! | `Literal[True]`, `str` | Each is new | `Literal[True]`, `str` |
//! | `Never` | It has no values, and is dropped | the same |
//! | `Literal["a"]` | `str` absorbs it | the same |
//! | `Literal[False]` | It completes `bool`, which absorbs `Literal[True]` | `bool`, `str` |
//!
//! Comparing each new member with all the others would be quadratic. Literals and other *points*, which stand for one
//! value, cannot absorb each other, so they are found by hashing and compared only with the members that are not points.

use std::rc::Rc;

use ruff_python_ast::name::Name;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Contents, Dynamic, Kind, Literal, Type};
use crate::checker::bind::KnownClass;
use crate::checker::db::{Db, Query};
use crate::checker::queries;

/// The members of a long union, arranged so that a literal is found without a search.
#[derive(PartialEq, Default)]
pub(crate) struct LiteralIndex {
    pub(crate) literals: FxHashSet<Literal>,
    pub(crate) others: Vec<Type>,
}

struct UnionBuilder<'db> {
    db: &'db Db,
    members: SmallVec<[Type; 8]>,
    /// The members that are no literals or points. A new one of those is compared with these alone, which keeps it linear.
    others: SmallVec<[Type; 8]>,
    literals: FxHashSet<&'db Literal>,
    points: FxHashSet<Type>,
    /// Literals that came again as declared ones, which they then count as.
    declared: FxHashSet<&'db Literal>,
    saw_divergent: bool,
}

impl<'db> UnionBuilder<'db> {
    fn new(db: &'db Db) -> Self {
        Self {
            db,
            members: SmallVec::new(),
            others: SmallVec::new(),
            literals: FxHashSet::default(),
            points: FxHashSet::default(),
            declared: FxHashSet::default(),
            saw_divergent: false,
        }
    }

    fn add(&mut self, ty: Type) {
        match self.db.kind(ty) {
            Kind::Never => {}
            Kind::Dynamic(Dynamic::Divergent) => self.saw_divergent = true,
            Kind::Union(members) if self.is_independent_of(members) => {
                members.iter().for_each(|&member| self.push(member))
            }
            Kind::Union(members) => members.iter().for_each(|&member| self.add(member)),
            Kind::Literal { value, declared: true } if self.literals.contains(value) => self.declared.extend([value]),
            Kind::Literal { value, .. } => self.add_literal(ty, value),
            _ if self.points.contains(&ty) => {}
            _ if self.is_point(ty) => self.add_point(ty),
            _ => self.add_other(ty),
        }
    }

    /// Whether the members of a union can be taken over as they are. They have already been compared with each other,
    /// so it is enough that none of them can be simplified with a member that is here.
    fn is_independent_of(&self, incoming: &[Type]) -> bool {
        if self.members.is_empty() {
            return true;
        }
        if self.members.len() * 4 > incoming.len() || !self.literals.is_empty() {
            return false;
        }
        let are_independent = |one, other| {
            !self.absorbs(one, other)
                && !self.absorbs(other, one)
                && self.reunite(one, other).or_else(|| self.reunite(other, one)).is_none()
        };
        incoming.iter().all(|&new| self.members.iter().all(|&old| are_independent(old, new)))
    }

    fn build(mut self) -> Type {
        if !self.declared.is_empty() {
            for member in &mut self.members {
                if self.db.as_literal(*member).is_some_and(|value| self.declared.contains(value)) {
                    *member = self.db.as_declared(*member);
                }
            }
        }
        match self.members[..] {
            [] if self.saw_divergent => Type::DIVERGENT,
            [] => Type::NEVER,
            [only] => only,
            _ => {
                if self.literals.len() > 1 {
                    self.group_literals();
                }
                self.db.intern(Kind::Union(self.members.into_vec().into()))
            }
        }
    }

    fn push(&mut self, ty: Type) {
        self.members.push(ty);
        match self.db.as_literal(ty) {
            Some(value) => self.literals.extend([value]),
            None if self.is_point(ty) => self.points.extend([ty]),
            None => self.others.push(ty),
        }
    }

    fn add_literal(&mut self, ty: Type, value: &'db Literal) {
        if self.literals.contains(value) {
            return;
        }
        let completes_class = match value {
            Literal::Bool(value) => self.literals.contains(&Literal::Bool(!value)),
            Literal::Enum(class, name) => queries::exhaustive_enum_members(self.db, *class).is_some_and(|members| {
                let is_present =
                    |member: &Name| member == name || self.literals.contains(&Literal::Enum(*class, member.clone()));
                members.len() <= self.literals.len() + 1 && members.iter().all(is_present)
            }),
            _ => false,
        };
        if completes_class { self.add_other(self.db.fallback(ty)) } else { self.add_point(ty) }
    }

    /// Whether `ty` stands for one value as a literal does, so that no other such type can absorb it.
    fn is_point(&self, ty: Type) -> bool {
        let is_constant =
            |&part: &Type| matches!(self.db.kind(part), Kind::None | Kind::Literal { declared: false, .. });
        match self.db.kind(ty) {
            Kind::Class(_) => true,
            Kind::Function(function) => function.substitution.is_empty() && !function.alone,
            Kind::BoundMethod { receiver, .. } => self.db.as_literal(*receiver).is_some(),
            Kind::Tuple(tuple) => tuple.as_fixed().is_some_and(|elements| elements.iter().all(is_constant)),
            _ => false,
        }
    }

    fn add_point(&mut self, ty: Type) {
        if self.others.iter().any(|&other| self.absorbs(other, ty)) {
            return;
        }
        if self.others.iter().any(|&other| self.may_be_within_point(other) && self.absorbs(ty, other)) {
            return self.replace_absorbed(ty);
        }
        match self.others.iter().find_map(|&other| self.reunite(other, ty)) {
            Some(whole) => self.add(whole),
            None => self.push(ty),
        }
    }

    fn may_be_within_point(&self, ty: Type) -> bool {
        matches!(self.db.kind(ty), Kind::Intersection { .. } | Kind::Tuple(_) | Kind::Function(_))
    }

    fn add_other(&mut self, ty: Type) {
        if self.members.is_empty() {
            return self.push(ty);
        }
        self.db.check_budget();
        let candidates = if self.may_be_within_point(ty) { &self.members } else { &self.others };
        if ty != Type::OBJECT && candidates.iter().any(|&member| self.absorbs(member, ty)) {
            return;
        }
        match self.members.iter().find_map(|&member| self.reunite(member, ty).or_else(|| self.reunite(ty, member))) {
            Some(whole) => self.add(whole),
            None => self.replace_absorbed(ty),
        }
    }

    /// Puts `ty` in the place of the first member that it absorbs, and drops the others.
    fn replace_absorbed(&mut self, ty: Type) {
        let Some(first) = self.members.iter().position(|&member| self.absorbs(ty, member)) else {
            return self.push(ty);
        };
        let before = std::mem::take(&mut self.members);
        self.others.clear();
        self.literals.clear();
        self.points.clear();
        for (position, member) in before.into_iter().enumerate() {
            if position == first {
                self.push(ty);
            } else if position < first || !self.absorbs(ty, member) {
                self.push(member);
            }
        }
    }

    fn absorbs(&self, wide: Type, narrow: Type) -> bool {
        // An alias stays unexpanded, because it may be the very one whose value is being built.
        let is_opaque = |ty| self.db.contains(ty, Contents::ALIAS_AT_TOP) || queries::may_expand_endlessly(self.db, ty);
        // Comparing the items of two `TypedDict`s is slow, and may need the very union that is being built.
        let are_typed_dicts = || {
            [wide, narrow].iter().all(|&ty| self.db.is_typed_dict_type(ty))
                && self.db.class_of(wide) != self.db.class_of(narrow)
        };
        // Each overload of one would be compared with each of the other, and they seldom absorb each other.
        let is_overloaded = |ty| matches!(self.db.kind(ty), Kind::Callable(callable) if callable.signatures.len() > 1);
        let are_overloaded = || is_overloaded(wide) && is_overloaded(narrow);
        wide == narrow
            || wide == Type::OBJECT
            || !(is_opaque(wide) || is_opaque(narrow) || are_overloaded() || are_typed_dicts())
                && queries::is_redundant(self.db, narrow, wide)
    }

    /// `A` for `A & ~B` and something that lies between `A & B` and `A`.
    fn reunite(&self, without: Type, with: Type) -> Option<Type> {
        let db = self.db;
        let Kind::Intersection { positive, negative } = db.kind(without) else { return None };
        if db.contains(with, Contents::ALIAS_AT_TOP) {
            return None;
        }
        let parts = db.conjuncts(&with);
        // Trying every negation would be slow, so only those are tried that `with` names or is likely to cover.
        let is_part = |&excluded: &Type| parts.iter().any(|&part| db.is_same(part, excluded));
        let is_likely = negative.len() == 1 && (positive.is_empty() || **positive == *parts);
        let position = negative.iter().position(is_part).or(is_likely.then_some(0))?;
        if !positive.iter().all(|&part| queries::is_redundant(db, with, part)) {
            return None;
        }
        let mut rest = negative.to_vec();
        let excluded = rest.remove(position);
        let whole = db.intersection_with_negatives(positive, &rest);
        (whole != with
            && queries::is_redundant(db, with, whole)
            && queries::is_redundant(db, db.intersect(whole, excluded), with))
        .then_some(whole)
    }

    /// Moves each literal up behind the first of its class.
    fn group_literals(&mut self) {
        let mut first_of_class = FxHashMap::default();
        let mut ranked: Vec<(usize, Type)> = Vec::with_capacity(self.members.len());
        for (position, &member) in self.members.iter().enumerate() {
            let rank = match self.db.as_literal(member) {
                None | Some(Literal::Bool(_)) => position,
                Some(Literal::Enum(class, _)) => *first_of_class.entry(Err(*class)).or_insert(position),
                Some(value) => *first_of_class.entry(Ok(std::mem::discriminant(value))).or_insert(position),
            };
            ranked.push((rank, member));
        }
        ranked.sort_by_key(|&(rank, _)| rank);
        self.members = ranked.into_iter().map(|(_, member)| member).collect();
    }
}

impl Db {
    pub(crate) fn union(&self, members: impl IntoIterator<Item = Type>) -> Type {
        let mut members = members.into_iter().peekable();
        let Some(first) = members.next() else { return Type::NEVER };
        while members.next_if(|&next| next == first || next.is_never()).is_some() {}
        if members.peek().is_none() {
            return first;
        }
        let mut builder = UnionBuilder::new(self);
        builder.add(first);
        members.for_each(|member| builder.add(member));
        builder.build()
    }

    /// The members of `ty`: none for `Never`, and itself if it is no union.
    pub(crate) fn union_members<'a>(&'a self, ty: &'a Type) -> &'a [Type] {
        match self.kind(*ty) {
            Kind::Union(members) => members,
            Kind::Never => &[],
            _ => std::slice::from_ref(ty),
        }
    }

    /// Whether `ty` has so many members that [`Db::literal_index`] is faster than a search.
    pub(crate) fn is_long_union(&self, ty: Type) -> bool {
        self.union_members(&ty).len() > 16
    }

    pub(crate) fn literal_index(&self, union: Type) -> Rc<LiteralIndex> {
        static INDEXES: Query<Type, Rc<LiteralIndex>> = Query::new();
        self.query(&INDEXES, union, Rc::default, || {
            let members = || self.union_members(&union).iter().copied();
            Rc::new(LiteralIndex {
                literals: members().filter_map(|member| self.as_literal(member).cloned()).collect(),
                others: members().filter(|&member| self.as_literal(member).is_none()).collect(),
            })
        })
    }

    pub(crate) fn map_union(&self, ty: Type, mut map: impl FnMut(Type) -> Type) -> Type {
        let members = self.union_members(&ty);
        let mapped: SmallVec<[Type; 8]> = members.iter().map(|&member| map(member)).collect();
        if *mapped == *members { ty } else { self.union(mapped) }
    }

    pub(crate) fn try_map_union(&self, ty: Type, map: impl FnMut(Type) -> Option<Type>) -> Option<Type> {
        let mapped: Option<SmallVec<[Type; 8]>> = self.union_members(&ty).iter().copied().map(map).collect();
        Some(self.union(mapped?))
    }

    pub(crate) fn filter_union(&self, ty: Type, mut keep: impl FnMut(Type) -> bool) -> Type {
        self.map_union(ty, |member| if keep(member) { member } else { Type::NEVER })
    }

    /// The literals that together make up `ty`, if it is `bool` or an enum.
    pub(crate) fn finite_values(&self, ty: Type) -> Option<Vec<Type>> {
        let Kind::Instance(instance) = self.kind(ty) else { return None };
        if self.is_known(instance.class, KnownClass::Bool) {
            return Some(vec![Type::TRUE, Type::FALSE]);
        }
        let members = queries::exhaustive_enum_members(self, instance.class)?;
        Some(members.iter().map(|name| self.literal(Literal::Enum(instance.class, name.clone()))).collect())
    }

    /// Whether the two are one type, but for whether a literal was declared.
    pub(crate) fn is_same(&self, left: Type, right: Type) -> bool {
        left == right || self.as_literal(left).is_some_and(|value| Some(value) == self.as_literal(right))
    }

    /// The members of `ty`, with `bool` and each enum replaced by its values.
    pub(crate) fn spelt_out(&self, ty: Type) -> Vec<Type> {
        let values = |&member: &Type| self.finite_values(member).unwrap_or_else(|| vec![member]);
        self.union_members(&ty).iter().flat_map(values).collect()
    }
}
