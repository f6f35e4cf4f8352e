//! Reading an attribute of a value of any type.

use crate::checker::call::CallTag;
use crate::checker::prelude::*;
use crate::checker::types::{Accessor, Tag};

/// Where an attribute is looked for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Reach {
    /// Wherever `value.name` would look.
    Everywhere,
    /// The same, but for what `__getattr__` and `__getattribute__` make up.
    Defined,
    /// On the value's class alone, as Python does for special methods.
    Class,
}

impl Key for Reach {}

impl Db {
    /// `value.name`, for a value of type `ty`.
    pub(crate) fn member(&self, ty: Type, name: &str) -> Option<Symbol> {
        self.memoised_member(ty, name, Reach::Everywhere)
    }

    /// The special method `name` of the class of a value of type `ty`, bound to that value.
    pub(crate) fn dunder(&self, ty: Type, name: &str) -> Option<Symbol> {
        self.memoised_member(ty, name, Reach::Class)
    }

    /// Like [`Db::member`], without asking `__getattr__` or `__getattribute__`.
    pub(crate) fn defined_member(&self, ty: Type, name: &str) -> Option<Symbol> {
        self.memoised_member(ty, name, Reach::Defined)
    }

    /// The member `name` of `ty`, with `receiver` as `self`.
    pub(crate) fn member_for(&self, ty: Type, name: &str, receiver: Type) -> Option<Symbol> {
        self.find_member(ty, name, receiver, Reach::Everywhere)
    }

    fn memoised_member(&self, ty: Type, name: &str, reach: Reach) -> Option<Symbol> {
        static MEMBERS: Query<(Type, Name, Reach), Option<Symbol>> = Query::new();
        if ty.is_dynamic() || ty.is_never() {
            return Some(Symbol::inferred(if name == "__class__" { self.subclass_of(ty) } else { ty }));
        }
        let guess = || Some(Symbol::inferred(Type::DIVERGENT));
        self.query(&MEMBERS, (ty, Name::new(name), reach), guess, || self.find_member(ty, name, ty, reach))
    }

    fn find_member(&self, ty: Type, name: &str, receiver: Type, reach: Reach) -> Option<Symbol> {
        if name == "__call__" && reach != Reach::Class && matches!(self.kind(ty), Kind::Function(_)) {
            let wrapper = self.known_instance(KnownClass::MethodWrapperType);
            return Some(Symbol::inferred(self.tagged(Tag::Wrapper("__call__"), wrapper, [ty])));
        }
        if let Some(known) = self.known_member(ty, name) {
            return Some(Symbol::inferred(known));
        }
        match self.kind(ty) {
            Kind::Dynamic(_) | Kind::Never => Some(Symbol::inferred(ty)),
            Kind::Alias { .. } => self.memoised_member(self.resolve(ty), name, reach),
            Kind::Union(members) => {
                let found: Vec<_> = members.iter().map(|&member| self.memoised_member(member, name, reach)).collect();
                let first = *found.iter().flatten().next()?;
                let is_certain = found.iter().all(|symbol| symbol.is_some_and(|symbol| symbol.is_certain));
                let is_refused = found.iter().flatten().any(|symbol| symbol.is_refused);
                Some(Symbol {
                    ty: self.union(found.iter().flatten().map(|symbol| symbol.ty)),
                    is_certain,
                    is_refused,
                    ..first
                })
            }
            Kind::Intersection { positive, negative } => {
                self.member_of_intersection(positive, negative, name, receiver, reach)
            }
            Kind::TypeVar(_) => match self.upper_bound(ty) {
                bound if matches!(self.kind(bound), Kind::Union(_)) => {
                    Some(self.memoised_member(bound, name, reach)?.map(|member| self.rebound(member, bound, receiver)))
                }
                bound => self.find_member(bound, name, receiver, reach),
            },
            Kind::NewType(def) => self.find_member(self.new_type_base(*def), name, receiver, reach),
            Kind::Structure(members) => match members.iter().find(|(member, _)| member == name) {
                Some(&(_, ty)) => Some(Symbol::declared(ty)),
                None => self.memoised_member(Type::OBJECT, name, reach),
            },
            _ if reach == Reach::Class => self.member_of_instance(self.fallback(ty), name, receiver, reach),
            Kind::Module { module, importer } => self.module_member(*module, *importer, name),
            Kind::Class(_) | Kind::GenericAlias(_) | Kind::SubclassOf(_) => {
                self.member_of_class_object(ty, name, receiver, reach)
            }
            // Plain `type` stands for `type[Any]`.
            Kind::Instance(instance) if self.is_known(instance.class, KnownClass::Type) => {
                let unknown = (reach == Reach::Everywhere).then(|| Symbol::inferred(Type::ANY));
                self.member_of_instance(ty, name, receiver, reach).or(unknown)
            }
            // The object `type[X]` passes other lookups on to `type`.
            Kind::Special(Special::TypeExpr { denotes, .. })
                if matches!(self.kind(*denotes), Kind::SubclassOf(_))
                    && self.class_member(self.fallback(ty), name).is_none() =>
            {
                self.member(self.class_object(self.known_class(KnownClass::Type)?), name)
            }
            Kind::Super { pivot, owner } => self.member_of_super(*pivot, *owner, name),
            Kind::BoundMethod { function, .. } => {
                let method = self.fallback(ty);
                self.class_member(method, name)
                    .and_then(|_| self.member(method, name))
                    .or_else(|| self.member(*function, name))
            }
            Kind::Special(Special::Tagged { tag: Tag::Wrapper(_), instance, .. }) => {
                self.memoised_member(*instance, name, reach)
            }
            _ => self.member_of_instance(self.fallback(ty), name, receiver, reach),
        }
    }

