//! The methods and attributes that a dataclass is given.

use super::super::total_ordering::COMPARISONS;
use super::super::{Maker, named_parameter, replacement_parameter};
use super::fields::{Field, Role};
use super::{Options, Origin, Style};
use crate::checker::members::Write;
use crate::checker::prelude::*;
use crate::checker::types::Tail;

impl Db {
    pub(in super::super) fn dataclass_member(
        &self,
        class: ClassId,
        name: &str,
        written: Option<Symbol>,
    ) -> Option<Symbol> {
        let Some(style) = self.dataclass_style(class) else { return written };
        let Some(symbol) = written else {
            return self.generated_member(class, name, &style).or_else(|| self.listed_field(class, name));
        };
        if self.is_kw_only_marker(symbol.ty) {
            return None;
        }
        let has_value = self.class_node(class).is_none() || self.final_binding(class, name).is_some();
        if has_value {
            return written;
        }
        let is_stored = !symbol.qualifiers.contains(Qualifiers::INIT_VAR);
        self.generated_member(class, name, &style).or(written.filter(|_| is_stored))
    }

    fn generated_member(&self, class: ClassId, name: &str, style: &Style) -> Option<Symbol> {
        let own = || self.identity_instance(class);
        let method = |parameters: Vec<Parameter>, returns| {
            let is_taken = parameters.iter().any(|parameter| parameter.name == "self");
            let receiver = named_parameter(if is_taken { "__dataclass_self__" } else { "self" }, own());
            self.method([Signature::new([receiver].into_iter().chain(parameters).collect(), returns)])
        };
        let class_variable = |ty| Symbol { qualifiers: Qualifiers::CLASS_VAR, ..Symbol::declared(ty) };
        let since = |version| self.target.version >= version;
        let is_model = style.origin == Origin::Model;
        Some(match name {
            "__init__" if is_model => match self.model_parameters(class) {
                Ok(parameters) => method(parameters, Type::NONE),
                Err(inherited) => inherited?,
            },
            "__replace__" if is_model && since(ast::PythonVersion::PY313) => method(
                self.model_fields(class).iter().map(|field| replacement_parameter(&field.name, field.ty)).collect(),
                own(),
            ),
            "__hash__" if is_model && self.is_frozen_model(class) => method(Vec::new(), self.int()),
            _ if is_model && name != "__hash__" => return None,
            "__init__" if style.has(Options::INIT) => method(self.init_parameters(class), Type::NONE),
            "__replace__" if since(ast::PythonVersion::PY313) => {
                let fields = self.dataclass_fields(class);
                let parameters = fields.iter().filter(|field| field.is_parameter());
                let replacement =
                    |field: &Field| replacement_parameter(field.parameter_name(), self.init_parameter(field).ty);
                method(parameters.map(replacement).collect(), own())
            }
            "__hash__" if style.has(Options::UNSAFE_HASH) || style.has(Options::EQ | Options::FROZEN) => {
                method(Vec::new(), self.int())
            }
            "__hash__" if style.has(Options::EQ) => Symbol::declared(Type::NONE),
            "__setattr__" | "__delattr__" if style.has(Options::FROZEN) => {
                self.method([self.guard_signature(class, name, None, Type::NEVER)])
            }
            "__match_args__" if style.has(Options::MATCH_ARGS) && since(ast::PythonVersion::PY310) => {
                let fields = self.dataclass_fields(class);
                self.tuple_of_names(fields.iter().filter(|field| field.is_positional()).map(|field| &field.name))
            }
            "__slots__" if style.has(Options::SLOTS) => self.tuple_of_names(&self.generated_slots(class, style)),
            "__weakref__" if style.has(Options::SLOTS | Options::WEAKREF_SLOT) => Symbol::declared(Type::ANY),
            "__dataclass_fields__" => {
                let field = self.known_generic(KnownClass::Field, &[Type::ANY]);
                class_variable(self.known_generic(KnownClass::Dict, &[self.str(), field]))
            }
            "__dataclass_params__" => class_variable(Type::ANY),
            _ if style.has(Options::ORDER) && COMPARISONS.contains(&name) => {
                method(vec![named_parameter("other", own())], self.bool())
            }
            _ => return None,
        })
    }

