//! The types of expressions, annotations and definitions.
//!
//! The same code serves two callers. Queries infer quietly and on demand, in any module. The checks in `rules` walk a
//! section's own files with an [`Infer`] that reports, and visit each expression exactly once that way.

mod aliases;
mod annotation;
mod assigned_members;
mod attributes;
mod calls;
mod collections;
mod comparisons;
mod context_managers;
mod decorators;
mod definitions;
mod directives;
mod exceptions;
mod expressions;
mod flow;
mod functions;
mod generators;
mod implicit_names;
mod introspection;
mod iteration;
mod known_calls;
mod later_uses;
mod names;
mod narrow;
mod new_types;
mod operators;
mod reachability;
mod references;
mod signature;
mod subscripts;
mod super_calls;
mod symbols;
mod type_vars;
mod unpack;

use std::fmt::Arguments;

pub(crate) use self::annotation::Declaration;
pub(crate) use self::calls::depends_on_context;
pub(crate) use self::functions::Decorators;
use super::bind::Index;
use super::finding::Finding;
use crate::checker::prelude::*;

pub(crate) struct Infer<'a> {
    pub(crate) db: &'a Db,
    pub(crate) module: &'a Module,
    pub(crate) scope: ScopeId,
    /// The function, class or alias that takes the type variables which nothing around it has bound.
    pub(crate) binder: Option<DefId>,
    /// Whether names mean whatever their scope ever binds them to, as in a string annotation.
    is_deferred: bool,
    /// The types that an expected callable gives the parameters of the lambdas around the expression.
    lambda_parameters: Vec<(DefIndex, Type)>,
    /// `None` when inferring quietly.
    findings: Option<Vec<Finding>>,
}

impl Db {
    pub(crate) fn infer_in<'a>(&'a self, module: &'a Module, scope: ScopeId) -> Infer<'a> {
        Infer {
            db: self,
            module,
            scope,
            binder: None,
            is_deferred: false,
            lambda_parameters: Vec::new(),
            findings: None,
        }
    }

    /// For the value, decorators or defaults of `def`.
    pub(crate) fn infer_at(&self, def: DefId) -> Infer<'_> {
        let definition = self.definition(def);
        let binder = definition.kind.value().map(|_| def);
        Infer { binder, ..self.infer_in(self.module(def.module), definition.value_scope) }
    }

    /// For the annotations of the function `def`, or the bases of the class `def`.
    pub(crate) fn infer_in_header(&self, def: DefId) -> Infer<'_> {
        let (module, definition) = (self.module(def.module), self.definition(def));
        let type_params = match definition.kind {
            DefinitionKind::Function(function) => function.type_params.as_deref(),
            DefinitionKind::Class(class) => class.type_params.as_deref(),
            _ => None,
        };
        let scope = module.index().header_scope(definition.scope, type_params);
        Infer { binder: Some(def), is_deferred: module.is_stub(), ..self.infer_in(module, scope) }
    }
}

impl<'a> Infer<'a> {
    pub(crate) fn reporting(self) -> Self {
        Self { findings: Some(Vec::new()), ..self }
    }

    pub(crate) fn into_findings(self) -> Vec<Finding> {
        self.findings.unwrap_or_default()
    }

    /// The same position, for trying something out.
    pub(crate) fn quietly(&self) -> Self {
        Self { lambda_parameters: self.lambda_parameters.clone(), findings: None, ..*self }
    }

    pub(crate) fn is_reporting(&self) -> bool {
        self.findings.is_some()
    }

    pub(crate) fn index(&self) -> &'a Index<'a> {
        self.module.index()
    }

    pub(crate) fn report(&mut self, rule: Rule, at: impl Ranged, message: Arguments) {
        if let Some(findings) = &mut self.findings {
            findings.push(Finding::new(rule, at, message.to_string()));
        }
    }

    /// Adds to the latest report.
    pub(crate) fn note(&mut self, note: Arguments) {
        if let Some(finding) = self.findings.as_mut().and_then(|findings| findings.last_mut()) {
            finding.notes.push(note.to_string());
        }
    }

    /// Runs `infer` at the position of `other`, and keeps what it reports.
    pub(crate) fn moved_to<R>(&mut self, mut other: Infer<'a>, infer: impl FnOnce(&mut Self) -> R) -> R {
        other.findings = self.findings.take();
        let result = infer(&mut other);
        self.findings = other.findings;
        result
    }

    pub(crate) fn in_scope<R>(&mut self, scope: ScopeId, infer: impl FnOnce(&mut Self) -> R) -> R {
        self.moved_to(Self { scope, ..self.quietly() }, infer)
    }

    pub(crate) fn with_binder<R>(&mut self, binder: Option<DefId>, infer: impl FnOnce(&mut Self) -> R) -> R {
        self.moved_to(Self { binder, ..self.quietly() }, infer)
    }

    pub(crate) fn deferred<R>(&mut self, infer: impl FnOnce(&mut Self) -> R) -> R {
        self.moved_to(Self { is_deferred: true, ..self.quietly() }, infer)
    }

    /// Visits `expr` for its own faults, where its type does not matter.
    pub(crate) fn visit(&mut self, expr: &Expr) {
        if self.is_reporting() {
            self.expression(expr);
        }
    }

    pub(crate) fn current_function(&self) -> Option<DefId> {
        self.index().ancestors(self.scope).find_map(|(_, scope)| match scope.kind {
            ScopeKind::Function(function) => self.module.def_of(function),
            _ => None,
        })
    }

    pub(crate) fn current_class(&self) -> Option<ClassId> {
        self.index().ancestors(self.scope).find_map(|(_, scope)| match scope.kind {
            ScopeKind::Class(class) => self.module.def_of(class).map(ClassId),
            _ => None,
        })
    }

    /// Runs `infer`, and drops what it reports unless that is `wanted`.
    pub(crate) fn keeping<R>(&mut self, wanted: impl Fn(&Finding) -> bool, infer: impl FnOnce(&mut Self) -> R) -> R {
        let before = self.findings.as_ref().map_or(0, Vec::len);
        let result = infer(self);
        if let Some(findings) = &mut self.findings {
            findings.extract_if(before.., |finding| !wanted(finding)).for_each(drop);
        }
        result
    }

    /// Runs `infer`, and drops what it reports under `rule`.
    fn allowing<R>(&mut self, rule: Rule, infer: impl FnOnce(&mut Self) -> R) -> R {
        self.keeping(|finding| finding.rule != rule, infer)
    }

    /// Asks `question` of the expression inside `string`, and reports nothing.
    fn behind_quotes<R>(&self, string: &ast::ExprStringLiteral, question: impl FnOnce(&Self, &Expr) -> R) -> Option<R> {
        Some(question(&Self { is_deferred: true, ..self.quietly() }, self.module.unquote(string)?))
    }
}
