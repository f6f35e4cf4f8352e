//! The annotations of variables and parameters, which say more than a type.

use ruff_python_ast::Expr;

use crate::checker::bind::{KnownClass, SpecialForm};
use crate::checker::call;
use crate::checker::db::{Answer, Db};
use crate::checker::infer::Infer;
use crate::checker::syntax::{ParameterKind, items};
use crate::checker::types::{Callable, CallableKind, Kind, Parameter, Qualifiers, Signature, Tuple, Type, TypeVarKind};

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Declaration {
    /// `None` for a bare `Final`, `ClassVar` or `TypeAlias`: the value decides.
    pub(crate) ty: Option<Type>,
    pub(crate) qualifiers: Qualifiers,
    pub(crate) is_alias: bool,
}

impl Declaration {
    pub(crate) fn of(ty: Type) -> Self {
        Self { ty: Some(ty), qualifiers: Qualifiers::empty(), is_alias: false }
    }
}

impl Answer for Declaration {
    fn widen(self, db: &Db, previous: &Self, round: u32) -> Self {
        Self { ty: self.ty.widen(db, &previous.ty, round), ..self }
    }
}

pub(crate) enum ParameterAnnotation {
    Plain(Type),
    /// `*args: *tuple[…]`, or `**kwargs: Unpack[…]` of a `TypedDict`.
    Unpacked(Type),
}

impl ParameterAnnotation {
    /// The type that the parameter has inside the function.
    pub(crate) fn in_body(self, db: &Db, kind: ParameterKind) -> Type {
        match (self, kind) {
            (Self::Plain(ty), _) if db.as_type_var(ty).is_some_and(|var| var.whole() != var) => ty,
            (Self::Plain(ty), ParameterKind::Variadic) => db.tuple(Tuple::homogeneous(ty)),
            (Self::Plain(ty), ParameterKind::Keywords) => db.known_generic(KnownClass::Dict, &[db.str(), ty]),
            (Self::Plain(ty) | Self::Unpacked(ty), _) => ty,
        }
    }

    /// Adds the parameters that `written` comes to.
    pub(crate) fn add_to(self, db: &Db, parameters: &mut Vec<Parameter>, written: Parameter) {
        match self {
            Self::Plain(ty) => parameters.push(Parameter { ty, ..written }),
            Self::Unpacked(ty) if written.kind == ParameterKind::Variadic => {
                parameters.push(match db.as_tuple(ty).and_then(Tuple::as_homogeneous) {
                    Some(element) if db.as_type_var(element).is_none_or(|var| var.kind != TypeVarKind::Tuple) => {
                        Parameter { ty: element, ..written }
                    }
                    _ => Parameter { ty, unpacked: true, ..written },
                })
            }
            Self::Unpacked(ty) => parameters.extend(call::typed_dict_parameters(db, ty, written)),
        }
    }
}

/// `ty` without type variables that nothing binds. A callable at its top is generic over them, the rest are errors.
fn closed(db: &Db, ty: Type) -> Type {
    let unbound = |ty| db.free_type_vars(ty).into_iter().filter(|var| var.owner.is_none());
    if unbound(ty).next().is_none() {
        return ty;
    }
    db.map_union(ty, |member| match db.kind(member) {
        Kind::Callable(Callable { signatures, callable_kind: CallableKind::Plain }) if let [only] = &signatures[..] => {
            db.callable([Signature { type_params: unbound(member).collect(), ..only.clone() }], CallableKind::Plain)
        }
        _ => db.erase(member, unbound(member), Type::ERROR),
    })
}

