//! Uses of what is marked `@deprecated`.

use crate::checker::call::Outcome;
use crate::checker::infer::Decorators;
use crate::checker::prelude::*;

impl Infer<'_> {
    /// For a name, an attribute or an import whose value has the type `ty`.
    pub(crate) fn check_deprecated(&mut self, ty: Type, at: TextRange) {
        if let Some(def) = self.is_reporting().then(|| deprecated_value(self.db, ty)).flatten() {
            self.report_deprecated(def, at);
        }
    }

    /// For an operator that calls the first of `methods` that `operand` has.
    pub(crate) fn check_deprecated_operator(&mut self, operand: Type, methods: &[&str], at: TextRange) {
        let db = self.db;
        if !self.is_reporting() {
            return;
        }
        let mut reported = Vec::new();
        for &case in db.union_members(&db.upper_bound(operand)) {
            let parts = db.conjuncts(&case);
            // Of an intersection's methods, any one may be the one that runs.
            let found = parts.iter().filter_map(|&part| methods.iter().find_map(|name| db.dunder(part, name)));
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
    pub(super) fn check_deprecated_call(&mut self, callee: Type, outcome: &Outcome, at: TextRange) {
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
        let Some(message) = db.deprecation(def) else { return };
        let reason = db.as_str(message).map(|message| format!(": {message}")).unwrap_or_default();
        self.report(Rule::Deprecated, at, format_args!("`{name}` is deprecated{reason}"));
    }
}

fn deprecated_value(db: &Db, ty: Type) -> Option<DefId> {
    let def = match db.kind(ty) {
        Kind::Class(class) => class.0,
        _ => db.function_behind(ty)?,
    };
    db.deprecation(def).filter(|_| !db.is_decorated(def, Decorators::OVERLOAD)).map(|_| def)
}
