//! Solving variables whose bounds mention each other.
//!
//! The variable that is readiest gets its value, and is pinned to it in the table. Propagation carries that to the
//! variables that depend on it, and the next one is chosen.

use super::fresh::generalized;
use super::range::Range;
use super::solution::{Promotion, Solution};
use super::table::{Bound, Evidence, InferenceTable, Propagation, Side};
use crate::checker::db::Db;
use crate::checker::queries;
use crate::checker::types::{Substitution, Type, TypeVar};

/// How well a variable can be solved now, from best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Readiness {
    /// Its exact value is known, or all that it must take.
    Determined,
    /// It must take nothing, and a known type limits it.
    Limited,
    /// The same, but for other variables below it, which could still say more.
    LimitedAboveOthers,
    /// It is of a generic argument, and only other variables bound it. Theirs would lose its declared bound.
    FreeWithinDeclaration,
    /// The same, with no declared bound.
    Free,
    /// It is of the call itself, and only other variables bound it.
    Unconstrained,
    /// It must take known types, and also variables that wait for it. As it is constrained, it may be wider than they are.
    CircularAndConstrained,
    /// The same, for a variable that is not constrained.
    Circular,
    /// All its bounds are types that are built from waiting variables.
    Waiting,
}

struct Solver<'a> {
    db: &'a Db,
    table: InferenceTable,
    promotion: Promotion,
    solution: Solution,
    /// The variables in `solution`, with the unconstrained ones unknown.
    settled: Substitution,
}

pub(super) fn solve_in_order(db: &Db, mut table: InferenceTable, promotion: Promotion) -> Solution {
    table.prepare(Evidence::Plain, Propagation::On);
    let solution = Solution { values: Default::default(), free: Vec::new() };
    let mut solver = Solver { db, table, promotion, solution, settled: Substitution::default() };
    loop {
        db.check_budget();
        let waiting: Vec<TypeVar> =
            solver.table.vars().iter().copied().filter(|&var| solver.settled.get(var).is_none()).collect();
        let ranked = waiting.iter().map(|&var| (solver.readiness(var, &waiting), var));
        let Some((readiness, var)) = ranked.min_by_key(|&(readiness, _)| readiness) else { return solver.solution };
        let value = match readiness {
            Readiness::Free | Readiness::FreeWithinDeclaration => Some(solver.leave_free(var)),
            _ => solver.choose_value(var, &waiting),
        };
        solver.solution.values.push((var, value));
        solver.settled.push(var, value.unwrap_or_else(|| db.gradual_value(var, Type::UNKNOWN)));
    }
}

impl Solver<'_> {
    /// The bounds of `var`, but for those that are merely a variable with no value.
    fn bounds(&self, var: TypeVar) -> impl Iterator<Item = Bound> {
        let says_nothing = |bound: &Bound| {
            bound.is_open
                && self.db.as_type_var(bound.ty).is_some_and(|other| self.solution.values.contains(&(other, None)))
        };
        self.table.bounds().iter().copied().filter(move |bound| bound.var == var && !says_nothing(bound))
    }

    fn waits(&self, bound: Bound, waiting: &[TypeVar]) -> bool {
        bound.is_open && self.db.mentions(bound.ty, waiting)
    }

    fn readiness(&self, var: TypeVar, waiting: &[TypeVar]) -> Readiness {
        let db = self.db;
        let (mut takes_known, mut is_limited) = (false, false);
        let (mut takes_variable, mut takes_structure, mut is_within_structure) = (false, false, false);
        for bound in self.bounds(var) {
            let is_variable = db.as_type_var(bound.ty).is_some();
            match (bound.side, self.waits(bound, waiting)) {
                (Side::Exact, false) => return Readiness::Determined,
                (Side::Lower, false) => takes_known = true,
                (Side::Upper | Side::Tentative, false) => is_limited = true,
                (Side::Upper, true) => is_within_structure |= !is_variable,
                (_, true) if is_variable => takes_variable = true,
                (_, true) => takes_structure = true,
            }
        }
        if takes_known {
            return match takes_variable || takes_structure {
                false => Readiness::Determined,
                true if db.constraints(var).is_some() => Readiness::CircularAndConstrained,
                true => Readiness::Circular,
            };
        }
        if is_limited && !takes_structure {
            return if takes_variable { Readiness::LimitedAboveOthers } else { Readiness::Limited };
        }
        if takes_structure || is_within_structure {
            Readiness::Waiting
        } else if self.table.own_vars().contains(&var) {
            Readiness::Unconstrained
        } else if db.bound_of(var) == Type::OBJECT {
            Readiness::Free
        } else {
            Readiness::FreeWithinDeclaration
        }
    }

    fn choose_value(&mut self, var: TypeVar, waiting: &[TypeVar]) -> Option<Type> {
        let db = self.db;
        let known = self.bounds(var).filter(|&bound| !self.waits(bound, waiting));
        let closed = |bound: Bound| if bound.is_open { db.substitute(bound.ty, &self.settled) } else { bound.ty };
        let range: Range = known.map(|bound| (bound.side, closed(bound))).collect();
        let value = range.value(db, var)?;
        if let Some(promoted) = self.table.promoted(db, var, &range, value, self.promotion)
            && self.pin(var, promoted)
        {
            return Some(promoted);
        }
        if self.pin(var, value) || self.bounds(var).any(|bound| bound.side != Side::Upper) {
            // A value that could not be pinned means a wrong call, which the test of its arguments will show.
            return Some(value);
        }
        // It need take nothing, so it can be made narrow enough for the types that it must also lie within.
        let limit =
            |bound: Bound| db.erase(db.substitute(bound.ty, &self.settled), waiting.iter().copied(), Type::UNKNOWN);
        let structures = self.bounds(var).filter(|bound| !bound.is_open || db.as_type_var(bound.ty).is_none());
        let narrowed = db.intersection(structures.map(limit).collect::<Vec<_>>());
        self.pin(var, narrowed);
        Some(narrowed)
    }

    fn leave_free(&mut self, var: TypeVar) -> Type {
        let name = generalized(var, |name| self.solution.free.contains(&name) || self.table.is_in_use(self.db, name));
        self.solution.free.push(name);
        let value = self.db.identity_value(name);
        self.pin(var, value);
        value
    }

    /// Whether the other variables can go along with `var` being `value`.
    fn pin(&mut self, var: TypeVar, value: Type) -> bool {
        let affects_others = self.table.bounds().iter().any(|bound| bound.var == var && bound.is_open);
        !affects_others || queries::pin_variable(self.db, &mut self.table, var, value)
    }
}
