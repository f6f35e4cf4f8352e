//! `try` and `with`: where an exception can leave code, and where it then goes.
//!
//! Ordinary operations can raise. Signals and other interruptions, which could come at any point, are left out.

use ruff_python_ast::name::Name;
use ruff_python_ast::visitor::Visitor;
use ruff_python_ast::{self as ast, Expr, Stmt};

use super::NodeKey;
use super::builder::Builder;
use super::definition::{DefinitionKind, Source};
use super::flow::{ConditionKind, Flow, FlowId, Reach, ReachId};
use super::place::Place;
use super::scope::PlaceId;
use super::state::State;
use super::table::Table;

/// A `try` or `with` whose body is being walked.
pub(super) struct Guard {
    kind: GuardKind,
    /// The states in which control may arrive at the handlers or the cleanup.
    arrivals: Vec<State>,
    /// The annotations so far, in order.
    declarations: Vec<Declaration>,
}

/// An annotation in a guarded body. It holds in the arrivals before it too.
struct Declaration {
    earlier_arrivals: usize,
    place: PlaceId,
    flow: FlowId,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum GuardKind {
    Handlers,
    /// There is a bare `except`, so nothing gets past.
    AllHandlers,
    Finally,
}

impl<'ast> Builder<'ast, '_> {
    pub(super) fn try_statement(&mut self, statement: &'ast ast::StmtTry) {
        let has_finally = !statement.finalbody.is_empty();
        if has_finally {
            self.guard(GuardKind::Finally);
        }
        let handlers = statement.handlers.iter().map(|ast::ExceptHandler::ExceptHandler(handler)| handler);
        self.guard(if handlers.clone().any(|handler| handler.type_.is_none()) {
            GuardKind::AllHandlers
        } else {
            GuardKind::Handlers
        });
        // An interruption can come at any point, so other checkers take every handler to be reached.
        if self.context.target.dialect.is_standard {
            self.may_raise();
        }
        self.body(&statement.body);
        let raised = self.release();
        let completed = self.state().clone();
        let mut ends = Vec::new();
        for handler in handlers {
            self.switch_to(raised.clone());
            self.handler(handler, statement.is_star);
            ends.push(self.state().clone());
        }
        self.switch_to(completed);
        self.body(&statement.orelse);
        ends.into_iter().for_each(|end| self.merge(end));
        if has_finally {
            self.finally(&statement.finalbody);
        }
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
    fn finally(&mut self, body: &'ast [Stmt]) {
        let interrupted = self.release();
        let (mut completed, is_interrupted) = (self.state().clone(), interrupted.reach != ReachId::NEVER);
        self.merge(interrupted);
        let first_definition = self.index.definitions.len();
        self.body(body);
        if is_interrupted {
            self.may_raise();
        }
        let (scope, cleaned) = (self.current().id, self.state().clone());
        let assigned =
            self.index.definitions.since(first_definition).iter().filter(|definition| definition.scope == scope);
        for place in assigned.filter_map(|definition| definition.place) {
            *completed.get_mut(place) = cleaned.get(place);
        }
        let reaches = [completed.reach, cleaned.reach];
        completed.reach = if reaches.contains(&ReachId::NEVER) {
            ReachId::NEVER
        } else {
            self.add_reach(Reach::Both(reaches[0], reaches[1]))
        };
        self.switch_to(completed);
    }

    pub(super) fn with_statement(&mut self, statement: &'ast ast::StmtWith) {
        self.with_items(&statement.items, statement);
    }

    /// Each manager guards the ones after it, and the body.
    fn with_items(&mut self, items: &'ast [ast::WithItem], statement: &'ast ast::StmtWith) {
        let Some((item, later)) = items.split_first() else { return self.body(&statement.body) };
        let (manager, is_async) = (&item.context_expr, statement.is_async);
        self.visit_expr(manager);
        self.may_raise();
        self.require_return_of(manager, if is_async { "__aenter__" } else { "__enter__" });
        self.guard(GuardKind::Handlers);
        if let Some(target) = &item.optional_vars {
            self.target(target, Source::Context { manager, is_async });
        }
        self.with_items(later, statement);
        let raised = self.release();
        self.may_raise();
        self.require_return_of(manager, if is_async { "__aexit__" } else { "__exit__" });
        let swallows = self.add_condition(ConditionKind::Swallows { manager, is_async });
        let completed = self.switch_to(raised);
        self.require(swallows, true);
        self.merge_before(completed);
    }

    fn guard(&mut self, kind: GuardKind) {
        self.current().guards.push(Guard { kind, arrivals: Vec::new(), declarations: Vec::new() });
    }

    /// Ends the innermost guard, and gives the state in which its handlers start.
    fn release(&mut self) -> State {
        let guard = self.current().guards.pop().expect("each guard is released once");
        let current = self.state().clone();
        self.stop();
        self.join_arrivals(guard.arrivals, 0, &guard.declarations);
        self.switch_to(current)
    }

    /// Goes on from the join of `arrivals`, which start at position `first` of their guard's.
    ///
    /// Joining them one by one would make a node for every place at every arrival. By halves, a place gets a node only
    /// for the few ranges in which it changes.
    fn join_arrivals(&mut self, mut arrivals: Vec<State>, first: usize, declarations: &[Declaration]) {
        let end = first + arrivals.len();
        let (within, after) = declarations.split_at(declarations.partition_point(|one| one.earlier_arrivals < end));
        if arrivals.len() > 1 {
            let middle = arrivals.len() / 2;
            let later = arrivals.split_off(middle);
            self.join_arrivals(arrivals, first, within);
            let earlier = self.state().clone();
            let concerns_later = within.partition_point(|one| one.earlier_arrivals <= first + middle);
            self.join_arrivals(later, first + middle, &within[concerns_later..]);
            self.merge_before(earlier);
        } else if let Some(only) = arrivals.pop() {
            self.switch_to(only);
        }
        for declaration in after {
            self.state().get_mut(declaration.place).declared = declaration.flow;
        }
    }

    /// Notes that an exception can start here.
    pub(super) fn may_raise(&mut self) {
        for open in self.open.iter_mut().rev() {
            if open.state.reach == ReachId::NEVER {
                return;
            }
            for guard in open.guards.iter_mut().rev() {
                guard.arrive(&open.state, &self.index.reaches);
                // A `finally` passes the exception on by itself, once it has run.
                if guard.kind != GuardKind::Handlers {
                    return;
                }
            }
            if !self.index.scopes[open.id].kind.is_eager() {
                return;
            }
        }
    }

    /// `return`, `break` and `continue` go through the innermost `finally`.
    pub(super) fn leave_through_cleanup(&mut self) {
        let open = self.open.last_mut().expect("the module's scope is open");
        if let Some(guard) = open.guards.iter_mut().rfind(|guard| guard.kind == GuardKind::Finally) {
            guard.arrive(&open.state, &self.index.reaches);
        }
    }

    /// Reading a name fails unless it surely has a value here.
    pub(super) fn may_be_unbound(&mut self, name: &Name) {
        if self.open.iter().all(|open| open.guards.is_empty()) {
            return;
        }
        let flow = self.flow_of(&Place::name(name));
        if !matches!(self.index.flow(self.index.without_narrowing(flow)), Flow::Defined(_)) {
            self.may_raise();
        }
    }

    /// An annotation holds in the handlers even if evaluating its value is what raised.
    pub(super) fn declare_in_handlers(&mut self, place: PlaceId) {
        let open = self.current();
        let flow = open.state.get(place).declared;
        for guard in open.guards.iter_mut().filter(|guard| !guard.arrivals.is_empty()) {
            guard.declarations.push(Declaration { earlier_arrivals: guard.arrivals.len(), place, flow });
        }
    }
}

impl Guard {
    fn arrive(&mut self, state: &State, reaches: &Table<ReachId, Reach>) {
        // A later point with the same values, which is only reached through the last one, adds nothing.
        let follows = |last: &State| {
            last.reach == state.reach
                || matches!(reaches[state.reach], Reach::If { previous, .. } if previous == last.reach)
        };
        if state.reach != ReachId::NEVER
            && !self.arrivals.last().is_some_and(|last| follows(last) && last.holds_the_same(state))
        {
            self.arrivals.push(state.clone());
        }
    }
}

/// Whether asking for the truth of `test` runs no code that could raise.
pub(super) fn is_safe_test(test: &Expr) -> bool {
    match test {
        Expr::Named(named) => is_safe_test(&named.value),
        Expr::UnaryOp(operation) => operation.op.is_not(),
        Expr::BoolOp(operation) => operation.values.iter().all(is_safe_test),
        Expr::Compare(comparison) => comparison.ops.iter().all(|op| matches!(op, ast::CmpOp::Is | ast::CmpOp::IsNot)),
        _ => test.is_literal_expr(),
    }
}