    /// `member`, with the methods of the `cases` of a type variable bound to `receiver`, so that `Self` is the variable.
    fn rebound(&self, member: Type, cases: Type, receiver: Type) -> Type {
        let takes_any_receiver = |function| {
            self.unbound_signatures(function)
                .iter()
                .all(|signature| signature.positional().first().is_some_and(|first| first.implicit))
        };
        self.map_union(member, |method| match *self.kind(method) {
            Kind::BoundMethod { function, receiver: case }
                if self.union_members(&cases).contains(&case) && takes_any_receiver(function) =>
            {
                self.intern(Kind::BoundMethod { function, receiver })
            }
            _ => method,
        })
    }

    fn member_of_intersection(
        &self,
        positive: &[Type],
        negative: &[Type],
        name: &str,
        receiver: Type,
        reach: Reach,
    ) -> Option<Symbol> {
        // Narrowing may have ruled out some of the cases of a type variable.
        let is_split = |&part: &Type| {
            self.as_type_var(part).is_some() && matches!(self.kind(self.upper_bound(part)), Kind::Union(_))
        };
        if positive.iter().any(is_split) {
            return self.memoised_member(self.intersect_bounds(positive, negative), name, reach);
        }
        // What a value is not says nothing of what its methods return as `Self`.
        let has_one_class = matches!(self.kind(receiver), Kind::Intersection { positive, .. } if positive.len() == 1);
        let receiver = if has_one_class { positive.first().copied().unwrap_or(receiver) } else { receiver };
        let parts = if positive.is_empty() { &[Type::OBJECT] } else { positive };
        let mut found: Vec<Symbol> =
            parts.iter().filter_map(|&part| self.find_member(part, name, receiver, reach)).collect();
        // A part that only inherits the member from `object` says nothing against another's override.
        let is_objects = |symbol: &Symbol| {
            symbol.def.is_some() && symbol.def == self.member(Type::OBJECT, name).and_then(|base| base.def)
        };
        if !found.iter().all(is_objects) {
            found.retain(|symbol| !is_objects(symbol));
        }
        let is_certain = found.iter().any(|symbol| symbol.is_certain);
        Some(Symbol { ty: self.intersection(found.iter().map(|symbol| symbol.ty)), is_certain, ..*found.first()? })
    }

