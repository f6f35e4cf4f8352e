//! What each special form denotes, bare and subscripted.

use super::items;
use crate::checker::prelude::*;
use crate::checker::types::Extreme;

impl Infer<'_> {
    pub(super) fn bare_form(&mut self, form: SpecialForm, at: TextRange) -> Type {
        let db = self.db;
        match form {
            SpecialForm::Any => Type::ANY,
            SpecialForm::Unknown => Type::UNKNOWN,
            SpecialForm::Never | SpecialForm::NoReturn => Type::NEVER,
            SpecialForm::LiteralString => db.as_declared(Type::LITERAL_STRING),
            SpecialForm::AlwaysTruthy => Type::ALWAYS_TRUTHY,
            SpecialForm::AlwaysFalsy => Type::ALWAYS_FALSY,
            SpecialForm::TypeForm => db.intern(Kind::TypeForm(Type::ANY)),
            SpecialForm::SelfType => self.self_type(at),
            SpecialForm::Callable => {
                self.report(Rule::MissingTypeArgument, at, format_args!("`Callable` is given no type arguments"));
                db.gradual_callable(Type::MISSING_ARGUMENT)
            }
            SpecialForm::NamedTuple => {
                db.intersect(db.tuple(Tuple::homogeneous(Type::OBJECT)), db.known_instance(KnownClass::NamedTupleLike))
            }
            _ => match form.aliased_class() {
                Some(known) => db.known_instance(known),
                None => self.invalid_form(at, format_args!("`{}` is not a type by itself", form.name())),
            },
        }
    }

    /// `Self` belongs to the method that it is written in, or else to the class.
    fn self_type(&mut self, at: TextRange) -> Type {
        let db = self.db;
        let Some(class) = self.current_class() else {
            return self.invalid_form(at, format_args!("`Self` only has a meaning inside a class"));
        };
        let around = self.index().ancestors(self.scope).filter_map(|(_, scope)| match scope.kind {
            ScopeKind::Function(function) => self.module.def_of(function),
            _ => None,
        });
        let method = around
            .chain(self.binder)
            .find(|&def| db.function_node(def).is_some() && db.owning_class(def) == Some(class));
        if method.is_some_and(|method| db.implicit_receiver(method).is_none()) {
            return self.invalid_form(at, format_args!("`Self` has no meaning in a static method"));
        }
        if self.is_reporting() && db.is_metaclass(class) {
            return self.invalid_form(at, format_args!("`Self` cannot be used in a metaclass"));
        }
        db.type_var(TypeVar::self_of(class, method.unwrap_or(class.0)))
    }

    pub(super) fn subscripted_form(&mut self, form: SpecialForm, subscript: &ast::ExprSubscript) -> Type {
        use SpecialForm as Form;
        let (db, arguments) = (self.db, items(subscript));
        let name = std::fmt::from_fn(|f| f.write_str(&form.qualified_name(db)));
        match (form, arguments) {
            (Form::Tuple, _) => db.tuple(self.tuple_arguments(arguments)),
            (Form::Union, [_, ..]) => db.union(arguments.iter().map(|member| self.type_expression(member))),
            (Form::Intersection, _) => db.intersection(arguments.iter().map(|part| self.type_expression(part))),
            (Form::Literal, [_, ..]) if !subscript.slice.as_tuple_expr().is_some_and(|tuple| tuple.parenthesized) => {
                db.union(arguments.iter().map(|value| self.literal_argument(value)))
            }
            (Form::Annotated, [inner, metadata @ ..]) => {
                metadata.iter().for_each(|value| self.visit(value));
                if metadata.is_empty() {
                    self.invalid_form(subscript, format_args!("`Annotated` takes a type and at least one value"));
                }
                self.type_expression(inner)
            }
            (Form::Callable, [parameters, returns]) => {
                let lists = db.parameter_lists(self.callable_parameters(parameters));
                db.callable([Signature::new(lists[0].parameters.clone(), self.type_expression(returns))], Flavor::Plain)
            }
            (Form::Callable, _) => db.gradual_callable(
                self.invalid_form(subscript, format_args!("`Callable` takes parameters and a return type")),
            ),
            (Form::TypeOf, [value]) => self.expression(value),
            (Form::CallableTypeOf | Form::RegularCallableTypeOf, [value]) => {
                let ty = self.expression(value);
                let kept = if form == Form::CallableTypeOf {
                    db.with_flavor(ty, db.function_flavor(ty))
                } else {
                    db.with_flavor(ty, Flavor::Plain)
                };
                kept.or_else(|| db.as_callable(ty))
                    .unwrap_or_else(|| self.invalid_form(value, format_args!("`{}` is not callable", db.show(ty))))
            }
            (_, [only]) if let Some(build) = unary_form(form) => build(db, self.type_expression(only)),
            _ if unary_form(form).is_some()
                || matches!(form, Form::TypeOf | Form::CallableTypeOf | Form::RegularCallableTypeOf) =>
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
            ) => self.invalid_form(subscript, format_args!("Special form `{name}` expected no type parameter")),
            _ => match form.aliased_class().and_then(|known| db.known_class(known)) {
                Some(class) if db.class_type_params(class).len() == arguments.len() => {
                    db.instance(class, self.type_arguments(&db.class_type_params(class), subscript))
                }
                Some(class) => {
                    self.invalid_form(
                        subscript,
                        format_args!("`{name}` takes {} type arguments", db.class_type_params(class).len()),
                    );
                    db.unknown_instance(class)
                }
                None => self.invalid_form(subscript, format_args!("`{name}[…]` is not a type here")),
            },
        }
    }

    fn literal_argument(&mut self, value: &Expr) -> Type {
        let db = self.db;
        let is_integer = |expr: &Expr| expr.as_number_literal_expr().is_some_and(|number| number.value.is_int());
        let ty = match value {
            Expr::StringLiteral(_) | Expr::BytesLiteral(_) | Expr::BooleanLiteral(_) | Expr::NoneLiteral(_) => {
                return db.as_declared(self.expression(value));
            }
            Expr::NumberLiteral(_) if is_integer(value) => return db.as_declared(self.expression(value)),
            Expr::UnaryOp(signed)
                if matches!(signed.op, ast::UnaryOp::UAdd | ast::UnaryOp::USub) && is_integer(&signed.operand) =>
            {
                return db.as_declared(self.expression(value));
            }
            Expr::Subscript(_) if self.form_of(value) == Some(SpecialForm::Literal) => {
                return self.type_expression(value);
            }
            Expr::Name(_) | Expr::Attribute(_) if self.referenced_alias(value).is_some() => {
                db.resolve(self.type_expression(value))
            }
            Expr::Name(_) | Expr::Attribute(_) => {
                let ty = self.expression(value);
                match db.kind(ty) {
                    Kind::Special(Special::Alias(def)) => db.resolve(self.bare_alias(*def, value.range())),
                    Kind::Literal { value: Literal::Enum(..), .. } | Kind::Dynamic(_) => return db.as_declared(ty),
                    _ => Type::OBJECT,
                }
            }
            _ => {
                self.visit(value);
                Type::OBJECT
            }
        };
        if db.union_members(&ty).iter().all(|&member| {
            member == Type::NONE || db.as_literal(member).is_some() || db.finite_values(member).is_some()
        }) {
            return ty;
        }
        self.invalid_form(
            value,
            format_args!("`Literal` takes integers, strings, bytes, booleans, enum members and `None`"),
        )
    }
}

/// How to build the type that a form with one type argument denotes.
fn unary_form(form: SpecialForm) -> Option<fn(&Db, Type) -> Type> {
    Some(match form {
        SpecialForm::Optional => |db, ty| db.union([ty, Type::NONE]),
        SpecialForm::Type => Db::subclass_of,
        SpecialForm::Not => Db::negate,
        SpecialForm::Top => |db, ty| db.materialize(ty, Extreme::Top),
        SpecialForm::Bottom => |db, ty| db.materialize(ty, Extreme::Bottom),
        SpecialForm::TypeIs => |db, ty| db.intern(Kind::TypeIs(ty)),
        SpecialForm::TypeGuard => |db, ty| db.intern(Kind::TypeGuard(ty)),
        SpecialForm::TypeForm => |db, ty| db.intern(Kind::TypeForm(ty)),
        _ => return None,
    })
}
