//! Looking up keys in a [`Schema`], and combining two of them.

use crate::checker::prelude::*;
use crate::checker::types::{Item, Schema};

impl Schema {
    pub(super) fn declared(&self, key: &str) -> Option<Item> {
        self.position(key).ok().map(|position| self.items[position].1)
    }

    /// The item for `key`, if it is declared by name or as an extra item.
    pub(super) fn item(&self, key: &str) -> Option<Item> {
        self.declared(key).or(self.extra_items())
    }

    /// What may be under `key`, whether or not anything declares it.
    pub(super) fn possible(&self, key: &str) -> Item {
        self.declared(key).unwrap_or(self.rest())
    }

    /// What may be under a key that is not declared by name.
    pub(super) fn rest(&self) -> Item {
        self.extra.unwrap_or(Item::readable(Type::OBJECT))
    }

    pub(super) fn extra_items(&self) -> Option<Item> {
        self.extra.filter(|extra| !extra.ty.is_never())
    }

    pub(super) fn is_closed(&self) -> bool {
        self.extra.is_some_and(|extra| extra.ty.is_never())
    }

    fn position(&self, key: &str) -> Result<usize, usize> {
        self.items.binary_search_by(|(other, _)| other.as_str().cmp(key))
    }

    pub(super) fn insert(&mut self, key: Name, item: Item) {
        match self.position(&key) {
            Ok(position) => self.items[position].1 = item,
            Err(position) => self.items.insert(position, (key, item)),
        }
    }

    /// Each key that either declares by name, with what may be under it in both.
    pub(super) fn paired<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (&'a Name, Item, Item)> {
        let others = other.items.iter().filter(|(key, _)| self.declared(key).is_none());
        self.items.iter().chain(others).map(|(key, _)| (key, self.possible(key), other.possible(key)))
    }

    pub(super) fn value_type(&self, db: &Db) -> Type {
        self.extra.map_or(Type::OBJECT, |_| db.union(self.all_items().map(|item| item.ty)))
    }

    pub(super) fn key_type(&self, db: &Db) -> Type {
        let present = self.items.iter().filter(|(_, item)| !item.ty.is_never());
        if self.is_closed() { db.union(present.map(|(key, _)| db.str_literal(key))) } else { db.str() }
    }

    /// Whether every key that can be there may also be deleted.
    pub(super) fn is_clearable(&self) -> bool {
        self.extra.is_some() && self.all_items().all(|item| item.is_removable() || item.ty.is_never())
    }

    /// What can be stored under a key that could be any string.
    pub(super) fn storable_anywhere(&self, db: &Db) -> Option<Type> {
        (self.extra_items().is_some() && self.all_items().all(|item| !item.is_read_only))
            .then(|| db.intersection(self.all_items().map(|item| item.ty)))
    }
}

impl Item {
    pub(super) fn is_removable(self) -> bool {
        !self.is_required && !self.is_read_only
    }
}

impl Db {
    pub(super) fn both_schemas(&self, left: &Schema, right: &Schema) -> Schema {
        let both = |left: Item, right: Item| Item {
            is_required: left.is_required || right.is_required,
            ..Item::readable(self.intersect(left.ty, right.ty))
        };
        let extra = left.extra.or(right.extra).map(|_| both(left.rest(), right.rest()));
        let mut schema = Schema { extra, ..Schema::default() };
        left.paired(right).for_each(|(key, left, right)| schema.insert(key.clone(), both(left, right)));
        schema
    }

    /// What an open side does not declare is taken to be absent there.
    pub(super) fn either_schema(&self, left: &Schema, right: &Schema) -> Schema {
        let either = |items: [Option<Item>; 2]| Item {
            is_required: items.iter().all(|item| item.is_some_and(|item| item.is_required)),
            ..Item::readable(self.union(items.iter().flatten().map(|item| item.ty)))
        };
        let is_open = left.extra_items().or(right.extra_items()).is_none() && !(left.is_closed() && right.is_closed());
        let mut schema = Schema { extra: (!is_open).then(|| either([left.extra, right.extra])), ..Schema::default() };
        left.paired(right).for_each(|(key, ..)| schema.insert(key.clone(), either([left.item(key), right.item(key)])));
        schema
    }
}
