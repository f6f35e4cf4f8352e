//! Reading an attribute of a value of any type.

use ruff_python_ast::name::Name;

use super::class_objects::{member_of_class_object, member_of_super};
use super::descriptor::is_data_descriptor;
use super::inherited::{
    attribute_hook, class_member, implied_attribute, instance_attribute, read_through, widen_class_objects,
};
use super::length::known_length;
use super::module::module_member;
use super::wrappers::{wrapper, wrapper_callable};
use crate::checker::bind::KnownClass;
use crate::checker::db::{Db, Query, plain_key};
use crate::checker::queries;
use crate::checker::types::{Accessor, CallTag, CallableKind, Kind, Literal, Signature, Special, Symbol, Tag, Type};

/// Where an attribute is looked for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Lookup {
    /// Wherever `value.name` would look.
    Everywhere,
    /// The same, but for what `__getattr__` and `__getattribute__` make up.
    Defined,
    /// On the value's class alone, as Python does for special methods.
    Class,
}

plain_key!(Lookup);

/// `value.name`, for a value of type `ty`.
pub(crate) fn member(db: &Db, ty: Type, name: &str) -> Option<Symbol> {
    memoised_member(db, ty, name, Lookup::Everywhere)
}

/// The special method `name` of the class of a value of type `ty`, bound to that value.
pub(crate) fn dunder(db: &Db, ty: Type, name: &str) -> Option<Symbol> {
    memoised_member(db, ty, name, Lookup::Class)
}

/// Like `member`, without asking `__getattr__` or `__getattribute__`.
pub(crate) fn defined_member(db: &Db, ty: Type, name: &str) -> Option<Symbol> {
    memoised_member(db, ty, name, Lookup::Defined)
}

/// The member `name` of `ty`, with `receiver` as `self`.
pub(crate) fn member_for(db: &Db, ty: Type, name: &str, receiver: Type) -> Option<Symbol> {
    find_member(db, ty, name, receiver, Lookup::Everywhere)
}

fn memoised_member(db: &Db, ty: Type, name: &str, lookup: Lookup) -> Option<Symbol> {
    static MEMBERS: Query<(Type, Name, Lookup), Option<Symbol>> = Query::new();
    if ty.is_dynamic() || ty.is_never() {
        return Some(Symbol::inferred(if name == "__class__" { db.subclass_of(ty) } else { ty }));
    }
    let guess = || Some(Symbol::inferred(Type::DIVERGENT));
    db.query(&MEMBERS, (ty, Name::new(name), lookup), guess, || find_member(db, ty, name, ty, lookup))
}

fn find_member(db: &Db, ty: Type, name: &str, receiver: Type, lookup: Lookup) -> Option<Symbol> {
    if name == "__call__" && lookup != Lookup::Class && matches!(db.kind(ty), Kind::Function(_)) {
        let wrapper = db.known_instance(KnownClass::MethodWrapperType);
        return Some(Symbol::inferred(db.tagged(Tag::Wrapper("__call__"), wrapper, [ty])));
    }
    if let Some(known) = known_member(db, ty, name) {
        return Some(Symbol::inferred(known));
    }
    match db.kind(ty) {
        Kind::Dynamic(_) | Kind::Never => Some(Symbol::inferred(ty)),
        Kind::Alias { .. } => memoised_member(db, db.resolve(ty), name, lookup),
        Kind::Union(members) => {
            let found: Vec<_> = members.iter().map(|&member| memoised_member(db, member, name, lookup)).collect();
            let first = *found.iter().flatten().next()?;
            let is_definitely_bound =
                found.iter().all(|symbol| symbol.is_some_and(|symbol| symbol.is_definitely_bound));
            let is_refused = found.iter().flatten().any(|symbol| symbol.is_refused);
            Some(Symbol {
                ty: db.union(found.iter().flatten().map(|symbol| symbol.ty)),
                is_definitely_bound,
                is_refused,
                ..first
            })
        }
        Kind::Intersection { positive, negative } => {
            member_of_intersection(db, positive, negative, name, receiver, lookup)
        }
        Kind::TypeVar(_) => match db.upper_bound(ty) {
            bound if matches!(db.kind(bound), Kind::Union(_)) => {
                Some(memoised_member(db, bound, name, lookup)?.map(|member| rebound(db, member, bound, receiver)))
            }
            bound => find_member(db, bound, name, receiver, lookup),
        },
        Kind::NewType(def) => find_member(db, queries::new_type_base(db, *def), name, receiver, lookup),
        Kind::SynthesizedProtocol(members) => match members.iter().find(|(member, _)| member == name) {
            Some(&(_, ty)) => Some(Symbol::declared(ty)),
            None => memoised_member(db, Type::OBJECT, name, lookup),
        },
        _ if lookup == Lookup::Class => member_of_instance(db, db.fallback(ty), name, receiver, lookup),
        Kind::Module { module, importer } => module_member(db, *module, *importer, name),
        Kind::Class(_) | Kind::GenericAlias(_) | Kind::SubclassOf(_) => {
            member_of_class_object(db, ty, name, receiver, lookup)
        }
        // Plain `type` stands for `type[Any]`.
        Kind::Instance(instance) if db.is_known(instance.class, KnownClass::Type) => {
            let unknown = (lookup == Lookup::Everywhere).then(|| Symbol::inferred(Type::ANY));
            member_of_instance(db, ty, name, receiver, lookup).or(unknown)
        }
        // The object `type[X]` passes other lookups on to `type`.
        Kind::Special(Special::TypeExpr { denotes, .. })
            if matches!(db.kind(*denotes), Kind::SubclassOf(_))
                && class_member(db, db.fallback(ty), name).is_none() =>
        {
            self::member(db, db.class_object(db.known_class(KnownClass::Type)?), name)
        }
        Kind::Super { pivot, owner } => member_of_super(db, *pivot, *owner, name),
        Kind::BoundMethod { function, .. } => {
            let method = db.fallback(ty);
            class_member(db, method, name)
                .and_then(|_| self::member(db, method, name))
                .or_else(|| self::member(db, *function, name))
        }
        Kind::Special(Special::Tagged { tag: Tag::Wrapper(_), instance, .. }) => {
            memoised_member(db, *instance, name, lookup)
        }
        _ => member_of_instance(db, db.fallback(ty), name, receiver, lookup),
    }
}

