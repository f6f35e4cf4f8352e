//! What objects stand behind a type at run time, and whether two of them can be one.

use smallvec::SmallVec;

use crate::checker::db::Db;
use crate::checker::infer::new_types::new_type_base;
use crate::checker::types::{Kind, Literal, Truthiness, Type};
use crate::checker::{queries, relate};

/// `ty` without what only a checker sees: type variables, `NewType`s, and where a string came from.
pub(crate) fn runtime_type(db: &Db, ty: Type) -> Type {
    db.map_union(db.resolve(ty), |member| match db.kind(member) {
        Kind::TypeVar(_) => runtime_type(db, db.upper_bound(member)),
        Kind::NewType(def) => runtime_type(db, new_type_base(db, *def)),
        Kind::Intersection { positive, negative } => {
            let plain: SmallVec<[Type; 4]> = positive.iter().map(|&part| runtime_type(db, part)).collect();
            if *plain == **positive && negative.iter().all(|&part| is_visible_exclusion(db, part, member)) {
                return member;
            }
            db.map_union(db.intersection(plain), |case| {
                let visible = negative.iter().filter(|&&part| is_visible_exclusion(db, part, case));
                visible.fold(case, |rest, &part| db.subtract(rest, part))
            })
        }
        _ => member,
    })
}

/// Whether taking `excluded` out of `whole` rules out objects. A computed string can still be any literal's text.
fn is_visible_exclusion(db: &Db, excluded: Type, whole: Type) -> bool {
    match db.kind(excluded) {
        Kind::TypeVar(_) | Kind::NewType(_) | Kind::LiteralString { .. } => false,
        Kind::Literal { value: Literal::Str(_), .. } => {
            db.dialect().exclusion_decides_equality || relate::is_subtype(db, whole, Type::LITERAL_STRING)
        }
        _ => true,
    }
}

/// The outcome of `left is right`.
pub(super) fn identity(db: &Db, left: Type, right: Type) -> Truthiness {
    if left == right && db.is_singleton(left) {
        return Truthiness::True;
    }
    let [left, right] = [left, right].map(|ty| runtime_type(db, ty));
    let object = |ty| db.conjuncts(&ty).iter().copied().find(|&part| db.is_singleton(part));
    let may_be_aliases = matches!((db.as_literal(left), db.as_literal(right)),
        (Some(Literal::Enum(one, _)), Some(Literal::Enum(other, _))) if one == other && queries::enum_has_unknown_aliases(db, *one));
    if relate::is_disjoint(db, left, right) && !may_be_aliases {
        Truthiness::False
    } else if object(left).zip(object(right)).is_some_and(|(left, right)| relate::is_equivalent(db, left, right)) {
        Truthiness::True
    } else {
        Truthiness::Ambiguous
    }
}

/// Whether every value of `ty` is a `TypedDict`.
pub(crate) fn is_typed_dict_value(db: &Db, ty: Type) -> bool {
    let is_one = |case| db.conjuncts(case).iter().any(|&part| db.is_typed_dict_type(part));
    !ty.is_never() && db.union_members(&runtime_type(db, ty)).iter().all(is_one)
}
