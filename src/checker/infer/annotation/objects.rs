//! Type expressions where a value is wanted, as in `Pair = tuple[int, int]` or `isinstance(x, int | str)`.

use ruff_python_ast as ast;
use ruff_python_ast::Expr;
use ruff_text_size::TextRange;

use super::declaration::qualifier;
use crate::checker::bind::{KnownClass, SpecialForm};
use crate::checker::db::{Db, DefId};
use crate::checker::infer::Infer;
use crate::checker::infer::type_vars::type_var_kind;
use crate::checker::registry::Rule;
use crate::checker::syntax::{is_dotted_name, items};
use crate::checker::types::{Kind, Shape, Special, Symbol, Type, TypeVar, TypeVarKind};
use crate::checker::{members, queries};

/// Whether a value of type `ty` can be named in a type expression.
pub(crate) fn is_type_object(db: &Db, ty: Type) -> bool {
    match db.kind(ty) {
        Kind::Class(_) | Kind::GenericAlias(_) | Kind::Form(_) => true,
        Kind::Special(special) => {
            matches!(special, Special::TypeVar(_) | Special::NewType(_) | Special::Alias(_) | Special::TypeExpr { .. })
                || db.sentinel_type(ty).is_some()
        }
        _ => false,
    }
}

/// Whether subscripting a value of type `ty` gives it type arguments, and does not look up an item.
pub(crate) fn takes_type_arguments(db: &Db, ty: Type) -> bool {
    match db.kind(ty) {
        Kind::Class(class) => {
            db.is_known(*class, KnownClass::Type) || !queries::class_type_params(db, *class).is_empty()
        }
        Kind::GenericAlias(_) | Kind::Form(_) | Kind::Special(Special::Alias(_) | Special::TypeExpr { .. }) => true,
        Kind::Union(members) => members.iter().all(|&member| takes_type_arguments(db, member)),
        _ => false,
    }
}

/// The type variables in `ty` that belong to no function or class, so that a subscript can fill them.
pub(super) fn open_type_params(db: &Db, ty: Type) -> Vec<TypeVar> {
    let is_open = |var: &TypeVar| var.owner.is_none_or(|owner| db.definition(owner).kind.value().is_some());
    db.free_type_vars(ty).into_iter().filter(is_open).collect()
}

/// Whether `ty` is a class whose metaclass gives `|` a meaning of its own.
pub(super) fn overrides_union_operator(db: &Db, ty: Type) -> bool {
    let is_own = |name| members::dunder(db, ty, name).is_some_and(Symbol::is_custom);
    db.class_of_class_object(ty).is_some() && (is_own("__or__") || is_own("__ror__"))
}

