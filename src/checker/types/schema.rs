//! The items of a `TypedDict`, apart from any class that declares them.

use crate::checker::prelude::*;

/// What a `TypedDict` says of one key.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Item {
    pub(crate) ty: Type,
    pub(crate) is_required: bool,
    pub(crate) is_read_only: bool,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug, Default)]
pub(crate) struct Schema {
    /// Sorted by key.
    pub(crate) items: Vec<(Name, Item)>,
    /// What is declared for all other keys: `Never` if it is closed, and nothing if it is open.
    pub(crate) extra: Option<Item>,
    /// It is the argument of `update`, where what an open `TypedDict` does not declare is taken to be absent.
    pub(crate) is_update: bool,
}

impl Item {
    /// An item that may be there with a value of type `ty`, and cannot be changed.
    pub(crate) const fn readable(ty: Type) -> Self {
        Self { ty, is_required: false, is_read_only: true }
    }

    pub(crate) fn variance(self) -> Variance {
        if self.is_read_only { Variance::Covariant } else { Variance::Invariant }
    }
}

impl Schema {
    /// The declared items, then the one for all other keys if that is declared.
    pub(crate) fn all_items(&self) -> impl Iterator<Item = Item> {
        self.items.iter().map(|&(_, item)| item).chain(self.extra)
    }

    pub(crate) fn map(&self, mut map: impl FnMut(Item) -> Item) -> Self {
        let items = self.items.iter().map(|(key, item)| (key.clone(), map(*item))).collect();
        Self { items, extra: self.extra.map(map), ..*self }
    }
}
