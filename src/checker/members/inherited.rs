//! Searching an MRO for the members of a class and the attributes of its instances.

use super::descriptor::try_descriptor_get;
use super::slots::slot_owner;
use super::tuples::tuple_method;
use crate::checker::bind::KnownClass;
use crate::checker::db::{Db, DefId};
use crate::checker::queries;
use crate::checker::syntax::is_mangled;
use crate::checker::types::{ClassId, Contents, Kind, Qualifiers, Symbol, Type};

/// A member that was found in an MRO, before any descriptor is invoked.
#[derive(Clone, Copy)]
pub(crate) struct Inherited {
    pub(crate) symbol: Symbol,
    /// The class that defines it, unless that is a dynamic base.
    pub(crate) owner: Option<ClassId>,
}

/// `name` in the MRO of the class of `instance`, with that class's arguments filled in.
pub(crate) fn class_member(db: &Db, instance: Type, name: &str) -> Option<Inherited> {
    class_member_from(db, instance, 0, name)
}

pub(crate) fn class_member_from(db: &Db, instance: Type, start: usize, name: &str) -> Option<Inherited> {
    let mro = queries::mro(db, db.class_of(instance)?);
    let (mut found, mut dynamic): (Option<Inherited>, Option<Type>) = (None, None);
    for &entry in mro.entries.iter().skip(start) {
        dynamic = dynamic.or(entry.is_dynamic().then_some(entry));
        let Some(class) = db.class_of(entry) else { continue };
        let Some(own) = queries::own_member(db, class, name) else { continue };
        let symbol = own.map(|ty| {
            let ty = member_seen_from(db, instance, class, name, ty);
            dynamic.map_or(ty, |dynamic| db.intersect(ty, dynamic))
        });
        let symbol = Symbol::or_else(db, found.map(|found| found.symbol), || Some(symbol))?;
        found = Some(Inherited { symbol, owner: found.map_or(Some(class), |found| found.owner) });
        if symbol.is_definitely_bound {
            return found;
        }
    }
    found.or(dynamic.map(|dynamic| Inherited { symbol: Symbol::inferred(dynamic), owner: None }))
}

/// Like `seen_from` for the member `name`. A tuple's whole shape counts as its arguments.
fn member_seen_from(db: &Db, instance: Type, owner: ClassId, name: &str, ty: Type) -> Type {
    let of_tuple = db.is_known(owner, KnownClass::Tuple).then(|| tuple_method(db, instance, name, ty)).flatten();
    of_tuple.unwrap_or_else(|| seen_from(db, instance, owner, ty))
}

/// `ty`, which is written in the class `owner`, with the arguments that `instance` gives that class.
fn seen_from(db: &Db, instance: Type, owner: ClassId, ty: Type) -> Type {
    if !db.contains(ty, Contents::TYPE_VAR | Contents::FUNCTION) || queries::class_type_params(db, owner).is_empty() {
        return db.in_view_of(instance, ty);
    }
    let ty = db.upcast(instance, owner).map_or(ty, |base| db.substitute(ty, &db.substitution_of(base)));
    db.in_view_of(instance, ty)
}

/// What methods assign to `self.name`. An annotation anywhere in the MRO overrules assignments below it.
/// It is not certain if they only ever change it, as with `+=`.
pub(crate) fn instance_attribute(db: &Db, instance: Type, name: &str, receiver: Type) -> Option<Symbol> {
    let mut found: Option<Symbol> = None;
    for class in queries::mro(db, db.class_of(instance)?).classes(db) {
        let is_annotation = |def| db.is_annotation(def);
        if queries::own_member(db, class, name)
            .is_some_and(|member| member.is_declared && member.def.is_some_and(is_annotation))
        {
            return None;
        }
        let Some(own) = queries::own_instance_attribute(db, class, name) else { continue };
        let own = own.map(|ty| db.bind_self_type(seen_from(db, instance, class, ty), class, receiver));
        if own.is_declared {
            return Some(own);
        }
        found = Some(match found {
            Some(changed) if !changed.is_definitely_bound => {
                Symbol { is_definitely_bound: own.is_definitely_bound, ..own.joined(db, changed) }
            }
            Some(found) => Symbol { is_definitely_bound: true, ..found.joined(db, own) },
            None => own,
        });
    }
    found
}

/// The member `name` of `owner`, read through `instance` as if no class nearer in its MRO had one.
pub(crate) fn member_as_in(db: &Db, instance: Type, owner: ClassId, name: &str) -> Option<Type> {
    let symbol = queries::own_member(db, owner, name)?.map(|ty| member_seen_from(db, instance, owner, name, ty));
    Some(read_through(db, Inherited { symbol, owner: Some(owner) }, Some(instance), instance).ty)
}

