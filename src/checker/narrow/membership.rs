//! Narrowing by `in`, for containers that are known to look for an equal element.

use ruff_python_ast::CmpOp;

use super::equality::{narrow_by_equal_value, unequal_to_all};
use crate::checker::bind::KnownClass;
use crate::checker::db::Db;
use crate::checker::types::{ClassId, Literal, Type};
use crate::checker::{infer, queries, relate};

/// Where one class's `in` looks.
enum Search {
    Among(Type),
    /// The class leaves it open: it is abstract, or a subclass may add `__contains__`.
    Undecided,
    Custom,
}

pub(super) fn narrow_by_membership(db: &Db, ty: Type, container: Type, is_inside: bool) -> Type {
    let equality = infer::equality(db, CmpOp::Eq);
    if matches!(db.as_literal(container), Some(Literal::Str(_) | Literal::Bytes(_))) {
        return narrow_by_substring(db, ty, container, is_inside);
    }
    let Some(elements) = searched_elements(db, container) else { return ty };
    if is_inside {
        return narrow_by_equal_value(&equality, ty, elements, true);
    }
    let certain = db.tuple_shape(container).into_iter().flat_map(|shape| shape.prefix.iter().chain(&shape.suffix));
    unequal_to_all(&equality, ty, certain.copied())
}

fn narrow_by_substring(db: &Db, ty: Type, container: Type, is_inside: bool) -> Type {
    let kept = db.filter_union(ty, |member| infer::is_inside_literal(db, member, container) != Some(!is_inside));
    if db.as_str(container).is_none() {
        return kept;
    }
    if is_inside {
        return db.filter_union(kept, |member| !relate::is_disjoint(db, member, db.str()));
    }
    db.subtract(kept, db.union(infer::iterate(db, container).elements.prefix))
}

/// What is left of `ty`, the type of a container, where it has `key` or lacks it.
pub(super) fn narrow_container(db: &Db, ty: Type, key: Type, is_inside: bool) -> Type {
    let Some(key) = db.as_str(key) else { return ty };
    db.map_union(ty, |member| relate::narrow_by_key(db, member, key, is_inside).unwrap_or(member))
}

/// The values that `in` compares with, if comparing is all that it does.
fn searched_elements(db: &Db, container: Type) -> Option<Type> {
    db.try_map_union(infer::runtime_type(db, container), |case| {
        let (mut elements, mut is_decided) = (Type::OBJECT, false);
        for &part in db.conjuncts(&case) {
            let among = match search(db, part) {
                Search::Custom => return None,
                Search::Among(among) => {
                    is_decided = true;
                    among
                }
                Search::Undecided if part == case => return None,
                Search::Undecided => {
                    let items = Some(infer::iterate(db, part)).filter(|items| items.is_valid);
                    items.map_or(Type::OBJECT, |items| items.elements.element_union(db))
                }
            };
            elements = db.intersect(elements, among);
        }
        is_decided.then_some(elements)
    })
}

fn search(db: &Db, container: Type) -> Search {
    use KnownClass::{Deque, Dict, FrozenSet, List, Range, Set, Tuple};
    let iterated = |ty| Search::Among(infer::iterate(db, ty).elements.element_union(db));
    let Some(class) = db.class_of(container) else { return Search::Undecided };
    if db.is_typed_dict(class) {
        return iterated(container);
    }
    let Some(owner) = db.defining_class(class, "__contains__") else {
        return if queries::is_final_class(db, class) { iterated(container) } else { Search::Undecided };
    };
    let is_builtin =
        |base: &ClassId| matches!(db.known_of(*base), Some(List | Set | FrozenSet | Dict | Deque | Tuple | Range));
    if !db.is_standard_class(owner) {
        return Search::Custom;
    }
    let stored = queries::mro(db, class).classes(db).find(is_builtin).and_then(|base| db.upcast(container, base));
    stored.map_or(Search::Undecided, iterated)
}
