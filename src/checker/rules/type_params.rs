//! Declarations of type variables and aliases.

use crate::checker::prelude::*;

impl Infer<'_> {
    pub(super) fn check_type_params(&mut self, params: Option<&ast::TypeParams>) {
        for def in params
            .into_iter()
            .flat_map(|params| params.iter())
            .filter_map(|param| self.module.def_of(param))
            .collect::<Vec<_>>()
        {
            self.check_type_var(def);
        }
    }

    fn check_type_var(&mut self, def: DefId) {
        self.moved_to(self.db.infer_at(def), |infer| {
            infer.declared_limit(def);
            infer.declared_default(def);
        });
    }

    pub(crate) fn check_type_var_call(&mut self, def: DefId, call: &ast::ExprCall) {
        self.check_type_var(def);
        if self.db.definition(def).name.is_empty() {
            self.report(
                Rule::InvalidLegacyTypeVariable,
                call,
                format_args!("A type variable must be assigned to a name at once"),
            );
        }
    }

    pub(super) fn check_type_alias(&mut self, alias: &ast::StmtTypeAlias) {
        let Some(def) = self.module.def_of(alias) else { return };
        self.check_type_params(alias.type_params.as_deref());
        self.moved_to(self.db.infer_in_alias(def), |infer| infer.type_expression(&alias.value));
    }

    /// A type variable ties two places together, and one of them must be a parameter.
    pub(super) fn check_single_use(&mut self, def: DefId, node: &ast::StmtFunctionDef) {
        let db = self.db;
        let signature = db.signature_of(def);
        for &var in signature.type_params.iter().filter(|var| !var.is_self()) {
            let in_parameters: usize = signature.parameters.iter().map(|parameter| uses(db, parameter.ty, var)).sum();
            if in_parameters == 0 || in_parameters + uses(db, signature.returns, var) < 2 {
                self.report(
                    Rule::SingleUseTypevar,
                    &node.name,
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
