//! Whether the variance that a type variable is declared with agrees with how a class uses it.

use crate::checker::prelude::*;

impl Infer<'_> {
    pub(crate) fn check_variance(&mut self, class: ClassId, node: &ast::StmtClassDef) {
        let db = self.db;
        for &param in db.class_type_params(class).iter() {
            let Some(declared) = db.declared_variance(param) else { continue };
            if declared != Variance::Invariant && !self.bases_keep_variance(class, node, param, declared) {
                continue;
            }
            if db.is_protocol(class) {
                self.check_protocol_variance(class, node, param, declared);
            } else if declared != Variance::Invariant {
                self.check_method_variance(class, param, declared);
            }
        }
    }

    fn bases_keep_variance(
        &mut self,
        class: ClassId,
        node: &ast::StmtClassDef,
        param: TypeVar,
        declared: Variance,
    ) -> bool {
        let db = self.db;
        let conflict = db.infer_in_header(class.0).bases(node).into_iter().find_map(|(written, base)| {
            let used = db.variance_in(db.instance_of_class_object(base)?, param);
            (used.join(declared) != declared).then_some((written, used))
        });
        let Some((base, used)) = conflict else { return true };
        let name = db.type_var_name(param);
        self.report(
            Rule::InvalidGenericClass,
            base,
            format_args!("`{name}` is {declared}, but this base is {used} in it"),
        );
        false
    }

    /// A protocol is compared by its members, so a variance that they do not have would mislead.
    fn check_protocol_variance(
        &mut self,
        class: ClassId,
        node: &ast::StmtClassDef,
        param: TypeVar,
        declared: Variance,
    ) {
        let db = self.db;
        // These could not be given a variance before Python 3.15.
        let is_unstated = param.kind != TypeVarKind::Type && declared == Variance::Invariant;
        let used = db.inferred_variance(class, param);
        if used != declared && !is_unstated {
            let name = db.type_var_name(param);
            self.report(
                Rule::InvalidVariance,
                &node.name,
                format_args!("`{name}` is {declared}, but the members of `{}` make it {used}", node.name),
            );
        }
    }

    fn check_method_variance(&mut self, class: ClassId, param: TypeVar, declared: Variance) {
        let db = self.db;
        let is_public =
            |name: &Name| !name.starts_with('_') || name.ends_with("__") && name != "__init__" && name != "__new__";
        for name in db.own_names(class).into_iter().filter(is_public) {
            let Some(Symbol { ty: method, def: Some(def), .. }) = db.body_symbol(class, &name) else { continue };
            if !matches!(db.kind(method), Kind::Function(_)) || db.function_flavor(method) != Flavor::Function {
                continue;
            }
            // A use inside another type, as in `default: T | None`, is common and mostly harmless.
            let is_bare = |signature: &Signature| match declared {
                Variance::Covariant => {
                    signature.parameters.iter().any(|parameter| db.as_type_var(parameter.ty) == Some(param))
                }
                _ => db.as_type_var(signature.returns) == Some(param),
            };
            let is_wrong = match param.kind {
                TypeVarKind::Type => db.function_signatures(method).iter().any(is_bare),
                _ => db.variance_in(method, param).join(declared) != declared,
            };
            if is_wrong {
                self.report(
                    Rule::InvalidVariance,
                    db.definition(def).range,
                    format_args!("`{}` is {declared}, but `{name}` uses it the other way", db.type_var_name(param)),
                );
            }
        }
    }
}
