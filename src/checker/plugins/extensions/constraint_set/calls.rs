//! The functions, methods and operators through which a document makes and asks a `ConstraintSet`.

use ruff_python_ast as ast;

use super::ConstraintSet;
use super::solving::when_assignable;
use crate::checker::bind::{KnownClass, KnownFunction};
use crate::checker::call::Argument;
use crate::checker::db::Db;
use crate::checker::infer::{self, Infer};
use crate::checker::types::{Fact, Formula, Kind, MaterializationKind, Parameter, Special, Type, TypeVar};

/// A call that gives or asks a constraint set, and whose arguments are types.
pub(crate) fn constraint_set_call(infer: &mut Infer, call: &ast::ExprCall, callee: Type) -> Option<Type> {
    let db = infer.db;
    let (function, receiver) = match db.kind(callee) {
        Kind::BoundMethod { function, receiver } => (*function, Some(as_constraint_set(db, *receiver)?)),
        _ => (callee, None),
    };
    let name = constraint_set_function(db, function)?;
    let signatures = infer::function_signatures(db, function);
    let parameters = signatures.first()?.parameters.get(usize::from(receiver.is_some())..)?;
    let written =
        |(position, parameter): (usize, &Parameter)| call.arguments.find_argument_value(&parameter.name, position);
    let written: Vec<_> = parameters.iter().enumerate().map(written).collect::<Option<_>>()?;
    if written.len() != call.arguments.len() || name == "satisfies" || name.starts_with("__") {
        return None;
    }
    let types: Vec<_> = written.into_iter().map(|argument| infer.type_expression(argument)).collect();
    let answer = match receiver {
        Some(set) => ask_constraint_set(db, &set, name, &types),
        None => make_constraint_set(db, name, &types).map(|set| constraint_set(db, set)),
    };
    Some(answer.unwrap_or(Type::UNKNOWN))
}

/// What a predicate such as `is_subtype_of` gives.
pub(crate) fn verdict(db: &Db, holds: bool) -> Type {
    if db.dialect().early_spellings { Type::of_bool(holds) } else { constraint_set(db, ConstraintSet::constant(holds)) }
}

/// A method of the constraint set `receiver` whose arguments are other sets.
pub(crate) fn constraint_set_operator(db: &Db, method: Type, receiver: Type, arguments: &[Argument]) -> Option<Type> {
    let set = as_constraint_set(db, receiver)?;
    let others: Vec<_> = arguments.iter().map(|argument| as_constraint_set(db, argument.ty)).collect::<Option<_>>()?;
    Some(constraint_set(
        db,
        match (constraint_set_function(db, method)?, &others[..]) {
            ("__invert__", []) => set.not(db),
            ("__and__", [other]) => set.and(db, other),
            ("__or__", [other]) => set.or(other.clone()),
            ("satisfies", [other]) => set.implies(db, other),
            ("__eq__", [other]) => return Some(Type::of_bool(set.is_equivalent(db, other))),
            ("__ne__", [other]) => return Some(Type::of_bool(!set.is_equivalent(db, other))),
            _ => return None,
        },
    ))
}

fn constraint_set(db: &Db, set: ConstraintSet) -> Type {
    db.special(Special::Formula { formula: Formula { clauses: set.0 }, in_detail: false })
}

fn as_constraint_set(db: &Db, ty: Type) -> Option<ConstraintSet> {
    match db.kind(ty) {
        Kind::Special(Special::Formula { formula, .. }) => Some(formula.into()),
        _ => None,
    }
}

fn constraint_set_function(db: &Db, ty: Type) -> Option<&str> {
    let Kind::Function(function) = db.kind(ty) else { return None };
    let is_method = db.owning_class(function.def).is_some_and(|class| db.is_known(class, KnownClass::ConstraintSet));
    (is_method || db.known_function(ty) == Some(KnownFunction::IsConstraintSetAssignableTo))
        .then(|| db.definition(function.def).name.as_str())
}

fn make_constraint_set(db: &Db, name: &str, types: &[Type]) -> Option<ConstraintSet> {
    let above = |lower, var| Fact::new(db.materialize(lower, MaterializationKind::Bottom), var);
    let below = |var, upper| Fact::new(var, db.materialize(upper, MaterializationKind::Top));
    Some(match (name, types) {
        ("always" | "never", []) => ConstraintSet::constant(name == "always"),
        ("lower_bound", &[lower, var]) => ConstraintSet::of([above(lower, var)]),
        ("upper_bound", &[var, upper]) => ConstraintSet::of([below(var, upper)]),
        ("equality", &[var, value]) => ConstraintSet::of([above(value, var), below(var, value)]),
        ("range", &[lower, var, upper]) => ConstraintSet::of([above(lower, var), below(var, upper)]),
        ("is_constraint_set_assignable_to", &[source, target]) => when_assignable(db, source, target),
        _ => return None,
    })
}

fn ask_constraint_set(db: &Db, set: &ConstraintSet, name: &str, types: &[Type]) -> Option<Type> {
    let listed = |list| db.free_type_vars(list);
    Some(constraint_set(
        db,
        match (name, types) {
            ("implies_subtype_of", &[narrow, wide]) => set.implies(db, &ConstraintSet::of([Fact::new(narrow, wide)])),
            ("exists", &[vars]) => set.exists(db, &listed(vars)),
            ("for_all", &[vars]) => set.not(db).exists(db, &listed(vars)).not(db),
            ("solutions", &[vars]) | ("solutions_for", &[vars, _]) => return Some(solutions(db, set, &listed(vars))),
            ("with_detailed_display", []) => {
                return Some(
                    db.special(Special::Formula { formula: Formula { clauses: set.0.clone() }, in_detail: true }),
                );
            }
            _ => return None,
        },
    ))
}

fn solutions(db: &Db, set: &ConstraintSet, vars: &[TypeVar]) -> Type {
    match set.solutions(db, vars) {
        none if none.is_empty() => Type::NONE,
        _ if set.0.iter().all(Vec::is_empty) => db.tuple_of([]),
        all => db.tuple_of(all.into_iter().map(|solution| db.special(Special::Solution(solution)))),
    }
}
