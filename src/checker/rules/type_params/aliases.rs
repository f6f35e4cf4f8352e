//! Aliases that say what they are: `type` statements, `TypeAlias` and `TypeAliasType`.

use super::{first_mentions, is_variadic};
use crate::checker::prelude::*;

impl Infer<'_> {
    pub(crate) fn check_type_alias(&mut self, alias: &ast::StmtTypeAlias) {
        let db = self.db;
        let Some(def) = self.module.def_of(alias) else { return };
        if let Some(list) = &alias.type_params {
            self.check_listed_params(def, list);
            self.check_default_scopes(&db.alias_type_params(def), list.range, |_| {
                Some(Rule::InvalidTypeVariableDefault)
            });
        }
        self.check_alias_value(def);
    }

    /// Checks `X: TypeAlias = …`, which `def` is if it is assigned to a name.
    pub(crate) fn check_explicit_alias(&mut self, def: DefId, assign: &ast::StmtAnnAssign) {
        let db = self.db;
        let Some(value) = &assign.value else {
            return self.report(Rule::InvalidTypeForm, assign, format_args!("An alias needs a value"));
        };
        self.check_alias_value(def);
        for (var, at) in first_mentions(db.infer_in_alias(def).type_var_mentions(value)) {
            let is_of_class = db.owning_class(def).is_some_and(|class| var.owner == Some(class.0));
            if is_of_class && db.is_traditional(var) {
                let message =
                    format_args!("An alias cannot be generic over `{}`, which its class is", db.type_var_name(var));
                self.report(Rule::InvalidTypeForm, at, message);
            }
        }
    }

    fn check_alias_value(&mut self, def: DefId) {
        let (db, definition) = (self.db, self.db.definition(def));
        let Some(value) = db.alias_expression(def) else { return };
        self.moved_to(db.infer_in_alias(def), |infer| infer.type_expression(value));
        if db.is_circular_alias(def) {
            let message = format_args!("`{}` is defined as itself, or as a union with itself", definition.name);
            self.report(Rule::CyclicTypeAliasDefinition, definition.range, message);
        }
    }

    /// Checks the call `def` of `TypeAliasType`.
    pub(crate) fn check_alias_call(&mut self, def: DefId, name: &Expr) {
        let db = self.db;
        self.check_declaring_call(def, name, Rule::InvalidTypeAliasType);
        self.check_alias_value(def);
        self.moved_to(db.infer_in_alias(def), |infer| {
            let is_valid =
                db.declaring_keyword(def, "type_params").is_none_or(|list| infer.check_alias_params(def, list));
            let mentions = db.alias_expression(def).filter(|_| is_valid).map(|value| infer.type_var_mentions(value));
            for (var, at) in first_mentions(mentions.unwrap_or_default()) {
                if var.owner == Some(def) && !db.alias_type_params(def).contains(&var) {
                    let message = format_args!("`{}` is missing from `type_params`", db.type_var_name(var));
                    infer.report(Rule::InvalidTypeAliasType, at, message);
                }
            }
        });
    }

    /// Checks the argument `type_params`, and says whether it is a tuple of type variables.
    fn check_alias_params(&mut self, def: DefId, list: &Expr) -> bool {
        self.visit(list);
        let Expr::Tuple(entries) = list else {
            self.report(Rule::InvalidTypeAliasType, list, format_args!("`type_params` must be written as a tuple"));
            return false;
        };
        let (mut params, mut is_valid) = (Vec::new(), true);
        for entry in entries {
            let declared = self.type_var_def(entry).filter(|_| !entry.is_string_literal_expr());
            is_valid &= declared.is_some();
            let fault = match declared.map(|declared| self.bound_type_var(declared)) {
                None => "is not a type variable",
                Some(var) if var.owner != Some(def) => "belongs to a function or class around the alias",
                Some(var) if params.contains(&var) => "is listed twice",
                Some(var) if is_variadic(&var) && params.iter().any(is_variadic) => "is a second `TypeVarTuple`",
                Some(var) => {
                    params.push(var);
                    continue;
                }
            };
            self.report(Rule::InvalidTypeAliasType, entry, format_args!("This entry of `type_params` {fault}"));
        }
        self.check_default_order(&params, Rule::InvalidTypeVariableDefault, list.range());
        self.check_default_after_variadic(&params, list.range());
        is_valid
    }
}
