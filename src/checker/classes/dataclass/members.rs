//! The methods and attributes that a dataclass is given.

use ruff_python_ast as ast;
use ruff_python_ast::name::Name;
use rustc_hash::FxHashSet;

use super::fields::{Field, Role, dataclass_fields, is_kw_only_marker, listed_fields};
use super::frozen::{guard_signature, is_frozen_field};
use super::{Origin, Style, dataclass_style, is_dataclass};
use crate::checker::bind::KnownClass;
use crate::checker::classes::body::final_binding;
use crate::checker::classes::mro::mro;
use crate::checker::classes::records::{
    Maker, making_call, method, named_parameter, replacement_parameter, tuple_of_names,
};
use crate::checker::classes::slots::own_slots;
use crate::checker::db::Db;
use crate::checker::members::{self, Write};
use crate::checker::syntax::ParameterKind;
use crate::checker::types::{
    CallableKind, ClassId, DataclassOptions, Kind, Parameter, Qualifiers, Signature, Symbol, Tail, Type,
};
use crate::checker::{call, queries};

/// The methods of the four order comparisons. Where one is derived from another, the first that exists is used.
pub(crate) const COMPARISONS: [&str; 4] = ["__lt__", "__le__", "__gt__", "__ge__"];

pub(crate) fn dataclass_member(db: &Db, class: ClassId, name: &str, written: Option<Symbol>) -> Option<Symbol> {
    let Some(style) = dataclass_style(db, class) else { return written };
    let Some(symbol) = written else {
        return generated_member(db, class, name, &style).or_else(|| listed_field(db, class, name));
    };
    if is_kw_only_marker(db, symbol.ty) {
        return None;
    }
    let has_value = db.class_node(class).is_none() || final_binding(db, class, name).is_some();
    if has_value {
        return written;
    }
    let is_stored = !symbol.qualifiers.contains(Qualifiers::INIT_VAR);
    let generated = generated_member(db, class, name, &style);
    if is_stored { generated.or(written) } else { generated }
}

/// A method of the dataclass `class` that takes `parameters` after its receiver.
pub(crate) fn generated_method(db: &Db, class: ClassId, parameters: Vec<Parameter>, returns: Type) -> Symbol {
    let is_taken = parameters.iter().any(|parameter| parameter.name == "self");
    let receiver = named_parameter(if is_taken { "__dataclass_self__" } else { "self" }, db.identity_instance(class));
    method(db, [Signature::new([receiver].into_iter().chain(parameters).collect(), returns)])
}

fn generated_member(db: &Db, class: ClassId, name: &str, style: &Style) -> Option<Symbol> {
    let own = || db.identity_instance(class);
    let method = |parameters, returns| generated_method(db, class, parameters, returns);
    let class_variable = |ty| Symbol { qualifiers: Qualifiers::CLASS_VAR, ..Symbol::declared(ty) };
    let since = |version| db.target.version >= version;
    if style.origin == Origin::Plugin {
        let generated = queries::plugin_dataclass_member(db, class, name);
        // Whether instances can be hashed still follows from the options of the transform.
        if generated.is_some() || name != "__hash__" {
            return generated;
        }
    }
    Some(match name {
        "__init__" if style.has(DataclassOptions::INIT) => method(init_parameters(db, class), Type::NONE),
        "__replace__" if since(ast::PythonVersion::PY313) => {
            let fields = dataclass_fields(db, class);
            let parameters = fields.iter().filter(|field| field.is_parameter());
            let replacement =
                |field: &Field| replacement_parameter(field.parameter_name(), init_parameter(db, field).ty);
            method(parameters.map(replacement).collect(), own())
        }
        "__hash__"
            if style.has(DataclassOptions::UNSAFE_HASH)
                || style.has(DataclassOptions::EQ | DataclassOptions::FROZEN) =>
        {
            method(Vec::new(), db.int())
        }
        "__hash__" if style.has(DataclassOptions::EQ) => Symbol::declared(Type::NONE),
        "__setattr__" | "__delattr__" if style.has(DataclassOptions::FROZEN) => {
            self::method(db, [guard_signature(db, class, name, None, Type::NEVER)])
        }
        "__match_args__" if style.has(DataclassOptions::MATCH_ARGS) && since(ast::PythonVersion::PY310) => {
            let fields = dataclass_fields(db, class);
            tuple_of_names(db, fields.iter().filter(|field| field.is_positional()).map(|field| &field.name))
        }
        "__slots__" if style.has(DataclassOptions::SLOTS) && since(ast::PythonVersion::PY310) => {
            tuple_of_names(db, &generated_slots(db, class, style))
        }
        "__weakref__"
            if style.has(DataclassOptions::SLOTS | DataclassOptions::WEAKREF_SLOT)
                && since(ast::PythonVersion::PY311) =>
        {
            Symbol::declared(Type::ANY)
        }
        "__dataclass_fields__" => {
            let field = db.known_generic(KnownClass::Field, &[Type::ANY]);
            class_variable(db.known_generic(KnownClass::Dict, &[db.str(), field]))
        }
        "__dataclass_params__" => class_variable(Type::ANY),
        _ if style.has(DataclassOptions::ORDER) && COMPARISONS.contains(&name) => {
            method(vec![named_parameter("other", own())], db.bool())
        }
        _ => return None,
    })
}

