//! The value of one variable, once its bounds mention no others.

use smallvec::SmallVec;

use super::table::Side;
use crate::checker::db::Db;
use crate::checker::queries;
use crate::checker::types::{BoundOrConstraints, Tail, Tuple, Type, TypeVar, TypeVarKind};

type Types = SmallVec<[Type; 4]>;

/// The bounds of one variable.
#[derive(Default)]
pub(super) struct Range {
    lower: Types,
    upper: Types,
    /// Propagation has compared any others with the first.
    exact: Option<Type>,
    tentative: Types,
}

impl FromIterator<(Side, Type)> for Range {
    fn from_iter<I: IntoIterator<Item = (Side, Type)>>(bounds: I) -> Self {
        let mut range = Self::default();
        for (side, ty) in bounds {
            match side {
                Side::Lower => range.lower.push(ty),
                Side::Upper => range.upper.push(ty),
                Side::Exact => range.exact = range.exact.or(Some(ty)),
                Side::Tentative => range.tentative.push(ty),
            }
        }
        range
    }
}

impl Range {
    /// The widest value that the bounds allow, if any of them limits it.
    pub(super) fn expected(&self, db: &Db) -> Option<Type> {
        let meet = |left: Type, right: Type| {
            // Intersecting would split a constrained variable into its cases.
            let is_variable_within = |one, other| db.as_type_var(one).is_some() && queries::is_subtype(db, one, other);
            if is_variable_within(left, right) {
                left
            } else if is_variable_within(right, left) {
                right
            } else {
                db.intersect(left, right)
            }
        };
        self.exact.or_else(|| self.upper.iter().copied().reduce(meet))
    }

    /// The narrowest value that takes the lower bounds, or without any, the widest within the upper ones.
    pub(super) fn value(&self, db: &Db, var: TypeVar) -> Option<Type> {
        let lower = self.deciding_lower_bounds();
        if let Some(constraints) = db.constraints(var) {
            let taken: Types = lower.iter().copied().chain(self.exact).collect();
            return choose_constraint(db, &constraints, &taken, self.expected(db));
        }
        if self.exact.is_some() {
            return self.exact;
        }
        let Some(&first) = lower.first() else {
            let upper = self.expected(db)?;
            let exceeds_declaration = var.kind == TypeVarKind::Type && !admits(db, upper, var);
            return Some(if exceeds_declaration { db.intersect(upper, db.bound_of(var)) } else { upper });
        };
        // In a wrong call, the argument that contradicts the others is left out, so that it is the one reported.
        let fitting: Types = lower.iter().copied().filter(|&ty| self.allows(db, ty)).collect();
        Some(match var.kind {
            TypeVarKind::ParamSpec => most_exact_parameters(db, &fitting).unwrap_or(first),
            _ if fitting.is_empty() => self.expected(db).unwrap_or(first),
            TypeVarKind::Tuple => fitting[1..].iter().fold(fitting[0], |joined, &other| join_tuples(db, joined, other)),
            _ => join(db, fitting),
        })
    }

    /// `value` with its literals widened, if it has any and the bounds leave room for that.
    pub(super) fn promoted(&self, db: &Db, var: TypeVar, value: Type) -> Option<Type> {
        if self.exact.is_some() || self.deciding_lower_bounds().is_empty() || var.is_self() {
            return None;
        }
        let promoted = db.promote(value);
        let is_allowed = promoted != value
            && self.allows(db, promoted)
            && (var.kind != TypeVarKind::Type || db.constraints(var).is_none() && admits(db, promoted, var));
        is_allowed.then_some(promoted)
    }

    fn deciding_lower_bounds(&self) -> &[Type] {
        if self.lower.is_empty() && self.upper.is_empty() && self.exact.is_none() {
            &self.tentative
        } else {
            &self.lower
        }
    }

    fn allows(&self, db: &Db, ty: Type) -> bool {
        self.upper.iter().all(|&upper| queries::is_assignable(db, ty, upper))
    }
}

