//! Whether an attribute or a property can be read and assigned in every way that the member which it hides can.
//!
//! Each member is reduced to an [`Access`]: what reading it through an instance gives, and what assigning to it takes.
//! An override may narrow the first and widen the second. `liskov` compares one method with another.

use ruff_python_ast::name::Name;
use ruff_text_size::TextRange;
use rustc_hash::FxHashSet;

use super::overrides::is_constructor;
use crate::checker::bind::{DefinitionKind, KnownClass};
use crate::checker::db::{Db, DefId};
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;
use crate::checker::syntax::{is_dunder, is_mangled};
use crate::checker::types::{ClassId, Decorators, Kind, Qualifiers, Signature, Symbol, Type};
use crate::checker::{call, classes, members, relate};

/// How a class defines a member.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Variable,
    Property,
    Method,
    /// A `def` that a decorator has turned into some other object.
    Decorated,
    Class,
    /// An assignment without an annotation, which promises nothing to subclasses.
    Value,
}

/// A member of `owner`, as an instance of the class that is being checked would use it.
struct Access {
    owner: ClassId,
    def: DefId,
    symbol: Symbol,
    form: Form,
    read: Type,
}

pub(super) fn check_attribute_overrides(infer: &mut Infer, class: ClassId) {
    let db = infer.db;
    if !db.dialect().is_standard && !db.is_on(Rule::IncompatibleMutableOverride) {
        return;
    }
    let (instance, mro) = (db.identity_instance(class), classes::mro(db, class));
    for name in db.own_names(class).iter().filter(|name| is_compared(name)) {
        let mut hidden: Vec<Access> = Vec::new();
        for base in mro.known_classes(db).skip(1) {
            // A nearer class has had its own member compared with this one.
            if !hidden.iter().any(|nearer| db.is_subclass(nearer.owner, base)) {
                hidden.extend(access(db, instance, base, name).filter(|member| member.form != Form::Value));
            }
        }
        if hidden.is_empty() || classes::named_tuple_field_owner(db, class, name).is_some() {
            continue;
        }
        let Some(own) = access(db, instance, class, name) else { continue };
        if own.form == Form::Value && db.inherits_known(class, KnownClass::Enum) {
            continue;
        }
        let fault = hidden.iter().find_map(|base| override_fault(db, &own, base, name));
        if let Some((rule, message)) = fault
            && (db.dialect().is_standard || rule == Rule::IncompatibleMutableOverride)
        {
            infer.report(rule, place_of_faults(db, &own, name), format_args!("{message}"));
        }
    }
}

/// With several bases, a member of one can hide that of another which it knows nothing of.
pub(super) fn check_inherited_attributes(infer: &mut Infer, class: ClassId, at: TextRange) {
    let db = infer.db;
    let bases: Vec<ClassId> = db.base_classes(class).collect();
    if !db.dialect().is_standard || bases.len() < 2 {
        return;
    }
    let (instance, mro) = (db.identity_instance(class), classes::mro(db, class));
    let custom = mro.known_classes(db).skip(1).filter(|&base| !db.is_standard_class(base));
    let mut seen = FxHashSet::default();
    for name in custom.flat_map(|base| db.own_names(base)) {
        if !is_compared(&name) || !seen.insert(name.clone()) {
            continue;
        }
        let mut written = mro.known_classes(db).filter_map(|owner| access(db, instance, owner, &name));
        let Some(winner) = written.next() else { continue };
        if winner.owner == class || winner.form == Form::Value {
            continue;
        }
        let conflicts = |hidden: &Access| {
            let has_both = |&base: &ClassId| db.is_subclass(base, winner.owner) && db.is_subclass(base, hidden.owner);
            !bases.iter().any(has_both) && !can_hide_unrelated(db, &winner, hidden, &name)
        };
        if let Some(hidden) = written.find(conflicts) {
            let (found, wanted) = (db.show(winner.read), db.show(hidden.read));
            let [first, second] = [winner.owner, hidden.owner].map(|owner| db.class_name(owner));
            let message = format_args!("`{name}` is `{found}` in `{first}`, which hides the `{wanted}` of `{second}`");
            infer.report(Rule::InvalidAttributeOverride, at, message);
        }
    }
}

/// Each class sets these for itself, and Python never treats them as one member.
fn is_compared(name: &Name) -> bool {
    let is_per_class = matches!(name.as_str(), "_" | "__slots__" | "__match_args__" | "__hash__" | "__class__");
    !is_per_class && !is_mangled(name) && !is_constructor(name)
}

fn access(db: &Db, instance: Type, owner: ClassId, name: &str) -> Option<Access> {
    let symbol = members::written_in(db, instance, owner, name)?.map(|ty| db.resolve(ty));
    let def = symbol.def?;
    if symbol.qualifiers.contains(Qualifiers::INIT_VAR) {
        return None;
    }
    let form = match (db.kind(symbol.ty), db.definition(def).kind) {
        (Kind::Property(_), _) => Form::Property,
        (_, DefinitionKind::Annotated(_)) if symbol.is_declared || !symbol.qualifiers.is_empty() => Form::Variable,
        (_, DefinitionKind::Class(_)) => Form::Class,
        (Kind::Function(_) | Kind::Callable(_), DefinitionKind::Function(_)) => Form::Method,
        (_, DefinitionKind::Function(_)) => Form::Decorated,
        _ => Form::Value,
    };
    // A bare `ClassVar` leaves the type to its value, as a plain assignment does.
    let is_untyped = form == Form::Variable && !symbol.is_declared && !symbol.qualifiers.contains(Qualifiers::FINAL);
    let read = match db.owning_class(def) {
        Some(_) if db.class_of_class_object(symbol.ty).is_none() && symbol.ty != db.subclass_of(Type::ANY) => {
            members::descriptor_get(db, symbol.ty, Some(instance), instance)
        }
        _ => symbol.ty,
    };
    Some(Access { owner, def, symbol, form: if is_untyped { Form::Value } else { form }, read })
}

