//! `TypedDict`: which types are one, and what items they have.
//!
//! Everything else works on a [`Schema`], so classes, calls of `TypedDict` and synthesized types behave alike.

mod checks;
mod construct;
mod declare;
mod entries;
mod functional;
mod items;
mod methods;
mod relate;
mod schema;

use crate::checker::call::ArgumentKind;
use crate::checker::prelude::*;
use crate::checker::types::{Instance, Item, Schema};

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
            Kind::TypeVar(_) => self.typed_dict_parts(self.upper_bound(ty)),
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
        let cases = self.upper_bound(self.resolve(ty));
        let each: Vec<_> = self.union_members(&cases).iter().map(of_case).collect::<Option<_>>()?;
        each.into_iter().reduce(|left, right| Rc::new(self.either_schema(&left, &right)))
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
