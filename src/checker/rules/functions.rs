//! A `def` statement: its defaults, and the order of the other checks.

mod header;
mod overloads;
mod returns;

use crate::checker::infer::Decorators;

use crate::checker::prelude::*;

impl Infer<'_> {
    pub(super) fn check_function(&mut self, node: &ast::StmtFunctionDef) {
        let db = self.db;
        let (Some(def), Some(scope)) = (self.module.def_of(node), self.index().scope_of(node)) else { return };
        let decorators = db.function_info(def).decorators;
        if decorators.contains(Decorators::NO_TYPE_CHECK) {
            // The decorators above it are applied to its result, so it does not cover them.
            let start = self.decorator_range(node, KnownFunction::NoTypeCheck).start();
            self.keeping(|finding| finding.range.end() <= start, |infer| infer.decorated_function(def));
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
            if default.is_dict_expr() && declared.is_some_and(|declared| db.is_typed_dict_type(db.resolve(declared))) {
                continue;
            }
            let is_omitted = default.is_ellipsis_literal_expr() && self.may_omit_body(def);
            // A default is one of the values that a call may solve a type variable for.
            let loose = |declared| db.erase(declared, db.signature_of(def).type_params.iter().copied(), Type::UNKNOWN);
            if let Some(declared) = declared.filter(|&declared| !is_omitted && !db.is_assignable(ty, loose(declared))) {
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
}
