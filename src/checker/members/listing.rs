//! Looking at attributes without running anything: which there are, and what is stored under them.

use crate::checker::prelude::*;

impl Db {
    /// Whether every value of `ty` has the attribute `name` without the help of `__getattr__` or a dynamic type.
    pub(crate) fn has_member(&self, ty: Type, name: &str) -> bool {
        match self.kind(ty) {
            // A dynamic member may have anything, so the others decide.
            Kind::Union(members) => {
                let mut known = members.iter().filter(|member| !member.is_dynamic()).peekable();
                known.peek().is_some() && known.all(|&member| self.has_member(member, name))
            }
            Kind::Intersection { positive, .. } if !positive.is_empty() => {
                positive.iter().any(|&part| self.has_member(part, name))
            }
            Kind::Dynamic(_) | Kind::Never => self.has_member(Type::OBJECT, name),
            Kind::SubclassOf(inner) if inner.is_dynamic() => self.has_member(self.fallback(ty), name),
            _ => self.defined_member(ty, name).is_some_and(|member| {
                let instance = self.upper_bound(self.instance_of_class_object(ty).unwrap_or(ty));
                member.def.is_some() || self.class_member(instance, name).is_none_or(|found| found.owner.is_some())
            }),
        }
    }

    /// The names for which [`Db::has_member`] holds, in alphabetical order.
    pub(crate) fn member_names(&self, ty: Type) -> Vec<Name> {
        let mut names = Vec::new();
        self.add_candidate_names(ty, &mut names);
        names.sort();
        names.dedup();
        names.retain(|name| self.has_member(ty, name));
        names
    }

    fn add_candidate_names(&self, ty: Type, names: &mut Vec<Name>) {
        let ty = self.upper_bound(ty);
        match self.kind(ty) {
            Kind::Union(parts) | Kind::Intersection { positive: parts, .. } => {
                parts.iter().for_each(|&part| self.add_candidate_names(part, names));
            }
            Kind::Module { module, .. } => names.extend(self.module(*module).index().global_names()),
            _ => {}
        }
        let own = self.class_of(self.fallback(ty)).or_else(|| self.class_of(Type::OBJECT));
        for class in own.into_iter().chain(self.class_of_class_object(ty)) {
            for base in self.mro(class).classes(self) {
                names.extend(self.own_names(base));
                names.extend(self.own_slots(base).iter().flat_map(|slots| slots.iter().cloned()));
            }
        }
    }

    /// What `inspect.getattr_static` finds: the attribute as it is stored, with no descriptor invoked.
    pub(crate) fn static_member(&self, ty: Type, name: &str) -> Option<Symbol> {
        if ty.is_dynamic() {
            return Some(Symbol { is_certain: false, ..Symbol::inferred(ty) });
        }
        let own = self.fallback(self.upper_bound(ty));
        if self.class_of(own).is_none() || matches!(self.kind(ty), Kind::Module { .. }) {
            return self.defined_member(ty, name);
        }
        if let Some(wrapper) = self.wrapper(self.exact_class_object(own), name) {
            return Some(Symbol::inferred(wrapper));
        }
        let in_class = |instance| Some(self.class_member(instance, name)?.symbol);
        match self.instance_of_class_object(ty) {
            Some(instance) => Symbol::or_else(self, in_class(self.upper_bound(instance)), || in_class(own)),
            None => Symbol::or_else(self, in_class(own), || self.instance_attribute(own, name, ty)),
        }
    }
}