/// Values that are mixed, and partly dynamic, show that the variable is not meant to say what any one of them is.
fn join(db: &Db, lower: Types) -> Type {
    let is_mixed = || {
        let mut classes = lower.iter().filter(|ty| !ty.is_dynamic()).map(|&ty| db.class_of(db.fallback(ty)));
        classes.next().is_some_and(|first| classes.any(|other| other != first))
    };
    match lower.iter().find(|ty| ty.is_dynamic() && **ty != Type::DIVERGENT) {
        Some(&dynamic) if db.dialect().is_standard && is_mixed() => dynamic,
        _ => db.union(lower),
    }
}

/// `...` agrees with any list of parameters, so another says more.
fn most_exact_parameters(db: &Db, lists: &[Type]) -> Option<Type> {
    let is_gradual =
        |list| matches!(db.parameter_lists(list).first().and_then(|first| first.tail(db)), Some(Tail::Gradual(_)));
    lists.iter().find(|&&list| !is_gradual(list)).or(lists.first()).copied()
}

fn join_tuples(db: &Db, left: Type, right: Type) -> Type {
    match (db.as_tuple(left).and_then(Tuple::as_fixed), db.as_tuple(right).and_then(Tuple::as_fixed)) {
        (Some(one), Some(other)) if one.len() == other.len() => {
            db.tuple_of(one.iter().zip(other).map(|(&one, &other)| db.union([one, other])))
        }
        _ => left,
    }
}

/// A constrained variable is exactly one of its constraints. Each is tried, and the narrowest that fits is taken.
fn choose_constraint(db: &Db, constraints: &[Type], lower: &[Type], upper: Option<Type>) -> Option<Type> {
    let is_below = |ty| upper.is_none_or(|upper| queries::is_assignable(db, ty, upper));
    let Some(&first) = lower.iter().find(|ty| !ty.is_dynamic()) else {
        if let Some(&dynamic) = lower.first() {
            return Some(dynamic);
        }
        if db.as_type_var(upper?).is_some() {
            return upper;
        }
        let fitting = constraints.iter().copied().filter(|&constraint| is_below(constraint));
        return fitting.reduce(|widest, other| if queries::is_subtype(db, widest, other) { other } else { widest });
    };
    // Another constrained variable already stands for one constraint at a time.
    if db.as_type_var(first).is_some_and(|other| db.constraints(other).is_some()) {
        return Some(first);
    }
    let is_narrower = |one, other| {
        queries::is_assignable(db, one, other) && (db.is_fully_static(one) || !queries::is_assignable(db, other, one))
    };
    let narrowest = |given: &[Type]| {
        let takes_all = |&constraint: &Type| given.iter().all(|&ty| queries::is_assignable(db, ty, constraint));
        constraints.iter().copied().filter(takes_all).reduce(|best, other| {
            let is_better = is_below(other) && (is_narrower(other, best) || !is_below(best));
            if is_better { other } else { best }
        })
    };
    narrowest(lower).or_else(|| narrowest(&[first]))
}

/// Whether one value of `var` takes all of `lower`. Only a constrained variable can lack one.
pub(super) fn shares_a_constraint(db: &Db, var: TypeVar, lower: impl Iterator<Item = Type>) -> bool {
    let Some(constraints) = db.constraints(var) else { return true };
    let lower: Types = lower.collect();
    choose_constraint(db, &constraints, &lower, None)
        .is_none_or(|chosen| lower.iter().all(|&ty| queries::is_assignable(db, ty, chosen)))
}

/// Whether the declaration of `var` lets it stand for `ty`.
pub(crate) fn admits(db: &Db, ty: Type, var: TypeVar) -> bool {
    match queries::bound_or_constraints(db, var) {
        BoundOrConstraints::Bound(bound) if var.is_self() => {
            db.class_of(bound).is_none_or(|class| queries::is_assignable(db, ty, db.unknown_instance(class)))
        }
        BoundOrConstraints::Bound(bound) => queries::is_assignable(db, ty, bound),
        BoundOrConstraints::Constraints(constraints) => {
            let fits = |ty: Type| constraints.iter().any(|&constraint| queries::is_assignable(db, ty, constraint));
            let own_constraints = || db.constraints(db.as_type_var(ty)?);
            fits(ty) || own_constraints().is_some_and(|others| others.iter().all(|&other| fits(other)))
        }
    }
}
