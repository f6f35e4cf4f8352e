//! Enums: their members as attributes, and the names and values of those members.

mod calls;
mod checks;
mod hooks;
mod table;

use self::table::{Member, Table};
use crate::checker::members::Write;
use crate::checker::prelude::*;

impl Db {
    /// Whether assignments in the body of `class` make members.
    fn is_enum(&self, class: ClassId) -> bool {
        let has_metaclass =
            || self.class_of(self.metaclass(class)).is_some_and(|it| self.inherits_known(it, KnownClass::EnumMeta));
        self.inherits_known(class, KnownClass::Enum) || !class.0.module.is_bundled() && has_metaclass()
    }

    /// The distinct members of `class` in order, if it is an enum whose members are known.
    pub(crate) fn enum_members(&self, class: ClassId) -> Option<Rc<[Name]>> {
        self.enum_table(class).filter(|table| table.is_complete).map(|table| table.distinct.clone())
    }

    /// The members of `class`, if every instance is one of them. Flags can also be combined, and a metaclass
    /// can add members.
    pub(crate) fn exhaustive_enum_members(&self, class: ClassId) -> Option<Rc<[Name]>> {
        self.enum_table(class).filter(|table| table.is_exhaustive).map(|table| table.distinct.clone())
    }

    /// Whether two members of `class` that are listed as distinct may be one object.
    pub(crate) fn enum_has_unknown_aliases(&self, class: ClassId) -> bool {
        self.enum_table(class).is_some_and(|table| table.has_unknown_aliases)
    }

    pub(super) fn enum_member(&self, class: ClassId, name: &str, written: Option<Symbol>) -> Option<Symbol> {
        if !is_member_name(name) || written.is_none() && self.class_node(class).is_some() {
            return None;
        }
        let table = self.enum_table(class)?;
        if let Some(member) = table.get(name) {
            let literal = self.literal(Literal::Enum(class, member.alias_of.as_ref().unwrap_or(&member.name).clone()));
            return Some(Symbol { def: written.and_then(|written| written.def), ..Symbol::declared(literal) });
        }
        match written {
            Some(written) => self.wrapped_value(written.ty, KnownClass::NonMember).map(|ty| Symbol { ty, ..written }),
            None => {
                let is_inherited =
                    || self.mro(class).classes(self).skip(1).any(|base| self.own_member(base, name).is_some());
                (!table.is_complete && !is_inherited()).then(|| Symbol::inferred(Type::UNKNOWN))
            }
        }
    }

    /// The `T` of `member[T]` or `nonmember[T]`.
    fn wrapped_value(&self, ty: Type, wrapper: KnownClass) -> Option<Type> {
        self.nominal(ty).filter(|nominal| self.is_known(nominal.class, wrapper))?.args.first().copied()
    }

    pub(super) fn enum_attribute(&self, ty: Type, name: &str) -> Option<Type> {
        if !matches!(name, "name" | "_name_" | "value" | "_value_") {
            return None;
        }
        let (class, member) = match self.kind(ty) {
            Kind::Literal { value: Literal::Enum(class, member), .. } => (*class, Some(member)),
            Kind::Instance(instance) => (instance.class, None),
            _ => return None,
        };
        let table = self.enum_table(class)?;
        let is_public = !name.starts_with('_');
        let is_overridden = || table.get(name).is_none() && self.user_member(class, name).is_some();
        if is_public && (!self.inherits_known(class, KnownClass::Enum) || is_overridden()) {
            return None;
        }
        let members = || match member {
            Some(member) => Some(vec![table.get(member)?]),
            None => self.exhaustive_enum_members(class)?.iter().map(|name| table.get(name)).collect(),
        };
        if name.contains("name") {
            return Some(self.union(members()?.iter().map(|member| self.str_literal(&member.name))));
        }
        let hooks = self.enum_hooks(class);
        match hooks.declared_value {
            Some(declared) if hooks.is_declared_by_user => Some(declared),
            _ if hooks.may_replace_value() => Some(Type::ANY),
            Some(declared) if member.is_none() => Some(declared),
            _ => Some(self.union(members()?.iter().map(|member| member.value))),
        }
    }

    /// What the member `ty` of an enum that is also an `int`, `str` or `bytes` is equal to.
    pub(crate) fn enum_comparison_value(&self, ty: Type) -> Option<Type> {
        let Literal::Enum(class, name) = self.as_literal(ty)? else { return None };
        let mut bases = [KnownClass::Int, KnownClass::Str, KnownClass::Bytes].into_iter();
        let base = self.known_instance(bases.find(|&known| self.inherits_known(*class, known))?);
        let value = self.enum_table(*class)?.get(name)?.value;
        Some(if !self.enum_hooks(*class).may_replace_value() && self.is_subtype(value, base) { value } else { base })
    }

    pub(super) fn enum_write(&self, receiver: Type, name: &str) -> Option<Write> {
        self.enum_table(self.class_of_class_object(receiver)?)?.get(name).map(|_| Write::ReadOnly)
    }
}

impl Table {
    fn get(&self, name: &str) -> Option<&Member> {
        self.positions.get(name).map(|&position| &self.members[position])
    }
}

fn is_member_name(name: &str) -> bool {
    !(name.starts_with("__") || name.len() > 2 && name.starts_with('_') && name.ends_with('_'))
}
