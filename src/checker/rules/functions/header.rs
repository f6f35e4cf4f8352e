//! What a function's decorators, parameters and return annotation must agree on.

use ruff_python_ast as ast;

use super::decorator_range;
use crate::checker::bind::KnownFunction;
use crate::checker::db::DefId;
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;
use crate::checker::syntax::is_dunder;
use crate::checker::types::{Decorators, Kind, Type, TypeVar};
use crate::checker::{classes, relate};

pub(super) fn check_header(infer: &mut Infer, def: DefId, node: &ast::StmtFunctionDef) {
    check_final_decorator(infer, def, node);
    check_legacy_positional(infer, def, node);
    check_guard_definition(infer, def, node);
    check_initializer_receiver(infer, def, node);
    check_receiver(infer, def, node);
    check_initializer_result(infer, def, node);
}

/// Python raises an error if `__init__` returns anything but `None`.
fn check_initializer_result(infer: &mut Infer, def: DefId, node: &ast::StmtFunctionDef) {
    let db = infer.db;
    if !db.dialect().is_standard || &node.name != "__init__" || db.owning_class(def).is_none() {
        return;
    }
    if infer::declared_return(db, def).is_some_and(|returns| !relate::is_assignable(db, returns, Type::NONE)) {
        infer.report(Rule::InvalidReturnType, &node.name, format_args!("`__init__` can only return `None`"));
    }
}

/// Python passes the instance or the class first, so a method needs a parameter that can take it.
fn check_receiver(infer: &mut Infer, def: DefId, node: &ast::StmtFunctionDef) {
    let (db, name) = (infer.db, &node.name);
    let (Some(class), Some(receiver)) = (db.owning_class(def), infer::implicit_receiver(db, def)) else { return };
    // A decorator may pass something else, and an overload or a protocol may be for some receivers only.
    let is_plain = matches!(db.kind(infer::binding_type(db, def)), Kind::Function(_));
    if !db.is_on(Rule::InvalidReceiver) || !is_plain || db.is_decorated(def, Decorators::OVERLOAD) {
        return;
    }
    let signature = infer::signature_of(db, def);
    let Some(first) = signature.positional().first() else {
        // A private function may be a helper that the body of the class calls itself.
        if signature.variadic().is_none() && (is_dunder(name) || !name.starts_with('_')) {
            infer.report(Rule::InvalidReceiver, name, format_args!("`{name}` has no parameter for its receiver"));
        }
        return;
    };
    let Some(annotation) = node.parameters.iter().next().and_then(|first| first.annotation()) else { return };
    let declared = db.resolve(first.ty);
    let named = db.class_of(declared).or_else(|| db.class_of_class_object(declared));
    if named.is_none_or(|named| db.is_protocol(named)) || db.is_protocol(class) || db.is_metaclass(class) {
        return;
    }
    let instance = db.unknown_instance(class);
    let given = if matches!(db.kind(receiver), Kind::SubclassOf(_)) { db.subclass_of(instance) } else { instance };
    if !relate::is_assignable(db, given, db.erase_type_vars(declared)) {
        let message = format_args!("The receiver is `{}`, which is no `{}`", db.show(given), db.show(declared));
        infer.report(Rule::InvalidReceiver, annotation, message);
    }
}

fn check_final_decorator(infer: &mut Infer, def: DefId, node: &ast::StmtFunctionDef) {
    let (db, name) = (infer.db, &node.name);
    if !db.is_decorated(def, Decorators::FINAL) {
        return;
    }
    if db.owning_class(def).is_none() {
        let at = decorator_range(infer, node, KnownFunction::Final);
        infer.report(Rule::FinalOnNonMethod, at, format_args!("`{name}` is no method, so it cannot be `@final`"));
    } else if db.is_decorated(def, Decorators::ABSTRACT) {
        infer.report(
            Rule::AbstractAndFinalMethod,
            name,
            format_args!("`{name}` must be overridden because it is abstract, and cannot be because it is final"),
        );
    }
}

fn check_legacy_positional(infer: &mut Infer, def: DefId, node: &ast::StmtFunctionDef) {
    if !node.parameters.posonlyargs.is_empty() {
        return;
    }
    // A keyword-only parameter cannot have been meant as positional.
    let keyword_only = if infer.db.dialect().is_standard { &[][..] } else { &node.parameters.kwonlyargs[..] };
    for parameter in node.parameters.args.iter().chain(keyword_only) {
        let name = parameter.name();
        if parameter.uses_pep_484_positional_only_convention()
            && infer::signature_of(infer.db, def).position_of(name).is_some()
        {
            infer.report(
                Rule::InvalidLegacyPositionalParameter,
                name,
                format_args!("`{name}` is named as positional-only, but comes too late in the list to be that"),
            );
        }
    }
}

fn check_guard_definition(infer: &mut Infer, def: DefId, node: &ast::StmtFunctionDef) {
    let db = infer.db;
    let (Some(annotation), Some(returns)) = (node.returns.as_deref(), infer::declared_return(db, def)) else { return };
    let narrowed = match db.kind(db.resolve(returns)) {
        Kind::TypeIs(narrowed) => Some(*narrowed),
        Kind::TypeGuard(_) => None,
        _ => return,
    };
    let signature = infer::signature_of(db, def);
    match (signature.positional().get(usize::from(infer::implicit_receiver(db, def).is_some())), narrowed) {
        (None, _) => infer.report(
            Rule::InvalidTypeGuardDefinition,
            annotation,
            format_args!("A type guard needs a positional parameter to narrow"),
        ),
        (Some(parameter), Some(narrowed)) if !relate::is_assignable(db, narrowed, parameter.ty) => infer.report(
            Rule::InvalidTypeGuardDefinition,
            annotation,
            format_args!("`{}` cannot be narrowed to `{}`", db.show(parameter.ty), db.show(narrowed)),
        ),
        _ => {}
    }
}

/// The annotation of `self` in `__init__` decides the class's arguments, so it cannot be made of them.
fn check_initializer_receiver(infer: &mut Infer, def: DefId, node: &ast::StmtFunctionDef) {
    let db = infer.db;
    if &node.name != "__init__" {
        return;
    }
    let Some(class) = db.owning_class(def) else { return };
    let Some(annotation) = node.parameters.iter().next().and_then(|first| first.annotation()) else { return };
    let params = classes::class_type_params(db, class);
    let Some(receiver) = infer::signature_of(db, def).positional().first().and_then(|first| db.nominal(first.ty))
    else {
        return;
    };
    let is_misplaced = |(&param, &argument): (&TypeVar, &Type)| {
        params.iter().any(|&other| other != param && db.mentions(argument, &[other]))
    };
    if receiver.class == class && params.iter().zip(&receiver.args).any(is_misplaced) {
        infer.report(
            Rule::InvalidTypeForm,
            annotation,
            format_args!("The annotation of the receiver of `__init__` cannot rearrange the class's type variables"),
        );
    }
}
