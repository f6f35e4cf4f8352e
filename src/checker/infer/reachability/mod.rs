//! Whether a point is reached, from the outcomes of the conditions on the way to it.

mod never_returns;

use ruff_python_ast::{self as ast, Expr};

use super::context_managers::may_swallow;
use super::exports::is_star_exported;
use super::implicit_calls::method_never_returns;
use super::{Infer, infer_in};
use crate::checker::bind::{ConditionId, ConditionKind, DefinitionKind, KnownClass, Reach, ReachId, ScopeId};
use crate::checker::db::{Db, DefId, Module, ModuleId, Query, plain_key};
use crate::checker::queries;
use crate::checker::syntax::{TYPE_CHECKING, is_dotted_name};
use crate::checker::types::{Literal, Truthiness, Type};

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
        Reach::Unless(other) => !reaches(other),
        Reach::IfItems { previous, iterable, holds } => {
            reaches(previous) && has_items(db, module, iterable).may_be(holds)
        }
        Reach::If { previous, condition, holds } => {
            let is_skipped = calls == Calls::Ignored
                && matches!(
                    module.index().condition(condition).kind,
                    ConditionKind::Returns(_) | ConditionKind::MethodReturns { .. }
                );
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
                ConditionKind::Test(test) => match db.truthiness(infer.expression(test)) {
                    Truthiness::True | Truthiness::False if infer.tests_a_switch(test) => Truthiness::Ambiguous,
                    truth => truth,
                },
                ConditionKind::Case { .. } => queries::case_outcome(&mut infer, id),
                ConditionKind::Returns(call) => Truthiness::of(!infer.never_returns(call)),
                ConditionKind::MethodReturns { operand, method } => {
                    Truthiness::of(!method_never_returns(db, infer.expression(operand), method))
                }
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

    /// Whether `test` only reads a global that is assigned a constant, such as `DEBUG = False`. That is a switch which
    /// someone will change, so the code on both sides of it is checked.
    fn tests_a_switch(&self, test: &Expr) -> bool {
        let db = self.db;
        let flag = match test {
            Expr::Compare(comparison) if comparison.comparators.iter().all(Expr::is_literal_expr) => &*comparison.left,
            _ => test,
        };
        if !db.dialect().is_standard || self.module.is_stub() || !is_dotted_name(flag) {
            return false;
        }
        let Some(def) = self.referenced_definition(flag) else { return false };
        let definition = db.definition(def);
        definition.scope == ScopeId::MODULE
            && definition.name != TYPE_CHECKING
            && !db.is_annotation(def)
            && definition.kind.value().is_some_and(|value| value.is_literal_expr() && !value.is_none_literal_expr())
    }
}
