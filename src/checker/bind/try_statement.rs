//! `try` and `with`: code that an exception can leave at any point.

use ruff_python_ast::visitor::Visitor;

use super::builder::{Builder, State};
use super::{ConditionKind, Edge, Flow, FlowId, Place, PlaceId, Reach, ReachId, Source};
use crate::checker::prelude::*;

/// The start of a stretch of code whose changes are being recorded.
struct Guard {
    entry: State,
    first_change: usize,
}

impl<'ast> Builder<'ast, '_> {
    pub(super) fn try_statement(&mut self, statement: &'ast ast::StmtTry) {
        let guard = self.guard();
        self.body(&statement.body);
        let raised = self.state_after_exception(&guard);
        self.body(&statement.orelse);
        for ast::ExceptHandler::ExceptHandler(handler) in &statement.handlers {
            let earlier = self.switch_to(raised.clone());
            self.handler(handler, statement.is_star);
            self.merge_before(earlier);
        }
        if !statement.finalbody.is_empty() {
            self.finally(&guard, &statement.finalbody);
        }
        self.release();
    }

    fn handler(&mut self, handler: &'ast ast::ExceptHandlerExceptHandler, is_star: bool) {
        if let Some(caught) = &handler.type_ {
            self.visit_expr(caught);
        }
        if let Some(name) = &handler.name {
            self.define_name(name, NodeKey::of(handler), DefinitionKind::Handler { handler, is_star });
        }
        self.body(&handler.body);
        if let Some(name) = &handler.name {
            let place = self.scope().add(&Place::name(&name.id));
            self.assign(place, FlowId::CLEARED);
        }
    }

    /// The block sees every way in. What follows it sees only the ways that did not raise or leave.
    fn finally(&mut self, guard: &Guard, body: &'ast [Stmt]) {
        let mut completed = self.state().clone();
        let interrupted = self.state_after_exception(guard);
        self.merge(interrupted);
        let first_change = self.current().changes.len();
        self.body(body);
        let open = self.current();
        for &(place, _) in &open.changes[first_change..] {
            *completed.get_mut(place) = open.state.get(place);
        }
        let reaches = [completed.reach, open.state.reach];
        completed.reach = if reaches.contains(&ReachId::NEVER) {
            ReachId::NEVER
        } else {
            self.add_reach(Reach::Both(reaches[0], reaches[1]))
        };
        self.switch_to(completed);
    }

    pub(super) fn with_statement(&mut self, statement: &'ast ast::StmtWith) {
        let is_async = statement.is_async;
        for item in &statement.items {
            self.visit_expr(&item.context_expr);
            if let Some(target) = &item.optional_vars {
                self.target(target, Source::Context { manager: &item.context_expr, is_async });
            }
        }
        let guard = self.guard();
        self.body(&statement.body);
        let raised = self.state_after_exception(&guard);
        self.release();
        for item in &statement.items {
            let swallows = self.add_condition(ConditionKind::Swallows { manager: &item.context_expr, is_async });
            let completed = self.switch_to(raised.clone());
            self.require(swallows, true);
            self.merge_before(completed);
        }
    }

    fn guard(&mut self) -> Guard {
        let open = self.current();
        open.guarded_depth += 1;
        Guard { entry: open.state.clone(), first_change: open.changes.len() }
    }

    fn release(&mut self) {
        let open = self.current();
        open.guarded_depth -= 1;
        if open.guarded_depth == 0 {
            open.changes.clear();
        }
    }

    /// Each place holds what it did on entry, or anything that it has been given since.
    fn state_after_exception(&mut self, guard: &Guard) -> State {
        let mut changes: Vec<(PlaceId, Edge)> = self.current().changes[guard.first_change..].to_vec();
        changes.sort_by_key(|&(place, _)| place);
        let mut state = guard.entry.clone();
        for group in changes.chunk_by(|left, right| left.0 == right.0) {
            let place = group[0].0;
            let entry = Edge { flow: state.get(place).bound, reach: state.reach };
            let edges = std::iter::once(entry).chain(group.iter().map(|&(_, edge)| edge)).collect();
            state.get_mut(place).bound = self.add_flow(Flow::Join(edges));
        }
        state
    }
}
