//! A series of `@overload`s: whether it is complete, decorated alike, and true to its implementation.

use ruff_python_ast as ast;

use super::overlap::check_overlaps;
use crate::checker::bind::KnownClass;
use crate::checker::db::{Db, DefId};
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;
use crate::checker::relate::{self, Mode, Relation};
use crate::checker::syntax::{is_placeholder, setter_decorator};
use crate::checker::types::{ClassId, Decorators, Kind, Parameter, Signature, Type, TypeVar};
use crate::checker::{call, classes};

/// Checks the series that ends with `last`, if one does.
pub(super) fn check_overloads(infer: &mut Infer, last: DefId) {
    let db = infer.db;
    if db.is_decorated(last, Decorators::OVERLOAD) && is_redefined(infer, last) {
        return;
    }
    let overloads = infer::overloads(db, last);
    let is_computed = |&def: &DefId| db.is_decorated(def, Decorators::COMPUTED);
    let (Some(&first), false) = (overloads.first(), overloads.iter().any(is_computed)) else { return };
    let implementation = (!overloads.contains(&last)).then_some(last);
    if overloads.len() == 1 {
        invalid_overload(infer, first, "is the only overload, and there must be at least two");
    }
    check_overlaps(infer, &overloads);
    if implementation.is_none() && !may_omit_implementation(infer, &overloads) {
        invalid_overload(infer, first, "has overloads but no implementation");
    }
    for (mark, spelling) in [(Decorators::FINAL, "@final"), (Decorators::OVERRIDE, "@override")] {
        let place = if implementation.is_some() { "implementation" } else { "first overload" };
        let others = overloads.iter().skip(implementation.is_none().into());
        for &def in others.filter(|&&def| db.is_decorated(def, mark)) {
            invalid_overload(infer, def, &format!("should have `{spelling}` only on its {place}"));
        }
    }
    if overloads
        .iter()
        .any(|&def| infer::function_info(db, def).callable_kind != infer::function_info(db, last).callable_kind)
    {
        invalid_overload(infer, last, "must have `@staticmethod` or `@classmethod` on all its definitions or none");
    } else if let Some(implementation) = implementation
        && setter_decorator(db.definition(implementation).kind.decorators()).is_none()
    {
        check_implementation(infer, implementation, &overloads);
    }
}

pub(super) fn check_overload_body(infer: &mut Infer, node: &ast::StmtFunctionDef) {
    if let Some(statement) = node.body.iter().find(|statement| !is_placeholder(statement)) {
        infer.report(Rule::UselessOverloadBody, statement, format_args!("The body of an overload never runs"));
    }
}

fn invalid_overload(infer: &mut Infer, def: DefId, problem: &str) {
    let definition = infer.db.definition(def);
    infer.report(Rule::InvalidOverload, definition.range, format_args!("`{}` {problem}", definition.name));
}

/// Whether another `def` of the same name follows `def`.
fn is_redefined(infer: &Infer, def: DefId) -> bool {
    let (db, definition) = (infer.db, infer.db.definition(def));
    let Some(info) = infer.index().scope(definition.scope).symbol(&definition.name) else { return false };
    info.definitions.iter().filter(|&&index| index > def.index).map(|&index| infer.module.def(index)).any(|later| {
        db.function_node(later).is_some()
            && infer::definitions_at(db, infer.module, db.definition(later).bound_before).0.contains(&def.index)
    })
}

fn may_omit_implementation(infer: &Infer, overloads: &[DefId]) -> bool {
    let db = infer.db;
    let is_abstract = |class| {
        db.class_of(classes::metaclass(db, class))
            .is_none_or(|metaclass| db.inherits_known(metaclass, KnownClass::AbcMeta))
            && overloads.iter().all(|&def| db.is_decorated(def, Decorators::ABSTRACT))
    };
    infer.module.is_stub()
        || overloads.iter().all(|&def| infer.is_type_checking_only(db.definition(def).range))
        || db.owning_class(overloads[0]).is_some_and(|class| db.is_protocol(class) || is_abstract(class))
}

