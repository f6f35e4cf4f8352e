//! Looking at attributes without running anything: which there are, and what is stored under them.

use ruff_python_ast::name::Name;

use super::inherited::{class_member, instance_attribute};
use super::lookup::defined_member;
use super::wrappers::wrapper;
use crate::checker::db::Db;
use crate::checker::queries;
use crate::checker::types::{Kind, Symbol, Type};

/// Whether every value of `ty` has the attribute `name` without the help of `__getattr__` or a dynamic type.
pub(crate) fn has_member(db: &Db, ty: Type, name: &str) -> bool {
    match db.kind(ty) {
        // A dynamic member may have anything, so the others decide.
        Kind::Union(members) => {
            let mut known = members.iter().filter(|member| !member.is_dynamic()).peekable();
            known.peek().is_some() && known.all(|&member| has_member(db, member, name))
        }
        Kind::Intersection { positive, .. } if !positive.is_empty() => {
            positive.iter().any(|&part| has_member(db, part, name))
        }
        Kind::Dynamic(_) | Kind::Never => has_member(db, Type::OBJECT, name),
        Kind::SubclassOf(inner) if inner.is_dynamic() => has_member(db, db.fallback(ty), name),
        _ => defined_member(db, ty, name).is_some_and(|member| {
            let instance = db.upper_bound(db.instance_of_class_object(ty).unwrap_or(ty));
            member.def.is_some() || class_member(db, instance, name).is_none_or(|found| found.owner.is_some())
        }),
    }
}

/// The names for which `has_member` holds, in alphabetical order.
pub(crate) fn member_names(db: &Db, ty: Type) -> Vec<Name> {
    let mut names = Vec::new();
    add_candidate_names(db, ty, &mut names);
    names.sort();
    names.dedup();
    names.retain(|name| has_member(db, ty, name));
    names
}

fn add_candidate_names(db: &Db, ty: Type, names: &mut Vec<Name>) {
    let ty = db.upper_bound(ty);
    match db.kind(ty) {
        Kind::Union(parts) | Kind::Intersection { positive: parts, .. } => {
            parts.iter().for_each(|&part| add_candidate_names(db, part, names));
        }
        Kind::Module { module, .. } => names.extend(db.module(*module).index().global_names()),
        _ => {}
    }
    let own = db.class_of(db.fallback(ty)).or_else(|| db.class_of(Type::OBJECT));
    for class in own.into_iter().chain(db.class_of_class_object(ty)) {
        for base in queries::mro(db, class).classes(db) {
            names.extend(db.own_names(base));
            names.extend(queries::own_slots(db, base).iter().flat_map(|slots| slots.iter().cloned()));
        }
    }
}

/// What `inspect.getattr_static` finds: the attribute as it is stored, with no descriptor invoked.
pub(crate) fn static_member(db: &Db, ty: Type, name: &str) -> Option<Symbol> {
    if ty.is_dynamic() {
        return Some(Symbol { is_definitely_bound: false, ..Symbol::inferred(ty) });
    }
    let own = db.fallback(db.upper_bound(ty));
    if db.class_of(own).is_none() || matches!(db.kind(ty), Kind::Module { .. }) {
        return defined_member(db, ty, name);
    }
    if let Some(wrapper) = self::wrapper(db, db.exact_class_object(own), name) {
        return Some(Symbol::inferred(wrapper));
    }
    let in_class = |instance| Some(class_member(db, instance, name)?.symbol);
    match db.instance_of_class_object(ty) {
        Some(instance) => Symbol::or_else(db, in_class(db.upper_bound(instance)), || in_class(own)),
        None => Symbol::or_else(db, in_class(own), || instance_attribute(db, own, name, ty)),
    }
}
