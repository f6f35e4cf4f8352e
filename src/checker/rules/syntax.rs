//! `invalid-syntax`: what the parser rejects, syntax that is too new, and what CPython's compiler
//! rejects after parsing.

use std::cell::RefCell;

use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Expr, ModModule, Pattern, PythonVersion, Stmt};
use ruff_python_parser::Parsed;
use ruff_python_parser::semantic_errors::{
    LazyImportContext, SemanticSyntaxChecker, SemanticSyntaxContext, SemanticSyntaxError, SemanticSyntaxErrorKind,
};
use ruff_text_size::TextRange;

use super::scope_errors::ScopeNames;
use crate::checker::finding::Finding;
use crate::checker::modules::parse;
use crate::checker::options::Options;
use crate::checker::registry::Rule;
use crate::checker::syntax::{bound_name, captured_name};
use crate::project::notebook::Notebook;

/// The syntax errors of the file at `path`, whose extension says if it is a stub or a notebook.
pub(crate) fn check_syntax(path: &str, parsed: &Parsed<ModModule>, source: &str, options: &Options) -> Vec<Finding> {
    let (is_stub, is_notebook) = (path.ends_with(".pyi"), Notebook::has_extension(path));
    let finding = |range: TextRange, message: String| Finding::new(Rule::InvalidSyntax, range, message);
    if let Some((range, reason)) = parse::refusal(parsed, source) {
        return vec![finding(range, reason)];
    }
    let mut findings: Vec<Finding> =
        parsed.errors().iter().map(|error| finding(error.location, error.error.to_string())).collect();
    let mut version = options.version;
    if options.dialect.any_syntax {
        // Later versions only add restrictions to what the walker checks.
        version = version.max(PythonVersion::PY311);
    } else {
        findings.extend(parsed.unsupported_syntax_errors().iter().map(|error| finding(error.range, error.to_string())));
    }

    let mut walker = Walker {
        source,
        version,
        is_notebook,
        defers_annotations: is_stub,
        checker: SemanticSyntaxChecker::new(),
        scopes: Vec::new(),
        names: (source.contains("global") || source.contains("nonlocal")).then(ScopeNames::default),
        errors: RefCell::default(),
    };
    walker.in_scope(ScopeKind::Module, |walker| walker.visit_body(parsed.suite()));
    let scope_errors = walker.names.into_iter().flat_map(ScopeNames::into_errors);
    let scope_errors = scope_errors.map(|(kind, range)| SemanticSyntaxError { kind, range, python_version: version });
    let compile_errors = walker.errors.into_inner().into_iter().chain(scope_errors);
    findings.extend(compile_errors.map(|error| finding(error.range, error.to_string())));
    findings
}

#[derive(Clone, Copy, PartialEq)]
enum ScopeKind {
    Module,
    Class,
    /// A `def` or a lambda.
    Function {
        is_async: bool,
    },
    Comprehension {
        is_async: bool,
        is_generator: bool,
    },
}

struct Scope {
    kind: ScopeKind,
    /// Its number in [`Walker::names`].
    table: usize,
    in_loop: bool,
    in_try: bool,
}

/// Tells the parser's [`SemanticSyntaxChecker`] where each node stands.
struct Walker<'a> {
    source: &'a str,
    version: PythonVersion,
    is_notebook: bool,
    defers_annotations: bool,
    checker: SemanticSyntaxChecker,
    scopes: Vec<Scope>,
    /// Kept only for the few files that can have a `global` or `nonlocal` statement.
    names: Option<ScopeNames<'a>>,
    errors: RefCell<Vec<SemanticSyntaxError>>,
}

impl<'a> Walker<'a> {
    fn scope(&self) -> &Scope {
        self.scopes.last().expect("the module's scope is always open")
    }

    /// The nearest scope that is no comprehension.
    fn statement_scope(&self) -> &Scope {
        &self.scopes[self.scopes.len() - 1 - self.comprehensions().count()]
    }

    /// `(is_async, is_generator)` of each comprehension around here, up to the nearest other scope.
    fn comprehensions(&self) -> impl Iterator<Item = (bool, bool)> {
        self.scopes.iter().rev().map_while(|scope| match scope.kind {
            ScopeKind::Comprehension { is_async, is_generator } => Some((is_async, is_generator)),
            _ => None,
        })
    }

    fn in_scope(&mut self, kind: ScopeKind, visit: impl FnOnce(&mut Self)) {
        let parent = self.scopes.last().map(|scope| scope.table);
        let table = self.names.as_mut().map_or(0, |names| names.add_scope(parent, kind == ScopeKind::Class));
        self.scopes.push(Scope { kind, table, in_loop: false, in_try: false });
        visit(self);
        self.scopes.pop();
    }

