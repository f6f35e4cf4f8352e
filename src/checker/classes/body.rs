//! What a class body annotates and binds, as the code that generates a record finds it at run time.

use ruff_python_ast::name::Name;
use smallvec::SmallVec;

use crate::checker::db::{Db, DefId};
use crate::checker::infer;
use crate::checker::types::{ClassId, Qualifiers, Type};

/// An entry of a class's `__annotations__`.
pub(super) struct Annotated {
    pub(super) name: Name,
    pub(super) ty: Type,
    pub(super) qualifiers: Qualifiers,
    /// The first annotation of the name, which decides its position.
    pub(super) def: DefId,
}

pub(super) fn annotated_names(db: &Db, class: ClassId) -> Vec<Annotated> {
    let Some(scope) = db.class_scope(class) else { return Vec::new() };
    let module = db.module(class.0.module);
    let mut names = Vec::new();
    for (name, info) in module.index().scope(scope).symbols() {
        let mut annotations = body_definitions(db, class, name);
        annotations.retain(|def| db.is_annotation(*def));
        let (Some(&def), Some(last)) = (annotations.first(), annotations.last()) else { continue };
        let (mut lasting, _) = infer::definitions_at(db, module, info.declared_at_end);
        if lasting.is_empty() {
            continue;
        }
        // A later `def` of the same name leaves the annotation in place.
        lasting.retain(|index| db.is_annotation(module.def(*index)));
        if lasting.is_empty() {
            lasting.push(last.index);
        }
        let (declared, qualifiers) = infer::declared_by(db, module, &lasting);
        let inferred = || Some(db.promote(infer::binding_type(db, final_binding(db, class, name)?)));
        let ty = declared.map(|declared| declared.ty).or_else(inferred).unwrap_or(Type::UNKNOWN);
        names.push(Annotated { name: name.clone(), ty, qualifiers, def });
    }
    names.sort_by_key(|annotated| annotated.def.index);
    names
}

/// The definitions of `name` in the body of `class` that can run.
pub(crate) fn body_definitions(db: &Db, class: ClassId, name: &str) -> SmallVec<[DefId; 2]> {
    let module = db.module(class.0.module);
    let info = db.body_place(class, name);
    let definitions = info.into_iter().flat_map(|info| &info.definitions).map(|&index| module.def(index));
    definitions.filter(|&def| infer::is_statically_reachable(db, def)).collect()
}

/// The last definition that gives `name` a value in the body of `class`.
pub(crate) fn final_binding(db: &Db, class: ClassId, name: &str) -> Option<DefId> {
    let module = db.module(class.0.module);
    let info = db.body_place(class, name)?;
    let bindings = infer::definitions_at(db, module, info.bound_at_end).0.into_iter().map(|index| module.def(index));
    bindings.rev().find(|&def| db.definition(def).kind.is_binding())
}
