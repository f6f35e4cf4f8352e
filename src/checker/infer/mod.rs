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
mod deprecation;
mod directives;
mod exceptions;
mod exports;
mod expressions;
mod flow;
mod functions;
mod generators;
mod implicit_calls;
mod implicit_names;
mod iteration;
mod known_calls;
mod lambdas;
mod later_uses;
mod methods;
mod names;
mod new_types;
mod operators;
mod reachability;
mod references;
mod signature;
mod subscripts;
mod super_calls;
mod symbols;
mod type_comments;
mod type_vars;
mod unpack;
mod watch;

use std::fmt::Arguments;

use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::Ranged;

pub(crate) use self::aliases::recursion::{is_circular_alias, may_expand_endlessly};
pub(crate) use self::aliases::{alias_expression, alias_type_params, alias_value, infer_in_alias};
pub(crate) use self::annotation::declaration::Declaration;
pub(crate) use self::annotation::type_form::denoted_type;
pub(crate) use self::assigned_members::expected_by_attribute;
pub(crate) use self::calls::{Contextual, depends_on_context};
pub(crate) use self::comparisons::equality::{Comparand, Equality, Method, Operand, equality};
pub(crate) use self::comparisons::identity::{is_typed_dict_value, runtime_type};
pub(crate) use self::comparisons::{compare, is_inside_literal};
pub(crate) use self::definitions::{
    binding_type, declaration, declarations_for, declared_for, implicitly_declared, imported_by,
};
pub(crate) use self::exports::dunder_all;
pub(crate) use self::flow::definitions_at;
pub(crate) use self::functions::{
    declared_return, function_alone, function_info, function_signatures, implicit_receiver, is_generator, overloads,
    signature_of,
};
pub(crate) use self::generators::generator_types;
pub(crate) use self::implicit_names::implicit_global;
pub(crate) use self::iteration::iterate;
pub(crate) use self::known_calls::ClassTest;
pub(crate) use self::methods::{final_definitions, is_series_decorated, series_head};
pub(crate) use self::new_types::new_type_base;
pub(crate) use self::reachability::{is_reachable, is_statically_reachable};
pub(crate) use self::symbols::{declared_by, imported_qualifiers, symbol_at_end};
pub(crate) use self::type_vars::{
    bound_or_constraints, called_class, declared_attribute, declared_variance, declaring_instance, declaring_keyword,
    listed_type_params, mentions_declared, own_type_params, owned_type_var, type_var_default, type_var_kind,
    written_default, written_limit,
};
pub(crate) use self::unpack::Spread;
use crate::checker::bind::{DefIndex, DefinitionKind, Index, ScopeId, ScopeKind};
use crate::checker::db::{Db, DefId, Module};
use crate::checker::finding::Finding;
use crate::checker::registry::Rule;
use crate::checker::types::{ClassId, Type};

pub(crate) struct Infer<'a> {
    pub(crate) db: &'a Db,
    pub(crate) module: &'a Module,
    pub(crate) scope: ScopeId,
    /// The function, class or alias that takes the type variables which nothing around it has bound.
    pub(crate) type_var_owner: Option<DefId>,
    /// Whether names mean whatever their scope ever binds them to, as in a string annotation.
    is_deferred: bool,
    /// The types that an expected callable gives the parameters of the lambdas around the expression.
    lambda_parameters: Vec<(DefIndex, Type)>,
    /// `None` when inferring quietly.
    findings: Option<Vec<Finding>>,
    /// Set only while an editor asks for a type. It goes wherever `findings` goes.
    watch: Option<Box<watch::Watch>>,
}

pub(crate) fn infer_in<'a>(db: &'a Db, module: &'a Module, scope: ScopeId) -> Infer<'a> {
    Infer {
        db,
        module,
        scope,
        type_var_owner: None,
        is_deferred: false,
        lambda_parameters: Vec::new(),
        findings: None,
        watch: None,
    }
}

/// For the value, decorators or defaults of `def`.
pub(crate) fn infer_at(db: &Db, def: DefId) -> Infer<'_> {
    let definition = db.definition(def);
    let type_var_owner = definition.kind.value().map(|_| def);
    Infer { type_var_owner, ..infer_in(db, db.module(def.module), definition.value_scope) }
}

/// For the annotations of the function `def`, or the bases of the class `def`.
pub(crate) fn infer_in_header(db: &Db, def: DefId) -> Infer<'_> {
    let (module, definition) = (db.module(def.module), db.definition(def));
    let type_params = match definition.kind {
        DefinitionKind::Function(function) => function.type_params.as_deref(),
        DefinitionKind::Class(class) => class.type_params.as_deref(),
        _ => None,
    };
    let scope = module.index().header_scope(definition.scope, type_params);
    Infer { type_var_owner: Some(def), is_deferred: module.is_stub(), ..infer_in(db, module, scope) }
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
        Self { lambda_parameters: self.lambda_parameters.clone(), findings: None, watch: None, ..*self }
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
        (other.findings, other.watch) = (self.findings.take(), self.watch.take());
        let result = infer(&mut other);
        (self.findings, self.watch) = (other.findings, other.watch);
        result
    }

    pub(crate) fn in_scope<R>(&mut self, scope: ScopeId, infer: impl FnOnce(&mut Self) -> R) -> R {
        self.moved_to(Self { scope, ..self.quietly() }, infer)
    }

    pub(crate) fn with_type_var_owner<R>(
        &mut self,
        type_var_owner: Option<DefId>,
        infer: impl FnOnce(&mut Self) -> R,
    ) -> R {
        self.moved_to(Self { type_var_owner, ..self.quietly() }, infer)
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
        self.module.function_around(self.scope)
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
