//! Narrowing by `is` and `==`.

use ruff_python_ast::CmpOp;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::membership::narrow_by_membership;
use super::shrink_union;
use crate::checker::db::Db;
use crate::checker::infer::{self, Comparand, Equality, Method, Operand};
use crate::checker::relate;
use crate::checker::types::{Kind, Literal, Truthiness, Type};

/// What is left of `ty` where `value op other` has the truth value `holds`.
pub(super) fn narrow_by_comparison(db: &Db, ty: Type, op: CmpOp, other: Type, holds: bool) -> Type {
    match op {
        CmpOp::Is | CmpOp::IsNot => narrow_by_identity(db, ty, other, holds == (op == CmpOp::Is)),
        CmpOp::Eq | CmpOp::NotEq => {
            narrow_by_equal_value(&infer::equality(db, op), ty, other, holds == (op == CmpOp::Eq))
        }
        CmpOp::In | CmpOp::NotIn => narrow_by_membership(db, ty, other, holds == (op == CmpOp::In)),
        _ => ty,
    }
}

fn narrow_by_identity(db: &Db, ty: Type, other: Type, is_same: bool) -> Type {
    let objects = infer::runtime_type(db, other);
    if !is_same {
        let one = [other, objects].into_iter().find(|&one| db.is_singleton(one));
        return one.map_or(ty, |one| db.subtract(ty, one));
    }
    db.union(db.union_members(&objects).iter().map(|&object| {
        db.map_union(ty, |member| match db.intersect(member, object) {
            // Nothing can be added to what is known of one class object.
            both if !both.is_never() && matches!(db.kind(member), Kind::Class(_)) => member,
            Type::NEVER if !relate::is_disjoint(db, infer::runtime_type(db, member), object) => member,
            both => both,
        })
    }))
}

/// The values of `ty` that can be equal, or unequal, to a value of `other`.
pub(super) fn narrow_by_equal_value(equality: &Equality, ty: Type, other: Type, is_equal: bool) -> Type {
    let db = equality.db;
    if !is_equal {
        return unequal_to_all(equality, ty, [other]);
    }
    let others = Operand::new(equality.comparands(other));
    if others.cases.iter().any(|case| case.method.is_none()) {
        return ty;
    }
    let mut dropped = Vec::new();
    let kept = db.map_union(ty, |member| {
        let part = equal_part(equality, member, other, &others);
        dropped.extend(part.is_never().then_some(member));
        part
    });
    // An `Any` beside them must not bring back the members that were ruled out.
    db.map_union(kept, |member| {
        let is_dynamic = db.conjuncts(&member).iter().any(|part| part.is_dynamic());
        if is_dynamic { db.intersection_with_negatives(&[member], &dropped) } else { member }
    })
}

fn equal_part(equality: &Equality, member: Type, other: Type, others: &Operand) -> Type {
    let db = equality.db;
    let own = equality.comparands(member);
    let pairs = own.iter().flat_map(|&one| others.rivals(one).map(move |(position, other)| (position, one, other)));
    let mut pairs: Vec<_> = pairs.filter(|&(_, one, other)| equality.equal(one, other).may_be(true)).collect();
    pairs.sort_by_key(|&(position, ..)| position);
    let is_identity = |case: &Comparand| case.method == Some(Method::Identity);
    if pairs.is_empty() {
        Type::NEVER
    } else if db.as_literal(member).is_some() || is_variable(db, member) {
        member
    } else if db.is_singleton(other) && is_variable(db, other) && own.iter().chain(&others.cases).all(is_identity) {
        db.intersect(member, other)
    } else {
        let parts = pairs.into_iter().map(|(_, one, other)| equal_values(equality, member, one, other));
        parts
            .collect::<Option<Vec<_>>>()
            .map(|parts| db.union(parts))
            .filter(|&part| !relate::is_subtype(db, member, part))
            .unwrap_or(member)
    }
}

