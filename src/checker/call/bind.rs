//! Checking a call against one signature: solving its type parameters, then testing each argument.

use super::matching::Matching;
use super::{Argument, ArgumentKind, Call, CallError, Constraints, Fault, Outcome};
use crate::checker::prelude::*;
use crate::checker::relate::Relation;
use crate::checker::types::TupleBuilder;

/// One comparison that a call needs to be right.
#[derive(Clone, Copy)]
pub(super) struct Demand {
    pub(super) argument: Option<usize>,
    /// The type that is given, unless it is the argument's own.
    pub(super) given: Option<Type>,
    pub(super) wanted: Type,
}

struct Binder<'a> {
    db: &'a Db,
    signature: &'a Signature,
    call: Call<'a>,
    demands: Vec<Demand>,
    /// The arguments that `*args: P.args, **kwargs: P.kwargs` take, to be checked once `P` is known.
    forwarded: Vec<usize>,
}

impl Db {
    pub(super) fn bind(&self, signature: &Signature, matching: &Matching, call: Call) -> Outcome {
        let fresh;
        let mut signature = signature;
        if !signature.type_params.is_empty() {
            let mut outside: Vec<Type> =
                call.arguments.iter().map(|argument| argument.ty).chain(call.expected).collect();
            outside.retain(|&ty| self.contains(ty, Contents::TYPE_VAR));
            if !outside.is_empty() {
                fresh = self.freshen(signature, &outside);
                signature = &fresh;
            }
        }
        let (demands, forwarded) = self.demands(signature, matching, call.arguments);
        let binder = Binder { db: self, signature, call, demands, forwarded };
        let mut outcome = binder.guided().unwrap_or_else(|| binder.attempt(Constraints::new(&signature.type_params)));
        outcome.errors.splice(0..0, matching.errors.iter().cloned());
        outcome
    }

    pub(super) fn demands(
        &self,
        signature: &Signature,
        matching: &Matching,
        arguments: &[Argument],
    ) -> (Vec<Demand>, Vec<usize>) {
        let (mut demands, mut forwarded) = (Vec::with_capacity(matching.pairs.len()), Vec::new());
        let has_param_spec = signature.param_spec(self).is_some();
        let mut packed = TupleBuilder::default();
        let mut first_packed = None;
        for &(position, parameter) in &matching.pairs {
            let (argument, parameter) = (&arguments[position], &signature.parameters[parameter]);
            let shape = self.as_tuple(argument.ty).filter(|_| argument.kind == ArgumentKind::Star);
            if has_param_spec && parameter.kind.is_star() {
                forwarded.push(position);
            } else if parameter.unpacked {
                first_packed = first_packed.or(Some(position));
                match shape {
                    Some(shape) => packed.extend(self, shape),
                    None => packed.push(argument.ty),
                }
            } else {
                demands.push(Demand {
                    argument: Some(position),
                    given: shape.map(|shape| shape.element_union(self)),
                    wanted: parameter.ty,
                });
            }
        }
        if let Some(variadic) = signature.variadic().filter(|variadic| variadic.unpacked) {
            demands.push(Demand {
                argument: first_packed,
                given: Some(self.tuple(packed.finish())),
                wanted: variadic.ty,
            });
        }
        (demands, forwarded)
    }
}