    fn with_flag(&mut self, flag: fn(&mut Scope) -> &mut bool, visit: impl FnOnce(&mut Self)) {
        let depth = self.scopes.len() - 1;
        let before = std::mem::replace(flag(&mut self.scopes[depth]), true);
        visit(self);
        *flag(&mut self.scopes[depth]) = before;
    }

    fn record(&mut self, record: impl FnOnce(&mut ScopeNames<'a>, usize)) {
        let table = self.scope().table;
        if let Some(names) = &mut self.names {
            record(names, table);
        }
    }

    fn bind(&mut self, name: &'a str) {
        self.record(|names, scope| names.usage(scope, name).is_bound = true);
    }

    fn visit_function(
        &mut self,
        parameters: Option<&'a ast::Parameters>,
        is_async: bool,
        body: impl FnOnce(&mut Self),
    ) {
        parameters.inspect(|parameters| self.visit_parameters(parameters));
        self.in_scope(ScopeKind::Function { is_async }, |walker| {
            for parameter in parameters.into_iter().flatten() {
                walker.record(|names, scope| names.usage(scope, parameter.name()).is_parameter = true);
            }
            body(walker);
        });
    }

    fn visit_loop(&mut self, body: &'a [Stmt], orelse: &'a [Stmt]) {
        self.with_flag(|scope| &mut scope.in_loop, |walker| walker.visit_body(body));
        self.visit_body(orelse);
    }

    fn visit_comprehension_scope(
        &mut self,
        clauses: &'a [ast::Comprehension],
        results: [Option<&'a Expr>; 2],
        is_generator: bool,
    ) {
        // The first iterable is evaluated outside the comprehension.
        clauses.first().inspect(|first| self.visit_expr(&first.iter));
        let is_async = clauses.iter().any(|clause| clause.is_async);
        self.in_scope(ScopeKind::Comprehension { is_async, is_generator }, |walker| {
            for (index, clause) in clauses.iter().enumerate() {
                let iterable = (index > 0).then_some(&clause.iter);
                iterable
                    .into_iter()
                    .chain([&clause.target])
                    .chain(&clause.ifs)
                    .for_each(|expr| walker.visit_expr(expr));
            }
            results.into_iter().flatten().for_each(|expr| walker.visit_expr(expr));
        });
    }

    fn record_statement(&mut self, stmt: &'a Stmt) {
        match stmt {
            Stmt::Global(global) => {
                self.record(|names, scope| global.names.iter().for_each(|name| names.declare_global(scope, name)))
            }
            Stmt::Nonlocal(nonlocal) => {
                self.record(|names, scope| nonlocal.names.iter().for_each(|name| names.declare_nonlocal(scope, name)))
            }
            Stmt::AnnAssign(assign) => {
                if let Expr::Name(target) = &*assign.target {
                    self.record(|names, scope| names.annotate(scope, &target.id, target.range));
                }
            }
            Stmt::FunctionDef(function) => self.bind(&function.name),
            Stmt::ClassDef(class) => self.bind(&class.name),
            Stmt::ImportFrom(import) if import.module.as_deref() == Some("__future__") => {
                self.defers_annotations |= import.names.iter().any(|alias| alias.name.as_str() == "annotations");
            }
            _ => {}
        }
    }
}

impl<'a> Visitor<'a> for Walker<'a> {
    fn visit_stmt(&mut self, stmt: &'a Stmt) {
        let mut checker = std::mem::take(&mut self.checker);
        checker.visit_stmt(stmt, self);
        self.checker = checker;
        self.record_statement(stmt);
        match stmt {
            Stmt::FunctionDef(function) => {
                function.decorator_list.iter().for_each(|decorator| self.visit_decorator(decorator));
                function.type_params.as_deref().inspect(|parameters| self.visit_type_params(parameters));
                function.returns.as_deref().inspect(|returns| self.visit_expr(returns));
                self.visit_function(Some(&function.parameters), function.is_async, |walker| {
                    walker.visit_body(&function.body)
                });
            }
            Stmt::ClassDef(class) => {
                class.decorator_list.iter().for_each(|decorator| self.visit_decorator(decorator));
                class.type_params.as_deref().inspect(|parameters| self.visit_type_params(parameters));
                class.arguments.as_deref().inspect(|arguments| self.visit_arguments(arguments));
                self.in_scope(ScopeKind::Class, |walker| walker.visit_body(&class.body));
            }
            Stmt::For(stmt) => {
                self.visit_expr(&stmt.iter);
                self.visit_expr(&stmt.target);
                self.visit_loop(&stmt.body, &stmt.orelse);
            }
            Stmt::While(stmt) => {
                self.visit_expr(&stmt.test);
                self.visit_loop(&stmt.body, &stmt.orelse);
            }
            Stmt::Try(_) => self.with_flag(|scope| &mut scope.in_try, |walker| visitor::walk_stmt(walker, stmt)),
            _ => visitor::walk_stmt(self, stmt),
        }
    }

    fn visit_expr(&mut self, expr: &'a Expr) {
        let mut checker = std::mem::take(&mut self.checker);
        checker.visit_expr(expr, self);
        self.checker = checker;
        match expr {
            Expr::Name(name) if name.ctx.is_load() => {
                self.record(|names, scope| names.usage(scope, &name.id).is_read = true)
            }
            Expr::Name(name) => self.bind(&name.id),
            Expr::Named(named) => {
                visitor::walk_expr(self, expr);
                if let Expr::Name(target) = &*named.target {
                    let scope = self.statement_scope().table;
                    self.record(|names, _| names.usage(scope, &target.id).is_bound = true);
                }
            }
            Expr::Lambda(lambda) => {
                self.visit_function(lambda.parameters.as_deref(), false, |walker| walker.visit_expr(&lambda.body))
            }
            Expr::ListComp(ast::ExprListComp { elt, generators, .. })
            | Expr::SetComp(ast::ExprSetComp { elt, generators, .. }) => {
                self.visit_comprehension_scope(generators, [Some(elt), None], false);
            }
            Expr::DictComp(dict) => {
                self.visit_comprehension_scope(&dict.generators, [dict.key.as_deref(), Some(&dict.value)], false)
            }
            Expr::Generator(generator) => {
                self.visit_comprehension_scope(&generator.generators, [Some(&generator.elt), None], true)
            }
            _ => visitor::walk_expr(self, expr),
        }
    }

    fn visit_alias(&mut self, alias: &'a ast::Alias) {
        self.bind(bound_name(alias));
    }

    fn visit_except_handler(&mut self, handler: &'a ast::ExceptHandler) {
        let ast::ExceptHandler::ExceptHandler(clause) = handler;
        clause.name.as_ref().inspect(|name| self.bind(name));
        visitor::walk_except_handler(self, handler);
    }

    fn visit_pattern(&mut self, pattern: &'a Pattern) {
        if let Some(name) = captured_name(pattern) {
            self.bind(name);
        }
        visitor::walk_pattern(self, pattern);
    }
}

impl SemanticSyntaxContext for Walker<'_> {
    fn report_semantic_error(&self, error: SemanticSyntaxError) {
        // An `await` outside a function is also reported as outside an async function.
        if !matches!(&error.kind, SemanticSyntaxErrorKind::YieldOutsideFunction(kind) if kind.is_await()) {
            self.errors.borrow_mut().push(error);
        }
    }

