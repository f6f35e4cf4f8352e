//! Declarations of type variables and aliases, and the type parameters of classes and functions.

pub(super) mod aliases;
pub(super) mod calls;
pub(super) mod classes;
pub(super) mod functions;
mod variables;
pub(super) mod variance;

use ruff_python_ast as ast;
use ruff_text_size::TextRange;
use rustc_hash::FxHashSet;

use self::variables::check_type_var;
use crate::checker::bind::DefinitionKind;
use crate::checker::db::{Db, DefId};
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;
use crate::checker::types::{TypeVar, TypeVarKind};

/// Checks the list in `class C[…]`, `def f[…]` or `type A[…]`, which `owner` has.
fn check_listed_params(infer: &mut Infer, owner: DefId, list: &ast::TypeParams) {
    let db = infer.db;
    let params = infer::listed_type_params(db, owner, list);
    params.iter().for_each(|param| check_type_var(infer, param.def));
    let Some(position) = params.iter().position(is_variadic) else { return };
    let later = &params[position + 1..];
    if let Some(&param) = later.iter().find(|param| has_default(db, **param)) {
        report_default_after_variadic(infer, param, db.definition(param.def).range);
    }
    if let Some(second) = later.iter().find(|param| is_variadic(param))
        && db.function_node(owner).is_none()
    {
        let message = format_args!("Type arguments cannot be shared out between two `TypeVarTuple`s");
        infer.report(Rule::InvalidTypeForm, db.definition(second.def).range, message);
    }
}

fn check_single_variadic(infer: &mut Infer, params: &[TypeVar], rule: Rule, at: TextRange) {
    if params.iter().filter(|param| is_variadic(param)).count() > 1 {
        infer.report(rule, at, format_args!("Type arguments cannot be shared out between two `TypeVarTuple`s"));
    }
}

fn report_default_after_variadic(infer: &mut Infer, param: TypeVar, at: TextRange) {
    let message =
        format_args!("`{}` follows a `TypeVarTuple`, so it cannot have a default", infer.db.type_var_name(param));
    infer.report(Rule::InvalidTypeVariableDefault, at, message);
}

/// Checks that those of the traditional `params` that have a default come last, and can be told from the rest.
fn check_default_order(infer: &mut Infer, params: &[TypeVar], rule: Rule, at: TextRange) {
    let db = infer.db;
    let mut from_first_default = params.iter().copied().skip_while(|&param| !has_default(db, param));
    if let Some(first) = from_first_default.next()
        && let Some(later) = from_first_default.find(|param| !has_default(db, *param) && !is_variadic(param))
    {
        let [first, later] = [first, later].map(|param| db.type_var_name(param));
        infer.report(rule, at, format_args!("`{later}` has no default, so it cannot follow `{first}`, which has"));
    }
}

/// Checks that no traditional `TypeVar` with a default directly follows a `TypeVarTuple`.
fn check_default_after_variadic(infer: &mut Infer, params: &[TypeVar], at: TextRange) {
    let is_ambiguous = |pair: &&[TypeVar]| {
        is_variadic(&pair[0]) && pair[1].kind == TypeVarKind::Type && has_default(infer.db, pair[1])
    };
    if let Some(pair) = params.windows(2).find(is_ambiguous) {
        report_default_after_variadic(infer, pair[1], at);
    }
}

/// Checks that the default of each of `params` only mentions those before it. `rule_for` may pass over a mention.
fn check_default_scopes(
    infer: &mut Infer,
    params: &[TypeVar],
    at: TextRange,
    rule_for: impl Fn(TypeVar) -> Option<Rule>,
) {
    let db = infer.db;
    for (position, &param) in params.iter().enumerate() {
        let mentioned =
            infer::type_var_default(db, param).map(|default| db.free_type_vars(default)).unwrap_or_default();
        let is_stray =
            |var: &TypeVar| !var.is_self() && !params[..position].iter().any(|earlier| earlier.def == var.def);
        if let Some((stray, rule)) = mentioned.into_iter().filter(is_stray).find_map(|var| Some((var, rule_for(var)?)))
        {
            let [param, stray] = [param, stray].map(|var| db.type_var_name(var));
            infer.report(
                rule,
                at,
                format_args!("The default of `{param}` uses `{stray}`, which is no earlier parameter"),
            );
        }
    }
}

/// Checks that none of `params` has the name of a variable that a function or class around here is generic over.
fn check_shadowing(infer: &mut Infer, params: &[TypeVar], at: TextRange) {
    let db = infer.db;
    for &param in params {
        let name = db.type_var_name(param);
        let has_namesake =
            |&owner: &DefId| infer::own_type_params(db, owner).iter().any(|&var| db.type_var_name(var) == name);
        let outer = infer.generics_around().find(has_namesake);
        if let Some(owner) = outer {
            let message = format_args!("`{name}` is already a type parameter of `{}`", db.definition(owner).name);
            infer.report(Rule::ShadowedTypeVariable, at, message);
        }
    }
}

fn has_default(db: &Db, param: TypeVar) -> bool {
    !param.is_self() && infer::written_default(db, param.def).is_some()
}

/// Whether `var` is declared by a call, and not in a list of type parameters.
fn is_traditional(db: &Db, var: TypeVar) -> bool {
    !var.is_self() && matches!(db.definition(var.def).kind, DefinitionKind::Call(_))
}

fn is_variadic(param: &TypeVar) -> bool {
    param.kind == TypeVarKind::Tuple
}

/// The first mention of each variable.
fn first_mentions(mut mentions: Vec<(TypeVar, TextRange)>) -> Vec<(TypeVar, TextRange)> {
    let mut seen = FxHashSet::default();
    mentions.retain(|(var, _)| seen.insert(var.def));
    mentions
}
