//! Where `Final`, `ClassVar` and `InitVar` may stand, and annotations on attributes.

use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::Ranged;

use super::check_attribute_store;
use crate::checker::bind::{DefIndex, ScopeKind};
use crate::checker::classes;
use crate::checker::db::{Db, DefId};
use crate::checker::infer::{self, Declaration, Infer};
use crate::checker::registry::Rule;
use crate::checker::rules::assignments::check_assignable;
use crate::checker::syntax::ParameterKind;
use crate::checker::types::{CallableKind, ClassId, Qualifiers};

/// Checks the qualifiers of any annotated assignment.
pub(crate) fn check_qualifiers(infer: &mut Infer, assign: &ast::StmtAnnAssign, declaration: Declaration) {
    let db = infer.db;
    if !declaration.qualifiers.intersects(Qualifiers::CLASS_VAR | Qualifiers::FINAL | Qualifiers::INIT_VAR) {
        return;
    }
    let def = if assign.target.is_name_expr() { infer.module.def_of(&*assign.target) } else { None };
    let class = def.and_then(|def| db.owning_class(def));
    // These forms have their own rules for their fields.
    if class.is_some_and(|class| db.is_typed_dict(class) || classes::is_named_tuple(db, class)) {
        return;
    }
    if declaration.qualifiers.contains(Qualifiers::INIT_VAR)
        && !class.is_some_and(|class| classes::is_dataclass(db, class))
    {
        infer.report(
            Rule::InvalidTypeForm,
            &*assign.annotation,
            format_args!("`InitVar` is only for the fields of a dataclass"),
        );
    }
    if declaration.qualifiers.contains(Qualifiers::CLASS_VAR) {
        check_class_variable(infer, &assign.annotation, declaration, class);
    }
    if declaration.qualifiers.contains(Qualifiers::FINAL)
        && let Some(def) = def
        && !gets_value(infer, def, class)
    {
        let name = &db.definition(def).name;
        infer.report(Rule::FinalWithoutValue, assign, format_args!("`{name}` is `Final`, and never gets its value"));
    }
}

fn check_class_variable(infer: &mut Infer, annotation: &Expr, declaration: Declaration, class: Option<ClassId>) {
    let db = infer.db;
    let Some(class) = class else {
        return infer.report(
            Rule::InvalidTypeForm,
            annotation,
            format_args!("`ClassVar` is only for names in the body of a class"),
        );
    };
    if declaration.ty.is_some_and(|ty| db.free_type_vars(ty).iter().any(|var| !var.is_self())) {
        infer.report(
            Rule::InvalidTypeForm,
            annotation,
            format_args!("A `ClassVar` is shared by all instances, so it cannot depend on a type variable"),
        );
    }
    // In a dataclass or a protocol, `Final` alone makes an attribute of each instance.
    if declaration.qualifiers.contains(Qualifiers::FINAL) && !classes::is_dataclass(db, class) && !db.is_protocol(class)
    {
        infer.report(Rule::RedundantFinalClassvar, annotation, format_args!("`Final` in a class implies `ClassVar`"));
    }
}

fn gets_value(infer: &Infer, def: DefId, class: Option<ClassId>) -> bool {
    let (db, definition) = (infer.db, infer.db.definition(def));
    let scope = infer.index().scope(definition.scope);
    let binds = |index: &DefIndex| infer.index().definition(*index).kind.is_binding();
    let initializes = |&index: &DefIndex| {
        infer.index().definition(index).name == definition.name
            && db.enclosing_function(infer.module.def(index)).is_some_and(|method| is_initializer(db, method))
    };
    infer.module.is_stub()
        || scope.symbol(&definition.name).is_some_and(|info| info.definitions.iter().any(binds))
        || scope.attributes.iter().filter(|index| binds(index)).any(initializes)
        || class.is_some_and(|class| classes::is_dataclass(db, class) || db.is_protocol(class))
}

/// `object.name: annotation = value`, of which only the annotation has been visited.
pub(crate) fn check_annotated_attribute(
    infer: &mut Infer,
    assign: &ast::StmtAnnAssign,
    target: &ast::ExprAttribute,
    declaration: Declaration,
) {
    let db = infer.db;
    let Some(method) = method_of_receiver(infer, &target.value) else {
        infer.report(
            Rule::InvalidTypeForm,
            &*assign.annotation,
            format_args!("Only an attribute of a method's receiver can be annotated"),
        );
        let Some(value) = &assign.value else { return infer.visit(&target.value) };
        let expected = infer.quietly().expected_for_member(&assign.target, value);
        let value = infer.assigned_value(value, expected);
        return check_attribute_store(infer, target, value.into());
    };
    infer.visit(&target.value);
    let Some(value) = &assign.value else { return };
    let ty = infer
        .with_type_var_owner(infer.module.def_of(&*assign.target), |inner| inner.assigned_value(value, declaration.ty));
    if let Some(declared) = declaration.ty {
        check_assignable(infer, ty, declared, value.range());
    }
    if declaration.qualifiers.contains(Qualifiers::FINAL) && !is_initializer(db, method) {
        infer.report(
            Rule::InvalidAssignment,
            target,
            format_args!("`{}` is `Final`, so only an initialiser can assign it", target.attr),
        );
    }
}

/// The method around this position whose `self` or `cls` is named by `expr`.
pub(super) fn method_of_receiver(infer: &Infer, expr: &Expr) -> Option<DefId> {
    let name = &expr.as_name_expr()?.id;
    let (_, scope) = infer
        .index()
        .ancestors(infer.scope)
        .find(|(_, scope)| scope.symbol(name).is_some_and(|info| info.is_local()))?;
    let ScopeKind::Function(node) = scope.kind else { return None };
    let method = infer.module.def_of(node)?;
    let (first, _, kind) = ParameterKind::list(&node.parameters).next()?;
    let has_receiver = infer.db.owning_class(method).is_some()
        && infer::function_info(infer.db, method).callable_kind != CallableKind::StaticMethod;
    (has_receiver && kind.is_positional() && first.name.id == *name).then_some(method)
}

pub(super) fn is_initializer(db: &Db, method: DefId) -> bool {
    matches!(db.definition(method).name.as_str(), "__init__" | "__post_init__")
}