    fn source(&self) -> &str {
        self.source
    }

    fn python_version(&self) -> PythonVersion {
        self.version
    }

    fn future_annotations_or_stub(&self) -> bool {
        self.defers_annotations
    }

    fn in_notebook(&self) -> bool {
        self.is_notebook
    }

    fn lazy_import_context(&self) -> Option<LazyImportContext> {
        match self.scope().kind {
            ScopeKind::Function { .. } => Some(LazyImportContext::Function),
            ScopeKind::Class => Some(LazyImportContext::Class),
            _ => self.scope().in_try.then_some(LazyImportContext::TryExceptBlocks),
        }
    }

    fn in_module_scope(&self) -> bool {
        self.statement_scope().kind == ScopeKind::Module
    }

    fn in_function_scope(&self) -> bool {
        matches!(self.scope().kind, ScopeKind::Function { .. })
    }

    fn in_async_context(&self) -> bool {
        self.statement_scope().kind == ScopeKind::Function { is_async: true }
    }

    fn in_await_allowed_context(&self) -> bool {
        matches!(self.statement_scope().kind, ScopeKind::Function { .. })
    }

    fn in_yield_allowed_context(&self) -> bool {
        self.in_function_scope()
    }

    fn in_sync_comprehension(&self) -> bool {
        // A generator expression becomes asynchronous by itself, in every version.
        self.comprehensions().take_while(|(_, is_generator)| !is_generator).any(|(is_async, _)| !is_async)
    }

    fn in_generator_context(&self) -> bool {
        self.comprehensions().any(|(_, is_generator)| is_generator)
    }

    fn in_class_body_comprehension(&self) -> bool {
        self.statement_scope().kind == ScopeKind::Class
    }

    fn in_loop_context(&self) -> bool {
        self.scope().in_loop
    }

    // `ScopeNames` reports the faults of `global` and `nonlocal`, so these three find none.

    fn global(&self, _name: &str) -> Option<TextRange> {
        None
    }

    fn has_nonlocal_binding(&self, _name: &str) -> bool {
        true
    }

    fn is_bound_parameter(&self, _name: &str) -> bool {
        false
    }
}
