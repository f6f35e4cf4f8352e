//! The values that a field accepts. Unless it is strict, those include what Pydantic converts to its type.

use super::config::{Config, model_config};
use super::validation::Validation;
use super::{inherits_installed, is_model};
use crate::checker::bind::KnownClass;
use crate::checker::classes::Field;
use crate::checker::db::{Db, DefId};
use crate::checker::infer;
use crate::checker::types::{ClassId, Kind, Type};

/// The standard module of each class for which `ty_extensions.pydantic` lists the inputs, as `Lax` and its name.
const SCALARS: &[(&str, &[&str])] = &[
    ("builtins", &["bool", "bytes", "float", "int", "str"]),
    ("datetime", &["date", "datetime", "time", "timedelta"]),
    ("decimal", &["Decimal"]),
    ("ipaddress", &["IPv4Address", "IPv4Interface", "IPv4Network", "IPv6Address", "IPv6Interface", "IPv6Network"]),
    ("pathlib", &["Path"]),
    ("uuid", &["UUID"]),
];

pub(super) fn field_input(db: &Db, field: &Field, validation: &Validation, config: &Config) -> Type {
    if validation.is_preprocessed {
        Type::ANY
    } else if validation.is_strict.or(config.flag(db, "strict")) == Some(true) {
        field.ty
    } else {
        lax(db, field.ty, &mut Vec::new())
    }
}

/// An alias that is already `expanding` takes anything.
fn lax(db: &Db, ty: Type, expanding: &mut Vec<DefId>) -> Type {
    db.check_budget();
    match db.kind(ty) {
        Kind::Alias { def, .. } if expanding.contains(def) => Type::ANY,
        Kind::Alias { def, args } => {
            expanding.push(*def);
            let input = lax(db, db.applied_alias_value(*def, args), expanding);
            expanding.pop();
            input
        }
        Kind::Union(members) => {
            // The `int` that an annotation of `float` admits is among the inputs of `float`.
            let has_float = members.contains(&db.known_instance(KnownClass::Float));
            let written = members.iter().filter(|&&member| !has_float || member != db.int());
            db.union(written.map(|&member| lax(db, member, expanding)))
        }
        Kind::Tuple(tuple) => db.known_generic(KnownClass::Iterable, &[lax(db, tuple.element_union(db), expanding)]),
        Kind::Instance(instance) => lax_instance(db, ty, instance.class, expanding).unwrap_or(Type::ANY),
        Kind::NewType(def) => lax(db, infer::new_type_base(db, *def), expanding),
        _ => ty,
    }
}

/// `None` where the conversions are not known: enums, dataclasses, and classes with a schema of their own.
fn lax_instance(db: &Db, ty: Type, class: ClassId, expanding: &mut Vec<DefId>) -> Option<Type> {
    if let Some(name) = scalar_name(db, ty, class) {
        let alias = db.standard_symbol("ty_extensions.pydantic", &format!("Lax{name}"))?;
        return infer::denoted_type(db, alias.ty);
    }
    if is_model(db, class) {
        let is_root = inherits_installed(db, class, "pydantic.root_model", "RootModel");
        let takes_any_object = is_root || model_config(db, class).flag(db, "from_attributes") == Some(true);
        // An instance with other type arguments is validated again.
        let fields = db.known_generic(KnownClass::Mapping, &[db.str(), Type::ANY]);
        return (!takes_any_object).then(|| db.union([db.unknown_instance(class), fields]));
    }
    let arguments = |base| Some(db.nominal(db.upcast(ty, db.known_class(base)?)?)?.args);
    use KnownClass::{
        Counter, DefaultDict, Deque, Dict, FrozenSet, Iterable, List, Mapping, OrderedDict, Sequence, Set,
    };
    // The inputs are covariant types, since a `list[int]` is no list of all that converts to `int`.
    match db.known_of(class)? {
        List | Set | FrozenSet | Deque | Sequence | Iterable => {
            Some(db.known_generic(Iterable, &[lax(db, *arguments(Iterable)?.first()?, expanding)]))
        }
        Dict | DefaultDict | OrderedDict | Counter | Mapping => {
            let [key, value] = arguments(Mapping)?[..] else { return None };
            Some(db.known_generic(Mapping, &[key, lax(db, value, expanding)]))
        }
        _ => None,
    }
}

/// What follows `Lax` in the name of the alias for `ty`.
fn scalar_name(db: &Db, ty: Type, class: ClassId) -> Option<String> {
    if db.is_standard(class.0, "re", "Pattern") {
        let text = *db.nominal(ty)?.args.first()?;
        return Some(scalar_name(db, text, db.class_of(text)?)? + "Pattern");
    }
    let is_listed = |&(module, names): &(&str, &[&str])| names.iter().any(|name| db.is_standard(class.0, module, name));
    let (first, rest) = db.class_name(class).split_at_checked(1)?;
    (SCALARS.iter().any(is_listed) || db.is_installed(class.0, "pydantic.types", "ByteSize"))
        .then(|| first.to_uppercase() + rest)
}
