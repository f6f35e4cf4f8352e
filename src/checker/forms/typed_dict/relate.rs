//! How a `TypedDict` relates to others, and to `Mapping` and `dict`.

use crate::checker::prelude::*;
use crate::checker::relate::{Mode, Relation};
use crate::checker::types::{Item, Schema};

impl Relation<'_> {
    pub(crate) fn holds_for_forms(&mut self, source: Type, target: Type) -> Option<bool> {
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
                    let reads_all = db.member(target, "keys").is_some();
                    return (reads_all && self.attempt(|this| this.is_mapping(&schema, target, true))).then_some(true);
                }
                Some(self.assuming(source, target, |this| this.is_mapping(&schema, target, is_mapping)))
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
        actual.paired(&expected).all(|(key, given, wanted)| {
            overlooks_hidden && actual.declared(key).is_none() || self.item_fits(given, wanted)
        }) && self.item_fits(actual.rest(), expected.rest())
    }

    /// Whether `given` allows all that can be done with `wanted`, and holds nothing that `wanted` rules out.
    pub(super) fn item_fits(&mut self, given: Item, wanted: Item) -> bool {
        if wanted.is_read_only {
            return (given.is_required || !wanted.is_required) && self.holds(given.ty, wanted.ty);
        }
        !given.is_read_only && given.is_required == wanted.is_required && self.holds_both_ways(given.ty, wanted.ty)
    }

    /// Every `TypedDict` is a `Mapping`. It is a `dict` only if no operation of a `dict` could break it.
    fn is_mapping(&mut self, schema: &Schema, target: Type, only_reads: bool) -> bool {
        let db = self.db;
        if only_reads {
            return self.holds(db.known_generic(KnownClass::Mapping, &[db.str(), schema.value_type(db)]), target);
        }
        schema.extra_items().is_some_and(|extra| {
            schema.all_items().all(|item| self.item_fits(item, Item { is_read_only: false, ..extra }))
                && self.holds(db.known_generic(KnownClass::Dict, &[db.str(), extra.ty]), target)
        })
    }
}

impl Db {
    pub(crate) fn disjoint_as_form(&self, left: Type, right: Type) -> Option<bool> {
        let schema = self.schema(left)?;
        if let Some(other) = self.schema(right) {
            return Some(
                schema.paired(&other).any(|(_, one, other)| self.items_conflict(one, other))
                    || self.items_conflict(schema.rest(), other.rest()),
            );
        }
        // At run time it is exactly a `dict`.
        let class = self.class_of(self.fallback(right)).filter(|&class| !self.is_protocol(class))?;
        let dict = self.known_generic(KnownClass::Dict, &[self.str(), Type::ANY]);
        let other = if self.contains(right, Contents::TYPE_VAR) { self.unknown_instance(class) } else { right };
        (!self.is_known(class, KnownClass::Object)).then(|| !self.is_assignable(dict, other))
    }

    /// Whether no one item could stand for both.
    fn items_conflict(&self, left: Item, right: Item) -> bool {
        let fits = |given, wanted| Relation::new(self, Mode::Assignable).item_fits(given, wanted);
        match (left.is_read_only, right.is_read_only) {
            (false, _) => !fits(left, right),
            (true, false) => !fits(right, left),
            (true, true) => (left.is_required || right.is_required) && self.is_disjoint(left.ty, right.ty),
        }
    }
}
