//! The call `TypedDict("Name", {…})`.

use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::Ranged;
use rustc_hash::FxHashSet;

use super::checks::{OF_ITEMS, check_only_qualifiers, check_typed_dict_keywords};
use crate::checker::bind::KnownClass;
use crate::checker::classes::{check_made_name, class_made_by};
use crate::checker::infer::Infer;
use crate::checker::registry::Rule;
use crate::checker::relate;
use crate::checker::syntax::has_unpacked_arguments;
use crate::checker::types::{ClassId, Type};

/// `TypedDict("Name", {…})`.
pub(super) fn functional_typed_dict(infer: &mut Infer, call: &ast::ExprCall) -> Type {
    let db = infer.db;
    let (Some(class), arguments) = (class_made_by(infer, call), &call.arguments) else {
        infer.visit_arguments(&call.arguments);
        return Type::UNKNOWN;
    };
    let is_starred = has_unpacked_arguments(call);
    let is_whole = !is_starred && arguments.args.len() >= 2;
    if infer.is_reporting() {
        check_typed_dict_keywords(infer, class, &arguments.keywords);
        arguments.args.iter().skip(if is_whole { 2 } else { 0 }).for_each(|argument| infer.visit(argument));
        match &*arguments.args {
            _ if is_starred => infer.report(
                Rule::InvalidArgumentType,
                call,
                format_args!("The arguments of `TypedDict` cannot be unpacked"),
            ),
            [name, fields, surplus @ ..] => {
                check_typed_dict_name(infer, class, name);
                check_functional_fields(infer, fields);
                if let Some(third) = surplus.first() {
                    infer.report(
                        Rule::TooManyPositionalArguments,
                        third,
                        format_args!("`TypedDict` takes only a name and the items"),
                    );
                }
            }
            _ => infer.report(Rule::MissingArgument, call, format_args!("`TypedDict` needs a name and the items")),
        }
    }
    if is_whole && arguments.args[1].is_dict_expr() {
        return db.class_object(class);
    }
    // Items that are given by keyword, as was once allowed, are not read.
    if !arguments.keywords.is_empty() {
        return Type::ERROR;
    }
    let mapping = db.known_generic(KnownClass::Mapping, &[db.str(), Type::OBJECT]);
    db.intersect(db.subclass_of(mapping), Type::UNKNOWN)
}

fn check_typed_dict_name(infer: &mut Infer, class: ClassId, name: &Expr) {
    let (db, ty) = (infer.db, infer.expression(name));
    if relate::is_assignable(db, ty, db.str()) {
        return check_made_name(infer, class, ty, name.range());
    }
    infer.report(
        Rule::InvalidArgumentType,
        name,
        format_args!("The name must be a string, and this is `{}`", db.show(ty)),
    );
}

fn check_functional_fields(infer: &mut Infer, fields: &Expr) {
    let Expr::Dict(display) = fields else {
        infer.visit(fields);
        return infer.report(
            Rule::InvalidArgumentType,
            fields,
            format_args!("The items must be written as a dict display"),
        );
    };
    let (db, mut seen) = (infer.db, FxHashSet::default());
    for item in &display.items {
        let key = item.key.as_ref().map(|key| infer.expression(key));
        if let Some(name) = key.and_then(|key| db.as_str(key))
            && !seen.insert(name)
            && db.dialect().is_standard
        {
            infer.report(Rule::InvalidTypedDictField, item, format_args!("The key \"{name}\" is declared twice"));
        }
        if key.is_some() {
            let qualifiers = infer.declaration(&item.value).qualifiers;
            check_only_qualifiers(infer, qualifiers, OF_ITEMS, item.value.range());
        } else {
            infer.visit(&item.value);
        }
        if key.is_none_or(|key| infer.db.as_str(key).is_none()) {
            infer.report(Rule::InvalidArgumentType, item, format_args!("Each item needs a literal string as its key"));
        }
    }
}
