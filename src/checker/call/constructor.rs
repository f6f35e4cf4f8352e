//! Calling a class: the metaclass's `__call__`, then `__new__`, then `__init__`.

use std::rc::Rc;

use ruff_python_ast::name::Name;

use super::argument::Call;
use super::bound::{bound_signatures, call_method, promised_signatures, with_receiver, without_first};
use super::builtin_classes::known_construction;
use super::fault::Fault;
use super::outcome::Outcome;
use super::overloads::call_overloads;
use super::{as_callable, call};
use crate::checker::bind::KnownClass;
use crate::checker::db::Db;
use crate::checker::types::{CallableKind, ClassId, Contents, Kind, Signature, Substitution, Type, TypeVar};
use crate::checker::{members, queries};

/// A class that is being called.
struct Construction {
    class_object: Type,
    /// What it makes, in terms of `open` where the arguments are yet to be solved.
    made: Type,
    /// The instance type whose members are consulted. It is the bound where `made` is a type variable.
    instance: Type,
    class: ClassId,
    open: Rc<[TypeVar]>,
}

/// What a step of construction returned, which decides whether the next one runs.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    Instance,
    Other,
    /// Several overloads fit, and only some of them make an instance.
    Undecided,
}

pub(super) fn construct(db: &Db, class_object: Type, call: Call) -> Outcome {
    let Some(target) = construction(db, class_object) else {
        let made = db.instance_of_class_object(class_object).unwrap_or(Type::UNKNOWN);
        let cases = db.subclass_of(db.upper_bound(made));
        let outcome = if cases == class_object { Outcome::returning(made) } else { self::call(db, cases, call) };
        return Outcome { returns: made, ..outcome };
    };
    if let Some(outcome) = queries::plugin_construct(db, target.class, call) {
        return outcome;
    }
    let by_metaclass = metaclass_call(db, &target).map(|method| (method, call_step(db, &target, method, call)));
    let Some((method, first)) = by_metaclass else { return construct_instance(db, target, call) };
    let step = step_result(db, &target, method, &first);
    if step == Step::Other || !first.errors.is_empty() {
        return if first.returns.is_unknown() && step == Step::Instance {
            Outcome { returns: with_default_arguments(db, &target, target.made), ..first }
        } else {
            first
        };
    }
    let makes_subclass = is_of_subclass(db, &target, first.returns);
    let mut whole = construct_instance(db, target, call);
    if step == Step::Undecided || makes_subclass {
        whole.returns = first.returns;
    }
    whole.absorb(first);
    whole
}

/// What `type.__call__` does.
fn construct_instance(db: &Db, mut target: Construction, call: Call) -> Outcome {
    let mut whole = Outcome::returning(with_default_arguments(db, &target, target.made));
    let new = constructor_step(db, &target, "__new__");
    let mut step = Step::Instance;
    if let Some(new) = new {
        // If `__init__` follows, the expected type must not settle what only its arguments can say.
        let is_guided = call.expected.is_none()
            || target.open.is_empty()
            || constructor_step(db, &target, "__init__").is_none()
            || is_solved(db, call_new(db, &target, new, Call { expected: None, ..call }).returns);
        let expected = if is_guided { call.expected } else { None };
        let outcome = call_new(db, &target, new, Call { expected, ..call });
        step = step_result(db, &target, new, &outcome);
        if step == Step::Other {
            return outcome;
        }
        if !outcome.returns.is_dynamic() || step == Step::Undecided {
            whole.returns = outcome.returns;
        }
        if is_solved(db, outcome.returns) {
            target = Construction { made: outcome.returns, instance: outcome.returns, open: Rc::default(), ..target };
        }
        whole.source = outcome.source;
        whole.absorb(outcome);
    }
    if let Some(init) = initializer(db, &target, new.is_none()) {
        let outcome = call_init(db, &target, init, call);
        // Each case of an expanded argument may have made another instance.
        let cases = db.union_members(&outcome.returns);
        let makes_instances = !cases.is_empty() && cases.iter().all(|&case| db.class_of(case).is_some());
        let makes_subclass = is_of_subclass(db, &target, whole.returns);
        if !target.open.is_empty() && makes_instances && step == Step::Instance && !makes_subclass {
            let by_new = new.map(|_| whole.returns);
            whole.returns = db.map_union(outcome.returns, |by_init| best_arguments(db, by_new, by_init));
        }
        whole.source = outcome.source;
        whole.absorb(outcome);
    }
    if call.arguments.is_empty() && needs_elements(db, &target) {
        whole.absorb(Outcome::failing(Fault::Missing(vec![Name::new_static("iterable")]), whole.source));
    }
    if whole.errors.is_empty() {
        whole.returns = known_construction(db, target.class_object, call).unwrap_or(whole.returns);
    }
    whole
}

