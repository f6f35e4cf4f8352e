//! Whether a method can be called in every way that the methods which it hides can.

use super::overrides::{Override, is_constructor};
use crate::checker::prelude::*;
use crate::checker::syntax::is_mangled;

impl Infer<'_> {
    /// `is_explicit` says that the method has `@override`, which asks for the check even of a constructor.
    pub(super) fn check_method_override(&mut self, member: &Override, is_explicit: bool) {
        let (db, name) = (self.db, member.name);
        let is_field = || db.named_tuple_field_owner(member.class, name).is_some();
        if !matches!(db.kind(member.symbol.ty), Kind::Function(_)) || is_field() {
            return;
        }
        let parent = member.overridden[0];
        let bases = match is_constructor(name) {
            false => &member.overridden[..],
            true if is_explicit && !db.is_known(parent, KnownClass::Object) => &member.overridden[..1],
            true => return,
        };
        // The class could not mend what its parent gets wrong without breaking with the parent.
        let is_parents_fault =
            |base| base != parent && db.is_subclass(parent, base) && !can_replace(db, parent, parent, base, name);
        let broken = bases
            .iter()
            .find(|&&base| !can_replace(db, member.class, member.class, base, name) && !is_parents_fault(base));
        if let Some(&base) = broken {
            self.report(
                Rule::InvalidMethodOverride,
                member.at,
                format_args!("`{name}` cannot be used in every way that `{}.{name}` can", db.class_name(base)),
            );
            let instance = db.identity_instance(member.class);
            if let [Some(own), Some(inherited)] = [member.class, base].map(|owner| bound(db, instance, owner, name)) {
                self.note(format_args!("`{}` is not assignable to `{}`", db.show(own), db.show(inherited)));
            }
        }
    }

    /// With several bases, a method of one can hide that of another which it knows nothing of.
    pub(super) fn check_inherited_methods(&mut self, class: ClassId, at: TextRange) {
        let db = self.db;
        let bases: Vec<_> = db.base_classes(class).collect();
        if bases.len() < 2 {
            return;
        }
        let mro = db.mro(class);
        let known: Vec<_> = mro.known_classes(db).collect();
        let is_standard = |class: ClassId| db.is_standard_class(class);
        let mut seen = FxHashSet::default();
        let names = mro.classes(db).skip(1).filter(|&base| !is_standard(base)).flat_map(|base| db.own_names(base));
        for name in names.filter(|name| !is_mangled(name) && !is_constructor(name) && seen.insert(name.clone())) {
            let method = |owner| {
                db.body_symbol(owner, &name)
                    .map(|symbol| symbol.ty)
                    .filter(|&ty| matches!(db.kind(ty), Kind::Function(_)))
            };
            let mut owners = mro.classes(db).filter(|&owner| db.own_member(owner, &name).is_some());
            let Some(winner) = owners.next().filter(|winner| *winner != class && known.contains(winner)) else {
                continue;
            };
            let Some(effective) = method(winner) else { continue };
            let conflicts = |&hidden: &ClassId| {
                let Some(other) = method(hidden).filter(|_| !(is_standard(winner) && is_standard(hidden))) else {
                    return false;
                };
                match bases.iter().find(|&&base| db.is_subclass(base, winner) && db.is_subclass(base, hidden)) {
                    Some(&base) => {
                        !can_replace(db, class, winner, hidden, &name) && can_replace(db, base, winner, hidden, &name)
                    }
                    None => {
                        db.function_flavor(effective) != db.function_flavor(other)
                            || !can_replace(db, class, winner, hidden, &name)
                    }
                }
            };
            if let Some(hidden) = owners.find(conflicts) {
                let [winner, hidden] = [winner, hidden].map(|owner| db.class_name(owner));
                self.report(
                    Rule::InvalidMethodOverride,
                    at,
                    format_args!(
                        "`{winner}.{name}` hides `{hidden}.{name}`, and cannot be used in every way that it can"
                    ),
                );
            }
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
    let fits = |receiver| bound(db, receiver, base, name).is_none_or(|inherited| db.is_assignable(own, inherited));
    // `Self` in the base may be read as either class. An overload for some receivers only may not be dropped that way.
    let has_overloads =
        || db.own_member(base, name).and_then(|symbol| symbol.def).is_some_and(|def| !db.overloads(def).is_empty());
    (fits(instance) || !has_overloads() && db.upcast(instance, base).is_some_and(fits))
        && takes_receiver(db, instance, owner, base, name)
}

/// Unannotated `*args` and `**kwargs` say that a method leaves its parameters to the one that it overrides.
fn forwards_anything(signature: &Signature) -> bool {
    signature.variadic().zip(signature.keywords()).is_some_and(|(args, kwargs)| args.implicit && kwargs.implicit)
}

/// The member `name` of `owner` as a callable, when it is read through `instance`.
fn bound(db: &Db, instance: Type, owner: ClassId, name: &str) -> Option<Type> {
    let member = db.member_as_in(instance, owner, name)?;
    if name == "__new__" && matches!(db.kind(member), Kind::Function(_)) {
        return Some(db.callable(db.bound_signatures(member, db.subclass_of(instance)), Flavor::Plain));
    }
    // A class that is stored in an attribute is no method, callable though it is.
    db.as_callable(member).filter(|_| db.class_of_class_object(member).is_none())
}

/// Whether the method of `owner` takes every receiver that the one of `base` does.
fn takes_receiver(db: &Db, instance: Type, owner: ClassId, base: ClassId, name: &str) -> bool {
    let method = |class| db.own_member(class, name).map(|method| method.ty);
    let Some((own, inherited)) = method(owner).zip(method(base)) else { return true };
    let annotation = |method| {
        let [signature] = &*db.unbound_signatures(method) else { return None };
        let first = signature.positional().first().filter(|first| !first.implicit)?;
        (!db.contains(first.ty, Contents::TYPE_VAR)).then_some(first.ty)
    };
    match (db.function_flavor(own), db.function_flavor(inherited)) {
        (Flavor::StaticMethod, Flavor::Function | Flavor::ClassMethod) => false,
        (Flavor::Function, Flavor::Function) => annotation(own).is_none_or(|wanted| {
            db.is_assignable(db.intersect(instance, annotation(inherited).unwrap_or(instance)), wanted)
        }),
        _ => true,
    }
}
