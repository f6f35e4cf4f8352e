//! What a function's decorators, parameters and return annotation must agree on.

use ruff_python_ast as ast;

use super::decorator_range;
use crate::checker::bind::KnownFunction;
use crate::checker::db::DefId;
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;
use crate::checker::types::{Decorators, Kind, Type, TypeVar};
use crate::checker::{classes, relate};

pub(super) fn check_header(infer: &mut Infer, def: DefId, node: &ast::StmtFunctionDef) {
    check_final_decorator(infer, def, node);
    check_legacy_positional(infer, def, node);
    check_guard_definition(infer, def, node);
    check_initializer_receiver(infer, def, node);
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
    for parameter in node.parameters.iter_non_variadic_params() {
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
