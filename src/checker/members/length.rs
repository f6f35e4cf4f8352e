//! The lengths that follow from a type.

use super::lookup::dunder;
use crate::checker::db::Db;
use crate::checker::queries;
use crate::checker::types::{Literal, Symbol, Type};

/// The literals that `len` can give for `ty`, which is no union.
pub(crate) fn known_length(db: &Db, ty: Type) -> Option<Type> {
    let is_overridden = || dunder(db, ty, "__len__").is_some_and(Symbol::is_custom);
    let len = match (db.as_literal(ty), db.conjuncts(&ty).iter().find_map(|&part| db.tuple_shape(part))) {
        (Some(Literal::Str(text)), _) => text.chars().count(),
        (Some(Literal::Bytes(bytes)), _) => bytes.len(),
        (_, Some(shape)) if db.as_tuple(ty).is_some() || !is_overridden() => shape.as_fixed()?.len(),
        _ => {
            let literal = |one| db.as_int(one).filter(|&len| len >= 0).map(|len| db.int_literal(len));
            return db.try_map_union(queries::call_dunder(db, ty, "__len__", &[]).ok()?, literal);
        }
    };
    Some(db.int_literal(len as i64))
}
