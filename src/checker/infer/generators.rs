//! Generators and coroutines: `yield`, `yield from` and `await`.

use crate::checker::prelude::*;

/// The three type arguments of a generator.
#[derive(Clone, Copy)]
pub(crate) struct GeneratorTypes {
    pub(crate) yields: Type,
    pub(crate) sends: Type,
    pub(crate) returns: Type,
}

impl Db {
    /// What awaiting a value of `ty` gives, if it can be awaited.
    pub(crate) fn awaited(&self, ty: Type) -> Option<Type> {
        self.try_map_union(self.resolve(ty), |member| {
            if let Kind::Intersection { positive, .. } = self.kind(member) {
                let each = positive.iter().filter_map(|&part| self.awaited(part));
                return each.reduce(|one, other| self.intersect(one, other));
            }
            let generator = self.call_dunder(member, "__await__", &[]).ok()?;
            self.try_map_union(generator, |case| Some(self.generator_types(case)?.returns))
        })
    }

    /// What `ty` says of a generator that has it, if it is a generator, an iterator or an iterable.
    pub(crate) fn generator_types(&self, ty: Type) -> Option<GeneratorTypes> {
        use KnownClass::{AsyncGenerator, AsyncIterable, Generator, Iterable};
        let ty = self.resolve(ty);
        match self.kind(ty) {
            Kind::Dynamic(_) => return Some(GeneratorTypes { yields: ty, sends: ty, returns: ty }),
            Kind::Intersection { positive, .. } => return positive.iter().find_map(|&part| self.generator_types(part)),
            Kind::Union(members) => {
                return members.iter().filter_map(|&member| self.generator_types(member)).reduce(|one, other| {
                    GeneratorTypes {
                        yields: self.union([one.yields, other.yields]),
                        sends: self.union([one.sends, other.sends]),
                        returns: self.union([one.returns, other.returns]),
                    }
                });
            }
            _ => {}
        }
        let base = |known| self.nominal(self.upcast(self.upper_bound(ty), self.known_class(known)?)?);
        // A class such as `str` is iterable too, but no generator can be one.
        let iterable = || base(Iterable).or_else(|| base(AsyncIterable)).filter(|_| self.is_protocol_instance(ty));
        let args = base(Generator).or_else(|| base(AsyncGenerator)).or_else(iterable)?.args;
        let arg = |position| args.get(position).copied().unwrap_or(Type::NONE);
        Some(GeneratorTypes { yields: arg(0), sends: arg(1), returns: arg(2) })
    }
}

impl Infer<'_> {
    pub(super) fn await_expression(&mut self, expr: &ast::ExprAwait, expected: Option<Type>) -> Type {
        let db = self.db;
        let ty = self.expression_with(
            &expr.value,
            expected.map(|expected| db.known_generic(KnownClass::Awaitable, &[expected])),
        );
        db.awaited(ty).unwrap_or_else(|| {
            self.report(
                Rule::InvalidAwait,
                &*expr.value,
                format_args!("A value of type `{}` cannot be awaited", db.show(ty)),
            );
            Type::ERROR
        })
    }

    /// What the enclosing generator is declared to yield, receive and return.
    pub(crate) fn declared_generator(&self) -> Option<GeneratorTypes> {
        let ScopeKind::Function(function) = self.index().scope(self.scope).kind else { return None };
        self.db.generator_types(self.db.declared_return(self.module.def_of(function)?)?)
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
        let item = self.iterated(ty, expr.value.range(), false).element_union(db);
        self.check_yielded(item, declared, expr.value.range());
        let is_generator =
            db.known_class(KnownClass::Generator).is_some_and(|generator| db.upcast(ty, generator).is_some());
        let Some(inner) = db.generator_types(ty).filter(|_| is_generator) else { return Type::UNKNOWN };
        if let Some(sent) = declared.map(|declared| declared.sends).filter(|&sent| !db.is_assignable(sent, inner.sends))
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
        let Some(wanted) = declared.map(|declared| declared.yields).filter(|_| self.is_reporting()) else { return };
        let rule = if !db.is_assignable(ty, wanted) {
            Rule::InvalidYield
        } else if ty != Type::ERROR && db.is_fully_static(wanted) && !db.is_subtype(ty, wanted) {
            Rule::UnsoundYield
        } else {
            return;
        };
        self.report(rule, at, format_args!("`{}` is yielded where `{}` is declared", db.show(ty), db.show(wanted)));
    }
}
