//! Uses of what is marked `@deprecated`.

use ruff_python_ast as ast;
use ruff_text_size::TextRange;

use super::functions::{function_info, marked_by};
use super::{Infer, infer_at};
use crate::checker::bind::KnownClass;
use crate::checker::call::Outcome;
use crate::checker::db::{Db, DefId, Query};
use crate::checker::members;
use crate::checker::registry::Rule;
use crate::checker::types::{Decorators, Kind, Type};

impl Infer<'_> {
    /// For a name, an attribute or an import whose value has the type `ty`.
    pub(crate) fn check_deprecated(&mut self, ty: Type, at: TextRange) {
        if let Some(def) = self.is_reporting().then(|| deprecated_value(self.db, ty)).flatten() {
            self.report_deprecated(def, at);
        }
    }

    /// For a function whose type `ty` no longer leads to `def`, because `@deprecated` stands above a decorator that
    /// replaces it.
    pub(super) fn check_deprecated_wrapper(&mut self, def: Option<DefId>, ty: Type, at: TextRange) {
        let db = self.db;
        let Some(def) = def.filter(|&def| db.function_behind(ty) != Some(def)) else { return };
        if deprecation(db, def).is_none() || db.is_decorated(def, Decorators::OVERLOAD) {
            return;
        }
        let types = db.definition(def).kind.decorators().iter().map(|it| infer_at(db, def).expression(&it.expression));
        let mut marks = types.take_while(|&decorator| marked_by(db, decorator, function_info(db, def)).is_some());
        if marks.any(|mark| db.known_instance_of(db.fallback(mark)) == Some(KnownClass::Deprecated)) {
            self.report_deprecated(def, at);
        }
    }

    /// For an operator that calls the first of `methods` that `operand` has.
    pub(super) fn check_deprecated_operator(&mut self, operand: Type, methods: &[&str], at: TextRange) {
        let db = self.db;
        if !self.is_reporting() {
            return;
        }
        let mut reported = Vec::new();
        for &case in db.union_members(&db.upper_bound(operand)) {
            let parts = db.conjuncts(&case);
            // Of an intersection's methods, any one may be the one that runs.
            let found =
                parts.iter().filter_map(|&part| methods.iter().find_map(|name| members::dunder(db, part, name)));
            let deprecated: Option<Vec<_>> = found.map(|method| deprecated_value(db, method.ty)).collect();
            for def in deprecated.into_iter().flatten() {
                if !reported.contains(&def) {
                    reported.push(def);
                    self.report_deprecated(def, at);
                }
            }
        }
    }

    /// For what only a call shows to be used: one overload, or an instance's `__call__`.
    pub(crate) fn check_deprecated_call(&mut self, callee: Type, outcome: &Outcome, at: TextRange) {
        let db = self.db;
        if let Some(overload) =
            outcome.source.filter(|&def| outcome.errors.is_empty() && db.is_decorated(def, Decorators::OVERLOAD))
        {
            self.report_deprecated(overload, at);
        } else if matches!(db.kind(callee), Kind::Instance(_)) {
            self.check_deprecated_operator(callee, &["__call__"], at);
        }
    }

    fn report_deprecated(&mut self, def: DefId, at: TextRange) {
        let (db, name) = (self.db, &self.db.definition(def).name);
        let Some(message) = deprecation(db, def) else { return };
        let reason = db.as_str(message).map(|message| format!(": {message}")).unwrap_or_default();
        self.report(Rule::Deprecated, at, format_args!("`{name}` is deprecated{reason}"));
    }
}

fn deprecated_value(db: &Db, ty: Type) -> Option<DefId> {
    let def = match db.kind(ty) {
        Kind::Class(class) => class.0,
        _ => db.function_behind(ty)?,
    };
    (deprecation(db, def).is_some() && !db.is_decorated(def, Decorators::OVERLOAD)).then_some(def)
}

/// The type of the message, if the function or class `def` has a valid `@deprecated(…)`.
fn deprecation(db: &Db, def: DefId) -> Option<Type> {
    static MESSAGES: Query<DefId, Option<Type>> = Query::new();
    let decorators = db.definition(def).kind.decorators();
    let calls = || decorators.iter().filter_map(|decorator| decorator.expression.as_call_expr());
    calls().next()?;
    let message = |call: &ast::ExprCall| {
        let mut infer = infer_at(db, def);
        let callee = infer.expression(&call.func);
        if !(db.known_class_object(callee) == Some(KnownClass::Deprecated)) {
            return None;
        }
        let (outcome, arguments) = infer.bind_call(call, callee, None);
        if outcome.errors.is_empty() { Some(arguments.first()?.ty) } else { None }
    };
    db.query(&MESSAGES, def, || None, || calls().find_map(message))
}
