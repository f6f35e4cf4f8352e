//! Aliases that say what they are: `type` statements, `TypeAlias` and `TypeAliasType`.

use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::Ranged;

use super::calls::check_declaring_call;
use super::{
    check_default_after_variadic, check_default_order, check_default_scopes, check_listed_params,
    check_single_variadic, first_mentions, is_traditional, is_variadic,
};
use crate::checker::db::DefId;
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;

pub(crate) fn check_type_alias(infer: &mut Infer, alias: &ast::StmtTypeAlias) {
    let db = infer.db;
    let Some(def) = infer.module.def_of(alias) else { return };
    if let Some(list) = &alias.type_params {
        check_listed_params(infer, def, list);
        check_default_scopes(infer, &infer::alias_type_params(db, def), list.range, |_| {
            Some(Rule::InvalidTypeVariableDefault)
        });
    }
    check_alias_value(infer, def);
}

/// Checks `X: TypeAlias = …`, which `def` is if it is assigned to a name.
pub(crate) fn check_explicit_alias(infer: &mut Infer, def: DefId, assign: &ast::StmtAnnAssign) {
    let db = infer.db;
    let Some(value) = &assign.value else {
        return infer.report(Rule::InvalidTypeForm, assign, format_args!("An alias needs a value"));
    };
    check_alias_value(infer, def);
    if db.dialect().is_standard {
        check_mentioned_params(infer, def);
    }
    for (var, at) in first_mentions(infer::infer_in_alias(db, def).type_var_mentions(value)) {
        let is_of_class = db.owning_class(def).is_some_and(|class| var.owner == Some(class.0));
        if is_of_class && is_traditional(db, var) {
            let message =
                format_args!("An alias cannot be generic over `{}`, which its class is", db.type_var_name(var));
            infer.report(Rule::InvalidTypeForm, at, message);
        }
    }
}

/// Checks the assignment to `target`, if its value makes it an alias.
pub(crate) fn check_implicit_alias(infer: &mut Infer, target: &Expr) {
    let db = infer.db;
    if !db.dialect().is_standard || !target.is_name_expr() || infer.current_function().is_some() {
        return;
    }
    let Some(def) = infer.module.def_of(target) else { return };
    if infer.named_alias(target) == Some(def) {
        check_not_circular(infer, def);
        check_mentioned_params(infer, def);
    }
}

/// An alias with no list of type parameters has those that its value mentions, in that order.
fn check_mentioned_params(infer: &mut Infer, def: DefId) {
    let (params, at) = (infer::alias_type_params(infer.db, def), infer.db.definition(def).range);
    check_default_order(infer, &params, Rule::InvalidTypeVariableDefault, at);
    check_default_after_variadic(infer, &params, at);
    check_default_scopes(infer, &params, at, |_| Some(Rule::InvalidTypeVariableDefault));
    check_single_variadic(infer, &params, Rule::InvalidTypeForm, at);
}

fn check_alias_value(infer: &mut Infer, def: DefId) {
    let db = infer.db;
    let Some(value) = infer::alias_expression(db, def) else { return };
    infer.moved_to(infer::infer_in_alias(db, def), |inner| inner.type_expression(value));
    check_not_circular(infer, def);
}

fn check_not_circular(infer: &mut Infer, def: DefId) {
    let (db, definition) = (infer.db, infer.db.definition(def));
    if infer::is_circular_alias(db, def) {
        let message = format_args!("`{}` is defined as itself, or as a union with itself", definition.name);
        infer.report(Rule::CyclicTypeAliasDefinition, definition.range, message);
    }
}

/// Checks the call `def` of `TypeAliasType`.
pub(crate) fn check_alias_call(infer: &mut Infer, def: DefId, name: &Expr) {
    let db = infer.db;
    check_declaring_call(infer, def, name, Rule::InvalidTypeAliasType);
    check_alias_value(infer, def);
    infer.moved_to(infer::infer_in_alias(db, def), |inner| {
        let is_valid =
            infer::declaring_keyword(db, def, "type_params").is_none_or(|list| check_alias_params(inner, def, list));
        let mentions = match infer::alias_expression(db, def) {
            Some(value) if is_valid => Some(inner.type_var_mentions(value)),
            _ => None,
        };
        for (var, at) in first_mentions(mentions.unwrap_or_default()) {
            if var.owner == Some(def) && !infer::alias_type_params(db, def).contains(&var) {
                let message = format_args!("`{}` is missing from `type_params`", db.type_var_name(var));
                inner.report(Rule::InvalidTypeAliasType, at, message);
            }
        }
    });
}

/// Checks the argument `type_params`, and says whether it is a tuple of type variables.
fn check_alias_params(infer: &mut Infer, def: DefId, list: &Expr) -> bool {
    infer.visit(list);
    let Expr::Tuple(entries) = list else {
        infer.report(Rule::InvalidTypeAliasType, list, format_args!("`type_params` must be written as a tuple"));
        return false;
    };
    let (mut params, mut is_valid) = (Vec::new(), true);
    for entry in entries {
        let declared = if !entry.is_string_literal_expr() { infer.type_var_def(entry) } else { None };
        is_valid &= declared.is_some();
        let fault = match declared.map(|declared| infer.bound_type_var(declared)) {
            None => "is not a type variable",
            Some(var) if var.owner != Some(def) => "belongs to a function or class around the alias",
            Some(var) if params.contains(&var) => "is listed twice",
            Some(var) if is_variadic(&var) && params.iter().any(is_variadic) => "is a second `TypeVarTuple`",
            Some(var) => {
                params.push(var);
                continue;
            }
        };
        infer.report(Rule::InvalidTypeAliasType, entry, format_args!("This entry of `type_params` {fault}"));
    }
    check_default_order(infer, &params, Rule::InvalidTypeVariableDefault, list.range());
    check_default_after_variadic(infer, &params, list.range());
    is_valid
}
