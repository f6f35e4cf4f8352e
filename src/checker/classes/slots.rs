//! The `__slots__` that a class writes, and the layout of instances that follows from them.

use std::rc::Rc;

use ruff_python_ast::name::Name;
use ruff_python_ast::{self as ast, Expr};

use super::header::has_class_decorator;
use super::mro::mro;
use super::own_members::own_member;
use crate::checker::bind::KnownFunction;
use crate::checker::db::{Db, DefId, Query};
use crate::checker::infer;
use crate::checker::types::{ClassId, Type};

/// The names in the `__slots__` of `class` itself, if it has that attribute and they can be told.
pub(crate) fn own_slots(db: &Db, class: ClassId) -> Option<Rc<[Name]>> {
    static SLOTS: Query<ClassId, Option<Rc<[Name]>>> = Query::new();
    let compute = || {
        let slots = own_member(db, class, "__slots__").filter(|slots| slots.is_definitely_bound)?;
        let values = match infer::final_definitions(db, class, "__slots__")[..] {
            [] => slot_values(db, slots.ty)?,
            [def] => written_slots(db, def)?,
            _ => return None,
        };
        values.into_iter().map(|value| db.as_str(value).map(Name::new)).collect()
    };
    db.query(&SLOTS, class, || None, compute)
}

fn written_slots(db: &Db, def: DefId) -> Option<Vec<Type>> {
    let mut infer = infer::infer_at(db, def);
    match db.definition(def).kind.value()? {
        Expr::List(ast::ExprList { elts, .. }) | Expr::Set(ast::ExprSet { elts, .. }) => {
            elts.iter().map(|element| (!element.is_starred_expr()).then(|| infer.expression(element))).collect()
        }
        Expr::Dict(dict) => dict.iter_keys().map(|key| Some(infer.expression(key?))).collect(),
        value => slot_values(db, infer.expression(value)),
    }
}

fn slot_values(db: &Db, slots: Type) -> Option<Vec<Type>> {
    db.as_tuple(slots).map_or(Some(vec![slots]), |tuple| Some(tuple.as_fixed()?.to_vec()))
}

/// The nearest class in the MRO with an instance layout of its own. Two unrelated ones have no common subclass.
pub(crate) fn disjoint_base(db: &Db, class: ClassId) -> Option<ClassId> {
    static DISJOINT_BASE: Query<ClassId, Option<ClassId>> = Query::new();
    let has_layout = |&base: &ClassId| {
        let is_stored = |slot: &Name| !matches!(slot.as_str(), "__dict__" | "__weakref__");
        own_slots(db, base).is_some_and(|slots| slots.iter().any(is_stored))
            || has_class_decorator(db, base, KnownFunction::DisjointBase)
                && !db.is_protocol(base)
                && !db.is_typed_dict(base)
    };
    db.query(&DISJOINT_BASE, class, || None, || mro(db, class).classes(db).find(has_layout))
}