    /// Attributes whose stubs say less than is known.
    fn known_member(&self, ty: Type, name: &str) -> Option<Type> {
        let accessor =
            |accessor| self.tagged(Tag::Accessor(accessor), self.known_instance(KnownClass::MethodType), [ty]);
        Some(match (self.kind(ty), name) {
            (Kind::Union(_) | Kind::Dynamic(_), _) => return None,
            (_, "__class__") => self.type_of_value(ty),
            (Kind::Function(_) | Kind::BoundMethod { .. } | Kind::Callable(_), "__call__") => ty,
            (Kind::Special(Special::Tagged { tag: Tag::Wrapper(method), parts, .. }), "__call__") => {
                self.wrapper_callable(method, parts[0])
            }
            (Kind::BoundMethod { receiver, .. }, "__self__") => *receiver,
            (Kind::BoundMethod { function, .. }, "__func__") => *function,
            (Kind::Property(_), "getter") => accessor(Accessor::Getter),
            (Kind::Property(_), "setter") => accessor(Accessor::Setter),
            (Kind::Property(_), "deleter") => accessor(Accessor::Deleter),
            (Kind::Property(property), "fget") => property.getter.unwrap_or(Type::NONE),
            (Kind::Property(property), "fset") => property.setter.unwrap_or(Type::NONE),
            (Kind::Property(property), "fdel") => property.deleter.unwrap_or(Type::NONE),
            (Kind::Special(Special::Alias(_) | Special::TypeVar(_)), _) => self.declared_attribute(ty, name)?,
            (Kind::Class(class), "__mro__") if self.dialect().exact_mro => self.tuple_of(
                self.mro(*class)
                    .entries
                    .iter()
                    .map(|&entry| self.class_of(entry).map_or(entry, |base| self.class_object(base))),
            ),
            (Kind::Instance(instance), "major" | "minor") if self.is_known(instance.class, KnownClass::VersionInfo) => {
                self.tuple_shape(ty)?.get(self, (name == "minor").into())?
            }
            (Kind::Literal { value: Literal::Str(_) | Literal::Bytes(_), .. }, "__len__") => {
                self.callable([Signature::new(Vec::new(), self.known_length(ty)?)], Flavor::Plain)
            }
            (Kind::Literal { value: Literal::Int(_) | Literal::Bool(_), .. }, "real" | "numerator") => {
                self.int_literal(self.as_int(ty)?)
            }
            (Kind::Special(Special::Tagged { tag: Tag::Call(CallTag::Partial), parts, .. }), "__call__") => parts[0],
            (Kind::Special(Special::Tagged { tag: Tag::Call(CallTag::Partial), parts, .. }), "func") => parts[1],
            _ => return self.wrapper(ty, name).or_else(|| self.form_attribute(ty, name)),
        })
    }

    pub(super) fn member_of_instance(
        &self,
        instance: Type,
        name: &str,
        receiver: Type,
        reach: Reach,
    ) -> Option<Symbol> {
        if self.class_of(instance).is_none() {
            return self.memoised_member(instance, name, reach);
        }
        let inherited = self.class_member(instance, name);
        let on_class = inherited.map(|inherited| self.read_through(inherited, Some(receiver), receiver));
        if reach == Reach::Class {
            return on_class;
        }
        let is_overruled =
            inherited.is_some_and(|found| found.symbol.is_certain && self.is_data_descriptor(found.symbol.ty));
        let own = (!is_overruled).then(|| self.instance_attribute(instance, name, receiver)).flatten();
        let found = match (on_class, own) {
            (Some(on_class), Some(own)) if !own.is_declared && inherited.is_some_and(|found| found.owner.is_some()) => {
                Some(Symbol { is_certain: on_class.is_certain || own.is_certain, ..on_class.joined(self, own) })
            }
            (on_class, own) => own
                .filter(|own| own.is_certain)
                .or(on_class)
                .or_else(|| self.implied_attribute(instance, name, receiver)),
        };
        self.with_hooks(found.map(|found| self.widen_class_objects(found)), instance, name, receiver, reach)
    }

    /// `found`, and where that is missing, what `__getattribute__` or `__getattr__` of `instance` gives.
    pub(super) fn with_hooks(
        &self,
        found: Option<Symbol>,
        instance: Type,
        name: &str,
        receiver: Type,
        reach: Reach,
    ) -> Option<Symbol> {
        let call = |hook| {
            let method = (reach == Reach::Everywhere).then(|| self.attribute_hook(instance, hook, receiver))??;
            let result = self.call_with(method.ty, &[self.str_literal(name)]);
            let returns = Symbol::inferred(result.unwrap_or_else(|guess| guess));
            Some(Symbol { is_certain: method.is_certain, is_refused: result.is_err(), ..returns })
        };
        // `__getattribute__` runs in the place of every descriptor, but what the class defines is taken to be exact.
        let intercepted = call("__getattribute__");
        let found = found.map(|found| Symbol { is_refused: intercepted.unwrap_or(found).is_refused, ..found });
        Symbol::or_else(self, found, || Symbol::or_else(self, intercepted, || call("__getattr__")))
    }
}
