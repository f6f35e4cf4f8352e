//! What `name[…]` denotes in a type expression.

use ruff_python_ast as ast;

use super::objects::open_type_params;
use crate::checker::bind::{KnownClass, SpecialForm};
use crate::checker::db::DefId;
use crate::checker::infer::Infer;
use crate::checker::infer::aliases::{alias_type_params, alias_value, apply_alias};
use crate::checker::infer::definitions::binding_type;
use crate::checker::queries;
use crate::checker::registry::Rule;
use crate::checker::syntax::is_dotted_name;
use crate::checker::types::{Kind, Shape, Special, Substitution, Type};

impl Infer<'_> {
    pub(super) fn subscripted_type(&mut self, subscript: &ast::ExprSubscript) -> Type {
        if !is_dotted_name(&subscript.value) {
            self.visit_unquoted(&subscript.value);
            return self.invalid_form(subscript, format_args!("Only a name can be subscripted in a type"));
        }
        if let Some(alias) = self.referenced_alias(&subscript.value) {
            self.visit(&subscript.value);
            return self.specialized_alias(alias, subscript);
        }
        let head = self.named_object(&subscript.value);
        self.specialized(head, subscript)
    }

    pub(super) fn specialized_alias(&mut self, alias: DefId, subscript: &ast::ExprSubscript) -> Type {
        let db = self.db;
        let (params, name) = (alias_type_params(db, alias), &db.definition(alias).name);
        if !params.is_empty() {
            return apply_alias(db, alias, self.type_arguments(&params, subscript));
        }
        if !self.is_reporting() || alias_value(db, alias).is_unknown() {
            return Type::ERROR;
        }
        match db.kind(binding_type(db, alias)) {
            Kind::Special(Special::TypeExpr { shape: Shape::Literal, .. }) => {
                self.invalid_form(subscript, format_args!("`{name}` is a `Literal`, which is never generic"))
            }
            _ => self.not_generic(name, subscript),
        }
    }

    fn not_generic(&mut self, name: &str, subscript: &ast::ExprSubscript) -> Type {
        self.report(Rule::NotSubscriptable, subscript, format_args!("`{name}` takes no type arguments"));
        Type::ERROR
    }

    /// The type that `head[…]` denotes, where `head` is the type of the subscripted object.
    pub(super) fn specialized(&mut self, head: Type, subscript: &ast::ExprSubscript) -> Type {
        let db = self.db;
        match db.kind(head) {
            Kind::Dynamic(_) | Kind::Never => {
                if !self.is_deferred {
                    self.visit(&subscript.slice);
                }
                Type::ERROR
            }
            Kind::Form(form) => self.subscripted_form(*form, subscript),
            Kind::Class(class) => match (db.known_of(*class), queries::class_type_params(db, *class)) {
                (Some(KnownClass::Tuple), _) => self.subscripted_form(SpecialForm::Tuple, subscript),
                (Some(KnownClass::Type), _) => self.subscripted_form(SpecialForm::Type, subscript),
                (_, params) if !params.is_empty() => db.instance(*class, self.type_arguments(&params, subscript)),
                _ if db.inherits_dynamic(*class) => Type::UNKNOWN,
                _ => self.invalid_form(subscript, format_args!("`{}` is not generic", db.class_name(*class))),
            },
            Kind::Special(Special::Alias(def)) => self.specialized_alias(*def, subscript),
            Kind::GenericAlias(denotes) | Kind::Special(Special::TypeExpr { denotes, .. }) => {
                let params = open_type_params(db, *denotes);
                if params.is_empty() {
                    return self.not_generic(&db.show(*denotes).to_string(), subscript);
                }
                db.substitute(*denotes, &Substitution::zip(&params, &self.type_arguments(&params, subscript)))
            }
            Kind::Union(members) => {
                let first = self.specialized(members[0], subscript);
                let others = members[1..].iter().map(|&member| self.quietly().specialized(member, subscript));
                db.union([first].into_iter().chain(others))
            }
            _ => self
                .invalid_form(subscript, format_args!("A value of type `{}` takes no type arguments", db.show(head))),
        }
    }
}
