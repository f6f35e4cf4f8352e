//! Reading `value[key]`.

use crate::checker::call::{Argument, Call, Fault};
use crate::checker::prelude::*;

/// A slice with literal bounds.
#[derive(Clone, Copy)]
struct Slice {
    start: Option<i64>,
    stop: Option<i64>,
    step: i64,
}

impl Slice {
    fn of(db: &Db, ty: Type) -> Option<Self> {
        let args = db.nominal(ty).filter(|nominal| db.is_known(nominal.class, KnownClass::Slice))?.args;
        let bound = |position: usize| {
            if *args.get(position)? == Type::NONE { Some(None) } else { db.as_int(args[position]).map(Some) }
        };
        Some(Self { start: bound(0)?, stop: bound(1)?, step: bound(2)?.unwrap_or(1) })
    }

    fn apply<T: Copy>(self, items: &[T]) -> Vec<T> {
        let len = items.len() as i64;
        let (low, high) = if self.step > 0 { (0, len) } else { (-1, len - 1) };
        let clamp = |bound: i64| if bound < 0 { bound.saturating_add(len) } else { bound }.clamp(low, high);
        let (first, end) = if self.step > 0 { (low, high) } else { (high, low) };
        let (first, end) = (self.start.map_or(first, clamp), self.stop.map_or(end, clamp));
        let positions = std::iter::successors(Some(first), |position| position.checked_add(self.step));
        positions
            .take_while(|&position| if self.step > 0 { position < end } else { position > end })
            .map(|position| items[position as usize])
            .collect()
    }

    /// The slice of a tuple with a run, if it only trims the fixed ends.
    fn trim(self, tuple: &Tuple) -> Option<Tuple> {
        let within = |bound: i64, len: usize| usize::try_from(bound).ok().filter(|&bound| bound <= len);
        match (self.step, self.start.unwrap_or(0), self.stop) {
            (1, start, Some(stop)) if start >= 0 && stop >= 0 => {
                Some(Tuple::fixed(self.apply(&tuple.prefix[..within(stop, tuple.prefix.len())?])))
            }
            (1, start, stop) => {
                let dropped = within(stop.unwrap_or(0).checked_neg()?, tuple.suffix.len())?;
                let (prefix, suffix) = (
                    &tuple.prefix[within(start, tuple.prefix.len())?..],
                    &tuple.suffix[..tuple.suffix.len() - dropped],
                );
                Some(Tuple { prefix: prefix.to_vec(), variable: tuple.variable, suffix: suffix.to_vec() })
            }
            _ => None,
        }
    }
}

impl Infer<'_> {
    pub(super) fn subscript(&mut self, expr: &Expr, subscript: &ast::ExprSubscript) -> Type {
        let object = self.expression(&subscript.value);
        if let Some(specialized) = self.subscripted_type_object(subscript, object) {
            return specialized;
        }
        let key = self.expression(&subscript.slice);
        let item = self.item_type(object, key, subscript.range);
        self.narrowed_member(expr, item)
    }

    pub(crate) fn item_type(&mut self, object: Type, key: Type, at: TextRange) -> Type {
        let db = self.db;
        db.map_union(db.resolve(object), |object| {
            if let Some(item) = self.form_item(object, key, at) {
                return item;
            }
            let is_sequence = db.tuple_shape(db.upper_bound(object)).is_some() || db.as_literal(object).is_some();
            if is_sequence {
                return db.map_union(key, |key| {
                    self.literal_item(object, key, at).unwrap_or_else(|| self.item_by_method(object, key, at))
                });
            }
            let parts = if let Kind::Intersection { positive, .. } = db.kind(object) { &positive[..] } else { &[] };
            parts
                .iter()
                .find_map(|&part| self.literal_item(part, key, at))
                .unwrap_or_else(|| self.item_by_method(object, key, at))
        })
    }

    /// An item or slice of a tuple, or of a literal string or bytes, at a literal position.
    fn literal_item(&mut self, object: Type, key: Type, at: TextRange) -> Option<Type> {
        let db = self.db;
        let (index, slice) = (db.as_int(key), Slice::of(db, key));
        let object = db.upper_bound(object);
        let tuple = db.tuple_shape(object).filter(|_| {
            db.class_of(db.fallback(object))
                .and_then(|class| db.defining_class(class, "__getitem__"))
                .is_some_and(|owner| db.is_known(owner, KnownClass::Tuple))
        });
        let literal = db.as_literal(object).filter(|value| matches!(value, Literal::Str(_) | Literal::Bytes(_)));
        if tuple.is_none() && literal.is_none() {
            return None;
        }
        if slice.is_some_and(|slice| slice.step == 0) {
            self.report(Rule::ZeroStepsizeInSlice, at, format_args!("The step of a slice cannot be zero"));
            return Some(Type::ERROR);
        }
        if let Some(slice) = slice {
            return Some(match (literal, tuple) {
                (Some(Literal::Str(text)), _) => {
                    db.str_literal(&slice.apply(&text.chars().collect::<Vec<_>>()).into_iter().collect::<String>())
                }
                (Some(Literal::Bytes(bytes)), _) => db.bytes_literal(&slice.apply(bytes)),
                (_, tuple) => db.tuple(
                    tuple?
                        .as_fixed()
                        .map(|elements| Tuple::fixed(slice.apply(elements)))
                        .or_else(|| slice.trim(tuple?))?,
                ),
            });
        }
        let index = index?;
        let one = Slice { start: Some(index), stop: index.checked_add(1).filter(|&stop| stop != 0), step: 1 };
        let item = match (literal, tuple) {
            (Some(Literal::Str(text)), _) => {
                one.apply(&text.chars().collect::<Vec<_>>()).first().map(|letter| db.str_literal(&letter.to_string()))
            }
            (Some(Literal::Bytes(bytes)), _) => one.apply(bytes).first().map(|&byte| db.int_literal(byte.into())),
            (_, tuple) => tuple?.get(db, index),
        };
        Some(item.unwrap_or_else(|| {
            self.report(Rule::IndexOutOfBounds, at, format_args!("`{}` has no item {index}", db.show(object)));
            Type::ERROR
        }))
    }

    fn item_by_method(&mut self, object: Type, key: Type, at: TextRange) -> Type {
        let db = self.db;
        let of_class = || db.class_of_class_object(object).and_then(|_| db.member(object, "__class_getitem__"));
        let Some(method) = db.dunder(object, "__getitem__").or_else(of_class) else {
            self.report(
                Rule::NotSubscriptable,
                at,
                format_args!("A value of type `{}` cannot be subscripted", db.show(object)),
            );
            return Type::ERROR;
        };
        let outcome = db.call(method.ty, Call::new(&[Argument::positional(key)]));
        match outcome.errors.first().map(|error| &error.fault) {
            Some(Fault::NotCallable(_)) => self.report(
                Rule::CallNonCallable,
                at,
                format_args!("The `__getitem__` of `{}` cannot be called", db.show(object)),
            ),
            Some(_) => self.report(
                Rule::InvalidArgumentType,
                at,
                format_args!("`{}` cannot be subscripted with `{}`", db.show(object), db.show(key)),
            ),
            None if !method.is_certain => self.report(
                Rule::PossiblyMissingImplicitCall,
                at,
                format_args!("`{}` may have no `__getitem__`", db.show(object)),
            ),
            None => {}
        }
        outcome.returns
    }
}
