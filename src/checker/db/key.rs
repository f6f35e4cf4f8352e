//! What a query is asked about, which decides how long its answer is kept.

use ruff_python_ast::name::Name;

use super::Db;
use super::module::{DefId, ModuleId};
use crate::checker::bind::{ConditionId, FlowId, KnownClass, NodeKey, ReachId, ScopeId};

/// How long an answer stays true.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Lifetime {
    /// It concerns the files of the current section, and is dropped with them.
    Section,
    /// It concerns only the bundled stubs and the library, so later sections on this thread can use it.
    Thread,
}

/// What a query is asked about.
pub(crate) trait Key: Clone + Eq + std::hash::Hash + 'static {
    /// The shortest lifetime of the modules and types that this mentions, or `None` if it mentions none.
    ///
    /// An answer is kept only for `Some(Lifetime::Thread)`, so a key that says nothing ends with its section.
    fn lifetime(&self, db: &Db) -> Option<Lifetime>;
}

/// The lifetime of something that is made of two parts.
pub(crate) fn shorter(one: Option<Lifetime>, other: Option<Lifetime>) -> Option<Lifetime> {
    match (one, other) {
        (Some(one), Some(other)) => Some(one.min(other)),
        _ => one.or(other),
    }
}

impl Key for ModuleId {
    fn lifetime(&self, _: &Db) -> Option<Lifetime> {
        Some(if self.is_of_section() { Lifetime::Section } else { Lifetime::Thread })
    }
}

impl Key for DefId {
    fn lifetime(&self, db: &Db) -> Option<Lifetime> {
        self.module.lifetime(db)
    }
}

impl Key for KnownClass {
    fn lifetime(&self, _: &Db) -> Option<Lifetime> {
        Some(Lifetime::Thread)
    }
}

impl<T: Key> Key for Option<T> {
    fn lifetime(&self, db: &Db) -> Option<Lifetime> {
        self.as_ref()?.lifetime(db)
    }
}

impl<A: Key, B: Key> Key for (A, B) {
    fn lifetime(&self, db: &Db) -> Option<Lifetime> {
        shorter(self.0.lifetime(db), self.1.lifetime(db))
    }
}

impl<A: Key, B: Key, C: Key> Key for (A, B, C) {
    fn lifetime(&self, db: &Db) -> Option<Lifetime> {
        shorter(shorter(self.0.lifetime(db), self.1.lifetime(db)), self.2.lifetime(db))
    }
}

/// Implements [`Key`] for plain values, which mention no module and no type.
macro_rules! plain_key {
    ($($type:ty),*) => {$(
        impl $crate::checker::db::Key for $type {
            fn lifetime(&self, _: &$crate::checker::db::Db) -> Option<$crate::checker::db::Lifetime> {
                None
            }
        }
    )*};
}
pub(crate) use plain_key;

plain_key!(Name, NodeKey, ScopeId, FlowId, ReachId, ConditionId, bool, u32);
