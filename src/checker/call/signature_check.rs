//! Checking a call against one signature: solving its type parameters, then testing each argument.

use ruff_python_ast::Expr;

use super::argument::Call;
use super::demands::{Demand, Demands};
use super::fault::{CallError, Fault};
use super::gather::{Contradiction, Displays, Gathered};
use super::matching::Matching;
use super::outcome::Outcome;
use crate::checker::db::Db;
use crate::checker::limits::{MAX_EXPECTED_MEMBERS, MAX_SOLVER_RUNS};
use crate::checker::queries;
use crate::checker::relate::{self, Relation};
use crate::checker::solve::{self, InferenceTable, Promotion, Search, Side, Solution};
use crate::checker::types::{ClassId, Kind, Signature, Substitution, Type, TypeVar, TypeVarKind, Variance};

/// How much is wanted of a call that is wrong.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Faults {
    /// All its faults, and a best guess at its result.
    All,
    /// Only that it is wrong, as for an overload that is then passed over.
    First,
}

pub(super) struct SignatureCheck<'a> {
    pub(super) db: &'a Db,
    pub(super) signature: &'a Signature,
    pub(super) call: Call<'a>,
    pub(super) demands: Demands,
    pub(super) faults: Faults,
}

pub(super) fn check_signature(
    db: &Db,
    signature: &Signature,
    matching: &Matching,
    call: Call,
    faults: Faults,
) -> Outcome {
    let outside = call.arguments.iter().map(|argument| argument.ty).chain(call.expected);
    let signature = &*solve::freshen(db, signature, outside);
    let demands = Demands::of(db, signature, matching, call.arguments);
    let check = SignatureCheck { db, signature, call, demands, faults };
    if let Some(refusal) = check.early_refusal() {
        return refusal;
    }
    let mut outcome = if signature.type_params.is_empty() {
        check.test_arguments(None)
    } else {
        let unguided = || check.solve(&InferenceTable::for_call(db, signature));
        check.by_each_overload(matching).or_else(|| check.guided()).unwrap_or_else(unguided)
    };
    outcome.errors.splice(0..0, matching.errors.iter().chain(&check.demands.errors).cloned());
    queries::plugin_finish_call(db, signature, matching, call, &mut outcome);
    outcome
}

