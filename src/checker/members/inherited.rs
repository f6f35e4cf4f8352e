//! Searching an MRO for the members of a class and the attributes of its instances.

use crate::checker::prelude::*;

/// A member that was found in an MRO, before any descriptor is invoked.
#[derive(Clone, Copy)]
pub(crate) struct Inherited {
    pub(crate) symbol: Symbol,
    /// The class that defines it, unless that is a dynamic base.
    pub(crate) owner: Option<ClassId>,
}

impl Db {
    /// `name` in the MRO of the class of `instance`, with that class's arguments filled in.
    pub(crate) fn class_member(&self, instance: Type, name: &str) -> Option<Inherited> {
        self.class_member_from(instance, 0, name)
    }

    pub(super) fn class_member_from(&self, instance: Type, start: usize, name: &str) -> Option<Inherited> {
        let mro = self.mro(self.class_of(instance)?);
        let (mut found, mut dynamic): (Option<Inherited>, Option<Type>) = (None, None);
        for &entry in mro.entries.iter().skip(start) {
            dynamic = dynamic.or(entry.is_dynamic().then_some(entry));
            let Some(class) = self.class_of(entry) else { continue };
            let Some(own) = self.own_member(class, name) else { continue };
            let symbol = own.map(|ty| {
                let ty = self.member_seen_from(instance, class, name, ty);
                dynamic.map_or(ty, |dynamic| self.intersect(ty, dynamic))
            });
            let symbol = Symbol::or_else(self, found.map(|found| found.symbol), || Some(symbol))?;
            found = Some(Inherited { symbol, owner: found.map_or(Some(class), |found| found.owner) });
            if symbol.is_certain {
                return found;
            }
        }
        found.or(dynamic.map(|dynamic| Inherited { symbol: Symbol::inferred(dynamic), owner: None }))
    }

    /// Like [`Db::seen_from`] for the member `name`. A tuple's whole shape counts as its arguments.
    fn member_seen_from(&self, instance: Type, owner: ClassId, name: &str, ty: Type) -> Type {
        let of_tuple = self.is_known(owner, KnownClass::Tuple).then(|| self.tuple_method(instance, name, ty)).flatten();
        of_tuple.unwrap_or_else(|| self.seen_from(instance, owner, ty))
    }

    /// `ty`, which is written in the class `owner`, with the arguments that `instance` gives that class.
    pub(super) fn seen_from(&self, instance: Type, owner: ClassId, ty: Type) -> Type {
        if !self.contains(ty, Contents::TYPE_VAR | Contents::FUNCTION) || self.class_type_params(owner).is_empty() {
            return self.in_view_of(instance, ty);
        }
        let ty = self.upcast(instance, owner).map_or(ty, |base| self.substitute(ty, &self.substitution_of(base)));
        self.in_view_of(instance, ty)
    }

    pub(crate) fn defining_class(&self, class: ClassId, name: &str) -> Option<ClassId> {
        self.mro(class).classes(self).find(|&base| self.own_member(base, name).is_some())
    }

    /// What methods assign to `self.name`. An annotation anywhere in the MRO overrules assignments below it.
    /// It is not certain if they only ever change it, as with `+=`.
    pub(crate) fn instance_attribute(&self, instance: Type, name: &str, receiver: Type) -> Option<Symbol> {
        let mut found: Option<Symbol> = None;
        for class in self.mro(self.class_of(instance)?).classes(self) {
            let is_annotation = |def| self.is_annotation(def);
            if self
                .own_member(class, name)
                .is_some_and(|member| member.is_declared && member.def.is_some_and(is_annotation))
            {
                return None;
            }
            let Some(own) = self.own_instance_attribute(class, name) else { continue };
            let own = own.map(|ty| self.bind_self_type(self.seen_from(instance, class, ty), class, receiver));
            if own.is_declared {
                return Some(own);
            }
            found = Some(match found {
                Some(changed) if !changed.is_certain => {
                    Symbol { is_certain: own.is_certain, ..own.joined(self, changed) }
                }
                Some(found) => Symbol { is_certain: true, ..found.joined(self, own) },
                None => own,
            });
        }
        found
    }

    /// The member `name` of `owner`, read through `instance` as if no class nearer in its MRO had one.
    pub(crate) fn member_as_in(&self, instance: Type, owner: ClassId, name: &str) -> Option<Type> {
        let symbol = self.own_member(owner, name)?.map(|ty| self.member_seen_from(instance, owner, name, ty));
        Some(self.read_through(Inherited { symbol, owner: Some(owner) }, Some(instance), instance).ty)
    }

    /// An attribute that neither the class's body nor its methods define: a slot, or what the metaclass stores.
    pub(super) fn implied_attribute(&self, instance: Type, name: &str, receiver: Type) -> Option<Symbol> {
        let class = self.class_of(instance)?;
        let stored = self
            .stored_by_metaclass(class, name)
            .map(|symbol| self.read_through(Inherited { symbol, owner: None }, Some(receiver), receiver));
        stored.or_else(|| self.slot_owner(class, name).map(|_| Symbol::inferred(Type::UNANNOTATED)))
    }

    /// A method such as `__getattr__`, bound to `receiver`, unless it is the one that every object has.
    pub(super) fn attribute_hook(&self, instance: Type, hook: &str, receiver: Type) -> Option<Symbol> {
        let inherited = self.class_member(instance, hook)?;
        let is_default = matches!(self.known_of(inherited.owner?), Some(KnownClass::Object | KnownClass::Type));
        (!is_default).then(|| self.read_through(inherited, Some(receiver), receiver))
    }

    /// Reads a class's member through `instance`, or through the class object `receiver` if there is none.
    pub(super) fn read_through(&self, inherited: Inherited, instance: Option<Type>, receiver: Type) -> Symbol {
        let Inherited { symbol, owner } = inherited;
        let as_self = || instance.or_else(|| self.instance_of_class_object(receiver)).unwrap_or(Type::UNKNOWN);
        let owner = owner.filter(|_| self.contains(symbol.ty, Contents::TYPE_VAR));
        let member = owner.map_or(symbol.ty, |owner| self.bind_self_type(symbol.ty, owner, as_self()));
        match self.try_descriptor_get(member, instance, receiver) {
            Ok(ty) => Symbol { ty, ..symbol },
            Err(ty) => Symbol { ty, is_refused: true, ..symbol },
        }
    }
}
