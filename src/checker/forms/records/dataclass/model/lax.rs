//! The values that a field accepts. Unless it is strict, those include what Pydantic converts to its type.

use super::super::fields::Field;
use super::config::Config;
use super::validation::Validation;
use crate::checker::prelude::*;

/// The standard module of each class for which `ty_extensions.pydantic` lists the inputs, as `Lax` and its name.
const SCALARS: &[(&str, &[&str])] = &[
    ("builtins", &["bool", "bytes", "float", "int", "str"]),
    ("datetime", &["date", "datetime", "time", "timedelta"]),
    ("decimal", &["Decimal"]),
    ("ipaddress", &["IPv4Address", "IPv4Interface", "IPv4Network", "IPv6Address", "IPv6Interface", "IPv6Network"]),
    ("pathlib", &["Path"]),
    ("uuid", &["UUID"]),
];

impl Db {
    pub(super) fn field_input(&self, field: &Field, validation: &Validation, config: &Config) -> Type {
        if validation.is_preprocessed {
            Type::ANY
        } else if validation.is_strict.or(config.flag(self, "strict")) == Some(true) {
            field.ty
        } else {
            self.lax(field.ty, &mut Vec::new())
        }
    }

    /// An alias that is already `expanding` takes anything.
    fn lax(&self, ty: Type, expanding: &mut Vec<DefId>) -> Type {
        self.check_budget();
        match self.kind(ty) {
            Kind::Alias { def, .. } if expanding.contains(def) => Type::ANY,
            Kind::Alias { def, args } => {
                expanding.push(*def);
                let input = self.lax(self.applied_alias_value(*def, args), expanding);
                expanding.pop();
                input
            }
            Kind::Union(members) => {
                // The `int` that an annotation of `float` admits is among the inputs of `float`.
                let has_float = members.contains(&self.known_instance(KnownClass::Float));
                let written = members.iter().filter(|&&member| !has_float || member != self.int());
                self.union(written.map(|&member| self.lax(member, expanding)))
            }
            Kind::Tuple(tuple) => {
                self.known_generic(KnownClass::Iterable, &[self.lax(tuple.element_union(self), expanding)])
            }
            Kind::Instance(instance) => self.lax_instance(ty, instance.class, expanding).unwrap_or(Type::ANY),
            Kind::NewType(def) => self.lax(self.new_type_base(*def), expanding),
            _ => ty,
        }
    }

    /// `None` where the conversions are not known: enums, dataclasses, and classes with a schema of their own.
    fn lax_instance(&self, ty: Type, class: ClassId, expanding: &mut Vec<DefId>) -> Option<Type> {
        if let Some(name) = self.scalar_name(ty, class) {
            let alias = self.standard_symbol("ty_extensions.pydantic", &format!("Lax{name}"))?;
            return self.denoted_type(alias.ty);
        }
        if self.is_model(class) {
            let is_root = self.inherits_installed(class, "pydantic.root_model", "RootModel");
            let takes_any_object = is_root || self.model_config(class).flag(self, "from_attributes") == Some(true);
            // An instance with other type arguments is validated again.
            let fields = self.known_generic(KnownClass::Mapping, &[self.str(), Type::ANY]);
            return (!takes_any_object).then(|| self.union([self.unknown_instance(class), fields]));
        }
        let arguments = |base| Some(self.nominal(self.upcast(ty, self.known_class(base)?)?)?.args);
        use KnownClass::{
            Counter, DefaultDict, Deque, Dict, FrozenSet, Iterable, List, Mapping, OrderedDict, Sequence, Set,
        };
        // The inputs are covariant types, since a `list[int]` is no list of all that converts to `int`.
        match self.known_of(class)? {
            List | Set | FrozenSet | Deque | Sequence | Iterable => {
                Some(self.known_generic(Iterable, &[self.lax(*arguments(Iterable)?.first()?, expanding)]))
            }
            Dict | DefaultDict | OrderedDict | Counter | Mapping => {
                let [key, value] = arguments(Mapping)?[..] else { return None };
                Some(self.known_generic(Mapping, &[key, self.lax(value, expanding)]))
            }
            _ => None,
        }
    }

    /// What follows `Lax` in the name of the alias for `ty`.
    fn scalar_name(&self, ty: Type, class: ClassId) -> Option<String> {
        if self.is_standard(class.0, "re", "Pattern") {
            let text = *self.nominal(ty)?.args.first()?;
            return Some(self.scalar_name(text, self.class_of(text)?)? + "Pattern");
        }
        let is_listed =
            |&(module, names): &(&str, &[&str])| names.iter().any(|name| self.is_standard(class.0, module, name));
        let (first, rest) = self.class_name(class).split_at_checked(1)?;
        (SCALARS.iter().any(is_listed) || self.is_installed(class.0, "pydantic.types", "ByteSize"))
            .then(|| first.to_uppercase() + rest)
    }
}