fn check_implementation(infer: &mut Infer, implementation: DefId, overloads: &[DefId]) {
    let db = infer.db;
    let Some(callable) = call::as_callable(db, as_decorated(infer, implementation)) else {
        return invalid_overload(infer, implementation, "is not callable once its decorators are applied");
    };
    // A generic signature may be meant for particular values of its variables, which nothing here says.
    let is_generic = |&def: &DefId| infer::signature_of(db, def).type_params.iter().any(|var| !var.is_self());
    let class = infer::implicit_receiver(db, implementation).and(db.owning_class(implementation));
    let solves_class = matches!(db.definition(implementation).name.as_str(), "__init__" | "__new__")
        && class.is_some_and(|class| !classes::class_type_params(db, class).is_empty());
    if solves_class || !db.dialect().is_standard && overloads.iter().chain([&implementation]).any(is_generic) {
        return;
    }
    for &def in overloads {
        let Some(Kind::Callable(overload)) = call::as_callable(db, as_decorated(infer, def)).map(|ty| db.kind(ty))
        else {
            continue;
        };
        let problem = overload.signatures.iter().find_map(|overload| {
            db.union_members(&callable).iter().find_map(|&case| inconsistency(db, class, case, overload))
        });
        if let Some(problem) = problem {
            invalid_overload(infer, def, problem);
        }
    }
}

fn as_decorated(infer: &Infer, def: DefId) -> Type {
    infer::infer_at(infer.db, def).apply_decorators(def, infer::function_alone(infer.db, def))
}

/// Why `implementation` cannot serve `overload`. `class` is given for a method that has a receiver.
fn inconsistency(db: &Db, class: Option<ClassId>, implementation: Type, overload: &Signature) -> Option<&'static str> {
    let Kind::Callable(implementation) = db.kind(implementation) else { return None };
    // An annotated receiver says for which arguments of the class this overload holds.
    let annotated = overload
        .positional()
        .first()
        .zip(class)
        .and_then(|(first, class)| db.upcast(db.instance_of_class_object(first.ty).unwrap_or(first.ty), class));
    let is_foreign = |(first, class): (&Parameter, ClassId)| {
        db.class_of(first.ty).is_some_and(|other| {
            !db.is_protocol(other) && !db.is_subclass(other, class) && !db.is_subclass(class, other)
        })
    };
    let has_foreign_receiver =
        |signature: &Signature| signature.positional().first().zip(class).is_some_and(is_foreign);
    if has_foreign_receiver(overload)
        && implementation
            .signatures
            .iter()
            .flat_map(|signature| signature.positional().first())
            .all(|first| first.implicit)
    {
        return Some("has an overload for a receiver that the implementation does not accept");
    }
    let receiver = annotated.or(class.map(|class| db.identity_instance(class)));
    let bind = |generic: &Signature| {
        let signature = &without_own_variables(db, generic);
        let Some(receiver) = receiver else { return signature.clone() };
        let mut substitution = db.substitution_of(receiver);
        signature.type_params.iter().filter(|var| var.is_self()).for_each(|&var| substitution.push(var, receiver));
        let mut bound = db.substitute_signature(signature, &substitution);
        bound.parameters.drain(..bound.positional().len().min(1));
        bound
    };
    // With its variables unknown, a generic return type is too vague to be compared.
    let is_generic = |signature: &Signature| signature.type_params.iter().any(|var| !var.is_self());
    let compares_returns = !is_generic(overload) && !implementation.signatures.iter().any(is_generic);
    let overload = bind(overload);
    let accepts = |candidate: &Signature| {
        let call = Signature { returns: Type::UNKNOWN, ..overload.clone() };
        Relation::new(db, Mode::Assignable).overloads(std::slice::from_ref(candidate), &[call])
    };
    let accepting: Vec<_> = implementation.signatures.iter().map(bind).filter(accepts).collect();
    let is_guard = matches!(db.kind(overload.returns), Kind::TypeIs(_) | Kind::TypeGuard(_));
    let returns = |candidate: &Signature| {
        relate::is_assignable(db, overload.returns, candidate.returns)
            || is_guard && relate::is_assignable(db, candidate.returns, db.bool())
    };
    if accepting.is_empty() {
        Some("has an overload whose arguments the implementation does not all accept")
    } else {
        (compares_returns && !accepting.iter().any(returns))
            .then_some("has an overload that returns what the implementation cannot")
    }
}

/// What is left to compare of a generic signature: its parameters, and the types around its variables.
fn without_own_variables(db: &Db, signature: &Signature) -> Signature {
    let (selves, others): (Vec<TypeVar>, Vec<TypeVar>) = signature.type_params.iter().partition(|var| var.is_self());
    let erasure = others.into_iter().map(|var| (var, db.gradual_value(var, Type::UNKNOWN))).collect();
    Signature { type_params: selves, ..db.substitute_signature(signature, &erasure) }
}
