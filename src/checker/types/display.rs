//! Types as text, in the spelling that documents assert.

use std::fmt::{self, Display, Formatter, Write};

use rustc_hash::FxHashSet;

use super::materialize::MaterializationKind;
use super::tuple::Tuple;
use super::type_var::{TypeVar, TypeVarKind};
use super::{ClassId, Dynamic, Instance, Kind, Literal, Type};
use crate::checker::bind::{DefinitionKind, KnownClass, ScopeKind};
use crate::checker::db::{Db, DefId};
use crate::checker::limits::MAX_TYPE_TEXT;
use crate::checker::queries;

/// Writes types. Classes that share a name with another in the same text get their full path.
pub(super) struct Printer<'db> {
    pub(super) db: &'db Db,
    ambiguous: Vec<ClassId>,
    /// The type variables of the signatures being written, which need no owner.
    pub(super) bound: Vec<TypeVar>,
    /// The functions being written. `TypeOf` lets one occur in its own signature.
    pub(super) functions: Vec<DefId>,
    /// Whether overloads are written with their name, because two functions would otherwise look the same.
    pub(super) names_overloads: bool,
    pub(super) out: String,
}

impl Db {
    /// Nothing is worked out until the result is formatted.
    pub(crate) fn show(&self, ty: Type) -> impl Display {
        fmt::from_fn(move |f: &mut Formatter| self.show_among(ty, &[ty]).fmt(f))
    }

    /// Like [`Db::show`] for one of several types that stand together, where namesakes must be told apart.
    pub(crate) fn show_among(&self, ty: Type, all: &[Type]) -> impl Display {
        fmt::from_fn(move |f: &mut Formatter| {
            let mut printer = Printer::new(self, all);
            let is_whole = printer.ty(ty).is_ok();
            write!(f, "{}{}", printer.out, if is_whole { "" } else { "... (too long to show)" })
        })
    }

    pub(crate) fn class_name(&self, class: ClassId) -> &str {
        let definition = self.definition(class.0);
        match definition.kind {
            DefinitionKind::Call(_) => queries::made_class_name(self, class).unwrap_or("<unknown>"),
            _ => &definition.name,
        }
    }

    fn qualified_name(&self, class: ClassId) -> String {
        let module = self.module(class.0.module);
        let mut path = vec![self.class_name(class).to_owned()];
        for (_, scope) in module.index().ancestors(self.definition(class.0).scope) {
            match scope.kind {
                ScopeKind::Class(outer) => path.push(outer.name.to_string()),
                ScopeKind::Function(outer) => path.push(format!("<locals of function '{}'>", outer.name)),
                _ => {}
            }
        }
        path.push(module.name().to_owned());
        path.reverse();
        path.join(".")
    }
}

impl<'db> Printer<'db> {
    fn new(db: &'db Db, types: &[Type]) -> Self {
        let (mut classes, mut seen) = (Vec::new(), FxHashSet::default());
        types.iter().for_each(|&ty| collect_classes(db, ty, &mut classes, &mut seen));
        let has_namesake = |&class: &ClassId| {
            classes.iter().any(|&other| other != class && db.class_name(other) == db.class_name(class))
        };
        let ambiguous = classes.iter().copied().filter(has_namesake).collect();
        Self { db, ambiguous, bound: Vec::new(), functions: Vec::new(), names_overloads: false, out: String::new() }
    }

    pub(super) fn text(&mut self, text: &str) -> fmt::Result {
        self.out.write_str(text)
    }

    pub(super) fn around(&mut self, before: &str, ty: Type, after: &str) -> fmt::Result {
        self.text(before)?;
        self.ty(ty)?;
        self.text(after)
    }

