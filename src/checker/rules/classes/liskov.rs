//! Whether a method can be called in every way that the methods which it hides can.

use ruff_text_size::TextRange;
use rustc_hash::FxHashSet;

use super::overrides::{Override, is_constructor};
use crate::checker::bind::KnownClass;
use crate::checker::db::Db;
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;
use crate::checker::syntax::is_mangled;
use crate::checker::types::{Callable, CallableKind, ClassId, Contents, Kind, Signature, Type};
use crate::checker::{call, classes, members, relate};

/// `is_explicit` says that the method has `@override`, which asks for the check even of a constructor.
pub(super) fn check_method_override(infer: &mut Infer, member: &Override, is_explicit: bool) {
    let (db, name) = (infer.db, member.name);
    let is_field = || classes::named_tuple_field_owner(db, member.class, name).is_some();
    let is_method = match db.kind(member.symbol.ty) {
        Kind::Function(_) => true,
        Kind::Callable(_) => {
            db.dialect().is_standard && member.symbol.def.is_some_and(|def| db.function_node(def).is_some())
        }
        _ => false,
    };
    if !is_method || is_field() {
        return;
    }
    let parent = member.overridden[0];
    let bases = if !is_constructor(name) {
        &member.overridden[..]
    } else if is_explicit && !db.is_known(parent, KnownClass::Object) {
        &member.overridden[..1]
    } else {
        return;
    };
    // The class could not mend what its parent gets wrong without breaking with the parent.
    let is_parents_fault =
        |base| base != parent && db.is_subclass(parent, base) && !can_replace(db, parent, parent, base, name);
    let broken =
        bases.iter().find(|&&base| !can_replace(db, member.class, member.class, base, name) && !is_parents_fault(base));
    if let Some(&base) = broken {
        infer.report(
            Rule::InvalidMethodOverride,
            member.at,
            format_args!("`{name}` cannot be used in every way that `{}.{name}` can", db.class_name(base)),
        );
        let instance = db.identity_instance(member.class);
        if let [Some(own), Some(inherited)] = [member.class, base].map(|owner| bound(db, instance, owner, name)) {
            infer.note(format_args!("`{}` is not assignable to `{}`", db.show(own), db.show(inherited)));
        }
    }
}

/// With several bases, a method of one can hide that of another which it knows nothing of.
pub(super) fn check_inherited_methods(infer: &mut Infer, class: ClassId, at: TextRange) {
    let db = infer.db;
    let bases: Vec<_> = db.base_classes(class).collect();
    if bases.len() < 2 {
        return;
    }
    let mro = classes::mro(db, class);
    let known: Vec<_> = mro.known_classes(db).collect();
    let is_standard = |class: ClassId| db.is_standard_class(class);
    let mut seen = FxHashSet::default();
    let names = mro.classes(db).skip(1).filter(|&base| !is_standard(base)).flat_map(|base| db.own_names(base));
    for name in names.filter(|name| !is_mangled(name) && !is_constructor(name) && seen.insert(name.clone())) {
        let method = |owner| {
            db.body_symbol(owner, &name).map(|symbol| symbol.ty).filter(|&ty| matches!(db.kind(ty), Kind::Function(_)))
        };
        let mut owners = mro.classes(db).filter(|&owner| classes::own_member(db, owner, &name).is_some());
        let Some(winner) = owners.next().filter(|winner| *winner != class && known.contains(winner)) else {
            continue;
        };
        let Some(effective) = method(winner) else { continue };
        let conflicts = |&hidden: &ClassId| {
            let Some(other) = method(hidden) else {
                return false;
            };
            if is_standard(winner) && is_standard(hidden) {
                return false;
            }
            match bases.iter().find(|&&base| db.is_subclass(base, winner) && db.is_subclass(base, hidden)) {
                Some(&base) => {
                    !can_replace(db, class, winner, hidden, &name) && can_replace(db, base, winner, hidden, &name)
                }
                None => {
                    db.callable_kind(effective) != db.callable_kind(other)
                        || !can_replace(db, class, winner, hidden, &name)
                }
            }
        };
        if let Some(hidden) = owners.find(conflicts) {
            let [winner, hidden] = [winner, hidden].map(|owner| db.class_name(owner));
            infer.report(
                Rule::InvalidMethodOverride,
                at,
                format_args!("`{winner}.{name}` hides `{hidden}.{name}`, and cannot be used in every way that it can"),
            );
        }
    }
}

/// Whether, on an instance of `class`, the method `name` of `owner` can stand in for that of `base`.
fn can_replace(db: &Db, class: ClassId, owner: ClassId, base: ClassId, name: &str) -> bool {
    let instance = db.identity_instance(class);
    let Some(own) = bound(db, instance, owner, name) else { return true };
    let own = match db.kind(own) {
        Kind::Callable(Callable { signatures, .. })
            if let [only] = &**signatures
                && forwards_anything(only) =>
        {
            db.gradual_callable(only.returns)
        }
        _ => own,
    };
    let fits =
        |receiver| bound(db, receiver, base, name).is_none_or(|inherited| relate::is_assignable(db, own, inherited));
    // `Self` in the base may be read as either class. An overload for some receivers only may not be dropped that way.
    let has_overloads = || {
        classes::own_member(db, base, name)
            .and_then(|symbol| symbol.def)
            .is_some_and(|def| !infer::overloads(db, def).is_empty())
    };
    (fits(instance) || !has_overloads() && db.upcast(instance, base).is_some_and(fits))
        && takes_receiver(db, instance, owner, base, name)
}

/// Unannotated `*args` and `**kwargs` say that a method leaves its parameters to the one that it overrides.
fn forwards_anything(signature: &Signature) -> bool {
    signature.variadic().zip(signature.keywords()).is_some_and(|(args, kwargs)| args.implicit && kwargs.implicit)
}

/// The member `name` of `owner` as a callable, when it is read through `instance`.
fn bound(db: &Db, instance: Type, owner: ClassId, name: &str) -> Option<Type> {
    let member = members::member_as_in(db, instance, owner, name)?;
    if name == "__new__" && matches!(db.kind(member), Kind::Function(_)) {
        return Some(db.callable(call::bound_signatures(db, member, db.subclass_of(instance)), CallableKind::Plain));
    }
    // A class that is stored in an attribute is no method, callable though it is.
    if db.class_of_class_object(member).is_some() { None } else { call::as_callable(db, member) }
}

/// Whether the method of `owner` takes every receiver that the one of `base` does.
fn takes_receiver(db: &Db, instance: Type, owner: ClassId, base: ClassId, name: &str) -> bool {
    let method = |class| classes::own_member(db, class, name).map(|method| method.ty);
    let Some((own, inherited)) = method(owner).zip(method(base)) else { return true };
    let annotation = |method| {
        let [signature] = &*db.unbound_signatures(method) else { return None };
        let first = signature.positional().first().filter(|first| !first.implicit)?;
        (!db.contains(first.ty, Contents::TYPE_VAR)).then_some(first.ty)
    };
    match (db.callable_kind(own), db.callable_kind(inherited)) {
        (CallableKind::StaticMethod, CallableKind::Function | CallableKind::ClassMethod) => false,
        // The inherited one can be called on the class, with no instance.
        (CallableKind::Function, CallableKind::ClassMethod) if db.dialect().is_standard => false,
        (CallableKind::Function, CallableKind::Function) => annotation(own).is_none_or(|wanted| {
            relate::is_assignable(db, db.intersect(instance, annotation(inherited).unwrap_or(instance)), wanted)
        }),
        _ => true,
    }
}
