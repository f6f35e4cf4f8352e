//! The items that iterating over a value gives.

use ruff_text_size::TextRange;

use super::Infer;
use super::comparisons::identity::runtime_type;
use super::generators::awaited;
use super::unpack::Spread;
use crate::checker::call;
use crate::checker::db::Db;
use crate::checker::limits::MAX_ITERATED_CHARACTERS;
use crate::checker::registry::Rule;
use crate::checker::types::{CallFailure, Kind, Literal, Tuple, Type};

pub(crate) struct Iteration {
    /// The items in order, as far as that is known.
    pub(crate) elements: Tuple,
    pub(crate) is_valid: bool,
}

/// Which protocol a value is iterated by.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum IterationMode {
    /// `__iter__` and `__next__`, or `__getitem__`.
    Sync,
    /// `__aiter__` and `__anext__`.
    Async,
}

pub(crate) fn iterate(db: &Db, ty: Type) -> Iteration {
    iterate_by(db, ty, IterationMode::Sync)
}

fn iterate_by(db: &Db, ty: Type, mode: IterationMode) -> Iteration {
    let ty = db.resolve(ty);
    if mode == IterationMode::Sync
        && let Some(elements) = known_items(db, ty)
    {
        return Iteration { elements, is_valid: true };
    }
    if let Kind::Union(members) = db.kind(ty) {
        let each: Vec<_> = members.iter().map(|&member| iterate_by(db, member, mode)).collect();
        let len = each[0].elements.min_len();
        let elements = if each.iter().all(|one| one.elements.as_fixed().is_some_and(|fixed| fixed.len() == len)) {
            Tuple::fixed((0..len).map(|position| db.union(each.iter().map(|one| one.elements.prefix[position]))))
        } else {
            let items = each.iter().map(|one| one.elements.element_union(db));
            let is_guess = |(item, one): &(Type, &Iteration)| *item == Type::ERROR && !one.is_valid;
            let known: Vec<_> = items.zip(&each).filter(|pair| !is_guess(pair)).map(|(item, _)| item).collect();
            Tuple::homogeneous(if known.is_empty() { Type::ERROR } else { db.union(known) })
        };
        return Iteration { elements, is_valid: each.iter().all(|one| one.is_valid) };
    }
    let item = if mode == IterationMode::Async { async_item(db, ty) } else { self::item(db, ty) };
    Iteration { elements: Tuple::homogeneous(item.unwrap_or_else(|guess| guess)), is_valid: item.is_ok() }
}

/// The items of `ty`, where more is known of them than its `__iter__` says.
fn known_items(db: &Db, ty: Type) -> Option<Tuple> {
    match db.kind(ty) {
        Kind::Literal { value: Literal::Str(text), .. } if text.len() < MAX_ITERATED_CHARACTERS => {
            Some(Tuple::fixed(text.chars().map(|letter| db.str_literal(letter.encode_utf8(&mut [0; 4])))))
        }
        Kind::Literal { value: Literal::Bytes(bytes), .. } if bytes.len() < MAX_ITERATED_CHARACTERS => {
            Some(Tuple::fixed(bytes.iter().map(|&byte| db.int_literal(byte.into()))))
        }
        Kind::Intersection { positive, .. } => {
            // Narrowing may have ruled out some of the cases of a type variable.
            if positive.iter().any(|&part| matches!(db.kind(db.upper_bound(part)), Kind::Union(_))) {
                return Some(iterate(db, runtime_type(db, ty))).filter(|all| all.is_valid).map(|all| all.elements);
            }
            let each = positive.iter().map(|&part| iterate(db, part)).filter(|part| part.is_valid);
            each.map(|part| part.elements).reduce(|one, other| common_items(db, one, &other))
        }
        Kind::TypeVar(_) => {
            let bound = db.upper_bound(ty);
            let is_known = db.union_members(&bound).iter().all(|&case| known_items(db, case).is_some());
            is_known.then(|| iterate(db, bound).elements)
        }
        _ => db.tuple_shape(ty).cloned(),
    }
}

/// The items of a value that has both shapes.
fn common_items(db: &Db, one: Tuple, other: &Tuple) -> Tuple {
    let both = |first: &[Type], second: &[Type]| -> Vec<Type> {
        first.iter().zip(second).map(|(&first, &second)| db.intersect(first, second)).collect()
    };
    if let Some(len) = one.as_fixed().or(other.as_fixed()).map(<[Type]>::len) {
        let elements = one.with_len(db, len).zip(other.with_len(db, len));
        return elements.map_or(one, |(first, second)| Tuple::fixed(both(&first, &second)));
    }
    let (before, after) = (one.prefix.len().max(other.prefix.len()), one.suffix.len().max(other.suffix.len()));
    let ends = |shape| Some(Spread::of(db, shape, before + 1 + after, Some(before))?.parts);
    let Some(ends) = ends(&one).zip(ends(other)).map(|(first, second)| both(&first, &second)) else { return one };
    let runs = one.run_element(db).into_iter().chain(other.run_element(db));
    Tuple {
        prefix: ends[..before].to_vec(),
        variable: Some(db.intersection(runs)),
        suffix: ends[before + 1..].to_vec(),
    }
}

fn item(db: &Db, iterable: Type) -> Result<Type, Type> {
    let next = |iterator| call::call_dunder(db, iterator, "__next__", &[]).map_err(CallFailure::best_guess);
    let by_index = || call::call_dunder(db, iterable, "__getitem__", &[db.int()]).map_err(CallFailure::best_guess);
    match call::call_dunder(db, iterable, "__iter__", &[]) {
        Ok(iterator) => next(iterator),
        Err(CallFailure::Missing) => by_index(),
        Err(CallFailure::Rejected(iterator)) => Err(next(iterator).unwrap_or_else(|guess| guess)),
        Err(CallFailure::PossiblyMissing(iterator)) => {
            let item = next(iterator)?;
            let with = |other: Type| if other == Type::ERROR { item } else { db.union([item, other]) };
            by_index().map(with).map_err(with)
        }
    }
}

fn async_item(db: &Db, iterable: Type) -> Result<Type, Type> {
    let next = |iterator| match call::call_dunder(db, iterator, "__anext__", &[]) {
        Ok(awaitable) => awaited(db, awaitable).ok_or(Type::ERROR),
        Err(failure) => Err(awaited(db, failure.best_guess()).unwrap_or(Type::ERROR)),
    };
    match call::call_dunder(db, iterable, "__aiter__", &[]) {
        Ok(iterator) => next(iterator),
        Err(failure) => Err(next(failure.best_guess()).unwrap_or_else(|guess| guess)),
    }
}

impl Infer<'_> {
    pub(super) fn iterated(&mut self, ty: Type, at: TextRange, mode: IterationMode) -> Tuple {
        let db = self.db;
        let iteration = iterate_by(db, ty, mode);
        let [start, step] =
            if mode == IterationMode::Async { ["__aiter__", "__anext__"] } else { ["__iter__", "__next__"] };
        let mut is_refused = self.report_special_call(ty, start, &[], at);
        if self.is_reporting()
            && let Ok(iterator) = call::call_dunder(db, ty, start, &[])
        {
            is_refused |= self.report_special_call(iterator, step, &[], at);
        }
        if !iteration.is_valid && !is_refused {
            let how = if mode == IterationMode::Async { " asynchronously" } else { "" };
            self.report(
                Rule::NotIterable,
                at,
                format_args!("A value of type `{}` cannot be iterated{how}", db.show(ty)),
            );
        }
        iteration.elements
    }
}