    pub(super) fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        separator: &str,
        mut each: impl FnMut(&mut Self, T) -> fmt::Result,
    ) -> fmt::Result {
        for (position, item) in items.into_iter().enumerate() {
            self.text(if position == 0 { "" } else { separator })?;
            each(self, item)?;
        }
        Ok(())
    }

    pub(super) fn ty(&mut self, ty: Type) -> fmt::Result {
        let db = self.db;
        let is_early = db.dialect().early_spellings;
        db.check_budget();
        if self.out.len() > MAX_TYPE_TEXT {
            return Err(fmt::Error);
        }
        match db.kind(ty) {
            Kind::Dynamic(Dynamic::Any) => self.text("Any"),
            Kind::Dynamic(Dynamic::Divergent) => self.text("Divergent"),
            Kind::Dynamic(_) => self.text("Unknown"),
            Kind::Never => self.text("Never"),
            Kind::Object => self.text("object"),
            Kind::None => self.text("None"),
            Kind::Instance(instance) if db.is_no_default(instance.class) => self.text("NoDefault"),
            Kind::Instance(instance) => {
                self.instance(instance)?;
                let is_exact_number =
                    matches!(db.known_of(instance.class), Some(KnownClass::Float | KnownClass::Complex));
                self.text(if is_exact_number && !is_early { "*" } else { "" })
            }
            Kind::Tuple(tuple) => self.tuple(tuple),
            Kind::Literal { value: Literal::Enum(class, _), .. } if db.is_singleton(db.fallback(ty)) => {
                self.class(*class)
            }
            Kind::Literal { .. } => self.literals(&[ty]),
            Kind::LiteralString { .. } => self.text("LiteralString"),
            Kind::Class(class) => {
                self.text(if is_early { "Literal[" } else { "<class '" })?;
                self.class(*class)?;
                self.text(if is_early { "]" } else { "'>" })
            }
            Kind::GenericAlias(instance) if is_early => self.around("Literal[", *instance, "]"),
            Kind::GenericAlias(instance) => self.around("<class '", *instance, "'>"),
            Kind::SubclassOf(Type::OBJECT) => self.text("type"),
            Kind::SubclassOf(_) => self.subclasses(&[ty]),
            Kind::Function(_) => self.function(ty),
            Kind::BoundMethod { function, receiver } => self.bound_method(*function, *receiver),
            Kind::Callable(callable) => self.callable(callable),
            Kind::Property(_) => self.ty(db.fallback(ty)),
            Kind::Module { module, .. } => write!(self.out, "<module '{}'>", db.resolved(*module).name),
            Kind::Super { pivot, owner } => {
                self.around("<super: ", *pivot, ", ")?;
                self.around("", *owner, ">")
            }
            Kind::TypeVar(var) => self.type_var(*var),
            Kind::NewType(def) => self.text(db.class_name(ClassId(*def))),
            Kind::Alias { def, args } => {
                self.text(&db.definition(*def).name)?;
                self.arguments(&queries::alias_type_params(db, *def), args)
            }
            Kind::Union(members) => self.union(members),
            Kind::Intersection { positive, negative } => {
                let parts = positive.iter().map(|&part| ("", part)).chain(negative.iter().map(|&part| ("~", part)));
                self.list(parts, " & ", |printer, (sign, part)| printer.text(sign).and_then(|()| printer.operand(part)))
            }
            Kind::AlwaysTruthy => self.text("AlwaysTruthy"),
            Kind::AlwaysFalsy => self.text("AlwaysFalsy"),
            Kind::TypeIs(part) => self.around("TypeIs[", *part, "]"),
            Kind::TypeGuard(part) => self.around("TypeGuard[", *part, "]"),
            Kind::TypeForm(part) => self.around("TypeForm[", *part, "]"),
            Kind::SynthesizedProtocol(members) => {
                self.text("<Protocol with members ")?;
                self.list(members, ", ", |printer, (name, _)| write!(printer.out, "'{name}'"))?;
                self.text(">")
            }
            Kind::Schema(schema) => {
                self.text(if schema.items.is_empty() { "<TypedDict with no items" } else { "<TypedDict with items " })?;
                self.list(&schema.items, ", ", |printer, (key, _)| write!(printer.out, "'{key}'"))?;
                self.text(">")
            }
            Kind::Form(form) => write!(self.out, "<special-form '{}'>", db.special_form_name(*form)),
            Kind::Special(special) => self.special(ty, special),
        }
    }

    /// A member of a union or intersection, in parentheses if it would run into its neighbours.
    fn operand(&mut self, ty: Type) -> fmt::Result {
        let is_open = match self.db.kind(ty) {
            Kind::Callable(callable) => callable.is_open_ended(),
            Kind::Function(_) | Kind::BoundMethod { .. } => true,
            Kind::Intersection { positive, negative } => positive.len() + negative.len() > 1,
            _ => false,
        };
        match self.db.kind(ty) {
            Kind::Literal { .. } => self.literals(&[ty]),
            _ if is_open => self.around("(", ty, ")"),
            _ => self.ty(ty),
        }
    }

    fn class(&mut self, class: ClassId) -> fmt::Result {
        let db = self.db;
        if !self.ambiguous.contains(&class) {
            return self.text(db.class_name(class));
        }
        let path = db.qualified_name(class);
        self.text(&path)?;
        if self.ambiguous.iter().any(|&other| other != class && db.qualified_name(other) == path) {
            let module = db.module(class.0.module);
            let before = &module.source()[..db.definition(class.0).range.start().into()];
            let column = before.rsplit('\n').next().map_or(0, |line| line.chars().count()) + 1;
            let file = module.path().unwrap_or(module.name()).trim_start_matches('/');
            write!(self.out, " @ {file}:{}:{column}", before.matches('\n').count() + 1)?;
        }
        Ok(())
    }

    fn instance(&mut self, instance: &Instance) -> fmt::Result {
        self.text(instance.materialization.map_or("", |materialization| {
            if materialization == MaterializationKind::Top { "Top[" } else { "Bottom[" }
        }))?;
        self.class(instance.class)?;
        self.arguments(&queries::class_type_params(self.db, instance.class), &instance.args)?;
        self.text(if instance.materialization.is_some() { "]" } else { "" })
    }

    fn arguments(&mut self, params: &[TypeVar], args: &[Type]) -> fmt::Result {
        if args.is_empty() {
            return Ok(());
        }
        let run = |(param, &arg): (&TypeVar, &Type)| {
            (arg, if param.kind == TypeVarKind::Tuple { self.db.as_tuple(arg) } else { None })
        };
        let mut shown: Vec<_> = params.iter().zip(args).map(run).collect();
        shown.retain(|(_, run)| run.is_none_or(|run| run.parts().next().is_some()));
        self.text(if shown.is_empty() { "[()" } else { "[" })?;
        self.list(shown, ", ", |printer, (arg, run)| match run {
            Some(run) => printer.elements(run),
            None => printer.ty(arg),
        })?;
        self.text("]")
    }

    fn tuple(&mut self, tuple: &Tuple) -> fmt::Result {
        self.text("tuple[")?;
        match tuple.as_homogeneous() {
            Some(element) if tuple.variadic(self.db).is_none() => self.around("", element, ", ...")?,
            _ if tuple.parts().next().is_none() => self.text("()")?,
            _ => self.elements(tuple)?,
        }
        self.text("]")
    }

    pub(super) fn elements(&mut self, tuple: &Tuple) -> fmt::Result {
        let run = tuple.variable.map(|_| tuple.prefix.len());
        self.list(tuple.parts().enumerate(), ", ", |printer, (position, part)| match tuple.variadic(printer.db) {
            _ if run != Some(position) => printer.ty(part),
            Some(_) => printer.around("*", part, ""),
            None => printer.around("*tuple[", part, ", ...]"),
        })
    }

    pub(super) fn type_var(&mut self, var: TypeVar) -> fmt::Result {
        self.text(self.db.type_var_name(var))?;
        self.text(if var.generation >= TypeVar::RETURNED { "'return" } else { "" })?;
        let is_named = |&owner: &DefId| !self.db.is_annotation(owner);
        if !self.bound.contains(&var.whole())
            && !self.db.dialect().early_spellings
            && let Some(owner) = var.owner.filter(is_named)
        {
            write!(self.out, "@{}", self.db.definition(owner).name)?;
        }
        self.text(match var.kind {
            TypeVarKind::Args => ".args",
            TypeVarKind::Kwargs => ".kwargs",
            _ => "",
        })
    }

    /// Literals, `type[…]`s and the numeric tower are each written once, where their first member stands.
    fn union(&mut self, members: &[Type]) -> fmt::Result {
        let db = self.db;
        let is_early = db.dialect().early_spellings;
        let has = |known| members.iter().any(|&member| db.known_instance_of(member) == Some(known));
        let tower: &[KnownClass] =
            match (has(KnownClass::Int) && has(KnownClass::Float) && !is_early, has(KnownClass::Complex)) {
                (true, true) => &[KnownClass::Int, KnownClass::Float, KnownClass::Complex],
                (true, false) => &[KnownClass::Int, KnownClass::Float],
                (false, _) => &[],
            };
        let mut groups: Vec<(Group, Vec<Type>)> = Vec::new();
        for &member in members {
            let group = match db.kind(member) {
                Kind::Literal { .. } => Group::Literals,
                Kind::SubclassOf(_) if !is_early => Group::Subclasses,
                _ if db.known_instance_of(member).is_some_and(|known| tower.contains(&known)) => Group::Numbers,
                _ => Group::Alone,
            };
            match (group != Group::Alone).then(|| groups.iter_mut().find(|(other, _)| *other == group)).flatten() {
                Some((_, grouped)) => grouped.push(member),
                None => groups.push((group, vec![member])),
            }
        }
        self.names_overloads |= self.has_lookalikes(members);
        self.list(groups, " | ", |printer, (group, members)| match group {
            Group::Literals => printer.literals(&members),
            Group::Subclasses => printer.subclasses(&members),
            Group::Numbers => printer.class(tower.last().and_then(|&widest| db.known_class(widest)).ok_or(fmt::Error)?),
            Group::Alone => printer.operand(members[0]),
        })
    }

    fn subclasses(&mut self, members: &[Type]) -> fmt::Result {
        let instances: Vec<_> = members.iter().filter_map(|&member| self.db.instance_of_class_object(member)).collect();
        self.text("type[")?;
        self.list(instances, " | ", |printer, instance| match printer.db.kind(instance) {
            Kind::Instance(instance) => printer.instance(instance),
            _ => printer.ty(instance),
        })?;
        self.text("]")
    }

    fn literals(&mut self, members: &[Type]) -> fmt::Result {
        let db = self.db;
        self.text("Literal[")?;
        self.list(members.iter().filter_map(|&member| db.as_literal(member)), ", ", Self::literal)?;
        self.text("]")
    }

    pub(super) fn literal(&mut self, value: &Literal) -> fmt::Result {
        match value {
            Literal::Bool(value) => self.text(if *value { "True" } else { "False" }),
            Literal::Int(value) => write!(self.out, "{value}"),
            Literal::Str(value) => write!(self.out, "\"{}\"", value.escape_debug().to_string().replace("\\'", "'")),
            Literal::Bytes(value) => write!(self.out, "b\"{}\"", value.escape_ascii().to_string().replace("\\'", "'")),
            Literal::Enum(class, name) => self.class(*class).and_then(|()| write!(self.out, ".{name}")),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Group {
    Literals,
    Subclasses,
    Numbers,
    Alone,
}

fn collect_classes(db: &Db, ty: Type, classes: &mut Vec<ClassId>, seen: &mut FxHashSet<Type>) {
    if !seen.insert(ty) {
        return;
    }
    let kind = db.kind(ty);
    if let Kind::Instance(Instance { class, .. })
    | Kind::Class(class)
    | Kind::Literal { value: Literal::Enum(class, _), .. } = kind
        && !classes.contains(class)
    {
        classes.push(*class);
    }
    kind.for_each_child(&mut |child| collect_classes(db, child, classes, seen));
}
