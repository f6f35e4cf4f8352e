//! The type variables in a function's header.

use super::first_mentions;
use crate::checker::prelude::*;

impl Infer<'_> {
    pub(crate) fn check_generic_function(&mut self, def: DefId, node: &ast::StmtFunctionDef) {
        let db = self.db;
        let signature = db.signature_of(def);
        if let Some(list) = &node.type_params {
            self.check_listed_function(def, node, list);
        } else {
            let params: Vec<_> = signature.type_params.iter().copied().filter(|var| !var.is_self()).collect();
            self.check_default_order(&params, Rule::InvalidTypeVariableDefault, node.name.range);
            self.check_default_scopes(&params, node.name.range, |_| Some(Rule::InvalidTypeVariableDefault));
        }
        self.check_param_spec_parts(def, node, &signature);
        self.check_single_use(&signature, node.name.range);
    }

    fn check_listed_function(&mut self, def: DefId, node: &ast::StmtFunctionDef, list: &ast::TypeParams) {
        let db = self.db;
        let params = db.listed_type_params(def, list);
        self.check_listed_params(def, list);
        self.check_shadowing(&params, node.name.range);
        self.check_default_scopes(&params, list.range, |var| {
            (!db.is_traditional(var)).then_some(Rule::InvalidTypeVariableDefault)
        });
        let header = db.infer_in_header(def);
        let defaults: Vec<_> = list.iter().filter_map(ast::TypeParam::default).collect();
        let annotations =
            node.parameters.iter().filter_map(|parameter| parameter.annotation()).chain(node.returns.as_deref());
        for written in [defaults, annotations.collect()] {
            for (var, at) in
                first_mentions(written.into_iter().flat_map(|expr| header.type_var_mentions(expr)).collect())
            {
                if var.owner == Some(def) && db.is_traditional(var) {
                    let name = db.type_var_name(var);
                    let message =
                        format_args!("The function lists its type parameters, and `{name}` is not among them");
                    self.report(Rule::UnboundTypeVariable, at, message);
                }
            }
        }
    }

    /// `*args: P.args` and `**kwargs: P.kwargs` come together, and only where something else says what `P` is.
    fn check_param_spec_parts(&mut self, def: DefId, node: &ast::StmtFunctionDef, signature: &Signature) {
        let (db, written) = (self.db, &node.parameters);
        let stars = [signature.variadic(), signature.keywords()].map(|star| star.map(|star| star.ty));
        let [args, kwargs] = stars.map(|ty| db.as_type_var(ty?).filter(|var| var.whole() != *var).map(TypeVar::whole));
        let Some(var) = args.or(kwargs).filter(|_| !stars.contains(&Some(Type::ERROR))) else { return };
        let name = db.type_var_name(var);
        let [first, last] = [&written.vararg, &written.kwarg].map(|star| star.as_ref().map(|star| star.range));
        if args != kwargs {
            let message = format_args!("`*args: {name}.args` and `**kwargs: {name}.kwargs` must come together");
            return self.report(Rule::InvalidParamspec, last.or(first).unwrap_or(written.range), message);
        }
        if let Some(between) = written.kwonlyargs.first() {
            let message = format_args!("No parameter can stand between `{name}.args` and `{name}.kwargs`");
            self.report(Rule::InvalidParamspec, between, message);
        }
        let is_given = !db.is_traditional(var)
            || var.owner != Some(def)
            || signature
                .parameters
                .iter()
                .any(|parameter| !parameter.kind.is_star() && db.mentions_declared(parameter.ty, var.def))
            || self.factory_over(var.def).is_some();
        if !is_given {
            let message = format_args!("No other parameter, and nothing around the function, says what `{name}` is");
            self.report(Rule::UnboundTypeVariable, first.unwrap_or(written.range), message);
        }
    }

    /// A type variable ties two places together, and one of them must be a parameter.
    fn check_single_use(&mut self, signature: &Signature, at: TextRange) {
        let db = self.db;
        for &var in signature.type_params.iter().filter(|var| !var.is_self()) {
            let in_parameters: usize = signature.parameters.iter().map(|parameter| uses(db, parameter.ty, var)).sum();
            if in_parameters == 0 || in_parameters + uses(db, signature.returns, var) < 2 {
                self.report(
                    Rule::SingleUseTypevar,
                    at,
                    format_args!("`{}` ties no parameter to anything else", db.type_var_name(var)),
                );
            }
        }
    }
}

fn uses(db: &Db, ty: Type, var: TypeVar) -> usize {
    let mut count = 0;
    db.any_part(ty, Contents::TYPE_VAR, &mut |part| {
        count += usize::from(db.as_type_var(part).is_some_and(|other| other.whole() == var));
        false
    });
    count
}
