//! Reading, assigning and deleting the items of a `TypedDict` by subscript.

use ruff_text_size::TextRange;

use crate::checker::db::Db;
use crate::checker::infer::Infer;
use crate::checker::registry::Rule;
use crate::checker::relate;
use crate::checker::types::{Kind, Schema, Type};

/// `object[key]`, where `object` is no union.
pub(crate) fn typed_dict_item(infer: &mut Infer, object: Type, key: Type, at: TextRange) -> Option<Type> {
    let db = infer.db;
    let schema = relate::readable_schema(db, object)?;
    // A dynamic part may have any other key.
    let dynamic = db.conjuncts(&object).iter().copied().find(|part| part.is_dynamic());
    Some(db.map_union(key_cases(db, key), |key| {
        if key.is_dynamic() {
            return Type::UNKNOWN;
        }
        if let Some(name) = db.as_str(key) {
            return schema
                .item(name)
                .map(|item| item.ty)
                .or(dynamic)
                .unwrap_or_else(|| unknown_key(infer, object, name, at));
        }
        let is_string = relate::is_assignable(db, key, db.str());
        if !is_string || schema.extra_items().is_none() {
            computed_key(infer, object, key, at);
        }
        if is_string && schema.extra.is_some() { schema.value_type(db) } else { Type::ERROR }
    }))
}

/// Checks `object[key] = value`, or `del object[key]` if there is no value.
pub(crate) fn form_item_change(
    infer: &mut Infer,
    object: Type,
    key: Type,
    value: Option<Type>,
    at: TextRange,
) -> Option<()> {
    let db = infer.db;
    let parts = db.typed_dict_parts(object);
    let first = parts.first()?;
    for &key in db.union_members(&key_cases(db, key)).iter().filter(|key| !key.is_dynamic() && !key.is_never()) {
        // The value is all of the parts at once, so it is enough that one of them allows the change.
        let item = |schema: &Schema| db.as_str(key).and_then(|name| schema.item(name));
        let knowing = || parts.iter().filter_map(|part| Some((part, item(&part.1)?)));
        let chosen = knowing().find(|(_, item)| !item.is_read_only).or_else(|| knowing().next());
        let (owner, schema) = chosen.map_or(first, |(part, _)| part);
        match value {
            Some(value) => check_item_store(infer, *owner, schema, key, value, at),
            None => _ = check_item_removal(infer, *owner, schema, key, at),
        }
    }
    Some(())
}

fn check_item_store(infer: &mut Infer, owner: Type, schema: &Schema, key: Type, value: Type, at: TextRange) {
    let db = infer.db;
    let wanted = match db.as_str(key).map(|name| (name, schema.item(name))) {
        Some((name, None)) => {
            unknown_key(infer, owner, name, at);
            return;
        }
        Some((_, Some(item))) => (!item.is_read_only).then_some(item.ty),
        None if schema.extra_items().is_some() && relate::is_assignable(db, key, db.str()) => {
            schema.storable_anywhere(db)
        }
        None => return computed_key(infer, owner, key, at),
    };
    let problem = match wanted {
        Some(wanted) if relate::is_assignable(db, value, wanted) => return,
        Some(wanted) => format!("takes `{}`, and this is `{}`", db.show(wanted), db.show(value)),
        None => "is read-only".to_owned(),
    };
    infer.report(Rule::InvalidAssignment, at, format_args!("{} {problem}", show_item(db, owner, key)));
}

/// Whether the item under `key` may be removed.
pub(super) fn check_item_removal(infer: &mut Infer, owner: Type, schema: &Schema, key: Type, at: TextRange) -> bool {
    let db = infer.db;
    let problem = match db.as_str(key).map(|name| schema.item(name)) {
        Some(Some(item)) if item.is_removable() => return true,
        Some(Some(item)) if item.is_required => "is required",
        Some(Some(_)) => "is read-only",
        Some(None) => "is not declared",
        None if schema.is_clearable() && relate::is_assignable(db, key, db.str()) => return true,
        None => "may be one that must stay",
    };
    let item = show_item(db, owner, key);
    infer.report(Rule::InvalidArgumentType, at, format_args!("{item} {problem}, and cannot be removed"));
    false
}

pub(super) fn unknown_key(infer: &mut Infer, owner: Type, key: &str, at: TextRange) -> Type {
    infer.report(Rule::InvalidKey, at, format_args!("`{}` has no key \"{key}\"", infer.db.show(owner)));
    Type::ERROR
}

pub(super) fn computed_key(infer: &mut Infer, owner: Type, key: Type, at: TextRange) {
    let (owner, key) = (infer.db.show(owner), infer.db.show(key));
    infer.report(
        Rule::InvalidKey,
        at,
        format_args!("A key of `{owner}` must be a literal string, and this is `{key}`"),
    );
}

/// The values that a key of type `key` can have, as a union.
pub(super) fn key_cases(db: &Db, key: Type) -> Type {
    db.map_union(db.resolve(key), |case| match db.kind(case) {
        Kind::TypeVar(_) => db.upper_bound(case),
        Kind::Intersection { positive, .. } => {
            let mut parts = positive.iter().copied();
            parts.find(|&part| db.as_str(part).is_some() || part.is_dynamic()).unwrap_or(case)
        }
        _ => case,
    })
}

/// Names an item at the start of a message.
pub(super) fn show_item(db: &Db, owner: Type, key: Type) -> String {
    match db.as_str(key) {
        Some(name) => format!("The item \"{name}\" of `{}`", db.show(owner)),
        None => format!("An item of `{}` under a key of type `{}`", db.show(owner), db.show(key)),
    }
}
