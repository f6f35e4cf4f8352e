//! Lambdas, whose parameters get their types from the callable that is expected.

use ruff_python_ast::helpers::any_over_expr;
use ruff_python_ast::{self as ast, Expr};

use super::Infer;
use crate::checker::bind::DefIndex;
use crate::checker::call;
use crate::checker::db::{Db, Key, Lifetime, shorter};
use crate::checker::syntax::ParameterKind;
use crate::checker::types::{CallableKind, Contents, Kind, Parameter, Signature, Tail, Type};

/// The types of those parameters of the lambdas around an expression that it reads.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct LambdaParameters(Vec<(DefIndex, Type)>);

impl Key for LambdaParameters {
    fn lifetime(&self, db: &Db) -> Option<Lifetime> {
        self.0.iter().fold(None, |shortest, (_, ty)| shorter(shortest, ty.lifetime(db)))
    }
}

impl Infer<'_> {
    pub(super) fn lambda(&mut self, lambda: &ast::ExprLambda, expected: Option<Type>) -> Type {
        let db = self.db;
        // In a quoted annotation it has no scope, so only its defaults can be read.
        let Some(scope) = self.index().scope_of(lambda) else {
            let parameters = lambda.parameters.iter().flat_map(|list| list.iter());
            parameters.filter_map(|parameter| parameter.default()).for_each(|default| self.visit(default));
            return db.gradual_callable(Type::UNKNOWN);
        };
        let wanted = expected.and_then(|expected| expected_signature(db, lambda, expected));
        let taken = match wanted {
            Some(wanted) if !matches!(wanted.tail(db), Some(Tail::ParamSpec(_))) => wanted.positional(),
            _ => &[],
        };
        let mut body = Self { scope, ..self.quietly() };
        let mut parameters = Vec::new();
        for (position, (node, default, kind)) in
            lambda.parameters.iter().flat_map(|list| ParameterKind::list(list)).enumerate()
        {
            let given = if kind.is_positional() { taken.get(position) } else { None };
            let given = given.map(|given| given.ty).filter(|&ty| !db.contains(ty, Contents::UNSOLVED));
            body.lambda_parameters.extend(self.index().definition_of(node).zip(given));
            let parameter = Parameter {
                implicit: given.is_none(),
                ..Parameter::new(node.name.id.clone(), kind, given.unwrap_or(Type::UNANNOTATED))
            };
            parameters.push(parameter.with_default(default.map(|default| self.expression(default))));
        }
        let returns =
            self.moved_to(body, |body| body.expression_with(&lambda.body, wanted.map(|wanted| wanted.returns)));
        db.callable([Signature::new(parameters, returns)], CallableKind::Function)
    }

    /// The type of an argument that is a lambda, before its parameter is known. It is inferred again then, so the lambdas
    /// around it are left out here: with them, each level of nesting would double the work.
    pub(super) fn first_guess_at_lambda(&self, lambda: &Expr) -> Type {
        Self { lambda_parameters: Vec::new(), ..self.quietly() }.expression(lambda)
    }

    pub(super) fn lambda_parameters_in(&self, expr: &Expr) -> LambdaParameters {
        let mut read = self.lambda_parameters.clone();
        read.retain(|&(parameter, _)| {
            let name = &self.index().definition(parameter).name;
            any_over_expr(expr, &|part: &Expr| part.as_name_expr().is_some_and(|used| used.id == *name))
        });
        LambdaParameters(read)
    }
}

/// The signature that `lambda` is to have. Of a union, it is the first whose arguments the lambda can take.
fn expected_signature<'db>(db: &'db Db, lambda: &ast::ExprLambda, expected: Type) -> Option<&'db Signature> {
    let signature_of = |&member: &Type| match db.kind(call::as_callable(db, member)?) {
        Kind::Callable(callable) if callable.signatures.len() == 1 => Some(&callable.signatures[0]),
        _ => None,
    };
    let expected = db.resolve(expected);
    let mut offered = db.union_members(&expected).iter().filter_map(signature_of);
    let first = offered.next()?;
    let mut all = [first].into_iter().chain(offered);
    Some(all.find(|signature| has_arity_for(db, lambda, signature)).unwrap_or(first))
}

fn has_arity_for(db: &Db, lambda: &ast::ExprLambda, signature: &Signature) -> bool {
    let given = signature.positional().len();
    let Some(parameters) = &lambda.parameters else { return given == 0 };
    let positional = || parameters.posonlyargs.iter().chain(&parameters.args);
    let is_given_by_name = |name: &str| signature.position_of(name).is_some() || signature.tail(db).is_some();
    (given <= positional().count() || parameters.vararg.is_some())
        && positional().skip(given).all(|rest| rest.default.is_some() || is_given_by_name(rest.name()))
}
