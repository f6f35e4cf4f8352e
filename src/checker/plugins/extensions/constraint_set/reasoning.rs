//! What follows from a clause, and whether it contradicts itself.

use super::{Clause, ConstraintSet, bounds};
use crate::checker::db::Db;
use crate::checker::limits::{MAX_ENTAILMENT_STEPS, MAX_FACTS};
use crate::checker::types::{Contents, Fact, Kind, Tail, Type, TypeVar, Variance};
use crate::checker::{call, classes, relate};

/// The facts about bare variables under which `narrow ≤ wide`.
pub(super) fn decompose(db: &Db, narrow: Type, wide: Type) -> ConstraintSet {
    db.check_budget();
    if !db.contains(narrow, Contents::TYPE_VAR) && !db.contains(wide, Contents::TYPE_VAR) {
        return ConstraintSet::constant(relate::is_assignable(db, narrow, wide));
    }
    let (narrow, wide) = (db.resolve(narrow), db.resolve(wide));
    let all = |pairs: &mut dyn Iterator<Item = (Type, Type)>| {
        pairs.fold(ConstraintSet::constant(true), |rest, (narrow, wide)| rest.and(db, &decompose(db, narrow, wide)))
    };
    let any = |pairs: &mut dyn Iterator<Item = (Type, Type)>| {
        pairs.map(|(narrow, wide)| decompose(db, narrow, wide)).fold(ConstraintSet::default(), ConstraintSet::or)
    };
    match (db.kind(narrow), db.kind(wide)) {
        _ if narrow == wide || narrow.is_dynamic() || wide.is_dynamic() => ConstraintSet::constant(true),
        (Kind::TypeVar(_), _) | (_, Kind::TypeVar(_)) => ConstraintSet::of([Fact::new(narrow, wide)]),
        (Kind::Never, _) | (_, Kind::Object) => ConstraintSet::constant(true),
        (Kind::Union(members), _) => all(&mut members.iter().map(|&member| (member, wide))),
        (_, Kind::Intersection { positive, negative }) if negative.is_empty() => {
            all(&mut positive.iter().map(|&part| (narrow, part)))
        }
        (_, Kind::Union(members)) => any(&mut members.iter().map(|&member| (narrow, member))),
        (Kind::Intersection { positive, .. }, _) => any(&mut positive.iter().map(|&part| (part, wide))),
        _ => match paired_parts(db, narrow, wide) {
            Some(pairs) => all(&mut pairs.into_iter()),
            None if relate::is_assignable(db, db.erase_type_vars(narrow), db.erase_type_vars(wide)) => {
                ConstraintSet::of([Fact::new(narrow, wide)])
            }
            None => ConstraintSet::constant(false),
        },
    }
}

/// The parts that must be related for two types of one shape to be.
fn paired_parts(db: &Db, narrow: Type, wide: Type) -> Option<Vec<(Type, Type)>> {
    match db.kind(wide) {
        Kind::Instance(expected) => {
            let actual = db.nominal(db.upcast(db.fallback(narrow), expected.class)?)?;
            let params = classes::class_type_params(db, expected.class);
            let directions =
                |(&param, (&actual, &expected)): (&TypeVar, (&Type, &Type))| match classes::variance(db, param) {
                    Variance::Bivariant => vec![],
                    Variance::Covariant => vec![(actual, expected)],
                    Variance::Contravariant => vec![(expected, actual)],
                    Variance::Invariant => vec![(actual, expected), (expected, actual)],
                };
            Some(params.iter().zip(actual.args.iter().zip(&expected.args)).flat_map(directions).collect())
        }
        Kind::Tuple(expected) => {
            let actual = db.tuple_shape(narrow)?.as_fixed()?;
            Some(actual.iter().copied().zip(expected.with_len(db, actual.len())?).collect())
        }
        Kind::SubclassOf(expected) => Some(vec![(db.instance_of_class_object(narrow)?, *expected)]),
        Kind::Callable(expected) => {
            let ([actual], [expected]) = (&*db.parameter_lists(call::as_callable(db, narrow)?), &*expected.signatures)
            else {
                return None;
            };
            let is_open = matches!(expected.tail(db), Some(Tail::Gradual(_)));
            let parameters =
                expected.positional().iter().zip(actual.positional()).map(|(one, other)| (one.ty, other.ty));
            (is_open || actual.positional().len() == expected.positional().len())
                .then(|| parameters.chain([(actual.returns, expected.returns)]).collect())
        }
        _ => None,
    }
}

