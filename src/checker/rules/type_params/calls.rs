//! The calls that declare a type variable or a `NewType`, and what all declaring calls have in common.

use ruff_python_ast::{self as ast, Expr, PythonVersion};
use ruff_text_size::{Ranged, TextRange};

use super::variables::check_type_var;
use crate::checker::bind::KnownClass;
use crate::checker::db::{Db, DefId};
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;
use crate::checker::types::{Kind, Truthiness, TypeVarKind};

const VARIANCE_KEYWORDS: [&str; 3] = ["covariant", "contravariant", "infer_variance"];

pub(crate) fn check_type_var_call(infer: &mut Infer, def: DefId, call: &ast::ExprCall) {
    let db = infer.db;
    let kind = infer::type_var_kind(db, def);
    let rule = if kind == TypeVarKind::ParamSpec { Rule::InvalidParamspec } else { Rule::InvalidLegacyTypeVariable };
    let name = call.arguments.find_argument_value("name", 0).filter(|name| !name.is_starred_expr());
    match (type_var_fault(infer, def, call), name) {
        (Some((fault, at)), _) => infer.report(rule, at, format_args!("{fault}")),
        (None, None) => infer.report(rule, call, format_args!("A type variable needs a name")),
        (None, Some(name)) => check_declaring_call(infer, def, name, rule),
    }
    if kind == TypeVarKind::Type && is_redefinition(db, def) {
        infer.report(rule, call, format_args!("`{}` is already defined", db.definition(def).name));
    }
    let is_type =
        |keyword: &&ast::Keyword| keyword.arg.as_ref().is_some_and(|name| name == "bound" || name == "default");
    call.arguments.keywords.iter().filter(|keyword| !is_type(keyword)).for_each(|keyword| infer.visit(&keyword.value));
    if !call.arguments.args.iter().any(Expr::is_starred_expr) {
        check_type_var(infer, def);
    }
}

/// The first thing that is wrong with the arguments of the `call` that declares the type variable `def`.
fn type_var_fault(infer: &Infer, def: DefId, call: &ast::ExprCall) -> Option<(String, TextRange)> {
    let (db, arguments) = (infer.db, &call.arguments);
    if let Some(starred) = arguments.args.iter().find(|argument| argument.is_starred_expr()) {
        return Some(("The arguments that declare a type variable cannot be unpacked".to_owned(), starred.range()));
    }
    let of_keyword = |keyword: &ast::Keyword| Some((keyword_fault(infer, def, keyword, arguments)?, keyword.range));
    if let Some(fault) = arguments.keywords.iter().find_map(of_keyword) {
        return Some(fault);
    }
    let is_set = |name: &&str| {
        arguments.find_keyword(name).is_some_and(|keyword| infer.quietly().test(&keyword.value) == Truthiness::True)
    };
    let fault = match infer::written_limit(db, def) {
        _ if VARIANCE_KEYWORDS.into_iter().filter(is_set).count() > 1 => "A type variable has only one variance",
        (_, Some(_)) if infer::type_var_kind(db, def) != TypeVarKind::Type => "Only a `TypeVar` can have constraints",
        (_, Some([_])) => "A type variable needs at least two constraints, if it has any",
        (Some(_), Some(_)) => "A type variable cannot have both a bound and constraints",
        _ => return None,
    };
    Some((fault.to_owned(), call.range()))
}

