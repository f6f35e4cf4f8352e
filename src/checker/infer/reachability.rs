//! Whether a point is reached, from the outcomes of the conditions on the way to it.

use ruff_python_ast::{self as ast, Expr};

use super::context_managers::may_swallow;
use super::exports::is_star_exported;
use super::{Infer, infer_in};
use crate::checker::bind::{ConditionId, ConditionKind, DefinitionKind, KnownClass, Reach, ReachId};
use crate::checker::db::{Db, DefId, Module, ModuleId, Query, plain_key};
use crate::checker::types::{Kind, Literal, Signature, Truthiness, Type};
use crate::checker::{call, queries};

/// Whether a call that never returns ends the flow.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Calls {
    /// Every call is taken to return.
    Ignored,
    /// It does, which takes inferring each call on the way.
    Followed,
}

plain_key!(Calls);

pub(crate) fn is_reachable(db: &Db, module: &Module, reach: ReachId) -> bool {
    reaches(db, module, reach, Calls::Followed)
}

/// Whether `def` can run, assuming that every call before it returns. Asking that much less avoids most cycles.
pub(crate) fn is_statically_reachable(db: &Db, def: DefId) -> bool {
    reaches(db, db.module(def.module), db.definition(def).reach, Calls::Ignored)
}

pub(super) fn reaches(db: &Db, module: &Module, reach: ReachId, calls: Calls) -> bool {
    static REACHES: Query<(ModuleId, ReachId, Calls), bool> = Query::new();
    let reaches = |reach| self::reaches(db, module, reach, calls);
    let compute = || match module.index().reach(reach) {
        Reach::Always => true,
        Reach::Never => false,
        Reach::Either(left, right) => reaches(left) || reaches(right),
        Reach::Both(left, right) => reaches(left) && reaches(right),
        Reach::IfItems { previous, iterable, holds } => {
            reaches(previous) && has_items(db, module, iterable).may_be(holds)
        }
        Reach::If { previous, condition, holds } => {
            let is_skipped = calls == Calls::Ignored
                && matches!(module.index().condition(condition).kind, ConditionKind::Returns(_));
            reaches(previous) && (is_skipped || outcome(db, module, condition).may_be(holds))
        }
    };
    reach == ReachId::ALWAYS || db.query(&REACHES, (module.id, reach, calls), || true, compute)
}

fn has_items(db: &Db, module: &Module, iterable: ConditionId) -> Truthiness {
    static ITEMS: Query<(ModuleId, ConditionId), Truthiness> = Query::new();
    let condition = module.index().condition(iterable);
    let ConditionKind::Test(expr) = condition.kind else { return Truthiness::Ambiguous };
    db.query(
        &ITEMS,
        (module.id, iterable),
        || Truthiness::Ambiguous,
        || infer_in(db, module, condition.scope).has_items(expr),
    )
}

fn outcome(db: &Db, module: &Module, id: ConditionId) -> Truthiness {
    static OUTCOMES: Query<(ModuleId, ConditionId), Truthiness> = Query::new();
    db.query(
        &OUTCOMES,
        (module.id, id),
        || Truthiness::Ambiguous,
        || {
            let condition = module.index().condition(id);
            let mut infer = infer_in(db, module, condition.scope);
            match condition.kind {
                ConditionKind::Test(test) => db.truthiness(infer.expression(test)),
                ConditionKind::Case { .. } => queries::case_outcome(&mut infer, id),
                ConditionKind::Returns(call) => Truthiness::of(!infer.never_returns(call)),
                ConditionKind::Swallows { manager, is_async } => {
                    if may_swallow(db, infer.expression(manager), is_async) {
                        Truthiness::Ambiguous
                    } else {
                        Truthiness::False
                    }
                }
                ConditionKind::Exports(index) => {
                    let definition = module.index().definition(index);
                    let DefinitionKind::StarImport(statement) = definition.kind else { return Truthiness::False };
                    let source = db.import_from(module.id, statement);
                    source.map_or(Truthiness::False, |source| is_star_exported(db, source, &definition.name))
                }
            }
        },
    )
}

impl Infer<'_> {
    /// Whether iterating over `iterable` surely gives an item, or surely none.
    fn has_items(&mut self, iterable: &Expr) -> Truthiness {
        let db = self.db;
        let of_display = |len: usize, has_plain: bool| {
            if len == 0 || has_plain { Truthiness::of(has_plain) } else { Truthiness::Ambiguous }
        };
        match iterable {
            Expr::List(ast::ExprList { elts, .. }) | Expr::Set(ast::ExprSet { elts, .. }) => {
                of_display(elts.len(), !elts.iter().all(Expr::is_starred_expr))
            }
            Expr::Dict(dict) => of_display(dict.len(), dict.iter_keys().any(|key| key.is_some())),
            Expr::Call(call) if db.known_class_object(self.expression(&call.func)) == Some(KnownClass::Range) => {
                let bounds: Option<Vec<i64>> =
                    call.arguments.args.iter().map(|bound| db.as_int(self.expression(bound))).collect();
                match bounds.as_deref() {
                    Some(&[stop]) => Truthiness::of(stop > 0),
                    Some(&[start, stop]) => Truthiness::of(stop > start),
                    Some(&[start, stop, step]) => Truthiness::of(if step > 0 { stop > start } else { stop < start }),
                    _ => Truthiness::Ambiguous,
                }
            }
            Expr::Call(_) => Truthiness::Ambiguous,
            _ => {
                let ty = self.expression(iterable);
                let is_counted = |&member: &Type| {
                    db.as_tuple(member).is_some()
                        || matches!(db.as_literal(member), Some(Literal::Str(_) | Literal::Bytes(_)))
                };
                if db.union_members(&ty).iter().all(is_counted) { db.truthiness(ty) } else { Truthiness::Ambiguous }
            }
        }
    }

    /// Whether the call that `statement` consists of ends the flow. Most callees say no without being called.
    fn never_returns(&mut self, statement: &Expr) -> bool {
        let db = self.db;
        let Expr::Call(call) = statement else { return self.expression(statement).is_never() };
        let callee = self.expression(&call.func);
        let is_class = |&member: &Type| matches!(db.kind(member), Kind::Class(_));
        // `identity(exit())` does not return either, but only a call among the arguments can make it so.
        let has_inner_call = call.arguments.args.iter().any(Expr::is_call_expr);
        let may_be_never = |signature: &Signature| {
            db.resolve(signature.returns).is_never()
                || has_inner_call && db.as_type_var(signature.returns).is_some() && db.known_function(callee).is_none()
        };
        let declares_never = |&member: &Type| matches!(db.kind(member), Kind::Callable(callable) if callable.signatures.iter().any(may_be_never));
        !db.union_members(&callee).iter().all(is_class)
            && call::as_callable(db, callee)
                .is_some_and(|callable| db.union_members(&callable).iter().any(declares_never))
            && self.expression(statement).is_never()
    }
}
