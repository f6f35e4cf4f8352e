//! What a display or a call puts into a new dictionary, and whether that makes a given `TypedDict`.

use std::rc::Rc;

use ruff_python_ast::name::Name;
use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::{Ranged, TextRange};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::items::{computed_key, key_cases, show_item, unknown_key};
use crate::checker::infer::Infer;
use crate::checker::registry::Rule;
use crate::checker::relate;
use crate::checker::types::{Item, Schema, Type};

/// Some of the items of a dictionary that is being made.
pub(super) struct Entry<'e> {
    pub(super) keys: Keys,
    pub(super) value: Value<'e>,
    pub(super) at: TextRange,
}

impl Entry<'_> {
    /// The one item of `schema` that this gives.
    pub(super) fn item_in(&self, schema: &Schema) -> Option<Item> {
        if let Keys::One { key, .. } = &self.keys { schema.item(key) } else { None }
    }
}

pub(super) enum Keys {
    /// This key, which is there on every path if `is_definitely_bound`.
    One { key: Name, is_definitely_bound: bool },
    /// Any one string, of this type.
    Computed(Type),
    /// Any number of strings, from a plain mapping.
    Mapping,
    /// The extra items of a `TypedDict`: any keys but those that it declares.
    Extra(Rc<Schema>),
    /// What an open `TypedDict` may hold beyond what it declares.
    Hidden,
    /// Nothing is known, so it may be just what is needed.
    Dynamic,
    /// Keys of this type, which is no string, written in the display or unpacked into it.
    Invalid { ty: Type, is_written: bool },
}

#[derive(Clone, Copy)]
pub(super) enum Value<'e> {
    /// It has yet to be visited.
    Written(&'e Expr),
    Known(Type),
}

/// The keys that are sure to be given.
#[derive(Default)]
pub(super) struct Given {
    pub(super) keys: FxHashSet<Name>,
    pub(super) may_be_all: bool,
}

impl Given {
    pub(super) fn has(&self, key: &Name) -> bool {
        self.may_be_all || self.keys.contains(key)
    }
}

/// The test of some entries against the `TypedDict` that they are to make.
pub(super) struct Filling<'s> {
    pub(super) target: Type,
    pub(super) schema: &'s Schema,
    pub(super) given: Given,
    pub(super) is_valid: bool,
}

impl<'s> Filling<'s> {
    pub(super) fn new(target: Type, schema: &'s Schema) -> Self {
        Self { target, schema, given: Given::default(), is_valid: true }
    }
}

/// The entries of `display` in order. Its keys and what it unpacks are visited, but not its values.
pub(super) fn display_entries<'e>(infer: &mut Infer, display: &'e ast::ExprDict) -> Vec<Entry<'e>> {
    let db = infer.db;
    let mut entries = Vec::with_capacity(display.len());
    for item in &display.items {
        let Some(written) = &item.key else {
            entries.extend(unpacked_entries(infer, &item.value));
            continue;
        };
        let ty = key_cases(db, infer.expression(written));
        let cases = db.union_members(&ty);
        let entry = |keys, value| Entry { keys, value, at: item.range() };
        match cases.iter().map(|&case| db.as_str(case).map(Name::new)).collect::<Option<Vec<_>>>() {
            Some(names) => {
                let is_definitely_bound = names.len() == 1;
                let value = if is_definitely_bound {
                    Value::Written(&item.value)
                } else {
                    Value::Known(infer.expression(&item.value))
                };
                entries.extend(names.into_iter().map(|key| entry(Keys::One { key, is_definitely_bound }, value)));
            }
            None if ty.is_dynamic() || ty.is_never() => entries.push(entry(Keys::Dynamic, Value::Written(&item.value))),
            None if relate::is_assignable(db, ty, db.str()) => {
                entries.push(entry(Keys::Computed(ty), Value::Written(&item.value)))
            }
            None => entries.push(entry(Keys::Invalid { ty, is_written: true }, Value::Written(&item.value))),
        }
    }
    entries
}

/// The entries of `**mapping`.
pub(super) fn unpacked_entries<'e>(infer: &mut Infer, mapping: &'e Expr) -> Vec<Entry<'e>> {
    match mapping {
        Expr::Dict(display) => display_entries(infer, display),
        Expr::If(choice) if [&choice.body, &choice.orelse].iter().any(|side| side.is_dict_expr()) => {
            infer.test(&choice.test);
            either_entries([&choice.body, &choice.orelse].map(|side| unpacked_entries(infer, side)))
        }
        _ => {
            let ty = infer.expression(mapping);
            entries_of(infer, ty, mapping.range())
        }
    }
}

pub(super) fn entries_of<'e>(infer: &mut Infer, mapping: Type, at: TextRange) -> Vec<Entry<'e>> {
    let db = infer.db;
    let entry = |keys, ty| Entry { keys, value: Value::Known(ty), at };
    let Some(schema) = relate::readable_schema(db, mapping) else {
        let (key, value) = if mapping.is_never() { (mapping, Type::UNKNOWN) } else { infer.mapping_types(mapping, at) };
        let keys = match relate::is_assignable(db, key, db.str()) {
            true if value.is_dynamic() => Keys::Dynamic,
            true => Keys::Mapping,
            false => Keys::Invalid { ty: key, is_written: false },
        };
        return vec![entry(keys, value)];
    };
    let rest = match schema.extra {
        None => Some(entry(Keys::Hidden, Type::OBJECT)),
        Some(_) => schema.extra_items().map(|extra| entry(Keys::Extra(schema.clone()), extra.ty)),
    };
    let present = schema.items.iter().filter(|(_, item)| item.is_required || !item.ty.is_never());
    let named = present
        .map(|(key, item)| entry(Keys::One { key: key.clone(), is_definitely_bound: item.is_required }, item.ty));
    rest.into_iter().chain(named).collect()
}

