//! The one constraint solver: the bounds that `relate` finds for type variables, and the values that follow.

use smallvec::SmallVec;

use crate::checker::db::Db;
use crate::checker::queries;
use crate::checker::types::{
    BoundOrConstraints, Contents, Kind, Signature, Substitution, Tail, Tuple, Type, TypeVar, TypeVarKind,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Lower,
    Upper,
    Exact,
    /// A lower bound that another variable could take instead. It counts only if nothing else is known.
    Perhaps,
}

#[derive(Clone)]
pub(crate) struct Constraints {
    vars: SmallVec<[TypeVar; 4]>,
    bounds: Vec<(TypeVar, Side, Type)>,
    /// Type parameters of generic functions among the arguments, which a callable in the result takes over.
    carried: Vec<TypeVar>,
}

impl Constraints {
    pub(crate) fn new(vars: &[TypeVar]) -> Self {
        Self { vars: vars.into(), bounds: Vec::new(), carried: Vec::new() }
    }

    pub(crate) fn vars(&self) -> &[TypeVar] {
        &self.vars
    }

    pub(crate) fn solves(&self, var: TypeVar) -> bool {
        self.vars.contains(&var)
    }

    pub(crate) fn mark(&self) -> usize {
        self.bounds.len()
    }

    pub(crate) fn rewind(&mut self, mark: usize) {
        self.bounds.truncate(mark);
    }

    /// Changes or drops the bounds that were found after `mark`.
    pub(crate) fn revise_since(&mut self, mark: usize, revise: impl Fn(TypeVar, Side, Type) -> Option<Side>) {
        let recent = self.bounds.split_off(mark);
        self.bounds.extend(recent.into_iter().filter_map(|(var, side, ty)| Some((var, revise(var, side, ty)?, ty))));
    }

    pub(crate) fn carry(&mut self, vars: &[TypeVar]) {
        self.carried.extend_from_slice(vars);
    }

    /// Notes a bound, unless the variable's declaration rules it out.
    pub(crate) fn record(&mut self, db: &Db, var: TypeVar, side: Side, ty: Type) -> bool {
        if db.contains(ty, Contents::UNSOLVED) || db.mentions(ty, &self.vars) {
            return true;
        }
        let is_allowed = side == Side::Upper
            || !matches!(var.kind, TypeVarKind::Type | TypeVarKind::SelfType)
            || admits(db, ty, var);
        if is_allowed {
            self.bounds.push((var, side, ty));
        }
        is_allowed
    }

    fn on(&self, var: TypeVar, side: Side) -> impl Iterator<Item = Type> {
        self.bounds.iter().filter(move |bound| bound.0 == var && bound.1 == side).map(|bound| bound.2)
    }

    /// The value that `var` is pinned to.
    pub(crate) fn exact(&self, var: TypeVar) -> Option<Type> {
        self.on(var, Side::Exact).next()
    }

    /// What a value for `var` is expected to be.
    pub(crate) fn context(&self, db: &Db, var: TypeVar) -> Option<Type> {
        self.exact(var).or_else(|| {
            self.on(var, Side::Upper).reduce(|left, right| {
                // Intersecting would split a constrained variable into its cases.
                let variable_within =
                    |&(one, other): &(Type, Type)| db.as_type_var(one).is_some() && queries::is_subtype(db, one, other);
                [(left, right), (right, left)]
                    .into_iter()
                    .find(variable_within)
                    .map_or_else(|| db.intersect(left, right), |(one, _)| one)
            })
        })
    }

    /// The value for `var`, if anything constrains it. With `promote`, literals are widened where that still fits.
    pub(crate) fn solve(&self, db: &Db, var: TypeVar, promote: bool) -> Option<Type> {
        let mut lower: SmallVec<[Type; 4]> = self.on(var, Side::Lower).collect();

        if lower.is_empty() && self.context(db, var).is_none() {
            lower.extend(self.on(var, Side::Perhaps));
        }
        let fits = |ty: Type| self.on(var, Side::Upper).all(|upper| queries::is_assignable(db, ty, upper));
        if let Some(constraints) = db.constraints(var) {
            lower.extend(self.exact(var));
            return choose_constraint(db, &constraints, &lower, self.context(db, var));
        }
        if let Some(exact) = self.exact(var) {
            return Some(exact);
        }
        let Some(&first) = lower.first() else {
            let upper = self.context(db, var)?;
            let is_plain = var.kind == TypeVarKind::Type && !admits(db, upper, var);
            return Some(if is_plain { db.intersect(upper, db.bound_of(var)) } else { upper });
        };
        // An argument that contradicts the others is left out, so that it is the one reported.
        lower.retain(|ty| fits(*ty));
        let joined = match var.kind {
            TypeVarKind::ParamSpec if lower.is_empty() => first,
            _ if lower.is_empty() => self.context(db, var).unwrap_or(first),
            // `...` agrees with any list, so another says more.
            TypeVarKind::ParamSpec => {
                let is_open = |list| {
                    matches!(db.parameter_lists(list).first().and_then(|first| first.tail(db)), Some(Tail::Gradual(_)))
                };
                lower.iter().copied().find(|&list| !is_open(list)).unwrap_or(lower[0])
            }
            TypeVarKind::Tuple => lower.iter().skip(1).fold(lower[0], |joined, &other| join_tuples(db, joined, other)),
            _ => db.union(lower),
        };
        let promoted = if promote && !var.is_self() { db.promote(joined) } else { joined };
        Some(if promoted != joined && fits(promoted) && (var.kind != TypeVarKind::Type || admits(db, promoted, var)) {
            promoted
        } else {
            joined
        })
    }

