//! The fields of a dataclass, its own and those that it inherits.

use std::rc::Rc;

use ruff_python_ast::name::Name;
use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::{Ranged, TextRange};
use rustc_hash::FxHashMap;

use super::specifiers::specify;
use super::{Origin, Style, dataclass_style, is_dataclass};
use crate::checker::bind::KnownClass;
use crate::checker::classes::body::{Annotated, annotated_names, final_binding};
use crate::checker::classes::mro::mro;
use crate::checker::classes::records::{Maker, making_call};
use crate::checker::db::{Db, Query};
use crate::checker::infer;
use crate::checker::syntax::display_items;
use crate::checker::types::{ClassId, DataclassOptions, Qualifiers, Type};

#[derive(Clone, PartialEq)]
pub(crate) struct Field {
    pub(crate) name: Name,
    pub(crate) ty: Type,
    pub(crate) role: Role,
    /// The class that declares it.
    pub(crate) owner: ClassId,
    /// Where that class does so.
    pub(super) range: TextRange,
    pub(crate) default: Option<Type>,
    pub(super) in_init: bool,
    pub(super) is_keyword_only: bool,
    /// The name of its parameter, where that is another.
    pub(super) alias: Option<Name>,
    /// What its converter takes.
    pub(super) input: Option<Type>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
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

/// Every field of the dataclass `class` in order, in terms of its own type parameters.
pub(crate) fn dataclass_fields(db: &Db, class: ClassId) -> Rc<[Field]> {
    static FIELDS: Query<ClassId, Rc<[Field]>> = Query::new();
    db.query(&FIELDS, class, Rc::default, || {
        let (mut fields, mut positions) = (Vec::new(), FxHashMap::default());
        let adopted = dataclass_style(db, class).filter(|style| style.origin == Origin::Plugin);
        for &entry in mro(db, class).entries.iter().rev() {
            let Some(owner) = db.class_of(entry) else { continue };
            let own_fields = match &adopted {
                _ if is_dataclass(db, owner) => self::own_fields(db, owner),
                // A class that a plug-in adopts also takes fields from the plain classes among its bases.
                Some(style) if !db.is_standard_class(owner) => fields_in_body(db, owner, style).into(),
                _ => continue,
            };
            let (substitution, own) = (db.substitution_of(entry), db.identity_instance(class));
            let specialise = |ty| db.bind_self_type(db.substitute(ty, &substitution), owner, own);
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

fn own_fields(db: &Db, class: ClassId) -> Rc<[Field]> {
    static FIELDS: Query<ClassId, Rc<[Field]>> = Query::new();
    db.query(&FIELDS, class, Rc::default, || {
        let Some(style) = dataclass_style(db, class) else { return Rc::default() };
        match making_call(db, class) {
            None => fields_in_body(db, class, &style),
            Some((Maker::MakeDataclass, call)) => listed_fields(db, class, call, &style).unwrap_or_default(),
            Some(_) => fields_of_decorated(db, class, &style).unwrap_or_default(),
        }
        .into()
    })
}

/// The fields of the class that a decorator was called with to make `class`.
fn fields_of_decorated(db: &Db, class: ClassId, style: &Style) -> Option<Vec<Field>> {
    let original = *mro(db, class).entries.get(1)?;
    let (fields, substitution) = (fields_in_body(db, db.class_of(original)?, style), db.substitution_of(original));
    Some(fields.iter().map(|field| field.map(|ty| db.substitute(ty, &substitution))).collect())
}

fn fields_in_body(db: &Db, class: ClassId, style: &Style) -> Vec<Field> {
    let mut is_keyword_only = style.has(DataclassOptions::KW_ONLY);
    let mut fields = Vec::new();
    for Annotated { name, ty, qualifiers, def } in annotated_names(db, class) {
        if is_kw_only_marker(db, ty) {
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
        let binding = if role != Role::ClassVar { final_binding(db, class, &name) } else { None };
        let mut field = Field { role, is_keyword_only, ..plain_field(name, ty, class, db.definition(def).range) };
        if let Some(binding) = binding {
            let value = db.definition(binding).kind.value();
            if value.and_then(|value| specify(&infer::infer_at(db, binding), &mut field, value, style)).is_none() {
                field.default = Some(infer::binding_type(db, binding));
            }
        }
        fields.push(field);
    }
    fields
}

/// The fields that a call of `make_dataclass` lists, if they can be read off it.
pub(super) fn listed_fields(db: &Db, class: ClassId, call: &ast::ExprCall, style: &Style) -> Option<Vec<Field>> {
    let mut infer = infer::infer_at(db, class.0);
    let field = |item: &Expr| {
        let parts = display_items(item).unwrap_or(std::slice::from_ref(item));
        let name = Name::new(db.as_str(infer.expression(parts.first()?))?);
        let ty = parts.get(1).map_or(Type::ANY, |annotation| infer.type_expression(annotation));
        let is_keyword_only = style.has(DataclassOptions::KW_ONLY);
        let mut field = Field { is_keyword_only, ..plain_field(name, ty, class, item.range()) };
        if let Some(value) = parts.get(2)
            && specify(&infer, &mut field, value, style).is_none()
        {
            field.default = Some(infer.expression(value));
        }
        Some(field)
    };
    display_items(call.arguments.find_argument_value("fields", 1)?)?.iter().map(field).collect()
}

pub(super) fn is_kw_only_marker(db: &Db, ty: Type) -> bool {
    db.known_instance_of(ty) == Some(KnownClass::KwOnly)
}

fn plain_field(name: Name, ty: Type, owner: ClassId, range: TextRange) -> Field {
    let (role, in_init, is_keyword_only) = (Role::Stored, true, false);
    Field { name, ty, role, owner, range, default: None, in_init, is_keyword_only, alias: None, input: None }
}
