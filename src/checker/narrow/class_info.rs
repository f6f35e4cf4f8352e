//! Narrowing by class: `isinstance`, `issubclass` and `type(x) is C`.

use super::shrink_union;
use super::tested_classes::{Tested, tested_classes};
use crate::checker::bind::KnownClass;
use crate::checker::db::Db;
use crate::checker::infer::{self, ClassTest};
use crate::checker::types::{Contents, Kind, MaterializationKind, Truthiness, Type, Variance};
use crate::checker::{queries, relate};

/// What a test that passes gives a generic class for its type arguments, which it cannot see.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Arguments {
    /// Every possible one.
    Widest,
    /// What the value's own type says of them, and `Unknown` for the others.
    Inferred,
    /// The same, if the value's type leaves no choice for any. Otherwise all are `Unknown`.
    Forced,
}

pub(super) fn narrow_by_class_info(db: &Db, ty: Type, classes: Type, test: ClassTest, holds: bool) -> Type {
    let Some(tested) = tested_classes(db, classes) else { return ty };
    let arguments = if db.analysis().strict_generic_narrowing { Arguments::Widest } else { Arguments::Inferred };
    let narrow = |ty, tested: &Tested| {
        let set = if test == ClassTest::Subclass { db.subclass_of(tested.instance) } else { tested.instance };
        if holds { instances_among(db, ty, set, arguments) } else { without_instances(db, ty, set) }
    };
    if holds {
        db.union(tested.iter().map(|tested| narrow(ty, tested)))
    } else {
        tested.iter().filter(|tested| tested.is_exact).fold(ty, narrow)
    }
}

/// The values of `ty` that belong to the class of `set`.
pub(super) fn instances_among(db: &Db, ty: Type, set: Type, arguments: Arguments) -> Type {
    if set.is_dynamic() || matches!(db.kind(set), Kind::SubclassOf(inner) if inner.is_dynamic()) {
        return db.intersect(ty, set);
    }
    let widest = db.materialize_fully(set, MaterializationKind::Top);
    // Where the class is itself a member, it already has what it shares with the others.
    let own = db.union_members(&ty).iter().find(|&member| db.conjuncts(member) == [widest]);
    db.map_union(ty, |member| match arguments {
        _ if own.is_some_and(|&own| own != member && exclusions(db, own) == exclusions(db, member)) => Type::NEVER,
        // A protocol can show methods of `dict` that a `TypedDict` hides.
        _ if db.is_protocol_instance(set)
            && infer::is_typed_dict_value(db, member)
            && !relate::is_subtype(db, member, widest) =>
        {
            db.intersect(member, set)
        }
        _ if passes_class_test(db, member, set, widest) => member,
        _ if let Kind::TypeForm(denoted) = db.kind(member)
            && db.known_instance_of(set) == Some(KnownClass::Type) =>
        {
            db.subclass_of(*denoted)
        }
        _ if widest == set || arguments == Arguments::Widest => db.intersect(member, widest),
        _ => db.intersect(member, with_arguments_from(db, set, member, arguments)),
    })
}

fn exclusions(db: &Db, ty: Type) -> &[Type] {
    if let Kind::Intersection { negative, .. } = db.kind(ty) { negative } else { &[] }
}

pub(super) fn without_instances(db: &Db, ty: Type, set: Type) -> Type {
    let widest = db.materialize_fully(set, MaterializationKind::Top);
    shrink_union(db, ty, |member| {
        if passes_class_test(db, member, set, widest) { Type::NEVER } else { db.subtract(member, widest) }
    })
}

/// Whether every value of `member` belongs to the class of `set`, whatever the type arguments of either.
fn passes_class_test(db: &Db, member: Type, set: Type, widest: Type) -> bool {
    let inherits = |part: Type| {
        let instances = db.class_of(part).zip(db.class_of(set));
        let classes = instances.or_else(|| db.class_of_class_object(part).zip(db.class_of_class_object(set)));
        classes.is_some_and(|(class, base)| db.is_subclass(class, base))
    };
    let as_dict = || db.known_generic(KnownClass::Dict, &[db.str(), Type::OBJECT]);
    widest != set && db.conjuncts(&member).iter().any(|&part| inherits(part))
        || relate::is_subtype(db, member, widest)
        || infer::is_typed_dict_value(db, member) && relate::is_subtype(db, as_dict(), widest)
}

/// The generic `set` with the arguments that it must have to be a `known` too.
fn with_arguments_from(db: &Db, set: Type, known: Type, arguments: Arguments) -> Type {
    if let Kind::SubclassOf(instance) = db.kind(set) {
        let known = db.instance_of_class_object(known).unwrap_or(Type::OBJECT);
        return db.subclass_of(with_arguments_from(db, *instance, known, arguments));
    }
    let Some(generic) = db.nominal(set) else { return set };
    let params = queries::class_type_params(db, generic.class);
    let mut solved = vec![None; params.len()];
    for base in db.conjuncts(&infer::runtime_type(db, known)).iter().filter_map(|&part| db.nominal(part)) {
        let inherited = db.upcast(db.identity_instance(generic.class), base.class);
        let Some(inherited) = inherited.and_then(|inherited| db.nominal(inherited)) else { continue };
        for ((&written, &given), &slot) in
            inherited.args.iter().zip(&base.args).zip(&*queries::class_type_params(db, base.class))
        {
            let position = params.iter().position(|&param| db.identity_value(param) == written);
            if let Some(position) = position
                && (arguments != Arguments::Forced || queries::variance(db, slot) == Variance::Invariant)
            {
                solved[position].get_or_insert(given);
            }
        }
    }
    if solved.iter().all(Option::is_none) || arguments == Arguments::Forced && solved.contains(&None) {
        return set;
    }
    let each = solved.into_iter().zip(generic.args).map(|(solved, unknown)| solved.unwrap_or(unknown));
    db.instance(generic.class, each.collect::<Vec<_>>())
}

/// Where `type(value) is class_object` has the truth value `holds`.
pub(super) fn narrow_by_exact_class(db: &Db, ty: Type, class_object: Type, holds: bool) -> Type {
    match *db.kind(infer::runtime_type(db, class_object)) {
        Kind::Class(class) if holds => instances_among(db, ty, db.unknown_instance(class), Arguments::Widest),
        Kind::Class(class) if queries::is_final_class(db, class) => {
            without_instances(db, ty, db.unknown_instance(class))
        }
        Kind::SubclassOf(instance) if holds && !is_specialized(db, instance) => {
            db.intersect(ty, db.upper_bound(instance))
        }
        _ => ty,
    }
}

pub(super) fn is_specialized(db: &Db, instance: Type) -> bool {
    db.nominal(instance).is_some_and(|nominal| !nominal.args.is_empty())
}

/// The outcome of `isinstance`. It is only said to fail where an earlier test has excluded the classes.
pub(super) fn instance_test(db: &Db, ty: Type, classes: Type) -> Truthiness {
    let is_narrowed =
        |member: &Type| matches!(db.kind(*member), Kind::Intersection { negative, .. } if !negative.is_empty());
    let leaves_nothing = |holds| narrow_by_class_info(db, ty, classes, ClassTest::Instance, holds).is_never();
    if ty.is_never() || db.contains(classes, Contents::DIVERGENT) {
        Truthiness::Ambiguous
    } else if leaves_nothing(false) {
        Truthiness::True
    } else if db.union_members(&ty).iter().all(is_narrowed) && leaves_nothing(true) {
        Truthiness::False
    } else {
        Truthiness::Ambiguous
    }
}
