//! Named tuples: their fields, the tuple that they are, and the members that they are given.

pub(super) mod calls;
pub(super) mod checks;

use std::rc::Rc;

use ruff_python_ast as ast;
use ruff_python_ast::name::Name;

use self::calls::{defaults, typed_fields, untyped_fields};
use super::body::{annotated_names, final_binding};
use super::header::bases;
use super::mro::mro;
use super::own_members::own_member;
use super::records::{Maker, base_member, making_call, method, named_parameter, replacement_parameter, tuple_of_names};
use crate::checker::bind::{KnownClass, SpecialForm};
use crate::checker::db::{Db, Query};
use crate::checker::infer;
use crate::checker::syntax::display_items;
use crate::checker::types::{
    CallableKind, ClassId, Function, Kind, Parameter, Property, Signature, Substitution, Symbol, Tail, Tuple, Type,
    TypeVar,
};

#[derive(PartialEq)]
struct Field {
    name: Name,
    ty: Type,
}

/// Whether `class` itself is made a named tuple, which its subclasses are not.
pub(crate) fn is_named_tuple(db: &Db, class: ClassId) -> bool {
    bases(db, class).iter().any(|&base| *db.kind(base) == Kind::Form(SpecialForm::NamedTuple))
}

pub(super) fn inherits_named_tuple(db: &Db, class: ClassId) -> bool {
    mro(db, class).classes(db).any(|base| is_named_tuple(db, base))
}

/// The named tuple among the bases of `class` that has a field `name`.
pub(crate) fn named_tuple_field_owner(db: &Db, class: ClassId, name: &str) -> Option<ClassId> {
    let has_field = |base| tuple_fields(db, base).is_some_and(|fields| fields.iter().any(|field| field.name == name));
    mro(db, class).classes(db).skip(1).find(|&base| is_named_tuple(db, base) && has_field(base))
}

/// The type variables that the fields in a call of `NamedTuple` make `class` generic over.
pub(super) fn record_type_params(db: &Db, class: ClassId) -> Vec<TypeVar> {
    let mut params = Vec::new();
    if let Some((Maker::TypedTuple, call)) = making_call(db, class) {
        let pairs = call.arguments.args.get(1).and_then(display_items).unwrap_or_default();
        let annotations = pairs.iter().filter_map(|pair| display_items(pair)?.get(1));
        infer::infer_at(db, class.0).with_type_var_owner(Some(class.0), |infer| {
            annotations.for_each(|annotation| infer.mentioned_type_vars(annotation, &mut params));
        });
    }
    params.retain(|param| param.owner == Some(class.0));
    params
}

/// `None` if the fields are not known.
fn tuple_fields(db: &Db, class: ClassId) -> Option<Rc<[Field]>> {
    static FIELDS: Query<ClassId, Option<Rc<[Field]>>> = Query::new();
    db.query(
        &FIELDS,
        class,
        || None,
        || match making_call(db, class) {
            Some((Maker::TypedTuple, call)) => {
                typed_fields(&mut infer::infer_at(db, class.0), Some(class), call.arguments.args.get(1)?)
            }
            Some((Maker::UntypedTuple, call)) => untyped_fields(&infer::infer_at(db, class.0), call),
            _ => Some(annotated_names(db, class).into_iter().map(|it| Field { name: it.name, ty: it.ty }).collect()),
        },
    )
}

pub(super) fn underlying_tuple(db: &Db, class: ClassId) -> Type {
    let fields = tuple_fields(db, class);
    db.tuple(fields.map_or(Tuple::homogeneous(Type::UNKNOWN), |fields| {
        Tuple::fixed(fields.iter().map(|field| db.bind_self_type(field.ty, class, db.identity_instance(class))))
    }))
}

