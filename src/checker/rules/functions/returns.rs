//! Whether a function returns what it declares, by `return` or by coming to its end.

use ruff_python_ast as ast;
use ruff_text_size::Ranged;

use super::may_omit_body;
use crate::checker::bind::{KnownClass, ScopeId};
use crate::checker::db::DefId;
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;
use crate::checker::relate;
use crate::checker::syntax::is_placeholder;
use crate::checker::types::{Kind, Type};

/// The type that the `return` statements of `def` must give.
pub(crate) fn expected_return(infer: &Infer, def: DefId) -> Option<Type> {
    let db = infer.db;
    let declared = infer::declared_return(db, def)?;
    if infer::is_generator(db, def) {
        return Some(infer::generator_types(db, declared)?.returns);
    }
    Some(if matches!(db.kind(db.resolve(declared)), Kind::TypeIs(_) | Kind::TypeGuard(_)) {
        db.bool()
    } else {
        declared
    })
}

pub(crate) fn check_return(infer: &mut Infer, statement: &ast::StmtReturn) {
    let db = infer.db;
    let expected = infer.current_function().and_then(|def| expected_return(infer, def));
    let ty = statement.value.as_ref().map_or(Type::NONE, |value| infer.expression_with(value, expected));
    let ty = db.filter_union(ty, |member| db.known_instance_of(member) != Some(KnownClass::NotImplementedType));
    let Some(expected) = expected else { return };
    let at = statement.value.as_ref().map_or(statement.range, |value| value.range());
    let (found, wanted) = (db.show(ty), db.show(expected));
    if !relate::is_assignable(db, ty, expected) && !infer.fits_each_constraint(ty, expected, statement.range) {
        infer.report(
            Rule::InvalidReturnType,
            at,
            format_args!("Object of type `{found}` is not assignable to return type `{wanted}`"),
        );
    } else if db.is_on(Rule::UnsoundReturnStatement)
        && relate::is_static_throughout(db, expected)
        && !relate::is_subtype(db, ty, expected)
    {
        infer.report(
            Rule::UnsoundReturnStatement,
            at,
            format_args!("Nothing shows that a value of type `{found}` has the return type `{wanted}`"),
        );
    }
}

pub(super) fn check_implicit_return(infer: &mut Infer, def: DefId, node: &ast::StmtFunctionDef, scope: ScopeId) {
    let db = infer.db;
    let (Some(annotation), Some(declared)) = (node.returns.as_deref(), infer::declared_return(db, def)) else { return };
    if infer::is_generator(db, def) {
        let made = if node.is_async { KnownClass::AsyncGeneratorType } else { KnownClass::GeneratorType };
        if db.known_class(made).is_some_and(|class| !relate::is_assignable(db, db.unknown_instance(class), declared)) {
            return infer.report(
                Rule::InvalidReturnType,
                annotation,
                format_args!("This function is a generator, which `{}` does not admit", db.show(declared)),
            );
        }
    }
    let Some(expected) =
        expected_return(infer, def).filter(|&expected| !relate::is_assignable(db, Type::NONE, expected))
    else {
        return;
    };
    if node.body.iter().all(is_placeholder) {
        if !may_omit_body(infer, def) {
            infer.report(
                Rule::EmptyBody,
                annotation,
                format_args!("The body is empty, so it does not return `{}`", db.show(expected)),
            );
        }
    } else if infer::is_reachable(db, infer.module, infer.index().scope(scope).end_reach) {
        infer.report(
            Rule::InvalidReturnType,
            annotation,
            format_args!("The function can end without returning `{}`", db.show(expected)),
        );
    }
}
