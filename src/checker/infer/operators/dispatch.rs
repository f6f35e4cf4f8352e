//! Which special method a binary operator calls, for each pair of cases of its operands.

use ruff_python_ast::Operator;

use super::literals::on_literals;
use crate::checker::bind::KnownClass;
use crate::checker::call::{self, Argument, Call, Outcome};
use crate::checker::db::Db;
use crate::checker::infer::comparisons::identity::runtime_type;
use crate::checker::limits::{MAX_LITERAL_RESULTS, MAX_LITERAL_ROUNDS};
use crate::checker::types::{ClassId, Kind, Literal, Symbol, Type};
use crate::checker::{members, relate};

/// Which operators are meant. They differ in when the right operand's method is tried.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Precedence {
    Arithmetic,
    Comparison,
}

/// `left op right`, if every pair of their members supports it.
pub(crate) fn binary(db: &Db, left: Type, op: Operator, right: Type) -> Option<Type> {
    if left == right
        && let Some(result) = by_constraint(db, left, |case| binary(db, case, op, case))
    {
        return Some(result);
    }
    if let Some(result) = by_constraint(db, left, |case| binary(db, case, op, right)) {
        return Some(result);
    }
    if let Some(result) = by_constraint(db, right, |case| binary(db, left, op, case)) {
        return Some(result);
    }
    let pairs = db.union_members(&left).len() * db.union_members(&right).len();
    let is_large = pairs > MAX_LITERAL_RESULTS || db.cycle_round() >= MAX_LITERAL_ROUNDS;
    let widen = |member| match db.as_literal(member) {
        _ if !is_large => member,
        Some(Literal::Str(_)) => Type::LITERAL_STRING,
        Some(Literal::Int(_) | Literal::Bytes(_)) => db.fallback(member),
        _ => member,
    };
    let [left, right] = [left, right].map(|ty| db.map_union(ty, widen));
    pairwise(db, left, right, &|left, right| {
        on_literals(db, left, op, right).or_else(|| by_methods(db, left, op, right))
    })
}

/// The union of `apply` to each pair of members. A type variable or `NewType` may need its own cases told apart.
pub(crate) fn pairwise(db: &Db, left: Type, right: Type, apply: &dyn Fn(Type, Type) -> Option<Type>) -> Option<Type> {
    // A library's overloads are written for `float` as one type, and the `int` that it admits would add a second result.
    let is_of_library = |ty: Type| {
        let class = |&member: &Type| db.class_of(member);
        db.union_members(&ty).iter().filter_map(class).any(|class| !db.is_standard_class(class))
    };
    let written = (relate::without_implied_numbers(db, left), relate::without_implied_numbers(db, right));
    if written != (left, right)
        && db.dialect().is_standard
        && (is_of_library(left) || is_of_library(right))
        && let Some(result) = pairwise(db, written.0, written.1, apply)
    {
        return Some(result);
    }
    let cases = |ty| Some(runtime_type(db, ty)).filter(|cases| db.union_members(cases).len() > 1).unwrap_or(ty);
    db.try_map_union(left, |left| {
        db.try_map_union(right, |right| {
            apply(left, right).or_else(|| {
                let split = (cases(left), cases(right));
                if split != (left, right) { pairwise(db, split.0, split.1, apply) } else { None }
            })
        })
    })
}

/// For a constrained type variable: `apply` to each constraint. It is the variable again if each gives itself.
pub(crate) fn by_constraint(db: &Db, ty: Type, mut apply: impl FnMut(Type) -> Option<Type>) -> Option<Type> {
    let constraints = db.constraints(db.as_type_var(ty)?)?;
    let results: Vec<Type> = constraints.iter().map(|&case| apply(case)).collect::<Option<_>>()?;
    Some(if results.iter().zip(constraints.iter()).all(|(&result, &case)| relate::is_equivalent(db, result, case)) {
        ty
    } else {
        db.union(results)
    })
}

fn by_methods(db: &Db, left: Type, op: Operator, right: Type) -> Option<Type> {
    if let Some(dynamic) = [left, right].into_iter().find(|ty| ty.is_dynamic()) {
        return Some(dynamic);
    }
    reflectable(db, left, op.dunder(), right, op.reflected_dunder(), Precedence::Arithmetic)
}

