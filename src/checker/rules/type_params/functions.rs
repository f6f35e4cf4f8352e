//! The type variables in a function's header.

use ruff_python_ast as ast;
use ruff_text_size::TextRange;

use super::{
    check_default_order, check_default_scopes, check_listed_params, check_shadowing, first_mentions, is_traditional,
};
use crate::checker::db::{Db, DefId};
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;
use crate::checker::types::{Contents, Signature, Type, TypeVar};

pub(crate) fn check_generic_function(infer: &mut Infer, def: DefId, node: &ast::StmtFunctionDef) {
    let db = infer.db;
    let signature = infer::signature_of(db, def);
    if let Some(list) = &node.type_params {
        check_listed_function(infer, def, node, list);
    } else {
        let params: Vec<_> = signature.type_params.iter().copied().filter(|var| !var.is_self()).collect();
        check_default_order(infer, &params, Rule::InvalidTypeVariableDefault, node.name.range);
        check_default_scopes(infer, &params, node.name.range, |_| Some(Rule::InvalidTypeVariableDefault));
    }
    check_param_spec_parts(infer, def, node, &signature);
    check_single_use(infer, &signature, node.name.range);
}

fn check_listed_function(infer: &mut Infer, def: DefId, node: &ast::StmtFunctionDef, list: &ast::TypeParams) {
    let db = infer.db;
    let params = infer::listed_type_params(db, def, list);
    check_listed_params(infer, def, list);
    check_shadowing(infer, &params, node.name.range);
    check_default_scopes(infer, &params, list.range, |var| {
        (!is_traditional(db, var)).then_some(Rule::InvalidTypeVariableDefault)
    });
    let header = infer::infer_in_header(db, def);
    let defaults: Vec<_> = list.iter().filter_map(ast::TypeParam::default).collect();
    let annotations =
        node.parameters.iter().filter_map(|parameter| parameter.annotation()).chain(node.returns.as_deref());
    for written in [defaults, annotations.collect()] {
        for (var, at) in first_mentions(written.into_iter().flat_map(|expr| header.type_var_mentions(expr)).collect()) {
            if var.owner == Some(def) && is_traditional(db, var) {
                let name = db.type_var_name(var);
                let message = format_args!("The function lists its type parameters, and `{name}` is not among them");
                infer.report(Rule::UnboundTypeVariable, at, message);
            }
        }
    }
}

/// `*args: P.args` and `**kwargs: P.kwargs` come together, and only where something else says what `P` is.
fn check_param_spec_parts(infer: &mut Infer, def: DefId, node: &ast::StmtFunctionDef, signature: &Signature) {
    let (db, written) = (infer.db, &node.parameters);
    let stars = [signature.variadic(), signature.keywords()].map(|star| star.map(|star| star.ty));
    let [args, kwargs] = stars.map(|ty| db.as_type_var(ty?).filter(|var| var.whole() != *var).map(TypeVar::whole));
    if stars.contains(&Some(Type::ERROR)) {
        return;
    }
    let Some(var) = args.or(kwargs) else { return };
    let name = db.type_var_name(var);
    let [first, last] = [&written.vararg, &written.kwarg].map(|star| star.as_ref().map(|star| star.range));
    if args != kwargs {
        let message = format_args!("`*args: {name}.args` and `**kwargs: {name}.kwargs` must come together");
        return infer.report(Rule::InvalidParamspec, last.or(first).unwrap_or(written.range), message);
    }
    if let Some(between) = written.kwonlyargs.first() {
        let message = format_args!("No parameter can stand between `{name}.args` and `{name}.kwargs`");
        infer.report(Rule::InvalidParamspec, between, message);
    }
    let is_given = !is_traditional(db, var)
        || var.owner != Some(def)
        || signature
            .parameters
            .iter()
            .any(|parameter| !parameter.kind.is_star() && infer::mentions_declared(db, parameter.ty, var.def))
        || infer.factory_over(var.def).is_some();
    if !is_given {
        let message = format_args!("No other parameter, and nothing around the function, says what `{name}` is");
        infer.report(Rule::UnboundTypeVariable, first.unwrap_or(written.range), message);
    }
}

/// A type variable ties two places together, and one of them must be a parameter.
fn check_single_use(infer: &mut Infer, signature: &Signature, at: TextRange) {
    let db = infer.db;
    for &var in signature.type_params.iter().filter(|var| !var.is_self()) {
        let in_parameters: usize = signature.parameters.iter().map(|parameter| uses(db, parameter.ty, var)).sum();
        if in_parameters == 0 || in_parameters + uses(db, signature.returns, var) < 2 {
            infer.report(
                Rule::SingleUseTypevar,
                at,
                format_args!("`{}` ties no parameter to anything else", db.type_var_name(var)),
            );
        }
    }
}

fn uses(db: &Db, ty: Type, var: TypeVar) -> usize {
    let mut count = 0;
    db.any_part(ty, Contents::TYPE_VAR, &mut |part| {
        count += usize::from(db.as_type_var(part).is_some_and(|other| other.whole() == var));
        false
    });
    count
}
