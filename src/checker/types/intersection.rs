//! Building intersections and negations in their normal form.
//!
//! Every type is kept as a union of intersections, each of positive and negated parts that are not unions themselves.
//! To intersect, the unions are multiplied out and each resulting [`Term`] is simplified. For `(int | None) & ~None`:
//!
//! 1. Multiplying out gives the terms `int & ~None` and `None & ~None`.
//! 2. In the first, `int` and `None` are disjoint, so the negation says nothing and is dropped.
//! 3. The second lies within what it negates, so it is `Never`.
//! 4. The union of the terms is `int`.
//!
//! Narrowing is intersection, so this is how `if x is not None` gets its result.

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::variance::Variance;
use super::{Kind, Type};
use crate::checker::bind::KnownClass;
use crate::checker::db::{Db, Query};
use crate::checker::queries;

/// Up to this many parts are simply compared one by one.
const FEW: usize = 8;

/// One intersection that is being simplified.
#[derive(Default)]
struct Term {
    positive: SmallVec<[Type; 4]>,
    negative: SmallVec<[Type; 4]>,
}

impl Db {
    pub(crate) fn intersection(&self, parts: impl IntoIterator<Item = Type>) -> Type {
        parts.into_iter().fold(Type::OBJECT, |whole, part| self.intersect(whole, part))
    }

    pub(crate) fn intersection_with_negatives(&self, positive: &[Type], negative: &[Type]) -> Type {
        self.subtract_all(self.intersection(positive.iter().copied()), negative)
    }

    pub(crate) fn negate(&self, ty: Type) -> Type {
        self.subtract(Type::OBJECT, ty)
    }

    /// `left & right`.
    pub(crate) fn intersect(&self, left: Type, right: Type) -> Type {
        let (left, right) = (self.resolve(left), self.resolve(right));
        if left == right || right == Type::OBJECT {
            return left;
        }
        if left == Type::OBJECT {
            return right;
        }
        self.check_budget();
        match self.kind(right) {
            _ if self.is_uninhabited(left) || self.is_uninhabited(right) => Type::NEVER,
            Kind::Union(members) => self.union(members.iter().map(|&member| self.intersect(left, member))),
            Kind::Literal { value, .. } if self.is_long_union(left) => {
                let index = self.literal_index(left);
                let others = index.others.iter().map(|&other| self.intersect(other, right));
                self.union(index.literals.contains(value).then_some(right).into_iter().chain(others))
            }
            Kind::Intersection { positive, negative } => {
                let whole = positive.iter().fold(left, |whole, &part| self.intersect(whole, part));
                self.subtract_all(whole, negative)
            }
            Kind::Never => Type::NEVER,
            _ => self.refine(left, |term| term.add_positive(self, right)),
        }
    }

    /// `left & ~right`.
    pub(crate) fn subtract(&self, left: Type, right: Type) -> Type {
        let (left, right) = (self.resolve(left), self.resolve(right));
        self.check_budget();
        match self.kind(right) {
            Kind::Never => left,
            Kind::Object => Type::NEVER,
            _ if self.is_uninhabited(left) => Type::NEVER,
            // What is left of an unknown set is as unknown.
            Kind::Dynamic(_) => self.intersect(left, right),
            Kind::Union(members) => self.subtract_all(left, members),
            Kind::Intersection { positive, negative } => {
                let outside = positive.iter().map(|&part| self.subtract(left, part));
                self.union(outside.chain(negative.iter().map(|&part| self.intersect(left, part))))
            }
            _ => self.refine(left, |term| term.add_negative(self, right)),
        }
    }

    /// `ty` without any of `parts`. Many literals are taken out in one pass.
    fn subtract_all(&self, ty: Type, parts: &[Type]) -> Type {
        if parts.len() <= FEW {
            return parts.iter().fold(ty, |rest, &part| self.subtract(rest, part));
        }
        let (literals, others): (Vec<_>, Vec<_>) = parts.iter().partition(|&&part| self.as_literal(part).is_some());
        let values: FxHashSet<_> = literals.iter().filter_map(|&literal| self.as_literal(literal)).collect();
        let rest = others.into_iter().fold(ty, |rest, part| self.subtract(rest, part));
        self.map_union(rest, |member| match self.as_literal(member) {
            Some(value) if values.contains(value) => Type::NEVER,
            Some(_) => member,
            None => self.refine(member, |term| term.add_negative_literals(self, &literals)),
        })
    }

