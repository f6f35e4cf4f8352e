//! Functions that return `TypeIs` or `TypeGuard`, and what their calls narrow.

use ruff_python_ast::{self as ast, Expr};

use super::{Subject, by_test, narrow_to};
use crate::checker::db::Db;
use crate::checker::infer::Infer;
use crate::checker::types::{CallableKind, Contents, Kind, MaterializationKind, Type};
use crate::checker::{call, relate};

pub(super) fn by_guard(infer: &mut Infer, subject: Subject, ty: Type, call: &Expr, callee: Type, holds: bool) -> Type {
    let db = infer.db;
    let Some(argument) = call.as_call_expr().and_then(|call| guarded_argument(db, call, callee)) else { return ty };
    if !subject.is(argument) && !argument.is_call_expr() {
        return ty;
    }
    let verdict = infer.expression(call);
    match *db.kind(verdict) {
        Kind::TypeIs(narrowed)
            if subject.is(argument) && holds && db.dialect().is_standard && is_any_callable(db, narrowed) =>
        {
            callables_among(db, ty)
        }
        Kind::TypeIs(narrowed) if subject.is(argument) => narrow_by_verdict(db, ty, narrowed, holds),
        Kind::TypeGuard(guarded) if subject.is(argument) && holds => guarded,
        // A function such as `reveal_type` hands on the verdict of another.
        Kind::TypeIs(_) | Kind::TypeGuard(_) if argument.is_call_expr() && infer.expression(argument) == verdict => {
            by_test(infer, subject, ty, argument, holds)
        }
        _ => ty,
    }
}

/// Whether `set` is what `callable` tests for.
fn is_any_callable(db: &Db, set: Type) -> bool {
    matches!(db.kind(set), Kind::Callable(callable) if callable.signatures.iter().all(|one| one.is_top() && one.returns == Type::OBJECT))
}

/// A value that has turned out to be callable is taken to accept whatever it is called with.
fn callables_among(db: &Db, ty: Type) -> Type {
    let anything = db.gradual_callable(Type::UNKNOWN);
    let is_callable = |case: Type| relate::is_assignable(db, case, anything);
    db.map_union(ty, |member| match db.as_type_var(member).and_then(|var| db.constraints(var)) {
        _ if is_callable(member) => member,
        Some(cases) if cases.iter().any(|&case| is_callable(case)) => {
            cases.iter().filter(|&&case| !is_callable(case)).fold(member, |rest, &case| db.subtract(rest, case))
        }
        _ => db.intersect(member, anything),
    })
}

/// An `Any` among the members of a protocol, unlike one among its arguments, keeps no value from passing.
fn narrow_by_verdict(db: &Db, ty: Type, narrowed: Type, holds: bool) -> Type {
    // Every list passes a test for `list[Any]`, though ty takes that to be one particular kind of list.
    let has_any_arguments = db.dialect().is_standard && db.class_of(narrowed).is_some();
    if holds || db.contains(narrowed, Contents::DYNAMIC) && !has_any_arguments {
        return narrow_to(db, ty, narrowed, holds);
    }
    let widest = db.materialize_fully(narrowed, MaterializationKind::Top);
    db.subtract(db.filter_union(ty, |member| widest == narrowed || !relate::is_subtype(db, member, widest)), narrowed)
}

/// The argument that a type guard would narrow: the one for its first parameter after any receiver.
fn guarded_argument<'e>(db: &Db, call: &'e ast::ExprCall, callee: Type) -> Option<&'e Expr> {
    if matches!(db.kind(callee), Kind::Class(_)) {
        return None;
    }
    let Kind::Callable(callable) = db.kind(call::as_callable(db, callee)?) else { return call.arguments.args.first() };
    let is_unbound_method = matches!(db.kind(callee), Kind::Function(function)
        if db.owning_class(function.def).is_some() && db.callable_kind(callee) == CallableKind::Function);
    let position = usize::from(is_unbound_method);
    call.arguments.find_argument_value(&callable.signatures.first()?.parameters.get(position)?.name, position)
}
