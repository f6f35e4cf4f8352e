//! The bound, constraints and default of a type variable, in either syntax.

use std::rc::Rc;

use ruff_python_ast::Expr;
use ruff_text_size::{Ranged, TextRange};

use crate::checker::db::DefId;
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;
use crate::checker::relate;
use crate::checker::types::{BoundOrConstraints, Type, TypeVar, TypeVarKind};

pub(super) fn check_type_var(infer: &mut Infer, def: DefId) {
    let db = infer.db;
    infer.moved_to(infer::infer_at(db, def), |inner| {
        let (bound, constraints) = infer::written_limit(db, def);
        bound.into_iter().for_each(|bound| check_concrete(inner, def, bound, Rule::InvalidTypeVariableBound));
        for constraint in constraints.unwrap_or_default() {
            check_concrete(inner, def, constraint, Rule::InvalidTypeVariableConstraints);
        }
        if constraints.is_some_and(|constraints| constraints.len() < 2) && infer::called_class(db, def).is_none() {
            let message = format_args!("A type variable needs at least two constraints, if it has any");
            inner.report(Rule::InvalidTypeVariableConstraints, db.definition(def).range, message);
        }
        if let Some((default, written)) = inner.declared_default(def).zip(infer::written_default(db, def)) {
            check_default(inner, infer::owned_type_var(db, def, None), default, written.range());
        }
    });
}

fn check_concrete(infer: &mut Infer, def: DefId, limit: &Expr, rule: Rule) {
    let db = infer.db;
    let ty = infer.in_declaration(def, |inner| inner.type_expression(limit));
    if let Some(var) = db.free_type_vars(ty).into_iter().find(|var| !var.is_self()) {
        let message =
            format_args!("A bound or constraint cannot be generic, and this uses `{}`", db.type_var_name(var));
        infer.report(rule, limit, message);
    }
}

fn check_default(infer: &mut Infer, var: TypeVar, default: Type, at: TextRange) {
    let db = infer.db;
    if var.kind != TypeVarKind::Type || default.is_dynamic() {
        return;
    }
    let shown = db.show(default);
    match infer::bound_or_constraints(db, var) {
        BoundOrConstraints::Bound(bound) if relate::is_assignable(db, db.upper_bound(default), bound) => {}
        BoundOrConstraints::Bound(bound) => {
            let message = format_args!("The default `{shown}` is not within the bound `{}`", db.show(bound));
            infer.report(Rule::InvalidTypeVariableDefault, at, message);
        }
        BoundOrConstraints::Constraints(constraints) => {
            let cases = db.as_type_var(default).and_then(|other| db.constraints(other)).unwrap_or(Rc::new([default]));
            if !cases
                .iter()
                .all(|&case| constraints.iter().any(|&constraint| relate::is_equivalent(db, case, constraint)))
            {
                let message = format_args!("The default `{shown}` is not one of the constraints");
                infer.report(Rule::InvalidTypeVariableDefault, at, message);
            }
        }
    }
}
