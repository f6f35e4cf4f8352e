//! Code that uses a constrained type variable is right if it is right for each constraint that the variable can be there.

use std::cell::RefCell;

use ruff_python_ast::helpers::any_over_expr;
use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::{Ranged, TextRange};
use rustc_hash::FxHashMap;

use crate::checker::bind::{ConditionId, ConditionKind, Place, Reach, ReachId};
use crate::checker::call::{self, Argument, Call, CallSite, Outcome};
use crate::checker::db::Db;
use crate::checker::infer::{Infer, infer_in};
use crate::checker::types::{Kind, Substitution, Type, TypeVar};
use crate::checker::{members, queries, relate};

/// A constrained variable that is taken to be one of its constraints.
#[derive(Clone, Copy)]
struct Case {
    var: TypeVar,
    constraint: Type,
}

impl Case {
    fn apply(self, db: &Db, ty: Type) -> Type {
        db.substitute(ty, &Substitution::single(self.var, self.constraint))
    }

    /// Whether the variable can be this constraint, given that there is a value of type `narrowed`.
    fn is_possible_with(self, db: &Db, narrowed: Type) -> bool {
        let variable = db.type_var(self.var);
        db.union_members(&narrowed).iter().any(|&member| match db.kind(member) {
            Kind::Intersection { positive, .. } if positive.contains(&variable) => {
                // A value that passes a test is taken to be of a constraint that passes it, if there is one.
                let passes = |constraint| {
                    positive.iter().all(|&part| part == variable || relate::is_assignable(db, constraint, part))
                };
                let some_passes = db.constraints(self.var).is_some_and(|all| all.iter().any(|&other| passes(other)));
                (passes(self.constraint) || !some_passes) && !self.apply(db, member).is_never()
            }
            _ => true,
        })
    }
}

/// A place that reads each argument as it is in one case.
struct SiteInCase<'a> {
    infer: &'a Infer<'a>,
    case: Case,
}

impl CallSite for SiteInCase<'_> {
    fn argument_type(&self, argument: &Expr, expected: Type) -> Type {
        self.case.apply(self.infer.db, self.infer.argument_type(argument, expected))
    }
}

