//! The walk over a checked file, and the statements that need only a few lines of checking.

use ruff_python_ast::{self as ast, Expr, Stmt};

use super::assignments::{check_annotated, check_assignment, check_augmented, check_target};
use super::attributes::check_deletion;
use super::classes::check_class;
use super::functions::check_function;
use super::functions::returns::check_return;
use super::imports::{check_import, check_import_from};
use super::type_params::aliases::check_type_alias;
use crate::checker::bind::{KnownClass, ScopeId, Source};
use crate::checker::db::{Db, Module};
use crate::checker::finding::Finding;
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;
use crate::checker::types::{Kind, Type};
use crate::checker::{call, members, narrow, relate};

/// Everything that inference has to say about `module`, before suppressions.
pub(crate) fn check_module(db: &Db, module: &Module) -> Vec<Finding> {
    let mut infer = infer::infer_in(db, module, ScopeId::MODULE).reporting();
    check_body(&mut infer, &module.parsed().syntax().body);
    let mut findings = infer.into_findings();
    // Code that cannot run has no faults, but a reveal there is still answered.
    if findings.iter().any(|finding| finding.rule != Rule::RevealedType) {
        let dead: Vec<_> = module
            .index()
            .regions
            .iter()
            .filter(|&&(_, reach)| !infer::is_reachable(db, module, reach))
            .map(|&(range, _)| range)
            .collect();
        findings.retain(|finding| {
            finding.rule == Rule::RevealedType || !dead.iter().any(|range| range.contains_range(finding.range))
        });
    }
    findings
}

pub(super) fn check_body(infer: &mut Infer, body: &[Stmt]) {
    body.iter().for_each(|statement| check_statement(infer, statement));
}

fn check_statement(infer: &mut Infer, statement: &Stmt) {
    match statement {
        Stmt::FunctionDef(function) => check_function(infer, function),
        Stmt::ClassDef(class) => check_class(infer, class),
        Stmt::TypeAlias(alias) => check_type_alias(infer, alias),
        Stmt::Assign(assign) => check_assignment(infer, assign),
        Stmt::AnnAssign(assign) => check_annotated(infer, assign),
        Stmt::AugAssign(assign) => check_augmented(infer, assign),
        Stmt::Delete(delete) => delete.targets.iter().for_each(|target| check_deletion(infer, target)),
        Stmt::Import(import) => import.names.iter().for_each(|alias| check_import(infer, alias)),
        Stmt::ImportFrom(import) => check_import_from(infer, import),
        Stmt::Return(statement) => check_return(infer, statement),
        Stmt::Raise(raise) => check_raise(infer, raise),
        Stmt::Global(global) => global.names.iter().for_each(|name| check_global(infer, name)),
        Stmt::Expr(statement) => check_discarded(infer, &statement.value),
        Stmt::Assert(assert) => {
            infer.test(&assert.test);
            assert.msg.iter().for_each(|message| infer.visit(message));
        }
        Stmt::If(statement) => {
            infer.test(&statement.test);
            check_body(infer, &statement.body);
            for clause in &statement.elif_else_clauses {
                clause.test.iter().for_each(|test| _ = infer.test(test));
                check_body(infer, &clause.body);
            }
        }
        Stmt::While(statement) => {
            infer.test(&statement.test);
            check_body(infer, &statement.body);
            check_body(infer, &statement.orelse);
        }
        Stmt::For(statement) => {
            let item = infer.source_value(
                Source::Iteration { iterable: &statement.iter, is_async: statement.is_async },
                &statement.target,
            );
            check_target(infer, &statement.target, item);
            check_body(infer, &statement.body);
            check_body(infer, &statement.orelse);
        }
        Stmt::With(statement) => {
            for item in &statement.items {
                let value = infer.source_value(
                    Source::Context { manager: &item.context_expr, is_async: statement.is_async },
                    &item.context_expr,
                );
                item.optional_vars.iter().for_each(|target| check_target(infer, target, value));
            }
            check_body(infer, &statement.body);
        }
        Stmt::Try(statement) => {
            check_body(infer, &statement.body);
            for ast::ExceptHandler::ExceptHandler(handler) in &statement.handlers {
                infer.caught(handler, statement.is_star);
                check_body(infer, &handler.body);
            }
            check_body(infer, &statement.orelse);
            check_body(infer, &statement.finalbody);
        }
        Stmt::Match(statement) => {
            infer.visit(&statement.subject);
            for case in &statement.cases {
                narrow::check_pattern(infer, &case.pattern);
                case.guard.iter().for_each(|guard| _ = infer.test(guard));
                check_body(infer, &case.body);
            }
        }
        Stmt::Nonlocal(_) | Stmt::Pass(_) | Stmt::Break(_) | Stmt::Continue(_) | Stmt::IpyEscapeCommand(_) => {}
    }
}

fn check_discarded(infer: &mut Infer, value: &Expr) {
    let (db, ty) = (infer.db, infer.expression(value));
    let is_coroutine = |&member: &Type| db.known_instance_of(member) == Some(KnownClass::CoroutineType);
    // `reveal_type` and `assert_type` are only after the type.
    let is_directive = |inner: &Infer| {
        value.as_call_expr().is_some_and(|call| db.known_function(inner.quietly().expression(&call.func)).is_some())
    };
    if !ty.is_never() && db.union_members(&ty).iter().all(is_coroutine) && !is_directive(infer) {
        infer.report(Rule::UnusedAwaitable, value, format_args!("This coroutine is never awaited, so it does not run"));
    }
}

fn check_raise(infer: &mut Infer, raise: &ast::StmtRaise) {
    let db = infer.db;
    let exception = db.known_instance(KnownClass::BaseException);
    for (value, also) in [(&raise.exc, Type::NEVER), (&raise.cause, Type::NONE)] {
        let Some(value) = value else { continue };
        let ty = infer.expression(value);
        if !relate::is_assignable(db, ty, db.union([exception, db.subclass_of(exception), also])) {
            infer.report(
                Rule::InvalidRaise,
                &**value,
                format_args!("`{}` is no exception or exception class", db.show(ty)),
            );
        } else if db.dialect().is_standard
            && matches!(db.kind(ty), Kind::Class(_))
            && call::call_with(db, ty, &[]).is_err()
        {
            infer.report(
                Rule::InvalidRaise,
                &**value,
                format_args!("`{}` needs arguments, so it cannot be raised as a class", db.show(ty)),
            );
        }
    }
}

fn check_global(infer: &mut Infer, name: &ast::Identifier) {
    let is_defined = infer.index().scope(ScopeId::MODULE).symbol(name).is_some_and(|info| !info.definitions.is_empty());
    if !is_defined && members::defined_member(infer.db, infer.db.known_instance(KnownClass::ModuleType), name).is_none()
    {
        infer.report(Rule::UnresolvedGlobal, name, format_args!("The module does not define `{name}`"));
    }
}