/// The part of `member` in which its case `one` equals `other`, if that can be said more exactly than `member`.
fn equal_values(equality: &Equality, member: Type, one: Comparand, other: Comparand) -> Option<Type> {
    let db = equality.db;
    if db.as_literal(one.ty).is_some() {
        return Some(db.intersect(member, if db.is_same(one.ty, other.ty) { other.ty } else { one.ty }));
    }
    if one.method != other.method {
        return None;
    }
    let value = other.value?;
    let has_part = |test: &dyn Fn(Type) -> bool| db.conjuncts(&member).iter().any(|&part| test(part));
    let is_builtin = |part| db.known_instance_of(part).is_some() && part == db.fallback(value);
    let values = match db.as_literal(other.ty) {
        _ if one.method == Some(Method::Identity) => other.ty,
        Some(Literal::Enum(..)) if has_part(&|part| matches!(db.kind(part), Kind::LiteralString { .. })) => value,
        Some(Literal::Enum(..)) => return None,
        _ if has_part(&|part| is_builtin(part) || matches!(db.kind(part), Kind::LiteralString { .. })) => {
            db.union([other.ty, value])
        }
        _ => return None,
    };
    // A string that is known to be no literal can still have a literal's text.
    Some(db.intersect(member, values)).filter(|part| !part.is_never() || one.method != Some(Method::Str))
}

/// The values of `ty` that can be unequal to a value of each of `others`.
pub(super) fn unequal_to_all(equality: &Equality, mut ty: Type, others: impl IntoIterator<Item = Type>) -> Type {
    let db = equality.db;
    let (mut singles, mut seen) = (Vec::new(), FxHashSet::default());
    for other in others.into_iter().filter(|&other| seen.insert(other)) {
        match db.as_type_var(other).and_then(|var| db.constraints(var)) {
            Some(all) if all.iter().all(|&case| only_value(equality, case).is_some_and(|one| one.value.is_some())) => {
                ty = db.subtract(ty, other);
            }
            _ => singles.extend(only_value(equality, other)),
        }
    }
    let spellings: Vec<_> = singles.iter().flat_map(|&one| self::spellings(equality, one)).collect();
    let others = Operand::new(singles);
    shrink_union(db, ty, |member| {
        let is_equal =
            |&one: &Comparand| others.rivals(one).any(|(_, other)| equality.equal(one, other) == Truthiness::True);
        let (equal, unequal): (Vec<_>, Vec<_>) = equality.comparands(member).into_iter().partition(is_equal);
        let is_spelt_out = |one: &Comparand| db.as_literal(one.ty).is_some() && one.value.is_some();
        if unequal.iter().all(is_spelt_out) && (unequal.is_empty() || !is_variable(db, member)) {
            return if equal.is_empty() {
                member
            } else {
                db.intersect(member, db.union(unequal.iter().map(|one| one.ty)))
            };
        }
        let texts = relate::is_subtype(db, member, Type::LITERAL_STRING).then_some(&others.cases).into_iter().flatten();
        let excluded =
            equal.iter().map(|one| one.ty).chain(spellings.iter().copied()).chain(texts.filter_map(|one| one.value));
        db.intersection_with_negatives(&[member], &excluded.collect::<Vec<_>>())
    })
}

/// A case of `ty` that all its others are equal to.
fn only_value(equality: &Equality, ty: Type) -> Option<Comparand> {
    let cases = equality.comparands(ty);
    let (&first, others) = cases.split_first()?;
    others.iter().all(|&other| equality.equal(first, other) == Truthiness::True).then_some(first)
}

/// The types all of whose values are sure to equal `one`.
fn spellings(equality: &Equality, one: Comparand) -> SmallVec<[Type; 2]> {
    let db = equality.db;
    let equals_itself = || {
        let outcome = infer::compare(db, one.ty, equality.op, one.ty).map(|result| db.truthiness(result));
        outcome == Some(Truthiness::of(equality.op == CmpOp::Eq))
    };
    let twin = match db.as_literal(one.ty) {
        _ if db.dialect().exclusion_decides_equality => None,
        Some(&Literal::Int(value @ (0 | 1))) => Some(Type::of_bool(value == 1)),
        Some(Literal::Bool(_)) => one.value,
        _ => None,
    };
    let is_reflexive = one.value.is_some() || db.is_singleton(one.ty) && equals_itself();
    is_reflexive.then_some(one.ty).into_iter().chain(twin).collect()
}

fn is_variable(db: &Db, ty: Type) -> bool {
    db.conjuncts(&ty).iter().any(|&part| db.as_type_var(part).is_some())
}
