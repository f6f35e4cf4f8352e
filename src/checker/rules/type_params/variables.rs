//! The bound, constraints and default of a type variable, in either syntax.

use crate::checker::prelude::*;
use crate::checker::types::Limit;

impl Infer<'_> {
    pub(super) fn check_type_var(&mut self, def: DefId) {
        let db = self.db;
        self.moved_to(db.infer_at(def), |infer| {
            let (bound, constraints) = db.written_limit(def);
            bound.into_iter().for_each(|bound| infer.check_concrete(def, bound, Rule::InvalidTypeVariableBound));
            for constraint in constraints.unwrap_or_default() {
                infer.check_concrete(def, constraint, Rule::InvalidTypeVariableConstraints);
            }
            if constraints.is_some_and(|constraints| constraints.len() < 2) && db.called_class(def).is_none() {
                let message = format_args!("A type variable needs at least two constraints, if it has any");
                infer.report(Rule::InvalidTypeVariableConstraints, db.definition(def).range, message);
            }
            if let Some((default, written)) = infer.declared_default(def).zip(db.written_default(def)) {
                infer.check_default(db.owned_type_var(def, None), default, written.range());
            }
        });
    }

    fn check_concrete(&mut self, def: DefId, limit: &Expr, rule: Rule) {
        let db = self.db;
        let ty = self.in_declaration(def, |infer| infer.type_expression(limit));
        if let Some(var) = db.free_type_vars(ty).into_iter().find(|var| !var.is_self()) {
            let message =
                format_args!("A bound or constraint cannot be generic, and this uses `{}`", db.type_var_name(var));
            self.report(rule, limit, message);
        }
    }

    fn check_default(&mut self, var: TypeVar, default: Type, at: TextRange) {
        let db = self.db;
        if var.kind != TypeVarKind::Type || default.is_dynamic() {
            return;
        }
        let shown = db.show(default);
        match db.limit(var) {
            Limit::Bound(bound) if db.is_assignable(db.upper_bound(default), bound) => {}
            Limit::Bound(bound) => {
                let message = format_args!("The default `{shown}` is not within the bound `{}`", db.show(bound));
                self.report(Rule::InvalidTypeVariableDefault, at, message);
            }
            Limit::Constraints(constraints) => {
                let cases =
                    db.as_type_var(default).and_then(|other| db.constraints(other)).unwrap_or(Rc::new([default]));
                if !cases.iter().all(|&case| constraints.iter().any(|&constraint| db.is_equivalent(case, constraint))) {
                    let message = format_args!("The default `{shown}` is not one of the constraints");
                    self.report(Rule::InvalidTypeVariableDefault, at, message);
                }
            }
        }
    }
}
