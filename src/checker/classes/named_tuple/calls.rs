//! Named tuples that are made by calling `typing.NamedTuple` or `collections.namedtuple`.

use std::rc::Rc;

use ruff_python_ast::name::Name;
use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::{Ranged, TextRange};
use rustc_hash::FxHashSet;

use super::{Field, tuple_fields};
use crate::checker::bind::KnownClass;
use crate::checker::classes::records::item_types;
use crate::checker::classes::{check_made_name, class_made_by};
use crate::checker::infer::Infer;
use crate::checker::registry::Rule;
use crate::checker::relate;
use crate::checker::syntax::{display_items, has_unpacked_arguments, is_name};
use crate::checker::types::{ClassId, Tuple, Type};

pub(crate) fn typed_tuple_call(infer: &mut Infer, call: &ast::ExprCall) -> Type {
    let db = infer.db;
    let ([name, fields, surplus @ ..], false) = (&*call.arguments.args, has_unpacked_arguments(call)) else {
        infer.visit_arguments(&call.arguments);
        let rule = if has_unpacked_arguments(call) { Rule::InvalidArgumentType } else { Rule::MissingArgument };
        infer.report(
            rule,
            call,
            format_args!("`NamedTuple` needs a name and a list of fields, written out by position"),
        );
        return unknown_tuple_class(infer);
    };
    if infer.is_reporting() {
        let given = infer.expression(name);
        if !relate::is_assignable(db, given, db.str()) {
            infer.report(
                Rule::InvalidArgumentType,
                name,
                format_args!("The name must be a `str`, not `{}`", db.show(given)),
            );
        }
        check_tuple_name(infer, call, name);
        if let Some(known) = typed_fields(infer, class_made_by(infer, call), fields) {
            check_field_names(infer, known.iter().map(|field| field.name.as_str()), fields.range());
        }
        surplus.iter().for_each(|argument| infer.visit(argument));
        if let Some(first) = surplus.first() {
            infer.report(Rule::TooManyPositionalArguments, first, format_args!("`NamedTuple` takes two arguments"));
        }
        for keyword in &call.arguments.keywords {
            infer.visit(&keyword.value);
            infer.report(Rule::UnknownArgument, keyword, format_args!("`NamedTuple` takes no keywords"));
        }
    }
    class_made_by(infer, call).map_or_else(|| unknown_tuple_class(infer), |class| db.class_object(class))
}

pub(crate) fn untyped_tuple_call(infer: &mut Infer, call: &ast::ExprCall, callee: Type) -> Type {
    if has_unpacked_arguments(call) {
        infer.visit_arguments(&call.arguments);
        return unknown_tuple_class(infer);
    }
    if infer.is_reporting() {
        infer.bind_call(call, callee, None);
    }
    let argument = |name, position| call.arguments.find_argument_value(name, position);
    let (Some(name), Some(names), Some(class)) =
        (argument("typename", 0), argument("field_names", 1), class_made_by(infer, call))
    else {
        return unknown_tuple_class(infer);
    };
    if infer.is_reporting() {
        check_tuple_name(infer, call, name);
        if let Some(fields) = tuple_fields(infer.db, class) {
            if !renames(infer, call) {
                check_field_names(infer, fields.iter().map(|field| field.name.as_str()), names.range());
            }
            if self::defaults(infer, call).is_some_and(|defaults| defaults.len() > fields.len()) {
                let at = call.arguments.find_keyword("defaults").map_or(call.range(), Ranged::range);
                infer.report(Rule::InvalidNamedTuple, at, format_args!("There are more defaults than fields"));
            }
        }
    }
    infer.db.class_object(class)
}

fn unknown_tuple_class(infer: &Infer) -> Type {
    let db = infer.db;
    let instances = [db.tuple(Tuple::homogeneous(Type::UNKNOWN)), db.known_instance(KnownClass::NamedTupleLike)];
    db.intersection(instances.map(|instance| db.subclass_of(instance)).into_iter().chain([Type::UNKNOWN]))
}

