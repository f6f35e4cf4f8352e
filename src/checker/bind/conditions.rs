//! Branches: `if`, `match` and the tests that steer them.

use ruff_python_ast::visitor::{self, Visitor};

use super::builder::{Builder, State};
use super::{ConditionId, ConditionKind, Flow, Place, static_test};
use crate::checker::prelude::*;

impl<'ast> Builder<'ast, '_> {
    /// Walks `test`, goes on where it is true, and gives the state where it is false.
    pub(super) fn branch(&mut self, test: &'ast Expr) -> State {
        match test {
            Expr::UnaryOp(ast::ExprUnaryOp { op: ast::UnaryOp::Not, operand, .. }) => {
                let falsy = self.branch(operand);
                self.switch_to(falsy)
            }
            Expr::BoolOp(operation) => {
                let exits = self.short_circuits(&operation.values, operation.op);
                let completed = self.state().clone();
                self.stop();
                exits.into_iter().for_each(|exit| self.merge(exit));
                if operation.op.is_and() { self.switch_to(completed) } else { completed }
            }
            _ => {
                self.visit_expr(test);
                let condition = self.add_condition(ConditionKind::Test(test));
                let mut places = Vec::new();
                narrowed_by_test(test, &mut places);
                self.split(condition, &places)
            }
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
                test.map_or(Some(true), |test| static_test::decide(test, self.context.target).filter(|_| is_standard));
            match (decided, test) {
                (Some(false), _) => {}
                (None, Some(test)) => {
                    self.note_region(test.range());
                    self.note_type_checking(test, body);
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

    fn note_type_checking(&mut self, test: &Expr, body: &[Stmt]) {
        let name = match test {
            Expr::Name(name) => &name.id,
            Expr::Attribute(attribute) => &attribute.attr.id,
            _ => return,
        };
        if let (true, Some(first), Some(last)) = (name == "TYPE_CHECKING", body.first(), body.last()) {
            self.index.type_checking_blocks.push(first.range().cover(last.range()));
        }
    }

    /// Like `merge`, for a branch that comes earlier in the source.
    pub(super) fn merge_before(&mut self, earlier: State) {
        let later = self.switch_to(earlier);
        self.merge(later);
    }

    pub(super) fn match_statement(&mut self, statement: &'ast ast::StmtMatch) {
        let subject = &*statement.subject;
        self.visit_expr(subject);
        let mut places = Vec::new();
        match subject {
            Expr::Tuple(tuple) => tuple.iter().for_each(|element| add_with_owner(element, &mut places)),
            _ => add_with_owner(subject, &mut places),
        }
        let (mut previous, mut ends) = (None, Vec::new());
        for case in &statement.cases {
            self.note_region(case.range());
            self.visit_pattern(&case.pattern);
            let condition = self.add_condition(ConditionKind::Case { subject, case, previous });
            previous = Some(condition);
            let mut unmatched = self.split(condition, &places);
            for name in captured_names(&case.pattern) {
                self.define_name(name, NodeKey::of(name), DefinitionKind::Capture(condition));
            }
            if let Some(guard) = &case.guard {
                let refused = self.branch(guard);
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

/// The places about which the outcome of `test` may say something.
fn narrowed_by_test(test: &Expr, places: &mut Vec<Place>) {
    match test {
        Expr::Named(named) => {
            add_with_owner(&named.target, places);
            narrowed_by_test(&named.value, places);
        }
        Expr::Compare(compare) => {
            narrowed_by_test(&compare.left, places);
            compare.comparators.iter().for_each(|operand| narrowed_by_test(operand, places));
        }
        Expr::Call(call) => {
            let arguments =
                call.arguments.args.iter().take(2).chain(call.arguments.keywords.iter().map(|keyword| &keyword.value));
            arguments.for_each(|argument| narrowed_by_test(argument, places));
        }
        Expr::UnaryOp(unary) => narrowed_by_test(&unary.operand, places),
        Expr::BoolOp(operation) => operation.values.iter().for_each(|value| narrowed_by_test(value, places)),
        _ => add_with_owner(test, places),
    }
}

/// Adds `expr`, and the object that it is a member of, since a tag tells the members of a union apart.
fn add_with_owner(expr: &Expr, places: &mut Vec<Place>) {
    let owner = match expr {
        Expr::Attribute(attribute) => Some(&*attribute.value),
        Expr::Subscript(subscript) => Some(&*subscript.value),
        _ => None,
    };
    for place in std::iter::once(expr).chain(owner).filter_map(Place::of) {
        if !places.contains(&place) {
            places.push(place);
        }
    }
}

pub(super) fn captured_names(pattern: &ast::Pattern) -> Vec<&ast::Identifier> {
    struct Captures<'ast>(Vec<&'ast ast::Identifier>);
    impl<'ast> Visitor<'ast> for Captures<'ast> {
        fn visit_pattern(&mut self, pattern: &'ast ast::Pattern) {
            match pattern {
                // Every alternative binds the same names.
                ast::Pattern::MatchOr(or) => or.patterns.iter().take(1).for_each(|first| self.visit_pattern(first)),
                _ => visitor::walk_pattern(self, pattern),
            }
            self.0.extend(match pattern {
                ast::Pattern::MatchAs(capture) => capture.name.as_ref(),
                ast::Pattern::MatchStar(star) => star.name.as_ref(),
                ast::Pattern::MatchMapping(mapping) => mapping.rest.as_ref(),
                _ => None,
            });
        }
    }
    let mut captures = Captures(Vec::new());
    captures.visit_pattern(pattern);
    captures.0
}
