//! The items of a `TypedDict`, apart from any class that declares them.

use std::rc::Rc;

use ruff_python_ast::name::Name;
use smallvec::SmallVec;

use super::variance::Variance;
use super::{Instance, Kind, Type};
use crate::checker::db::{Db, Query};
use crate::checker::queries;

/// What a `TypedDict` says of one key.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Item {
    pub(crate) ty: Type,
    pub(crate) is_required: bool,
    pub(crate) is_read_only: bool,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug, Default)]
pub(crate) struct Schema {
    /// Sorted by key.
    pub(crate) items: Vec<(Name, Item)>,
    /// What is declared for all other keys: `Never` if it is closed, and nothing if it is open.
    pub(crate) extra: Option<Item>,
    /// It is the argument of `update`, where what an open `TypedDict` does not declare is taken to be absent.
    pub(crate) is_update: bool,
}

impl Item {
    /// An item that may be there with a value of type `ty`, and cannot be changed.
    pub(crate) const fn readable(ty: Type) -> Self {
        Self { ty, is_required: false, is_read_only: true }
    }

    pub(crate) fn variance(self) -> Variance {
        if self.is_read_only { Variance::Covariant } else { Variance::Invariant }
    }
}

impl Schema {
    /// The declared items, then the one for all other keys if that is declared.
    pub(crate) fn all_items(&self) -> impl Iterator<Item = Item> {
        self.items.iter().map(|&(_, item)| item).chain(self.extra)
    }

    pub(crate) fn map(&self, mut map: impl FnMut(Item) -> Item) -> Self {
        let items = self.items.iter().map(|(key, item)| (key.clone(), map(*item))).collect();
        Self { items, extra: self.extra.map(map), ..*self }
    }

    pub(crate) fn declared(&self, key: &str) -> Option<Item> {
        self.position(key).ok().map(|position| self.items[position].1)
    }

    /// The item for `key`, if it is declared by name or as an extra item.
    pub(crate) fn item(&self, key: &str) -> Option<Item> {
        self.declared(key).or(self.extra_items())
    }

    /// What may be under `key`, whether or not anything declares it.
    pub(crate) fn possible(&self, key: &str) -> Item {
        self.declared(key).unwrap_or(self.rest())
    }

    /// What may be under a key that is not declared by name.
    pub(crate) fn rest(&self) -> Item {
        self.extra.unwrap_or(Item::readable(Type::OBJECT))
    }

    pub(crate) fn extra_items(&self) -> Option<Item> {
        self.extra.filter(|extra| !extra.ty.is_never())
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.extra.is_some_and(|extra| extra.ty.is_never())
    }

    fn position(&self, key: &str) -> Result<usize, usize> {
        self.items.binary_search_by(|(other, _)| other.as_str().cmp(key))
    }

    pub(crate) fn insert(&mut self, key: Name, item: Item) {
        match self.position(&key) {
            Ok(position) => self.items[position].1 = item,
            Err(position) => self.items.insert(position, (key, item)),
        }
    }

    /// Each key that either declares by name, with what may be under it in both.
    pub(crate) fn paired<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (&'a Name, Item, Item)> {
        let own = self.items.iter().map(|(key, item)| (key, *item, other.possible(key)));
        let others = other.items.iter().filter(|(key, _)| self.declared(key).is_none());
        own.chain(others.map(|(key, item)| (key, self.rest(), *item)))
    }

    pub(crate) fn value_type(&self, db: &Db) -> Type {
        self.extra.map_or(Type::OBJECT, |_| db.union(self.all_items().map(|item| item.ty)))
    }

    pub(crate) fn key_type(&self, db: &Db) -> Type {
        let present = self.items.iter().filter(|(_, item)| !item.ty.is_never());
        if self.is_closed() { db.union(present.map(|(key, _)| db.str_literal(key))) } else { db.str() }
    }

    /// Whether every key that can be there may also be deleted.
    pub(crate) fn is_clearable(&self) -> bool {
        self.extra.is_some() && self.all_items().all(|item| item.is_removable() || item.ty.is_never())
    }

    /// What can be stored under a key that could be any string.
    pub(crate) fn storable_anywhere(&self, db: &Db) -> Option<Type> {
        (self.extra_items().is_some() && self.all_items().all(|item| !item.is_read_only))
            .then(|| db.intersection(self.all_items().map(|item| item.ty)))
    }
}

impl Item {
    pub(crate) fn is_removable(self) -> bool {
        !self.is_required && !self.is_read_only
    }
}

impl Db {
    /// The items of `ty`, if it is plainly a `TypedDict`.
    pub(crate) fn schema(&self, ty: Type) -> Option<Rc<Schema>> {
        static SCHEMAS: Query<Type, Rc<Schema>> = Query::new();
        let compute = || match self.kind(ty) {
            Kind::Instance(Instance { class, args, .. }) if args.is_empty() => queries::class_schema(self, *class),
            Kind::Instance(Instance { class, materialization, .. }) => {
                let substitution = self.substitution_of(ty);
                Rc::new(queries::class_schema(self, *class).map(|item| {
                    let ty = self.substitute(item.ty, &substitution);
                    Item {
                        ty: materialization.map_or(ty, |materialization| self.materialize(ty, materialization)),
                        ..item
                    }
                }))
            }
            Kind::Schema(schema) => Rc::new(schema.clone()),
            _ => Rc::default(),
        };
        self.is_typed_dict_type(ty).then(|| self.query(&SCHEMAS, ty, Rc::default, compute))
    }

    /// The `TypedDict`s that a value of `ty`, which is no union, is all of.
    pub(crate) fn typed_dict_parts(&self, ty: Type) -> SmallVec<[(Type, Rc<Schema>); 1]> {
        match self.kind(ty) {
            Kind::Intersection { positive, .. } => {
                positive.iter().flat_map(|&part| self.typed_dict_parts(part)).collect()
            }
            Kind::TypeVar(_) => self.typed_dict_parts(self.upper_bound(ty)),
            Kind::NewType(_) => self.typed_dict_parts(self.fallback(ty)),
            _ => self.schema(ty).map(|schema| (ty, schema)).into_iter().collect(),
        }
    }
}
