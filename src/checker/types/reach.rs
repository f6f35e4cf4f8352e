//! Looking for dynamic types behind names: in aliases, the members of protocols and the items of `TypedDict`s.

use crate::checker::prelude::*;

impl Db {
    /// Whether nothing that can be reached from `ty` is dynamic, not even through a protocol or a `TypedDict`.
    pub(crate) fn is_static_throughout(&self, ty: Type) -> bool {
        !self.leads_to(ty, Type::is_dynamic, &mut Vec::new())
    }

    /// Whether something unknown can be reached from `ty`, also through a protocol or a `TypedDict`.
    pub(crate) fn reaches_unknown(&self, ty: Type) -> bool {
        self.leads_to(ty, Type::is_unknown, &mut Vec::new())
    }

    /// A type that expands for ever is taken to reach anything.
    fn leads_to(&self, ty: Type, test: fn(Type) -> bool, seen: &mut Vec<Type>) -> bool {
        const MAX_EXPANSIONS: usize = 8;
        let origin = |ty| self.origin(ty);
        if seen.contains(&ty) || self.extreme_of(ty).is_some() {
            return false;
        }
        let mut parts = Vec::new();
        if let Kind::Alias { .. } = self.kind(ty) {
            parts.push(self.resolve(ty));
        } else if let Some(schema) = self.schema(ty) {
            parts.extend(schema.all_items().map(|item| item.ty));
        } else if let Some(members) =
            self.interface(ty).filter(|_| origin(ty).is_some_and(|def| !self.resolved(def.module).is_standard))
        {
            parts.extend(members.iter().map(|member| self.promised_read(ty, member, ty)));
        }
        if !parts.is_empty() {
            if seen.iter().filter(|&&other| origin(other) == origin(ty) && self.depth(other) < self.depth(ty)).count()
                > MAX_EXPANSIONS
            {
                return true;
            }
            seen.push(ty);
        }
        self.kind(ty).for_each_child(&mut |part| parts.push(part));
        test(ty) || parts.into_iter().any(|part| self.leads_to(part, test, seen))
    }
}
