//! The calls that speak to the checker: `reveal_type`, `cast` and `assert_type`.

use ruff_python_ast::Expr;
use ruff_text_size::TextRange;

use super::Infer;
use crate::checker::bind::KnownClass;
use crate::checker::db::Db;
use crate::checker::registry::Rule;
use crate::checker::types::{CallableKind, Contents, Kind, Literal, Special, Type};
use crate::checker::{call, relate};

impl Infer<'_> {
    pub(super) fn reveal(&mut self, value: &Expr, expected: Option<Type>) -> Type {
        let ty = self.expression_with(value, expected);
        if self.is_reporting() {
            self.report(Rule::RevealedType, value, format_args!("{}", self.db.show(ty)));
            self.note_origin(ty);
        }
        ty
    }

    /// Says where the first `Unknown` in `ty` comes from.
    fn note_origin(&mut self, ty: Type) {
        let mut origin = None;
        self.db.any_part(ty, Contents::DYNAMIC, &mut |part| {
            origin = match part {
                Type::UNANNOTATED => Some("a missing annotation"),
                Type::MISSING_ARGUMENT => Some("a missing type argument"),
                Type::ERROR => Some("an error in the code that it is computed from"),
                _ => None,
            };
            origin.is_some()
        });
        if let Some(origin) = origin {
            self.note(format_args!("`Unknown` comes from {origin}"));
        }
    }

    pub(super) fn cast(&mut self, form: &Expr, value: &Expr, at: TextRange) -> Type {
        let db = self.db;
        let target = self.type_form_argument(form);
        if self.is_reporting() {
            let source = self.expression(value);
            if relate::is_equivalent(db, source, target)
                && !relate::reaches_unknown(db, source)
                && !relate::reaches_unknown(db, target)
            {
                self.report(Rule::RedundantCast, at, format_args!("The value already has type `{}`", db.show(target)));
            }
        }
        target
    }

    pub(super) fn assert_type(&mut self, value: &Expr, form: &Expr, at: TextRange) -> Type {
        let db = self.db;
        let (actual, asserted) = (self.expression(value), self.type_form_argument(form));
        let holds = || {
            relate::is_equivalent(db, actual, asserted)
                || relate::is_equivalent(db, as_specified(db, actual), as_specified(db, asserted))
                || db.dialect().is_standard && is_as_others_infer(db, actual, asserted)
        };
        if self.is_reporting() && !holds() {
            let is_unspellable = |&member: &Type| {
                matches!(
                    db.kind(member),
                    Kind::Intersection { .. }
                        | Kind::Class(_)
                        | Kind::GenericAlias(_)
                        | Kind::Function(_)
                        | Kind::BoundMethod { .. }
                        | Kind::Module { .. }
                ) || matches!(db.known_instance_of(member), Some(KnownClass::Float | KnownClass::Complex))
            };
            let is_only_finer =
                db.union_members(&actual).iter().any(is_unspellable) && relate::is_redundant(db, actual, asserted);
            let rule = if is_only_finer { Rule::AssertTypeUnspellableSubtype } else { Rule::TypeAssertionFailure };
            self.report(rule, at, format_args!("The type is `{}`, not `{}`", db.show(actual), db.show(asserted)));
            self.note_origin(actual);
        }
        actual
    }
}

/// `ty` without what we know beyond the typing specification, which leaves a flag unnarrowed by exclusion, and has
/// no type for one particular `TypeVar` or property, nor for a callable that is a function. Its `type` is `type[Any]`.
fn as_specified(db: &Db, ty: Type) -> Type {
    db.map_union(ty, |member| match db.kind(member) {
        Kind::Special(Special::TypeVar(_) | Special::Alias(_)) | Kind::Property(_) => db.fallback(member),
        Kind::Instance(_) if db.known_instance_of(member) == Some(KnownClass::Type) => db.subclass_of(Type::ANY),
        Kind::Callable(callable) if callable.callable_kind == CallableKind::Function => {
            call::with_callable_kind(db, member, CallableKind::Plain).unwrap_or(member)
        }
        Kind::Intersection { positive, negative }
            if negative.iter().all(|&part| matches!(db.as_literal(part), Some(Literal::Enum(..)))) =>
        {
            Some(db.intersection(positive.iter().copied()))
                .filter(|&flag| db.class_of(flag).is_some_and(|class| db.inherits_known(class, KnownClass::Flag)))
                .unwrap_or(member)
        }
        _ => member,
    })
}

/// Whether `asserted` is `actual` without the precision that only ty's types have: that a value is a particular function,
/// class or module, exactly a `float`, the result of a guard, or none of what a test has ruled out.
fn is_as_others_infer(db: &Db, actual: Type, asserted: Type) -> bool {
    let coarser = db.map_union(actual, |member| match db.kind(member) {
        Kind::Module { .. } | Kind::TypeIs(_) | Kind::TypeGuard(_) => db.fallback(member),
        Kind::Class(_) | Kind::GenericAlias(_) => {
            db.instance_of_class_object(member).map_or(member, |made| db.subclass_of(made))
        }
        Kind::Function(_) => db.promote(member),
        Kind::Intersection { positive, .. } => db.intersection(positive.iter().copied()),
        _ => member,
    });
    relate::is_equivalent(db, as_specified(db, with_floats_as_written(db, coarser)), as_specified(db, asserted))
}

fn with_floats_as_written(db: &Db, ty: Type) -> Type {
    match db.kind(ty) {
        Kind::Instance(instance) if instance.args.is_empty() => db.with_numeric_tower(ty),
        Kind::Instance(_) | Kind::Tuple(_) | Kind::Union(_) => {
            db.map_children(ty, &mut |part, _| with_floats_as_written(db, part))
        }
        _ => ty,
    }
}