/// Visits and checks the values of `entries`. Later ones overwrite earlier ones, as does all that is given so far.
pub(super) fn fill(infer: &mut Infer, filling: &mut Filling, entries: &[Entry]) {
    for entry in entries.iter().rev() {
        if !filling.is_valid && !infer.is_reporting() {
            return;
        }
        filling.is_valid &= check_entry(infer, filling, entry);
        match &entry.keys {
            Keys::One { key, is_definitely_bound: true } => _ = filling.given.keys.insert(key.clone()),
            Keys::Dynamic => filling.given.may_be_all = true,
            _ => {}
        }
    }
}

pub(super) fn require_keys(infer: &mut Infer, filling: &mut Filling, at: TextRange) {
    for (key, _) in filling.schema.items.iter().filter(|(key, item)| item.is_required && !filling.given.has(key)) {
        filling.is_valid = false;
        let target = infer.db.show(filling.target);
        infer.report(Rule::MissingTypedDictKey, at, format_args!("`{target}` requires the key \"{key}\""));
    }
}

fn check_entry(infer: &mut Infer, filling: &Filling, entry: &Entry) -> bool {
    let (db, schema, target) = (infer.db, filling.schema, filling.target);
    let is_open_to = |key: &Name| {
        !filling.given.has(key) && !matches!(&entry.keys, Keys::Extra(source) if source.declared(key).is_some())
    };
    let reached: SmallVec<[(Type, Type); 2]> = match &entry.keys {
        Keys::One { key, .. } => {
            let item = if is_open_to(key) { schema.item(key) } else { None };
            item.map(|item| (db.str_literal(key), item.ty)).into_iter().collect()
        }
        Keys::Computed(_) | Keys::Mapping | Keys::Extra(_) => {
            let named = schema.items.iter().filter(|(key, _)| is_open_to(key));
            let named = named.map(|(key, item)| (db.str_literal(key), item.ty));
            schema.extra_items().map(|extra| (db.str(), extra.ty)).into_iter().chain(named).collect()
        }
        Keys::Hidden => schema.extra_items().map(|extra| (db.str(), extra.ty)).into_iter().collect(),
        Keys::Dynamic | Keys::Invalid { .. } => SmallVec::new(),
    };
    let value = match entry.value {
        Value::Written(value) => infer.expression_with(value, reached.first().map(|&(_, wanted)| wanted)),
        Value::Known(ty) => ty,
    };
    if !check_keys(infer, filling, entry) {
        return false;
    }
    let Some(&(key, wanted)) = reached.iter().find(|&&(_, wanted)| !relate::is_assignable(db, value, wanted)) else {
        return true;
    };
    // A display that could only be one `TypedDict` has reported its own faults.
    let goals = || db.union_members(&db.resolve(wanted)).iter().filter(|&&goal| db.is_typed_dict_type(goal)).count();
    let is_reported = || matches!(entry.value, Value::Written(Expr::Dict(_))) && reached[0].1 == wanted && goals() == 1;
    if infer.is_reporting() && !is_reported() {
        let at = if let Value::Written(value) = entry.value { value.range() } else { entry.at };
        let (item, wanted, value) = (show_item(db, target, key), db.show(wanted), db.show(value));
        infer.report(Rule::InvalidArgumentType, at, format_args!("{item} takes `{wanted}`, and this is `{value}`"));
    }
    false
}

/// Whether the target has a place for each key that `entry` may give.
fn check_keys(infer: &mut Infer, filling: &Filling, entry: &Entry) -> bool {
    let (db, schema, target, at) = (infer.db, filling.schema, filling.target, entry.at);
    let takes_any = schema.extra_items().is_some();
    match &entry.keys {
        Keys::One { key, .. } if schema.item(key).is_none() => _ = unknown_key(infer, target, key, at),
        Keys::Computed(ty) if !takes_any => computed_key(infer, target, *ty, at),
        Keys::Invalid { ty, is_written: true } => computed_key(infer, target, *ty, at),
        Keys::Invalid { ty, is_written: false } => infer.report(
            Rule::InvalidArgumentType,
            at,
            format_args!("The keys of `{}` are strings, and these are `{}`", db.show(target), db.show(*ty)),
        ),
        Keys::Mapping | Keys::Extra(_) if schema.is_closed() || !takes_any && matches!(entry.keys, Keys::Extra(_)) => {
            infer.report(Rule::InvalidKey, at, format_args!("This may have keys that `{}` lacks", db.show(target)))
        }
        _ => return true,
    }
    false
}

/// The entries of one of two mappings. A key is only certain if both give it, and then the first alone says so, so that
/// it hides neither value.
fn either_entries([mut first, mut second]: [Vec<Entry>; 2]) -> Vec<Entry> {
    let mut certain = FxHashSet::default();
    for entry in &mut second {
        if let Keys::One { key, is_definitely_bound } = &mut entry.keys
            && std::mem::take(is_definitely_bound)
        {
            certain.insert(key.clone());
        }
    }
    for entry in &mut first {
        if let Keys::One { key, is_definitely_bound } = &mut entry.keys {
            *is_definitely_bound &= certain.contains(key);
        }
    }
    first.append(&mut second);
    first
}