/// `member`, with the methods of the `cases` of a type variable bound to `receiver`, so that `Self` is the variable.
fn rebound(db: &Db, member: Type, cases: Type, receiver: Type) -> Type {
    let takes_any_receiver = |function| {
        db.unbound_signatures(function)
            .iter()
            .all(|signature| signature.positional().first().is_some_and(|first| first.implicit))
    };
    db.map_union(member, |method| match *db.kind(method) {
        Kind::BoundMethod { function, receiver: case }
            if db.union_members(&cases).contains(&case) && takes_any_receiver(function) =>
        {
            db.intern(Kind::BoundMethod { function, receiver })
        }
        _ => method,
    })
}

fn member_of_intersection(
    db: &Db,
    positive: &[Type],
    negative: &[Type],
    name: &str,
    receiver: Type,
    lookup: Lookup,
) -> Option<Symbol> {
    // Narrowing may have ruled out some of the cases of a type variable.
    let is_split =
        |&part: &Type| db.as_type_var(part).is_some() && matches!(db.kind(db.upper_bound(part)), Kind::Union(_));
    if positive.iter().any(is_split) {
        return memoised_member(db, db.intersect_bounds(positive, negative), name, lookup);
    }
    // What a value is not says nothing of what its methods return as `Self`.
    let has_one_class = matches!(db.kind(receiver), Kind::Intersection { positive, .. } if positive.len() == 1);
    let receiver = if has_one_class { positive.first().copied().unwrap_or(receiver) } else { receiver };
    let parts = if positive.is_empty() { &[Type::OBJECT] } else { positive };
    let mut found: Vec<Symbol> =
        parts.iter().filter_map(|&part| find_member(db, part, name, receiver, lookup)).collect();
    // A part that only inherits the member from `object` says nothing against another's override.
    let is_objects = |symbol: &Symbol| {
        symbol.def.is_some() && symbol.def == member(db, Type::OBJECT, name).and_then(|base| base.def)
    };
    if !found.iter().all(is_objects) {
        found.retain(|symbol| !is_objects(symbol));
    }
    let is_definitely_bound = found.iter().any(|symbol| symbol.is_definitely_bound);
    Some(Symbol { ty: db.intersection(found.iter().map(|symbol| symbol.ty)), is_definitely_bound, ..*found.first()? })
}

