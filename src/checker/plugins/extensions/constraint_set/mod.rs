//! `ty_extensions`' `ConstraintSet`: a formula over facts of the form `A ≤ B`, where types mention type variables.
//!
//! Documents use it to say under which values of its variables a relation holds. This module holds its Boolean
//! algebra. What a clause means is left to the solver that calls use.

pub(crate) mod calls;
mod solving;

use self::solving::{closures, is_satisfiable};
use crate::checker::db::Db;
use crate::checker::types::{Fact, Formula, Substitution, Type, TypeVar};

/// It holds if any of its clauses does.
#[derive(Clone, PartialEq, Eq, Hash, Debug, Default)]
pub(crate) struct ConstraintSet(Vec<Clause>);

/// It holds if all of its facts do.
type Clause = Vec<Fact>;

impl From<&Formula> for ConstraintSet {
    fn from(formula: &Formula) -> Self {
        Self(formula.clauses.clone())
    }
}

impl ConstraintSet {
    fn constant(holds: bool) -> Self {
        Self(if holds { vec![Clause::new()] } else { Vec::new() })
    }

    fn of(facts: impl IntoIterator<Item = Fact>) -> Self {
        Self(vec![facts.into_iter().collect()])
    }

    /// Whether it holds whatever its variables stand for.
    pub(crate) fn is_always(&self, db: &Db) -> bool {
        self.not(db).is_never(db)
    }

    fn is_never(&self, db: &Db) -> bool {
        !self.0.iter().any(|clause| is_satisfiable(db, clause))
    }

    /// A clause that asks for all that another does adds nothing.
    fn or(mut self, other: Self) -> Self {
        let includes = |larger: &Clause, smaller: &Clause| smaller.iter().all(|fact| larger.contains(fact));
        for clause in other.0 {
            if !self.0.iter().any(|kept| includes(&clause, kept)) {
                self.0.retain(|kept| !includes(kept, &clause));
                self.0.push(clause);
            }
        }
        self
    }

    fn and(&self, db: &Db, other: &Self) -> Self {
        let both = |left: &Clause, right: &Clause| {
            db.check_budget();
            Self::of(left.iter().chain(right.iter().filter(|fact| !left.contains(fact))).copied())
        };
        self.0
            .iter()
            .flat_map(|left| other.0.iter().map(move |right| both(left, right)))
            .fold(Self::default(), Self::or)
    }

    fn not(&self, db: &Db) -> Self {
        self.0.iter().fold(Self::constant(true), |rest, clause| {
            let denials = clause.iter().map(|&fact| vec![Fact { is_denied: !fact.is_denied, ..fact }]);
            let mut rest = rest.and(db, &Self(denials.collect()));
            rest.0.retain(|clause| is_satisfiable(db, clause));
            rest
        })
    }

    fn implies(&self, db: &Db, other: &Self) -> Self {
        self.and(db, &other.not(db)).not(db)
    }

    fn is_equivalent(&self, db: &Db, other: &Self) -> bool {
        self.and(db, &other.not(db)).is_never(db) && other.and(db, &self.not(db)).is_never(db)
    }

    /// Its satisfiable clauses, each with all that follows from it spelt out.
    fn closed(&self, db: &Db) -> impl Iterator<Item = Clause> {
        self.0.iter().flat_map(move |clause| closures(db, clause))
    }

    /// What must hold of the other variables for some value of `vars` to satisfy it.
    fn exists(&self, db: &Db, vars: &[TypeVar]) -> Self {
        let without_vars = |clause: Clause| {
            let pinned = |&var: &TypeVar| {
                let ty = db.type_var(var);
                let is_value =
                    |&value: &Type| !db.mentions(value, vars) && upper_bounds(&clause, ty).any(|upper| upper == value);
                Some((var, lower_bounds(&clause, ty).find(is_value)?))
            };
            let values = vars.iter().filter_map(pinned).collect();
            let facts = clause.iter().map(|&fact| Fact {
                narrow: db.substitute(fact.narrow, &values),
                wide: db.substitute(fact.wide, &values),
                ..fact
            });
            Self::of(facts.filter(|fact| {
                !db.mentions(fact.narrow, vars)
                    && !db.mentions(fact.wide, vars)
                    && (fact.narrow != fact.wide || fact.is_denied)
            }))
        };
        self.closed(db).map(without_vars).fold(Self::default(), Self::or)
    }

    /// For each way to satisfy it, the least value of each of `vars`, or the greatest if it has no lower bound.
    fn solutions(&self, db: &Db, vars: &[TypeVar]) -> Vec<Substitution> {
        let solve = |clause: Clause| {
            let mut solution = Substitution::default();
            for ty in clause.iter().filter(|fact| !fact.is_denied).flat_map(|fact| [fact.narrow, fact.wide]) {
                let Some(var) = db.as_type_var(ty).filter(|var| vars.contains(var) && solution.get(*var).is_none())
                else {
                    continue;
                };
                let least = lower_bounds(&clause, ty).next().map(|_| db.union(lower_bounds(&clause, ty)));
                solution.push(var, least.unwrap_or_else(|| db.intersection(upper_bounds(&clause, ty))));
            }
            solution
        };
        self.closed(db).map(solve).collect()
    }

    /// The formula, or else only what is known of its truth.
    pub(crate) fn describe(&self, db: &Db, in_detail: bool) -> String {
        if !in_detail {
            let truth = if self.is_always(db) { Some(true) } else { self.is_never(db).then_some(false) };
            return db.show(truth.map_or_else(|| db.bool(), Type::of_bool)).to_string();
        }
        let chain = |facts: &[Fact]| {
            let wider: Vec<_> = facts.iter().map(|fact| db.show(fact.wide).to_string()).collect();
            format!(
                "{}({} ≤ {})",
                if facts[0].is_denied { "¬" } else { "" },
                db.show(facts[0].narrow),
                wider.join(" ≤ ")
            )
        };
        let continues = |one: &Fact, next: &Fact| one.wide == next.narrow && !one.is_denied && !next.is_denied;
        let clause = |clause: &Clause| match &clause[..] {
            [] => "always".to_owned(),
            facts => facts.chunk_by(continues).map(chain).collect::<Vec<_>>().join(" ∧ "),
        };
        if self.0.is_empty() { "never".to_owned() } else { self.0.iter().map(clause).collect::<Vec<_>>().join(" ∨ ") }
    }
}

fn lower_bounds(clause: &[Fact], var: Type) -> impl Iterator<Item = Type> {
    clause.iter().filter(move |fact| !fact.is_denied && fact.wide == var).map(|fact| fact.narrow)
}

fn upper_bounds(clause: &[Fact], var: Type) -> impl Iterator<Item = Type> {
    clause.iter().filter(move |fact| !fact.is_denied && fact.narrow == var).map(|fact| fact.wide)
}
