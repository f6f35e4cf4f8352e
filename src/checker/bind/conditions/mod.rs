//! Branches: `if`, `match` and the tests that steer them.

mod narrowed;

use ruff_python_ast::helpers::any_over_expr;
use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Expr, Stmt};
use ruff_text_size::{Ranged, TextRange, TextSize};

use self::narrowed::Narrowed;
use super::NodeKey;
use super::builder::Builder;
use super::definition::{DefIndex, DefinitionKind};
use super::flow::{ConditionId, ConditionKind, Flow};
use super::place::Place;
use super::state::State;
use super::static_test::decide;
use crate::checker::syntax::{TYPE_CHECKING, captured_name};

impl<'ast> Builder<'ast, '_> {
    /// Walks `test`, goes on where it is true, and gives the state where it is false.
    pub(super) fn branch(&mut self, test: &'ast Expr) -> State {
        match test {
            Expr::UnaryOp(ast::ExprUnaryOp { op: ast::UnaryOp::Not, operand, .. }) => {
                let falsy = self.branch(operand);
                self.switch_to(falsy)
            }
            Expr::BoolOp(operation) => {
                let before = self.state().clone();
                let exits = self.short_circuits(&operation.values, operation.op);
                let completed = self.state().clone();
                self.stop();
                exits.into_iter().for_each(|exit| self.merge(exit));
                let mut falsy = if operation.op.is_and() { self.switch_to(completed) } else { completed };
                self.narrow_as_one(test, &before, &mut falsy);
                falsy
            }
            _ => {
                self.visit_expr(test);
                let condition = self.add_condition(ConditionKind::Test(test));
                let (places, _) = self.narrowed_by(test);
                self.split(condition, &places)
            }
        }
    }

    /// After `a or b`, a place is what `a` allows or what `b` does: a plainer type than joining the ways there gives.
    fn narrow_as_one(&mut self, test: &'ast Expr, before: &State, falsy: &mut State) {
        if any_over_expr(test, &|part: &Expr| part.is_named_expr()) {
            return;
        }
        let (places, true) = self.narrowed_by(test) else { return };
        let condition = self.add_condition(ConditionKind::Test(test));
        for place in &places {
            let id = self.scope().add(place);
            let previous = before.get(id).bound;
            self.state().get_mut(id).bound = self.add_flow(Flow::Narrowed { previous, condition, holds: true });
            falsy.get_mut(id).bound = self.add_flow(Flow::Narrowed { previous, condition, holds: false });
        }
    }

    /// Walks operands of `and` or `or` for as long as they do not decide it, and gives the states where one does.
    pub(super) fn short_circuits(&mut self, operands: &'ast [Expr], op: ast::BoolOp) -> Vec<State> {
        let exit = |operand: &'ast Expr| {
            self.note_region(operand.range());
            let falsy = self.branch(operand);
            if op.is_and() { falsy } else { self.switch_to(falsy) }
        };
        operands.iter().map(exit).collect()
    }

    fn split(&mut self, condition: ConditionId, places: &[Place]) -> State {
        let before = self.state().clone();
        self.assume(condition, false, places);
        let falsy = self.switch_to(before);
        self.assume(condition, true, places);
        falsy
    }

    fn assume(&mut self, condition: ConditionId, holds: bool, places: &[Place]) {
        self.require(condition, holds);
        for place in places {
            let id = self.scope().add(place);
            let previous = self.state().get(id).bound;
            self.state().get_mut(id).bound = self.add_flow(Flow::Narrowed { previous, condition, holds });
        }
    }

    pub(super) fn if_statement(&mut self, statement: &'ast ast::StmtIf) {
        let clauses = statement.elif_else_clauses.iter().map(|clause| (clause.test.as_ref(), &clause.body[..]));
        let mut ends = Vec::new();
        for (test, body) in std::iter::once((Some(&*statement.test), &statement.body[..])).chain(clauses) {
            // Deciding the standard library's version checks here leaves most of its names with one definition.
            let is_standard = self.context.module.is_standard;
            let decided =
                test.map_or(Some(true), |test| if is_standard { decide(test, self.context.target) } else { None });
            match (decided, test) {
                (Some(false), _) => {}
                (None, Some(test)) => {
                    self.note_region(test.range());
                    self.note_type_checking(test, body, statement.end());
                    let falsy = self.branch(test);
                    self.body(body);
                    ends.push(self.switch_to(falsy));
                }
                _ => {
                    self.body(body);
                    break;
                }
            }
        }
        ends.into_iter().rev().for_each(|end| self.merge_before(end));
    }

    /// The clauses after `body` run up to `end`.
    fn note_type_checking(&mut self, test: &Expr, body: &[Stmt], end: TextSize) {
        let (Some(first), Some(last)) = (body.first(), body.last()) else { return };
        let block = match test {
            Expr::UnaryOp(negation) if negation.op.is_not() && self.is_type_checking(&negation.operand) => {
                Some(TextRange::new(last.end().min(end), end))
            }
            _ => self.is_type_checking(test).then(|| first.range().cover(last.range())),
        };
        self.index.type_checking_blocks.extend(block);
    }

    /// Whether `expr` is the flag, under its own name or the one that an import gives it.
    fn is_type_checking(&self, expr: &Expr) -> bool {
        let Expr::Name(name) = expr else {
            return expr.as_attribute_expr().is_some_and(|flag| &flag.attr == TYPE_CHECKING);
        };
        let imports_it = |&index: &DefIndex| matches!(self.index.definition(index).kind, DefinitionKind::ImportFrom(_, alias) if &alias.name == TYPE_CHECKING);
        let latest =
            self.open.iter().rev().find_map(|open| self.index.scope(open.id).symbol(&name.id)?.definitions.last());
        name.id == TYPE_CHECKING || latest.is_some_and(imports_it)
    }

    pub(super) fn match_statement(&mut self, statement: &'ast ast::StmtMatch) {
        let subject = &*statement.subject;
        self.visit_expr(subject);
        let mut places = Narrowed::by_subject(subject);
        let (mut previous, mut ends) = (None, Vec::new());
        for case in &statement.cases {
            self.note_region(case.range());
            self.visit_pattern(&case.pattern);
            let condition = self.add_condition(ConditionKind::Case { subject, case, previous });
            previous = Some(condition);
            let mut unmatched = self.split(condition, &places);
            let matched: Vec<_> = places.iter().map(|place| self.flow_of(place)).collect();
            for (name, is_definitely_bound) in captured_names(&case.pattern) {
                let without = (!is_definitely_bound).then(|| self.state().clone());
                self.define_name(name, NodeKey::of(name), DefinitionKind::Capture(condition));
                without.into_iter().for_each(|state| self.merge_before(state));
            }
            if let Some(guard) = &case.guard {
                let refused = self.branch(guard);
                // Later cases are still tried on the old value of a place that this one has assigned to.
                let mut matched = matched.into_iter();
                places.retain(|place| matched.next().is_some_and(|flow| self.still_holds(place, flow)));
                let accepted = self.switch_to(unmatched);
                self.merge(refused);
                unmatched = self.switch_to(accepted);
            }
            self.body(&case.body);
            ends.push(self.switch_to(unmatched));
        }
        ends.into_iter().rev().for_each(|end| self.merge_before(end));
    }
}

/// Each name that `pattern` captures, and whether every one of its alternatives does.
pub(super) fn captured_names(pattern: &ast::Pattern) -> Vec<(&ast::Identifier, bool)> {
    struct Captures<'ast>(Vec<(&'ast ast::Identifier, bool)>);
    impl<'ast> Visitor<'ast> for Captures<'ast> {
        fn visit_pattern(&mut self, pattern: &'ast ast::Pattern) {
            match pattern {
                ast::Pattern::MatchOr(or) => {
                    let each: Vec<_> = or.patterns.iter().map(captured_names).collect();
                    for &(name, _) in each.iter().flatten() {
                        let binds = |names: &Vec<(&ast::Identifier, bool)>| {
                            names.iter().any(|&(other, is_definitely_bound)| is_definitely_bound && other.id == name.id)
                        };
                        if self.0.iter().all(|(other, _)| other.id != name.id) {
                            self.0.push((name, each.iter().all(binds)));
                        }
                    }
                }
                _ => visitor::walk_pattern(self, pattern),
            }
            self.0.extend(captured_name(pattern).map(|name| (name, true)));
        }
    }
    let mut captures = Captures(Vec::new());
    captures.visit_pattern(pattern);
    captures.0
}