    /// A field of what `make_dataclass` makes, which has no body to declare it in.
    fn listed_field(&self, class: ClassId, name: &str) -> Option<Symbol> {
        self.making_call(class).filter(|(maker, _)| *maker == Maker::MakeDataclass)?;
        let fields = self.dataclass_fields(class);
        fields.iter().find(|field| field.name == name && field.owner == class).map(|field| Symbol::declared(field.ty))
    }

    /// Whether `class` comes from `make_dataclass` with fields that cannot be read off the call.
    pub(in super::super) fn has_unknown_fields(&self, class: ClassId) -> bool {
        let Some((Maker::MakeDataclass, call)) = self.making_call(class) else { return false };
        self.listed_fields(class, call, &Style::standard(Options::DEFAULT)).is_none()
    }

    fn init_parameters(&self, class: ClassId) -> Vec<Parameter> {
        let mro = self.mro(class);
        // An unknown base may have fields of its own, which would come first.
        if mro.dynamic_base().is_some() || mro.classes(self).any(|base| self.has_unknown_fields(base)) {
            return self.with_tail(Vec::new(), Tail::Gradual(Type::UNKNOWN));
        }
        let fields = self.dataclass_fields(class);
        let mut parameters: Vec<_> =
            fields.iter().filter(|field| field.is_parameter()).map(|field| self.init_parameter(field)).collect();
        parameters.sort_by_key(|parameter| parameter.kind == ParameterKind::KeywordOnly);
        parameters
    }

    fn init_parameter(&self, field: &Field) -> Parameter {
        let kind = if field.is_keyword_only { ParameterKind::KeywordOnly } else { ParameterKind::Standard };
        let parameter = |ty| Parameter::new(field.parameter_name().clone(), kind, ty);
        match field.input.is_none().then(|| self.descriptor_input(field.ty)).flatten() {
            Some(input) if field.role == Role::Stored => {
                let on_class = |_| self.descriptor_get(field.ty, None, self.class_object(field.owner));
                parameter(input).with_default(field.default.map(on_class))
            }
            _ => parameter(field.input.unwrap_or(field.ty)).with_default(field.default),
        }
    }

    /// The values that `__set__` of a descriptor of type `ty` takes.
    fn descriptor_input(&self, ty: Type) -> Option<Type> {
        let ty = self.resolve(ty);
        match self.kind(ty) {
            Kind::Intersection { positive, .. } => {
                let inputs = positive.iter().filter_map(|&part| self.descriptor_input(part));
                inputs.reduce(|left, right| self.intersect(left, right))
            }
            Kind::Instance(_) => {
                let setter = self.as_callable(self.descriptor_method(ty, "__set__")?.ty)?;
                let Kind::Callable(setter) = self.kind(setter) else { return Some(Type::UNKNOWN) };
                let value =
                    |signature: &Signature| signature.positional().get(1).map_or(Type::UNKNOWN, |value| value.ty);
                Some(self.union(setter.signatures.iter().map(value)))
            }
            _ => None,
        }
    }

    /// The slots that `class` needs and no base has.
    fn generated_slots(&self, class: ClassId, style: &Style) -> Vec<Name> {
        let mut inherited = FxHashSet::default();
        for base in self.mro(class).classes(self).skip(1) {
            inherited.extend(self.own_slots(base).iter().flat_map(|slots| slots.iter().cloned()));
        }
        let fields = self.dataclass_fields(class);
        let stored = fields.iter().filter(|field| field.role == Role::Stored).map(|field| field.name.clone());
        let weak_reference = style.has(Options::WEAKREF_SLOT).then(|| Name::new_static("__weakref__"));
        stored.chain(weak_reference).filter(|name| !inherited.contains(name)).collect()
    }

    /// Assigning to a field that is frozen or has a converter.
    pub(in super::super) fn dataclass_write(&self, instance: Type, name: &str) -> Option<Write> {
        let class = self.class_of(instance)?;
        let dataclass = self.mro(class).classes(self).find(|&base| self.is_dataclass(base))?;
        if self.is_frozen_field(class, name) {
            return Some(Write::ReadOnly);
        }
        let input = self.dataclass_fields(dataclass).iter().find(|field| field.name == name)?.input?;
        let input = self.substitute(input, &self.substitution_of(self.upcast(instance, dataclass)?));
        let setter = Signature::new(vec![Parameter::anonymous(input)], Type::NONE);
        Some(Write::Call { setter: self.callable([setter], Flavor::Plain), leading: Vec::new() })
    }
}