pub(super) fn is_satisfiable(db: &Db, clause: &Clause) -> bool {
    !closures(db, clause).is_empty()
}

/// The ways to satisfy `clause`. In each, every lower bound of a variable is known to lie below every upper one.
pub(super) fn closures(db: &Db, clause: &Clause) -> Vec<Clause> {
    let (denied, mut pending): (Clause, Clause) = clause.iter().partition(|fact| fact.is_denied);
    pending.reverse();
    let mut open = vec![(Clause::new(), pending)];
    let mut closed = Vec::new();
    while let Some((known, mut pending)) = open.pop() {
        let next = if known.len() < MAX_FACTS { pending.pop() } else { None };
        let Some(next) = next else {
            if !denied.iter().any(|fact| entails(db, &known, fact.narrow, fact.wide, MAX_ENTAILMENT_STEPS)) {
                closed.push([known, denied.clone()].concat());
            }
            continue;
        };
        for facts in decompose(db, next.narrow, next.wide).0.into_iter().rev() {
            let (mut known, mut pending) = (known.clone(), pending.clone());
            for fact in facts {
                if !known.contains(&fact) {
                    pending.splice(..0, chained(db, &known, fact));
                    known.push(fact);
                }
            }
            open.push((known, pending));
        }
    }
    closed
}

/// What `fact` gives by transitivity with each of `known`.
fn chained(db: &Db, known: &[Fact], fact: Fact) -> Vec<Fact> {
    let mut facts = Vec::new();
    if db.as_type_var(fact.narrow).is_some() {
        facts.extend(bounds(known, fact.narrow, true).map(|lower| Fact::new(lower, fact.wide)));
    }
    if db.as_type_var(fact.wide).is_some() {
        facts.extend(bounds(known, fact.wide, false).map(|upper| Fact::new(fact.narrow, upper)));
    }
    facts.retain(|fact| !known.contains(fact));
    facts
}

/// Whether `narrow ≤ wide` follows from the closed clause `known`.
fn entails(db: &Db, known: &[Fact], narrow: Type, wide: Type, steps: usize) -> bool {
    if known.contains(&Fact::new(narrow, wide)) || relate::is_subtype(db, narrow, wide) {
        return true;
    }
    let Some(steps) = steps.checked_sub(1) else { return false };
    if db.as_type_var(narrow).is_none() && db.as_type_var(wide).is_none() {
        let follows = |fact: &Fact| entails(db, known, fact.narrow, fact.wide, steps);
        return decompose(db, narrow, wide).0.iter().any(|clause| clause.iter().all(follows));
    }
    // The bounds of a variable that bounds this one are already among its own.
    let others = |var, is_lower| bounds(known, var, is_lower).filter(|&bound| db.as_type_var(bound).is_none());
    let upper = db.as_type_var(narrow).map(|_| db.intersection(others(narrow, false)));
    let lower = db.as_type_var(wide).map(|_| db.union(others(wide, true)));
    upper.is_some_and(|upper| entails(db, known, upper, wide, steps))
        || lower.is_some_and(|lower| entails(db, known, narrow, lower, steps))
        || match (db.kind(narrow), db.kind(wide)) {
            (Kind::Union(members), _) => members.iter().all(|&member| entails(db, known, member, wide, steps)),
            (Kind::Intersection { positive, .. }, _) => {
                positive.iter().any(|&part| entails(db, known, part, wide, steps))
            }
            (_, Kind::Union(members)) => members.iter().any(|&member| entails(db, known, narrow, member, steps)),
            (_, Kind::Intersection { positive, negative }) => {
                negative.is_empty() && positive.iter().all(|&part| entails(db, known, narrow, part, steps))
            }
            _ => false,
        }
}
