//! The protocols behind `for`, `await`, `yield` and `with`.

use super::unpack::Spread;
use crate::checker::call::Failure;
use crate::checker::prelude::*;

/// Longer literal strings are iterated as `LiteralString`.
const MAX_LITERAL_ITEMS: usize = 128;

pub(crate) struct Iteration {
    /// The items in order, as far as that is known.
    pub(crate) elements: Tuple,
    pub(crate) is_valid: bool,
}

/// The three type arguments of a generator.
#[derive(Clone, Copy)]
pub(crate) struct GeneratorTypes {
    pub(crate) yields: Type,
    pub(crate) sends: Type,
    pub(crate) returns: Type,
}

impl Db {
    pub(crate) fn iterate(&self, ty: Type, is_async: bool) -> Iteration {
        let ty = self.resolve(ty);
        if let Some(elements) = self.known_items(ty).filter(|_| !is_async) {
            return Iteration { elements, is_valid: true };
        }
        if let Kind::Union(members) = self.kind(ty) {
            let each: Vec<_> = members.iter().map(|&member| self.iterate(member, is_async)).collect();
            let len = each[0].elements.min_len();
            let elements = if each.iter().all(|one| one.elements.as_fixed().is_some_and(|fixed| fixed.len() == len)) {
                Tuple::fixed((0..len).map(|position| self.union(each.iter().map(|one| one.elements.prefix[position]))))
            } else {
                let items = each.iter().map(|one| one.elements.element_union(self));
                let is_guess = |(item, one): &(Type, &Iteration)| *item == Type::ERROR && !one.is_valid;
                let known: Vec<_> = items.zip(&each).filter(|pair| !is_guess(pair)).map(|(item, _)| item).collect();
                Tuple::homogeneous(if known.is_empty() { Type::ERROR } else { self.union(known) })
            };
            return Iteration { elements, is_valid: each.iter().all(|one| one.is_valid) };
        }
        let item = if is_async { self.async_item(ty) } else { self.item(ty) };
        Iteration { elements: Tuple::homogeneous(item.unwrap_or_else(|guess| guess)), is_valid: item.is_ok() }
    }

    /// The items of `ty`, where more is known of them than its `__iter__` says.
    fn known_items(&self, ty: Type) -> Option<Tuple> {
        match self.kind(ty) {
            Kind::Literal { value: Literal::Str(text), .. } if text.len() < MAX_LITERAL_ITEMS => {
                Some(Tuple::fixed(text.chars().map(|letter| self.str_literal(letter.encode_utf8(&mut [0; 4])))))
            }
            Kind::Literal { value: Literal::Bytes(bytes), .. } if bytes.len() < MAX_LITERAL_ITEMS => {
                Some(Tuple::fixed(bytes.iter().map(|&byte| self.int_literal(byte.into()))))
            }
            Kind::Intersection { positive, .. } => {
                // Narrowing may have ruled out some of the cases of a type variable.
                if positive.iter().any(|&part| matches!(self.kind(self.upper_bound(part)), Kind::Union(_))) {
                    return Some(self.iterate(self.runtime_type(ty), false))
                        .filter(|all| all.is_valid)
                        .map(|all| all.elements);
                }
                let each = positive.iter().map(|&part| self.iterate(part, false)).filter(|part| part.is_valid);
                each.map(|part| part.elements).reduce(|one, other| self.common_items(one, &other))
            }
            Kind::TypeVar(_) => {
                let bound = self.upper_bound(ty);
                let is_known = self.union_members(&bound).iter().all(|&case| self.known_items(case).is_some());
                is_known.then(|| self.iterate(bound, false).elements)
            }
            _ => self.tuple_shape(ty).cloned(),
        }
    }

    /// The items of a value that has both shapes.
    fn common_items(&self, one: Tuple, other: &Tuple) -> Tuple {
        let both = |first: &[Type], second: &[Type]| -> Vec<Type> {
            first.iter().zip(second).map(|(&first, &second)| self.intersect(first, second)).collect()
        };
        if let Some(len) = one.as_fixed().or(other.as_fixed()).map(<[Type]>::len) {
            let elements = one.with_len(self, len).zip(other.with_len(self, len));
            return elements.map_or(one, |(first, second)| Tuple::fixed(both(&first, &second)));
        }
        let (before, after) = (one.prefix.len().max(other.prefix.len()), one.suffix.len().max(other.suffix.len()));
        let ends = |shape| Some(Spread::of(self, shape, before + 1 + after, Some(before))?.parts);
        let Some(ends) = ends(&one).zip(ends(other)).map(|(first, second)| both(&first, &second)) else { return one };
        let runs = one.run_element(self).into_iter().chain(other.run_element(self));
        Tuple {
            prefix: ends[..before].to_vec(),
            variable: Some(self.intersection(runs)),
            suffix: ends[before + 1..].to_vec(),
        }
    }

