//! The variables of one call, and the bounds that have been found for them.

use smallvec::SmallVec;

use super::fresh::renamed;
use super::range::{Range, admits, shares_a_constraint};
use super::search::Alternative;
use crate::checker::db::Db;
use crate::checker::limits::{MAX_INFERENCE_VARIABLES, MAX_PROPAGATED_BOUNDS};
use crate::checker::types::{Contents, Kind, Signature, Special, Substitution, Type, TypeVar, TypeVarKind, Variance};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Lower,
    Upper,
    Exact,
    /// A lower bound that another variable could take instead. It counts only if nothing else is known.
    Tentative,
}

#[derive(Clone, Copy)]
pub(crate) struct Bound {
    pub(crate) var: TypeVar,
    pub(crate) side: Side,
    pub(crate) ty: Type,
    /// Whether `ty` mentions a variable of the table.
    pub(crate) is_open: bool,
}

/// What the type that is being compared comes from, which decides how far its bounds are believed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Evidence {
    Plain,
    /// A value. If it is an empty collection, that says nothing of what a mutable result will come to hold.
    Value,
    /// A value that can be inferred again with wider type arguments, as `[True]` can be made a `list[int]`.
    AdaptableValue,
    /// A lambda. Its parameter types came from the partial solution, so upper bounds from them would be circular.
    Lambda,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Propagation {
    On,
    /// Bounds are only collected. This gives a call that is known to be wrong a result all the same.
    Off,
}

/// What became of a bound that was offered to the table.
pub(crate) enum Addition {
    /// It says nothing new.
    Redundant,
    New(Bound),
    /// The declaration of the variable rules it out.
    Refused,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Call,
    /// The bounds are themselves the answer. They are kept as found, whatever the variables were declared with.
    Formula,
}

/// A state of a table that it can be rolled back to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Snapshot {
    vars: usize,
    bounds: usize,
}

#[derive(Clone)]
pub(crate) struct InferenceTable {
    /// The variables that the table was made for, and then those of the generic arguments.
    vars: SmallVec<[TypeVar; 4]>,
    /// For each variable of a generic argument: the return type of that argument.
    argument_results: Vec<Type>,
    /// The return type of the call.
    result: Type,
    bounds: Vec<Bound>,
    purpose: Purpose,
    evidence: Evidence,
    propagation: Propagation,
    /// How many comparisons of one bound with another are under way.
    depth: usize,
    /// The latest bound that a new one could not be reconciled with.
    conflict: Option<Bound>,
    refusals: usize,
    pub(super) ruled_out: Vec<Alternative>,
    /// It outlasts a rollback, because an alternative may be the very reason why a comparison around it failed.
    pub(super) taken: Vec<Alternative>,
}

impl InferenceTable {
    pub(crate) fn new(vars: &[TypeVar]) -> Self {
        Self {
            vars: vars.into(),
            argument_results: Vec::new(),
            result: Type::NEVER,
            bounds: Vec::new(),
            purpose: Purpose::Call,
            evidence: Evidence::Plain,
            propagation: Propagation::On,
            depth: 0,
            conflict: None,
            refusals: 0,
            ruled_out: Vec::new(),
            taken: Vec::new(),
        }
    }

    pub(crate) fn for_call(db: &Db, signature: &Signature) -> Self {
        let result = match db.kind(signature.returns) {
            // A result that a plug-in computes is one of the members of this type.
            Kind::Special(Special::Tagged { instance, .. }) => *instance,
            _ => signature.returns,
        };
        Self { result, ..Self::new(&signature.type_params) }
    }

    pub(crate) fn for_formula(vars: &[TypeVar]) -> Self {
        Self { purpose: Purpose::Formula, ..Self::new(vars) }
    }

    pub(crate) fn is_for_formula(&self) -> bool {
        self.purpose == Purpose::Formula
    }

    pub(crate) fn vars(&self) -> &[TypeVar] {
        &self.vars
    }

    /// The variables that the table was made for.
    pub(crate) fn own_vars(&self) -> &[TypeVar] {
        &self.vars[..self.vars.len() - self.argument_results.len()]
    }

