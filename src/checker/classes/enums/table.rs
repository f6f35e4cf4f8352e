//! The members of an enum: which names they have, what values, and which are aliases of others.

use std::rc::Rc;

use ruff_python_ast::name::Name;
use ruff_python_ast::{self as ast, Expr};
use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::{listed_members, listed_names};
use super::hooks::{DataType, Hook, Hooks, enum_hooks};
use super::{is_enum, is_member_name, wrapped_value};
use crate::checker::bind::{DefinitionKind, KnownClass};
use crate::checker::db::{Db, DefId, Query};
use crate::checker::types::{ClassId, Kind, Literal, Type};
use crate::checker::{call, infer, members};

#[derive(PartialEq, Default)]
pub(super) struct Table {
    pub(super) members: Vec<Member>,
    pub(super) positions: FxHashMap<Name, usize>,
    /// The names of those that are no aliases.
    pub(super) distinct: Rc<[Name]>,
    /// Whether there are no members besides these.
    pub(super) is_complete: bool,
    /// Whether every instance is one of them.
    pub(super) is_exhaustive: bool,
    pub(super) has_unknown_aliases: bool,
}

#[derive(PartialEq)]
pub(super) struct Member {
    pub(super) name: Name,
    /// What it holds, unless a hook replaces that.
    pub(super) value: Type,
    /// The earlier member with the same value, which this one is another name for.
    pub(super) alias_of: Option<Name>,
    /// The statement that defines it.
    pub(super) def: Option<DefId>,
}

/// What a member is assigned.
#[derive(Clone)]
pub(super) enum Assigned {
    Value(Type),
    /// `auto()`, or no value at all. Counting starts at this type's value.
    Automatic(Type),
    /// The name of an earlier member.
    Member(Name),
}

struct Builder<'a> {
    db: &'a Db,
    class: ClassId,
    hooks: Hooks,
    table: Table,
    /// The first member that has each literal value.
    owners: FxHashMap<&'a Literal, Name>,
    /// What the next automatic value follows. It is `int` once that is not known exactly.
    latest: Option<Type>,
}

pub(super) fn enum_table(db: &Db, class: ClassId) -> Option<Rc<Table>> {
    static TABLES: Query<ClassId, Option<Rc<Table>>> = Query::new();
    if db.class_node(class).is_some_and(|node| node.arguments.is_none()) {
        return None;
    }
    let compute = || {
        if !is_enum(db, class) || db.is_known(class, KnownClass::Enum) {
            return None;
        }
        let assignments = match db.class_node(class) {
            Some(_) => Some(assigned_members(db, class)),
            None => listed_members(db, class),
        };
        let table = Table { is_complete: assignments.is_some(), ..Table::default() };
        let mut builder =
            Builder { db, class, hooks: enum_hooks(db, class), table, owners: FxHashMap::default(), latest: None };
        assignments.into_iter().flatten().for_each(|(name, assigned, def)| builder.add(name, assigned, def));
        Some(Rc::new(builder.finish()))
    };
    db.query(&TABLES, class, || None, compute)
}

/// The members that the body of `class` defines, in order.
fn assigned_members(db: &Db, class: ClassId) -> Vec<(Name, Assigned, Option<DefId>)> {
    let ignored = ignored_names(db, class);
    let names = db.own_names(class).into_iter().filter(|name| is_member_name(name) && !ignored.contains(name));
    let mut defs: Vec<_> = names.filter_map(|name| Some((db.body_symbol(class, &name)?.def?, name))).collect();
    defs.sort_by_key(|&(def, _)| db.definition(def).range.start());
    let mut seen = FxHashSet::default();
    let member = |(def, name): (DefId, Name)| {
        let assigned = match db.definition(def).kind.value() {
            // The stubs take `auto() | auto()` to be another `auto()`.
            Some(Expr::BinOp(_) | Expr::UnaryOp(_))
                if db.known_instance_of(infer::binding_type(db, def)) == Some(KnownClass::Auto) =>
            {
                Assigned::Value(db.int())
            }
            Some(Expr::Name(other)) if seen.contains(&other.id) => Assigned::Member(other.id.clone()),
            _ => assigned_by(db, def)?,
        };
        seen.insert(name.clone());
        Some((name, assigned, Some(def)))
    };
    defs.into_iter().filter_map(member).collect()
}

/// What `def` assigns to a member, unless it defines something else.
fn assigned_by(db: &Db, def: DefId) -> Option<Assigned> {
    let is_assignment = match db.definition(def).kind {
        DefinitionKind::Assignment { .. } => true,
        DefinitionKind::Annotated(statement) if statement.value.is_some() => true,
        DefinitionKind::Function(ast::StmtFunctionDef { decorator_list, .. })
        | DefinitionKind::Class(ast::StmtClassDef { decorator_list, .. }) => {
            let outermost = infer::infer_at(db, def).expression(&decorator_list.first()?.expression);
            (db.known_class_object(outermost) == Some(KnownClass::Member)).then_some(false)?
        }
        _ => return None,
    };
    let value = infer::binding_type(db, def);
    if let Some(wrapped) = wrapped_value(db, value, KnownClass::Member).or((!is_assignment).then_some(value)) {
        return Some(Assigned::Value(wrapped));
    }
    let is_descriptor = matches!(db.kind(value), Kind::Function(_) | Kind::Callable(_) | Kind::Property(_))
        || matches!(db.kind(value), Kind::Instance(_)) && members::descriptor_method(db, value, "__get__").is_some();
    (!is_descriptor && wrapped_value(db, value, KnownClass::NonMember).is_none()).then(|| as_assigned(db, value))
}

