//! `TypedDict`: which types are one, and what items they have.
//!
//! Everything else works on a [`Schema`], so classes, calls of `TypedDict` and synthesized types behave alike.

mod checks;
mod construct;
mod declare;
mod entries;
mod items;
mod methods;
mod relate;

use crate::checker::call::ArgumentKind;
use crate::checker::prelude::*;
use crate::checker::types::{Instance, Item, Schema};

impl Schema {
    fn declared(&self, key: &str) -> Option<Item> {
        self.position(key).ok().map(|position| self.items[position].1)
    }

    /// The item for `key`, if it is declared by name or as an extra item.
    fn item(&self, key: &str) -> Option<Item> {
        self.declared(key).or(self.extra_items())
    }

    /// What may be under `key`, whether or not anything declares it.
    fn possible(&self, key: &str) -> Item {
        self.declared(key).unwrap_or(self.rest())
    }

    /// What may be under a key that is not declared by name.
    fn rest(&self) -> Item {
        self.extra.unwrap_or(Item::readable(Type::OBJECT))
    }

    fn extra_items(&self) -> Option<Item> {
        self.extra.filter(|extra| !extra.ty.is_never())
    }

    fn is_closed(&self) -> bool {
        self.extra.is_some_and(|extra| extra.ty.is_never())
    }

    fn position(&self, key: &str) -> Result<usize, usize> {
        self.items.binary_search_by(|(other, _)| other.as_str().cmp(key))
    }

    fn insert(&mut self, key: Name, item: Item) {
        match self.position(&key) {
            Ok(position) => self.items[position].1 = item,
            Err(position) => self.items.insert(position, (key, item)),
        }
    }

    /// Each key that either declares by name, with what may be under it in both.
    fn paired<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (&'a Name, Item, Item)> {
        let others = other.items.iter().filter(|(key, _)| self.declared(key).is_none());
        self.items.iter().chain(others).map(|(key, _)| (key, self.possible(key), other.possible(key)))
    }

    fn value_type(&self, db: &Db) -> Type {
        self.extra.map_or(Type::OBJECT, |_| db.union(self.all_items().map(|item| item.ty)))
    }

    fn key_type(&self, db: &Db) -> Type {
        let present = self.items.iter().filter(|(_, item)| !item.ty.is_never());
        if self.is_closed() { db.union(present.map(|(key, _)| db.str_literal(key))) } else { db.str() }
    }

    /// Whether every key that can be there may also be deleted.
    fn is_clearable(&self) -> bool {
        self.extra.is_some() && self.all_items().all(|item| item.is_removable() || item.ty.is_never())
    }

    /// What can be stored under a key that could be any string.
    fn storable_anywhere(&self, db: &Db) -> Option<Type> {
        (self.extra_items().is_some() && self.all_items().all(|item| !item.is_read_only))
            .then(|| db.intersection(self.all_items().map(|item| item.ty)))
    }
}

impl Item {
    fn is_removable(self) -> bool {
        !self.is_required && !self.is_read_only
    }
}

impl Db {
    pub(crate) fn is_typed_dict(&self, class: ClassId) -> bool {
        self.mro(class).entries.iter().any(|&entry| *self.kind(entry) == Kind::Form(SpecialForm::TypedDict))
    }

    /// The items of `ty`, if it is plainly a `TypedDict`.
    pub(crate) fn schema(&self, ty: Type) -> Option<Rc<Schema>> {
        static SCHEMAS: Query<Type, Rc<Schema>> = Query::new();
        let compute = || match self.kind(ty) {
            Kind::Instance(Instance { class, args, .. }) if args.is_empty() => self.class_schema(*class),
            Kind::Instance(Instance { class, extreme, .. }) => {
                let substitution = self.substitution_of(ty);
                Rc::new(self.class_schema(*class).map(|item| {
                    let ty = self.substitute(item.ty, &substitution);
                    Item { ty: extreme.map_or(ty, |extreme| self.materialize(ty, extreme)), ..item }
                }))
            }
            Kind::Schema(schema) => Rc::new(schema.clone()),
            _ => Rc::default(),
        };
        self.is_typed_dict_type(ty).then(|| self.query(&SCHEMAS, ty, Rc::default, compute))
    }

    /// Whether `ty` has a [`Db::schema`], found without reading its annotations.
    pub(crate) fn is_typed_dict_type(&self, ty: Type) -> bool {
        match self.kind(ty) {
            Kind::Instance(instance) => self.is_typed_dict(instance.class),
            kind => matches!(kind, Kind::Schema(_)),
        }
    }

