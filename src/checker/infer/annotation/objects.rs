//! Type expressions where a value is wanted, as in `Pair = tuple[int, int]` or `isinstance(x, int | str)`.

use super::items;
use crate::checker::prelude::*;
use crate::checker::types::Shape;

impl Db {
    /// Whether a value of type `ty` can be named in a type expression.
    pub(crate) fn is_type_object(&self, ty: Type) -> bool {
        match self.kind(ty) {
            Kind::Class(_) | Kind::GenericAlias(_) | Kind::Form(_) => true,
            Kind::Special(special) => {
                !matches!(special, Special::Tagged { .. } | Special::Base { .. }) || self.sentinel_type(ty).is_some()
            }
            _ => false,
        }
    }

    /// Whether subscripting a value of type `ty` gives it type arguments, and does not look up an item.
    pub(crate) fn takes_type_arguments(&self, ty: Type) -> bool {
        match self.kind(ty) {
            Kind::Class(class) => self.is_known(*class, KnownClass::Type) || !self.class_type_params(*class).is_empty(),
            Kind::GenericAlias(_) | Kind::Form(_) | Kind::Special(Special::Alias(_) | Special::TypeExpr { .. }) => true,
            _ => false,
        }
    }

    /// The type variables in `ty` that belong to no function or class, so that a subscript can fill them.
    pub(super) fn open_type_params(&self, ty: Type) -> Vec<TypeVar> {
        let is_open = |var: &TypeVar| var.owner.is_none_or(|owner| self.definition(owner).kind.value().is_some());
        self.free_type_vars(ty).into_iter().filter(is_open).collect()
    }

    /// The type that a value of `ty` spells, for comparing it with a `TypeForm`.
    pub(crate) fn denoted_type(&self, ty: Type) -> Option<Type> {
        match self.kind(ty) {
            Kind::None => Some(ty),
            Kind::Special(Special::TypeExpr { denotes, .. }) => Some(*denotes),
            Kind::Special(Special::NewType(def)) => Some(self.intern(Kind::NewType(*def))),
            Kind::Special(Special::Alias(def)) => {
                Some(self.apply_alias(*def, self.complete_arguments(&self.alias_type_params(*def), &[])))
            }
            _ => self.instance_of_class_object(ty),
        }
    }

    pub(crate) fn expects_type_form(&self, expected: Type) -> bool {
        self.union_members(&expected).iter().any(|&member| matches!(self.kind(member), Kind::TypeForm(_)))
    }
}

impl Infer<'_> {
    /// `expr` read as a type, if a `TypeForm` is expected and it is a valid type expression.
    pub(crate) fn as_type_form(&mut self, expr: &Expr, expected: Type) -> Option<Type> {
        let db = self.db;
        if !db.expects_type_form(expected) {
            return None;
        }
        let mut trial = self.quietly().reporting();
        let denoted = trial.type_expression(expr);
        let is_valid = trial.into_findings().iter().all(|finding| finding.rule == Rule::MissingTypeArgument);
        let is_variable = denoted.is_dynamic() && self.form_of(expr).is_none() && !expr.is_string_literal_expr();
        (is_valid && !is_variable).then(|| db.intern(Kind::TypeForm(denoted)))
    }

    /// The object that `head[…]` evaluates to, if that gives `head` type arguments.
    pub(crate) fn subscripted_type_object(&mut self, subscript: &ast::ExprSubscript, head: Type) -> Option<Type> {
        let db = self.db;
        if !db.takes_type_arguments(head) {
            return None;
        }
        if let Kind::Form(form @ (SpecialForm::Generic | SpecialForm::Protocol)) = *db.kind(head) {
            let params = items(subscript).iter().map(|param| self.listed_base_parameter(form, param)).collect();
            return Some(db.special(Special::Base { form, params }));
        }
        let alias = self.referenced_alias(&subscript.value);
        let denotes = match alias {
            Some(alias) => self.specialized_alias(alias, subscript),
            None => self.specialized(head, subscript),
        };
        let shape = match db.kind(head) {
            _ if denotes == Type::ERROR => return Some(denotes),
            Kind::Form(SpecialForm::Union | SpecialForm::Optional)
                if !matches!(db.kind(denotes), Kind::Instance(_) | Kind::Tuple(_)) =>
            {
                Shape::Union
            }
            Kind::Form(SpecialForm::Literal) => Shape::Literal,
            Kind::Form(SpecialForm::Annotated) => Shape::Annotated,
            Kind::Form(SpecialForm::Callable) => Shape::Callable,
            Kind::Special(Special::Alias(_)) => Shape::Alias,
            Kind::Special(Special::TypeExpr { shape, .. }) => *shape,
            _ if db.class_of(db.resolve(denotes)).is_some()
                && db.known_class_object(head) != Some(KnownClass::Type) =>
            {
                return Some(db.exact_class_object(db.resolve(denotes)));
            }
            _ => Shape::Other,
        };
        Some(db.special(Special::TypeExpr { denotes, shape }))
    }

    fn listed_base_parameter(&mut self, form: SpecialForm, expr: &Expr) -> Type {
        let var = match self.unpacked_operand(expr) {
            Some(operand) => self.named_type_var(operand, TypeVarKind::Tuple),
            None => self
                .named_type_var(expr, TypeVarKind::Type)
                .or_else(|| self.named_type_var(expr, TypeVarKind::ParamSpec)),
        };
        var.map(|var| self.db.type_var(var)).unwrap_or_else(|| {
            if !self.expression(expr).is_dynamic() {
                self.report(
                    Rule::InvalidArgumentType,
                    expr,
                    format_args!("`{}` takes only type variables", form.name()),
                );
            }
            Type::ERROR
        })
    }

    /// The object that `left | right` evaluates to, if both are types.
    pub(crate) fn union_object(&mut self, left: Type, right: Type) -> Option<Type> {
        let db = self.db;
        let is_operand = |ty| ty == Type::NONE || db.is_type_object(ty);
        let is_overridden = |ty| {
            db.class_of_class_object(ty).is_some()
                && db.dunder(ty, "__or__").and_then(|method| method.def).is_some_and(|def| !def.module.is_bundled())
        };
        if !is_operand(left) || !is_operand(right) || left == Type::NONE && right == Type::NONE || is_overridden(left) {
            return None;
        }
        if left == right {
            return Some(left);
        }
        let mut infer = self.quietly();
        let denotes = db.union([left, right].map(|operand| match db.kind(operand) {
            Kind::GenericAlias(denotes) | Kind::Special(Special::TypeExpr { denotes, .. }) => *denotes,
            _ => infer.denoted_by(operand, TextRange::default()),
        }));
        Some(db.special(Special::TypeExpr { denotes, shape: Shape::Union }))
    }
}