    /// Applies `change` to each member of `ty`. It answers whether any value is left.
    fn refine(&self, ty: Type, change: impl Fn(&mut Term) -> bool) -> Type {
        self.map_union(ty, |member| {
            let mut term = Term::of(self, member);
            match member {
                Type::DIVERGENT => member,
                _ if change(&mut term) => term.build(self),
                _ => Type::NEVER,
            }
        })
    }

    /// The types that a value of `ty`, which is no union, has all at once.
    pub(crate) fn conjuncts<'a>(&'a self, ty: &'a Type) -> &'a [Type] {
        match self.kind(*ty) {
            Kind::Intersection { positive, .. } => positive,
            _ => std::slice::from_ref(ty),
        }
    }

    /// The intersection with the bound of each type variable in its place, so that what is excluded can narrow it.
    pub(crate) fn intersect_bounds(&self, positive: &[Type], negative: &[Type]) -> Type {
        self.subtract_all(self.intersection(positive.iter().map(|&part| self.upper_bound(part))), negative)
    }
}

impl Term {
    fn of(db: &Db, ty: Type) -> Self {
        match db.kind(ty) {
            Kind::Object => Self::default(),
            Kind::Intersection { positive, negative } => {
                Self { positive: positive[..].into(), negative: negative[..].into() }
            }
            _ => Self { positive: smallvec![ty], negative: SmallVec::new() },
        }
    }

    fn add_positive(&mut self, db: &Db, ty: Type) -> bool {
        let implies = |narrow, wide| queries::is_redundant(db, narrow, wide) || pins_down(db, narrow, wide);
        if self.positive.iter().any(|&part| implies(part, ty)) {
            return true;
        }
        if self.positive.iter().any(|&part| queries::is_disjoint(db, part, ty))
            || self.negative.iter().any(|&part| queries::is_subtype(db, ty, part))
        {
            return false;
        }
        self.positive.retain(|part| !implies(ty, *part));
        self.negative.retain(|part| !queries::is_disjoint(db, *part, ty));
        self.positive.push(ty);
        true
    }

    fn add_negative(&mut self, db: &Db, ty: Type) -> bool {
        if self.positive.iter().any(|&part| queries::is_subtype(db, part, ty)) {
            return false;
        }
        if self.negative.len() > FEW && is_unrelated_to_all(db, ty, &self.negative) {
            if !self.positive.iter().any(|&part| queries::is_disjoint(db, part, ty)) {
                self.negative.push(ty);
            }
            return true;
        }
        if self.negative.iter().any(|&part| queries::is_redundant(db, ty, part))
            || self.positive.iter().any(|&part| queries::is_disjoint(db, part, ty))
        {
            return true;
        }
        self.negative.retain(|part| !queries::is_redundant(db, *part, ty));
        self.negative.push(ty);
        true
    }

    /// Like [`Term::add_negative`] for each of `literals`, which need not be compared with each other.
    fn add_negative_literals(&mut self, db: &Db, literals: &[Type]) -> bool {
        let mut seen: FxHashSet<_> = self.negative.iter().filter_map(|&part| db.as_literal(part)).collect();
        let others: Vec<_> = self.negative.iter().copied().filter(|&part| db.as_literal(part).is_none()).collect();
        for &literal in literals {
            db.check_budget();
            if self.positive.iter().any(|&part| queries::is_subtype(db, part, literal)) {
                return false;
            }
            if db.as_literal(literal).is_some_and(|value| seen.insert(value))
                && !others.iter().any(|&part| queries::is_redundant(db, literal, part))
                && !self.positive.iter().any(|&part| queries::is_disjoint(db, part, literal))
            {
                self.negative.push(literal);
            }
        }
        true
    }

    fn build(mut self, db: &Db) -> Type {
        if let Some(split) = self.split_finite(db) {
            return split;
        }
        self.spell_empty_string(db);
        if self.positive.len() + self.negative.len() > 1
            && self.positive.iter().any(|&part| self.empties_type_var(db, part))
        {
            return Type::NEVER;
        }
        match (&self.positive[..], &self.negative[..]) {
            ([], []) => Type::OBJECT,
            ([only], []) => *only,
            (positive, negative) => {
                db.intern(Kind::Intersection { positive: positive.into(), negative: negative.into() })
            }
        }
    }

