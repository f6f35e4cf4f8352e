//! Declarations of type variables and aliases, and the type parameters of classes and functions.

mod aliases;
mod calls;
mod classes;
mod functions;
mod variables;
mod variance;

use crate::checker::prelude::*;

impl Infer<'_> {
    /// Checks the list in `class C[…]`, `def f[…]` or `type A[…]`, which `owner` has.
    fn check_listed_params(&mut self, owner: DefId, list: &ast::TypeParams) {
        let db = self.db;
        let params = db.listed_type_params(owner, list);
        params.iter().for_each(|param| self.check_type_var(param.def));
        let Some(position) = params.iter().position(is_variadic) else { return };
        let later = &params[position + 1..];
        if let Some(&param) = later.iter().find(|param| db.has_default(**param)) {
            self.report_default_after_variadic(param, db.definition(param.def).range);
        }
        if let Some(second) =
            later.iter().find(|param| is_variadic(param)).filter(|_| db.function_node(owner).is_none())
        {
            let message = format_args!("Type arguments cannot be shared out between two `TypeVarTuple`s");
            self.report(Rule::InvalidTypeForm, db.definition(second.def).range, message);
        }
    }

    fn report_default_after_variadic(&mut self, param: TypeVar, at: TextRange) {
        let message =
            format_args!("`{}` follows a `TypeVarTuple`, so it cannot have a default", self.db.type_var_name(param));
        self.report(Rule::InvalidTypeVariableDefault, at, message);
    }

    /// Checks that those of the traditional `params` that have a default come last, and can be told from the rest.
    fn check_default_order(&mut self, params: &[TypeVar], rule: Rule, at: TextRange) {
        let db = self.db;
        let mut from_first_default = params.iter().copied().skip_while(|&param| !db.has_default(param));
        if let Some(first) = from_first_default.next()
            && let Some(later) = from_first_default.find(|param| !db.has_default(*param) && !is_variadic(param))
        {
            let [first, later] = [first, later].map(|param| db.type_var_name(param));
            self.report(rule, at, format_args!("`{later}` has no default, so it cannot follow `{first}`, which has"));
        }
    }

    /// Checks that no traditional `TypeVar` with a default directly follows a `TypeVarTuple`.
    fn check_default_after_variadic(&mut self, params: &[TypeVar], at: TextRange) {
        let is_ambiguous = |pair: &&[TypeVar]| {
            is_variadic(&pair[0]) && pair[1].kind == TypeVarKind::Type && self.db.has_default(pair[1])
        };
        if let Some(pair) = params.windows(2).find(is_ambiguous) {
            self.report_default_after_variadic(pair[1], at);
        }
    }

    /// Checks that the default of each of `params` only mentions those before it. `rule_for` may pass over a mention.
    fn check_default_scopes(&mut self, params: &[TypeVar], at: TextRange, rule_for: impl Fn(TypeVar) -> Option<Rule>) {
        let db = self.db;
        for (position, &param) in params.iter().enumerate() {
            let mentioned = db.type_var_default(param).map(|default| db.free_type_vars(default)).unwrap_or_default();
            let is_stray =
                |var: &TypeVar| !var.is_self() && !params[..position].iter().any(|earlier| earlier.def == var.def);
            if let Some((stray, rule)) =
                mentioned.into_iter().filter(is_stray).find_map(|var| Some((var, rule_for(var)?)))
            {
                let [param, stray] = [param, stray].map(|var| db.type_var_name(var));
                self.report(
                    rule,
                    at,
                    format_args!("The default of `{param}` uses `{stray}`, which is no earlier parameter"),
                );
            }
        }
    }

    /// Checks that none of `params` has the name of a variable that a function or class around here is generic over.
    fn check_shadowing(&mut self, params: &[TypeVar], at: TextRange) {
        let db = self.db;
        for &param in params {
            let name = db.type_var_name(param);
            let has_namesake =
                |&owner: &DefId| db.own_type_params(owner).iter().any(|&var| db.type_var_name(var) == name);
            let outer = self.generics_around().find(has_namesake);
            if let Some(owner) = outer {
                let message = format_args!("`{name}` is already a type parameter of `{}`", db.definition(owner).name);
                self.report(Rule::ShadowedTypeVariable, at, message);
            }
        }
    }
}

impl Db {
    fn has_default(&self, param: TypeVar) -> bool {
        !param.is_self() && self.written_default(param.def).is_some()
    }

    /// Whether `var` is declared by a call, and not in a list of type parameters.
    fn is_traditional(&self, var: TypeVar) -> bool {
        !var.is_self() && matches!(self.definition(var.def).kind, DefinitionKind::Call(_))
    }
}

fn is_variadic(param: &TypeVar) -> bool {
    param.kind == TypeVarKind::Tuple
}

/// The first mention of each variable.
fn first_mentions(mut mentions: Vec<(TypeVar, TextRange)>) -> Vec<(TypeVar, TextRange)> {
    let mut seen = FxHashSet::default();
    mentions.retain(|(var, _)| seen.insert(var.def));
    mentions
}
