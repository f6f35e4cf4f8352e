//! The walk over a checked file, and the statements that need only a few lines of checking.

use crate::checker::bind::Source;
use crate::checker::finding::Finding;
use crate::checker::prelude::*;

/// Everything that inference has to say about `module`, before suppressions.
pub(crate) fn check_module(db: &Db, module: &Module) -> Vec<Finding> {
    let mut infer = db.infer_in(module, ScopeId::MODULE).reporting();
    infer.check_body(&module.parsed().syntax().body);
    let mut findings = infer.into_findings();
    // Code that cannot run has no faults, but a reveal there is still answered.
    if findings.iter().any(|finding| finding.rule != Rule::RevealedType) {
        let dead: Vec<_> = module
            .index()
            .regions
            .iter()
            .filter(|&&(_, reach)| !db.is_reachable(module, reach))
            .map(|&(range, _)| range)
            .collect();
        findings.retain(|finding| {
            finding.rule == Rule::RevealedType || !dead.iter().any(|range| range.contains_range(finding.range))
        });
    }
    findings
}

impl Infer<'_> {
    pub(super) fn check_body(&mut self, body: &[Stmt]) {
        body.iter().for_each(|statement| self.check_statement(statement));
    }

    fn check_statement(&mut self, statement: &Stmt) {
        match statement {
            Stmt::FunctionDef(function) => self.check_function(function),
            Stmt::ClassDef(class) => self.check_class(class),
            Stmt::TypeAlias(alias) => self.check_type_alias(alias),
            Stmt::Assign(assign) => self.check_assignment(assign),
            Stmt::AnnAssign(assign) => self.check_annotated(assign),
            Stmt::AugAssign(assign) => self.check_augmented(assign),
            Stmt::Delete(delete) => delete.targets.iter().for_each(|target| self.check_deletion(target)),
            Stmt::Import(import) => import.names.iter().for_each(|alias| self.check_import(alias)),
            Stmt::ImportFrom(import) => self.check_import_from(import),
            Stmt::Return(statement) => self.check_return(statement),
            Stmt::Raise(raise) => self.check_raise(raise),
            Stmt::Global(global) => global.names.iter().for_each(|name| self.check_global(name)),
            Stmt::Expr(statement) => self.check_discarded(&statement.value),
            Stmt::Assert(assert) => {
                self.test(&assert.test);
                assert.msg.iter().for_each(|message| self.visit(message));
            }
            Stmt::If(statement) => {
                self.test(&statement.test);
                self.check_body(&statement.body);
                for clause in &statement.elif_else_clauses {
                    clause.test.iter().for_each(|test| _ = self.test(test));
                    self.check_body(&clause.body);
                }
            }
            Stmt::While(statement) => {
                self.test(&statement.test);
                self.check_body(&statement.body);
                self.check_body(&statement.orelse);
            }
            Stmt::For(statement) => {
                let item = self.source_value(
                    Source::Iteration { iterable: &statement.iter, is_async: statement.is_async },
                    &statement.target,
                );
                self.check_target(&statement.target, item);
                self.check_body(&statement.body);
                self.check_body(&statement.orelse);
            }
            Stmt::With(statement) => {
                for item in &statement.items {
                    let value = self.source_value(
                        Source::Context { manager: &item.context_expr, is_async: statement.is_async },
                        &item.context_expr,
                    );
                    item.optional_vars.iter().for_each(|target| self.check_target(target, value));
                }
                self.check_body(&statement.body);
            }
            Stmt::Try(statement) => {
                self.check_body(&statement.body);
                for ast::ExceptHandler::ExceptHandler(handler) in &statement.handlers {
                    self.caught(handler, statement.is_star);
                    self.check_body(&handler.body);
                }
                self.check_body(&statement.orelse);
                self.check_body(&statement.finalbody);
            }
            Stmt::Match(statement) => {
                self.visit(&statement.subject);
                for case in &statement.cases {
                    self.check_pattern(&case.pattern);
                    case.guard.iter().for_each(|guard| _ = self.test(guard));
                    self.check_body(&case.body);
                }
            }
            Stmt::Nonlocal(_) | Stmt::Pass(_) | Stmt::Break(_) | Stmt::Continue(_) | Stmt::IpyEscapeCommand(_) => {}
        }
    }

    fn check_discarded(&mut self, value: &Expr) {
        let (db, ty) = (self.db, self.expression(value));
        let is_coroutine = |&member: &Type| db.known_instance_of(member) == Some(KnownClass::CoroutineType);
        // `reveal_type` and `assert_type` are only after the type.
        let is_directive = |infer: &Self| {
            value.as_call_expr().is_some_and(|call| db.known_function(infer.quietly().expression(&call.func)).is_some())
        };
        if !ty.is_never() && db.union_members(&ty).iter().all(is_coroutine) && !is_directive(self) {
            self.report(
                Rule::UnusedAwaitable,
                value,
                format_args!("This coroutine is never awaited, so it does not run"),
            );
        }
    }

    fn check_raise(&mut self, raise: &ast::StmtRaise) {
        let db = self.db;
        let exception = db.known_instance(KnownClass::BaseException);
        for (value, also) in [(&raise.exc, Type::NEVER), (&raise.cause, Type::NONE)] {
            let Some(value) = value else { continue };
            let ty = self.expression(value);
            if !db.is_assignable(ty, db.union([exception, db.subclass_of(exception), also])) {
                self.report(
                    Rule::InvalidRaise,
                    &**value,
                    format_args!("`{}` is no exception or exception class", db.show(ty)),
                );
            }
        }
    }

    fn check_global(&mut self, name: &ast::Identifier) {
        let is_defined =
            self.index().scope(ScopeId::MODULE).symbol(name).is_some_and(|info| !info.definitions.is_empty());
        if !is_defined && self.db.defined_member(self.db.known_instance(KnownClass::ModuleType), name).is_none() {
            self.report(Rule::UnresolvedGlobal, name, format_args!("The module does not define `{name}`"));
        }
    }
}
