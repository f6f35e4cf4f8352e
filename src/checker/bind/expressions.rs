//! Expressions: reads of places, and the few that branch, bind or open a scope.

use ruff_python_ast::name::Name;
use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::Ranged;
use smallvec::smallvec;

use super::NodeKey;
use super::builder::Builder;
use super::definition::{DefIndex, Definition, DefinitionKind, Source};
use super::flow::{Edge, Flow, Reach, ReachId};
use super::place::Place;
use super::scope::{ScopeId, ScopeKind};
use super::try_statement::is_safe_test;

/// A name that a walrus binds outside the comprehensions around it, with the reach of the walrus in each of them.
pub(super) struct EscapedBinding {
    definition: DefIndex,
    reaches: Vec<ReachId>,
}

impl<'ast> Visitor<'ast> for Builder<'ast, '_> {
    fn visit_annotation(&mut self, annotation: &'ast Expr) {
        if !self.context.is_lean {
            self.visit_expr(annotation);
        }
    }

    fn visit_expr(&mut self, expr: &'ast Expr) {
        match expr {
            Expr::Name(_) | Expr::Attribute(_) | Expr::Subscript(_) => {
                visitor::walk_expr(self, expr);
                if let Some(place) = Place::of(expr) {
                    self.read(&place, NodeKey::of(expr));
                }
            }
            Expr::Call(call) => {
                visitor::walk_expr(self, expr);
                call.arguments.keywords.iter().for_each(|keyword| _ = self.read_items(keyword));
                let index = self.add_definition(DefinitionKind::Call(call), Name::empty(), call.range());
                self.index.nodes.definitions.insert(NodeKey::of(call), index);
            }
            Expr::Named(named) => self.walrus(named),
            Expr::BoolOp(operation) => {
                let Some((last, rest)) = operation.values.split_last() else { return };
                let exits = self.short_circuits(rest, operation.op);
                self.alternative(last);
                exits.into_iter().rev().for_each(|exit| self.merge_before(exit));
            }
            Expr::If(choice) => {
                let falsy = self.branch(&choice.test);
                self.alternative(&choice.body);
                let truthy = self.switch_to(falsy);
                self.alternative(&choice.orelse);
                self.merge_before(truthy);
            }
            Expr::Lambda(lambda) => {
                lambda.parameters.iter().for_each(|parameters| self.defaults(parameters));
                self.in_scope(ScopeKind::Lambda, lambda, |builder| {
                    lambda.parameters.iter().for_each(|parameters| builder.parameters(parameters));
                    builder.visit_expr(&lambda.body);
                });
            }
            Expr::ListComp(ast::ExprListComp { elt, generators, .. })
            | Expr::SetComp(ast::ExprSetComp { elt, generators, .. })
            | Expr::Generator(ast::ExprGenerator { elt, generators, .. }) => {
                self.comprehension(expr, generators, None, elt)
            }
            Expr::DictComp(dict) => self.comprehension(expr, &dict.generators, dict.key.as_deref(), &dict.value),
            Expr::Yield(_) | Expr::YieldFrom(_) => {
                self.scope().is_generator = true;
                visitor::walk_expr(self, expr);
            }
            _ => visitor::walk_expr(self, expr),
        }
        match expr {
            Expr::Name(name) => self.may_be_unbound(&name.id),
            Expr::Attribute(_)
            | Expr::Subscript(_)
            | Expr::Call(_)
            | Expr::BinOp(_)
            | Expr::Starred(_)
            | Expr::FString(_)
            | Expr::Await(_)
            | Expr::Yield(_)
            | Expr::YieldFrom(_)
            | Expr::Set(_)
            | Expr::Dict(_) => self.may_raise(),
            Expr::UnaryOp(operation) if !operation.operand.is_literal_expr() => self.may_raise(),
            Expr::Compare(_) if !is_safe_test(expr) => self.may_raise(),
            _ => {}
        }
    }
}

