//! What a dotted name denotes in a type expression.

use ruff_python_ast::Expr;
use ruff_text_size::{Ranged, TextRange};

use super::objects::{is_type_object, open_type_params};
use crate::checker::bind::{DefIndex, DefinitionKind, ScopeId, SpecialForm};
use crate::checker::db::DefId;
use crate::checker::infer::Infer;
use crate::checker::infer::aliases::bare_alias;
use crate::checker::infer::definitions::declaration;
use crate::checker::infer::type_vars::{type_var_default, type_var_kind};
use crate::checker::queries;
use crate::checker::registry::Rule;
use crate::checker::syntax::is_dotted_name;
use crate::checker::types::{ClassId, Kind, Special, Substitution, Type, TypeVar, TypeVarKind};

impl Infer<'_> {
    pub(super) fn named_type(&mut self, name: &Expr) -> Type {
        let db = self.db;
        if let Some(alias) = self.referenced_alias(name) {
            self.visit(name);
            return bare_alias(db, alias);
        }
        if let Some((_, part)) = self.param_spec_part(name) {
            let stars = if part == TypeVarKind::Args { "*args" } else { "**kwargs" };
            self.report(
                Rule::InvalidParamspec,
                name,
                format_args!("This part of a `ParamSpec` only annotates `{stars}`"),
            );
            return Type::ERROR;
        }
        let value = self.named_object(name);
        if self.is_reporting() && self.is_computed_variable(name, value) {
            return self
                .invalid_form(name, format_args!("This variable is computed when the code runs, so it is no alias"));
        }
        self.denoted_by(value, name.range())
    }

    /// The object that `name` evaluates to.
    pub(super) fn named_object(&mut self, name: &Expr) -> Type {
        match self.index().scope(self.scope).parent {
            Some(parent) if self.is_passed_over(name) => self.in_scope(parent, |outside| outside.expression(name)),
            _ => self.expression(name),
        }
    }

    /// In an annotation that is evaluated late, a field of the class does not hide the type that it is named after.
    /// In quotes, nor does a method.
    fn is_passed_over(&self, name: &Expr) -> bool {
        let (db, scope) = (self.db, self.index().scope(self.scope));
        if !self.is_deferred || !scope.kind.is_class() {
            return false;
        }
        let Some(id) = name.as_name_expr() else { return false };
        let definitions = scope.symbol(&id.id).map_or(&[][..], |info| &info.definitions);
        let is_no_type = |&index: &DefIndex| match self.index().definition(index).kind {
            DefinitionKind::Function(_) => self.is_quoted(name),
            DefinitionKind::Annotated(field) if field.annotation.range().contains_range(id.range) => true,
            DefinitionKind::Annotated(_) => {
                declaration(db, self.module.def(index)).is_some_and(|field| field.ty.is_some())
            }
            _ => false,
        };
        let is_found_outside = |parent| {
            let outside = self.quietly().in_scope(parent, |outside| outside.expression(name));
            is_type_object(db, outside)
        };
        !definitions.is_empty() && definitions.iter().all(is_no_type) && scope.parent.is_some_and(is_found_outside)
    }

    /// Whether `name` is a global that only happens to hold `value`, because it is assigned no type expression.
    fn is_computed_variable(&self, name: &Expr, value: Type) -> bool {
        let db = self.db;
        let Some(def) = self.referenced_definition(name) else { return false };
        let definition = db.definition(def);
        if definition.scope != ScopeId::MODULE || definition.known.is_some() || value.is_unknown() {
            return false;
        }
        match (definition.kind, definition.kind.value()) {
            (DefinitionKind::Annotated(_), _) => {
                let declared = declaration(db, def).and_then(|declaration| declaration.ty);
                db.dialect().is_standard
                    && declared.is_some_and(|declared| matches!(db.kind(declared), Kind::SubclassOf(_)))
            }
            (_, Some(Expr::If(_) | Expr::BoolOp(_))) => true,
            (_, Some(Expr::Subscript(subscript))) => !is_dotted_name(&subscript.value),
            (_, Some(Expr::Call(call))) => value == Type::ANY || !is_dotted_name(&call.func),
            _ => false,
        }
    }

    /// The type that an object of type `value` stands for when it is named, unsubscripted, in a type expression.
    pub(super) fn denoted_by(&mut self, value: Type, at: TextRange) -> Type {
        let db = self.db;
        match db.kind(value) {
            Kind::Dynamic(_) => value,
            Kind::None => Type::NONE,
            Kind::Class(class) => {
                self.check_omitted_arguments(value, at);
                db.with_numeric_tower(db.default_instance(*class))
            }
            Kind::GenericAlias(denotes) | Kind::Special(Special::TypeExpr { denotes, .. }) => {
                let params = open_type_params(db, *denotes);
                db.substitute(*denotes, &Substitution::zip(&params, &db.complete_arguments(&params, &[])))
            }
            Kind::Form(form) => {
                self.check_omitted_arguments(value, at);
                self.bare_form(*form, at)
            }
            Kind::Special(Special::Alias(def)) => bare_alias(db, *def),
            Kind::Special(Special::NewType(def)) => db.intern(Kind::NewType(*def)),
            Kind::Special(Special::TypeVar(def)) => match (type_var_kind(db, *def), &db.definition(*def).name) {
                (TypeVarKind::Type, _) => db.type_var(self.used_type_var(*def, at)),
                (TypeVarKind::Tuple, name) => self.invalid_form(at, format_args!("`{name}` must be unpacked")),
                (_, name) => self.invalid_form(at, format_args!("`{name}` stands for parameters, not for a type")),
            },
            Kind::Union(_) => self.allowing(Rule::MissingTypeArgument, |infer| {
                db.map_union(value, |member| infer.denoted_by(member, at))
            }),
            Kind::Intersection { positive, .. } if let Some(&part) = positive.iter().find(|part| part.is_dynamic()) => {
                part
            }
            _ => db.sentinel_type(value).unwrap_or_else(|| {
                self.invalid_form(at, format_args!("A value of type `{}` is not a type", db.show(value)))
            }),
        }
    }

    /// Reports an `object` that is named bare though it needs type arguments.
    pub(crate) fn check_omitted_arguments(&mut self, object: Type, at: TextRange) {
        let db = self.db;
        let is_required = |&param: &TypeVar| type_var_default(db, param).is_none();
        let name = match db.kind(object) {
            _ if !self.is_reporting() => return,
            Kind::Class(class) if queries::class_type_params(db, *class).iter().any(is_required) => {
                db.class_name(*class)
            }
            Kind::Form(form @ SpecialForm::Callable) => form.name(),
            _ => return,
        };
        self.report(Rule::MissingTypeArgument, at, format_args!("`{name}` is generic, and is given no type arguments"));
    }

    /// The variable that `def` declares, for a use at `at`.
    pub(super) fn used_type_var(&mut self, def: DefId, at: TextRange) -> TypeVar {
        let var = self.bound_type_var(def);
        if self.is_reporting() && var.owner.is_none_or(|owner| self.is_beyond_reach(owner)) {
            self.report(
                Rule::UnboundTypeVariable,
                at,
                format_args!("No function or class around here is generic over `{}`", self.db.type_var_name(var)),
            );
        }
        var
    }

    /// Whether this is an annotation in the body of a class that is nested in the class `owner`.
    fn is_beyond_reach(&self, owner: DefId) -> bool {
        self.type_var_owner.is_none()
            && self.index().scope(self.scope).kind.is_class()
            && self.db.class_node(ClassId(owner)).is_some()
            && self.current_class() != Some(ClassId(owner))
    }

    /// The object that `expr` names, if it is a dotted name and no alias. Nothing is reported.
    fn peek(&self, expr: &Expr) -> Option<&Kind> {
        let is_plain = is_dotted_name(expr) && self.referenced_alias(expr).is_none();
        is_plain.then(|| self.db.kind(self.quietly().expression(expr)))
    }

    /// The declaration of the type variable that `expr` names, in quotes or not. Nothing is reported.
    pub(crate) fn type_var_def(&self, expr: &Expr) -> Option<DefId> {
        if let Expr::StringLiteral(string) = expr {
            return self.behind_quotes(string, Self::type_var_def)?;
        }
        match self.peek(expr)? {
            Kind::Special(Special::TypeVar(def)) => Some(*def),
            _ => None,
        }
    }

    pub(super) fn type_var_def_of(&self, expr: &Expr, kind: TypeVarKind) -> Option<DefId> {
        self.type_var_def(expr).filter(|&def| type_var_kind(self.db, def) == kind)
    }

    /// The declaration of `P`, and which part of it `expr` is, if that is `P.args` or `P.kwargs`.
    pub(super) fn param_spec_part(&self, expr: &Expr) -> Option<(DefId, TypeVarKind)> {
        let attribute = expr.as_attribute_expr()?;
        let part = match attribute.attr.as_str() {
            "args" => TypeVarKind::Args,
            "kwargs" => TypeVarKind::Kwargs,
            _ => return None,
        };
        Some((self.type_var_def_of(&attribute.value, TypeVarKind::ParamSpec)?, part))
    }

    /// The special form that `expr` subscripts or is, if any. Nothing is reported.
    pub(crate) fn form_of(&self, expr: &Expr) -> Option<SpecialForm> {
        match self.peek(expr.as_subscript_expr().map_or(expr, |subscript| &subscript.value))? {
            Kind::Form(form) => Some(*form),
            _ => None,
        }
    }
}
