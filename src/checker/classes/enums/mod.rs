//! Enums: their members as attributes, and the names and values of those members.

pub(super) mod calls;
pub(super) mod checks;
mod hooks;
mod table;

use std::rc::Rc;

use ruff_python_ast::name::Name;

use self::hooks::{enum_hooks, user_member};
use self::table::{Member, Table, enum_table};
use super::metaclass::metaclass;
use super::mro::mro;
use super::own_members::own_member;
use crate::checker::bind::KnownClass;
use crate::checker::db::Db;
use crate::checker::members::Write;
use crate::checker::relate;
use crate::checker::types::{ClassId, Kind, Literal, Symbol, Type};

/// Whether assignments in the body of `class` make members.
fn is_enum(db: &Db, class: ClassId) -> bool {
    let has_metaclass =
        || db.class_of(metaclass(db, class)).is_some_and(|it| db.inherits_known(it, KnownClass::EnumMeta));
    db.inherits_known(class, KnownClass::Enum) || !class.0.module.is_bundled() && has_metaclass()
}

/// The distinct members of `class` in order, if it is an enum whose members are known.
pub(crate) fn enum_members(db: &Db, class: ClassId) -> Option<Rc<[Name]>> {
    enum_table(db, class).filter(|table| table.is_complete).map(|table| table.distinct.clone())
}

/// The members of `class`, if every instance is one of them. Flags can also be combined, and a metaclass
/// can add members.
pub(crate) fn exhaustive_enum_members(db: &Db, class: ClassId) -> Option<Rc<[Name]>> {
    enum_table(db, class).filter(|table| table.is_exhaustive).map(|table| table.distinct.clone())
}

/// Whether two members of `class` that are listed as distinct may be one object.
pub(crate) fn enum_has_unknown_aliases(db: &Db, class: ClassId) -> bool {
    enum_table(db, class).is_some_and(|table| table.has_unknown_aliases)
}

pub(super) fn enum_member(db: &Db, class: ClassId, name: &str, written: Option<Symbol>) -> Option<Symbol> {
    if !is_member_name(name) || written.is_none() && db.class_node(class).is_some() {
        return None;
    }
    let table = enum_table(db, class)?;
    if let Some(member) = table.get(name) {
        let literal = db.literal(Literal::Enum(class, member.alias_of.as_ref().unwrap_or(&member.name).clone()));
        return Some(Symbol { def: written.and_then(|written| written.def), ..Symbol::declared(literal) });
    }
    match written {
        Some(written) => wrapped_value(db, written.ty, KnownClass::NonMember).map(|ty| Symbol { ty, ..written }),
        None => {
            let is_inherited = || mro(db, class).classes(db).skip(1).any(|base| own_member(db, base, name).is_some());
            (!table.is_complete && !is_inherited()).then(|| Symbol::inferred(Type::UNKNOWN))
        }
    }
}

/// The `T` of `member[T]` or `nonmember[T]`.
fn wrapped_value(db: &Db, ty: Type, wrapper: KnownClass) -> Option<Type> {
    db.nominal(ty).filter(|nominal| db.is_known(nominal.class, wrapper))?.args.first().copied()
}

pub(super) fn enum_attribute(db: &Db, ty: Type, name: &str) -> Option<Type> {
    if !matches!(name, "name" | "_name_" | "value" | "_value_") {
        return None;
    }
    let (class, member) = match db.kind(ty) {
        Kind::Literal { value: Literal::Enum(class, member), .. } => (*class, Some(member)),
        Kind::Instance(instance) => (instance.class, None),
        _ => return None,
    };
    let table = enum_table(db, class)?;
    let is_public = !name.starts_with('_');
    let is_overridden = || table.get(name).is_none() && user_member(db, class, name).is_some();
    if is_public && (!db.inherits_known(class, KnownClass::Enum) || is_overridden()) {
        return None;
    }
    let members = || match member {
        Some(member) => Some(vec![table.get(member)?]),
        None => exhaustive_enum_members(db, class)?.iter().map(|name| table.get(name)).collect(),
    };
    if name.contains("name") {
        return Some(db.union(members()?.iter().map(|member| db.str_literal(&member.name))));
    }
    let hooks = enum_hooks(db, class);
    match hooks.declared_value {
        Some(declared) if hooks.is_declared_by_user => Some(declared),
        _ if hooks.may_replace_value() => Some(Type::ANY),
        Some(declared) if member.is_none() => Some(declared),
        _ => Some(db.union(members()?.iter().map(|member| member.value))),
    }
}

/// What the member `ty` of an enum that is also an `int`, `str` or `bytes` is equal to.
pub(crate) fn enum_comparison_value(db: &Db, ty: Type) -> Option<Type> {
    let Literal::Enum(class, name) = db.as_literal(ty)? else { return None };
    let mut bases = [KnownClass::Int, KnownClass::Str, KnownClass::Bytes].into_iter();
    let base = db.known_instance(bases.find(|&known| db.inherits_known(*class, known))?);
    let value = enum_table(db, *class)?.get(name)?.value;
    Some(if !enum_hooks(db, *class).may_replace_value() && relate::is_subtype(db, value, base) { value } else { base })
}

pub(super) fn enum_write(db: &Db, receiver: Type, name: &str) -> Option<Write> {
    enum_table(db, db.class_of_class_object(receiver)?)?.get(name).map(|_| Write::ReadOnly)
}

impl Table {
    fn get(&self, name: &str) -> Option<&Member> {
        self.positions.get(name).map(|&position| &self.members[position])
    }
}

fn is_member_name(name: &str) -> bool {
    !(name.starts_with("__") || name.len() > 2 && name.starts_with('_') && name.ends_with('_'))
}
