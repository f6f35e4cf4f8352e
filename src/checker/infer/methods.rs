//! The definitions behind a method, and what their decorators say of it.

use smallvec::SmallVec;

use super::definitions::binding_type;
use super::flow::definitions_at;
use super::functions::overloads;
use crate::checker::bind::DefIndex;
use crate::checker::db::{Db, DefId};
use crate::checker::types::{ClassId, Decorators, Kind};

/// Whether `def` or one of the overloads before it has `mark`.
pub(crate) fn is_series_decorated(db: &Db, def: DefId, mark: Decorators) -> bool {
    db.is_decorated(def, mark) || overloads(db, def).iter().any(|&overload| db.is_decorated(overload, mark))
}

/// The definition that carries the decorators of the series that ends with `def`: the implementation if there is
/// one, or else the first overload.
pub(crate) fn series_head(db: &Db, def: DefId) -> DefId {
    if db.is_decorated(def, Decorators::OVERLOAD) { overloads(db, def).first().copied().unwrap_or(def) } else { def }
}

/// The definitions of `name` that hold when the body of `class` ends. A property is known by its getter.
pub(crate) fn final_definitions(db: &Db, class: ClassId, name: &str) -> SmallVec<[DefId; 2]> {
    let module = db.module(class.0.module);
    let Some(info) = db.body_place(class, name) else {
        return SmallVec::new();
    };
    let mut indices = definitions_at(db, module, info.bound_at_end).0;
    let is_bare = |index: &DefIndex| !module.index().definition(*index).kind.is_binding();
    indices.extend(definitions_at(db, module, info.declared_at_end).0.into_iter().filter(is_bare));
    indices.sort();
    let getter = |def: DefId| {
        db.function_node(def).filter(|node| !node.decorator_list.is_empty())?;
        let Kind::Property(property) = db.kind(binding_type(db, def)) else { return None };
        db.function_behind(property.getter?).filter(|&getter| db.owning_class(getter) == Some(class))
    };
    indices.into_iter().map(|index| module.def(index)).map(|def| getter(def).unwrap_or(def)).collect()
}
