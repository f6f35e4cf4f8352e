//! The memo tables of all queries, side by side, whatever their keys and answers.

use std::cell::OnceCell;
use std::marker::PhantomData;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::key::Key;
use super::query::{Answer, Table};

/// A larger table is freed with its section, since emptying one takes time in proportion to its size.
const MAX_REUSED_CAPACITY: usize = 512;

type Invariant<T> = PhantomData<fn(T) -> T>;

/// Names one memo table. Declare it as a `static` beside the function that fills it.
pub(crate) struct Query<K, V> {
    number: OnceLock<usize>,
    types: Invariant<(K, V)>,
}

impl<K, V> Query<K, V> {
    pub(crate) const fn new() -> Self {
        Self { number: OnceLock::new(), types: PhantomData }
    }

    /// A number that no other query has.
    #[inline]
    fn number(&self) -> usize {
        static DECLARED: AtomicUsize = AtomicUsize::new(0);
        *self.number.get_or_init(|| DECLARED.fetch_add(1, Ordering::Relaxed))
    }
}

trait AnyTable {
    fn clear(&mut self);
}

impl<K: Key, V: Answer> AnyTable for Table<K, V> {
    fn clear(&mut self) {
        let table = self.get_mut();
        if table.capacity() > MAX_REUSED_CAPACITY {
            *table = Default::default();
        } else {
            table.clear();
        }
    }
}

/// The memo tables of one lifetime. They grow through a shared reference, a page at a time.
pub(super) struct Tables {
    page: Box<[OnceCell<Box<dyn AnyTable>>; Self::PAGE_SIZE]>,
    next_page: OnceCell<Box<Tables>>,
}

impl Default for Tables {
    fn default() -> Self {
        Self { page: Box::new([const { OnceCell::new() }; Self::PAGE_SIZE]), next_page: OnceCell::new() }
    }
}

impl Tables {
    const PAGE_SIZE: usize = 128;

    #[inline]
    pub(super) fn get<K: Key, V: Answer>(&self, query: &Query<K, V>) -> &Table<K, V> {
        let table: &dyn AnyTable = &**self.slot(query.number()).get_or_init(|| Box::new(Table::<K, V>::default()));
        // SAFETY: only the line above fills a slot, and only `query` has this number, so the table has its types.
        // A checked cast costs a virtual call, on the checker's hottest path.
        unsafe { &*std::ptr::from_ref(table).cast::<Table<K, V>>() }
    }

    #[inline]
    fn slot(&self, number: usize) -> &OnceCell<Box<dyn AnyTable>> {
        self.page.get(number).unwrap_or_else(|| self.later_slot(number))
    }

    #[cold]
    fn later_slot(&self, number: usize) -> &OnceCell<Box<dyn AnyTable>> {
        self.next_page.get_or_init(Box::default).slot(number - Self::PAGE_SIZE)
    }

    /// Forgets every answer, and keeps the room for the next section's.
    pub(super) fn clear(&mut self) {
        for table in self.page.iter_mut().filter_map(OnceCell::get_mut) {
            table.clear();
        }
        self.next_page.take();
    }
}

#[cfg(test)]
mod tests {
    use super::{Query, Tables};
    use crate::checker::db::query::Slot;

    #[test]
    fn any_number_of_queries_have_tables_of_their_own() {
        let mut tables = Tables::default();
        let queries: Vec<Query<u32, bool>> = (0..3 * Tables::PAGE_SIZE).map(|_| Query::new()).collect();
        for (key, query) in (0..).zip(&queries) {
            tables.get(query).borrow_mut().insert(key, Slot::Done(true));
        }
        for (key, query) in (0..).zip(&queries) {
            assert_eq!(tables.get(query).borrow().keys().collect::<Vec<_>>(), [&key]);
        }
        tables.clear();
        assert!(queries.iter().all(|query| tables.get(query).borrow().is_empty()));
    }
}
