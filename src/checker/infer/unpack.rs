//! Taking a value apart into the targets of an assignment, a `for` or a `with`.

use crate::checker::bind::Source;
use crate::checker::prelude::*;

impl Db {
    /// What `target`, a place inside `root`, gets from `source`.
    pub(super) fn unpacked(&self, def: DefId, root: &Expr, source: Source, target: &Expr) -> Type {
        let mut infer = self.infer_at(def);
        let value = infer.source_value(source, root);
        let mut found = Type::UNKNOWN;
        infer.unpack(root, value, &mut |_, place, ty| {
            if std::ptr::eq(place, target) {
                found = ty;
            }
        });
        found
    }
}

impl Infer<'_> {
    /// The value that `source` gives the whole of `root`.
    pub(crate) fn source_value(&mut self, source: Source, root: &Expr) -> Type {
        match source {
            // A list that is taken apart at once has a type for each position, as a tuple does.
            Source::Value(Expr::List(list)) if matches!(root, Expr::Tuple(_) | Expr::List(_)) => {
                self.tuple_display(&list.elts, None)
            }
            Source::Value(value) => self.expression(value),
            Source::Iteration { iterable, is_async } => {
                let ty = self.expression(iterable);
                self.iterated(ty, iterable.range(), is_async).element_union(self.db)
            }
            Source::Context { manager, is_async } => {
                let ty = self.expression(manager);
                self.entered(ty, manager.range(), is_async)
            }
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
            let shape = self.iterated(member, target.range(), false);
            let parts = spread(db, &shape, targets).unwrap_or_else(|| {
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

fn spread(db: &Db, shape: &Tuple, targets: &[Expr]) -> Option<Vec<Type>> {
    let Some(star) = targets.iter().position(Expr::is_starred_expr) else { return shape.with_len(db, targets.len()) };
    let (mut parts, rest, last) = shape.split(db, star, targets.len() - star - 1)?;
    let element = if rest.parts().next().is_none() { Type::UNKNOWN } else { db.promote(rest.element_union(db)) };
    parts.push(db.known_generic(KnownClass::List, &[element]));
    parts.extend(last);
    Some(parts)
}
