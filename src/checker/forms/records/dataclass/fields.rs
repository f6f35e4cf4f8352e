//! The fields of a dataclass, its own and those that it inherits.

use super::super::Maker;
use super::super::body::Annotated;
use super::{Options, Origin, Style};
use crate::checker::prelude::*;
use crate::checker::syntax::display_items;

#[derive(Clone, PartialEq)]
pub(super) struct Field {
    pub(super) name: Name,
    pub(super) ty: Type,
    pub(super) role: Role,
    /// The class that declares it.
    pub(super) owner: ClassId,
    /// Where that class does so.
    pub(super) range: TextRange,
    pub(super) default: Option<Type>,
    pub(super) in_init: bool,
    pub(super) is_keyword_only: bool,
    /// The name of its parameter, where that is another.
    pub(super) alias: Option<Name>,
    /// What its converter takes.
    pub(super) input: Option<Type>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Stored,
    InitVar,
    /// No field, but it hides an inherited one and keeps its position.
    ClassVar,
}

impl Field {
    pub(super) fn is_parameter(&self) -> bool {
        self.in_init && self.role != Role::ClassVar
    }

    pub(super) fn is_positional(&self) -> bool {
        self.is_parameter() && !self.is_keyword_only
    }

    pub(super) fn parameter_name(&self) -> &Name {
        self.alias.as_ref().unwrap_or(&self.name)
    }

    fn map(&self, map: impl Fn(Type) -> Type + Copy) -> Self {
        Self { ty: map(self.ty), input: self.input.map(map), default: self.default.map(map), ..self.clone() }
    }
}

impl Db {
    /// Every field of the dataclass `class` in order, in terms of its own type parameters.
    pub(super) fn dataclass_fields(&self, class: ClassId) -> Rc<[Field]> {
        static FIELDS: Query<ClassId, Rc<[Field]>> = Query::new();
        self.query(&FIELDS, class, Rc::default, || {
            let (mut fields, mut positions) = (Vec::new(), FxHashMap::default());
            let model = self.dataclass_style(class).filter(|style| style.origin == Origin::Model);
            for &entry in self.mro(class).entries.iter().rev() {
                let Some(owner) = self.class_of(entry) else { continue };
                let own_fields = match &model {
                    _ if self.is_dataclass(owner) => self.own_fields(owner),
                    // A model also takes fields from the plain classes among its bases.
                    Some(style) if !self.is_standard_class(owner) => self.fields_in_body(owner, style).into(),
                    _ => continue,
                };
                let (substitution, own) = (self.substitution_of(entry), self.identity_instance(class));
                let specialise = |ty| self.bind_self_type(self.substitute(ty, &substitution), owner, own);
                for field in own_fields.iter().map(|field| field.map(specialise)) {
                    let position = *positions.entry(field.name.clone()).or_insert(fields.len());
                    match fields.get_mut(position) {
                        Some(earlier) => *earlier = field,
                        None => fields.push(field),
                    }
                }
            }
            fields.into()
        })
    }

    fn own_fields(&self, class: ClassId) -> Rc<[Field]> {
        static FIELDS: Query<ClassId, Rc<[Field]>> = Query::new();
        self.query(&FIELDS, class, Rc::default, || {
            let Some(style) = self.dataclass_style(class) else { return Rc::default() };
            match self.making_call(class) {
                None => self.fields_in_body(class, &style),
                Some((Maker::MakeDataclass, call)) => self.listed_fields(class, call, &style).unwrap_or_default(),
                Some(_) => self.fields_of_decorated(class, &style).unwrap_or_default(),
            }
            .into()
        })
    }

    /// The fields of the class that a decorator was called with to make `class`.
    fn fields_of_decorated(&self, class: ClassId, style: &Style) -> Option<Vec<Field>> {
        let original = *self.mro(class).entries.get(1)?;
        let (fields, substitution) =
            (self.fields_in_body(self.class_of(original)?, style), self.substitution_of(original));
        Some(fields.iter().map(|field| field.map(|ty| self.substitute(ty, &substitution))).collect())
    }

    fn fields_in_body(&self, class: ClassId, style: &Style) -> Vec<Field> {
        let mut is_keyword_only = style.has(Options::KW_ONLY);
        let mut fields = Vec::new();
        for Annotated { name, ty, qualifiers, def } in self.annotated_names(class) {
            if self.is_kw_only_marker(ty) {
                is_keyword_only = true;
                continue;
            }
            let role = if qualifiers.contains(Qualifiers::CLASS_VAR) {
                Role::ClassVar
            } else if qualifiers.contains(Qualifiers::INIT_VAR) {
                Role::InitVar
            } else {
                Role::Stored
            };
            let binding = self.final_binding(class, &name).filter(|_| role != Role::ClassVar);
            let mut field = Field { role, is_keyword_only, ..plain_field(name, ty, class, self.definition(def).range) };
            if let Some(binding) = binding {
                let value = self.definition(binding).kind.value();
                if value.and_then(|value| self.infer_at(binding).specify(&mut field, value, style)).is_none() {
                    field.default = Some(self.binding_type(binding));
                }
            }
            fields.push(field);
        }
        fields
    }

    /// The fields that a call of `make_dataclass` lists, if they can be read off it.
    pub(super) fn listed_fields(&self, class: ClassId, call: &ast::ExprCall, style: &Style) -> Option<Vec<Field>> {
        let mut infer = self.infer_at(class.0);
        let field = |item: &Expr| {
            let parts = display_items(item).unwrap_or(std::slice::from_ref(item));
            let name = Name::new(self.as_str(infer.expression(parts.first()?))?);
            let ty = parts.get(1).map_or(Type::ANY, |annotation| infer.type_expression(annotation));
            let is_keyword_only = style.has(Options::KW_ONLY);
            let mut field = Field { is_keyword_only, ..plain_field(name, ty, class, item.range()) };
            if let Some(value) = parts.get(2)
                && infer.specify(&mut field, value, style).is_none()
            {
                field.default = Some(infer.expression(value));
            }
            Some(field)
        };
        display_items(call.arguments.find_argument_value("fields", 1)?)?.iter().map(field).collect()
    }

    pub(super) fn is_kw_only_marker(&self, ty: Type) -> bool {
        self.known_instance_of(ty) == Some(KnownClass::KwOnly)
    }
}

fn plain_field(name: Name, ty: Type, owner: ClassId, range: TextRange) -> Field {
    let (role, in_init, is_keyword_only) = (Role::Stored, true, false);
    Field { name, ty, role, owner, range, default: None, in_init, is_keyword_only, alias: None, input: None }
}