/// A property is reported at its getter, and a variable at its annotation.
fn place_of_faults(db: &Db, member: &Access, name: &str) -> TextRange {
    let first = infer::final_definitions(db, member.owner, name).first().copied();
    let def = if db.is_annotation(member.def) { member.def } else { first.unwrap_or(member.def) };
    db.definition(def).range
}

fn override_fault(db: &Db, own: &Access, base: &Access, name: &str) -> Option<(Rule, String)> {
    let base_name = db.class_name(base.owner);
    if let Some(rule) = finality(db, base) {
        // `overrides` reports one name in a class's body that overrides another.
        let is_in_method = [own, base].iter().any(|member| db.owning_class(member.def).is_none());
        return is_in_method.then(|| (rule, format!("`{name}` is final in `{base_name}`, and cannot be overridden")));
    }
    if !can_be_read_as(db, own, base, name) {
        let (found, wanted) = (db.show(own.read), db.show(base.read));
        let rule = if own.form == Form::Value { Rule::InvalidAssignment } else { Rule::InvalidAttributeOverride };
        return Some((rule, format!("`{name}` is `{found}` here, which does not fit the `{wanted}` of `{base_name}`")));
    }
    let wanted = assignable_type(db, base)?;
    if !matches!(own.form, Form::Variable | Form::Property) || db.is_known(base.owner, KnownClass::Object) {
        return None;
    }
    match assignable_type(db, own) {
        Some(taken) if relate::is_assignable(db, wanted, taken) => None,
        Some(taken) => {
            let (taken, wanted) = (db.show(taken), db.show(wanted));
            let message = format!("`{name}` takes only `{taken}` here, but `{base_name}` lets it be any `{wanted}`");
            Some((Rule::IncompatibleMutableOverride, message))
        }
        // Freezing a dataclass is not taken to withdraw what its plain bases declare.
        None if classes::is_frozen_field(db, own.owner, name) => None,
        None => {
            let message = format!("`{name}` is read-only here, but can be assigned in `{base_name}`");
            Some((Rule::InvalidAttributeOverride, message))
        }
    }
}

/// The rule that an override of `member` breaks, if it is final.
fn finality(db: &Db, member: &Access) -> Option<Rule> {
    if member.symbol.qualifiers.contains(Qualifiers::FINAL) {
        return Some(Rule::OverrideOfFinalVariable);
    }
    infer::is_series_decorated(db, member.def, Decorators::FINAL).then_some(Rule::OverrideOfFinalMethod)
}

fn can_hide_unrelated(db: &Db, winner: &Access, hidden: &Access, name: &str) -> bool {
    match (db.kind(winner.read), db.kind(hidden.read)) {
        (Kind::Class(one), Kind::Class(other)) if hidden.form == Form::Class => db.is_subclass(*one, *other),
        _ => can_be_read_as(db, winner, hidden, name),
    }
}

fn can_be_read_as(db: &Db, own: &Access, base: &Access, name: &str) -> bool {
    let is_callable = |ty| relate::is_assignable(db, ty, db.gradual_callable(Type::UNKNOWN));
    match base.form {
        Form::Value | Form::Class => true,
        Form::Method => match own.form {
            Form::Method => true,
            // This is how a class says that it does not support an operation.
            _ if is_dunder(name) && own.read == Type::NONE => true,
            // It is not known whether the others are bound to the instance.
            Form::Variable if !is_dunder(name) && !own.symbol.qualifiers.contains(Qualifiers::CLASS_VAR) => {
                call::as_callable(db, base.read).is_none_or(|method| relate::is_assignable(db, own.read, method))
            }
            _ => is_callable(own.read),
        },
        // A wrapper such as that of `functools.cache` says little of the method behind it.
        Form::Decorated if is_callable(base.read) => true,
        Form::Property | Form::Decorated => relate::is_assignable(db, own.read, base.read),
        Form::Variable => {
            relate::is_assignable(db, own.read, base.read) || relate::is_assignable(db, own.symbol.ty, base.symbol.ty)
        }
    }
}

/// What can be assigned to a variable or a property, unless it is read-only.
fn assignable_type(db: &Db, member: &Access) -> Option<Type> {
    if let Kind::Property(property) = db.kind(member.symbol.ty) {
        let value = |setter: &Signature| setter.positional().get(1).map_or(Type::UNKNOWN, |value| value.ty);
        return Some(db.erase_type_vars(db.union(db.unbound_signatures(property.setter?).iter().map(value))));
    }
    let name = &db.definition(member.def).name;
    let is_read_only = member.symbol.qualifiers.contains(Qualifiers::FINAL)
        || classes::is_frozen_field(db, member.owner, name)
        || classes::is_named_tuple(db, member.owner);
    if member.form != Form::Variable || is_read_only {
        return None;
    }
    let is_descriptor = member.read != member.symbol.ty;
    Some(if is_descriptor { Type::UNKNOWN } else { member.read })
}