impl Infer<'_> {
    /// The annotation of a variable or attribute.
    pub(crate) fn declaration(&mut self, annotation: &Expr) -> Declaration {
        let declaration = self.in_annotation(|infer| infer.qualified(annotation));
        Declaration { ty: declaration.ty.map(|ty| closed(self.db, ty)), ..declaration }
    }

    fn qualified(&mut self, expr: &Expr) -> Declaration {
        if let Expr::StringLiteral(string) = expr {
            return self.in_quotes(string, Self::qualified).unwrap_or(Declaration::of(Type::ERROR));
        }
        let form = self.form_of(expr);
        let (qualifier, subscript) = (form.and_then(self::qualifier), expr.as_subscript_expr());
        match (form, qualifier, subscript.map(|subscript| (subscript, items(subscript)))) {
            (Some(SpecialForm::TypeAlias), _, None) => {
                Declaration { ty: None, is_alias: true, ..Declaration::of(Type::UNKNOWN) }
            }
            (Some(SpecialForm::Final | SpecialForm::ClassVar), Some(qualifiers), None) => {
                Declaration { ty: None, qualifiers, is_alias: false }
            }
            (Some(SpecialForm::Annotated), _, Some((_, [inner, metadata @ ..]))) if !metadata.is_empty() => {
                self.visit_metadata(metadata);
                self.qualified(inner)
            }
            (Some(form), Some(qualifier), Some((subscript, [inner]))) => {
                let inner = self.qualified(inner);
                let opposite = Qualifiers::REQUIRED | Qualifiers::NOT_REQUIRED;
                if inner.qualifiers.intersects(if opposite.contains(qualifier) { opposite } else { qualifier }) {
                    self.invalid_form(
                        subscript,
                        format_args!("`{}` repeats or contradicts a qualifier inside it", form.name()),
                    );
                }
                Declaration { qualifiers: inner.qualifiers | qualifier, ..inner }
            }
            (Some(form), Some(qualifiers), _) => Declaration {
                qualifiers,
                ..Declaration::of(self.invalid_form(expr, format_args!("`{}` takes exactly one type", form.name())))
            },
            _ => Declaration::of(self.type_expression(expr)),
        }
    }

    pub(crate) fn parameter_annotation(&mut self, annotation: &Expr, kind: ParameterKind) -> ParameterAnnotation {
        self.in_annotation(|infer| {
            if kind.is_star() {
                infer.star_annotation(annotation, kind)
            } else {
                ParameterAnnotation::Plain(infer.type_expression(annotation))
            }
        })
    }

    fn star_annotation(&mut self, annotation: &Expr, kind: ParameterKind) -> ParameterAnnotation {
        let db = self.db;
        if let Expr::StringLiteral(string) = annotation {
            let inner = self.in_quotes(string, |infer, inner| infer.star_annotation(inner, kind));
            return inner.unwrap_or(ParameterAnnotation::Plain(Type::ERROR));
        }
        if let Some((def, part)) = self.param_spec_part(annotation) {
            return ParameterAnnotation::Plain(if (part == TypeVarKind::Args) == (kind == ParameterKind::Variadic) {
                db.type_var(self.bound_type_var(def).with_kind(part))
            } else {
                self.invalid_form(annotation, format_args!("`.args` goes with `*args`, and `.kwargs` with `**kwargs`"))
            });
        }
        if kind == ParameterKind::Variadic
            && let Some(shape) = self.unpacked(annotation)
        {
            return ParameterAnnotation::Unpacked(db.tuple(shape));
        }
        let Some(operand) = self.unpacked_operand(annotation) else {
            return ParameterAnnotation::Plain(self.type_expression(annotation));
        };
        match db.resolve(self.type_expression(operand)) {
            ty if db.is_typed_dict_type(ty) => ParameterAnnotation::Unpacked(ty),
            ty if ty.is_dynamic() => ParameterAnnotation::Plain(ty),
            _ => ParameterAnnotation::Plain(
                self.invalid_form(operand, format_args!("Only a `TypedDict` can be unpacked into keywords")),
            ),
        }
    }
}

pub(super) fn qualifier(form: SpecialForm) -> Option<Qualifiers> {
    Some(match form {
        SpecialForm::ClassVar => Qualifiers::CLASS_VAR,
        SpecialForm::Final => Qualifiers::FINAL,
        SpecialForm::InitVar => Qualifiers::INIT_VAR,
        SpecialForm::Required => Qualifiers::REQUIRED,
        SpecialForm::NotRequired => Qualifiers::NOT_REQUIRED,
        SpecialForm::ReadOnly => Qualifiers::READ_ONLY,
        _ => return None,
    })
}