impl Infer<'_> {
    /// The object that `head[…]` evaluates to, if that gives `head` type arguments.
    pub(crate) fn subscripted_type_object(&mut self, subscript: &ast::ExprSubscript, head: Type) -> Option<Type> {
        let db = self.db;
        if !takes_type_arguments(db, head) {
            return None;
        }
        match *db.kind(head) {
            Kind::Union(ref members) => {
                let first = self.subscripted_type_object(subscript, members[0]);
                let others =
                    members[1..].iter().map(|&member| self.quietly().subscripted_type_object(subscript, member));
                return Some(db.union([first].into_iter().chain(others).flatten()));
            }
            Kind::Form(form @ (SpecialForm::Union | SpecialForm::Generic | SpecialForm::Protocol))
                if items(subscript).is_empty() =>
            {
                return Some(
                    self.invalid_form(subscript, format_args!("`{}[()]` fails when the code runs", form.name())),
                );
            }
            Kind::Form(form @ (SpecialForm::Generic | SpecialForm::Protocol)) => {
                return Some(self.listing_base(form, subscript));
            }
            Kind::Form(SpecialForm::Union | SpecialForm::Literal | SpecialForm::Tuple)
                if self.is_computed_tuple(&subscript.slice) =>
            {
                self.visit(&subscript.slice);
                return Some(Type::UNKNOWN);
            }
            // These are parts of annotations, and no types, but the objects exist.
            Kind::Form(form)
                if matches!(form, SpecialForm::Unpack | SpecialForm::Concatenate) || qualifier(form).is_some() =>
            {
                self.visit(&subscript.slice);
                return Some(Type::UNKNOWN);
            }
            _ => {}
        }
        let alias = self.referenced_alias(&subscript.value);
        let denotes = match alias {
            Some(alias) => self.specialized_alias(alias, subscript),
            None => self.specialized(head, subscript),
        };
        let shape = match db.kind(head) {
            _ if denotes == Type::ERROR => return Some(denotes),
            Kind::Form(SpecialForm::Union | SpecialForm::Optional) if denotes == Type::NONE => return Some(denotes),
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

    /// Whether `arguments` is a tuple that a function has put together, to build a type when it runs.
    fn is_computed_tuple(&self, arguments: &Expr) -> bool {
        let db = self.db;
        if !db.dialect().is_standard
            || self.current_function().is_none()
            || !(is_dotted_name(arguments) || arguments.is_call_expr())
        {
            return false;
        }
        let value = self.quietly().expression(arguments);
        db.union_members(&value).iter().flat_map(|case| db.conjuncts(case)).any(|&part| db.tuple_shape(part).is_some())
    }

    /// `Generic[…]` or `Protocol[…]`.
    fn listing_base(&mut self, form: SpecialForm, subscript: &ast::ExprSubscript) -> Type {
        let (db, name) = (self.db, form.name());
        let mut listed: Vec<TypeVar> = Vec::new();
        let mut is_valid = true;
        for expr in items(subscript) {
            let operand = self.unpacked_operand(expr);
            let is_fit = |&def: &DefId| operand.is_none() || type_var_kind(db, def) == TypeVarKind::Tuple;
            let Some(def) = self.type_var_def(operand.unwrap_or(expr)).filter(is_fit) else {
                if !self.expression(operand.unwrap_or(expr)).is_dynamic() {
                    self.report(Rule::InvalidArgumentType, expr, format_args!("`{name}` takes only type variables"));
                }
                is_valid = false;
                continue;
            };
            let var = self.bound_type_var(def);
            let is_tuple = |var: &TypeVar| var.kind == TypeVarKind::Tuple;
            let fault = match is_tuple(&var) {
                _ if listed.contains(&var) => "is listed twice",
                true if operand.is_none() => "must be unpacked",
                true if listed.iter().any(is_tuple) => "is a second `TypeVarTuple`",
                _ => {
                    listed.push(var);
                    continue;
                }
            };
            self.report(
                Rule::InvalidGenericClass,
                expr,
                format_args!("`{}` {fault} in `{name}[…]`", db.type_var_name(var)),
            );
            is_valid = false;
        }
        let params = listed.into_iter().map(|var| db.type_var(var)).chain((!is_valid).then_some(Type::ERROR));
        db.special(Special::Base { form, params: params.collect() })
    }

    /// The object that `left | right` evaluates to, if both are types.
    pub(crate) fn union_object(&mut self, left: Type, right: Type) -> Option<Type> {
        let db = self.db;
        let is_operand = |ty| ty == Type::NONE || is_type_object(db, ty);
        if !is_operand(left)
            || !is_operand(right)
            || left == Type::NONE && right == Type::NONE
            || overrides_union_operator(db, left)
        {
            return None;
        }
        if left == right {
            return Some(left);
        }
        let mut infer = self.quietly();
        let denotes = db.union([left, right].map(|operand| match db.kind(operand) {
            Kind::GenericAlias(denotes) | Kind::Special(Special::TypeExpr { denotes, .. }) => *denotes,
            _ => db.resolve(infer.denoted_by(operand, TextRange::default())),
        }));
        Some(db.special(Special::TypeExpr { denotes, shape: Shape::Union }))
    }
}
