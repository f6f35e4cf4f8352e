//! Expanding the aliases that are kept by name.

use rustc_hash::FxHashMap;

use super::substitute::Substitution;
use super::{Contents, Kind, Type};
use crate::checker::db::{Db, DefId, Query};
use crate::checker::limits::MAX_ALIAS_REPEATS;
use crate::checker::queries;

impl Db {
    /// `ty` with the aliases at its top expanded. Code that matches on a kind gets its types through this.
    #[inline]
    pub(crate) fn resolve(&self, ty: Type) -> Type {
        if self.contains(ty, Contents::ALIAS_AT_TOP) { self.expanded(ty) } else { ty }
    }

    fn expanded(&self, ty: Type) -> Type {
        static EXPANDED: Query<Type, Type> = Query::new();
        self.cached(&EXPANDED, ty, || self.expand_aliases(ty, &mut Vec::new(), &mut FxHashMap::default()))
    }

    /// `done` keeps an alias that is reached on many paths from being expanded on each.
    fn expand_aliases(&self, ty: Type, expanding: &mut Vec<DefId>, done: &mut FxHashMap<Type, Type>) -> Type {
        match self.kind(ty) {
            Kind::Alias { def, args } => {
                if let Some(&expanded) = done.get(&ty) {
                    return expanded;
                }
                let repeats = expanding.iter().filter(|&other| other == def).count();
                if repeats >= if args.is_empty() { 1 } else { MAX_ALIAS_REPEATS } {
                    return Type::DIVERGENT;
                }
                self.check_budget();
                let value = self.applied_alias_value(*def, args);
                expanding.push(*def);
                let expanded = self.expand_aliases(value, expanding, done);
                expanding.pop();
                if !expanding.is_empty() {
                    done.insert(ty, expanded);
                }
                expanded
            }
            Kind::Union(_) => self.map_union(ty, |member| self.expand_aliases(member, expanding, done)),
            _ => ty,
        }
    }

    /// What the alias `def` stands for with `args`. Aliases in that stay as they are.
    pub(crate) fn applied_alias_value(&self, def: DefId, args: &[Type]) -> Type {
        self.substitute(
            queries::alias_value(self, def),
            &Substitution::zip(&queries::alias_type_params(self, def), args),
        )
    }
}