pub(super) fn named_tuple_member(db: &Db, class: ClassId, name: &str, written: Option<Symbol>) -> Option<Symbol> {
    let fields = tuple_fields(db, class);
    if let Some(field) = fields.iter().flat_map(|fields| fields.iter()).find(|field| field.name == name) {
        let def = written.and_then(|written| written.def);
        return Some(Symbol { def, ..Symbol::declared(read_only_property(db, field.ty)) });
    }
    written.or_else(|| generated_tuple_member(db, class, name, fields.as_deref())).or_else(|| {
        let may_be_field =
            fields.is_none() && !name.starts_with('_') && base_member(db, class, name, |_| true).is_none();
        may_be_field.then(|| Symbol::declared(Type::ANY))
    })
}

fn read_only_property(db: &Db, ty: Type) -> Type {
    let getter = db.callable([Signature::new(vec![named_parameter("self", Type::OBJECT)], ty)], CallableKind::Function);
    db.intern(Kind::Property(Property { getter: Some(getter), ..Property::default() }))
}

fn generated_tuple_member(db: &Db, class: ClassId, name: &str, fields: Option<&[Field]>) -> Option<Symbol> {
    let var = TypeVar::self_of(class, class.0);
    let own = db.type_var(var);
    let signature = |receiver, rest: Option<Vec<Parameter>>| {
        let rest = rest.unwrap_or_else(|| db.with_tail(Vec::new(), Tail::Gradual(Type::ANY)));
        Signature { type_params: vec![var], ..Signature::new([receiver].into_iter().chain(rest).collect(), own) }
    };
    let from_stub = || own_member(db, db.known_class(KnownClass::NamedTupleFallback)?, name);
    match name {
        "__new__" => {
            let parameters = fields.map(|fields| constructor_parameters(db, class, fields));
            let signature = signature(named_parameter("_cls", db.subclass_of(own)), parameters);
            Some(Symbol::declared(db.callable([signature], CallableKind::StaticMethod)))
        }
        "_replace" | "__replace__" => from_stub().map(|_| {
            let replacement = |field: &Field| replacement_parameter(&field.name, field.ty);
            let parameters = fields.map(|fields| fields.iter().map(replacement).collect());
            let is_taken = fields.is_some_and(|fields| fields.iter().any(|field| field.name == "self"));
            self::method(db, [signature(named_parameter(if is_taken { "_self" } else { "self" }, own), parameters)])
        }),
        "__match_args__" if db.target.version < ast::PythonVersion::PY310 => None,
        "_fields" | "__match_args__" => {
            fields.map(|fields| tuple_of_names(db, fields.iter().map(|field| &field.name))).or_else(from_stub)
        }
        "__slots__" => Some(tuple_of_names(db, [])),
        "_asdict" => from_stub().map(|method| method.map(|ty| with_receiver(db, ty, class))),
        "_make" | "_field_defaults" | "__orig_bases__" => from_stub(),
        _ => None,
    }
}

/// The stub's `method`, made to take an instance of `class` as its `self`.
fn with_receiver(db: &Db, method: Type, class: ClassId) -> Type {
    let Kind::Function(function) = db.kind(method) else { return method };
    let Some(owner) = db.owning_class(function.def) else { return method };
    let substitution = Substitution::single(TypeVar::self_of(owner, function.def), db.unknown_instance(class));
    db.intern(Kind::Function(Function { substitution, ..*function }))
}

fn constructor_parameters(db: &Db, class: ClassId, fields: &[Field]) -> Vec<Parameter> {
    let listed = match making_call(db, class) {
        Some((Maker::UntypedTuple, call)) => {
            defaults(&infer::infer_at(db, class.0), call).unwrap_or(vec![Type::UNKNOWN; fields.len()])
        }
        _ => Vec::new(),
    };
    let parameter = |(position, field): (usize, &Field)| {
        let from_list = (position + listed.len()).checked_sub(fields.len()).map(|position| listed[position]);
        let default = from_list.or_else(|| Some(infer::binding_type(db, final_binding(db, class, &field.name)?)));
        named_parameter(field.name.clone(), field.ty).with_default(default)
    };
    fields.iter().enumerate().map(parameter).collect()
}
