//! What a class body annotates and binds, as the code that generates a record finds it at run time.

use crate::checker::prelude::*;

/// An entry of a class's `__annotations__`.
pub(super) struct Annotated {
    pub(super) name: Name,
    pub(super) ty: Type,
    pub(super) qualifiers: Qualifiers,
    /// The first annotation of the name, which decides its position.
    pub(super) def: DefId,
}

impl Db {
    pub(super) fn annotated_names(&self, class: ClassId) -> Vec<Annotated> {
        let Some(scope) = self.class_scope(class) else { return Vec::new() };
        let module = self.module(class.0.module);
        let mut names = Vec::new();
        for (name, info) in module.index().scope(scope).symbols() {
            let mut annotations = self.body_definitions(class, name);
            annotations.retain(|def| self.is_annotation(*def));
            let (Some(&def), Some(last)) = (annotations.first(), annotations.last()) else { continue };
            let (mut lasting, _) = self.definitions_at(module, info.declared_at_end);
            if lasting.is_empty() {
                continue;
            }
            // A later `def` of the same name leaves the annotation in place.
            lasting.retain(|index| self.is_annotation(module.def(*index)));
            if lasting.is_empty() {
                lasting.push(last.index);
            }
            let (declared, qualifiers) = self.declared_by(module, &lasting);
            let inferred = || Some(self.promote(self.binding_type(self.final_binding(class, name)?)));
            let ty = declared.map(|declared| declared.ty).or_else(inferred).unwrap_or(Type::UNKNOWN);
            names.push(Annotated { name: name.clone(), ty, qualifiers, def });
        }
        names.sort_by_key(|annotated| annotated.def.index);
        names
    }

    /// The definitions of `name` in the body of `class` that can run.
    pub(super) fn body_definitions(&self, class: ClassId, name: &str) -> SmallVec<[DefId; 2]> {
        let module = self.module(class.0.module);
        let info = self.body_place(class, name);
        let definitions = info.into_iter().flat_map(|info| &info.definitions).map(|&index| module.def(index));
        definitions.filter(|&def| self.is_statically_reachable(def)).collect()
    }

    /// The last definition that gives `name` a value in the body of `class`.
    pub(super) fn final_binding(&self, class: ClassId, name: &str) -> Option<DefId> {
        let module = self.module(class.0.module);
        let info = self.body_place(class, name)?;
        let bindings = self.definitions_at(module, info.bound_at_end).0.into_iter().map(|index| module.def(index));
        bindings.rev().find(|&def| self.definition(def).kind.is_binding())
    }
}