/// The stub of `tuple` lets its argument be left out, which only makes an empty one.
fn needs_elements(db: &Db, target: &Construction) -> bool {
    !matches!(db.kind(target.class_object), Kind::SubclassOf(_))
        && db.tuple_shape(target.instance).is_some_and(|shape| shape.min_len() > 0)
        && db.defining_class(target.class, "__new__").is_some_and(|owner| db.is_known(owner, KnownClass::Tuple))
}

/// Whether `made`, which a step of construction gave, is an instance of another class than the one that was called.
fn is_of_subclass(db: &Db, target: &Construction, made: Type) -> bool {
    db.class_of(made).is_some_and(|class| class != target.class)
}

fn is_solved(db: &Db, made: Type) -> bool {
    db.class_of(made).is_some() && !db.contains(made, Contents::DYNAMIC)
}

/// What `__init__` found, with the arguments that it left unknown taken from what `__new__` found.
fn best_arguments(db: &Db, by_new: Option<Type>, by_init: Type) -> Type {
    match (by_new.map(|made| db.kind(made)), db.kind(by_init)) {
        (Some(Kind::Instance(new)), Kind::Instance(init)) if new.class == init.class => {
            let args = new.args.iter().zip(&init.args).map(|(&new, &init)| if init.is_unknown() { new } else { init });
            db.instance(init.class, args.collect::<Vec<_>>())
        }
        _ => by_init,
    }
}

fn step_result(db: &Db, target: &Construction, method: Type, outcome: &Outcome) -> Step {
    if !is_made_by(db, target, outcome.returns) {
        return Step::Other;
    }
    let is_unchosen =
        outcome.returns.is_unknown() && matches!(db.kind(method), Kind::Function(_) | Kind::BoundMethod { .. });
    let overloads = is_unchosen
        .then(|| as_callable(db, method))
        .flatten()
        .map(|callable| db.unbound_signatures(callable))
        .unwrap_or_default();
    let others = overloads.iter().filter(|overload| !is_made_by(db, target, overload.returns)).count();
    match others {
        _ if overloads.len() < 2 || others == 0 => Step::Instance,
        _ if others == overloads.len() || !outcome.errors.is_empty() => Step::Other,
        _ => Step::Undecided,
    }
}

fn makes_other(db: &Db, target: &Construction, signatures: &[Signature]) -> bool {
    signatures.iter().any(|signature| !is_made_by(db, target, signature.returns))
}

/// `__new__` or `__init__`, unless it is that of `object` or comes from a dynamic base.
fn constructor_step(db: &Db, target: &Construction, name: &str) -> Option<Type> {
    let found = members::class_member(db, target.instance, name)?;
    (!db.is_known(found.owner?, KnownClass::Object)).then_some(found.symbol.ty)
}

/// The `__init__` to call. That of `object` refuses arguments only if there is no `__new__` to take them.
fn initializer(db: &Db, target: &Construction, is_only_step: bool) -> Option<Type> {
    if is_only_step {
        Some(members::class_member(db, target.instance, "__init__")?.symbol.ty)
    } else {
        constructor_step(db, target, "__init__")
    }
}