/// `name` as the body of `owner` defines it, or as one of its methods annotates it, with the arguments of `instance`.
pub(crate) fn written_in(db: &Db, instance: Type, owner: ClassId, name: &str) -> Option<Symbol> {
    let is_stated = |symbol: &Symbol| symbol.is_declared || symbol.qualifiers.contains(Qualifiers::FINAL);
    let in_method = || {
        db.attribute_definitions(owner).find(|&def| db.is_annotation(def) && db.definition(def).name == name)?;
        queries::own_instance_attribute(db, owner, name).filter(is_stated)
    };
    let in_body = db.body_symbol(owner, name);
    let symbol = in_body.filter(is_stated).or_else(in_method).or(in_body)?;
    Some(symbol.map(|ty| db.bind_self_type(seen_from(db, instance, owner, ty), owner, instance)))
}

/// The type that a base class declares for the name which `def` assigns in the body of a class.
pub(crate) fn inherited_declaration(db: &Db, def: DefId) -> Option<Type> {
    let name = &db.definition(def).name;
    if !db.dialect().is_standard || def.module.is_bundled() || is_mangled(name) {
        return None;
    }
    let class = db.owning_class(def)?;
    if !db.place_of(def)?.place.steps.is_empty() {
        return None;
    }
    Some(inherited_annotation(db, db.identity_instance(class), name)?.ty)
}

/// The annotation that the class of `instance` inherits for `name`, unless a `def` or a `class` hides it.
pub(super) fn inherited_annotation(db: &Db, instance: Type, name: &str) -> Option<Symbol> {
    let mro = queries::mro(db, db.class_of(instance)?);
    let mut written = mro.known_classes(db).skip(1).filter_map(|base| written_in(db, instance, base, name));
    let nearest = written.find(|symbol| symbol.is_declared)?;
    db.is_annotation(nearest.def?).then_some(nearest)
}

/// An attribute that neither the class's body nor its methods define: a slot, or what the metaclass stores.
pub(super) fn implied_attribute(db: &Db, instance: Type, name: &str, receiver: Type) -> Option<Symbol> {
    let class = db.class_of(instance)?;
    let stored = queries::stored_by_metaclass(db, class, name)
        .map(|symbol| read_through(db, Inherited { symbol, owner: None }, Some(receiver), receiver));
    stored.or_else(|| slot_owner(db, class, name).map(|_| Symbol::inferred(Type::UNANNOTATED)))
}

/// A method such as `__getattr__`, bound to `receiver`, unless it is the one that every object has.
pub(super) fn attribute_hook(db: &Db, instance: Type, hook: &str, receiver: Type) -> Option<Symbol> {
    let inherited = class_member(db, instance, hook)?;
    let is_default = matches!(db.known_of(inherited.owner?), Some(KnownClass::Object | KnownClass::Type));
    (!is_default).then(|| read_through(db, inherited, Some(receiver), receiver))
}

/// Reads a class's member through `instance`, or through the class object `receiver` if there is none.
pub(super) fn read_through(db: &Db, inherited: Inherited, instance: Option<Type>, receiver: Type) -> Symbol {
    let Inherited { symbol, owner } = inherited;
    let as_self = || instance.or_else(|| db.instance_of_class_object(receiver)).unwrap_or(Type::UNKNOWN);
    let owner = if db.contains(symbol.ty, Contents::TYPE_VAR) { owner } else { None };
    let member = owner.map_or(symbol.ty, |owner| db.bind_self_type(symbol.ty, owner, as_self()));
    match try_descriptor_get(db, member, instance, receiver) {
        Ok(ty) => Symbol { ty, ..symbol },
        Err(ty) => Symbol { ty, is_refused: true, ..symbol },
    }
}

/// An instance, or a subclass of its class, may hold a subclass of the class that was assigned without annotation.
pub(super) fn widen_class_objects(db: &Db, symbol: Symbol) -> Symbol {
    if symbol.is_declared
        || symbol.qualifiers.contains(Qualifiers::FINAL)
        || symbol.def.is_none_or(|def| db.definition(def).kind.is_import())
    {
        return symbol;
    }
    symbol.map(|ty| with_subclasses(db, ty))
}

fn with_subclasses(db: &Db, ty: Type) -> Type {
    db.map_union(ty, |member| match db.kind(member) {
        Kind::Class(class) if queries::class_type_params(db, *class).is_empty() => {
            db.subclass_of(db.default_instance(*class))
        }
        Kind::Tuple(_) => db.map_children(member, &mut |element, _| with_subclasses(db, element)),
        _ => member,
    })
}
