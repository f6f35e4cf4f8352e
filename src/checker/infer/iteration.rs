//! The items that iterating over a value gives.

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
        let next = |iterator| self.call_dunder(iterator, "__next__", &[]).map_err(Failure::best_guess);
        let by_index = || self.call_dunder(iterable, "__getitem__", &[self.int()]).map_err(Failure::best_guess);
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
            Err(failure) => Err(self.awaited(failure.best_guess()).unwrap_or(Type::ERROR)),
        };
        match self.call_dunder(iterable, "__aiter__", &[]) {
            Ok(iterator) => next(iterator),
            Err(failure) => Err(next(failure.best_guess()).unwrap_or_else(|guess| guess)),
        }
    }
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
}