    fn item(&self, iterable: Type) -> Result<Type, Type> {
        let next = |iterator| self.call_dunder(iterator, "__next__", &[]).map_err(best_guess);
        let by_index = || self.call_dunder(iterable, "__getitem__", &[self.int()]).map_err(best_guess);
        match self.call_dunder(iterable, "__iter__", &[]) {
            Ok(iterator) => next(iterator),
            Err(Failure::Missing) => by_index(),
            Err(Failure::Rejected(iterator)) => Err(next(iterator).unwrap_or_else(|guess| guess)),
            Err(Failure::PossiblyMissing(iterator)) => {
                let item = next(iterator)?;
                let with = |other: Type| if other == Type::ERROR { item } else { self.union([item, other]) };
                by_index().map(with).map_err(with)
            }
        }
    }

    fn async_item(&self, iterable: Type) -> Result<Type, Type> {
        let next = |iterator| match self.call_dunder(iterator, "__anext__", &[]) {
            Ok(awaitable) => self.awaited(awaitable).ok_or(Type::ERROR),
            Err(failure) => Err(self.awaited(best_guess(failure)).unwrap_or(Type::ERROR)),
        };
        match self.call_dunder(iterable, "__aiter__", &[]) {
            Ok(iterator) => next(iterator),
            Err(failure) => Err(next(best_guess(failure)).unwrap_or_else(|guess| guess)),
        }
    }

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

    /// A context manager may swallow an exception if its `__exit__` is declared to return `bool` or `True` for one.
    pub(super) fn may_swallow(&self, manager: Type, is_async: bool) -> bool {
        let exception = self.subclass_of(self.known_instance(KnownClass::BaseException));
        let swallows = |signature: &Signature| {
            let result = if is_async { self.awaited(signature.returns) } else { Some(self.resolve(signature.returns)) };
            result.is_some_and(|result| result == self.bool() || self.is_same(result, Type::TRUE))
                && signature.positional().first().is_none_or(|class| !self.is_disjoint(class.ty, exception))
        };
        self.union_members(&self.runtime_type(manager)).iter().any(|&member| {
            let exit = self.dunder(member, if is_async { "__aexit__" } else { "__exit__" });
            let exit = exit.and_then(|exit| self.as_callable(exit.ty)).unwrap_or(Type::NEVER);
            let may =
                |&case: &Type| matches!(self.kind(case), Kind::Callable(exit) if exit.signatures.iter().any(swallows));
            self.union_members(&exit).iter().any(may)
        })
    }
}

fn best_guess(failure: Failure) -> Type {
    failure.returns().unwrap_or(Type::ERROR)
}

impl Infer<'_> {
    pub(crate) fn iterated(&mut self, ty: Type, at: TextRange, is_async: bool) -> Tuple {
        let db = self.db;
        let iteration = db.iterate(ty, is_async);
        if !iteration.is_valid {
            let how = if is_async { " asynchronously" } else { "" };
            self.report(
                Rule::NotIterable,
                at,
                format_args!("A value of type `{}` cannot be iterated{how}", db.show(ty)),
            );
        }
        iteration.elements
    }

    /// What `with` binds for a manager of type `ty`.
    pub(crate) fn entered(&mut self, ty: Type, at: TextRange, is_async: bool) -> Type {
        let db = self.db;
        let [enter, exit] = if is_async { ["__aenter__", "__aexit__"] } else { ["__enter__", "__exit__"] };
        let finish = |result| if is_async { db.awaited(result) } else { Some(result) };
        let entered = db.call_dunder(ty, enter, &[]);
        let value = finish(entered.unwrap_or_else(best_guess));
        let can_exit = || db.call_dunder(ty, exit, &[Type::NONE; 3]).ok().and_then(finish).is_some();
        if self.is_reporting() && (entered.is_err() || value.is_none() || !can_exit()) {
            self.report(
                Rule::InvalidContextManager,
                at,
                format_args!("`{}` lacks a usable `{enter}` and `{exit}`", db.show(ty)),
            );
        }
        value.unwrap_or(Type::ERROR)
    }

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
