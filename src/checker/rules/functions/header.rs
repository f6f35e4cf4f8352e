//! What a function's decorators, parameters and return annotation must agree on.

use crate::checker::infer::Decorators;
use crate::checker::prelude::*;

impl Infer<'_> {
    pub(super) fn check_header(&mut self, def: DefId, node: &ast::StmtFunctionDef) {
        self.check_final_decorator(def, node);
        self.check_legacy_positional(def, node);
        self.check_guard_definition(def, node);
        self.check_initializer_receiver(def, node);
    }

    fn check_final_decorator(&mut self, def: DefId, node: &ast::StmtFunctionDef) {
        let (db, name) = (self.db, &node.name);
        if !db.is_decorated(def, Decorators::FINAL) {
            return;
        }
        if db.owning_class(def).is_none() {
            let at = self.decorator_range(node, KnownFunction::Final);
            self.report(Rule::FinalOnNonMethod, at, format_args!("`{name}` is no method, so it cannot be `@final`"));
        } else if db.is_decorated(def, Decorators::ABSTRACT) {
            self.report(
                Rule::AbstractAndFinalMethod,
                name,
                format_args!("`{name}` must be overridden because it is abstract, and cannot be because it is final"),
            );
        }
    }

    fn check_legacy_positional(&mut self, def: DefId, node: &ast::StmtFunctionDef) {
        if !node.parameters.posonlyargs.is_empty() {
            return;
        }
        for parameter in node.parameters.iter_non_variadic_params() {
            let name = parameter.name();
            if parameter.uses_pep_484_positional_only_convention()
                && self.db.signature_of(def).position_of(name).is_some()
            {
                self.report(
                    Rule::InvalidLegacyPositionalParameter,
                    name,
                    format_args!("`{name}` is named as positional-only, but comes too late in the list to be that"),
                );
            }
        }
    }

    fn check_guard_definition(&mut self, def: DefId, node: &ast::StmtFunctionDef) {
        let db = self.db;
        let (Some(annotation), Some(returns)) = (node.returns.as_deref(), db.declared_return(def)) else { return };
        let narrowed = match db.kind(db.resolve(returns)) {
            Kind::TypeIs(narrowed) => Some(*narrowed),
            Kind::TypeGuard(_) => None,
            _ => return,
        };
        let signature = db.signature_of(def);
        match (signature.positional().get(usize::from(db.implicit_receiver(def).is_some())), narrowed) {
            (None, _) => self.report(
                Rule::InvalidTypeGuardDefinition,
                annotation,
                format_args!("A type guard needs a positional parameter to narrow"),
            ),
            (Some(parameter), Some(narrowed)) if !db.is_assignable(narrowed, parameter.ty) => self.report(
                Rule::InvalidTypeGuardDefinition,
                annotation,
                format_args!("`{}` cannot be narrowed to `{}`", db.show(parameter.ty), db.show(narrowed)),
            ),
            _ => {}
        }
    }

    /// The annotation of `self` in `__init__` decides the class's arguments, so it cannot be made of them.
    fn check_initializer_receiver(&mut self, def: DefId, node: &ast::StmtFunctionDef) {
        let db = self.db;
        let Some(class) = db.owning_class(def).filter(|_| &node.name == "__init__") else { return };
        let Some(annotation) = node.parameters.iter().next().and_then(|first| first.annotation()) else { return };
        let params = db.class_type_params(class);
        let Some(receiver) = db.signature_of(def).positional().first().and_then(|first| db.nominal(first.ty)) else {
            return;
        };
        let is_misplaced = |(&param, &argument): (&TypeVar, &Type)| {
            params.iter().any(|&other| other != param && db.mentions(argument, &[other]))
        };
        if receiver.class == class && params.iter().zip(&receiver.args).any(is_misplaced) {
            self.report(
                Rule::InvalidTypeForm,
                annotation,
                format_args!(
                    "The annotation of the receiver of `__init__` cannot rearrange the class's type variables"
                ),
            );
        }
    }
}