impl SignatureCheck<'_> {
    /// Most overloads fail on an argument that needs no inference, so those are tested before anything is solved.
    fn early_refusal(&self) -> Option<Outcome> {
        self.demands.each.iter().filter(|demand| self.is_tested_early(demand)).find_map(|demand| {
            let found = self.given(demand, demand.wanted);
            let is_wrong = !relate::is_assignable(self.db, found, demand.wanted);
            is_wrong.then(|| self.refusal(demand, demand.wanted, found))
        })
    }

    fn is_tested_early(&self, demand: &Demand) -> bool {
        self.faults == Faults::First
            && demand.given.is_none()
            && self.expr(demand).is_none()
            && !self.db.mentions(demand.wanted, &self.signature.type_params)
    }

    fn mismatch(&self, demand: &Demand, expected: Type, found: Type) -> CallError {
        CallError {
            fault: Fault::Mismatch { expected, found },
            argument: demand.argument,
            source: self.signature.source,
        }
    }

    fn refusal(&self, demand: &Demand, expected: Type, found: Type) -> Outcome {
        Outcome { errors: vec![self.mismatch(demand, expected, found)], ..Outcome::returning(Type::ERROR) }
    }

    /// The call as solved towards the type that is expected of it, if that works out.
    fn guided(&self) -> Option<Outcome> {
        let (db, signature) = (self.db, self.signature);
        let expected = db.resolve(self.call.expected?);
        if !db.mentions(signature.returns, &signature.type_params) {
            return None;
        }
        let is_whole = db.as_type_var(signature.returns).is_some() || db.union_members(&signature.returns).len() > 1;
        let goals = if is_whole { std::slice::from_ref(&expected) } else { db.union_members(&expected) };
        // An argument such as a `list[T]` takes on all of the goal, so one member of a union gives a narrower result.
        let pins_result = |demand: &Demand| self.expr(demand).is_some() && demand.wanted != signature.returns;
        let members = db.union_members(&expected);
        let tries_members = is_whole
            && (2..=MAX_EXPECTED_MEMBERS).contains(&members.len())
            && db.as_type_var(signature.returns).is_some_and(|var| {
                let is_invariant = |demand: &Demand| db.variance_in(demand.wanted, var) == Variance::Invariant;
                self.demands.each.iter().any(|demand| pins_result(demand) && is_invariant(demand))
            });
        let narrower = if tries_members { members } else { &[] };
        narrower.iter().chain(goals).filter(|goal| !goal.is_dynamic()).find_map(|&goal| {
            let mut seed = InferenceTable::for_call(db, signature);
            if !Relation::inferring(db, &mut seed).holds(signature.returns, goal) || seed.bounds().is_empty() {
                return None;
            }
            let outcome = self.solve(&seed);
            (outcome.errors.is_empty() && relate::is_assignable(db, outcome.returns, expected)).then_some(outcome)
        })
    }

    /// The first solution that the arguments fit. If there is none, the errors are those of the first that was tried.
    fn solve(&self, seed: &InferenceTable) -> Outcome {
        let mut search = Search::new(seed, MAX_SOLVER_RUNS);
        let mut first_failure = None;
        while let Some(table) = search.next_table() {
            let gathered = self.gather(table.clone(), Displays::AsInferred);
            let outcome = self.test_arguments(Some(&gathered));
            if outcome.errors.is_empty() {
                return outcome;
            }
            first_failure.get_or_insert(outcome);
            if gathered.unmet.is_some() {
                break;
            }
            if gathered.is_pinned_by_display {
                let adapted = self.test_arguments(Some(&self.gather(table, Displays::Adaptable)));
                if adapted.errors.is_empty() {
                    return adapted;
                }
            }
            if gathered.has_conflict || gathered.table.bounds().iter().any(|bound| bound.side == Side::Tentative) {
                search.branch_from(&gathered.table);
            }
        }
        first_failure.expect("a search makes at least one run")
    }

    /// Tests each argument against its parameter, with the solution of `gathered` for the type parameters.
    fn test_arguments(&self, gathered: Option<&Gathered>) -> Outcome {
        let (db, signature) = (self.db, self.signature);
        let unmet = gathered.and_then(|gathered| gathered.unmet);
        if let (Some(position), Faults::First) = (unmet, self.faults) {
            let demand = &self.demands.each[position];
            return self.refusal(demand, demand.wanted, self.given(demand, demand.wanted));
        }
        let solution = gathered.map(|gathered| gathered.table.solve(db, Promotion::WhereWritable));
        let values = solution.as_ref().map(|solution| self.values_for_testing(solution)).unwrap_or_default();
        let mut outcome = Outcome { source: signature.source, ..Outcome::returning(Type::ERROR) };
        for (position, demand) in self.demands.each.iter().enumerate() {
            let expected = db.substitute(demand.wanted, &values);
            let given = gathered.and_then(|gathered| gathered.given[position]);
            let accepted =
                given.filter(|given| unmet != Some(position) && relate::is_assignable(db, given.ty, expected));
            if accepted.is_none() && !self.is_tested_early(demand) {
                let found = self.given(demand, expected);
                let is_run = position + 1 == self.demands.each.len();
                let fits = unmet != Some(position)
                    && (relate::is_assignable(db, found, expected)
                        || is_run && self.run_adapts(expected, &mut outcome));
                if !fits {
                    outcome.errors.push(self.mismatch(demand, expected, found));
                    if self.faults == Faults::First {
                        return outcome;
                    }
                }
            }
            self.note_argument(demand, accepted.and_then(|given| given.context).unwrap_or(expected), &mut outcome);
        }
        if let Some(gathered) = gathered
            && outcome.errors.is_empty()
        {
            outcome.errors.extend(self.hidden_contradiction(gathered, &values));
        }
        outcome.returns =
            self.keeping_callable_kind(solution.as_ref().map_or(signature.returns, |one| self.result(one)));
        self.forward(solution.as_ref(), &mut outcome);
        outcome
    }

    /// The error for two arguments that contradict each other, and fit `values` only because those are gradual.
    fn hidden_contradiction(&self, gathered: &Gathered, values: &Substitution) -> Option<CallError> {
        let (db, Contradiction { demand, with }) = (self.db, gathered.contradiction?);
        let demand = &self.demands.each[demand];
        let is_solved_exactly = |other: &Demand| {
            let mut vars = db.free_type_vars(other.wanted).into_iter();
            vars.all(|var| values.get(var).is_none_or(|value| db.is_fully_static(value)))
        };
        if self.demands.each.iter().all(is_solved_exactly) {
            return None;
        }
        let earlier = db.substitute(demand.wanted, &Substitution::single(with.var, with.ty));
        let expected = db.substitute(earlier, values);
        let expected = db.erase(expected, gathered.table.vars().iter().copied(), Type::UNKNOWN);
        Some(self.mismatch(demand, expected, self.given(demand, expected)))
    }

    /// Notes what the caller needs in order to visit the argument for `demand`.
    fn note_argument(&self, demand: &Demand, context: Type, outcome: &mut Outcome) {
        let Some(position) = demand.argument else { return };
        if matches!(self.db.kind(self.call.arguments[position].ty), Kind::Class(_) | Kind::GenericAlias(_)) {
            outcome.classes.push((position, demand.wanted));
        }
        if self.expr(demand).is_some() {
            outcome.contexts.push((position, context));
        }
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

    /// The expression behind `demand`, if its type depends on what is expected.
    pub(super) fn expr(&self, demand: &Demand) -> Option<&Expr> {
        if demand.given.is_some() {
            return None;
        }
        self.call.arguments[demand.argument?].expr
    }

    /// The type that is given for `demand`, where `expected` is wanted.
    pub(super) fn given(&self, demand: &Demand, expected: Type) -> Type {
        match (demand.given, demand.argument) {
            (Some(given), _) => given,
            (None, Some(position)) => self.call.type_of(position, expected),
            (None, None) => Type::UNKNOWN,
        }
    }

    /// The return type. A variable that nothing constrains is at its default, or else unknown.
    fn result(&self, solution: &Solution) -> Type {
        let (db, params) = (self.db, &self.signature.type_params);
        let values = db.fill_arguments(params, Type::UNKNOWN, |position| solution.generic_value(params[position]));
        solution.generalize(db, db.substitute(self.signature.returns, &Substitution::zip(params, &values)))
    }

    /// A variable that nothing has fitted stands for its declared bound here, since that is what an argument failed to meet.
    fn values_for_testing(&self, solution: &Solution) -> Substitution {
        let db = self.db;
        let value = |var| solution.value(db, var).or_else(|| self.declared_limit(var));
        let params = self.signature.type_params.iter();
        params.map(|&var| (var, value(var).unwrap_or_else(|| db.gradual_value(var, Type::UNKNOWN)))).collect()
    }

    fn declared_limit(&self, var: TypeVar) -> Option<Type> {
        let db = self.db;
        let limit = match var.kind {
            TypeVarKind::SelfType => db.unknown_instance(ClassId(var.def)),
            TypeVarKind::Type => db.constraints(var).map_or_else(|| db.bound_of(var), |all| all[0]),
            _ => return None,
        };
        (limit != Type::OBJECT).then_some(limit)
    }
}