    /// The `TypedDict`s that a value of `ty`, which is no union, is all of.
    fn typed_dict_parts(&self, ty: Type) -> SmallVec<[(Type, Rc<Schema>); 1]> {
        match self.kind(ty) {
            Kind::Intersection { positive, .. } => {
                positive.iter().flat_map(|&part| self.typed_dict_parts(part)).collect()
            }
            Kind::TypeVar(_) => self.typed_dict_parts(self.resolve(self.upper_bound(ty))),
            Kind::NewType(_) => self.typed_dict_parts(self.fallback(ty)),
            _ => self.schema(ty).map(|schema| (ty, schema)).into_iter().collect(),
        }
    }

    /// What can be read from a value of `ty`, if it is sure to be a `TypedDict` of one kind or another.
    fn readable_schema(&self, ty: Type) -> Option<Rc<Schema>> {
        let of_case = |&case: &Type| {
            let parts = self.typed_dict_parts(case).into_iter().map(|(_, schema)| schema);
            parts.reduce(|left, right| Rc::new(self.both_schemas(&left, &right)))
        };
        let cases = self.resolve(self.upper_bound(self.resolve(ty)));
        let each: Vec<_> = self.union_members(&cases).iter().map(of_case).collect::<Option<_>>()?;
        each.into_iter().reduce(|left, right| Rc::new(self.either_schema(&left, &right)))
    }

    fn both_schemas(&self, left: &Schema, right: &Schema) -> Schema {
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
    fn either_schema(&self, left: &Schema, right: &Schema) -> Schema {
        let either = |items: [Option<Item>; 2]| Item {
            is_required: items.iter().all(|item| item.is_some_and(|item| item.is_required)),
            ..Item::readable(self.union(items.iter().flatten().map(|item| item.ty)))
        };
        let is_open = left.extra_items().or(right.extra_items()).is_none() && !(left.is_closed() && right.is_closed());
        let mut schema = Schema { extra: (!is_open).then(|| either([left.extra, right.extra])), ..Schema::default() };
        left.paired(right).for_each(|(key, ..)| schema.insert(key.clone(), either([left.item(key), right.item(key)])));
        schema
    }

    /// What is left of `ty`, which is no union, when `key in value` turns out to be `is_present`.
    pub(crate) fn narrow_by_key(&self, ty: Type, key: &str, is_present: bool) -> Option<Type> {
        let schema = self.readable_schema(ty)?;
        let item = schema.possible(key);
        Some(if if is_present { item.ty.is_never() } else { item.is_required } {
            Type::NEVER
        } else if is_present && schema.item(key).is_none() {
            let items = vec![(Name::new(key), Item { is_required: true, ..item })];
            self.intersect(ty, self.intern(Kind::Schema(Schema { items, ..Schema::default() })))
        } else {
            ty
        })
    }

    /// The keyword arguments that `**value` comes to.
    pub(crate) fn form_keywords(&self, value: Type) -> Option<Vec<(ArgumentKind, Type)>> {
        let schema = self.readable_schema(value)?;
        let named = schema.items.iter().filter(|(_, item)| !item.ty.is_never()).map(|(key, item)| {
            let kind = if item.is_required { ArgumentKind::Keyword } else { ArgumentKind::OptionalKeyword };
            (kind(key.clone()), item.ty)
        });
        let kind = if schema.extra.is_some() { ArgumentKind::ExtraKeywords } else { ArgumentKind::HiddenKeywords };
        Some(named.chain((!schema.is_closed()).then(|| (kind, schema.rest().ty))).collect())
    }

    /// The parameters that `**written: Unpack[typed_dict]` comes to.
    pub(crate) fn form_keyword_parameters(&self, typed_dict: Type, written: Parameter) -> Vec<Parameter> {
        let Some(schema) = self.schema(typed_dict) else { return vec![written] };
        let rest = (!schema.is_closed()).then(|| Parameter { ty: schema.rest().ty, ..written });
        schema.items.iter().map(|(key, item)| keyword_parameter(key, *item)).chain(rest).collect()
    }
}

fn keyword_parameter(key: &Name, item: Item) -> Parameter {
    Parameter::new(key.clone(), ParameterKind::KeywordOnly, item.ty)
        .with_default((!item.is_required).then_some(Type::UNKNOWN))
}
