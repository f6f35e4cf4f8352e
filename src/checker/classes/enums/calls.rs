//! Calling an enum: to look up a member, or, if it has none, to make a new enum.

use ruff_python_ast::name::Name;
use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::Ranged;

use super::hooks::{enum_hooks, is_in_enum_module, user_member};
use super::table::{Assigned, as_assigned, enum_table};
use super::{enum_members, is_enum};
use crate::checker::bind::{DefinitionKind, KnownClass};
use crate::checker::classes::check_made_name;
use crate::checker::classes::metaclass::metaclass;
use crate::checker::db::{Db, DefId};
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;
use crate::checker::syntax::{ParameterKind, elements};
use crate::checker::types::{CallableKind, ClassId, Kind, Parameter, Signature, Type};
use crate::checker::{call, members, relate};

pub(crate) fn enum_call(infer: &mut Infer, call: &ast::ExprCall, callee: Type) -> Option<Type> {
    let db = infer.db;
    let class = db.class_of_class_object(callee).filter(|&class| is_enum(db, class))?;
    let has_members = enum_table(db, class).is_some_and(|table| !table.is_complete || !table.members.is_empty());
    if !has_members && !db.inherits_known(class, KnownClass::Enum) {
        return None;
    }
    let is_making = is_in_enum_module(db, class) || call.arguments.find_argument_value("names", 1).is_some();
    let method = members::dunder(db, callee, "__call__")?.ty;
    let is_standard = db.class_of(metaclass(db, class)).is_some_and(|it| user_member(db, it, "__call__").is_none());
    if is_standard && is_making && !has_members && matches!(db.kind(callee), Kind::Class(_)) {
        return functional_enum(infer, call, class, method);
    }
    // A lookup runs neither `__new__` nor `__init__`.
    let returns = infer.bind_call(call, method, None).0.returns;
    if is_standard && has_members { db.instance_of_class_object(callee) } else { Some(returns) }
}

/// `Enum("Name", names)`, where `method` is the `__call__` of the metaclass of `base`.
fn functional_enum(infer: &mut Infer, call: &ast::ExprCall, base: ClassId, method: Type) -> Option<Type> {
    let db = infer.db;
    let class = ClassId(infer.module.def_of(call)?);
    let Kind::Callable(overloads) = db.kind(call::as_callable(db, method)?) else { return None };
    let signature = overloads.signatures.iter().find(|signature| signature.position_of("start").is_some())?;
    let written = call.arguments.find_argument_value("value", 0)?;
    let (name, names) = (infer.quietly().expression(written), call.arguments.find_argument_value("names", 1));
    if infer.is_reporting() {
        let (outcome, _) = infer.bind_call(call, db.callable([signature.clone()], CallableKind::Plain), None);
        if let Some(names) = names.filter(|names| outcome.errors.is_empty() && unpacks(names)) {
            infer.report(Rule::InvalidArgumentType, names, format_args!("The members of an enum must be written out"));
        }
        if names.is_some() && relate::is_assignable(db, name, db.str()) {
            check_made_name(infer, class, name, written.range());
        }
    }
    let is_named = db.as_str(name).is_some() && names.is_some();
    Some(if is_named { db.class_object(class) } else { db.subclass_of(db.default_instance(base)) })
}

/// The names in `"A B"`, `"A, B"` or `["A", "B"]`.
pub(super) fn listed_names(infer: &mut Infer, names: &Expr) -> Option<Vec<Name>> {
    let db = infer.db;
    if let Some(elements) = self::elements(names) {
        return elements.iter().map(|element| db.as_str(infer.expression(element)).map(Name::new)).collect();
    }
    let ty = infer.expression(names);
    match db.as_tuple(ty) {
        Some(tuple) => tuple.as_fixed()?.iter().map(|&element| db.as_str(element).map(Name::new)).collect(),
        None => Some(db.as_str(ty)?.replace(',', " ").split_whitespace().map(Name::new).collect()),
    }
}

/// The names and values in `{"A": 1}` or `[("A", 1)]`.
fn listed_pairs(infer: &mut Infer, pairs: &Expr) -> Option<Vec<(Name, Assigned)>> {
    let db = infer.db;
    let mut pair =
        |name, value| Some((Name::new(db.as_str(infer.expression(name))?), as_assigned(db, infer.expression(value))));
    match pairs {
        Expr::Dict(display) => display.iter().map(|item| pair(item.key.as_ref()?, &item.value)).collect(),
        _ => {
            let each = elements(pairs)?.iter().map(|element| match elements(element)? {
                [name, value] => pair(name, value),
                _ => None,
            });
            each.collect()
        }
    }
}

pub(crate) fn functional_enum_bases(db: &Db, class: ClassId) -> Option<Vec<Type>> {
    let call = db.call_node(class.0)?;
    let mut infer = infer::infer_at(db, class.0);
    let base = infer.expression(&call.func);
    db.class_of_class_object(base).filter(|&base| db.inherits_known(base, KnownClass::Enum))?;
    let mixin = call.arguments.find_keyword("type").map(|keyword| infer.expression(&keyword.value));
    let is_mixin = |&ty: &Type| ty.is_dynamic() || matches!(db.kind(ty), Kind::Class(_) | Kind::GenericAlias(_));
    Some(mixin.filter(is_mixin).into_iter().chain([base]).collect())
}

/// The members of the enum that a call makes, if they are all written out.
pub(super) fn listed_members(db: &Db, class: ClassId) -> Option<Vec<(Name, Assigned, Option<DefId>)>> {
    let DefinitionKind::Call(ast::ExprCall { arguments, .. }) = db.definition(class.0).kind else { return None };
    if arguments.args.len() + usize::from(arguments.find_keyword("names").is_some()) > 2 {
        return None;
    }
    let (mut infer, names) = (infer::infer_at(db, class.0), arguments.find_argument_value("names", 1)?);
    let start = arguments.find_keyword("start").map(|keyword| infer.expression(&keyword.value));
    let start = start.filter(|&start| relate::is_assignable(db, start, db.int()));
    let start = start.map_or(Some(1), |start| db.as_int(start)).map_or(db.int(), |start| db.int_literal(start));
    let members = match listed_names(&mut infer, names) {
        Some(names) => names.into_iter().map(|name| (name, Assigned::Automatic(start))).collect(),
        None => listed_pairs(&mut infer, names)?,
    };
    Some(members.into_iter().map(|(name, assigned)| (name, assigned, None)).collect())
}

/// The callable that `class_object` is, if it is an enum with members: it takes a value and gives its member.
pub(crate) fn enum_lookup(db: &Db, class_object: Type) -> Option<Type> {
    let class = db.class_of_class_object(class_object)?;
    enum_members(db, class).filter(|members| !members.is_empty())?;
    let hooks = enum_hooks(db, class);
    let is_plain = !hooks.is_declared_by_user && !hooks.may_replace_value();
    let value = match hooks.declared_value {
        Some(declared) if is_plain => declared,
        _ => Type::OBJECT,
    };
    let parameters = vec![Parameter::new("value", ParameterKind::Standard, value)];
    Some(db.callable([Signature::new(parameters, db.instance_of_class_object(class_object)?)], CallableKind::Plain))
}

fn unpacks(display: &Expr) -> bool {
    match display {
        Expr::Dict(display) => display.iter().any(|item| item.key.is_none()),
        _ => self::elements(display).is_some_and(|elements| elements.iter().any(Expr::is_starred_expr)),
    }
}
