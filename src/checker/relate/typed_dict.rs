//! How a `TypedDict` relates to others, and to `Mapping` and `dict`.

use super::disjoint::is_disjoint;
use super::{Mode, Relation, is_assignable};
use crate::checker::bind::KnownClass;
use crate::checker::db::Db;
use crate::checker::queries;
use crate::checker::types::{Contents, Item, Kind, Schema, Type};

/// What the target type lets one do with a mapping.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operations {
    ReadAndWrite,
    ReadOnly,
}

impl Relation<'_> {
    pub(super) fn holds_for_typed_dicts(&mut self, source: Type, target: Type) -> Option<bool> {
        let db = self.db;
        match (db.is_typed_dict_type(source), db.is_typed_dict_type(target)) {
            (true, true) if source == target && !db.contains(source, Contents::DYNAMIC) => Some(true),
            (true, true) => {
                Some(self.assuming(source, target, |this| this.attempt(|this| this.schemas(source, target))))
            }
            (true, false) => {
                let class = db.class_of(target)?;
                let is_mapping = db.known_class(KnownClass::Mapping).is_some_and(|known| db.is_subclass(known, class));
                let schema = db.schema(source)?;
                if !is_mapping && db.is_protocol(class) {
                    // One that goes through all keys must not be solved from the overload for the first.
                    let reads_all = queries::member(db, target, "keys").is_some();
                    return (reads_all && self.attempt(|this| this.is_mapping(&schema, target, Operations::ReadOnly)))
                        .then_some(true);
                }
                let operations = if is_mapping { Operations::ReadOnly } else { Operations::ReadAndWrite };
                Some(self.assuming(source, target, |this| this.is_mapping(&schema, target, operations)))
            }
            (false, true) if matches!(db.kind(source), Kind::NewType(_)) => None,
            (false, true) => Some(false),
            (false, false) => None,
        }
    }

    fn schemas(&mut self, source: Type, target: Type) -> bool {
        let db = self.db;
        let (Some(actual), Some(expected)) = (db.schema(source), db.schema(target)) else { return false };
        let overlooks_hidden = expected.is_update && actual.extra.is_none();
        let mut pairs: Vec<(Item, Item)> = Vec::new();
        for (key, given, wanted) in actual.paired(&expected) {
            if overlooks_hidden && actual.declared(key).is_none() {
                continue;
            }
            if !allows_operations(given, wanted) {
                return false;
            }
            pairs.push((given, wanted));
        }
        pairs.push((actual.rest(), expected.rest()));
        // The members of a recursive union differ in a tag or a key. Finding that first saves an exponential search.
        let is_literal = |item: Item| db.union_members(&item.ty).iter().all(|&member| db.as_literal(member).is_some());
        pairs.sort_by_key(|&(given, wanted)| !is_literal(given) || !is_literal(wanted));
        allows_operations(actual.rest(), expected.rest())
            && pairs.into_iter().all(|(given, wanted)| self.item_fits(given, wanted))
    }

    /// Whether `given` allows all that can be done with `wanted`, and holds nothing that `wanted` rules out.
    pub(crate) fn item_fits(&mut self, given: Item, wanted: Item) -> bool {
        if !allows_operations(given, wanted) {
            return false;
        }
        if wanted.is_read_only { self.holds(given.ty, wanted.ty) } else { self.holds_both_ways(given.ty, wanted.ty) }
    }

    /// Every `TypedDict` is a `Mapping`. It is a `dict` only if no operation of a `dict` could break it.
    fn is_mapping(&mut self, schema: &Schema, target: Type, operations: Operations) -> bool {
        let db = self.db;
        if operations == Operations::ReadOnly {
            return self.holds(db.known_generic(KnownClass::Mapping, &[db.str(), schema.value_type(db)]), target);
        }
        schema.extra_items().is_some_and(|extra| {
            schema.all_items().all(|item| self.item_fits(item, Item { is_read_only: false, ..extra }))
                && self.holds(db.known_generic(KnownClass::Dict, &[db.str(), extra.ty]), target)
        })
    }
}

/// Whether `given` can be read, written and deleted wherever `wanted` can, whatever their types.
fn allows_operations(given: Item, wanted: Item) -> bool {
    if wanted.is_read_only {
        given.is_required || !wanted.is_required
    } else {
        !given.is_read_only && given.is_required == wanted.is_required
    }
}

pub(super) fn disjoint_as_typed_dict(db: &Db, left: Type, right: Type) -> Option<bool> {
    let schema = db.schema(left)?;
    if let Some(other) = db.schema(right) {
        return Some(
            schema.paired(&other).any(|(_, one, other)| items_conflict(db, one, other))
                || items_conflict(db, schema.rest(), other.rest()),
        );
    }
    // At run time it is exactly a `dict`.
    let class = db.class_of(db.fallback(right)).filter(|&class| !db.is_protocol(class))?;
    let dict = db.known_generic(KnownClass::Dict, &[db.str(), Type::ANY]);
    let other = if db.contains(right, Contents::TYPE_VAR) { db.unknown_instance(class) } else { right };
    (!db.is_known(class, KnownClass::Object)).then(|| !is_assignable(db, dict, other))
}

/// Whether no one item could stand for both.
fn items_conflict(db: &Db, left: Item, right: Item) -> bool {
    let fits = |given, wanted| Relation::new(db, Mode::Assignable).item_fits(given, wanted);
    match (left.is_read_only, right.is_read_only) {
        (false, _) => !fits(left, right),
        (true, false) => !fits(right, left),
        (true, true) => (left.is_required || right.is_required) && is_disjoint(db, left.ty, right.ty),
    }
}