/// A step that is itself a class, or a callable instance, may lead back to constructing this class.
fn call_step(db: &Db, target: &Construction, method: Type, call: Call) -> Outcome {
    if matches!(db.kind(method), Kind::Function(_) | Kind::BoundMethod { .. } | Kind::Callable(_)) {
        return self::call(db, method, call);
    }
    db.unless_entered(db.class_object(target.class), || self::call(db, method, call))
        .unwrap_or_else(|| Outcome::returning(Type::UNANNOTATED))
}

fn call_new(db: &Db, target: &Construction, new: Type, call: Call) -> Outcome {
    let mut outcome = match members::descriptor_get(db, new, None, target.class_object) {
        method if !matches!(db.kind(method), Kind::Function(_) | Kind::Callable(_)) => {
            with_receiver(target.class_object, call, |call| call_step(db, target, method, call))
        }
        method if target.open.is_empty() => call_method(db, method, target.class_object, call),
        method => call_overloads(db, &new_signatures(db, target, method), call),
    };
    if outcome.returns == Type::UNANNOTATED {
        outcome.returns = with_default_arguments(db, target, target.made);
    }
    outcome
}

fn call_init(db: &Db, target: &Construction, init: Type, call: Call) -> Outcome {
    if !target.open.is_empty() && matches!(db.kind(init), Kind::Function(_) | Kind::Callable(_)) {
        return call_overloads(db, &init_signatures(db, target, init), call);
    }
    let made = with_default_arguments(db, target, target.made);
    let method = members::descriptor_get(db, with_default_arguments(db, target, init), Some(made), target.class_object);
    Outcome { returns: made, ..call_step(db, target, method, Call { expected: None, ..call }) }
}

/// The callable that a class object is: a union where both `__new__` and `__init__` have a say.
pub(super) fn constructor_callable(db: &Db, class_object: Type) -> Type {
    if let Some(lookup) = queries::enum_lookup(db, class_object) {
        return lookup;
    }
    let Some(target) = construction(db, class_object) else {
        return db.gradual_callable(db.instance_of_class_object(class_object).unwrap_or(Type::UNKNOWN));
    };
    if let Some(callable) = metaclass_call(db, &target).and_then(|method| as_callable(db, method))
        && matches!(db.kind(callable), Kind::Callable(callable) if makes_other(db, &target, &callable.signatures))
    {
        return callable;
    }
    let method = constructor_step(db, &target, "__new__")
        .and_then(|new| as_callable(db, members::descriptor_get(db, new, None, class_object)));
    let new = method
        .filter(|&method| matches!(db.kind(method), Kind::Callable(_)))
        .map(|method| new_signatures(db, &target, method));
    let init = match &new {
        Some(new) if makes_other(db, &target, new) => None,
        _ => initializer(db, &target, new.is_none()),
    };
    let steps = new.into_iter().chain(init.map(|init| init_signatures(db, &target, init)));
    db.union(steps.map(|signatures| db.callable(signatures, CallableKind::Plain)))
}

fn construction(db: &Db, class_object: Type) -> Option<Construction> {
    let (made, open) = match db.kind(class_object) {
        Kind::Class(class) => (db.identity_instance(*class), queries::class_type_params(db, *class)),
        _ => (db.instance_of_class_object(class_object)?, Rc::default()),
    };
    let instance = db.upper_bound(made);
    Some(Construction { class_object, made, instance, class: db.class_of(instance)?, open })
}

/// `ty` with the arguments that are still open at their defaults.
fn with_default_arguments(db: &Db, target: &Construction, ty: Type) -> Type {
    db.substitute(ty, &Substitution::zip(&target.open, &db.complete_arguments(&target.open, &[])))
}