/// A field of what `make_dataclass` makes, which has no body to declare it in.
fn listed_field(db: &Db, class: ClassId, name: &str) -> Option<Symbol> {
    making_call(db, class).filter(|(maker, _)| *maker == Maker::MakeDataclass)?;
    let fields = dataclass_fields(db, class);
    fields.iter().find(|field| field.name == name && field.owner == class).map(|field| Symbol::declared(field.ty))
}

/// Whether `class` comes from `make_dataclass` with fields that cannot be read off the call.
pub(crate) fn has_unknown_fields(db: &Db, class: ClassId) -> bool {
    let Some((Maker::MakeDataclass, call)) = making_call(db, class) else { return false };
    listed_fields(db, class, call, &Style::standard(DataclassOptions::DEFAULT)).is_none()
}

fn init_parameters(db: &Db, class: ClassId) -> Vec<Parameter> {
    let mro = self::mro(db, class);
    // An unknown base may have fields of its own, which would come first.
    if mro.dynamic_base().is_some() || mro.classes(db).any(|base| has_unknown_fields(db, base)) {
        return db.with_tail(Vec::new(), Tail::Gradual(Type::UNKNOWN));
    }
    let fields = dataclass_fields(db, class);
    let mut parameters: Vec<_> =
        fields.iter().filter(|field| field.is_parameter()).map(|field| init_parameter(db, field)).collect();
    parameters.sort_by_key(|parameter| parameter.kind == ParameterKind::KeywordOnly);
    parameters
}

fn init_parameter(db: &Db, field: &Field) -> Parameter {
    let kind = if field.is_keyword_only { ParameterKind::KeywordOnly } else { ParameterKind::Standard };
    let parameter = |ty| Parameter::new(field.parameter_name().clone(), kind, ty);
    match field.input.is_none().then(|| descriptor_input(db, field.ty)).flatten() {
        Some(input) if field.role == Role::Stored => {
            let on_class = |_| members::descriptor_get(db, field.ty, None, db.class_object(field.owner));
            parameter(input).with_default(field.default.map(on_class))
        }
        _ => parameter(field.input.unwrap_or(field.ty)).with_default(field.default),
    }
}

/// The values that `__set__` of a descriptor of type `ty` takes.
fn descriptor_input(db: &Db, ty: Type) -> Option<Type> {
    let ty = db.resolve(ty);
    match db.kind(ty) {
        Kind::Intersection { positive, .. } => {
            let inputs = positive.iter().filter_map(|&part| descriptor_input(db, part));
            inputs.reduce(|left, right| db.intersect(left, right))
        }
        Kind::Instance(_) => {
            let setter = call::as_callable(db, members::descriptor_method(db, ty, "__set__")?.ty)?;
            let Kind::Callable(setter) = db.kind(setter) else { return Some(Type::UNKNOWN) };
            let value = |signature: &Signature| signature.positional().get(1).map_or(Type::UNKNOWN, |value| value.ty);
            Some(db.union(setter.signatures.iter().map(value)))
        }
        _ => None,
    }
}

/// The slots that `class` needs and no base has.
fn generated_slots(db: &Db, class: ClassId, style: &Style) -> Vec<Name> {
    let mut inherited = FxHashSet::default();
    for base in mro(db, class).classes(db).skip(1) {
        inherited.extend(own_slots(db, base).iter().flat_map(|slots| slots.iter().cloned()));
    }
    let fields = dataclass_fields(db, class);
    let stored = fields.iter().filter(|field| field.role == Role::Stored).map(|field| field.name.clone());
    let weak_reference = style.has(DataclassOptions::WEAKREF_SLOT).then(|| Name::new_static("__weakref__"));
    stored.chain(weak_reference).filter(|name| !inherited.contains(name)).collect()
}

/// Assigning to a field that is frozen or has a converter.
pub(crate) fn dataclass_write(db: &Db, instance: Type, name: &str) -> Option<Write> {
    let class = db.class_of(instance)?;
    let dataclass = mro(db, class).classes(db).find(|&base| is_dataclass(db, base))?;
    if is_frozen_field(db, class, name) {
        return Some(Write::ReadOnly);
    }
    let input = dataclass_fields(db, dataclass).iter().find(|field| field.name == name)?.input?;
    let input = db.substitute(input, &db.substitution_of(db.upcast(instance, dataclass)?));
    let setter = Signature::new(vec![Parameter::anonymous(input)], Type::NONE);
    Some(Write::Call { setter: db.callable([setter], CallableKind::Plain), leading: Vec::new() })
}