/// The fields that `NamedTuple` is given as `[(name, type), …]`.
pub(super) fn typed_fields(infer: &mut Infer, class: Option<ClassId>, list: &Expr) -> Option<Rc<[Field]>> {
    let pair = |item| <&[Expr; 2]>::try_from(display_items(item)?).ok();
    let Some(pairs) = display_items(list).and_then(|items| items.iter().map(pair).collect::<Option<Vec<_>>>()) else {
        infer.visit(list);
        infer.report(
            Rule::InvalidNamedTuple,
            list,
            format_args!("The fields must be written out as `(name, type)` pairs"),
        );
        return None;
    };
    let mut fields = Vec::with_capacity(pairs.len());
    for [name, annotation] in pairs {
        let given = infer.expression(name);
        let ty = infer.with_type_var_owner(class.map(|class| class.0), |inner| inner.type_expression(annotation));
        match infer.db.as_str(given) {
            Some(name) => fields.push(Some(Field { name: Name::new(name), ty })),
            None => {
                infer.report(Rule::InvalidNamedTuple, name, format_args!("The name of a field must be a known string"));
                fields.push(None);
            }
        }
    }
    fields.into_iter().collect()
}

/// The fields that a call of `namedtuple` names.
pub(super) fn untyped_fields(infer: &Infer, call: &ast::ExprCall) -> Option<Rc<[Field]>> {
    let (db, written) = (infer.db, call.arguments.find_argument_value("field_names", 1)?);
    let names: Vec<&str> = match db.as_str(infer.quietly().expression(written)) {
        Some(text) => text.split(|c: char| c == ',' || c.is_whitespace()).filter(|name| !name.is_empty()).collect(),
        None => item_types(infer, written)?.into_iter().map(|name| db.as_str(name)).collect::<Option<_>>()?,
    };
    let (renames, mut seen) = (self::renames(infer, call), FxHashSet::default());
    let field = |(position, name)| {
        let is_renamed = renames && name_problem(name, &mut seen).is_some();
        Field { name: if is_renamed { Name::new(format!("_{position}")) } else { Name::new(name) }, ty: Type::ANY }
    };
    Some(names.into_iter().enumerate().map(field).collect())
}

fn renames(infer: &Infer, call: &ast::ExprCall) -> bool {
    let keyword = call.arguments.find_keyword("rename");
    keyword.is_some_and(|keyword| infer.db.truthiness(infer.quietly().expression(&keyword.value)).may_be(true))
}

/// The `defaults` of a call of `namedtuple`, if it is known how many there are.
pub(super) fn defaults(infer: &Infer, call: &ast::ExprCall) -> Option<Vec<Type>> {
    match call.arguments.find_keyword("defaults") {
        Some(keyword) if !keyword.value.is_none_literal_expr() => item_types(infer, &keyword.value),
        _ => Some(Vec::new()),
    }
}

fn check_field_names<'n>(infer: &mut Infer, names: impl Iterator<Item = &'n str>, at: TextRange) {
    let mut seen = FxHashSet::default();
    for name in names {
        if let Some(problem) = name_problem(name, &mut seen) {
            infer.report(Rule::InvalidNamedTuple, at, format_args!("The field name `{name}` {problem}"));
        }
    }
}

/// A name that is computed is let through, as named tuples are often made for data that is only seen at run time.
fn check_tuple_name(infer: &mut Infer, call: &ast::ExprCall, name: &Expr) {
    let given = infer.quietly().expression(name);
    if let Some(class) = class_made_by(infer, call)
        && infer.db.as_str(given).is_some()
    {
        check_made_name(infer, class, given, name.range());
    }
}

/// Why a field cannot be called `name`, after those that are in `seen`.
fn name_problem<'n>(name: &'n str, seen: &mut FxHashSet<&'n str>) -> Option<&'static str> {
    if !is_name(name) {
        Some("is a keyword, or no identifier")
    } else if name.starts_with('_') {
        Some("starts with an underscore")
    } else {
        (!seen.insert(name)).then_some("is used twice")
    }
}
