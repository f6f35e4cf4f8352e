//! Narrowing by `len`.

use ruff_python_ast::CmpOp;

use super::narrow_by_truth;
use crate::checker::db::Db;
use crate::checker::limits::MAX_NARROWED_LENGTH;
use crate::checker::members;
use crate::checker::syntax::satisfies;
use crate::checker::types::{Kind, Truthiness, Type};

/// Where `len(value)` is itself the test. It says what `bool(value)` would, unless a class can set them apart.
pub(super) fn narrow_by_emptiness(db: &Db, ty: Type, has_items: bool) -> Type {
    let follows_length = |&part: &Type| {
        let by_length = || Some(db.truthiness(members::known_length(db, part)?));
        matches!(db.kind(part), Kind::LiteralString { .. })
            || db.tuple_shape(part).is_some()
            || by_length().is_some_and(|truth| truth != Truthiness::Ambiguous && truth == db.truthiness(part))
    };
    db.map_union(ty, |member| {
        if db.conjuncts(&member).iter().any(follows_length) { narrow_by_truth(db, member, has_items) } else { member }
    })
}

/// Where `len(value) op len` is true.
pub(super) fn narrow_by_length(db: &Db, ty: Type, op: CmpOp, len: i64) -> Type {
    let passes = |actual: i64| satisfies(actual.cmp(&len), op) != Some(false);
    db.map_union(ty, |member| {
        if let Some(lengths) = members::known_length(db, member) {
            let is_possible = db.union_members(&lengths).iter().any(|&one| db.as_int(one).is_none_or(passes));
            return if is_possible { member } else { Type::NEVER };
        }
        let shape = db.conjuncts(&member).iter().find_map(|&part| db.as_tuple(part));
        let Some(shape) = shape.filter(|shape| shape.variable.is_some()) else { return member };
        let shortest = shape.min_len() as i64;
        match (op, usize::try_from(len)) {
            _ if !passes(shortest) && !passes(len.max(shortest)) && !passes(i64::MAX) => Type::NEVER,
            (CmpOp::Eq, Ok(len @ ..MAX_NARROWED_LENGTH)) if shape.variadic(db).is_none() => {
                let exact = shape.with_len(db, len).map_or(Type::NEVER, |elements| db.tuple_of(elements));
                if db.as_tuple(member).is_some() { exact } else { db.intersect(member, exact) }
            }
            _ => member,
        }
    })
}
