//! The signature that a `def` statement spells.

use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::{Ranged, TextRange};

use super::functions::{function_info, implicit_receiver, is_generator};
use super::type_vars::listed_type_params;
use super::{Infer, infer_at};
use crate::checker::bind::KnownClass;
use crate::checker::db::{Db, DefId};
use crate::checker::queries;
use crate::checker::registry::Rule;
use crate::checker::syntax::{ParameterKind, is_mangled};
use crate::checker::types::{Decorators, Kind, Parameter, Signature, Type, TypeVar};

impl Infer<'_> {
    pub(crate) fn signature(&mut self, def: DefId) -> Signature {
        let db = self.db;
        let Some(node) = db.function_node(def) else { return Signature::new(Vec::new(), Type::UNKNOWN) };
        let decorators = function_info(db, def).decorators;
        let is_checked = !decorators.contains(Decorators::NO_TYPE_CHECK);
        let receiver = implicit_receiver(db, def);
        let mut parameters = Vec::with_capacity(node.parameters.len());
        for (position, (parameter, default, kind)) in ParameterKind::list(&node.parameters).enumerate() {
            let name = &parameter.name.id;
            let default =
                default.map(
                    |default| if is_constant(default) { infer_at(db, def).expression(default) } else { Type::UNKNOWN },
                );
            match parameter.annotation.as_deref() {
                Some(annotation) if is_checked => self.parameter_annotation(annotation, kind).add_to(
                    db,
                    &mut parameters,
                    Parameter::new(name.clone(), kind, Type::UNKNOWN).with_default(default),
                ),
                _ => {
                    let ty = match receiver {
                        Some(receiver) if position == 0 && kind.is_positional() => receiver,
                        _ => Type::UNANNOTATED,
                    };
                    parameters.push(Parameter { implicit: true, default, ..Parameter::new(name.clone(), kind, ty) });
                }
            }
        }
        if self.is_reporting()
            && let Some(annotation) = node.parameters.kwarg.as_ref().and_then(|kwargs| kwargs.annotation())
        {
            self.check_unpacked_names(node, &parameters, annotation.range());
        }
        if node.parameters.posonlyargs.is_empty() {
            mark_legacy_positional(&mut parameters, receiver.is_some());
        }
        let mut returns = match &node.returns {
            Some(annotation) if is_checked => self.annotation(annotation),
            _ => Type::UNANNOTATED,
        };
        if decorators.contains(Decorators::COMPUTED) {
            returns = queries::plugin_return_type(db, def);
        }
        if node.is_async && !is_generator(db, def) {
            returns = db.known_generic(KnownClass::CoroutineType, &[Type::ANY, Type::ANY, returns]);
        }
        let mut signature = Signature { source: Some(def), ..Signature::new(parameters, returns) };
        generalize(db, def, node, &mut signature);
        signature
    }

    /// A key of `**kwargs: Unpack[…]` must not be the name of another parameter.
    fn check_unpacked_names(&mut self, node: &ast::StmtFunctionDef, parameters: &[Parameter], at: TextRange) {
        let count = |name: &str| parameters.iter().filter(|other| other.kind.is_named() && other.name == name).count();
        let written = || node.parameters.iter().map(|parameter| parameter.name().as_str());
        if let Some(name) = written().find(|name| count(name) > written().filter(|other| other == name).count()) {
            self.report(Rule::InvalidTypeForm, at, format_args!("The key `{name}` is also the name of a parameter"));
        }
    }
}

fn is_constant(expr: &Expr) -> bool {
    match expr {
        Expr::UnaryOp(operation) => operation.operand.is_number_literal_expr(),
        _ => expr.is_literal_expr() && !expr.is_ellipsis_literal_expr(),
    }
}

/// Before `/`, leading parameters named like `__x` were positional-only.
fn mark_legacy_positional(parameters: &mut [Parameter], has_receiver: bool) {
    let is_marked = |parameter: &&Parameter| parameter.kind == ParameterKind::Standard && is_mangled(&parameter.name);
    let skipped = usize::from(has_receiver);
    let marked = parameters.iter().skip(skipped).take_while(is_marked).count();
    if marked > 0 {
        parameters[..skipped + marked].iter_mut().for_each(|parameter| parameter.kind = ParameterKind::PositionalOnly);
    }
}

/// Makes `signature` generic. A variable that only a returned callable mentions belongs to that callable.
fn generalize(db: &Db, def: DefId, node: &ast::StmtFunctionDef, signature: &mut Signature) {
    let mut params = node.type_params.as_ref().map(|params| listed_type_params(db, def, params)).unwrap_or_default();
    signature.types().for_each(|ty| db.collect_type_vars(ty, &mut params));
    params.retain(|var| var.owner == Some(def));
    params.sort_by_key(|var| !var.is_self());
    let is_inner = |var: &TypeVar| {
        db.mentions(signature.returns, &[*var])
            && !signature.parameters.iter().any(|parameter| db.mentions(parameter.ty, &[*var]))
    };
    if params.iter().any(is_inner)
        && let Kind::Callable(callable) = db.kind(db.resolve(signature.returns))
    {
        let outer: Vec<_> = params.extract_if(.., |var| is_inner(var)).collect();
        let inner: Vec<_> = outer.iter().map(|&var| TypeVar { generation: TypeVar::RETURNED, ..var }).collect();
        let renaming = outer.iter().zip(&inner).map(|(&from, &to)| (from, db.identity_value(to))).collect();
        let generic = |returned: &Signature| Signature {
            type_params: inner.clone(),
            ..db.substitute_signature(returned, &renaming)
        };
        signature.returns =
            db.callable(callable.signatures.iter().map(generic).collect::<Vec<_>>(), callable.callable_kind);
    }
    signature.type_params = params;
}