/// Attributes whose stubs say less than is known.
fn known_member(db: &Db, ty: Type, name: &str) -> Option<Type> {
    let accessor = |accessor| db.tagged(Tag::Accessor(accessor), db.known_instance(KnownClass::MethodType), [ty]);
    Some(match (db.kind(ty), name) {
        (Kind::Union(_) | Kind::Dynamic(_), _) => return None,
        (Kind::SubclassOf(inner), "__class__") if inner.is_dynamic() => ty,
        (_, "__class__") => db.type_of_value(ty),
        (Kind::Function(_) | Kind::BoundMethod { .. } | Kind::Callable(_), "__call__") => ty,
        (Kind::Special(Special::Tagged { tag: Tag::Wrapper(method), parts, .. }), "__call__") => {
            wrapper_callable(db, method, parts[0])
        }
        (Kind::BoundMethod { receiver, .. }, "__self__") => *receiver,
        (Kind::BoundMethod { function, .. }, "__func__") => *function,
        (Kind::Property(_), "getter") => accessor(Accessor::Getter),
        (Kind::Property(_), "setter") => accessor(Accessor::Setter),
        (Kind::Property(_), "deleter") => accessor(Accessor::Deleter),
        (Kind::Property(property), "fget") => property.getter.unwrap_or(Type::NONE),
        (Kind::Property(property), "fset") => property.setter.unwrap_or(Type::NONE),
        (Kind::Property(property), "fdel") => property.deleter.unwrap_or(Type::NONE),
        (Kind::Special(Special::Alias(_) | Special::TypeVar(_)), _) => queries::declared_attribute(db, ty, name)?,
        (Kind::Class(class), "__subclasses__") if db.dialect().is_standard && !db.is_metaclass(*class) => {
            let subclasses = db.known_generic(KnownClass::List, &[db.subclass_of(db.default_instance(*class))]);
            db.callable([Signature::new(Vec::new(), subclasses)], CallableKind::Plain)
        }
        (Kind::Class(class), "__mro__") if db.dialect().exact_mro => db.tuple_of(
            queries::mro(db, *class)
                .entries
                .iter()
                .map(|&entry| db.class_of(entry).map_or(entry, |base| db.class_object(base))),
        ),
        (Kind::Instance(instance), "major" | "minor") if db.is_known(instance.class, KnownClass::VersionInfo) => {
            db.tuple_shape(ty)?.get(db, (name == "minor").into())?
        }
        (Kind::Literal { value: Literal::Str(_) | Literal::Bytes(_), .. }, "__len__") => {
            db.callable([Signature::new(Vec::new(), known_length(db, ty)?)], CallableKind::Plain)
        }
        (Kind::Literal { value: Literal::Int(_) | Literal::Bool(_), .. }, "real" | "numerator") => {
            db.int_literal(db.as_int(ty)?)
        }
        (Kind::Special(Special::Tagged { tag: Tag::Call(CallTag::Partial), parts, .. }), "__call__") => parts[0],
        (Kind::Special(Special::Tagged { tag: Tag::Call(CallTag::Partial), parts, .. }), "func") => parts[1],
        _ => return wrapper(db, ty, name).or_else(|| queries::synthesized_attribute(db, ty, name)),
    })
}

pub(super) fn member_of_instance(
    db: &Db,
    instance: Type,
    name: &str,
    receiver: Type,
    lookup: Lookup,
) -> Option<Symbol> {
    if db.class_of(instance).is_none() {
        return memoised_member(db, instance, name, lookup);
    }
    let inherited = class_member(db, instance, name);
    let on_class = inherited.map(|inherited| read_through(db, inherited, Some(receiver), receiver));
    if lookup == Lookup::Class {
        return on_class;
    }
    let is_overruled =
        inherited.is_some_and(|found| found.symbol.is_definitely_bound && is_data_descriptor(db, found.symbol.ty));
    let own = (!is_overruled).then(|| instance_attribute(db, instance, name, receiver)).flatten();
    let found = match (on_class, own) {
        (Some(on_class), Some(own)) if !own.is_declared && inherited.is_some_and(|found| found.owner.is_some()) => {
            Some(Symbol {
                is_definitely_bound: on_class.is_definitely_bound || own.is_definitely_bound,
                ..on_class.joined(db, own)
            })
        }
        (on_class, own) => own
            .filter(|own| own.is_definitely_bound)
            .or(on_class)
            .or_else(|| implied_attribute(db, instance, name, receiver)),
    };
    with_hooks(db, found.map(|found| widen_class_objects(db, found)), instance, name, receiver, lookup)
}

/// `found`, and where that is missing, what `__getattribute__` or `__getattr__` of `instance` gives.
pub(super) fn with_hooks(
    db: &Db,
    found: Option<Symbol>,
    instance: Type,
    name: &str,
    receiver: Type,
    lookup: Lookup,
) -> Option<Symbol> {
    let call = |hook| {
        if lookup != Lookup::Everywhere {
            return None;
        }
        let method = attribute_hook(db, instance, hook, receiver)?;
        let result = queries::call_with(db, method.ty, &[db.str_literal(name)]);
        let returns = Symbol::inferred(result.unwrap_or_else(|guess| guess));
        Some(Symbol { is_definitely_bound: method.is_definitely_bound, is_refused: result.is_err(), ..returns })
    };
    // `__getattribute__` runs in the place of every descriptor, but what the class defines is taken to be exact.
    let intercepted = call("__getattribute__");
    let found = found.map(|found| Symbol { is_refused: intercepted.unwrap_or(found).is_refused, ..found });
    Symbol::or_else(db, found, || Symbol::or_else(db, intercepted, || call("__getattr__")))
}