impl<'ast> Builder<'ast, '_> {
    fn conditional(&mut self, expr: &'ast Expr) {
        self.note_region(expr.range());
        self.visit_expr(expr);
    }

    /// One of the values that `or`, `and` or `if` chooses from. If it never comes, another was chosen.
    fn alternative(&mut self, expr: &'ast Expr) {
        self.conditional(expr);
        if expr.is_call_expr() {
            self.require_value(expr);
        }
    }

    fn walrus(&mut self, named: &'ast ast::ExprNamed) {
        self.visit_expr(&named.value);
        let Some(place) = Place::of(&named.target) else { return };
        let target = &*named.target;
        let kind = DefinitionKind::Assignment { target, root: target, source: Source::Value(&named.value) };
        let value_scope = self.current().id;
        // It binds in the scope around any comprehensions, and is seen inside them from here on.
        let is_comprehension = |scope: ScopeId| matches!(self.index.scope(scope).kind, ScopeKind::Comprehension);
        let outside = self.open.iter().rposition(|open| !is_comprehension(open.id)).unwrap_or(0);
        // Python refuses to compile one that would rebind a variable of those comprehensions, so it binds nothing.
        let iterates_over_it =
            |id: ScopeId| self.index.scope(id).symbol(&place.root).is_some_and(|info| info.is_local());
        if self.open[outside + 1..].iter().any(|open| iterates_over_it(open.id)) {
            return;
        }
        let comprehensions = self.open.split_off(outside + 1);
        let index = self.define(&place, target.range(), NodeKey::of(target), kind);
        self.index.definitions[index].value_scope = value_scope;
        if !comprehensions.is_empty() {
            let reaches = comprehensions.iter().map(|open| open.state.reach).collect();
            self.current().escaped.push(EscapedBinding { definition: index, reaches });
        }
        self.open.extend(comprehensions);
    }

    fn comprehension(
        &mut self,
        node: &'ast Expr,
        generators: &'ast [ast::Comprehension],
        key: Option<&'ast Expr>,
        value: &'ast Expr,
    ) {
        let Some(first) = generators.first() else { return };
        self.visit_expr(&first.iter);
        self.may_raise();
        let outer = self.current().id;
        self.in_scope(ScopeKind::Comprehension, node, |builder| {
            for (position, generator) in generators.iter().enumerate() {
                if position > 0 {
                    builder.visit_expr(&generator.iter);
                }
                builder.may_iterate(&generator.iter);
                let first_target = builder.index.definitions.len();
                builder.target(
                    &generator.target,
                    Source::Iteration { iterable: &generator.iter, is_async: generator.is_async },
                );
                if position == 0 {
                    builder
                        .index
                        .definitions
                        .since(first_target)
                        .iter_mut()
                        .for_each(|target| target.value_scope = outer);
                }
                for test in &generator.ifs {
                    builder.branch(test);
                }
            }
            key.into_iter().chain([value]).for_each(|element| builder.conditional(element));
        });
        for binding in std::mem::take(&mut self.current().escaped) {
            self.bind_if_reached(binding);
        }
    }

    /// After a comprehension, a walrus in it has bound its name only if the branch that it stands in can run.
    fn bind_if_reached(&mut self, EscapedBinding { definition, reaches }: EscapedBinding) {
        let Definition { place: Some(place), bound_before, .. } = *self.index.definition(definition) else { return };
        let mut reach = ReachId::ALWAYS;
        for inner in reaches.into_iter().filter(|&inner| inner != ReachId::ALWAYS) {
            reach = self.add_reach(Reach::Both(reach, inner));
        }
        let bound = self.state().get(place).bound;
        if reach != ReachId::ALWAYS && matches!(self.index.flow(bound), Flow::Defined(last) if *last == definition) {
            let unreached = self.add_reach(Reach::Unless(reach));
            let edges = smallvec![Edge { flow: bound_before, reach: unreached }, Edge { flow: bound, reach }];
            self.state().get_mut(place).bound = self.add_flow(Flow::Join(edges));
        }
    }
}
