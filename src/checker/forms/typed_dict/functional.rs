//! The call `TypedDict("Name", {…})`.

use super::checks::OF_ITEMS;
use crate::checker::prelude::*;
use crate::checker::syntax::has_unpacked_arguments;

impl Infer<'_> {
    /// `TypedDict("Name", {…})`.
    pub(super) fn functional_typed_dict(&mut self, call: &ast::ExprCall) -> Type {
        let db = self.db;
        let (Some(class), arguments) = (self.class_made_by(call), &call.arguments) else {
            self.visit_arguments(&call.arguments);
            return Type::UNKNOWN;
        };
        let is_starred = has_unpacked_arguments(call);
        let is_whole = !is_starred && arguments.args.len() >= 2;
        if self.is_reporting() {
            self.check_typed_dict_keywords(class, &arguments.keywords);
            arguments.args.iter().skip(if is_whole { 2 } else { 0 }).for_each(|argument| self.visit(argument));
            match &*arguments.args {
                _ if is_starred => self.report(
                    Rule::InvalidArgumentType,
                    call,
                    format_args!("The arguments of `TypedDict` cannot be unpacked"),
                ),
                [name, fields, surplus @ ..] => {
                    self.check_typed_dict_name(class, name);
                    self.check_functional_fields(fields);
                    if let Some(third) = surplus.first() {
                        self.report(
                            Rule::TooManyPositionalArguments,
                            third,
                            format_args!("`TypedDict` takes only a name and the items"),
                        );
                    }
                }
                _ => self.report(Rule::MissingArgument, call, format_args!("`TypedDict` needs a name and the items")),
            }
        }
        if is_whole && arguments.args[1].is_dict_expr() {
            return db.class_object(class);
        }
        // Items that are given by keyword, as was once allowed, are not read.
        if !arguments.keywords.is_empty() {
            return Type::ERROR;
        }
        let mapping = db.known_generic(KnownClass::Mapping, &[db.str(), Type::OBJECT]);
        db.intersect(db.subclass_of(mapping), Type::UNKNOWN)
    }

    fn check_typed_dict_name(&mut self, class: ClassId, name: &Expr) {
        let (db, ty) = (self.db, self.expression(name));
        if db.is_assignable(ty, db.str()) {
            return self.check_made_name(class, ty, name.range());
        }
        self.report(
            Rule::InvalidArgumentType,
            name,
            format_args!("The name must be a string, and this is `{}`", db.show(ty)),
        );
    }

    fn check_functional_fields(&mut self, fields: &Expr) {
        let Expr::Dict(display) = fields else {
            self.visit(fields);
            return self.report(
                Rule::InvalidArgumentType,
                fields,
                format_args!("The items must be written as a dict display"),
            );
        };
        for item in &display.items {
            let key = item.key.as_ref().map(|key| self.expression(key));
            if key.is_some() {
                let qualifiers = self.declaration(&item.value).qualifiers;
                self.check_only_qualifiers(qualifiers, OF_ITEMS, item.value.range());
            } else {
                self.visit(&item.value);
            }
            if key.is_none_or(|key| self.db.as_str(key).is_none()) {
                self.report(
                    Rule::InvalidArgumentType,
                    item,
                    format_args!("Each item needs a literal string as its key"),
                );
            }
        }
    }
}
