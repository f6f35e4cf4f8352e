//! Assignments to names, and the declarations that govern them.

use crate::checker::bind::Source;
use crate::checker::prelude::*;

impl Infer<'_> {
    pub(super) fn check_assignment(&mut self, assign: &ast::StmtAssign) {
        let Some((first, others)) = assign.targets.split_first() else { return };
        let value = self.value_for(first, &assign.value);
        self.check_whole_target(first, value, &assign.value);
        for target in others {
            let value = self.quietly().value_for(target, &assign.value);
            self.check_whole_target(target, value, &assign.value);
        }
    }

    fn value_for(&mut self, target: &Expr, value: &Expr) -> Type {
        if matches!(target, Expr::Tuple(_) | Expr::List(_)) {
            return self.source_value(Source::Value(value), target);
        }
        let def = self.module.def_of(target);
        let expected =
            def.and_then(|def| self.db.declared_for(def)).or_else(|| self.quietly().expected_for_member(target, value));
        self.with_binder(def, |infer| infer.assigned_value(value, expected))
    }

    fn check_whole_target(&mut self, target: &Expr, value: Type, written: &Expr) {
        match self.module.def_of(target) {
            Some(def) if target.is_name_expr() => self.check_binding(def, value, written.range()),
            _ => self.check_target(target, value),
        }
    }

    pub(crate) fn check_walrus(&mut self, def: DefId, named: &ast::ExprNamed) -> Type {
        let value = self.value_for(&named.target, &named.value);
        self.check_binding(def, value, named.value.range());
        self.db.binding_type(def)
    }

    /// Checks that each place in `target` can take its part of `value`.
    pub(crate) fn check_target(&mut self, target: &Expr, value: Type) {
        self.unpack(target, value, &mut |infer, place, part| infer.check_store(place, part));
    }

    fn check_store(&mut self, place: &Expr, value: Type) {
        match (place, self.module.def_of(place)) {
            (Expr::Attribute(attribute), _) => self.check_attribute_store(attribute, value),
            (Expr::Subscript(subscript), _) => self.check_item_change(subscript, Some(value)),
            (_, Some(def)) => self.check_binding(def, value, place.range()),
            (_, None) => {}
        }
    }

    pub(super) fn check_augmented(&mut self, assign: &ast::StmtAugAssign) {
        let value = self.augmented(assign);
        // The target has been read, so only what is wrong with storing is new.
        let mut store = self.quietly().reporting();
        store.check_store(&assign.target, value);
        let is_new = |rule| matches!(rule, Rule::InvalidAssignment | Rule::InvalidAttributeAccess);
        for finding in store.into_findings().into_iter().filter(|finding| is_new(finding.rule)) {
            self.report(finding.rule, finding.range, format_args!("{}", finding.message));
        }
    }

    /// Checks that the name which `def` binds can take `value`.
    pub(super) fn check_binding(&mut self, def: DefId, value: Type, at: TextRange) {
        let (db, definition) = (self.db, self.db.definition(def));
        let declarations = db.declarations_for(def);
        let (declared, qualifiers) = db.declared_by(self.module, &declarations);
        let name = &definition.name;
        let earlier = || db.definitions_at(self.module, definition.bound_before).0;
        let is_local = declarations.iter().all(|&index| self.index().definition(index).scope == definition.scope);
        let is_final = qualifiers.contains(Qualifiers::FINAL) && (!is_local || !earlier().is_empty())
            || earlier()
                .iter()
                .any(|&index| db.imported_qualifiers(self.module.def(index)).contains(Qualifiers::FINAL))
                && !definition.kind.is_import();
        if is_final {
            self.report(
                Rule::InvalidAssignment,
                definition.range,
                format_args!("`{name}` is `Final`, and cannot be assigned again"),
            );
        }
        let each: SmallVec<[Type; 2]> =
            declarations.iter().filter_map(|&index| Some(db.declared_by(self.module, &[index]).0?.ty)).collect();
        if each.iter().any(|&other| !db.is_equivalent(other, each[0])) {
            self.report(
                Rule::ConflictingDeclarations,
                definition.range,
                format_args!("`{name}` is declared with different types on the ways here"),
            );
        }
        if let Some(declared) = declared {
            self.check_assignable(value, declared.ty, at);
        }
    }

    pub(super) fn check_assignable(&mut self, value: Type, declared: Type, at: TextRange) {
        let db = self.db;
        if !db.is_assignable(value, declared) {
            self.report(
                Rule::InvalidAssignment,
                at,
                format_args!("Object of type `{}` is not assignable to `{}`", db.show(value), db.show(declared)),
            );
        }
    }

    pub(super) fn check_annotated(&mut self, assign: &ast::StmtAnnAssign) {
        let (db, def) = (self.db, self.module.def_of(&*assign.target));
        let declaration = self.declaration(&assign.annotation);
        match &*assign.target {
            Expr::Attribute(attribute) => self.visit(&attribute.value),
            Expr::Subscript(subscript) => {
                [&subscript.value, &subscript.slice].into_iter().for_each(|part| self.visit(part))
            }
            _ => {}
        }
        let Some(value) = &assign.value else {
            return def
                .into_iter()
                .zip(declaration.ty)
                .for_each(|(def, declared)| self.check_redeclaration(def, declared));
        };
        if let Some(def) = def.filter(|_| declaration.is_alias) {
            self.moved_to(db.infer_in_alias(def), |infer| infer.type_expression(value));
            return;
        }
        let ty = self.with_binder(def, |infer| infer.assigned_value(value, declaration.ty));
        if let Some(declared) = declaration.ty {
            self.check_assignable(ty, declared, value.range());
        }
    }

    /// A bare annotation must fit what the name already holds.
    fn check_redeclaration(&mut self, def: DefId, declared: Type) {
        let (db, definition) = (self.db, self.db.definition(def));
        let earlier = db.definitions_at(self.module, definition.bound_before).0;
        let held = db.union(earlier.iter().map(|&index| db.binding_type(self.module.def(index))));
        if !self.module.is_stub() && !db.is_assignable(held, declared) {
            self.report(
                Rule::InvalidDeclaration,
                definition.range,
                format_args!("`{}` already holds `{}`", definition.name, db.show(held)),
            );
        }
    }
}
