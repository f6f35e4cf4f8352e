//! The lists that an [`Index`](super::Index) is made of, and the ids of their entries.
//!
//! A class body that is indexed later has lists of its own. The high bits of their ids say which body that is.

use std::marker::PhantomData;
use std::ops::{Deref, Index, IndexMut};

/// The bits of an id that count the entries of one class body. No bundled stub needs more.
pub(super) const BODY_BITS: u32 = 16;

pub(super) trait TableId: Copy {
    fn from_number(number: u32) -> Self;

    fn number(self) -> u32;

    /// Its place in a list of the module itself.
    fn index(self) -> usize {
        self.number() as usize
    }
}

pub(super) struct Table<Id, T> {
    entries: Vec<T>,
    /// The high bits of each new id.
    prefix: u32,
    /// The bits of an id that give the place in `entries`.
    mask: u32,
    id: PhantomData<Id>,
}

impl<Id, T> Default for Table<Id, T> {
    fn default() -> Self {
        Self { entries: Vec::new(), prefix: 0, mask: u32::MAX, id: PhantomData }
    }
}

impl<Id: TableId, T> Table<Id, T> {
    pub(super) fn push(&mut self, entry: T) -> Id {
        self.entries.push(entry);
        Id::from_number(self.prefix | (self.entries.len() as u32 - 1))
    }

    /// In the module's own table, it is `None` for an entry of a class body.
    #[inline]
    pub(super) fn get(&self, id: Id) -> Option<&T> {
        self.entries.get((id.number() & self.mask) as usize)
    }

    /// Gives the entries from now on the ids of the class body with this number.
    pub(super) fn start_body(&mut self, number: usize) {
        (self.prefix, self.mask) = ((number as u32 + 1) << BODY_BITS, (1 << BODY_BITS) - 1);
    }

    pub(super) fn reserve(&mut self, additional: usize) {
        self.entries.reserve(additional);
    }

    /// The entries that were pushed after the table had `length`.
    pub(super) fn since(&mut self, length: usize) -> &mut [T] {
        &mut self.entries[length..]
    }
}

impl<Id, T> Deref for Table<Id, T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.entries
    }
}

impl<Id: TableId, T> Index<Id> for Table<Id, T> {
    type Output = T;

    fn index(&self, id: Id) -> &T {
        &self.entries[(id.number() & self.mask) as usize]
    }
}

impl<Id: TableId, T> IndexMut<Id> for Table<Id, T> {
    fn index_mut(&mut self, id: Id) -> &mut T {
        &mut self.entries[(id.number() & self.mask) as usize]
    }
}
