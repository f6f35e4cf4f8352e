//! Frozen dataclasses. Their `__setattr__` and `__delattr__` refuse every name on the class's own instances, and only
//! the fields on those of a plain subclass.

use rustc_hash::FxHashSet;

use super::fields::{Role, dataclass_fields};
use super::has_dataclass_option;
use crate::checker::bind::KnownClass;
use crate::checker::classes::body::final_binding;
use crate::checker::classes::mro::mro;
use crate::checker::classes::records::{base_member, method, named_parameter};
use crate::checker::db::Db;
use crate::checker::types::{ClassId, DataclassOptions, Kind, Parameter, Signature, Symbol, Type};
use crate::checker::{infer, queries};

/// Whether `name` is a field of `class` that cannot be assigned.
pub(crate) fn is_frozen_field(db: &Db, class: ClassId, name: &str) -> bool {
    queries::plugin_freezes_field(db, class, name)
        || freezing_classes(db, class, "__setattr__").into_iter().any(|frozen| {
            dataclass_fields(db, frozen).iter().any(|field| field.name == name && field.role == Role::Stored)
        })
}

/// The frozen dataclasses in the MRO of `class`, up to the first class that writes a `guard` of its own.
fn freezing_classes(db: &Db, class: ClassId, guard: &str) -> Vec<ClassId> {
    let mro = self::mro(db, class);
    let is_frozen = |base: &ClassId| has_dataclass_option(db, *base, DataclassOptions::FROZEN);
    let in_effect = mro.classes(db).take_while(|base| is_frozen(base) || final_binding(db, *base, guard).is_none());
    in_effect.filter(is_frozen).collect()
}

/// `__setattr__` or `__delattr__` as a plain subclass of a frozen dataclass has it.
pub(crate) fn frozen_guard_of_subclass(db: &Db, class: ClassId, guard: &str) -> Option<Symbol> {
    if !matches!(guard, "__setattr__" | "__delattr__") || class.0.module.is_bundled() {
        return None;
    }
    let frozen = freezing_classes(db, class, guard);
    // With slots the guard belongs to a class that was replaced, and fails for every name.
    if frozen.is_empty() || frozen.iter().any(|&base| has_dataclass_option(db, base, DataclassOptions::SLOTS)) {
        return None;
    }
    let mut seen = FxHashSet::default();
    let mut signatures = Vec::new();
    for base in frozen {
        let fields = dataclass_fields(db, base);
        let stored = fields.iter().filter(|field| field.role == Role::Stored && seen.insert(field.name.clone()));
        let refusal = |name| guard_signature(db, class, guard, Some(db.str_literal(name)), Type::NEVER);
        signatures.extend(stored.map(|field| refusal(&field.name)));
    }
    let writes_guard = |base| !db.is_known(base, KnownClass::Object) && final_binding(db, base, guard).is_some();
    match base_member(db, class, guard, writes_guard).filter(|next| matches!(db.kind(next.ty), Kind::Function(_))) {
        Some(next) => signatures.extend(infer::function_signatures(db, next.ty).iter().cloned()),
        None => signatures.push(guard_signature(db, class, guard, Some(db.str()), Type::NONE)),
    }
    Some(method(db, signatures))
}

/// A signature of `guard` for the attribute names of type `names`.
pub(super) fn guard_signature(db: &Db, class: ClassId, guard: &str, names: Option<Type>, returns: Type) -> Signature {
    let unannotated = |name| Parameter { implicit: true, ..named_parameter(name, Type::UNANNOTATED) };
    let mut parameters = vec![
        named_parameter("self", db.identity_instance(class)),
        names.map_or_else(|| unannotated("name"), |names| named_parameter("name", names)),
    ];
    parameters.extend((guard == "__setattr__").then(|| unannotated("value")));
    Signature::new(parameters, returns)
}
