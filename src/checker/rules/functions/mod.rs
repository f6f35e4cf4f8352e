//! A `def` statement: its defaults, and the order of the other checks.

mod header;
pub(super) mod keywords;
mod overlap;
mod overloads;
pub(super) mod returns;

use ruff_python_ast as ast;
use ruff_text_size::{Ranged, TextRange};

use self::header::check_header;
use self::overloads::{check_overload_body, check_overloads};
use self::returns::check_implicit_return;
use super::statements::check_body;
use super::type_params::functions::check_generic_function;
use crate::checker::bind::KnownFunction;
use crate::checker::db::DefId;
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;
use crate::checker::relate;
use crate::checker::syntax::ParameterKind;
use crate::checker::types::{Decorators, Type};

pub(super) fn check_function(infer: &mut Infer, node: &ast::StmtFunctionDef) {
    let db = infer.db;
    let (Some(def), Some(scope)) = (infer.module.def_of(node), infer.index().scope_of(node)) else { return };
    let decorators = infer::function_info(db, def).decorators;
    if decorators.contains(Decorators::NO_TYPE_CHECK) {
        // The decorators above it are applied to its result, so it does not cover them.
        let start = decorator_range(infer, node, KnownFunction::NoTypeCheck).start();
        infer.keeping(|finding| finding.range.end() <= start, |inner| inner.decorated_function(def));
        return;
    }
    infer.decorated_function(def);
    infer.moved_to(infer::infer_in_header(db, def), |header| header.signature(def));
    check_defaults(infer, def, node);
    check_generic_function(infer, def, node);
    check_header(infer, def, node);
    if decorators.contains(Decorators::COMPUTED) {
        return;
    }
    check_overloads(infer, def);
    if decorators.contains(Decorators::OVERLOAD) {
        check_overload_body(infer, node);
    }
    infer.in_scope(scope, |body| check_body(body, &node.body));
    check_implicit_return(infer, def, node, scope);
}

fn decorator_range(infer: &Infer, node: &ast::StmtFunctionDef, known: KnownFunction) -> TextRange {
    let is_known = |decorator: &&ast::Decorator| {
        infer.db.known_function(infer.quietly().expression(&decorator.expression)) == Some(known)
    };
    node.decorator_list.iter().find(is_known).map_or(node.name.range, Ranged::range)
}

fn check_defaults(infer: &mut Infer, def: DefId, node: &ast::StmtFunctionDef) {
    let db = infer.db;
    for (parameter, default) in
        ParameterKind::list(&node.parameters).filter_map(|(parameter, default, _)| Some((parameter, default?)))
    {
        let declared = infer.module.def_of(parameter).and_then(|parameter| infer::declaration(db, parameter)?.ty);
        let ty = infer.expression_with(default, declared);
        // A display that is meant for a `TypedDict` has had its faults reported key by key.
        if default.is_dict_expr() && declared.is_some_and(|declared| db.is_typed_dict_type(db.resolve(declared))) {
            continue;
        }
        let is_omitted = default.is_ellipsis_literal_expr() && may_omit_body(infer, def);
        // A default is one of the values that a call may solve a type variable for.
        let loose =
            |declared| db.erase(declared, infer::signature_of(db, def).type_params.iter().copied(), Type::UNKNOWN);
        if let Some(declared) =
            declared.filter(|&declared| !is_omitted && !relate::is_assignable(db, ty, loose(declared)))
        {
            infer.report(
                Rule::InvalidParameterDefault,
                default,
                format_args!("The default has type `{}`, not `{}`", db.show(ty), db.show(declared)),
            );
        }
    }
}

/// Whether the function `def` only describes something that is implemented elsewhere.
fn may_omit_body(infer: &Infer, def: DefId) -> bool {
    let db = infer.db;
    infer.module.is_stub()
        || infer::function_info(db, def)
            .decorators
            .intersects(Decorators::OVERLOAD | Decorators::ABSTRACT | Decorators::COMPUTED)
        || db.owning_class(def).is_some_and(|class| db.is_protocol(class))
        || infer.is_type_checking_only(db.definition(def).range)
}
