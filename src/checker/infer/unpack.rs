//! Taking a value apart into the targets of an assignment, a `for` or a `with`.

use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::{Ranged, TextRange};

use super::iteration::{IterationMode, iterate};
use super::{Infer, infer_at};
use crate::checker::bind::{KnownClass, Source};
use crate::checker::db::{Db, DefId};
use crate::checker::registry::Rule;
use crate::checker::types::{Tuple, TupleBuilder, Type};

/// What `target`, a place inside `root`, gets from `source`.
pub(super) fn unpacked(db: &Db, def: DefId, root: &Expr, source: Source, target: &Expr) -> Type {
    let mut infer = infer_at(db, def);
    let value = infer.source_value(source, root);
    let mut found = Type::UNKNOWN;
    infer.unpack(root, value, &mut |_, place, ty| {
        if std::ptr::eq(place, target) {
            found = ty;
        }
    });
    found
}

impl Infer<'_> {
    /// The value that `source` gives the whole of `root`.
    pub(crate) fn source_value(&mut self, source: Source, root: &Expr) -> Type {
        match source {
            Source::Value(Expr::EllipsisLiteral(_)) if self.module.is_stub() => Type::UNKNOWN,
            Source::Value(value) if matches!(root, Expr::Tuple(_) | Expr::List(_)) => self.consumed(value),
            Source::Value(value) => self.expression(value),
            Source::Iteration { iterable, is_async } => {
                let ty = if is_async { self.expression(iterable) } else { self.consumed(iterable) };
                let mode = if is_async { IterationMode::Async } else { IterationMode::Sync };
                let item = self.iterated(ty, iterable.range(), mode).element_union(self.db);
                if ty.is_never() { Type::UNKNOWN } else { item }
            }
            Source::Context { manager, is_async } => {
                let ty = self.expression(manager);
                self.entered(ty, manager.range(), is_async)
            }
        }
    }

    /// The type of a value that is taken apart at once. Nothing can change a list first, so it is as exact as a tuple.
    pub(crate) fn consumed(&mut self, value: &Expr) -> Type {
        match value {
            Expr::List(list) => self.tuple_display(&list.elts, None),
            Expr::Dict(dict) if dict.is_empty() => self.db.tuple_of([]),
            _ => self.expression(value),
        }
    }

    /// The arguments that `*value` gives. The tuples of a union stay lined up for as long as all of them last.
    pub(super) fn starred_arguments(&mut self, value: Type, at: TextRange) -> Tuple {
        let db = self.db;
        let merged = self.iterated(value, at, IterationMode::Sync);
        let members = db.union_members(&value);
        if merged.variable.is_none() || members.len() < 2 {
            return merged;
        }
        let shapes: Vec<_> = members.iter().map(|&member| iterate(db, member).elements).collect();
        let is_gradual = |shape: &&Tuple| shape.as_homogeneous().is_some_and(Type::is_dynamic);
        let shared = shapes.iter().filter(|shape| !is_gradual(shape)).map(|shape| shape.prefix.len()).min();
        let Some(shared @ 1..) = shared else { return merged };
        let split: Vec<_> = shapes.iter().filter_map(|shape| shape.split(db, shared, 0)).collect();
        Tuple {
            prefix: (0..shared).map(|position| db.union(split.iter().map(|(first, ..)| first[position]))).collect(),
            ..Tuple::homogeneous(db.union(split.iter().map(|(_, rest, _)| rest.element_union(db))))
        }
    }

    /// Calls `assign` for each place in `target` with the part of `value` that it gets.
    pub(crate) fn unpack(&mut self, target: &Expr, value: Type, assign: &mut dyn FnMut(&mut Self, &Expr, Type)) {
        let db = self.db;
        let targets = match target {
            Expr::Tuple(ast::ExprTuple { elts, .. }) | Expr::List(ast::ExprList { elts, .. }) => elts,
            Expr::Starred(starred) => return self.unpack(&starred.value, value, assign),
            _ => return assign(self, target, value),
        };
        let mut columns = vec![Vec::new(); targets.len()];
        for &member in db.union_members(&db.resolve(value)) {
            let shape = self.iterated(member, target.range(), IterationMode::Sync);
            let spread = Spread::of(db, &shape, targets.len(), targets.iter().position(Expr::is_starred_expr));
            let parts = spread.map(|spread| spread.parts).unwrap_or_else(|| {
                let (given, wanted) =
                    (shape.min_len(), targets.iter().filter(|target| !target.is_starred_expr()).count());
                self.report(
                    Rule::InvalidAssignment,
                    target,
                    format_args!("{given} values cannot be unpacked into {wanted} targets"),
                );
                let unknown = |target: &Expr| {
                    if target.is_starred_expr() {
                        db.known_generic(KnownClass::List, &[Type::ERROR])
                    } else {
                        Type::ERROR
                    }
                };
                targets.iter().map(unknown).collect()
            });
            columns.iter_mut().zip(parts).for_each(|(column, part)| column.push(part));
        }
        for (target, column) in targets.iter().zip(columns) {
            self.unpack(target, db.union(column), assign);
        }
    }
}

/// The elements of a tuple, dealt out to targets or patterns of which one may be starred.
pub(crate) struct Spread {
    /// What each gets. The starred one gets a list.
    pub(crate) parts: Vec<Type>,
    /// The position of the starred one, and the elements in its list.
    rest: Option<(usize, Tuple)>,
}

impl Spread {
    /// `None` if `shape` cannot have a length that fits.
    pub(crate) fn of(db: &Db, shape: &Tuple, count: usize, star: Option<usize>) -> Option<Self> {
        let Some(before) = star else { return Some(Self { parts: shape.with_len(db, count)?, rest: None }) };
        let after = count - before - 1;
        let (mut parts, rest, mut last) = shape.split(db, before, after)?;
        if shape.variable.is_some() {
            // What the targets at one end take cannot go to those at the other.
            let suffix = shape.suffix[..shape.suffix.len().saturating_sub(after)].to_vec();
            let prefix = shape.prefix.iter().skip(before).copied().collect();
            parts = Tuple { suffix, ..shape.clone() }.split(db, before, 0)?.0;
            last = Tuple { prefix, ..shape.clone() }.split(db, 0, after)?.2;
        }
        parts.push(db.known_generic(KnownClass::List, &[rest.element_union(db)]));
        parts.extend(last);
        Some(Self { parts, rest: Some((before, rest)) })
    }

    /// The tuple of type `shape` that gives `parts` in place of these, if that can be written.
    pub(crate) fn with_parts(&self, db: &Db, shape: &Tuple, parts: &[Type]) -> Option<Type> {
        let Some((star, rest)) = &self.rest else {
            return shape.variadic(db).is_none().then(|| db.tuple_of(parts.to_vec()));
        };
        let (first, last) = (&parts[..*star], &parts[star + 1..]);
        let is_aligned = shape.variable.is_none()
            || first.len() <= shape.prefix.len() && last.len() <= shape.suffix.len()
            || shape.min_len() == 0 && shape.variadic(db).is_none();
        let mut builder = TupleBuilder::default();
        first.iter().for_each(|&element| builder.push(element));
        builder.extend(db, rest);
        last.iter().for_each(|&element| builder.push(element));
        is_aligned.then(|| db.tuple(builder.finish()))
    }
}
