//! What each special form denotes, bare and subscripted.

use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::TextRange;

use crate::checker::bind::{KnownClass, SpecialForm};
use crate::checker::db::Db;
use crate::checker::infer::Infer;
use crate::checker::infer::aliases::is_explicit_alias;
use crate::checker::registry::Rule;
use crate::checker::syntax::{is_dotted_name, items};
use crate::checker::types::{CallableKind, Kind, MaterializationKind, Tuple, Type};
use crate::checker::{call, queries};

/// What `form` denotes wherever it stands bare, if it is a type by itself.
pub(super) fn plain_form(db: &Db, form: SpecialForm) -> Option<Type> {
    Some(match form {
        SpecialForm::Any => Type::ANY,
        SpecialForm::Unknown => Type::UNKNOWN,
        SpecialForm::Never | SpecialForm::NoReturn => Type::NEVER,
        SpecialForm::LiteralString => db.as_declared(Type::LITERAL_STRING),
        SpecialForm::AlwaysTruthy => Type::ALWAYS_TRUTHY,
        SpecialForm::AlwaysFalsy => Type::ALWAYS_FALSY,
        SpecialForm::TypeForm => db.intern(Kind::TypeForm(Type::ANY)),
        SpecialForm::Callable => db.gradual_callable(Type::MISSING_ARGUMENT),
        SpecialForm::NamedTuple => {
            db.intersect(db.tuple(Tuple::homogeneous(Type::OBJECT)), db.known_instance(KnownClass::NamedTupleLike))
        }
        _ => db.known_instance(form.aliased_class()?),
    })
}

impl Infer<'_> {
    pub(super) fn bare_form(&mut self, form: SpecialForm, at: TextRange) -> Type {
        if form == SpecialForm::SelfType {
            return self.self_type(at);
        }
        let plain = plain_form(self.db, form);
        plain.unwrap_or_else(|| self.invalid_form(at, format_args!("`{}` is not a type by itself", form.name())))
    }

    pub(super) fn subscripted_form(&mut self, form: SpecialForm, subscript: &ast::ExprSubscript) -> Type {
        use SpecialForm as Form;
        let (db, arguments) = (self.db, items(subscript));
        let name = std::fmt::from_fn(|f| f.write_str(&db.special_form_name(form)));
        match (form, arguments) {
            (Form::Tuple, _) => db.tuple(self.tuple_arguments(arguments)),
            (Form::Union, _) => db.union(arguments.iter().map(|member| self.union_member(member))),
            (Form::Intersection, _) => db.intersection(arguments.iter().map(|part| self.type_expression(part))),
            (Form::Literal, _) => self.literal_type(subscript),
            (Form::Callable, _) => self.callable_type(subscript),
            (Form::Type, [instance]) => self.class_type(instance),
            (Form::Annotated, [inner, metadata @ ..]) => {
                self.visit_metadata(metadata);
                if metadata.is_empty() {
                    self.invalid_form(subscript, format_args!("`Annotated` takes a type and at least one value"));
                }
                self.type_expression(inner)
            }
            (Form::Unpack, _) => {
                self.visit_unquoted(&subscript.slice);
                self.invalid_form(subscript, format_args!("Nothing can be unpacked here"))
            }
            (Form::TypeOf, [value]) => self.expression(value),
            (Form::CallableTypeOf | Form::RegularCallableTypeOf, [value]) => {
                let ty = self.expression(value);
                let kept = if form == Form::CallableTypeOf {
                    call::with_callable_kind(db, ty, db.callable_kind(ty))
                } else {
                    call::with_callable_kind(db, ty, CallableKind::Plain)
                };
                kept.or_else(|| call::as_callable(db, ty))
                    .unwrap_or_else(|| self.invalid_form(value, format_args!("`{}` is not callable", db.show(ty))))
            }
            (_, [only]) if let Some(build) = unary_form(form) => build(db, self.type_expression(only)),
            _ if unary_form(form).is_some()
                || matches!(form, Form::Type | Form::TypeOf | Form::CallableTypeOf | Form::RegularCallableTypeOf) =>
            {
                self.invalid_form(subscript, format_args!("Special form `{name}` expected exactly one type parameter"))
            }
            (
                Form::Any
                | Form::Unknown
                | Form::Never
                | Form::NoReturn
                | Form::LiteralString
                | Form::SelfType
                | Form::AlwaysTruthy
                | Form::AlwaysFalsy
                | Form::TypeAlias,
                _,
            ) => {
                self.visit(&subscript.slice);
                self.invalid_form(subscript, format_args!("Special form `{name}` expected no type parameter"))
            }
            _ => match form.aliased_class().and_then(|known| db.known_class(known)) {
                Some(class) if queries::class_type_params(db, class).len() == arguments.len() => {
                    db.instance(class, self.type_arguments(&queries::class_type_params(db, class), subscript))
                }
                Some(class) => {
                    self.invalid_form(
                        subscript,
                        format_args!("`{name}` takes {} type arguments", queries::class_type_params(db, class).len()),
                    );
                    db.unknown_instance(class)
                }
                None => self.invalid_form(subscript, format_args!("`{name}[…]` is not a type here")),
            },
        }
    }

    /// The values after the type in `Annotated[…]`, which are no part of any alias or signature.
    pub(super) fn visit_metadata(&mut self, metadata: &[Expr]) {
        if self.is_reporting() {
            let type_var_owner =
                self.type_var_owner.filter(|&type_var_owner| !is_explicit_alias(self.db, type_var_owner));
            self.with_type_var_owner(type_var_owner, |infer| {
                infer.allowing(Rule::UnboundTypeVariable, |infer| metadata.iter().for_each(|value| infer.visit(value)));
            });
        }
    }

    fn union_member(&mut self, member: &Expr) -> Type {
        let db = self.db;
        match self.unpacked(member) {
            Some(shape) if shape.variadic(db).is_some() => {
                self.invalid_form(member, format_args!("A `TypeVarTuple` cannot be unpacked into a union"));
                Type::OBJECT
            }
            Some(shape) => shape.element_union(db),
            None => self.type_expression(member),
        }
    }

    /// `type[instance]`.
    fn class_type(&mut self, instance: &Expr) -> Type {
        let db = self.db;
        let ty = self.type_expression(instance);
        if ty == Type::ERROR && instance.as_subscript_expr().is_some_and(|generic| is_dotted_name(&generic.value)) {
            return ty;
        }
        if db.union_members(&ty).iter().any(|&member| matches!(db.kind(member), Kind::Callable(_))) {
            return db.subclass_of(self.invalid_form(instance, format_args!("A callable type has no class")));
        }
        db.subclass_of(ty)
    }
}

/// How to build the type that a form with one type argument denotes.
fn unary_form(form: SpecialForm) -> Option<fn(&Db, Type) -> Type> {
    Some(match form {
        SpecialForm::Optional => |db, ty| db.union([ty, Type::NONE]),
        SpecialForm::Not => Db::negate,
        SpecialForm::Top => |db, ty| db.materialize_fully(ty, MaterializationKind::Top),
        SpecialForm::Bottom => |db, ty| db.materialize_fully(ty, MaterializationKind::Bottom),
        SpecialForm::TypeIs => |db, ty| db.intern(Kind::TypeIs(ty)),
        SpecialForm::TypeGuard => |db, ty| db.intern(Kind::TypeGuard(ty)),
        SpecialForm::TypeForm => |db, ty| db.intern(Kind::TypeForm(ty)),
        _ => return None,
    })
}