    pub(crate) fn bounds(&self) -> &[Bound] {
        &self.bounds
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        Snapshot { vars: self.vars.len(), bounds: self.bounds.len() }
    }

    pub(crate) fn roll_back(&mut self, snapshot: Snapshot) {
        self.argument_results.truncate(snapshot.vars - self.own_vars().len());
        self.vars.truncate(snapshot.vars);
        self.bounds.truncate(snapshot.bounds);
    }

    pub(crate) fn bounds_since(&self, snapshot: Snapshot) -> &[Bound] {
        &self.bounds[snapshot.bounds..]
    }

    /// Says how to treat the bounds of the next comparison, and forgets what went wrong in the last.
    pub(crate) fn prepare(&mut self, evidence: Evidence, propagation: Propagation) {
        (self.evidence, self.propagation, self.conflict, self.refusals) = (evidence, propagation, None, 0);
    }

    /// Whether the type that is being compared can be inferred again with wider type arguments.
    pub(crate) fn is_adapting(&self) -> bool {
        self.evidence == Evidence::AdaptableValue && self.depth == 0
    }

    pub(crate) fn conflict(&self) -> Option<Bound> {
        self.conflict
    }

    /// How many bounds have been refused because of the declarations of their variables.
    pub(crate) fn refusals(&self) -> usize {
        self.refusals
    }

    /// `signature` with fresh variables of this table for its type parameters. It is to be compared with `target`.
    pub(crate) fn instantiate(&mut self, db: &Db, signature: &Signature, target: &Signature) -> Signature {
        let mut fresh =
            renamed(db, signature, |var| self.is_in_use(db, var) || target.types().any(|ty| db.mentions(ty, &[var])));
        let vars = std::mem::take(&mut fresh.type_params);
        if self.argument_results.len() + vars.len() > MAX_INFERENCE_VARIABLES {
            let unknown: Substitution = vars.iter().map(|&var| (var, db.gradual_value(var, Type::UNKNOWN))).collect();
            return db.substitute_signature(&fresh, &unknown);
        }
        self.argument_results.extend(vars.iter().map(|_| fresh.returns));
        self.vars.extend(vars);
        fresh
    }

    pub(super) fn is_in_use(&self, db: &Db, var: TypeVar) -> bool {
        self.vars.contains(&var)
            || db.mentions(self.result, &[var])
            || self.bounds.iter().any(|bound| db.mentions(bound.ty, &[var]))
    }

    /// How the function that declares `var` uses it in its return type.
    pub(super) fn variance_in_result(&self, db: &Db, var: TypeVar) -> Variance {
        let of_arguments = &self.vars[self.own_vars().len()..];
        let position = of_arguments.iter().position(|&other| other == var);
        db.variance_in(position.map_or(self.result, |position| self.argument_results[position]), var)
    }

    /// Whether the call gives a value of `var` itself, or may.
    pub(super) fn is_whole_result(&self, db: &Db, var: TypeVar) -> bool {
        db.union_members(&self.result).contains(&db.type_var(var))
    }

    /// Adds a bound. It is for the caller to compare a new one with its [`InferenceTable::opposites`].
    pub(crate) fn add(&mut self, db: &Db, var: TypeVar, side: Side, ty: Type) -> Addition {
        // An expected type has these parts where the call around this one has yet to solve a variable.
        if db.contains(ty, Contents::UNSOLVED) {
            return Addition::Redundant;
        }
        let is_open = db.mentions(ty, &self.vars);
        let believed = if is_open || self.depth > 0 { Some(side) } else { self.believed_side(db, var, side, ty) };
        let Some(side) = believed else { return Addition::Redundant };
        if self.bounds.iter().any(|known| known.ty == ty && known.side == side && known.var == var) {
            return Addition::Redundant;
        }
        let bound = Bound { var, side, ty, is_open };
        if side != Side::Upper && self.purpose == Purpose::Call && !self.is_declared_to_take(db, bound) {
            return Addition::Refused;
        }
        self.bounds.push(bound);
        Addition::New(bound)
    }

