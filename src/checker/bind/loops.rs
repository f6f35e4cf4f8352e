//! `while` and `for`.

use ruff_python_ast::name::Name;
use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Expr, Stmt};
use smallvec::smallvec;

use super::builder::{Builder, LoopExits};
use super::conditions::captured_names;
use super::definition::Source;
use super::flow::{Condition, ConditionId, ConditionKind, Edge, Flow, FlowId, Reach, ReachId};
use super::place::Place;
use super::scope::PlaceId;
use super::state::State;
use crate::checker::syntax::bound_name;

impl<'ast> Builder<'ast, '_> {
    pub(super) fn while_loop(&mut self, statement: &'ast ast::StmtWhile) {
        let mut assigned = AssignedPlaces::default();
        assigned.visit_expr(&statement.test);
        assigned.visit_body(&statement.body);
        let headers = self.open_loop(&assigned.0);
        let finished = self.branch(&statement.test);
        let exits = self.loop_body(&headers, &statement.body, finished);
        self.after_loop(&statement.orelse, exits.breaks);
    }

    pub(super) fn for_loop(&mut self, statement: &'ast ast::StmtFor) {
        self.visit_expr(&statement.iter);
        self.may_iterate(&statement.iter);
        self.require_return_of(&statement.iter, if statement.is_async { "__aiter__" } else { "__iter__" });
        let mut assigned = AssignedPlaces::default();
        assigned.visit_expr(&statement.target);
        assigned.visit_body(&statement.body);
        let (scope, before) = (self.current().id, self.state().clone());
        let iterable = self.index.conditions.push(Condition { kind: ConditionKind::Test(&statement.iter), scope });
        let headers = self.open_loop(&assigned.0);
        self.may_iterate(&statement.iter);
        // Only ordinary iteration is known to give the items of a display.
        if !statement.is_async {
            self.require_items(iterable, true);
        }
        self.target(&statement.target, Source::Iteration { iterable: &statement.iter, is_async: statement.is_async });
        let exits = self.loop_body(&headers, &statement.body, before);
        // The items run out before the first round, or after some round.
        if !statement.is_async {
            self.require_items(iterable, false);
        }
        self.merge_all(exits.continues);
        self.after_loop(&statement.orelse, exits.breaks);
    }

    fn require_items(&mut self, iterable: ConditionId, holds: bool) {
        let previous = self.state().reach;
        if previous != ReachId::NEVER {
            self.state().reach = self.add_reach(Reach::IfItems { previous, iterable, holds });
        }
    }

    pub(super) fn may_iterate(&mut self, iterable: &Expr) {
        if !matches!(iterable, Expr::List(_) | Expr::Tuple(_)) {
            self.may_raise();
        }
    }

    /// Gives each place that the loop changes a node which the ways back can later be added to.
    fn open_loop(&mut self, assigned: &[Place]) -> Vec<(PlaceId, FlowId)> {
        let mut places: Vec<PlaceId> = assigned.iter().map(|place| self.scope().add(place)).collect();
        for position in 0..places.len() {
            let members = self.scope().members_of(places[position]);
            places.extend(members);
        }
        places.sort_unstable();
        places.dedup();
        let header = |place| {
            let entry = Edge { flow: self.state().get(place).bound, reach: ReachId::ALWAYS };
            let header =
                self.add_flow(Flow::Loop { edges: smallvec![entry], position: self.index.definitions.len() as u32 });
            self.state().get_mut(place).bound = header;
            (place, header)
        };
        places.into_iter().map(header).collect()
    }

    /// Walks the body, links its ends to the top, and goes on from `finished`.
    fn loop_body(&mut self, headers: &[(PlaceId, FlowId)], body: &'ast [Stmt], finished: State) -> LoopExits {
        self.current().loops.push(LoopExits::default());
        self.body(body);
        let LoopExits { breaks, mut continues } = self.current().loops.pop().expect("it was just pushed");
        continues.push(self.switch_to(finished));
        for state in continues.iter().filter(|state| state.reach != ReachId::NEVER) {
            for &(place, header) in headers {
                if let Flow::Loop { edges, .. } = &mut self.index.flows[header] {
                    edges.push(Edge { flow: state.get(place).bound, reach: state.reach });
                }
                // Declarations do not travel back to the top, but they do outlast the loop.
                if self.state().get(place).declared == FlowId::UNBOUND {
                    self.state().get_mut(place).declared = state.get(place).declared;
                }
            }
        }
        LoopExits { breaks, continues }
    }

    fn after_loop(&mut self, orelse: &'ast [Stmt], breaks: Vec<State>) {
        self.body(orelse);
        self.merge_all(breaks);
    }

    pub(super) fn leave_iteration(&mut self, exits: fn(&mut LoopExits) -> &mut Vec<State>) {
        self.leave_through_cleanup();
        let state = self.state().clone();
        if let Some(innermost) = self.current().loops.last_mut() {
            exits(innermost).push(state);
        }
        self.stop();
    }
}

/// Collects the places of the current scope that some code assigns or deletes.
#[derive(Default)]
struct AssignedPlaces(Vec<Place>);

impl<'ast> Visitor<'ast> for AssignedPlaces {
    fn visit_stmt(&mut self, statement: &'ast Stmt) {
        match statement {
            Stmt::FunctionDef(ast::StmtFunctionDef { name, .. }) | Stmt::ClassDef(ast::StmtClassDef { name, .. }) => {
                self.0.push(Place::name(&name.id));
            }
            _ => visitor::walk_stmt(self, statement),
        }
    }

    fn visit_alias(&mut self, alias: &'ast ast::Alias) {
        self.0.push(Place::name(&Name::new(bound_name(alias))));
    }

    fn visit_pattern(&mut self, pattern: &'ast ast::Pattern) {
        self.0.extend(captured_names(pattern).into_iter().map(|(name, _)| Place::name(&name.id)));
    }

    fn visit_comprehension(&mut self, comprehension: &'ast ast::Comprehension) {
        comprehension.ifs.iter().for_each(|test| self.visit_expr(test));
    }

    fn visit_expr(&mut self, expr: &'ast Expr) {
        match expr {
            Expr::Name(ast::ExprName { ctx, .. })
            | Expr::Attribute(ast::ExprAttribute { ctx, .. })
            | Expr::Subscript(ast::ExprSubscript { ctx, .. })
                if !ctx.is_load() =>
            {
                self.0.extend(Place::of(expr));
            }
            _ => visitor::walk_expr(self, expr),
        }
    }
}
