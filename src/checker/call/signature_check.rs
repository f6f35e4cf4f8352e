//! Checking a call against one signature: solving its type parameters, then testing each argument.

use ruff_python_ast::Expr;
use ruff_python_ast::name::Name;
use smallvec::SmallVec;

use super::argument::{Argument, ArgumentKind, Call};
use super::as_callable;
use super::builtin_classes::with_callable_kind;
use super::demands::{Demand, Demands};
use super::fault::{CallError, Fault};
use super::gather::Gathered;
use super::matching::Matching;
use super::outcome::Outcome;
use super::overloads::call_overloads;
use crate::checker::db::Db;
use crate::checker::queries;
use crate::checker::relate::{self, Relation};
use crate::checker::solve::{self, Constraints};
use crate::checker::types::{
    CallableKind, ClassId, Contents, Kind, Signature, Substitution, Tuple, Type, TypeVar, TypeVarKind, Variance,
};

pub(super) struct SignatureCheck<'a> {
    pub(super) db: &'a Db,
    pub(super) signature: &'a Signature,
    pub(super) call: Call<'a>,
    pub(super) demands: Demands,
}

pub(super) fn check_signature(db: &Db, signature: &Signature, matching: &Matching, call: Call) -> Outcome {
    let fresh;
    let mut signature = signature;
    if !signature.type_params.is_empty() {
        let mut outside: Vec<Type> = call.arguments.iter().map(|argument| argument.ty).chain(call.expected).collect();
        outside.retain(|&ty| db.contains(ty, Contents::TYPE_VAR));
        if !outside.is_empty() {
            fresh = solve::freshen(db, signature, &outside);
            signature = &fresh;
        }
    }
    let check =
        SignatureCheck { db: db, signature, call, demands: Demands::of(db, signature, matching, call.arguments) };
    let unguided = || check.attempt(&Constraints::new(&signature.type_params));
    let mut outcome = check.by_each_overload(matching).or_else(|| check.guided()).unwrap_or_else(unguided);
    outcome.errors.splice(0..0, matching.errors.iter().chain(&check.demands.errors).cloned());
    queries::plugin_finish_call(db, signature, matching, call, &mut outcome);
    outcome
}

