//! The methods of `tuple` whose results follow from the shape of each tuple.

use crate::checker::db::Db;
use crate::checker::limits::MAX_INDEXED_ELEMENTS;
use crate::checker::relate;
use crate::checker::types::{CallableKind, Parameter, Signature, Tuple, Type};

/// The method `name` of `tuple` for `instance`, where it is more exact than `stub`.
pub(super) fn tuple_method(db: &Db, instance: Type, name: &str, stub: Type) -> Option<Type> {
    if !matches!(name, "__len__" | "__getitem__") {
        return None;
    }
    let shape = db.tuple_shape(instance)?;
    let receiver = Parameter::positional("self", db.tuple(shape.clone()));
    let signatures = if name == "__len__" {
        let length = shape.as_fixed().map_or_else(|| db.int(), |elements| db.int_literal(elements.len() as i64));
        vec![Signature::new(vec![receiver], length)]
    } else {
        let receiver = Parameter { implicit: true, ..receiver };
        let overload =
            |(index, returns)| Signature::new(vec![receiver.clone(), Parameter::positional("index", index)], returns);
        item_types(db, shape, stub)?.into_iter().map(overload).collect()
    };
    Some(db.callable(signatures, CallableKind::Function))
}

/// Each type of index with what it gives: first the literals that pick particular elements, then the stub's two.
fn item_types(db: &Db, shape: &Tuple, stub: Type) -> Option<Vec<(Type, Type)>> {
    let [any_index, slice] = &*db.unbound_signatures(stub) else { return None };
    if shape.as_homogeneous().is_some() || shape.min_len() > MAX_INDEXED_ELEMENTS {
        return None;
    }
    let any_element = shape.element_union(db);
    let mut groups: Vec<(Vec<i64>, Type)> = Vec::new();
    for index in sure_indices(shape) {
        let Some(element) = shape.get(db, index).filter(|&element| !relate::is_equivalent(db, element, any_element))
        else {
            continue;
        };
        match groups.iter_mut().find(|(_, other)| *other == element) {
            Some((indices, _)) => indices.push(index),
            None => groups.push((vec![index], element)),
        }
    }
    let literals = groups.into_iter().map(|(mut indices, element)| {
        indices.sort_unstable();
        (db.union(indices.into_iter().map(|index| db.int_literal(index))), element)
    });
    let part = if shape.as_fixed() == Some(&[]) { shape.clone() } else { Tuple::homogeneous(any_element) };
    let general = [(any_index.positional().get(1)?.ty, any_element), (slice.positional().get(1)?.ty, db.tuple(part))];
    Some(literals.chain(general).collect())
}

/// The indices, from either end, that every tuple of this shape has.
fn sure_indices(shape: &Tuple) -> Vec<i64> {
    let (before, after) = (shape.prefix.len() as i64, shape.suffix.len() as i64);
    if shape.variable.is_none() {
        return (0..before).flat_map(|index| [index, index - before]).collect();
    }
    let from_prefix = (0..before).flat_map(|step| [step, -(after + step + 1)]);
    from_prefix.chain((0..after).flat_map(|step| [-(step + 1), before + step])).collect()
}
