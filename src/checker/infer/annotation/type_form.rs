//! Expressions that are read as types because a `TypeForm` is wanted of them.

use crate::checker::prelude::*;
use crate::checker::syntax::is_dotted_name;

impl Db {
    pub(crate) fn expects_type_form(&self, expected: Type) -> bool {
        let expected = self.resolve(expected);
        self.union_members(&expected).iter().any(|&member| matches!(self.kind(member), Kind::TypeForm(_)))
    }

    /// The type that a value of `ty` spells, for comparing it with a `TypeForm`.
    pub(crate) fn denoted_type(&self, ty: Type) -> Option<Type> {
        match self.kind(ty) {
            Kind::None => Some(ty),
            Kind::Special(Special::TypeExpr { denotes, .. }) => Some(*denotes),
            Kind::Special(Special::NewType(def)) => Some(self.intern(Kind::NewType(*def))),
            Kind::Special(Special::Alias(def)) => Some(self.bare_alias(*def)),
            Kind::Form(form) => self.plain_form(*form),
            _ => self.sentinel_type(ty).or_else(|| self.instance_of_class_object(ty)),
        }
    }

    /// `T`, if every value of `ty` is declared to be a `TypeForm[T]`.
    fn held_type(&self, ty: Type) -> Option<Type> {
        let ty = self.resolve(self.upper_bound(ty));
        match self.kind(ty) {
            Kind::TypeForm(held) => Some(*held),
            Kind::Union(_) => self.try_map_union(ty, |member| self.held_type(member)),
            Kind::Intersection { positive, .. } => positive.iter().find_map(|&part| self.held_type(part)),
            _ => None,
        }
    }
}

impl Infer<'_> {
    /// `expr` read as a type, if a `TypeForm` is expected and its ordinary value does not do.
    pub(crate) fn as_type_form(&mut self, expr: &Expr, expected: Type) -> Option<Type> {
        let db = self.db;
        // These pass on what is expected to their parts.
        let is_composite = matches!(expr, Expr::If(_) | Expr::BoolOp(_) | Expr::Await(_) | Expr::Named(_));
        if is_composite || expr.is_none_literal_expr() || !db.expects_type_form(expected) {
            return None;
        }

        let others = db.filter_union(db.resolve(expected), |member| !matches!(db.kind(member), Kind::TypeForm(_)));
        let value = self.quietly().expression_with(expr, Some(others).filter(|others| !others.is_never()));
        let is_form = |&member: &Type| db.held_type(member).is_some();
        // A special form that is given wrong arguments has an unknown value, which would fit anything.
        if value.is_dynamic() && self.form_of(expr).is_some() {
            return Some(self.spelt_form(expr));
        }
        if db.is_assignable(value, others) || db.union_members(&value).iter().any(is_form) {
            return None;
        }
        let mut trial = self.quietly().reporting();
        trial.type_expression(expr);
        if trial.into_findings().iter().any(|finding| finding.rule == Rule::InvalidTypeForm) {
            let is_class = |&member: &Type| db.denoted_type(member).is_some() || db.is_assignable(member, others);
            let may_be_quoted = expr.is_call_expr() && db.is_assignable(value, db.str());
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
        match may_hold.then(|| self.db.held_type(self.quietly().expression(argument))).flatten() {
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
