//! Calls that solve a `ParamSpec`: decorators that keep a function's parameters, and functions that forward arguments.

use ruff_python_ast::name::Name;

use super::argument::{Argument, ArgumentKind, Call};
use super::as_callable;
use super::builtin_classes::with_callable_kind;
use super::demands::Demands;
use super::fault::{CallError, Fault};
use super::matching::{Matching, match_arguments};
use super::outcome::Outcome;
use super::overloads::call_overloads;
use super::signature_check::{Faults, SignatureCheck, check_signature};
use crate::checker::db::Db;
use crate::checker::relate::{self, Relation};
use crate::checker::solve::{Evidence, InferenceTable, Propagation, Solution};
use crate::checker::types::{CallableKind, Kind, Tuple, Type, TypeVar, TypeVarKind};

impl<'a> SignatureCheck<'a> {
    /// A decorator that keeps the parameters is applied to each overload, so that each keeps its own return type.
    pub(super) fn by_each_overload(&self, matching: &Matching) -> Option<Outcome> {
        let db = self.db;
        let Kind::Callable(returned) = db.kind(self.signature.returns) else { return None };
        let kept =
            returned.signatures.first()?.param_spec(db).filter(|var| self.signature.type_params.contains(var))?;
        let position = self.demands.each.iter().find(|demand| db.mentions(demand.wanted, &[kept]))?.argument?;
        let Kind::Callable(given) = db.kind(as_callable(db, self.call.arguments[position].ty)?) else { return None };
        if given.signatures.len() < 2 || self.signature.param_spec(db).is_some() {
            return None;
        }
        let mut signatures = Vec::new();
        for overload in given.signatures.iter() {
            let mut arguments = self.call.arguments.to_vec();
            arguments[position].ty = db.callable([overload.clone()], given.callable_kind);
            arguments[position].expr = None;
            let call = Call { arguments: &arguments, expected: None, ..self.call };
            let outcome = check_signature(db, self.signature, matching, call, Faults::First);
            if let (Kind::Callable(result), []) = (db.kind(outcome.returns), &outcome.errors[..]) {
                signatures.extend(result.signatures.iter().cloned());
            }
        }
        if signatures.is_empty() {
            return None;
        }
        let returns = db.callable(signatures, returned.callable_kind);
        Some(Outcome { source: self.signature.source, ..Outcome::returning(returns) })
    }

    /// A function that comes back with its own parameters is taken to be a function still.
    pub(super) fn keeping_callable_kind(&self, returns: Type) -> Type {
        let db = self.db;
        let (Kind::Callable(declared), [only]) = (db.kind(self.signature.returns), self.call.arguments) else {
            return returns;
        };
        let keeps_parameters = declared.signatures.iter().any(|signature| signature.param_spec(db).is_some());
        if keeps_parameters && db.callable_kind(only.ty) == CallableKind::Function {
            with_callable_kind(db, returns, CallableKind::Function).unwrap_or(returns)
        } else {
            returns
        }
    }

    fn forwarded_arguments(&self) -> Vec<Argument<'a>> {
        self.demands.forwarded.iter().map(|&position| self.call.arguments[position].clone()).collect()
    }

    /// Lets the forwarded arguments solve the variables of the generic function that they are forwarded to.
    pub(super) fn gather_forwarded(&self, table: &mut InferenceTable) {
        let db = self.db;
        let Some(var) = self.signature.param_spec(db) else { return };
        let Some(bound) = table.bounds().iter().find(|bound| bound.var == var && bound.is_open) else { return };
        let [receiver] = &*db.parameter_lists(bound.ty) else { return };
        let arguments = self.forwarded_arguments();
        let demands = Demands::of(db, receiver, &match_arguments(receiver, &arguments), &arguments);
        let inner =
            SignatureCheck { signature: receiver, call: Call { arguments: &arguments, ..self.call }, demands, ..*self };
        table.prepare(Evidence::Value, Propagation::On);
        let before = table.snapshot();
        for demand in &inner.demands.each {
            let given = inner.given(demand, db.substitute(demand.wanted, &table.expectations(db)));
            if !Relation::inferring(db, table).holds(given, demand.wanted) {
                // The function then stays generic, and is solved when the arguments are forwarded.
                return table.roll_back(before);
            }
        }
    }

    /// Passes on the arguments that `*args: P.args, **kwargs: P.kwargs` took to the parameters that `P` stands for.
    pub(super) fn forward(&self, solution: Option<&Solution>, outcome: &mut Outcome) {
        let (db, forwarded) = (self.db, &self.demands.forwarded);
        let Some(var) = self.signature.param_spec(db) else { return };
        let value = match solution {
            Some(solution) if self.signature.type_params.contains(&var) => {
                let value = solution.generic_value(var).map(|list| solution.generalize(db, list));
                value.or_else(|| db.fill_arguments(&[var], Type::UNKNOWN, |_| None).pop())
            }
            _ => None,
        };
        let arguments = self.forwarded_arguments();
        let call = Call { arguments: &arguments, expected: None, ..self.call };
        let inner = match value {
            Some(value) => {
                let lists = db.parameter_lists(value);
                let inner = call_overloads(db, &lists, call);
                // The function that is called here has no overloads, so what is wrong is told of an argument.
                let has_no_match = matches!(inner.errors[..], [CallError { fault: Fault::NoOverload, .. }]);
                if has_no_match && !lists.is_empty() { call_overloads(db, &lists[..1], call) } else { inner }
            }
            None => Outcome { errors: own_arguments_only(db, var, &arguments), ..Outcome::returning(Type::NONE) },
        };
        let outer =
            |error: CallError| CallError { argument: error.argument.map(|position| forwarded[position]), ..error };
        outcome.errors.extend(inner.errors.into_iter().map(outer));
        outcome.remarks.extend(inner.remarks.into_iter().map(outer));
        outcome.contexts.extend(inner.contexts.into_iter().map(|(position, ty)| (forwarded[position], ty)));
    }
}

/// Nothing is known to suit the `ParamSpec` `var` but its own `*args` and `**kwargs`.
fn own_arguments_only(db: &Db, var: TypeVar, arguments: &[Argument]) -> Vec<CallError> {
    let part = |kind| db.type_var(var.with_kind(kind));
    let (args, kwargs) = (db.tuple(Tuple::homogeneous(part(TypeVarKind::Args))), part(TypeVarKind::Kwargs));
    let mut errors = Vec::new();
    for (position, argument) in arguments.iter().enumerate() {
        let is_positional = matches!(argument.kind, ArgumentKind::Star | ArgumentKind::Positional);
        let expected = if is_positional { args } else { kwargs };
        if !argument.is_starred() || !relate::is_assignable(db, argument.ty, expected) {
            let fault = Fault::Mismatch { expected, found: argument.ty };
            errors.push(CallError { fault, argument: Some(position), source: None });
        }
    }
    if errors.is_empty() && arguments.len() < 2 {
        let fault = Fault::Missing(vec![Name::new_static("*args"), Name::new_static("**kwargs")]);
        errors.push(CallError { fault, argument: None, source: None });
    }
    errors
}
