//! Whether the variance that a type variable is declared with agrees with how a class uses it.

use ruff_python_ast as ast;
use ruff_python_ast::name::Name;

use crate::checker::classes;
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;
use crate::checker::types::{CallableKind, ClassId, Kind, Signature, Symbol, TypeVar, TypeVarKind, Variance};

pub(crate) fn check_variance(infer: &mut Infer, class: ClassId, node: &ast::StmtClassDef) {
    let db = infer.db;
    for &param in classes::class_type_params(db, class).iter() {
        let Some(declared) = infer::declared_variance(db, param) else { continue };
        if declared != Variance::Invariant && !bases_keep_variance(infer, class, node, param, declared) {
            continue;
        }
        let blames_methods = !db.is_protocol(class) || db.dialect().is_standard;
        let is_blamed_on_method =
            blames_methods && declared != Variance::Invariant && !methods_keep_variance(infer, class, param, declared);
        if db.is_protocol(class) && !is_blamed_on_method {
            check_protocol_variance(infer, class, node, param, declared);
        }
    }
}

fn bases_keep_variance(
    infer: &mut Infer,
    class: ClassId,
    node: &ast::StmtClassDef,
    param: TypeVar,
    declared: Variance,
) -> bool {
    let db = infer.db;
    let conflict =
        classes::base_values(&mut infer::infer_in_header(db, class.0), node).into_iter().find_map(|(written, base)| {
            let used = db.variance_in(db.instance_of_class_object(base)?, param);
            (used.join(declared) != declared).then_some((written, used))
        });
    let Some((base, used)) = conflict else { return true };
    let name = db.type_var_name(param);
    infer.report(
        Rule::InvalidGenericClass,
        base,
        format_args!("`{name}` is {declared}, but this base is {used} in it"),
    );
    false
}

/// A protocol is compared by its members, so a variance that they do not have would mislead.
fn check_protocol_variance(
    infer: &mut Infer,
    class: ClassId,
    node: &ast::StmtClassDef,
    param: TypeVar,
    declared: Variance,
) {
    let db = infer.db;
    // These could not be given a variance before Python 3.15.
    let is_unstated = param.kind != TypeVarKind::Type && declared == Variance::Invariant;
    let used = classes::inferred_variance(db, class, param);
    if used != declared && !is_unstated {
        let name = db.type_var_name(param);
        infer.report(
            Rule::InvalidVariance,
            &node.name,
            format_args!("`{name}` is {declared}, but the members of `{}` make it {used}", node.name),
        );
    }
}

fn methods_keep_variance(infer: &mut Infer, class: ClassId, param: TypeVar, declared: Variance) -> bool {
    let db = infer.db;
    let mut is_kept = true;
    let is_public =
        |name: &Name| !name.starts_with('_') || name.ends_with("__") && name != "__init__" && name != "__new__";
    for name in db.own_names(class).into_iter().filter(is_public) {
        let Some(Symbol { ty: method, def: Some(def), .. }) = db.body_symbol(class, &name) else { continue };
        if !matches!(db.kind(method), Kind::Function(_)) || db.callable_kind(method) != CallableKind::Function {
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
            TypeVarKind::Type => infer::function_signatures(db, method).iter().any(is_bare),
            _ => db.variance_in(method, param).join(declared) != declared,
        };
        if is_wrong {
            is_kept = false;
            infer.report(
                Rule::InvalidVariance,
                db.definition(def).range,
                format_args!("`{}` is {declared}, but `{name}` uses it the other way", db.type_var_name(param)),
            );
        }
    }
    is_kept
}