impl SignatureCheck<'_> {
    /// A decorator that keeps the parameters is applied to each overload, so that each keeps its own return type.
    fn by_each_overload(&self, matching: &Matching) -> Option<Outcome> {
        let db = self.db;
        let Kind::Callable(returned) = db.kind(self.signature.returns) else { return None };
        let kept =
            returned.signatures.first()?.param_spec(db).filter(|var| self.signature.type_params.contains(var))?;
        let position = self.demands.each.iter().find(|demand| db.mentions(demand.wanted, &[kept]))?.argument?;
        let Kind::Callable(given) = db.kind(as_callable(db, self.call.arguments[position].ty)?) else { return None };
        let mut signatures = Vec::new();
        if given.signatures.len() > 1 {
            for overload in given.signatures.iter() {
                let mut arguments = self.call.arguments.to_vec();
                (arguments[position].ty, arguments[position].expr) =
                    (db.callable([overload.clone()], given.callable_kind), None);
                let outcome = check_signature(
                    db,
                    self.signature,
                    matching,
                    Call { arguments: &arguments, expected: None, ..self.call },
                );
                if let (Kind::Callable(result), []) = (db.kind(outcome.returns), &outcome.errors[..]) {
                    signatures.extend(result.signatures.iter().cloned());
                }
            }
        }
        let is_whole =
            !signatures.is_empty() && self.demands.forwarded.is_empty() && self.signature.param_spec(db).is_none();
        is_whole.then(|| Outcome {
            source: self.signature.source,
            ..Outcome::returning(db.callable(signatures, returned.callable_kind))
        })
    }

    /// The call as solved towards the type that is expected of it, if that works out.
    fn guided(&self) -> Option<Outcome> {
        let (db, signature) = (self.db, self.signature);
        if !db.mentions(signature.returns, &signature.type_params) {
            return None;
        }
        let expected = db.resolve(self.call.expected?);
        let is_whole = db.as_type_var(signature.returns).is_some() || db.union_members(&signature.returns).len() > 1;
        let goals = if is_whole { std::slice::from_ref(&expected) } else { db.union_members(&expected) };
        goals.iter().filter(|goal| !goal.is_dynamic()).find_map(|&goal| {
            let mut seed = Constraints::new(&signature.type_params);
            let is_promising = Relation::inferring(db, &mut seed).holds(signature.returns, goal) && seed.mark() > 0;
            let outcome = is_promising.then(|| self.attempt(&seed))?;
            (outcome.errors.is_empty() && relate::is_assignable(db, outcome.returns, expected)).then_some(outcome)
        })
    }

    fn attempt(&self, seed: &Constraints) -> Outcome {
        let strict = self.check(&self.gather(seed, false));
        // `[True]` is a `list[bool]`, but could as well be made a `list[int]` to agree with another argument.
        let may_widen = !strict.errors.is_empty()
            && !seed.vars().is_empty()
            && self.call.arguments.iter().any(|argument| argument.expr.is_some());
        may_widen
            .then(|| self.check(&self.gather(seed, true)))
            .filter(|loose| loose.errors.is_empty())
            .unwrap_or(strict)
    }

    fn check(&self, gathered: &Gathered) -> Outcome {
        let (db, signature) = (self.db, self.signature);
        let (solution, for_checking) = self.solution(&gathered.constraints);
        let mut outcome =
            Outcome::returning(gathered.constraints.regeneralize(db, db.substitute(signature.returns, &solution)));
        outcome.source = signature.source;
        outcome.returns = self.keeping_callable_kind(outcome.returns);
        for (position, demand) in self.demands.each.iter().enumerate() {
            let expected = db.substitute(demand.wanted, &for_checking);
            let accepted = gathered
                .given
                .get(position)
                .copied()
                .flatten()
                .filter(|given| relate::is_assignable(db, given.ty, expected));
            if accepted.is_none() {
                let found = self.given(demand, || expected);
                let is_run = position + 1 == self.demands.each.len();
                if !(relate::is_assignable(db, found, expected) || is_run && self.run_adapts(expected, &mut outcome)) {
                    let fault = Fault::Mismatch { expected, found };
                    outcome.errors.push(CallError { fault, argument: demand.argument, source: signature.source });
                }
            }
            let is_class = |&position: &usize| {
                matches!(db.kind(self.call.arguments[position].ty), Kind::Class(_) | Kind::GenericAlias(_))
            };
            outcome.classes.extend(demand.argument.filter(is_class).map(|position| (position, demand.wanted)));
            if self.expr(demand).is_some()
                && let Some(position) = demand.argument
            {
                outcome.contexts.push((position, accepted.and_then(|given| given.context).unwrap_or(expected)));
            }
        }
        if let Some(var) = signature.param_spec(db) {
            self.forward(var, solution.get(var).map(|list| gathered.constraints.regeneralize(db, list)), &mut outcome);
        }
        outcome
    }

    /// Whether the arguments for a `TypeVarTuple` fit the tuple `expected` when each is inferred for its element.
    fn run_adapts(&self, expected: Type, outcome: &mut Outcome) -> bool {
        let (db, run) = (self.db, &self.demands.run);
        let elements = db.as_tuple(expected).and_then(|shape| shape.with_len(db, run.len()));
        let contexts: Vec<_> = run.iter().copied().zip(elements.into_iter().flatten()).collect();
        let fits = |&(position, element): &(usize, Type)| {
            relate::is_assignable(db, self.call.type_of(position, element), element)
        };
        let adapts = !contexts.is_empty() && contexts.iter().all(fits);
        if adapts {
            outcome.contexts.extend(contexts);
        }
        adapts
    }

    /// A function that comes back with its own parameters, through a `ParamSpec`, is taken to be a function still.
    fn keeping_callable_kind(&self, returns: Type) -> Type {
        let db = self.db;
        let keeps_parameters = matches!(db.kind(self.signature.returns), Kind::Callable(callable) if callable.signatures.iter().any(|one| one.param_spec(db).is_some()));
        match self.call.arguments {
            [only] if keeps_parameters && db.callable_kind(only.ty) == CallableKind::Function => {
                with_callable_kind(db, returns, CallableKind::Function).unwrap_or(returns)
            }
            _ => returns,
        }
    }

    /// The expression behind `demand`, if its type depends on what is expected.
    pub(super) fn expr(&self, demand: &Demand) -> Option<&Expr> {
        if demand.given.is_some() {
            return None;
        }
        self.call.arguments[demand.argument?].expr
    }

    pub(super) fn given(&self, demand: &Demand, expected: impl FnOnce() -> Type) -> Type {
        match (demand.given, demand.argument) {
            (Some(given), _) => given,
            (None, Some(position)) if self.expr(demand).is_some() => self.call.type_of(position, expected()),
            (None, position) => position.map_or(Type::UNKNOWN, |position| self.call.arguments[position].ty),
        }
    }

    /// The values of the type parameters for the result, and for testing arguments. They differ for a variable
    /// that nothing fitted: it is unknown in the result, but its bound is what an argument failed to meet.
    fn solution(&self, constraints: &Constraints) -> (Substitution, Substitution) {
        let (db, signature) = (self.db, self.signature);
        let params = &signature.type_params;
        let solve = |&var: &TypeVar| {
            let promote =
                matches!(db.variance_in(signature.returns, var), Variance::Invariant | Variance::Contravariant);
            constraints.solve(db, var, promote)
        };
        let solved: SmallVec<[Option<Type>; 4]> = params.iter().map(solve).collect();
        let for_checking = params.iter().zip(&solved).map(|(&var, solved)| {
            (var, solved.or_else(|| self.unmet_limit(var)).unwrap_or_else(|| db.gradual_value(var, Type::UNKNOWN)))
        });
        let values = db.fill_arguments(params, Type::UNKNOWN, |position| solved[position]);
        (Substitution::zip(params, &values), for_checking.collect())
    }

    fn unmet_limit(&self, var: TypeVar) -> Option<Type> {
        let db = self.db;
        match var.kind {
            TypeVarKind::SelfType => Some(db.unknown_instance(ClassId(var.def))),
            TypeVarKind::Type => Some(db.constraints(var).map_or_else(|| db.bound_of(var), |all| all[0])),
            _ => None,
        }
        .filter(|&bound| bound != Type::OBJECT)
    }

    /// Passes on the arguments that `*args: P.args, **kwargs: P.kwargs` took to the parameters that `P` stands for.
    fn forward(&self, var: TypeVar, value: Option<Type>, outcome: &mut Outcome) {
        let forwarded = &self.demands.forwarded;
        let arguments: Vec<_> = forwarded.iter().map(|&position| self.call.arguments[position].clone()).collect();
        let call = Call { arguments: &arguments, expected: None, ..self.call };
        let inner = match value {
            Some(value) => {
                let lists = self.db.parameter_lists(value);
                let inner = call_overloads(self.db, &lists, call);
                // The function that is called here has no overloads, so what is wrong is told of an argument.
                let has_no_match = matches!(inner.errors[..], [CallError { fault: Fault::NoOverload, .. }]);
                if has_no_match && !lists.is_empty() { call_overloads(self.db, &lists[..1], call) } else { inner }
            }
            None => Outcome { errors: own_arguments_only(self.db, var, &arguments), ..Outcome::returning(Type::NONE) },
        };
        let outer =
            |error: CallError| CallError { argument: error.argument.map(|position| forwarded[position]), ..error };
        outcome.errors.extend(inner.errors.into_iter().map(outer));
        outcome.contexts.extend(inner.contexts.into_iter().map(|(position, ty)| (forwarded[position], ty)));
    }
}

/// Nothing is known to suit the `ParamSpec` `var` but its own `*args` and `**kwargs`.
fn own_arguments_only(db: &Db, var: TypeVar, arguments: &[Argument]) -> Vec<CallError> {
    let part = |kind| db.type_var(var.with_kind(kind));
    let (args, kwargs) = (db.tuple(Tuple::homogeneous(part(TypeVarKind::Args))), part(TypeVarKind::Kwargs));
    let refusal = |(position, argument): (usize, &Argument)| {
        let expected =
            if matches!(argument.kind, ArgumentKind::Star | ArgumentKind::Positional) { args } else { kwargs };
        let fault = Fault::Mismatch { expected, found: argument.ty };
        (!argument.is_starred() || !relate::is_assignable(db, argument.ty, expected)).then_some(CallError {
            fault,
            argument: Some(position),
            source: None,
        })
    };
    let mut errors: Vec<_> = arguments.iter().enumerate().filter_map(refusal).collect();
    if errors.is_empty() && arguments.len() < 2 {
        let fault = Fault::Missing(vec![Name::new_static("*args"), Name::new_static("**kwargs")]);
        errors.push(CallError { fault, argument: None, source: None });
    }
    errors
}
