//! Generators and coroutines: `yield`, `yield from` and `await`.

use ruff_python_ast as ast;
use ruff_text_size::{Ranged, TextRange};

use super::Infer;
use super::functions::declared_return;
use super::iteration::IterationMode;
use crate::checker::bind::{KnownClass, ScopeKind};
use crate::checker::db::Db;
use crate::checker::registry::Rule;
use crate::checker::types::{Kind, Type};
use crate::checker::{call, relate};

/// The three type arguments of a generator.
#[derive(Clone, Copy)]
pub(crate) struct GeneratorTypes {
    pub(crate) yields: Type,
    pub(crate) sends: Type,
    pub(crate) returns: Type,
}

/// What awaiting a value of `ty` gives, if it can be awaited.
pub(super) fn awaited(db: &Db, ty: Type) -> Option<Type> {
    db.try_map_union(db.resolve(ty), |member| {
        if let Kind::Intersection { positive, .. } = db.kind(member) {
            let each = positive.iter().filter_map(|&part| awaited(db, part));
            return each.reduce(|one, other| db.intersect(one, other));
        }
        let generator = call::call_dunder(db, member, "__await__", &[]).ok()?;
        db.try_map_union(generator, |case| Some(generator_types(db, case)?.returns))
    })
}

/// What `ty` says of a generator that has it, if it is a generator, an iterator or an iterable.
pub(crate) fn generator_types(db: &Db, ty: Type) -> Option<GeneratorTypes> {
    use KnownClass::{AsyncGenerator, AsyncIterable, Generator, Iterable};
    let ty = db.resolve(ty);
    match db.kind(ty) {
        Kind::Dynamic(_) => return Some(GeneratorTypes { yields: ty, sends: ty, returns: ty }),
        Kind::Intersection { positive, .. } => return positive.iter().find_map(|&part| generator_types(db, part)),
        Kind::Union(members) => {
            return members.iter().filter_map(|&member| generator_types(db, member)).reduce(|one, other| {
                GeneratorTypes {
                    yields: db.union([one.yields, other.yields]),
                    sends: db.union([one.sends, other.sends]),
                    returns: db.union([one.returns, other.returns]),
                }
            });
        }
        _ => {}
    }
    let base = |known| db.nominal(db.upcast(db.upper_bound(ty), db.known_class(known)?)?);
    // A class such as `str` is iterable too, but no generator can be one.
    let iterable = || if db.is_protocol_instance(ty) { base(Iterable).or_else(|| base(AsyncIterable)) } else { None };
    let args = base(Generator).or_else(|| base(AsyncGenerator)).or_else(iterable)?.args;
    let arg = |position| args.get(position).copied().unwrap_or(Type::NONE);
    Some(GeneratorTypes { yields: arg(0), sends: arg(1), returns: arg(2) })
}

impl Infer<'_> {
    pub(super) fn await_expression(&mut self, expr: &ast::ExprAwait, expected: Option<Type>) -> Type {
        let db = self.db;
        let ty = self.expression_with(
            &expr.value,
            expected.map(|expected| db.known_generic(KnownClass::Awaitable, &[expected])),
        );
        let is_refused = self.report_special_call(ty, "__await__", &[], expr.range);
        awaited(db, ty).unwrap_or_else(|| {
            if is_refused {
                return Type::ERROR;
            }
            self.report(
                Rule::InvalidAwait,
                &*expr.value,
                format_args!("A value of type `{}` cannot be awaited", db.show(ty)),
            );
            Type::ERROR
        })
    }

    /// What the enclosing generator is declared to yield, receive and return.
    fn declared_generator(&self) -> Option<GeneratorTypes> {
        let ScopeKind::Function(function) = self.index().scope(self.scope).kind else { return None };
        generator_types(self.db, declared_return(self.db, self.module.def_of(function)?)?)
    }

    pub(super) fn yield_expression(&mut self, expr: &ast::ExprYield) -> Type {
        let declared = self.declared_generator();
        let ty = expr
            .value
            .as_ref()
            .map_or(Type::NONE, |value| self.expression_with(value, declared.map(|declared| declared.yields)));
        self.check_yielded(ty, declared, expr.value.as_ref().map_or(expr.range, |value| value.range()));
        declared.map_or(Type::UNKNOWN, |declared| declared.sends)
    }

    pub(super) fn yield_from(&mut self, expr: &ast::ExprYieldFrom) -> Type {
        let (db, declared) = (self.db, self.declared_generator());
        let ty = self.expression_with(
            &expr.value,
            declared.map(|declared| db.known_generic(KnownClass::Iterable, &[declared.yields])),
        );
        let item = self.iterated(ty, expr.value.range(), IterationMode::Sync).element_union(db);
        self.check_yielded(item, declared, expr.value.range());
        let is_generator =
            db.known_class(KnownClass::Generator).is_some_and(|generator| db.upcast(ty, generator).is_some());
        if !is_generator {
            return Type::UNKNOWN;
        }
        let Some(inner) = generator_types(db, ty) else { return Type::UNKNOWN };
        if let Some(sent) =
            declared.map(|declared| declared.sends).filter(|&sent| !relate::is_assignable(db, sent, inner.sends))
        {
            self.report(
                Rule::InvalidYield,
                &*expr.value,
                format_args!("This generator takes `{}`, but is sent `{}`", db.show(inner.sends), db.show(sent)),
            );
        }
        inner.returns
    }

    fn check_yielded(&mut self, ty: Type, declared: Option<GeneratorTypes>, at: TextRange) {
        let db = self.db;
        if !self.is_reporting() {
            return;
        }
        let Some(wanted) = declared.map(|declared| declared.yields) else { return };
        let rule = if !relate::is_assignable(db, ty, wanted) {
            Rule::InvalidYield
        } else if ty != Type::ERROR && db.is_fully_static(wanted) && !relate::is_subtype(db, ty, wanted) {
            Rule::UnsoundYield
        } else {
            return;
        };
        self.report(rule, at, format_args!("`{}` is yielded where `{}` is declared", db.show(ty), db.show(wanted)));
    }
}