    fn believed_side(&self, db: &Db, var: TypeVar, side: Side, ty: Type) -> Option<Side> {
        match (self.evidence, side) {
            (Evidence::Value | Evidence::AdaptableValue, Side::Lower)
                if ty.is_never() && self.variance_in_result(db, var) == Variance::Invariant =>
            {
                None
            }
            (Evidence::AdaptableValue, Side::Exact) => Some(Side::Lower),
            (Evidence::Lambda, Side::Upper) if self.own_vars().contains(&var) => None,
            _ => Some(side),
        }
    }

    fn is_declared_to_take(&mut self, db: &Db, bound: Bound) -> bool {
        if !matches!(bound.var.kind, TypeVarKind::Type | TypeVarKind::SelfType) {
            return true;
        }
        let known = if bound.is_open { db.erase(bound.ty, self.vars.iter().copied(), Type::UNKNOWN) } else { bound.ty };
        if !admits(db, known, bound.var) {
            self.refusals += usize::from(self.depth == 0);
            return false;
        }
        if self.propagation == Propagation::Off || bound.is_open || bound.side == Side::Tentative {
            return true;
        }
        // A constrained variable is one of its constraints, so all that it takes must fit the same one.
        let mut earlier = self.closed_bounds(bound.var).filter(|other| matches!(other.side, Side::Lower | Side::Exact));
        let Some(first) = earlier.next() else { return true };
        let taken = [first].into_iter().chain(earlier).chain([bound]).map(|one| one.ty);
        if shares_a_constraint(db, bound.var, taken) {
            return true;
        }
        self.conflict = Some(first);
        false
    }

    /// The earlier bounds that `bound` must be compared with.
    pub(crate) fn opposites(&self, bound: Bound) -> SmallVec<[Bound; 2]> {
        if self.propagation == Propagation::Off || self.bounds.len() > MAX_PROPAGATED_BOUNDS {
            return SmallVec::new();
        }
        let is_opposite = |other: &Bound| match (bound.side, other.side) {
            (Side::Tentative, _) | (_, Side::Tentative) | (Side::Lower, Side::Lower) | (Side::Upper, Side::Upper) => {
                false
            }
            _ => other.var == bound.var && other.ty != bound.ty,
        };
        self.bounds.iter().copied().filter(is_opposite).collect()
    }

    pub(crate) fn begin_propagating(&mut self) {
        self.depth += 1;
    }

    pub(crate) fn end_propagating(&mut self, conflict: Option<Bound>) {
        self.depth -= 1;
        self.conflict = conflict.or(self.conflict);
    }

    fn closed_bounds(&self, var: TypeVar) -> impl Iterator<Item = Bound> {
        self.bounds.iter().copied().filter(move |bound| bound.var == var && !bound.is_open)
    }

    pub(super) fn closed_range(&self, var: TypeVar) -> Range {
        self.closed_bounds(var).map(|bound| (bound.side, bound.ty)).collect()
    }

    /// The value that `var` is pinned to.
    pub(crate) fn exact(&self, var: TypeVar) -> Option<Type> {
        let is_also_lower = |ty| self.closed_bounds(var).any(|other| other.side == Side::Lower && other.ty == ty);
        let pins = |bound: &Bound| bound.side == Side::Exact || bound.side == Side::Upper && is_also_lower(bound.ty);
        self.closed_bounds(var).find(pins).map(|bound| bound.ty)
    }

    /// What a value for `var` is expected to be.
    pub(crate) fn expected(&self, db: &Db, var: TypeVar) -> Option<Type> {
        self.closed_range(var).expected(db)
    }

    /// What is [`InferenceTable::expected`] of each variable. The others are marked as unsolved.
    pub(crate) fn expectations(&self, db: &Db) -> Substitution {
        let value = |var| self.expected(db, var).unwrap_or_else(|| db.gradual_value(var, Type::UNSOLVED));
        self.vars.iter().map(|&var| (var, value(var))).collect()
    }
}