fn keyword_fault(infer: &Infer, def: DefId, keyword: &ast::Keyword, arguments: &ast::Arguments) -> Option<String> {
    let db = infer.db;
    let Some(name) = keyword.arg.as_ref().map(ast::Identifier::as_str) else {
        return Some("The arguments that declare a type variable cannot be unpacked".to_owned());
    };
    let is_variance = VARIANCE_KEYWORDS.contains(&name);
    let since = match (name, infer::type_var_kind(db, def)) {
        ("name", _) if !arguments.args.is_empty() => return Some("The name is given twice".to_owned()),
        ("name", _) | ("bound", TypeVarKind::Type) => return None,
        ("bound", _) => return Some("Only a `TypeVar` can have a bound".to_owned()),
        ("default", _) => PythonVersion::PY313,
        _ if !is_variance => return Some(format!("A type variable takes no argument `{name}`")),
        _ if infer.quietly().test(&keyword.value) == Truthiness::Ambiguous => {
            return Some(format!("`{name}` must be plainly true or false"));
        }
        (_, TypeVarKind::Tuple) => PythonVersion::PY315,
        ("infer_variance", _) => PythonVersion::PY312,
        _ => return None,
    };
    let is_from_typing =
        infer::called_class(db, def).is_some_and(|class| &*db.resolved(class.0.module).name == "typing");
    (is_from_typing && !infer.module.is_stub() && db.target.version < since)
        .then(|| format!("`{name}` needs Python {since}, or the class from `typing_extensions`"))
}

/// Checks that the call `def` is all that a plain assignment assigns, and that `name` spells its target.
pub(super) fn check_declaring_call(infer: &mut Infer, def: DefId, name: &Expr, rule: Rule) {
    let db = infer.db;
    let definition = db.definition(def);
    let class = infer::called_class(db, def).map_or("", |class| db.class_name(class));
    let given = db.as_str(infer.quietly().expression(name));
    if !name.is_string_literal_expr() {
        infer.visit(name);
    }
    match given {
        _ if assignment_of(db, def).is_none() => {
            infer.report(rule, definition.range, format_args!("`{class}(…)` must be plainly assigned to a name"));
        }
        None => infer.report(rule, name, format_args!("The name that `{class}` is given must be a string literal")),
        Some(given) if given != definition.name => {
            let message =
                format_args!("`{class}` is given the name `{given}`, but is assigned to `{}`", definition.name);
            infer.report(Rule::MismatchedTypeName, name, message);
        }
        Some(_) => {}
    }
}

pub(crate) fn check_new_type(infer: &mut Infer, def: DefId, name: &Expr, written: &Expr) {
    let db = infer.db;
    check_declaring_call(infer, def, name, Rule::InvalidNewtype);
    let base = db.resolve(infer.moved_to(infer::infer_in_alias(db, def), |inner| inner.type_expression(written)));
    // A union that is written out is no class, even if it is the one that `float` stands for.
    let is_tower = !written.is_bin_op_expr()
        && !written.is_subscript_expr()
        && [KnownClass::Float, KnownClass::Complex]
            .into_iter()
            .any(|known| base == db.with_numeric_tower(db.known_instance(known)));
    let fault = match db.class_of(base) {
        _ if !db.free_type_vars(base).is_empty() => "is generic",
        Some(class) if db.is_protocol(class) => "is a protocol",
        Some(class) if db.is_typed_dict(class) => "is a `TypedDict`",
        None if !is_tower && !base.is_unknown() && !matches!(db.kind(base), Kind::NewType(_)) => "is not a class",
        _ => return,
    };
    let message = format_args!("`{}` {fault}, so it cannot be the base of a `NewType`", db.show(base));
    infer.report(Rule::InvalidNewtype, written, message);
}

/// The unannotated assignment of the call `def` to one name.
fn assignment_of(db: &Db, def: DefId) -> Option<DefId> {
    let (module, call) = (db.module(def.module), db.definition(def));
    let namesakes = &module.index().scope(call.scope).symbol(&call.name)?.definitions;
    namesakes.iter().map(|&index| module.def(index)).find(|&other| {
        let kind = db.definition(other).kind;
        !kind.is_declaration() && kind.value().is_some_and(|value| value.range() == call.range)
    })
}

/// Whether the name that the call `def` is assigned to is surely bound or declared before.
fn is_redefinition(db: &Db, def: DefId) -> bool {
    assignment_of(db, def).map(|assignment| db.definition(assignment)).is_some_and(|assignment| {
        [assignment.bound_before, assignment.declared_before].into_iter().any(|flow| {
            let (earlier, may_be_missing) = infer::definitions_at(db, db.module(def.module), flow);
            !earlier.is_empty() && !may_be_missing
        })
    })
}
