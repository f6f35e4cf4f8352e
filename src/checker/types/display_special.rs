//! The run-time objects of `special` as text.

use std::fmt::{self, Write};

use super::display::Printer;
use super::special::{CallTag, Shape, Special, Tag};
use super::{ClassId, Kind, Type};
use crate::checker::bind::KnownClass;
use crate::checker::queries;

impl<'db> Printer<'db> {
    pub(super) fn special(&mut self, ty: Type, special: &Special) -> fmt::Result {
        match special {
            Special::NewType(def) => write!(self.out, "<NewType pseudo-class '{}'>", self.db.class_name(ClassId(*def))),
            Special::TypeExpr { denotes, shape } => match shape {
                Shape::Union => self.around("<types.UnionType special-form '", *denotes, "'>"),
                Shape::Annotated => self.around("<special-form 'typing.Annotated[", *denotes, ", <metadata>]'>"),
                Shape::Callable => self.around("<Callable special-form '", *denotes, "'>"),
                Shape::Alias => self.around("<type alias '", *denotes, "'>"),
                Shape::Literal | Shape::Other => self.around("<special-form '", *denotes, "'>"),
            },
            Special::Formula { formula, in_detail } => {
                self.text(&queries::plugin_formula_text(self.db, formula, *in_detail))
            }
            Special::Solution(values) => {
                self.text("Solution[")?;
                self.list(values.iter(), ", ", |printer, (var, value)| {
                    printer.text(printer.db.type_var_name(var))?;
                    printer.around("=", value, "")
                })?;
                self.text("]")
            }
            Special::Base { form, params } => {
                write!(self.out, "<special-form '{}[", self.db.special_form_name(*form))?;
                self.list(params.iter().copied(), ", ", Self::ty)?;
                self.text("]'>")
            }
            Special::Tagged { tag: Tag::GenericContext, parts, .. } => {
                self.text("ty_extensions._internal.GenericContext[")?;
                self.list(parts.iter().copied(), ", ", Self::ty)?;
                self.text("]")
            }
            Special::Tagged { tag: Tag::Sentinel(def), .. } => self.text(&self.db.definition(*def).name),
            Special::Tagged { tag: Tag::Record(_), .. } => self.text("<decorator produced by dataclass-like function>"),
            Special::Tagged { tag: Tag::Call(CallTag::Partial), parts, .. } => self.around("partial[", parts[0], "]"),
            Special::Tagged { tag: Tag::Call(CallTag::Computed), instance, .. } => self.ty(*instance),
            Special::Tagged { tag: Tag::Wrapper(name), parts, .. } => self.wrapper(name, parts[0]),
            Special::TypeVar(_) | Special::Alias(_) | Special::Tagged { .. } => self.ty(self.db.fallback(ty)),
        }
    }

    fn wrapper(&mut self, name: &str, owner: Type) -> fmt::Result {
        let db = self.db;
        let (noun, function) = match db.kind(owner) {
            Kind::Class(class) => {
                let noun =
                    if db.is_known(*class, KnownClass::FunctionType) { "function" } else { db.class_name(*class) };
                return write!(self.out, "<wrapper-descriptor '{name}' of '{noun}' objects>");
            }
            Kind::Property(property) => ("property", property.getter),
            _ => ("function", Some(owner)),
        };
        match function.map(|function| db.kind(function)) {
            Some(Kind::Function(function)) => {
                write!(self.out, "<method-wrapper '{name}' of {noun} '{}'>", db.definition(function.def).name)
            }
            _ => write!(self.out, "<method-wrapper '{name}' of {noun} object>"),
        }
    }
}
