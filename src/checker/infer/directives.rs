//! The calls that speak to the checker: `reveal_type`, `cast`, `assert_type` and `static_assert`.

use crate::checker::prelude::*;

impl Infer<'_> {
    pub(super) fn reveal(&mut self, value: &Expr, expected: Option<Type>) -> Type {
        let ty = self.expression_with(value, expected);
        self.report(Rule::RevealedType, value, format_args!("{}", self.db.show(ty)));
        self.note_origin(ty);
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
            if db.is_equivalent(source, target) && !db.reaches_unknown(source) && !db.reaches_unknown(target) {
                self.report(Rule::RedundantCast, at, format_args!("The value already has type `{}`", db.show(target)));
            }
        }
        target
    }

    pub(super) fn assert_type(&mut self, value: &Expr, form: &Expr, at: TextRange) -> Type {
        let db = self.db;
        let (actual, asserted) = (self.expression(value), self.type_form_argument(form));
        if self.is_reporting()
            && !db.is_equivalent(actual, asserted)
            && !db.is_equivalent(as_specified(db, actual), as_specified(db, asserted))
        {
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
                db.union_members(&actual).iter().any(is_unspellable) && db.is_redundant(actual, asserted);
            let rule = if is_only_finer { Rule::AssertTypeUnspellableSubtype } else { Rule::TypeAssertionFailure };
            self.report(rule, at, format_args!("The type is `{}`, not `{}`", db.show(actual), db.show(asserted)));
            self.note_origin(actual);
        }
        actual
    }

    pub(super) fn static_assert(&mut self, condition: Type, message: Option<&str>, at: TextRange) {
        let db = self.db;
        let shown = db.show(condition);
        if db.try_truthiness(condition).is_none() {
            self.truth_of(condition, at);
            return;
        }
        let reason = match (db.truthiness(condition), message) {
            (Truthiness::True, _) => return,
            (_, Some(message)) => message.to_owned(),
            _ if db.is_same(condition, Type::FALSE) => "argument evaluates to `False`".to_owned(),
            (Truthiness::False, _) => format!("argument of type `{shown}` is statically known to be falsy"),
            (Truthiness::Ambiguous, _) => format!("argument of type `{shown}` has an ambiguous static truthiness"),
        };
        self.report(Rule::StaticAssertError, at, format_args!("Static assertion error: {reason}"));
    }
}

/// `ty` without what we know beyond the typing specification, which leaves a flag unnarrowed by exclusion, and has
/// no type for one particular `TypeVar` or property, nor for a callable that is a function. Its `type` is `type[Any]`.
fn as_specified(db: &Db, ty: Type) -> Type {
    db.map_union(ty, |member| match db.kind(member) {
        Kind::Special(Special::TypeVar(_) | Special::Alias(_)) | Kind::Property(_) => db.fallback(member),
        Kind::Instance(_) if db.known_instance_of(member) == Some(KnownClass::Type) => db.subclass_of(Type::ANY),
        Kind::Callable(callable) if callable.flavor == Flavor::Function => {
            db.with_flavor(member, Flavor::Plain).unwrap_or(member)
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
