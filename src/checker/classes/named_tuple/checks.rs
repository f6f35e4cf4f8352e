//! What can be wrong with the `class` statement of a named tuple, or of a subclass of one.

use ruff_python_ast as ast;

use super::{inherits_named_tuple, is_named_tuple, named_tuple_field_owner};
use crate::checker::bind::SpecialForm;
use crate::checker::classes::body::{annotated_names, body_definitions, final_binding};
use crate::checker::classes::header::base_values;
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;
use crate::checker::types::{ClassId, Kind, Qualifiers, Special, Type};

/// The attributes that `NamedTuple` refuses to have overwritten.
const RESERVED: [&str; 10] = [
    "__new__",
    "__init__",
    "__slots__",
    "__getnewargs__",
    "_fields",
    "_field_defaults",
    "_make",
    "_replace",
    "_asdict",
    "_source",
];

pub(crate) fn check_named_tuple(infer: &mut Infer, class: ClassId, node: &ast::StmtClassDef) {
    if is_named_tuple(infer.db, class) {
        check_tuple_bases(infer, class, node);
        check_tuple_fields(infer, class);
        check_reserved_names(infer, class);
    } else {
        check_hidden_fields(infer, class);
    }
}

fn check_tuple_bases(infer: &mut Infer, class: ClassId, node: &ast::StmtClassDef) {
    let db = infer.db;
    for (at, base) in base_values(&mut infer::infer_in_header(db, class.0), node) {
        if !matches!(
            db.kind(base),
            Kind::Form(SpecialForm::NamedTuple) | Kind::Special(Special::Base { form: SpecialForm::Generic, .. })
        ) {
            infer.report(
                Rule::InvalidNamedTuple,
                at,
                format_args!("A named tuple can have no other base than `Generic`"),
            );
        }
    }
}

fn check_tuple_fields(infer: &mut Infer, class: ClassId) {
    let db = infer.db;
    let mut follows_default = false;
    for field in annotated_names(db, class) {
        let (name, at) = (&field.name, db.definition(field.def).range);
        if name.starts_with('_') {
            infer.report(
                Rule::InvalidNamedTuple,
                at,
                format_args!("The field name `{name}` starts with an underscore"),
            );
        }
        if final_binding(db, class, name).is_some() {
            follows_default = true;
        } else if follows_default {
            infer.report(
                Rule::InvalidNamedTuple,
                at,
                format_args!("Field `{name}` has no default, but follows a field that has one"),
            );
        }
        for def in body_definitions(db, class, name) {
            if infer::declaration(db, def)
                .is_some_and(|it| it.qualifiers.intersects(Qualifiers::FINAL | Qualifiers::CLASS_VAR))
            {
                infer.report(
                    Rule::InvalidNamedTuple,
                    db.definition(def).range,
                    format_args!("Field `{name}` of a named tuple cannot be `Final` or a `ClassVar`"),
                );
            }
        }
    }
}

fn check_reserved_names(infer: &mut Infer, class: ClassId) {
    let db = infer.db;
    for name in RESERVED {
        let definitions = body_definitions(db, class, name);
        if !definitions.iter().any(|&def| db.is_annotation(def))
            && let Some(&def) = definitions.first()
        {
            infer.report(
                Rule::InvalidNamedTuple,
                db.definition(def).range,
                format_args!("A named tuple cannot define `{name}`"),
            );
        }
    }
}

/// An attribute that hides a field would disagree with the item at the field's position.
fn check_hidden_fields(infer: &mut Infer, class: ClassId) {
    let db = infer.db;
    if !inherits_named_tuple(db, class) {
        return;
    }
    for name in db.own_names(class) {
        if let (Some(owner), Some(&def)) =
            (named_tuple_field_owner(db, class, &name), body_definitions(db, class, &name).first())
        {
            infer.report(
                Rule::InvalidNamedTupleOverride,
                db.definition(def).range,
                format_args!("`{name}` hides a field of the named tuple `{}`", db.class_name(owner)),
            );
        }
    }
}

/// `NamedTuple` copies the methods into a class of its own, so that their `__class__` cell is never filled.
pub(crate) fn super_in_named_tuple(infer: &mut Infer, call: &ast::ExprCall) -> Option<Type> {
    let class = infer.current_function().and(infer.current_class()).filter(|&class| is_named_tuple(infer.db, class))?;
    infer.visit_arguments(&call.arguments);
    infer.report(
        Rule::SuperCallInNamedTupleMethod,
        call,
        format_args!("`super` cannot be used in a method of the named tuple `{}`", infer.db.class_name(class)),
    );
    Some(Type::ERROR)
}
