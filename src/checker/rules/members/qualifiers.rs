//! Where `Final`, `ClassVar` and `InitVar` may stand, and annotations on attributes.

use crate::checker::infer::Declaration;
use crate::checker::prelude::*;

impl Infer<'_> {
    /// Checks the qualifiers of any annotated assignment.
    pub(crate) fn check_qualifiers(&mut self, assign: &ast::StmtAnnAssign, declaration: Declaration) {
        let db = self.db;
        if !declaration.qualifiers.intersects(Qualifiers::CLASS_VAR | Qualifiers::FINAL | Qualifiers::INIT_VAR) {
            return;
        }
        let def = self.module.def_of(&*assign.target).filter(|_| assign.target.is_name_expr());
        let class = def.and_then(|def| db.owning_class(def));
        // These forms have their own rules for their fields.
        if class.is_some_and(|class| db.is_typed_dict(class) || db.is_named_tuple(class)) {
            return;
        }
        if declaration.qualifiers.contains(Qualifiers::INIT_VAR) && !class.is_some_and(|class| db.is_dataclass(class)) {
            self.report(
                Rule::InvalidTypeForm,
                &*assign.annotation,
                format_args!("`InitVar` is only for the fields of a dataclass"),
            );
        }
        if declaration.qualifiers.contains(Qualifiers::CLASS_VAR) {
            self.check_class_variable(&assign.annotation, declaration, class);
        }
        if let Some(def) = def.filter(|_| declaration.qualifiers.contains(Qualifiers::FINAL))
            && !self.gets_value(def, class)
        {
            let name = &db.definition(def).name;
            self.report(Rule::FinalWithoutValue, assign, format_args!("`{name}` is `Final`, and never gets its value"));
        }
    }

    fn check_class_variable(&mut self, annotation: &Expr, declaration: Declaration, class: Option<ClassId>) {
        let db = self.db;
        let Some(class) = class else {
            return self.report(
                Rule::InvalidTypeForm,
                annotation,
                format_args!("`ClassVar` is only for names in the body of a class"),
            );
        };
        if declaration.ty.is_some_and(|ty| db.free_type_vars(ty).iter().any(|var| !var.is_self())) {
            self.report(
                Rule::InvalidTypeForm,
                annotation,
                format_args!("A `ClassVar` is shared by all instances, so it cannot depend on a type variable"),
            );
        }
        // In a dataclass or a protocol, `Final` alone makes an attribute of each instance.
        if declaration.qualifiers.contains(Qualifiers::FINAL) && !db.is_dataclass(class) && !db.is_protocol(class) {
            self.report(
                Rule::RedundantFinalClassvar,
                annotation,
                format_args!("`Final` in a class implies `ClassVar`"),
            );
        }
    }

    fn gets_value(&self, def: DefId, class: Option<ClassId>) -> bool {
        let (db, definition) = (self.db, self.db.definition(def));
        let scope = self.index().scope(definition.scope);
        let binds = |index: &DefIndex| self.index().definition(*index).kind.is_binding();
        let initializes = |&index: &DefIndex| {
            self.index().definition(index).name == definition.name
                && db.enclosing_function(self.module.def(index)).is_some_and(|method| is_initializer(db, method))
        };
        self.module.is_stub()
            || scope.symbol(&definition.name).is_some_and(|info| info.definitions.iter().any(binds))
            || scope.attributes.iter().filter(|index| binds(index)).any(initializes)
            || class.is_some_and(|class| db.is_dataclass(class) || db.is_protocol(class))
    }

    /// `object.name: annotation = value`, of which only the annotation has been visited.
    pub(crate) fn check_annotated_attribute(
        &mut self,
        assign: &ast::StmtAnnAssign,
        target: &ast::ExprAttribute,
        declaration: Declaration,
    ) {
        let db = self.db;
        let Some(method) = self.method_of_receiver(&target.value) else {
            self.report(
                Rule::InvalidTypeForm,
                &*assign.annotation,
                format_args!("Only an attribute of a method's receiver can be annotated"),
            );
            let Some(value) = &assign.value else { return self.visit(&target.value) };
            let expected = self.quietly().expected_for_member(&assign.target, value);
            let value = self.assigned_value(value, expected);
            return self.check_attribute_store(target, value.into());
        };
        self.visit(&target.value);
        let Some(value) = &assign.value else { return };
        let ty =
            self.with_binder(self.module.def_of(&*assign.target), |infer| infer.assigned_value(value, declaration.ty));
        if let Some(declared) = declaration.ty {
            self.check_assignable(ty, declared, value.range());
        }
        if declaration.qualifiers.contains(Qualifiers::FINAL) && !is_initializer(db, method) {
            self.report(
                Rule::InvalidAssignment,
                target,
                format_args!("`{}` is `Final`, so only an initialiser can assign it", target.attr),
            );
        }
    }

    /// The method around this position whose `self` or `cls` is named by `expr`.
    pub(super) fn method_of_receiver(&self, expr: &Expr) -> Option<DefId> {
        let name = &expr.as_name_expr()?.id;
        let (_, scope) = self
            .index()
            .ancestors(self.scope)
            .find(|(_, scope)| scope.symbol(name).is_some_and(|info| info.is_local()))?;
        let ScopeKind::Function(node) = scope.kind else { return None };
        let method = self.module.def_of(node)?;
        let (first, _, kind) = ParameterKind::list(&node.parameters).next()?;
        let has_receiver =
            self.db.owning_class(method).is_some() && self.db.function_info(method).flavor != Flavor::StaticMethod;
        (has_receiver && kind.is_positional() && first.name.id == *name).then_some(method)
    }
}

pub(super) fn is_initializer(db: &Db, method: DefId) -> bool {
    matches!(db.definition(method).name.as_str(), "__init__" | "__post_init__")
}
