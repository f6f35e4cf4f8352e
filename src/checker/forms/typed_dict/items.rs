//! Reading, assigning and deleting the items of a `TypedDict` by subscript.

use crate::checker::prelude::*;
use crate::checker::types::Schema;

impl Infer<'_> {
    /// `object[key]`, where `object` is no union.
    pub(crate) fn form_item(&mut self, object: Type, key: Type, at: TextRange) -> Option<Type> {
        let db = self.db;
        let schema = db.readable_schema(object)?;
        // A dynamic part may have any other key.
        let dynamic = db.conjuncts(&object).iter().copied().find(|part| part.is_dynamic());
        Some(db.map_union(db.key_cases(key), |key| {
            if key.is_dynamic() {
                return Type::UNKNOWN;
            }
            if let Some(name) = db.as_str(key) {
                return schema
                    .item(name)
                    .map(|item| item.ty)
                    .or(dynamic)
                    .unwrap_or_else(|| self.unknown_key(object, name, at));
            }
            let is_string = db.is_assignable(key, db.str());
            if !is_string || schema.extra_items().is_none() {
                self.computed_key(object, key, at);
            }
            if is_string && schema.extra.is_some() { schema.value_type(db) } else { Type::ERROR }
        }))
    }

    /// Checks `object[key] = value`, or `del object[key]` if there is no value.
    pub(crate) fn form_item_change(
        &mut self,
        object: Type,
        key: Type,
        value: Option<Type>,
        at: TextRange,
    ) -> Option<()> {
        let db = self.db;
        let parts = db.typed_dict_parts(object);
        let first = parts.first()?;
        for &key in db.union_members(&db.key_cases(key)).iter().filter(|key| !key.is_dynamic() && !key.is_never()) {
            // The value is all of the parts at once, so it is enough that one of them allows the change.
            let item = |schema: &Schema| db.as_str(key).and_then(|name| schema.item(name));
            let knowing = || parts.iter().filter_map(|part| Some((part, item(&part.1)?)));
            let chosen = knowing().find(|(_, item)| !item.is_read_only).or_else(|| knowing().next());
            let (owner, schema) = chosen.map_or(first, |(part, _)| part);
            match value {
                Some(value) => self.check_item_store(*owner, schema, key, value, at),
                None => _ = self.check_item_removal(*owner, schema, key, at),
            }
        }
        Some(())
    }

    fn check_item_store(&mut self, owner: Type, schema: &Schema, key: Type, value: Type, at: TextRange) {
        let db = self.db;
        let wanted = match db.as_str(key).map(|name| (name, schema.item(name))) {
            Some((name, None)) => {
                self.unknown_key(owner, name, at);
                return;
            }
            Some((_, Some(item))) => (!item.is_read_only).then_some(item.ty),
            None if schema.extra_items().is_some() && db.is_assignable(key, db.str()) => schema.storable_anywhere(db),
            None => return self.computed_key(owner, key, at),
        };
        let problem = match wanted {
            Some(wanted) if db.is_assignable(value, wanted) => return,
            Some(wanted) => format!("takes `{}`, and this is `{}`", db.show(wanted), db.show(value)),
            None => "is read-only".to_owned(),
        };
        self.report(Rule::InvalidAssignment, at, format_args!("{} {problem}", db.show_item(owner, key)));
    }

    /// Whether the item under `key` may be removed.
    pub(super) fn check_item_removal(&mut self, owner: Type, schema: &Schema, key: Type, at: TextRange) -> bool {
        let db = self.db;
        let problem = match db.as_str(key).map(|name| schema.item(name)) {
            Some(Some(item)) if item.is_removable() => return true,
            Some(Some(item)) if item.is_required => "is required",
            Some(Some(_)) => "is read-only",
            Some(None) => "is not declared",
            None if schema.is_clearable() && db.is_assignable(key, db.str()) => return true,
            None => "may be one that must stay",
        };
        let item = db.show_item(owner, key);
        self.report(Rule::InvalidArgumentType, at, format_args!("{item} {problem}, and cannot be removed"));
        false
    }

    pub(super) fn unknown_key(&mut self, owner: Type, key: &str, at: TextRange) -> Type {
        self.report(Rule::InvalidKey, at, format_args!("`{}` has no key \"{key}\"", self.db.show(owner)));
        Type::ERROR
    }

    pub(super) fn computed_key(&mut self, owner: Type, key: Type, at: TextRange) {
        let (owner, key) = (self.db.show(owner), self.db.show(key));
        self.report(
            Rule::InvalidKey,
            at,
            format_args!("A key of `{owner}` must be a literal string, and this is `{key}`"),
        );
    }
}

impl Db {
    /// The values that a key of type `key` can have, as a union.
    pub(super) fn key_cases(&self, key: Type) -> Type {
        self.map_union(self.resolve(key), |case| match self.kind(case) {
            Kind::TypeVar(_) => self.upper_bound(case),
            Kind::Intersection { positive, .. } => {
                let mut parts = positive.iter().copied();
                parts.find(|&part| self.as_str(part).is_some() || part.is_dynamic()).unwrap_or(case)
            }
            _ => case,
        })
    }

    /// Names an item at the start of a message.
    pub(super) fn show_item(&self, owner: Type, key: Type) -> String {
        match self.as_str(key) {
            Some(name) => format!("The item \"{name}\" of `{}`", self.show(owner)),
            None => format!("An item of `{}` under a key of type `{}`", self.show(owner), self.show(key)),
        }
    }
}