    /// The values known so far. The others are marked as unsolved.
    pub(crate) fn partial_solution(&self, db: &Db) -> Substitution {
        self.solution_so_far(db, false)
    }

    /// Like [`Constraints::partial_solution`], but wide enough for what other arguments may yet add.
    pub(crate) fn contextual_solution(&self, db: &Db) -> Substitution {
        self.solution_so_far(db, true)
    }

    fn solution_so_far(&self, db: &Db, promote: bool) -> Substitution {
        let value = |&var: &TypeVar| {
            (var, self.solve(db, var, promote).unwrap_or_else(|| db.gradual_value(var, Type::UNSOLVED)))
        };
        self.vars.iter().map(value).collect()
    }

    /// Makes the callables in `ty` generic over what was carried from the arguments. Elsewhere, that is unknown.
    pub(crate) fn regeneralize(&self, db: &Db, ty: Type) -> Type {
        if self.carried.is_empty() || !db.mentions(ty, &self.carried) {
            return ty;
        }
        let Kind::Callable(callable) = db.kind(ty) else {
            let rebuilt = match db.as_type_var(ty) {
                Some(var) => return db.gradual_value(var, Type::UNKNOWN),
                None => db.map_children(ty, &mut |part, _| {
                    if db.as_type_var(part).is_some() { part } else { self.regeneralize(db, part) }
                }),
            };
            let loose = db.free_type_vars(rebuilt).into_iter().filter(|var| self.carried.contains(var));
            return db.erase(rebuilt, loose, Type::UNKNOWN);
        };
        let generalize = |signature: &Signature| {
            let mut signature = signature.clone();
            for &var in &self.carried {
                if !signature.type_params.contains(&var) && signature.types().any(|ty| db.mentions(ty, &[var])) {
                    signature.type_params.push(var);
                }
            }
            signature
        };
        db.callable(callable.signatures.iter().map(generalize).collect::<Vec<_>>(), callable.callable_kind)
    }

    /// The values of those variables that anything constrains.
    pub(crate) fn solved(&self, db: &Db) -> Substitution {
        self.vars.iter().filter_map(|&var| Some((var, self.solve(db, var, false)?))).collect()
    }

    /// The [`Constraints::context`] of each variable. Those that have none are marked as unsolved.
    pub(crate) fn contexts(&self, db: &Db) -> Substitution {
        let value = |var| self.context(db, var).unwrap_or_else(|| db.gradual_value(var, Type::UNSOLVED));
        self.vars.iter().map(|&var| (var, value(var))).collect()
    }
}

/// A constrained variable is exactly one of its constraints: the narrowest that takes the arguments.
fn choose_constraint(db: &Db, constraints: &[Type], lower: &[Type], upper: Option<Type>) -> Option<Type> {
    let is_below = |ty| upper.is_none_or(|upper| queries::is_assignable(db, ty, upper));
    let Some(&first) = lower.iter().find(|ty| !ty.is_dynamic()) else {
        let fitting = constraints.iter().copied().filter(|&constraint| upper.is_some() && is_below(constraint));
        let widest = fitting.reduce(|best, other| if queries::is_subtype(db, best, other) { other } else { best });
        return lower.first().copied().or(upper.filter(|&upper| db.as_type_var(upper).is_some())).or(widest);
    };
    if db.as_type_var(first).is_some_and(|other| db.constraints(other).is_some()) {
        return Some(first);
    }
    let is_narrower = |one, other| {
        queries::is_assignable(db, one, other) && (db.is_fully_static(one) || !queries::is_assignable(db, other, one))
    };
    let narrowest = |given: &[Type]| {
        let fitting = constraints
            .iter()
            .copied()
            .filter(|&constraint| given.iter().all(|&ty| queries::is_assignable(db, ty, constraint)));
        fitting.reduce(|best, other| {
            if is_narrower(other, best) && is_below(other) || !is_below(best) && is_below(other) { other } else { best }
        })
    };
    narrowest(lower).or_else(|| narrowest(&[first]))
}

fn join_tuples(db: &Db, left: Type, right: Type) -> Type {
    match (db.as_tuple(left).and_then(Tuple::as_fixed), db.as_tuple(right).and_then(Tuple::as_fixed)) {
        (Some(one), Some(other)) if one.len() == other.len() => {
            db.tuple_of(one.iter().zip(other).map(|(&one, &other)| db.union([one, other])))
        }
        _ => left,
    }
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
            fits(ty)
                || db
                    .as_type_var(ty)
                    .and_then(|other| db.constraints(other))
                    .is_some_and(|others| others.iter().all(|&other| fits(other)))
        }
    }
}

/// `signature` with type parameters that none of `others` mentions.
pub(crate) fn freshen(db: &Db, signature: &Signature, others: &[Type]) -> Signature {
    let mut renamed = signature.type_params.clone();
    while others.iter().any(|&ty| db.mentions(ty, &renamed)) && renamed.iter().all(|var| var.generation < u8::MAX) {
        renamed.iter_mut().for_each(|var| var.generation += 1);
    }
    if renamed == signature.type_params {
        return signature.clone();
    }
    let values: Vec<_> = renamed.iter().map(|&var| db.identity_value(var)).collect();
    Signature {
        type_params: renamed,
        ..db.substitute_signature(signature, &Substitution::zip(&signature.type_params, &values))
    }
}
