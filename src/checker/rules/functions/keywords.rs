//! Keywords that a signature's `**kwargs` lets through, although the function has no use for them.

use ruff_python_ast as ast;

use crate::checker::db::DefId;
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;
use crate::checker::{classes, relate};

/// Checks `call`, which the signature of `callee` has accepted.
pub(crate) fn check_keywords(infer: &mut Infer, call: &ast::ExprCall, callee: DefId) {
    let db = infer.db;
    if !db.dialect().is_standard || call.arguments.keywords.is_empty() {
        return;
    }
    if db.is_standard(callee, "dataclasses", "replace") {
        check_replaced_fields(infer, call);
    } else if unpacks_open_typed_dict(infer, callee) {
        let signature = infer::signature_of(db, callee);
        for name in call.arguments.keywords.iter().filter_map(|keyword| keyword.arg.as_ref()) {
            if signature.position_of(name).is_none() {
                let message = format_args!("`{name}` is no key of the `TypedDict` that this function unpacks");
                infer.report(Rule::UnknownArgument, name, message);
            }
        }
    }
}

/// Such a function must put up with the other keys of a dictionary that is unpacked, but nobody means to write one.
fn unpacks_open_typed_dict(infer: &Infer, function: DefId) -> bool {
    let db = infer.db;
    let kwargs = db.function_node(function).and_then(|node| node.parameters.kwarg.as_deref());
    let def = kwargs.and_then(|kwargs| db.module(function.module).def_of(kwargs));
    let declared = def.and_then(|def| infer::declaration(db, def)?.ty);
    declared.and_then(|declared| db.schema(declared)).is_some_and(|schema| schema.extra.is_none())
}

/// `dataclasses.replace` hands its keywords to the constructor.
fn check_replaced_fields(infer: &mut Infer, call: &ast::ExprCall) {
    let db = infer.db;
    let Some(original) = call.arguments.args.first() else { return };
    let Some(class) = db.class_of(db.upper_bound(infer.quietly().expression(original))) else { return };
    if !classes::is_dataclass(db, class) || db.inherits_dynamic(class) {
        return;
    }
    let fields = classes::dataclass_fields(db, class);
    for keyword in &call.arguments.keywords {
        let Some(name) = &keyword.arg else { continue };
        let Some(field) = fields.iter().find(|field| field.name == name.id) else {
            let message = format_args!("`{}` has no field `{name}`", db.class_name(class));
            infer.report(Rule::UnknownArgument, keyword, message);
            continue;
        };
        let wanted = db.erase_type_vars(field.ty);
        let given = infer.quietly().expression_with(&keyword.value, Some(wanted));
        if !relate::is_assignable(db, given, wanted) {
            let message = format_args!("The field `{name}` takes `{}`, not `{}`", db.show(wanted), db.show(given));
            infer.report(Rule::InvalidArgumentType, keyword, message);
        }
    }
}