    /// A `bool` or an enum with values taken out is the union of the values that remain.
    fn split_finite(&self, db: &Db) -> Option<Type> {
        let is_truthiness = |part: &Type| matches!(*part, Type::ALWAYS_TRUTHY | Type::ALWAYS_FALSY);
        let by_truthiness = self.positive.iter().chain(&self.negative).any(is_truthiness);
        let by_value = self.negative.iter().any(|&part| db.as_literal(part).is_some());
        let splits = |part| by_value || by_truthiness && db.known_instance_of(part) == Some(KnownClass::Bool);
        let values_of = |&part: &Type| match db.kind(part) {
            Kind::NewType(_) if by_value => db.finite_values(db.fallback(part)),
            _ => splits(part).then(|| db.finite_values(part))?,
        };
        let (whole, values) = self.positive.iter().find_map(|part| Some((*part, values_of(part)?)))?;
        let is_kept = |&part: &Type| part != whole || matches!(db.kind(part), Kind::NewType(_));
        let rest = db.intersection(self.positive.iter().copied().filter(is_kept));
        let (literals, others): (Vec<_>, Vec<_>) =
            self.negative.iter().partition(|&&part| db.as_literal(part).is_some());
        let excluded: FxHashSet<_> = literals.into_iter().filter_map(|literal| db.as_literal(literal)).collect();
        let remaining = values
            .into_iter()
            .filter(|&value| db.as_literal(value).is_none_or(|value| !excluded.contains(value)))
            .map(|value| db.subtract_all(db.intersect(rest, value), &others));
        Some(db.union(remaining))
    }

    /// The only falsy `LiteralString` is `""`, so its truthiness is said in terms of that.
    fn spell_empty_string(&mut self, db: &Db) {
        let Some(position) = self.positive.iter().position(|&part| matches!(db.kind(part), Kind::LiteralString { .. }))
        else {
            return;
        };
        let empty = db.str_literal("");
        let has = |positive, negative| self.positive.contains(&positive) || self.negative.contains(&negative);
        let (is_truthy, is_falsy) =
            (has(Type::ALWAYS_TRUTHY, Type::ALWAYS_FALSY), has(Type::ALWAYS_FALSY, Type::ALWAYS_TRUTHY));
        if is_falsy {
            self.positive[position] = if is_truthy || self.negative.contains(&empty) { Type::NEVER } else { empty };
            self.negative.retain(|part| !queries::is_disjoint(db, *part, empty));
        } else if is_truthy && !self.negative.contains(&empty) {
            self.negative.push(empty);
        }
        for parts in [&mut self.positive, &mut self.negative] {
            parts.retain(|part| !matches!(*part, Type::ALWAYS_TRUTHY | Type::ALWAYS_FALSY));
        }
    }

    /// Whether `part` is a type variable or `NewType` none of whose values the other parts leave.
    fn empties_type_var(&self, db: &Db, part: Type) -> bool {
        let bound = match db.kind(part) {
            Kind::TypeVar(_) => db.upper_bound(part),
            Kind::NewType(def) => queries::new_type_base(db, *def),
            _ => return part.is_never(),
        };
        let positive: SmallVec<[Type; 4]> =
            self.positive.iter().map(|&other| if other == part { bound } else { other }).collect();
        bound != Type::OBJECT && db.intersection_with_negatives(&positive, &self.negative).is_never()
    }
}

/// Whether `ty` neither absorbs one of `negative` nor is absorbed by one.
///
/// After a chain of failed tests, each member of a union has the same negations, so the answer is memoised.
fn is_unrelated_to_all(db: &Db, ty: Type, negative: &[Type]) -> bool {
    static UNRELATED: Query<(Type, Type), bool> = Query::new();
    let is_related = |&part: &Type| queries::is_redundant(db, ty, part) || queries::is_redundant(db, part, ty);
    let key = db.intern(Kind::Intersection { positive: Box::default(), negative: negative.into() });
    db.query(&UNRELATED, (ty, key), || false, || !negative.iter().any(is_related))
}

/// Whether `gradual` can only be `exact` where the two meet, as `list[Any]` or `Sequence[Any]` does with `list[int]`.
fn pins_down(db: &Db, exact: Type, gradual: Type) -> bool {
    let (Kind::Instance(one), Kind::Instance(other)) = (db.kind(exact), db.kind(gradual)) else { return false };
    !one.args.is_empty()
        && one.materialization.or(other.materialization).is_none()
        && db.is_fully_static(exact)
        && !db.is_fully_static(gradual)
        && queries::class_type_params(db, one.class)
            .iter()
            .all(|&param| queries::variance(db, param) == Variance::Invariant)
        && queries::is_assignable(db, exact, gradual)
}
