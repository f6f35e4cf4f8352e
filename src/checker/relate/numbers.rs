//! Where the `int` that an annotation of `float` admits must not count.
//!
//! We read `float` as the union of `int` and `float`. A library that asks for exactly a `float`, with a protocol whose
//! `__class__` is `type[float]`, means the one class, and expects a value that is declared as `float` to be one.

use super::interface::{Requirement, interface};
use crate::checker::bind::KnownClass;
use crate::checker::db::Db;
use crate::checker::types::Type;

pub(super) const CLASS_ATTRIBUTE: &str = "__class__";

/// `ty` as it is written: without the numbers that `float` or `complex` in it imply.
pub(crate) fn without_implied_numbers(db: &Db, ty: Type) -> Type {
    let has = |known| db.union_members(&ty).iter().any(|&member| db.known_instance_of(member) == Some(known));
    if db.union_members(&ty).len() < 2 || !has(KnownClass::Float) || !has(KnownClass::Int) {
        return ty;
    }
    let has_complex = has(KnownClass::Complex);
    db.filter_union(ty, |member| match db.known_instance_of(member) {
        Some(KnownClass::Int) => false,
        Some(KnownClass::Float) => !has_complex,
        _ => true,
    })
}

/// The same for the class objects `classes`.
pub(super) fn without_implied_classes(db: &Db, classes: Type) -> Type {
    let Some(instances) = db.instance_of_class_object(classes) else { return classes };
    let written = without_implied_numbers(db, instances);
    if written == instances { classes } else { db.subclass_of(written) }
}

/// Whether `target`, or a member of it, is a protocol that says what the class of a value is.
pub(super) fn asks_for_exact_class(db: &Db, target: Type) -> bool {
    let names_class = |&member: &Type| {
        interface(db, member).is_some_and(|members| {
            members.iter().any(|one| one.name == CLASS_ATTRIBUTE && one.requirement == Requirement::Writable)
        })
    };
    db.union_members(&target).iter().any(names_class)
}
