//! Enums: which names are members, and what values they have.

use crate::checker::prelude::*;

#[derive(PartialEq)]
struct Member {
    name: Name,
    value: Type,
    /// The earlier member with the same value, which this one is another name for.
    alias_of: Option<Name>,
}

impl Db {
    /// The distinct members of `class` in order, if it is an enum.
    pub(crate) fn enum_members(&self, class: ClassId) -> Option<Rc<[Name]>> {
        static NAMES: Query<ClassId, Option<Rc<[Name]>>> = Query::new();
        self.query(
            &NAMES,
            class,
            || None,
            || {
                Some(
                    self.enum_table(class)?
                        .iter()
                        .filter(|member| member.alias_of.is_none())
                        .map(|member| member.name.clone())
                        .collect(),
                )
            },
        )
    }

    /// The members of `class`, if every instance is one of them. Flags can also be combined.
    pub(crate) fn exhaustive_enum_members(&self, class: ClassId) -> Option<Rc<[Name]>> {
        self.enum_members(class).filter(|members| !members.is_empty() && !self.inherits_known(class, KnownClass::Flag))
    }

    pub(super) fn enum_member(&self, class: ClassId, name: &str, written: Option<Symbol>) -> Option<Symbol> {
        let (written, table) =
            written.filter(|_| is_member_name(name)).and_then(|written| Some((written, self.enum_table(class)?)))?;
        let member = table.iter().find(|member| member.name == name)?;
        let literal = self.literal(Literal::Enum(class, member.alias_of.as_ref().unwrap_or(&member.name).clone()));
        Some(Symbol { ty: literal, is_declared: true, ..written })
    }

    pub(super) fn enum_attribute(&self, ty: Type, name: &str) -> Option<Type> {
        if !matches!(name, "name" | "_name_" | "value" | "_value_") {
            return None;
        }
        let Some(Literal::Enum(class, member)) = self.as_literal(ty) else {
            let values = self.finite_values(ty).filter(|_| ty != self.bool())?;
            return values
                .into_iter()
                .map(|value| self.enum_attribute(value, name))
                .collect::<Option<Vec<_>>>()
                .map(|each| self.union(each));
        };
        let is_inherited = self.defining_class(*class, name).is_none_or(|owner| owner.0.module.is_bundled());
        let value = || Some(self.enum_table(*class)?.iter().find(|other| other.name == *member)?.value);
        is_inherited.then(|| if name.contains("name") { Some(self.str_literal(member)) } else { value() })?
    }

    /// What the member `ty` of an enum that is also an `int` or `str` is equal to.
    pub(crate) fn enum_comparison_value(&self, ty: Type) -> Option<Type> {
        let Literal::Enum(class, _) = self.as_literal(ty)? else { return None };
        [KnownClass::Int, KnownClass::Str].into_iter().find(|&known| self.inherits_known(*class, known)).and_then(
            |known| {
                Some(
                    self.enum_attribute(ty, "_value_")
                        .filter(|&value| self.is_subtype(value, self.known_instance(known)))
                        .unwrap_or_else(|| self.known_instance(known)),
                )
            },
        )
    }

    fn enum_table(&self, class: ClassId) -> Option<Rc<[Member]>> {
        static TABLES: Query<ClassId, Option<Rc<[Member]>>> = Query::new();
        self.class_node(class).filter(|node| node.arguments.is_some())?;
        self.query(
            &TABLES,
            class,
            || None,
            || {
                let is_enum = self.inherits_known(class, KnownClass::Enum) && !self.is_known(class, KnownClass::Enum);
                let mut members: Vec<Member> = Vec::new();
                for name in is_enum.then(|| self.own_names(class))?.into_iter().filter(|name| is_member_name(name)) {
                    let Some(value) = self.member_value(class, &name, &members) else { continue };
                    let is_same =
                        |other: &&Member| self.as_literal(value).is_some() && self.is_same(other.value, value);
                    let alias_of = members.iter().find(is_same).map(|other| other.name.clone());
                    members.push(Member { name, value, alias_of });
                }
                Some(members.into())
            },
        )
    }

    /// The value that `name` has as a member, unless it is something else.
    fn member_value(&self, class: ClassId, name: &str, earlier: &[Member]) -> Option<Type> {
        let def = self.body_symbol(class, name)?.def?;
        let kind = self.definition(def).kind;
        let value = (matches!(kind, DefinitionKind::Assignment { .. }) || kind.value().is_some())
            .then(|| self.binding_type(def))?;
        let wrapped = || self.nominal(value)?.args.first().copied();
        match self.known_instance_of(value) {
            Some(KnownClass::Auto) if self.inherits_known(class, KnownClass::StrEnum) => {
                Some(self.str_literal(&name.to_lowercase()))
            }
            Some(KnownClass::Auto) => {
                let next = earlier.last().map_or(Some(1), |last| self.as_int(last.value)?.checked_add(1));
                Some(
                    next.filter(|_| !self.inherits_known(class, KnownClass::Flag))
                        .map_or_else(|| self.int(), |next| self.int_literal(next)),
                )
            }
            Some(KnownClass::Member) => wrapped(),
            Some(KnownClass::NonMember) => None,
            _ => {
                let is_descriptor =
                    matches!(self.kind(value), Kind::Function(_) | Kind::Callable(_) | Kind::Property(_))
                        || self.descriptor_method(value, "__get__").is_some();
                (!is_descriptor).then_some(value)
            }
        }
    }
}

impl Db {
    pub(super) fn functional_enum_bases(&self, _class: ClassId) -> Option<Vec<Type>> {
        None
    }

    pub(super) fn enum_write(&self, _receiver: Type, _name: &str) -> Option<crate::checker::members::Write> {
        None
    }
}

impl Infer<'_> {
    pub(super) fn enum_call(&mut self, _call: &ast::ExprCall, _callee: Type) -> Option<Type> {
        None
    }

    pub(super) fn check_enum(&mut self, _class: ClassId, _node: &ast::StmtClassDef) {}
}

fn is_member_name(name: &str) -> bool {
    !(name.starts_with("__") || name.len() > 2 && name.starts_with('_') && name.ends_with('_'))
}
