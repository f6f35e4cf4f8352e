//! What dataclasses, named tuples and the classes that a call makes have in common.

use std::rc::Rc;

use ruff_python_ast::name::Name;
use ruff_python_ast::{self as ast, Expr};

use super::dataclass::calls::{dataclass_call, transform_call};
use super::dataclass::checks::check_dataclass;
use super::dataclass::frozen::frozen_guard_of_subclass;
use super::dataclass::members::{dataclass_member, dataclass_write};
use super::dataclass::specifiers::specifier_call;
use super::dataclass::{decorator_style, function_transform, is_dataclass_transform};
use super::dynamic_class::{dynamic_bases, dynamic_class_call, namespace_entry, unlisted_namespace_entry};
use super::mro::mro;
use super::named_tuple::calls::{typed_tuple_call, untyped_tuple_call};
use super::named_tuple::checks::{check_named_tuple, super_in_named_tuple};
use super::named_tuple::{is_named_tuple, named_tuple_member, underlying_tuple};
use super::own_members::own_member;
use crate::checker::bind::{KnownClass, KnownFunction, SpecialForm};
use crate::checker::db::{Answer, Db, Query};
use crate::checker::infer::{self, Infer};
use crate::checker::members::{self, Write};
use crate::checker::queries;
use crate::checker::syntax::{ParameterKind, display_items};
use crate::checker::types::{CallableKind, ClassId, Kind, Parameter, RecordTag, Signature, Special, Symbol, Tag, Type};

/// What was called to make a class.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Maker {
    /// `typing.NamedTuple`.
    TypedTuple,
    /// `collections.namedtuple`.
    UntypedTuple,
    Type,
    NewClass,
    MakeDataclass,
    /// A dataclass decorator, called with a class. The result is taken for a subclass of the same name.
    Decorator,
}

impl Answer for Maker {}

pub(super) fn functional_record_bases(db: &Db, class: ClassId) -> Option<Vec<Type>> {
    let (maker, call) = making_call(db, class)?;
    Some(match maker {
        Maker::TypedTuple | Maker::UntypedTuple => vec![db.intern(Kind::Form(SpecialForm::NamedTuple))],
        Maker::Decorator => vec![infer::infer_at(db, class.0).expression(call.arguments.args.first()?)],
        Maker::Type | Maker::NewClass | Maker::MakeDataclass => dynamic_bases(db, class, maker, call),
    })
}

pub(super) fn record_base(db: &Db, class: ClassId, base: Type) -> Option<Type> {
    (*db.kind(base) == Kind::Form(SpecialForm::NamedTuple)).then(|| underlying_tuple(db, class))
}

pub(super) fn record_member(db: &Db, class: ClassId, name: &str, written: Option<Symbol>) -> Option<Symbol> {
    if is_named_tuple(db, class) {
        return named_tuple_member(db, class, name, written);
    }
    let written = written.or_else(|| namespace_entry(db, class, name));
    dataclass_member(db, class, name, written)
        .or_else(|| frozen_guard_of_subclass(db, class, name))
        .or_else(|| queries::plugin_class_member(db, class, name))
        .or_else(|| unlisted_namespace_entry(db, class, name))
}

/// `NamedTuple` is a function at run time, although the stubs make it a class.
pub(super) fn record_attribute(db: &Db, ty: Type, name: &str) -> Option<Type> {
    let is_function = *db.kind(ty) == Kind::Form(SpecialForm::NamedTuple);
    if !is_function {
        return None;
    }
    Some(members::member(db, db.known_instance(KnownClass::FunctionType), name)?.ty)
}

pub(super) fn record_write(db: &Db, receiver: Type, name: &str) -> Option<Write> {
    let instance = db.upper_bound(receiver);
    if matches!(db.kind(instance), Kind::Instance(_)) { dataclass_write(db, instance, name) } else { None }
}

/// Whether `decorator` only configures the function or class below it, and leaves its type as it is.
pub(crate) fn is_dataclass_marker(db: &Db, decorator: Type) -> bool {
    record_tag(db, decorator).is_some() || function_transform(db, decorator).is_some()
}

/// The name that the call which makes `class` gives it, if that is known.
pub(crate) fn made_class_name(db: &Db, class: ClassId) -> Option<&str> {
    let call = db.call_node(class.0)?;
    let named = || ["typename", "name", "cls_name"].iter().find_map(|name| call.arguments.find_keyword(name));
    let argument = call.arguments.args.first().or_else(|| Some(&named()?.value))?;
    let value = infer::infer_at(db, class.0).expression(argument);
    match db.class_of_class_object(value) {
        Some(original) if original.0.index < class.0.index || original.0.module != class.0.module => {
            Some(db.class_name(original))
        }
        _ => db.as_str(value),
    }
}

