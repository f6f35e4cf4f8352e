//! Statements that define names.

use ruff_python_ast::helpers::any_over_expr;
use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Expr, Stmt};
use ruff_text_size::Ranged;
use smallvec::{SmallVec, smallvec};

use super::builder::Builder;
use super::definition::{DefinitionKind, Source};
use super::flow::{ConditionKind, FlowId};
use super::place::Place;
use super::scope::{ScopeId, ScopeKind};
use super::table::TableId;
use super::{DefIndex, NodeKey};
use crate::checker::modules::ModuleFile;
use crate::checker::syntax::{ParameterKind, is_placeholder};

impl<'ast> Builder<'ast, '_> {
    pub(super) fn body(&mut self, body: &'ast [Stmt]) {
        for statement in body {
            self.note_region(statement.range());
            self.note_export_change(statement);
            self.statement(statement);
            let assigned = match statement {
                Stmt::Assign(assign) => Some(&*assign.value),
                Stmt::AnnAssign(assign) => assign.value.as_deref(),
                _ => None,
            };
            // Each such question costs an inference. Nobody writes more code after a value that never comes, so in the
            // middle of a block only the cheap one is asked, about a call of a plain name.
            let is_last = body.last().is_some_and(|last| std::ptr::eq(last, statement));
            if let Some(value) = assigned
                && (is_last || value.as_call_expr().is_some_and(|call| call.func.is_name_expr()))
            {
                self.require_value(value);
            }
        }
    }

    /// Goes on only if evaluating `value` comes back. That is assumed where a variable of this scope decides it,
    /// because the variable's type may in turn depend on what is reached.
    pub(super) fn require_value(&mut self, value: &'ast Expr) {
        let decisive = match value {
            Expr::Call(call) => &*call.func,
            Expr::Await(awaited) => awaited.value.as_call_expr().map_or(value, |call| &*call.func),
            Expr::BinOp(_) | Expr::UnaryOp(_) | Expr::Compare(_) | Expr::Subscript(_) => value,
            _ => return,
        };
        if !self.context.module.is_stub && !self.scope().kind.is_class() && !self.reads_variable(decisive) {
            let returns = self.add_condition(ConditionKind::Returns(value));
            self.require(returns, true);
        }
    }

    /// Goes on only if the special `method` of `operand` comes back. In a loop, the type of a variable may depend on that.
    pub(super) fn require_return_of(&mut self, operand: &'ast Expr, method: &'static str) {
        let is_circular = !self.current().loops.is_empty() && self.reads_variable(operand);
        if !self.context.module.is_stub && !operand.is_literal_expr() && !is_circular {
            let returns = self.add_condition(ConditionKind::MethodReturns { operand, method });
            self.require(returns, true);
        }
    }

    /// Whether `expr` reads a name that this scope assigns.
    fn reads_variable(&mut self, expr: &Expr) -> bool {
        let id = self.current().id;
        let (index, scope) = (&self.index, self.index.scope(id));
        let is_assigned = |&definition: &DefIndex| {
            matches!(
                index.definition(definition).kind,
                DefinitionKind::Assignment { .. } | DefinitionKind::Annotated(_)
            )
        };
        let is_variable = |part: &Expr| {
            let info = part.as_name_expr().and_then(|name| scope.symbol(&name.id));
            info.is_some_and(|info| info.definitions.iter().any(is_assigned))
        };
        any_over_expr(expr, &is_variable)
    }

    fn statement(&mut self, statement: &'ast Stmt) {
        // Asking whether such a call returns would need the very type that it helps to infer.
        let surely_returns = self.note_collection_uses(statement) == Some(true);
        match statement {
            Stmt::FunctionDef(function) => self.function(function),
            Stmt::ClassDef(class) => self.class(class),
            Stmt::TypeAlias(alias) => self.type_alias(alias),
            Stmt::Assign(assign) => {
                self.visit_expr(&assign.value);
                assign.targets.iter().for_each(|target| self.target(target, Source::Value(&assign.value)));
                if let [target] = &assign.targets[..] {
                    self.name_call(&assign.value, target);
                    self.define_entries(target, &assign.value);
                }
            }
            Stmt::AnnAssign(assign) => {
                self.visit_annotation(&assign.annotation);
                if let Some(value) = &assign.value {
                    self.visit_expr(value);
                    self.name_call(value, &assign.target);
                }
                self.single_target(&assign.target, DefinitionKind::Annotated(assign));
                assign.value.iter().for_each(|value| self.define_entries(&assign.target, value));
                if let Some(place) = Place::of(&assign.target).and_then(|place| self.scope().find(&place)) {
                    self.declare_in_handlers(place);
                }
            }
            Stmt::AugAssign(assign) => {
                self.visit_expr(&assign.target);
                self.visit_expr(&assign.value);
                self.may_raise();
                // What a loop's last turn left in the target would depend on this.
                if self.current().loops.is_empty() {
                    self.require_return_of(&assign.target, assign.op.in_place_dunder());
                }
                self.define_target(&assign.target, DefinitionKind::Augmented(assign));
            }
            Stmt::Delete(delete) => delete.targets.iter().for_each(|target| self.delete(target)),
            Stmt::Import(import) => import.names.iter().for_each(|alias| self.import(alias)),
            Stmt::ImportFrom(import) => self.import_from(import),
            Stmt::Global(ast::StmtGlobal { names, .. }) | Stmt::Nonlocal(ast::StmtNonlocal { names, .. }) => {
                let is_nested = self.current().id != ScopeId::MODULE;
                if is_nested {
                    for name in names.iter() {
                        let id = self.scope().add(&Place::name(&name.id));
                        let info = &mut self.scope().places[id.index()];
                        *if statement.is_global_stmt() { &mut info.is_global } else { &mut info.is_nonlocal } = true;
                    }
                }
            }
            Stmt::If(statement) => self.if_statement(statement),
            Stmt::Match(statement) => self.match_statement(statement),
            Stmt::While(statement) => self.while_loop(statement),
            Stmt::For(statement) => self.for_loop(statement),
            Stmt::Try(statement) => self.try_statement(statement),
            Stmt::With(statement) => self.with_statement(statement),
            Stmt::Assert(assert) => {
                let failed = self.branch(&assert.test);
                let passed = self.switch_to(failed);
                if let Some(message) = &assert.msg {
                    self.note_region(message.range());
                    self.visit_expr(message);
                }
                self.may_raise();
                self.switch_to(passed);
            }
            Stmt::Return(_) | Stmt::Raise(_) => {
                visitor::walk_stmt(self, statement);
                if statement.is_raise_stmt() {
                    self.may_raise()
                } else {
                    self.leave_through_cleanup()
                }
                self.stop();
            }
            Stmt::Break(_) => self.leave_iteration(|exits| &mut exits.breaks),
            Stmt::Continue(_) => self.leave_iteration(|exits| &mut exits.continues),
            Stmt::Expr(ast::StmtExpr { value, .. }) => {
                self.visit_expr(value);
                let makes_call = matches!(
                    &**value,
                    Expr::Call(_)
                        | Expr::Await(_)
                        | Expr::BinOp(_)
                        | Expr::UnaryOp(_)
                        | Expr::Compare(_)
                        | Expr::Subscript(_)
                        | Expr::Attribute(_)
                );
                if makes_call && !surely_returns {
                    let returns = self.add_condition(ConditionKind::Returns(value));
                    self.require(returns, true);
                }
            }
            Stmt::Pass(_) | Stmt::IpyEscapeCommand(_) => {}
        }
    }

    fn function(&mut self, function: &'ast ast::StmtFunctionDef) {
        function.decorator_list.iter().for_each(|decorator| self.visit_decorator(decorator));
        self.defaults(&function.parameters);
        self.with_type_params(function.type_params.as_deref(), NodeKey::of(function), |builder| {
            if !builder.context.is_lean {
                let annotations = function.parameters.iter().filter_map(|parameter| parameter.annotation());
                annotations.chain(function.returns.as_deref()).for_each(|annotation| builder.visit_expr(annotation));
            }
            if !builder.context.is_lean || !function.body.iter().all(is_placeholder) {
                builder.in_scope(ScopeKind::Function(function), function, |builder| {
                    builder.parameters(&function.parameters);
                    builder.body(&function.body);
                });
            }
        });
        if !function.decorator_list.is_empty() {
            self.may_raise();
        }
        self.define_name(&function.name, NodeKey::of(function), DefinitionKind::Function(function));
    }

    pub(super) fn defaults(&mut self, parameters: &'ast ast::Parameters) {
        if !self.context.is_lean {
            parameters.iter().filter_map(|parameter| parameter.default()).for_each(|default| self.visit_expr(default));
        }
    }

    pub(super) fn parameters(&mut self, parameters: &'ast ast::Parameters) {
        for (position, (parameter, default, kind)) in ParameterKind::list(parameters).enumerate() {
            let is_first = position == 0 && kind.is_positional();
            let definition = DefinitionKind::Parameter { parameter, default, kind, is_first };
            self.define_name(&parameter.name, NodeKey::of(parameter), definition);
        }
    }

    fn class(&mut self, class: &'ast ast::StmtClassDef) {
        class.decorator_list.iter().for_each(|decorator| self.visit_decorator(decorator));
        self.with_type_params(class.type_params.as_deref(), NodeKey::of(class), |builder| {
            if !builder.context.is_lean
                && let Some(arguments) = class.arguments.as_ref()
            {
                builder.visit_arguments(arguments);
            }
            let file = &builder.context.module.file;
            if !matches!(file, ModuleFile::Bundled(stub) if stub.outlined_number(class).is_some()) {
                builder.in_scope(ScopeKind::Class(class), class, |builder| builder.body(&class.body));
            }
        });
        self.may_raise();
        self.define_name(&class.name, NodeKey::of(class), DefinitionKind::Class(class));
    }

    fn type_alias(&mut self, alias: &'ast ast::StmtTypeAlias) {
        if let Some(place) = Place::of(&alias.name) {
            self.define(&place, alias.name.range(), NodeKey::of(alias), DefinitionKind::TypeAlias(alias));
        }
        self.with_type_params(alias.type_params.as_deref(), NodeKey::of(alias), |builder| {
            builder.in_scope(ScopeKind::AliasValue, alias, |builder| builder.visit_expr(&alias.value));
        });
    }

    fn with_type_params(
        &mut self,
        params: Option<&'ast ast::TypeParams>,
        owner: NodeKey,
        walk: impl FnOnce(&mut Self),
    ) {
        let Some(params) = params else { return walk(self) };
        self.in_scope(ScopeKind::TypeParams(owner), params, |builder| {
            for param in &params.type_params {
                builder.define_name(param.name(), NodeKey::of(param), DefinitionKind::TypeParam(param));
            }
            builder.visit_type_params(params);
            walk(builder);
        });
    }

    /// Defines every place in an assignment's target.
    pub(super) fn target(&mut self, root: &'ast Expr, source: Source<'ast>) {
        let mut pending: SmallVec<[&Expr; 4]> = smallvec![root];
        while let Some(target) = pending.pop() {
            match target {
                Expr::Tuple(ast::ExprTuple { elts, .. }) | Expr::List(ast::ExprList { elts, .. }) => {
                    self.may_raise();
                    pending.extend(elts.iter().rev());
                }
                Expr::Starred(starred) => pending.push(&starred.value),
                _ => self.single_target(target, DefinitionKind::Assignment { target, root, source }),
            }
        }
    }

    fn single_target(&mut self, target: &'ast Expr, kind: DefinitionKind<'ast>) {
        visitor::walk_expr(self, target);
        if !target.is_name_expr() {
            self.may_raise();
        }
        self.define_target(target, kind);
        if let Expr::Subscript(item) = target
            && kind.is_binding()
        {
            self.require_return_of(&item.value, "__setitem__");
        }
    }

    fn define_target(&mut self, target: &'ast Expr, kind: DefinitionKind<'ast>) {
        if let Some(place) = Place::of(target) {
            self.define(&place, target.range(), NodeKey::of(target), kind);
        }
    }

    /// Lets a call such as `TypeVar("T")` know the name that it is assigned to.
    fn name_call(&mut self, value: &Expr, target: &Expr) {
        if let (Expr::Call(call), Expr::Name(name)) = (value, target)
            && let Some(index) = self.index.definition_of(call)
        {
            self.index.definitions[index].name = name.id.clone();
        }
    }

    fn delete(&mut self, target: &'ast Expr) {
        if let Expr::Tuple(ast::ExprTuple { elts, .. }) | Expr::List(ast::ExprList { elts, .. }) = target {
            return elts.iter().for_each(|element| self.delete(element));
        }
        self.visit_expr(target);
        if let Expr::Subscript(item) = target {
            self.may_raise();
            self.require_return_of(&item.value, "__delitem__");
        }
        if let Some(place) = Place::of(target) {
            let id = self.scope().add(&place);
            self.scope().places[id.index()].is_deleted = true;
            self.assign(id, FlowId::CLEARED);
        }
    }
}
