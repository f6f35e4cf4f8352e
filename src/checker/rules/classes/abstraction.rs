//! Uses of abstract classes and methods that need them to be concrete.

use ruff_python_ast as ast;

use crate::checker::db::{Db, DefId};
use crate::checker::infer::{self, Infer};
use crate::checker::limits::MAX_LISTED_MEMBERS;
use crate::checker::registry::Rule;
use crate::checker::types::{CallableKind, ClassId, Kind, Type};
use crate::checker::{classes, relate};

pub(super) fn check_final_class_is_concrete(infer: &mut Infer, class: ClassId, name: &ast::Identifier) {
    let db = infer.db;
    if !classes::is_final_class(db, class) || db.is_protocol(class) {
        return;
    }
    let missing: Vec<_> =
        classes::abstract_members(db, class).iter().copied().filter(|&def| db.function_node(def).is_some()).collect();
    if !missing.is_empty() {
        infer.report(
            Rule::AbstractMethodInFinalClass,
            name,
            format_args!("`{name}` is final, so nothing can implement {}", listed(db, &missing)),
        );
    }
}

pub(crate) fn check_abstract_call(infer: &mut Infer, call: &ast::ExprCall, callee: Type) {
    let db = infer.db;
    match db.kind(callee) {
        Kind::Class(_) | Kind::GenericAlias(_) => check_instantiation(infer, call, callee),
        Kind::Function(_) | Kind::BoundMethod { .. } => {
            if let Some((attribute, def)) = call.func.as_attribute_expr().zip(db.function_behind(callee)) {
                check_abstract_method_call(infer, attribute, def);
            }
        }
        _ => {}
    }
}

fn check_instantiation(infer: &mut Infer, call: &ast::ExprCall, callee: Type) {
    let db = infer.db;
    let Some(class) = db.class_of_class_object(callee) else { return };
    if db.is_protocol(class) {
        let name = db.class_name(class);
        return infer.report(
            Rule::CallNonCallable,
            call,
            format_args!("`{name}` is a protocol, which has no instances of its own"),
        );
    }
    // The stubs do not spell out every method that a class of the standard library implements.
    let members = classes::abstract_members(db, class);
    if db.is_standard_class(class) && !members.iter().any(|&def| db.owning_class(def) == Some(class)) {
        return;
    }
    let is_missing = |&def: &DefId| db.dialect().is_standard || !classes::works_as_written(db, def);
    let missing: Vec<_> = members.iter().copied().filter(is_missing).collect();
    if !missing.is_empty() {
        infer.report(
            Rule::CallNonCallable,
            call,
            format_args!("`{}` is abstract: it does not implement {}", db.class_name(class), listed(db, &missing)),
        );
    }
}

fn check_abstract_method_call(infer: &mut Infer, attribute: &ast::ExprAttribute, def: DefId) {
    let db = infer.db;
    if !classes::has_no_implementation(db, def) || !classes::is_abstract_method(db, def) {
        return;
    }
    // Through an instance or a `type[…]`, the method that runs is that of some subclass.
    let is_this_one = match db.kind(infer.quietly().expression(&attribute.value)) {
        Kind::Class(_) | Kind::GenericAlias(_) => infer::function_info(db, def).callable_kind != CallableKind::Function,
        Kind::Super { .. } => infer::declared_return(db, def)
            .is_some_and(|returns| db.dialect().is_standard || !relate::is_assignable(db, Type::NONE, returns)),
        _ => false,
    };
    if is_this_one {
        infer.report(
            Rule::CallAbstractMethod,
            attribute,
            format_args!("`{}` is abstract, and has no implementation to call", attribute.attr),
        );
    }
}

fn listed(db: &Db, members: &[DefId]) -> String {
    let names: Vec<_> = members.iter().take(MAX_LISTED_MEMBERS).map(|&def| db.definition(def).name.as_str()).collect();
    match members.len() - names.len() {
        0 => format!("`{}`", names.join("`, `")),
        more => format!("`{}` and {more} more", names.join("`, `")),
    }
}