impl Binder<'_> {
    /// The call as solved towards the type that is expected of it, if that works out.
    fn guided(&self) -> Option<Outcome> {
        let (db, signature) = (self.db, self.signature);
        let expected = self
            .call
            .expected
            .filter(|expected| !expected.is_dynamic() && db.mentions(signature.returns, &signature.type_params))?;
        let expected = db.resolve(expected);
        let is_bare = db.union_members(&signature.returns).iter().any(|&member| db.as_type_var(member).is_some());
        let is_whole = is_bare || db.union_members(&signature.returns).len() > 1;
        let goals = if is_whole { std::slice::from_ref(&expected) } else { db.union_members(&expected) };
        goals.iter().find_map(|&goal| {
            let mut constraints = Constraints::new(&signature.type_params);
            let is_promising =
                Relation::inferring(db, &mut constraints).holds(signature.returns, goal) && constraints.mark() > 0;
            let outcome = is_promising.then(|| self.attempt(constraints))?;
            (outcome.errors.is_empty() && db.is_assignable(outcome.returns, expected)).then_some(outcome)
        })
    }

    fn attempt(&self, mut constraints: Constraints) -> Outcome {
        let (db, signature) = (self.db, self.signature);
        let mut given: SmallVec<[Option<Type>; 6]> = smallvec![None; self.demands.len()];
        if !signature.type_params.is_empty() {
            // Functions go last: what they are applied to says how to read them.
            for is_late in [false, true] {
                for (position, demand) in
                    self.demands.iter().enumerate().filter(|(_, demand)| self.is_late(demand) == is_late)
                {
                    if db.mentions(demand.wanted, &signature.type_params) {
                        let ty = self.given(demand, || self.context(demand.wanted, &constraints, is_late));
                        Relation::inferring(db, &mut constraints).holds(ty, demand.wanted);
                        given[position] = Some(ty);
                    }
                }
            }
        }
        let (solution, for_checking) = self.solution(&constraints);
        let mut outcome = Outcome::returning(constraints.regeneralize(db, db.substitute(signature.returns, &solution)));
        outcome.source = signature.source;
        for (demand, given) in self.demands.iter().zip(given) {
            let expected = db.substitute(demand.wanted, &for_checking);
            let found = given.filter(|&ty| db.is_assignable(ty, expected)).or_else(|| {
                let found = self.given(demand, || expected);
                if !db.is_assignable(found, expected) {
                    outcome.errors.push(CallError {
                        fault: Fault::Mismatch { expected, found },
                        argument: demand.argument,
                        source: signature.source,
                    });
                }
                None
            });
            if let Some(position) = demand.argument.filter(|&position| self.call.arguments[position].expr.is_some()) {
                outcome.contexts.push((position, found.filter(|_| !self.is_late(demand)).unwrap_or(expected)));
            }
        }
        if let Some(var) = signature.param_spec(db) {
            self.forward(var, solution.get(var), &mut outcome);
        }
        outcome
    }

    fn given(&self, demand: &Demand, expected: impl FnOnce() -> Type) -> Type {
        match (demand.given, demand.argument) {
            (Some(given), _) => given,
            (None, Some(position)) if self.call.arguments[position].expr.is_some() => {
                self.call.type_of(position, expected())
            }
            (None, position) => position.map_or(Type::UNKNOWN, |position| self.call.arguments[position].ty),
        }
    }

    fn is_late(&self, demand: &Demand) -> bool {
        demand.argument.is_some_and(|position| {
            let kind = self.db.kind(self.call.arguments[position].ty);
            matches!(kind, Kind::Function(_) | Kind::BoundMethod { .. } | Kind::Callable(_) | Kind::Class(_))
                && self.db.as_type_var(demand.wanted).is_none()
        })
    }

    /// What to expect of an argument for `wanted`, from what is known so far.
    fn context(&self, wanted: Type, constraints: &Constraints, is_late: bool) -> Type {
        let db = self.db;
        if is_late {
            return db.substitute(wanted, &constraints.partial_solution(db));
        }
        let value = |&var: &TypeVar| {
            (var, constraints.context(db, var).unwrap_or_else(|| db.gradual_value(var, Type::UNSOLVED)))
        };
        db.substitute(wanted, &self.signature.type_params.iter().map(value).collect())
    }

    /// The values of the type parameters for the result, and for testing arguments. They differ for a variable
    /// that nothing fitted: it is unknown in the result, but its bound is what an argument failed to meet.
    fn solution(&self, constraints: &Constraints) -> (Substitution, Substitution) {
        let (db, signature) = (self.db, self.signature);
        let (mut solution, mut for_checking) = (Substitution::default(), Substitution::default());
        for &var in &signature.type_params {
            let promote = var.kind == TypeVarKind::Tuple
                || matches!(db.variance_in(signature.returns, var), Variance::Invariant | Variance::Contravariant);
            let solved = constraints.solve(db, var, promote);
            let value = solved
                .or_else(|| db.default_given(var, &solution))
                .unwrap_or_else(|| db.gradual_value(var, Type::UNKNOWN));
            solution.push(var, value);
            let limit = (solved.is_none() && matches!(var.kind, TypeVarKind::Type | TypeVarKind::SelfType))
                .then(|| self.unmet_limit(var))
                .flatten();
            for_checking.push(var, limit.unwrap_or(value));
        }
        (solution, for_checking)
    }

    fn unmet_limit(&self, var: TypeVar) -> Option<Type> {
        let db = self.db;
        let bound = db.constraints(var).map_or_else(|| db.upper_bound(db.type_var(var)), |constraints| constraints[0]);
        let bound = if var.is_self() { db.unknown_instance(ClassId(var.def)) } else { bound };
        (bound != Type::OBJECT).then(|| db.intersect(bound, Type::UNKNOWN))
    }

    /// Passes on the arguments that `*args: P.args, **kwargs: P.kwargs` took to the parameters that `P` stands for.
    fn forward(&self, var: TypeVar, value: Option<Type>, outcome: &mut Outcome) {
        let db = self.db;
        let arguments: Vec<_> = self.forwarded.iter().map(|&position| self.call.arguments[position].clone()).collect();
        let mut inner = match value {
            Some(value) => db.call_overloads(
                &db.parameter_lists(value),
                Call { arguments: &arguments, expected: None, ..self.call },
            ),
            // Nothing is known of `P` but its own `args` and `kwargs`.
            None => {
                let part = |kind| db.type_var(var.with_kind(kind));
                let (args, kwargs) = (db.tuple(Tuple::homogeneous(part(TypeVarKind::Args))), part(TypeVarKind::Kwargs));
                let mut inner = Outcome::returning(Type::NONE);
                for (position, argument) in arguments.iter().enumerate() {
                    let is_starred = matches!(argument.kind, ArgumentKind::Star | ArgumentKind::DoubleStar);
                    let expected = if matches!(argument.kind, ArgumentKind::Star | ArgumentKind::Positional) {
                        args
                    } else {
                        kwargs
                    };
                    if !is_starred || !db.is_assignable(argument.ty, expected) {
                        inner.errors.push(CallError {
                            fault: Fault::Mismatch { expected, found: argument.ty },
                            argument: Some(position),
                            source: None,
                        });
                    }
                }
                if inner.errors.is_empty() && arguments.len() < 2 {
                    inner = Outcome::failing(
                        Fault::Missing(vec![Name::new_static("*args"), Name::new_static("**kwargs")]),
                        None,
                    );
                }
                inner
            }
        };
        inner
            .errors
            .iter_mut()
            .for_each(|error| error.argument = error.argument.map(|position| self.forwarded[position]));
        outcome.errors.extend(inner.errors);
        outcome.contexts.extend(inner.contexts.into_iter().map(|(position, ty)| (self.forwarded[position], ty)));
    }
}