/// `left.method(right)`, or else `right.reflected(left)`. A subclass that overrides the reflection goes first.
pub(crate) fn reflectable(
    db: &Db,
    left: Type,
    method: &str,
    right: Type,
    reflected: &str,
    precedence: Precedence,
) -> Option<Type> {
    let apply = |receiver, name, argument| {
        let method = members::dunder(db, receiver, name).filter(|method| method.is_definitely_bound)?;
        if is_union_with_value(db, receiver, method, argument) {
            return None;
        }
        // What a plug-in has to say does not make Python try the other operand. `remarkable_calls` finds it.
        let outcome = call::call(db, method.ty, Call::new(&[Argument::positional(argument)]));
        outcome.errors.is_empty().then_some(outcome.returns)
    };
    let class = |ty| db.class_of(db.fallback(db.upper_bound(ty)));
    let goes_first = class(left).zip(class(right)).is_some_and(|(base, class)| {
        base != class
            && db.is_subclass(class, base)
            && db.defining_class(class, reflected) != db.defining_class(base, reflected)
    });
    if let Some(first) = goes_first.then(|| apply(right, reflected, left)).flatten() {
        // The left operand may itself belong to a subclass, and then it does go first. Only ty allows for that.
        let is_exact = db.dialect().is_standard
            || matches!(db.kind(left), Kind::Literal { .. } | Kind::Class(_) | Kind::GenericAlias(_));
        let second = (!is_exact).then(|| apply(left, method, right)).flatten().unwrap_or(Type::NEVER);
        return Some(db.union(if precedence == Precedence::Arithmetic { [first, second] } else { [second, first] }));
    }
    let may_reflect = precedence == Precedence::Comparison || left != right;
    apply(left, method, right).or_else(|| may_reflect.then(|| apply(right, reflected, left))?)
}

/// The calls of computed methods that an operator comes to, for each pair of members of its operands.
pub(crate) fn remarkable_calls(db: &Db, left: Type, method: &str, right: Type, reflected: &str) -> Vec<Outcome> {
    let is_computed = |operand: Type, name| {
        let is_own = |&member: &Type| db.class_of(member).is_some_and(|class| !db.is_standard_class(class));
        let signatures = |&method: &Type| match db.kind(method) {
            Kind::BoundMethod { function, .. } => {
                db.unbound_signatures(*function).iter().any(|one| one.is_computed(db))
            }
            _ => false,
        };
        db.union_members(&operand).iter().any(is_own)
            && members::dunder(db, operand, name)
                .is_some_and(|found| db.union_members(&found.ty).iter().any(signatures))
    };
    if !is_computed(left, method) && !is_computed(right, reflected) {
        return Vec::new();
    }
    let accepted = |receiver, name, argument| {
        let arguments = [Argument::positional(argument)];
        let outcome = call::call(db, members::dunder(db, receiver, name)?.ty, Call::new(&arguments));
        outcome.errors.is_empty().then_some(outcome)
    };
    let mut calls = Vec::new();
    for &left in db.union_members(&left) {
        for &right in db.union_members(&right) {
            calls.extend(accepted(left, method, right).or_else(|| accepted(right, reflected, left)));
        }
    }
    calls
}

/// The stubs let `type.__or__` take anything, but it refuses what is no type.
fn is_union_with_value(db: &Db, receiver: Type, method: Symbol, argument: Type) -> bool {
    let is_of_type =
        || method.def.and_then(|def| db.owning_class(def)).is_some_and(|owner| db.is_known(owner, KnownClass::Type));
    let may_be_type = |class: ClassId| {
        db.is_metaclass(class)
            || db.inherits_dynamic(class)
            || matches!(&*db.resolved(class.0.module).name, "types" | "typing" | "typing_extensions")
    };
    matches!(db.kind(receiver), Kind::Class(_) | Kind::GenericAlias(_))
        && matches!(db.kind(argument), Kind::Instance(_) | Kind::Literal { .. } | Kind::Tuple(_))
        && is_of_type()
        && db.as_str(argument).is_none()
        && db.class_of(db.fallback(argument)).is_some_and(|class| !may_be_type(class))
}
