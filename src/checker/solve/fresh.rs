//! New names for type variables, so that two uses of one generic function do not share them.

use std::borrow::Cow;

use crate::checker::db::Db;
use crate::checker::types::{Contents, Signature, Substitution, Type, TypeVar};

/// Generations from this one on are for the variables of a generalised result. Fresh ones lie below it, so the variables
/// of a table are never confused with those that an earlier call has left in a type.
const GENERALIZED: u16 = TypeVar::RETURNED / 2;

/// `signature` with type parameters that none of `others` mentions.
pub(crate) fn freshen<'s>(
    db: &Db,
    signature: &'s Signature,
    others: impl Iterator<Item = Type> + Clone,
) -> Cow<'s, Signature> {
    let mut generic = others.filter(|&ty| db.contains(ty, Contents::TYPE_VAR));
    let all = generic.clone();
    if signature.type_params.is_empty() || !generic.any(|ty| db.mentions(ty, &signature.type_params)) {
        return Cow::Borrowed(signature);
    }
    Cow::Owned(renamed(db, signature, |var| all.clone().any(|ty| db.mentions(ty, &[var]))))
}

/// `signature` with a fresh variable for each of its type parameters.
pub(super) fn renamed(db: &Db, signature: &Signature, is_taken: impl Fn(TypeVar) -> bool) -> Signature {
    let mut type_params: Vec<TypeVar> = Vec::with_capacity(signature.type_params.len());
    for &param in &signature.type_params {
        let is_in_use =
            |var| is_taken(var) || type_params.contains(&var) || signature.types().any(|ty| db.mentions(ty, &[var]));
        type_params.push(first_unused(param, 1..GENERALIZED, is_in_use));
    }
    let values: Vec<_> = type_params.iter().map(|&var| db.identity_value(var)).collect();
    let renaming = Substitution::zip(&signature.type_params, &values);
    Signature { type_params, ..db.substitute_signature(signature, &renaming) }
}

/// The name under which `var` stays in a result: the one that it was declared with, unless that is taken.
pub(super) fn generalized(var: TypeVar, is_taken: impl Fn(TypeVar) -> bool) -> TypeVar {
    first_unused(var, [0].into_iter().chain(GENERALIZED..TypeVar::RETURNED), is_taken)
}

fn first_unused(var: TypeVar, generations: impl Iterator<Item = u16>, is_taken: impl Fn(TypeVar) -> bool) -> TypeVar {
    let mark = var.generation & TypeVar::RETURNED;
    let mut candidates = generations.map(|generation| TypeVar { generation: mark | generation, ..var });
    candidates.find(|&candidate| !is_taken(candidate)).unwrap_or(var)
}