pub(super) fn record_tag(db: &Db, ty: Type) -> Option<(RecordTag, &[Type])> {
    match db.kind(ty) {
        Kind::Special(Special::Tagged { tag: Tag::Record(tag), parts, .. }) => Some((*tag, parts)),
        _ => None,
    }
}

fn maker(db: &Db, callee: Type) -> Option<Maker> {
    match (db.kind(callee), db.known_function(callee)) {
        (Kind::Form(SpecialForm::NamedTuple), _) => Some(Maker::TypedTuple),
        (Kind::Class(class), _) => db.is_known(*class, KnownClass::Type).then_some(Maker::Type),
        (_, Some(KnownFunction::NamedTuple)) => Some(Maker::UntypedTuple),
        (_, Some(KnownFunction::NewClass)) => Some(Maker::NewClass),
        (_, Some(KnownFunction::MakeDataclass)) => Some(Maker::MakeDataclass),
        _ => decorator_style(db, callee).map(|_| Maker::Decorator),
    }
}

pub(super) fn making_call(db: &Db, class: ClassId) -> Option<(Maker, &ast::ExprCall)> {
    static MAKER: Query<ClassId, Option<Maker>> = Query::new();
    let call = db.call_node(class.0)?;
    let maker =
        db.query(&MAKER, class, || None, || self::maker(db, infer::infer_at(db, class.0).expression(&call.func)));
    Some((maker?, call))
}

/// The first `name` that a base of `class` has and `wanted` accepts, in terms of the class's own type parameters.
pub(crate) fn base_member(db: &Db, class: ClassId, name: &str, wanted: impl Fn(ClassId) -> bool) -> Option<Symbol> {
    mro(db, class).entries.iter().skip(1).find_map(|&entry| {
        let base = db.class_of(entry).filter(|&base| wanted(base))?;
        Some(own_member(db, base, name)?.map(|ty| db.substitute(ty, &db.substitution_of(entry))))
    })
}

/// A generated method.
pub(crate) fn method(db: &Db, signatures: impl Into<Rc<[Signature]>>) -> Symbol {
    Symbol::declared(db.callable(signatures, CallableKind::Function))
}

pub(super) fn tuple_of_names<'n>(db: &Db, names: impl IntoIterator<Item = &'n Name>) -> Symbol {
    Symbol::declared(db.tuple_of(names.into_iter().map(|name| db.str_literal(name))))
}

pub(super) fn record_call(
    infer: &mut Infer,
    call: &ast::ExprCall,
    callee: Type,
    expected: Option<Type>,
) -> Option<Type> {
    let db = infer.db;
    if let Some(result) = specifier_call(infer, call, callee, expected) {
        return Some(result);
    }
    match self::maker(db, callee) {
        Some(Maker::TypedTuple) => Some(typed_tuple_call(infer, call)),
        Some(Maker::UntypedTuple) => Some(untyped_tuple_call(infer, call, callee)),
        Some(Maker::Decorator) => dataclass_call(infer, call, callee, expected),
        Some(maker) => dynamic_class_call(infer, call, callee, maker),
        None if db.known_class_object(callee) == Some(KnownClass::Super) => super_in_named_tuple(infer, call),
        None if is_dataclass_transform(db, callee) => Some(transform_call(infer, call, callee)),
        None => None,
    }
}

pub(super) fn check_record(infer: &mut Infer, class: ClassId, node: &ast::StmtClassDef) {
    check_dataclass(infer, class, node);
    check_named_tuple(infer, class, node);
}

/// The types of the items of a display or of a tuple, if it is known how many there are.
pub(super) fn item_types(infer: &Infer, expr: &Expr) -> Option<Vec<Type>> {
    let mut inner = infer.quietly();
    match display_items(expr) {
        Some(items) => Some(items.iter().map(|item| inner.expression(item)).collect()),
        None => Some(infer.db.tuple_shape(inner.expression(expr))?.as_fixed()?.to_vec()),
    }
}

pub(super) fn named_parameter(name: impl Into<Name>, ty: Type) -> Parameter {
    Parameter::new(name, ParameterKind::Standard, ty)
}

/// A parameter of `__replace__` or `_replace`.
pub(crate) fn replacement_parameter(name: &Name, ty: Type) -> Parameter {
    Parameter::new(name.clone(), ParameterKind::KeywordOnly, ty).with_default(Some(Type::UNKNOWN))
}
