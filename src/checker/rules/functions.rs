//! A function's header and what it returns.

mod header;
mod overloads;

use crate::checker::infer::Decorators;
use crate::checker::members::is_placeholder;
use crate::checker::prelude::*;

impl Infer<'_> {
    pub(super) fn check_function(&mut self, node: &ast::StmtFunctionDef) {
        let db = self.db;
        let (Some(def), Some(scope)) = (self.module.def_of(node), self.index().scope_of(node)) else { return };
        let decorators = db.function_info(def).decorators;
        if decorators.contains(Decorators::NO_TYPE_CHECK) {
            // The decorators above it are applied to its result, so it does not cover them.
            let start = self.decorator_range(node, KnownFunction::NoTypeCheck).start();
            self.reporting_within(|range| range.end() <= start, |infer| infer.decorated_function(def));
            return;
        }
        self.decorated_function(def);
        self.moved_to(db.infer_in_header(def), |header| header.signature(def));
        self.check_defaults(def, node);
        self.check_generic_function(def, node);
        self.check_header(def, node);
        if decorators.contains(Decorators::EVALUATED) {
            return;
        }
        self.check_overloads(def);
        if decorators.contains(Decorators::OVERLOAD) {
            self.check_overload_body(node);
        }
        self.in_scope(scope, |body| body.check_body(&node.body));
        self.check_implicit_return(def, node, scope);
    }

    /// Runs `infer`, and keeps only what it reports at the ranges that are `wanted`.
    pub(super) fn reporting_within<R>(
        &mut self,
        wanted: impl Fn(TextRange) -> bool,
        infer: impl FnOnce(&mut Self) -> R,
    ) -> R {
        let mut inner = self.quietly().reporting();
        let result = infer(&mut inner);
        for finding in inner.into_findings().into_iter().filter(|finding| wanted(finding.range)) {
            self.report(finding.rule, finding.range, format_args!("{}", finding.message));
        }
        result
    }

    fn decorator_range(&self, node: &ast::StmtFunctionDef, known: KnownFunction) -> TextRange {
        let is_known = |decorator: &&ast::Decorator| {
            self.db.known_function(self.quietly().expression(&decorator.expression)) == Some(known)
        };
        node.decorator_list.iter().find(is_known).map_or(node.name.range, Ranged::range)
    }

    fn check_defaults(&mut self, def: DefId, node: &ast::StmtFunctionDef) {
        let db = self.db;
        for (parameter, default) in
            ParameterKind::list(&node.parameters).filter_map(|(parameter, default, _)| Some((parameter, default?)))
        {
            let declared = self.module.def_of(parameter).and_then(|parameter| db.declaration(parameter)?.ty);
            let ty = self.expression_with(default, declared);
            // A display that is meant for a `TypedDict` has had its faults reported key by key.
            let is_typed_dict =
                |declared| db.class_of(db.resolve(declared)).is_some_and(|class| db.is_typed_dict(class));
            if default.is_dict_expr() && declared.is_some_and(is_typed_dict) {
                continue;
            }
            let is_omitted = default.is_ellipsis_literal_expr() && self.may_omit_body(def);
            // A default is one of the values that a call may solve a type variable for.
            let own = &db.signature_of(def).type_params;
            let loose = own.iter().map(|&var| (var, db.gradual_value(var, Type::UNKNOWN))).collect();
            if let Some(declared) =
                declared.filter(|&declared| !is_omitted && !db.is_assignable(ty, db.substitute(declared, &loose)))
            {
                self.report(
                    Rule::InvalidParameterDefault,
                    default,
                    format_args!("The default has type `{}`, not `{}`", db.show(ty), db.show(declared)),
                );
            }
        }
    }

    /// Whether the function `def` only describes something that is implemented elsewhere.
    pub(super) fn may_omit_body(&self, def: DefId) -> bool {
        let db = self.db;
        self.module.is_stub()
            || db
                .function_info(def)
                .decorators
                .intersects(Decorators::OVERLOAD | Decorators::ABSTRACT | Decorators::EVALUATED)
            || db.owning_class(def).is_some_and(|class| db.is_protocol(class))
            || self.is_type_checking_only(db.definition(def).range)
    }

    /// The type that the `return` statements of `def` must give.
    pub(crate) fn expected_return(&self, def: DefId) -> Option<Type> {
        let db = self.db;
        let declared = db.declared_return(def)?;
        if db.is_generator(def) {
            return Some(db.generator_types(declared)?.returns);
        }
        Some(if matches!(db.kind(db.resolve(declared)), Kind::TypeIs(_) | Kind::TypeGuard(_)) {
            db.bool()
        } else {
            declared
        })
    }

    pub(super) fn check_return(&mut self, statement: &ast::StmtReturn) {
        let db = self.db;
        let expected = self.current_function().and_then(|def| self.expected_return(def));
        let ty = statement.value.as_ref().map_or(Type::NONE, |value| self.expression_with(value, expected));
        let ty = db.filter_union(ty, |member| db.known_instance_of(member) != Some(KnownClass::NotImplementedType));
        let Some(expected) = expected else { return };
        let at = statement.value.as_ref().map_or(statement.range, |value| value.range());
        let (found, wanted) = (db.show(ty), db.show(expected));
        if !db.is_assignable(ty, expected) {
            self.report(
                Rule::InvalidReturnType,
                at,
                format_args!("Object of type `{found}` is not assignable to return type `{wanted}`"),
            );
        } else if db.is_on(Rule::UnsoundReturnStatement)
            && db.is_static_throughout(expected)
            && !db.is_subtype(ty, expected)
        {
            self.report(
                Rule::UnsoundReturnStatement,
                at,
                format_args!("Nothing shows that a value of type `{found}` has the return type `{wanted}`"),
            );
        }
    }

    fn check_implicit_return(&mut self, def: DefId, node: &ast::StmtFunctionDef, scope: ScopeId) {
        let db = self.db;
        let (Some(annotation), Some(declared)) = (node.returns.as_deref(), db.declared_return(def)) else { return };
        if db.is_generator(def) {
            let made = if node.is_async { KnownClass::AsyncGeneratorType } else { KnownClass::GeneratorType };
            if db.known_class(made).is_some_and(|class| !db.is_assignable(db.unknown_instance(class), declared)) {
                return self.report(
                    Rule::InvalidReturnType,
                    annotation,
                    format_args!("This function is a generator, which `{}` does not admit", db.show(declared)),
                );
            }
        }
        let Some(expected) = self.expected_return(def).filter(|&expected| !db.is_assignable(Type::NONE, expected))
        else {
            return;
        };
        if node.body.iter().all(is_placeholder) {
            if !self.may_omit_body(def) {
                self.report(
                    Rule::EmptyBody,
                    annotation,
                    format_args!("The body is empty, so it does not return `{}`", db.show(expected)),
                );
            }
        } else if db.is_reachable(self.module, self.index().scope(scope).end_reach) {
            self.report(
                Rule::InvalidReturnType,
                annotation,
                format_args!("The function can end without returning `{}`", db.show(expected)),
            );
        }
    }
}
