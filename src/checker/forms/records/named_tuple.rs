//! Named tuples: their fields, the tuple that they are, and the members that they are given.

mod calls;
mod checks;

use super::{Maker, named_parameter, replacement_parameter};
use crate::checker::prelude::*;
use crate::checker::syntax::display_items;
use crate::checker::types::{Function, Property, Tail};

#[derive(PartialEq)]
struct Field {
    name: Name,
    ty: Type,
}

impl Db {
    /// Whether `class` itself is made a named tuple, which its subclasses are not.
    pub(crate) fn is_named_tuple(&self, class: ClassId) -> bool {
        self.bases(class).iter().any(|&base| *self.kind(base) == Kind::Form(SpecialForm::NamedTuple))
    }

    pub(super) fn inherits_named_tuple(&self, class: ClassId) -> bool {
        self.mro(class).classes(self).any(|base| self.is_named_tuple(base))
    }

    /// The named tuple among the bases of `class` that has a field `name`.
    pub(crate) fn named_tuple_field_owner(&self, class: ClassId, name: &str) -> Option<ClassId> {
        let has_field =
            |base| self.tuple_fields(base).is_some_and(|fields| fields.iter().any(|field| field.name == name));
        self.mro(class).classes(self).skip(1).find(|&base| self.is_named_tuple(base) && has_field(base))
    }

    /// The type variables that the fields in a call of `NamedTuple` make `class` generic over.
    pub(crate) fn record_type_params(&self, class: ClassId) -> Vec<TypeVar> {
        let mut params = Vec::new();
        if let Some((Maker::TypedTuple, call)) = self.making_call(class) {
            let pairs = call.arguments.args.get(1).and_then(display_items).unwrap_or_default();
            let annotations = pairs.iter().filter_map(|pair| display_items(pair)?.get(1));
            self.infer_at(class.0).with_binder(Some(class.0), |infer| {
                annotations.for_each(|annotation| infer.mentioned_type_vars(annotation, &mut params));
            });
        }
        params.retain(|param| param.owner == Some(class.0));
        params
    }

    /// `None` if the fields are not known.
    fn tuple_fields(&self, class: ClassId) -> Option<Rc<[Field]>> {
        static FIELDS: Query<ClassId, Option<Rc<[Field]>>> = Query::new();
        self.query(
            &FIELDS,
            class,
            || None,
            || match self.making_call(class) {
                Some((Maker::TypedTuple, call)) => {
                    self.infer_at(class.0).typed_fields(Some(class), call.arguments.args.get(1)?)
                }
                Some((Maker::UntypedTuple, call)) => self.infer_at(class.0).untyped_fields(call),
                _ => {
                    Some(self.annotated_names(class).into_iter().map(|it| Field { name: it.name, ty: it.ty }).collect())
                }
            },
        )
    }

    pub(super) fn underlying_tuple(&self, class: ClassId) -> Type {
        let fields = self.tuple_fields(class);
        self.tuple(fields.map_or(Tuple::homogeneous(Type::UNKNOWN), |fields| {
            Tuple::fixed(fields.iter().map(|field| self.bind_self_type(field.ty, class, self.identity_instance(class))))
        }))
    }

    pub(super) fn named_tuple_member(&self, class: ClassId, name: &str, written: Option<Symbol>) -> Option<Symbol> {
        let fields = self.tuple_fields(class);
        if let Some(field) = fields.iter().flat_map(|fields| fields.iter()).find(|field| field.name == name) {
            let def = written.and_then(|written| written.def);
            return Some(Symbol { def, ..Symbol::declared(self.read_only_property(field.ty)) });
        }
        written.or_else(|| self.generated_tuple_member(class, name, fields.as_deref())).or_else(|| {
            let may_be_field =
                fields.is_none() && !name.starts_with('_') && self.base_member(class, name, |_| true).is_none();
            may_be_field.then(|| Symbol::declared(Type::ANY))
        })
    }

    fn read_only_property(&self, ty: Type) -> Type {
        let getter = self.callable([Signature::new(vec![named_parameter("self", Type::OBJECT)], ty)], Flavor::Function);
        self.intern(Kind::Property(Property { getter: Some(getter), ..Property::default() }))
    }

    fn generated_tuple_member(&self, class: ClassId, name: &str, fields: Option<&[Field]>) -> Option<Symbol> {
        let var = TypeVar::self_of(class, class.0);
        let own = self.type_var(var);
        let signature = |receiver, rest: Option<Vec<Parameter>>| {
            let rest = rest.unwrap_or_else(|| self.with_tail(Vec::new(), Tail::Gradual(Type::ANY)));
            Signature { type_params: vec![var], ..Signature::new([receiver].into_iter().chain(rest).collect(), own) }
        };
        let from_stub = || self.own_member(self.known_class(KnownClass::NamedTupleFallback)?, name);
        match name {
            "__new__" => {
                let parameters = fields.map(|fields| self.constructor_parameters(class, fields));
                let signature = signature(named_parameter("_cls", self.subclass_of(own)), parameters);
                Some(Symbol::declared(self.callable([signature], Flavor::StaticMethod)))
            }
            "_replace" | "__replace__" => from_stub().map(|_| {
                let replacement = |field: &Field| replacement_parameter(&field.name, field.ty);
                let parameters = fields.map(|fields| fields.iter().map(replacement).collect());
                let is_taken = fields.is_some_and(|fields| fields.iter().any(|field| field.name == "self"));
                self.method([signature(named_parameter(if is_taken { "_self" } else { "self" }, own), parameters)])
            }),
            "__match_args__" if self.target.version < ast::PythonVersion::PY310 => None,
            "_fields" | "__match_args__" => {
                fields.map(|fields| self.tuple_of_names(fields.iter().map(|field| &field.name))).or_else(from_stub)
            }
            "__slots__" => Some(self.tuple_of_names([])),
            "_asdict" => from_stub().map(|method| method.map(|ty| self.with_receiver(ty, class))),
            "_make" | "_field_defaults" | "__orig_bases__" => from_stub(),
            _ => None,
        }
    }

    /// The stub's `method`, made to take an instance of `class` as its `self`.
    fn with_receiver(&self, method: Type, class: ClassId) -> Type {
        let Kind::Function(function) = self.kind(method) else { return method };
        let Some(owner) = self.owning_class(function.def) else { return method };
        let substitution = Substitution::single(TypeVar::self_of(owner, function.def), self.unknown_instance(class));
        self.intern(Kind::Function(Function { substitution, ..*function }))
    }

    fn constructor_parameters(&self, class: ClassId, fields: &[Field]) -> Vec<Parameter> {
        let listed = match self.making_call(class) {
            Some((Maker::UntypedTuple, call)) => {
                self.infer_at(class.0).defaults(call).unwrap_or(vec![Type::UNKNOWN; fields.len()])
            }
            _ => Vec::new(),
        };
        let parameter = |(position, field): (usize, &Field)| {
            let from_list = (position + listed.len()).checked_sub(fields.len()).map(|position| listed[position]);
            let default = from_list.or_else(|| Some(self.binding_type(self.final_binding(class, &field.name)?)));
            named_parameter(field.name.clone(), field.ty).with_default(default)
        };
        fields.iter().enumerate().map(parameter).collect()
    }
}
