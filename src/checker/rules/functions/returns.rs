//! Whether a function returns what it declares, by `return` or by coming to its end.

use crate::checker::prelude::*;
use crate::checker::syntax::is_placeholder;

impl Infer<'_> {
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

    pub(crate) fn check_return(&mut self, statement: &ast::StmtReturn) {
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

    pub(super) fn check_implicit_return(&mut self, def: DefId, node: &ast::StmtFunctionDef, scope: ScopeId) {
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