pub(super) fn as_assigned(db: &Db, value: Type) -> Assigned {
    match db.known_instance_of(value) {
        Some(KnownClass::Auto) => Assigned::Automatic(db.int_literal(1)),
        _ => Assigned::Value(value),
    }
}

fn ignored_names(db: &Db, class: ClassId) -> Vec<Name> {
    let listed = || {
        let def = db.body_symbol(class, "_ignore_")?.def?;
        listed_names(&mut infer::infer_at(db, def), db.definition(def).kind.value()?)
    };
    listed().unwrap_or_default()
}

impl Builder<'_> {
    fn add(&mut self, name: Name, assigned: Assigned, def: Option<DefId>) {
        let db = self.db;
        let (given, value) = match assigned {
            Assigned::Member(other) => {
                let Some(other) = self.table.get(&other) else { return };
                let alias_of = other.alias_of.clone().or(Some(other.name.clone()));
                return self.push(Member { name, value: other.value, alias_of, def });
            }
            Assigned::Value(given) => (given, self.converted(given)),
            Assigned::Automatic(start) => self.generated(&name, start),
        };
        self.count(given);
        let exact = value.filter(|&value| db.as_literal(value).is_some()).unwrap_or(given);
        let literal = if self.hooks.may_transform_value() { None } else { db.as_literal(exact) };
        let alias_of = literal.and_then(|literal| {
            let owner = self.owners.entry(literal).or_insert_with(|| name.clone());
            (*owner != name).then(|| owner.clone())
        });
        self.table.has_unknown_aliases |= value.is_none() || self.hooks.data_type == DataType::Custom;
        self.push(Member { name, value: value.unwrap_or_else(|| self.unmodelled()), alias_of, def });
    }

    fn push(&mut self, member: Member) {
        self.table.positions.insert(member.name.clone(), self.table.members.len());
        self.table.members.push(member);
    }

    fn finish(mut self) -> Table {
        let distinct = self.table.members.iter().filter(|member| member.alias_of.is_none());
        self.table.distinct = distinct.map(|member| member.name.clone()).collect();
        self.table.has_unknown_aliases &= self.table.distinct.len() > 1;
        self.table.is_exhaustive = !self.table.members.is_empty()
            && !self.hooks.has_custom_metaclass
            && !self.db.inherits_known(self.class, KnownClass::Flag);
        self.table
    }

    /// What the data type makes of `given`, if that is known.
    fn converted(&self, given: Type) -> Option<Type> {
        let db = self.db;
        let DataType::Standard(data_type) = self.hooks.data_type else { return Some(given) };
        db.try_map_union(given, |case| match db.known_of(data_type) {
            Some(KnownClass::Int) if let Some(value) = db.as_int(case) => Some(db.int_literal(value)),
            Some(KnownClass::Str) if let Some(text) = call::literal_text(db, case) => Some(text),
            _ if case.is_dynamic() => Some(self.unmodelled()),
            _ => (db.class_of(db.fallback(case)) == Some(data_type)).then_some(case),
        })
    }

    /// The value of a member whose conversion is not known.
    fn unmodelled(&self) -> Type {
        match self.hooks.data_type {
            DataType::Standard(class) if matches!(self.db.known_of(class), Some(KnownClass::Int | KnownClass::Str)) => {
                self.db.default_instance(class)
            }
            _ => Type::ANY,
        }
    }

    /// The value that is generated for `name`, and what the member then holds.
    fn generated(&self, name: &str, start: Type) -> (Type, Option<Type>) {
        let db = self.db;
        let given = match self.hooks.generator {
            Some(Hook::Function(generator)) => {
                let given = db.union(db.unbound_signatures(generator).iter().map(|signature| signature.returns));
                return (given, self.hooks.declared_value.or_else(|| self.converted(given)));
            }
            Some(Hook::Opaque) => Type::ANY,
            None if db.inherits_known(self.class, KnownClass::StrEnum) => db.str_literal(&name.to_lowercase()),
            None => self.latest.map_or(start, |latest| self.successor(latest)),
        };
        let is_natural = match self.hooks.data_type {
            DataType::Standard(class) => db.class_of(db.fallback(given)) == Some(class),
            DataType::None | DataType::Custom => true,
        };
        (given, Some(if is_natural { given } else { self.unmodelled() }))
    }

    fn successor(&self, latest: Type) -> Type {
        let db = self.db;
        let next = db.as_int(latest).and_then(|latest| {
            let above = latest.checked_add(1)?;
            if !db.inherits_known(self.class, KnownClass::Flag) {
                return Some(above);
            }
            u64::try_from(above).ok()?.checked_next_power_of_two()?.try_into().ok()
        });
        next.map_or_else(|| db.int(), |next| db.int_literal(next))
    }

    /// Automatic values follow the greatest so far. Before Python 3.11 they followed the last, but for flags.
    fn count(&mut self, given: Type) {
        let db = self.db;
        let follows_last =
            db.target.version < ast::PythonVersion::PY311 && !db.inherits_known(self.class, KnownClass::Flag);
        let earlier = if follows_last { None } else { self.latest };
        self.latest = Some(match (earlier.map(|latest| db.as_int(latest)), db.as_int(given)) {
            (None, Some(value)) => db.int_literal(value),
            (Some(Some(greatest)), Some(value)) => db.int_literal(greatest.max(value)),
            _ => db.int(),
        });
    }
}
