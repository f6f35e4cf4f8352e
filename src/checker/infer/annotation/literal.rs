//! `Literal[…]`.

use ruff_python_ast::{self as ast, Expr};

use crate::checker::bind::{KnownClass, SpecialForm};
use crate::checker::infer::Infer;
use crate::checker::infer::aliases::bare_alias;
use crate::checker::syntax::{is_dotted_name, items};
use crate::checker::types::{Kind, Literal, Shape, Special, Type};

impl Infer<'_> {
    pub(super) fn literal_type(&mut self, subscript: &ast::ExprSubscript) -> Type {
        let is_one_tuple = subscript.slice.as_tuple_expr().is_some_and(|tuple| tuple.parenthesized);
        let written = if is_one_tuple { std::slice::from_ref(&*subscript.slice) } else { items(subscript) };
        let values: Vec<_> = written
            .iter()
            .map(|value| {
                self.literal_argument(value).unwrap_or_else(|| {
                    let message = "`Literal` takes integers, strings, bytes, booleans, enum members and `None`";
                    self.invalid_form(value, format_args!("{message}"))
                })
            })
            .collect();
        if values.contains(&Type::ERROR) { Type::ERROR } else { self.db.union(values) }
    }

    fn literal_argument(&mut self, value: &Expr) -> Option<Type> {
        let db = self.db;
        match value {
            _ if is_constant(value) => Some(db.as_declared(self.expression(value))),
            _ if is_dotted_name(value) => self.named_literal(value),
            Expr::Subscript(_) if self.form_of(value) == Some(SpecialForm::Literal) => {
                Some(self.type_expression(value))
            }
            Expr::Subscript(subscript) => {
                [&subscript.value, &subscript.slice].into_iter().for_each(|part| self.visit_unquoted(part));
                None
            }
            _ => {
                self.visit_unquoted(value);
                None
            }
        }
    }

    /// Whether `name` is a variable that only holds an enum's member, or one that an enum annotates without a value.
    fn names_no_member(&self, name: &Expr, value: Type) -> bool {
        let db = self.db;
        let Some(def) = self.referenced_definition(name) else { return false };
        let is_in_enum = db.owning_class(def).is_some_and(|class| db.inherits_known(class, KnownClass::Enum));
        if is_in_enum && !db.definition(def).kind.is_binding() && !db.module(def.module).is_stub() {
            return true;
        }
        // Stubs export members under plain names, and use those.
        db.dialect().is_standard
            && !self.module.is_stub()
            && name.is_name_expr()
            && !self.index().scope(self.scope).kind.is_class()
            && matches!(db.as_literal(value), Some(Literal::Enum(..)))
    }

    /// An enum member, or an alias of literals.
    fn named_literal(&mut self, name: &Expr) -> Option<Type> {
        let db = self.db;
        let value = self.expression(name);
        if self.names_no_member(name, value) {
            return None;
        }
        let denoted = match (db.kind(value), self.referenced_alias(name)) {
            (Kind::Class(_), _) => return None,
            (_, Some(alias)) | (&Kind::Special(Special::Alias(alias)), _) => db.resolve(bare_alias(db, alias)),
            (Kind::Special(Special::TypeExpr { denotes, shape: Shape::Literal | Shape::Union }), _) => *denotes,
            (Kind::Literal { value: Literal::Enum(..), .. } | Kind::Dynamic(_) | Kind::None, _) => {
                return Some(db.as_declared(value));
            }
            _ => return None,
        };
        let is_literal = |&member: &Type| {
            member == Type::NONE
                || member.is_unknown()
                || db.as_literal(member).is_some()
                || db.finite_values(member).is_some()
        };
        db.union_members(&denoted).iter().all(is_literal).then_some(denoted)
    }
}

fn is_constant(value: &Expr) -> bool {
    let is_integer = |expr: &Expr| expr.as_number_literal_expr().is_some_and(|number| number.value.is_int());
    match value {
        Expr::StringLiteral(_) | Expr::BytesLiteral(_) | Expr::BooleanLiteral(_) | Expr::NoneLiteral(_) => true,
        Expr::UnaryOp(signed) => (signed.op.is_u_add() || signed.op.is_u_sub()) && is_integer(&signed.operand),
        _ => is_integer(value),
    }
}
