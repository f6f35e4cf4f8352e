//! What can be wrong with the `class` statement of a named tuple, or of a subclass of one.

use crate::checker::prelude::*;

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

impl Infer<'_> {
    pub(in super::super) fn check_named_tuple(&mut self, class: ClassId, node: &ast::StmtClassDef) {
        if self.db.is_named_tuple(class) {
            self.check_tuple_bases(class, node);
            self.check_tuple_fields(class);
            self.check_reserved_names(class);
        } else {
            self.check_hidden_fields(class);
        }
    }

    fn check_tuple_bases(&mut self, class: ClassId, node: &ast::StmtClassDef) {
        let db = self.db;
        for (at, base) in db.infer_in_header(class.0).bases(node) {
            if !matches!(
                db.kind(base),
                Kind::Form(SpecialForm::NamedTuple) | Kind::Special(Special::Base { form: SpecialForm::Generic, .. })
            ) {
                self.report(
                    Rule::InvalidNamedTuple,
                    at,
                    format_args!("A named tuple can have no other base than `Generic`"),
                );
            }
        }
    }

    fn check_tuple_fields(&mut self, class: ClassId) {
        let db = self.db;
        let mut follows_default = false;
        for field in db.annotated_names(class) {
            let (name, at) = (&field.name, db.definition(field.def).range);
            if name.starts_with('_') {
                self.report(
                    Rule::InvalidNamedTuple,
                    at,
                    format_args!("The field name `{name}` starts with an underscore"),
                );
            }
            if db.final_binding(class, name).is_some() {
                follows_default = true;
            } else if follows_default {
                self.report(
                    Rule::InvalidNamedTuple,
                    at,
                    format_args!("Field `{name}` has no default, but follows a field that has one"),
                );
            }
            for def in db.body_definitions(class, name) {
                if db
                    .declaration(def)
                    .is_some_and(|it| it.qualifiers.intersects(Qualifiers::FINAL | Qualifiers::CLASS_VAR))
                {
                    self.report(
                        Rule::InvalidNamedTuple,
                        db.definition(def).range,
                        format_args!("Field `{name}` of a named tuple cannot be `Final` or a `ClassVar`"),
                    );
                }
            }
        }
    }

    fn check_reserved_names(&mut self, class: ClassId) {
        let db = self.db;
        for name in RESERVED {
            let definitions = db.body_definitions(class, name);
            if let Some(&def) = definitions.first().filter(|_| !definitions.iter().any(|&def| db.is_annotation(def))) {
                self.report(
                    Rule::InvalidNamedTuple,
                    db.definition(def).range,
                    format_args!("A named tuple cannot define `{name}`"),
                );
            }
        }
    }

    /// An attribute that hides a field would disagree with the item at the field's position.
    fn check_hidden_fields(&mut self, class: ClassId) {
        let db = self.db;
        if !db.inherits_named_tuple(class) {
            return;
        }
        for name in db.own_names(class) {
            if let (Some(owner), Some(&def)) =
                (db.named_tuple_field_owner(class, &name), db.body_definitions(class, &name).first())
            {
                self.report(
                    Rule::InvalidNamedTupleOverride,
                    db.definition(def).range,
                    format_args!("`{name}` hides a field of the named tuple `{}`", db.class_name(owner)),
                );
            }
        }
    }

    /// `NamedTuple` copies the methods into a class of its own, so that their `__class__` cell is never filled.
    pub(in super::super) fn super_in_named_tuple(&mut self, call: &ast::ExprCall) -> Option<Type> {
        let class = self.current_function().and(self.current_class()).filter(|&class| self.db.is_named_tuple(class))?;
        self.visit_arguments(&call.arguments);
        self.report(
            Rule::SuperCallInNamedTupleMethod,
            call,
            format_args!("`super` cannot be used in a method of the named tuple `{}`", self.db.class_name(class)),
        );
        Some(Type::ERROR)
    }
}