/// Whether a step that returns `ty` is followed by the next. A written `Any` says that it may not be.
fn is_made_by(db: &Db, target: &Construction, ty: Type) -> bool {
    match db.kind(db.resolve(ty)) {
        Kind::Union(members) => members.iter().all(|&member| is_made_by(db, target, member)),
        Kind::Intersection { positive, .. } => positive.iter().any(|&part| is_made_by(db, target, part)),
        _ => {
            ty.is_unknown()
                || db.class_of(db.fallback(db.upper_bound(ty))).is_some_and(|class| db.is_subclass(class, target.class))
        }
    }
}

fn metaclass_call(db: &Db, target: &Construction) -> Option<Type> {
    let owner = members::class_member(db, queries::metaclass(db, target.class), "__call__")?.owner?;
    (!db.is_known(owner, KnownClass::Type))
        .then(|| members::dunder(db, target.class_object, "__call__"))?
        .map(|method| method.ty)
}

/// The signatures of the function `method` as `__new__`, without the class.
fn new_signatures(db: &Db, target: &Construction, method: Type) -> Vec<Signature> {
    let class_object = if target.open.is_empty() { target.class_object } else { db.exact_class_object(target.made) };
    let signatures = if target.open.is_empty() {
        bound_signatures(db, method, class_object).to_vec()
    } else {
        promised_signatures(db, method, class_object)
            .iter()
            .zip(db.unbound_signatures(method).iter())
            .map(|(bound, unbound)| with_class_var(db, bound, unbound, target))
            .collect()
    };
    let complete = |signature: Signature| {
        let returns = if signature.returns == Type::UNANNOTATED { target.made } else { signature.returns };
        opened(target, Signature { returns, ..signature })
    };
    signatures.into_iter().map(complete).collect()
}

/// Fills in the `T` of `cls: type[T]`.
fn with_class_var(db: &Db, bound: &Signature, unbound: &Signature, target: &Construction) -> Signature {
    let var = unbound.positional().first().and_then(|first| db.as_type_var(db.instance_of_class_object(first.ty)?));
    var.map_or_else(|| bound.clone(), |var| db.substitute_signature(bound, &Substitution::single(var, target.made)))
}

/// The signatures of `init`, without `self` and made to return the instance.
fn init_signatures(db: &Db, target: &Construction, init: Type) -> Vec<Signature> {
    let returning_made =
        |signature: &Signature| opened(target, Signature { returns: target.made, ..signature.clone() });
    if target.open.is_empty() || !matches!(db.kind(init), Kind::Function(_)) {
        let method = as_callable(db, members::descriptor_get(db, init, Some(target.made), target.class_object));
        let method = method.filter(|&method| matches!(db.kind(method), Kind::Callable(_)));
        return db
            .unbound_signatures(method.unwrap_or_else(|| db.gradual_callable(Type::NONE)))
            .iter()
            .map(returning_made)
            .collect();
    }
    let (signatures, bound) = (queries::function_signatures(db, init), promised_signatures(db, init, target.made));
    let each = signatures.iter().zip(bound.iter()).map(|(unbound, bound)| match fixed_by_self(db, target, unbound) {
        Some(fixed) => {
            opened(target, without_first(Signature { returns: db.substitute(target.made, &fixed), ..unbound.clone() }))
        }
        None => returning_made(bound),
    });
    each.collect()
}

/// The arguments that an annotation on `self` gives the class, as in `self: dict[str, V]`.
fn fixed_by_self(db: &Db, target: &Construction, init: &Signature) -> Option<Substitution> {
    let written = db.nominal(db.resolve(init.positional().first().filter(|first| !first.implicit)?.ty))?;
    let own = db.nominal(db.upcast(target.made, written.class)?)?;
    let open = |&arg: &Type| target.open.iter().copied().find(|&var| db.identity_value(var) == arg);
    Some(own.args.iter().zip(written.args).filter_map(|(own, written)| Some((open(own)?, written))).collect())
}

fn opened(target: &Construction, mut signature: Signature) -> Signature {
    signature.type_params.splice(0..0, target.open.iter().copied());
    signature
}
