//! Calling the descriptor methods of functions and properties by name, and making a property.

use super::argument::{Argument, ArgumentKind, Call};
use super::call;
use super::fault::{CallError, Fault};
use super::outcome::Outcome;
use crate::checker::bind::KnownClass;
use crate::checker::db::Db;
use crate::checker::members::{self, PROPERTY_METHODS};
use crate::checker::queries;
use crate::checker::types::{CallableKind, ClassId, Kind, Property, Type};

/// Calls what `wrapper` made.
pub(super) fn call_wrapper(db: &Db, name: &str, owner: Type, call: Call) -> Outcome {
    let class = db.instance_of_class_object(owner);
    let mut outcome = self::call(db, members::wrapper_callable(db, name, owner), call);
    if name == "__call__"
        || !outcome.errors.is_empty()
        || call.arguments.iter().any(|argument| argument.kind != ArgumentKind::Positional)
    {
        return outcome;
    }
    let bound = class.is_none().then_some(owner);
    let given: Vec<_> = bound.into_iter().chain(call.arguments.iter().map(|argument| argument.ty)).collect();
    let [descriptor, instance, ref rest @ ..] = given[..] else { return outcome };
    match db.kind(descriptor) {
        Kind::Function(_) => {
            let owner = rest.first().copied().filter(|&owner| owner != Type::NONE);
            let takes_owner = owner.is_some() && db.callable_kind(descriptor) == CallableKind::ClassMethod;
            let instance = (instance != Type::NONE && !takes_owner).then_some(instance);
            outcome.returns = members::descriptor_get(db, descriptor, instance, owner.unwrap_or(Type::UNKNOWN));
        }
        Kind::Property(_) if name == "__get__" && instance == Type::NONE => outcome.returns = descriptor,
        Kind::Property(property) => {
            let (accessor, values) = match name {
                "__get__" => (property.getter, &[][..]),
                "__set__" => (property.setter, rest),
                _ => (property.deleter, rest),
            };
            let Some(accessor) = accessor else { return Outcome::failing(Fault::NotCallable(Type::NONE), None) };
            let arguments: Vec<_> = [&instance].into_iter().chain(values).map(|&ty| Argument::positional(ty)).collect();
            let inner = self::call(db, accessor, Call::new(&arguments));
            outcome.returns = if name == "__get__" || inner.returns.is_never() { inner.returns } else { Type::NONE };
            let skipped = usize::from(class.is_some());
            let shift =
                |error: CallError| CallError { argument: error.argument.map(|position| position + skipped), ..error };
            outcome.errors.extend(inner.errors.into_iter().map(shift));
        }
        _ => {}
    }
    outcome
}

/// What a valid call of `class` makes, if that is `property` or a subclass which leaves its workings alone.
pub(super) fn constructed_property(db: &Db, class: ClassId, call: Call) -> Option<Type> {
    let base = db.known_class(KnownClass::Property).filter(|&base| db.is_subclass(class, base))?;
    let mut workings = PROPERTY_METHODS.into_iter().chain(["__init__", "__new__", "getter", "setter", "deleter"]);
    let is_inherited = |name| db.defining_class(class, name) == db.defining_class(base, name);
    // The standard library's subclasses differ only in what they do when read through a class.
    let is_plain =
        db.is_standard_class(class) || queries::class_type_params(db, class).is_empty() && workings.all(is_inherited);
    if !is_plain {
        return None;
    }
    let accessors = [(0, "fget"), (1, "fset"), (2, "fdel")].map(|(position, name)| {
        let positional = call.arguments.get(position).filter(|argument| argument.kind == ArgumentKind::Positional);
        let named = || call.arguments.iter().find(|argument| argument.keyword().is_some_and(|keyword| keyword == name));
        positional.or_else(named).map(|argument| argument.ty).filter(|&ty| ty != Type::NONE)
    });
    Some(db.intern(Kind::Property(Property { subclass: (class != base).then_some(class), ..Property::new(accessors) })))
}
