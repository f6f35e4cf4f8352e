//! Combining the items of `TypedDict`s, and what a test for a key says of them.

use std::rc::Rc;

use ruff_python_ast::name::Name;

use crate::checker::db::{Db, Query};
use crate::checker::types::{Item, Kind, Schema, Type};

/// What can be read from a value of `ty`, if it is sure to be a `TypedDict` of one kind or another.
pub(crate) fn readable_schema(db: &Db, ty: Type) -> Option<Rc<Schema>> {
    static READABLE: Query<Type, Option<Rc<Schema>>> = Query::new();
    let of_case = |&case: &Type| {
        let parts = db.typed_dict_parts(case).into_iter().map(|(_, schema)| schema);
        parts.reduce(|left, right| Rc::new(both_schemas(db, &left, &right)))
    };
    let cases = db.upper_bound(db.resolve(ty));
    let each: Vec<_> = db.union_members(&cases).iter().map(of_case).collect::<Option<_>>()?;
    if each.len() < 2 {
        return each.into_iter().next();
    }
    db.cached(&READABLE, cases, || each.into_iter().reduce(|left, right| Rc::new(either_schema(db, &left, &right))))
}

fn both_schemas(db: &Db, left: &Schema, right: &Schema) -> Schema {
    let both = |left: Item, right: Item| Item {
        is_required: left.is_required || right.is_required,
        ..Item::readable(db.intersect(left.ty, right.ty))
    };
    let extra = left.extra.or(right.extra).map(|_| both(left.rest(), right.rest()));
    let mut schema = Schema { extra, ..Schema::default() };
    left.paired(right).for_each(|(key, left, right)| schema.insert(key.clone(), both(left, right)));
    schema
}

/// What an open side does not declare is taken to be absent there.
fn either_schema(db: &Db, left: &Schema, right: &Schema) -> Schema {
    let either = |items: [Option<Item>; 2]| Item {
        is_required: items.iter().all(|item| item.is_some_and(|item| item.is_required)),
        ..Item::readable(db.union(items.iter().flatten().map(|item| item.ty)))
    };
    let is_open = left.extra_items().or(right.extra_items()).is_none() && !(left.is_closed() && right.is_closed());
    let mut schema = Schema { extra: (!is_open).then(|| either([left.extra, right.extra])), ..Schema::default() };
    left.paired(right).for_each(|(key, ..)| schema.insert(key.clone(), either([left.item(key), right.item(key)])));
    schema
}

/// What is left of `ty`, which is no union, when `key in value` turns out to be `is_present`.
pub(crate) fn narrow_by_key(db: &Db, ty: Type, key: &str, is_present: bool) -> Option<Type> {
    let schema = readable_schema(db, ty)?;
    let item = schema.possible(key);
    Some(if if is_present { item.ty.is_never() } else { item.is_required } {
        Type::NEVER
    } else if is_present && schema.item(key).is_none() {
        let items = vec![(Name::new(key), Item { is_required: true, ..item })];
        db.intersect(ty, db.intern(Kind::Schema(Schema { items, ..Schema::default() })))
    } else {
        ty
    })
}
