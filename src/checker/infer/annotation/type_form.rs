//! Expressions that are read as types because a `TypeForm` is wanted of them.

use ruff_python_ast::{self as ast, Expr};

use super::forms::plain_form;
use crate::checker::db::Db;
use crate::checker::infer::Infer;
use crate::checker::infer::aliases::bare_alias;
use crate::checker::registry::Rule;
use crate::checker::relate;
use crate::checker::syntax::is_dotted_name;
use crate::checker::types::{Kind, Special, Type};

pub(crate) fn expects_type_form(db: &Db, expected: Type) -> bool {
    let expected = db.resolve(expected);
    db.union_members(&expected).iter().any(|&member| matches!(db.kind(member), Kind::TypeForm(_)))
}

/// The type that a value of `ty` spells, for comparing it with a `TypeForm`.
pub(crate) fn denoted_type(db: &Db, ty: Type) -> Option<Type> {
    match db.kind(ty) {
        Kind::None => Some(ty),
        Kind::Special(Special::TypeExpr { denotes, .. }) => Some(*denotes),
        Kind::Special(Special::NewType(def)) => Some(db.intern(Kind::NewType(*def))),
        Kind::Special(Special::Alias(def)) => Some(bare_alias(db, *def)),
        Kind::Form(form) => plain_form(db, *form),
        _ => db.sentinel_type(ty).or_else(|| db.instance_of_class_object(ty)),
    }
}

/// `T`, if every value of `ty` is declared to be a `TypeForm[T]`.
fn held_type(db: &Db, ty: Type) -> Option<Type> {
    let ty = db.resolve(db.upper_bound(ty));
    match db.kind(ty) {
        Kind::TypeForm(held) => Some(*held),
        Kind::Union(_) => db.try_map_union(ty, |member| held_type(db, member)),
        Kind::Intersection { positive, .. } => positive.iter().find_map(|&part| held_type(db, part)),
        _ => None,
    }
}

impl Infer<'_> {
    /// `expr` read as a type, if a `TypeForm` is expected and its ordinary value does not do.
    pub(crate) fn as_type_form(&mut self, expr: &Expr, expected: Type) -> Option<Type> {
        let db = self.db;
        // These pass on what is expected to their parts.
        let is_composite = matches!(expr, Expr::If(_) | Expr::BoolOp(_) | Expr::Await(_) | Expr::Named(_));
        if is_composite || expr.is_none_literal_expr() || !expects_type_form(db, expected) {
            return None;
        }

        let others = db.filter_union(db.resolve(expected), |member| !matches!(db.kind(member), Kind::TypeForm(_)));
        let value = self.quietly().expression_with(expr, Some(others).filter(|others| !others.is_never()));
        let is_form = |&member: &Type| held_type(db, member).is_some();
        // A special form that is given wrong arguments has an unknown value, which would fit anything.
        if value.is_dynamic() && self.form_of(expr).is_some() {
            return Some(self.spelt_form(expr));
        }
        if relate::is_assignable(db, value, others) || db.union_members(&value).iter().any(is_form) {
            return None;
        }
        let mut trial = self.quietly().reporting();
        trial.type_expression(expr);
        if trial.into_findings().iter().any(|finding| finding.rule == Rule::InvalidTypeForm) {
            let is_class =
                |&member: &Type| denoted_type(db, member).is_some() || relate::is_assignable(db, member, others);
            let may_be_quoted = expr.is_call_expr() && relate::is_assignable(db, value, db.str());
            if may_be_quoted || !expr.is_literal_expr() && db.union_members(&value).iter().all(is_class) {
                return None;
            }
        }
        Some(self.spelt_form(expr))
    }

    fn spelt_form(&mut self, expr: &Expr) -> Type {
        let spelt = self.type_expression(expr);
        self.db.intern(Kind::TypeForm(self.db.resolve(spelt)))
    }

    /// The type that `argument` gives to a directive such as `cast`: the one it spells, or holds as a `TypeForm`.
    pub(crate) fn type_form_argument(&mut self, argument: &Expr) -> Type {
        let may_hold = is_dotted_name(argument) || argument.is_call_expr();
        match may_hold.then(|| held_type(self.db, self.quietly().expression(argument))).flatten() {
            Some(held) => {
                self.visit(argument);
                held
            }
            None => self.type_expression(argument),
        }
    }

    /// `TypeForm(…)`.
    pub(crate) fn type_form_call(&mut self, call: &ast::ExprCall) -> Type {
        match &*call.arguments.args {
            [only] if call.arguments.keywords.is_empty() && !only.is_starred_expr() => self.spelt_form(only),
            _ => {
                self.visit_arguments(&call.arguments);
                self.invalid_form(call, format_args!("`TypeForm` takes exactly one positional argument"))
            }
        }
    }
}
