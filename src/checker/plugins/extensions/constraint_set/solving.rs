//! A clause as the solver sees it: the inference tables in which all of its facts hold.

use super::{Clause, ConstraintSet};
use crate::checker::db::Db;
use crate::checker::limits::MAX_FORMULA_RUNS;
use crate::checker::relate::{self, Relation};
use crate::checker::solve::{InferenceTable, Search, Side};
use crate::checker::types::{Fact, Type};

/// The facts about bare variables under which `source` is assignable to `target`.
pub(super) fn when_assignable(db: &Db, source: Type, target: Type) -> ConstraintSet {
    closures(db, &[Fact::new(source, target)])
        .into_iter()
        .map(ConstraintSet::of)
        .fold(Default::default(), ConstraintSet::or)
}

pub(super) fn is_satisfiable(db: &Db, clause: &[Fact]) -> bool {
    any_table(db, clause, |_| true)
}

/// The ways to satisfy `clause`, each with all that follows from it spelt out.
pub(super) fn closures(db: &Db, clause: &[Fact]) -> Vec<Clause> {
    let mut closures = Vec::new();
    any_table(db, clause, |table| {
        let mut closure = facts_of(db, table);
        // What was stated comes before what follows from it, which decides the order in which a solution is shown.
        closure.sort_by_key(|fact| clause.iter().position(|stated| stated == fact).unwrap_or(usize::MAX));
        closure.extend(clause.iter().filter(|fact| fact.is_denied));
        if !closures.contains(&closure) {
            closures.push(closure);
        }
        false
    });
    closures
}

/// Whether `accept` holds for a table that satisfies `clause`. There is one for each choice among its alternatives.
fn any_table(db: &Db, clause: &[Fact], mut accept: impl FnMut(&InferenceTable) -> bool) -> bool {
    let mut vars = Vec::new();
    for ty in clause.iter().flat_map(|fact| [fact.narrow, fact.wide]) {
        db.collect_type_vars(ty, &mut vars);
    }
    let (denied, stated): (Clause, Clause) = clause.iter().partition(|fact| fact.is_denied);
    let seed = InferenceTable::for_formula(&vars);
    let mut search = Search::new(&seed, MAX_FORMULA_RUNS);
    while let Some(mut table) = search.next_table() {
        if stated.iter().all(|fact| Relation::inferring(db, &mut table).holds(fact.narrow, fact.wide))
            && !denied.iter().any(|fact| relate::follows_from(db, &table, fact.narrow, fact.wide))
            && accept(&table)
        {
            return true;
        }
        search.branch_from(&table);
    }
    false
}

/// The bounds in `table`, without the variables of the generic callables that were compared.
fn facts_of(db: &Db, table: &InferenceTable) -> Clause {
    let inner = &table.vars()[table.own_vars().len()..];
    let mut facts = Clause::new();
    for bound in table.bounds().iter().filter(|bound| !inner.contains(&bound.var) && !db.mentions(bound.ty, inner)) {
        let var = db.type_var(bound.var);
        let lower = matches!(bound.side, Side::Lower | Side::Exact).then(|| Fact::new(bound.ty, var));
        let upper = matches!(bound.side, Side::Upper | Side::Exact).then(|| Fact::new(var, bound.ty));
        for fact in lower.into_iter().chain(upper) {
            if !facts.contains(&fact) {
                facts.push(fact);
            }
        }
    }
    facts
}