impl Infer<'_> {
    /// Whether a value of type `value` fits `target` at `at`, for each constraint of a variable that either mentions.
    pub(crate) fn fits_each_constraint(&self, value: Type, target: Type, at: TextRange) -> bool {
        let db = self.db;
        constrained_variables(db, &[target]).into_iter().any(|var| {
            let cases = self.possible_cases(var, &[value], at);
            let fits = |case: &Case| relate::is_assignable(db, case.apply(db, value), case.apply(db, target));
            !cases.is_empty() && cases.iter().all(fits)
        })
    }

    /// The outcome of `call` when it is made once for each constraint, if that says more than `plain` does.
    pub(super) fn by_each_constraint(
        &self,
        call: &ast::ExprCall,
        callee: Type,
        arguments: &[Argument],
        plain: &Outcome,
    ) -> Option<Outcome> {
        let db = self.db;
        let is_refused = !plain.errors.is_empty();
        if !is_refused && !matches!(db.kind(callee), Kind::Union(_)) {
            return None;
        }
        let method = call.func.as_attribute_expr().map(|method| (self.quietly().expression(&method.value), method));
        let mut operands: Vec<Type> = method.iter().map(|&(receiver, _)| receiver).collect();
        if is_refused {
            operands.push(callee);
            operands.extend(arguments.iter().map(|argument| argument.ty));
        }
        let in_case = |case: Case| {
            let callee = match method {
                Some((receiver, method)) if db.mentions(receiver, &[case.var]) => {
                    members::member(db, case.apply(db, receiver), &method.attr)?.ty
                }
                _ => case.apply(db, callee),
            };
            let read = |argument: &Argument<'_>| case.apply(db, argument.ty);
            let arguments: Vec<_> = arguments.iter().map(|one| Argument { ty: read(one), ..one.clone() }).collect();
            let site = SiteInCase { infer: self, case };
            let outcome = call::call(db, callee, Call { arguments: &arguments, expected: None, site: Some(&site) });
            outcome.errors.is_empty().then_some(outcome)
        };
        constrained_variables(db, &operands).into_iter().find_map(|var| {
            let cases = self.possible_cases(var, &operands, call.range());
            let outcomes: Vec<Outcome> = cases.iter().map(|&case| in_case(case)).collect::<Option<_>>()?;
            let results: Vec<Type> = outcomes.iter().map(|outcome| outcome.returns).collect();
            let following = following_variable(db, &cases, &results);
            let whole = Outcome::either(db, outcomes);
            (!cases.is_empty()).then(|| Outcome { returns: following.unwrap_or(whole.returns), ..whole })
        })
    }

    /// The constraints of `var` that neither the tests on the way to `at` nor the types of `values` rule out.
    fn possible_cases(&self, var: TypeVar, values: &[Type], at: TextRange) -> Vec<Case> {
        let db = self.db;
        let around = self.index().regions.iter().filter(|(range, _)| range.contains_range(at));
        let reach = around.min_by_key(|(range, _)| range.len()).map_or(ReachId::ALWAYS, |&(_, reach)| reach);
        let mut cases = Vec::new();
        for &constraint in db.constraints(var).unwrap_or_default().iter() {
            let case = Case { var, constraint };
            if values.iter().all(|&value| value.is_never() || case.is_possible_with(db, value))
                && self.is_reached_in(case, reach, &mut FxHashMap::default())
            {
                cases.push(case);
            }
        }
        cases
    }

    fn is_reached_in(&self, case: Case, reach: ReachId, known: &mut FxHashMap<ReachId, bool>) -> bool {
        if let Some(&is_reached) = known.get(&reach) {
            return is_reached;
        }
        self.db.check_budget();
        let mut reaches = |other| self.is_reached_in(case, other, known);
        let is_reached = match self.index().reach(reach) {
            Reach::Always | Reach::Unless(_) => true,
            Reach::Never => false,
            Reach::If { previous, condition, holds } => reaches(previous) && self.allows_case(case, condition, holds),
            Reach::IfItems { previous, .. } => reaches(previous),
            Reach::Either(left, right) => reaches(left) || reaches(right),
            Reach::Both(left, right) => reaches(left) && reaches(right),
        };
        known.insert(reach, is_reached);
        is_reached
    }

    /// Whether `condition` can turn out as `holds` in `case`, going by what it says of each value of the variable's type.
    fn allows_case(&self, case: Case, condition: ConditionId, holds: bool) -> bool {
        let (db, variable) = (self.db, self.db.type_var(case.var));
        let tested = self.index().condition(condition);
        let (ConditionKind::Test(test) | ConditionKind::Case { subject: test, .. }) = tested.kind else { return true };
        let infer = RefCell::new(infer_in(db, self.module, tested.scope));
        let rules_out = |part: &Expr| {
            let Some(place) = Place::of(part) else { return false };
            let infer = &mut *infer.borrow_mut();
            let ty = infer.expression(part);
            db.conjuncts(&ty).contains(&variable)
                && !case.is_possible_with(db, queries::narrow(infer, &place, variable, condition, holds))
        };
        !any_over_expr(test, &rules_out)
    }
}

fn constrained_variables(db: &Db, types: &[Type]) -> Vec<TypeVar> {
    let mut vars = Vec::new();
    types.iter().for_each(|&ty| db.collect_type_vars(ty, &mut vars));
    vars.retain(|&var| db.constraints(var).is_some());
    vars
}

/// The type that is each of `results` in its case: `list[S]` for `list[str]` and `list[bytes]`.
fn following_variable(db: &Db, cases: &[Case], results: &[Type]) -> Option<Type> {
    let (&[first, ..], &[one, other, ..]) = (cases, results) else { return None };
    let general = with_variable_at_differences(db, first, one, other);
    let follows = |(case, &result): (&Case, &Type)| relate::is_equivalent(db, case.apply(db, general), result);
    cases.iter().zip(results).all(follows).then_some(general)
}

/// `one`, with the variable of `case` wherever `one` has its constraint and `other` has something else.
fn with_variable_at_differences(db: &Db, case: Case, one: Type, other: Type) -> Type {
    if one == other {
        return one;
    }
    if relate::is_equivalent(db, one, case.constraint) {
        return db.type_var(case.var);
    }
    let mut parts = Vec::new();
    db.kind(other).for_each_child(&mut |part| parts.push(part));
    let mut parts = parts.into_iter();
    db.map_children(one, &mut |part, _| with_variable_at_differences(db, case, part, parts.next().unwrap_or(part)))
}
