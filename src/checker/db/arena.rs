//! Storage that grows through a shared reference and shrinks through an exclusive one.
//!
//! Inference holds references to interned types while it interns more, so entries must never move.

use std::cell::{Cell, OnceCell, RefCell};

const FIRST_CHUNK_BITS: u32 = 3;
const CHUNKS: usize = 29;

type Chunk<T> = Box<[OnceCell<T>]>;

pub(crate) struct Arena<T> {
    /// Each chunk is twice the size of the one before.
    chunks: [OnceCell<Chunk<T>>; CHUNKS],
    next: Cell<u32>,
    vacant: RefCell<Vec<u32>>,
}

impl<T> Default for Arena<T> {
    fn default() -> Self {
        Self { chunks: std::array::from_fn(|_| OnceCell::new()), next: Cell::new(0), vacant: RefCell::default() }
    }
}

impl<T> Arena<T> {
    pub(crate) fn insert(&self, value: T) -> u32 {
        let index = self.vacant.borrow_mut().pop().unwrap_or_else(|| self.next.replace(self.next.get() + 1));
        let (chunk, offset) = locate(index);
        let size = 1usize << (chunk as u32 + FIRST_CHUNK_BITS);
        let slots = self.chunks[chunk].get_or_init(|| (0..size).map(|_| OnceCell::new()).collect());
        assert!(slots[offset].set(value).is_ok(), "a vacant slot is empty");
        index
    }

    #[inline]
    pub(crate) fn get(&self, index: u32) -> &T {
        let (chunk, offset) = locate(index);
        self.chunks[chunk].get().and_then(|slots| slots[offset].get()).expect("a handle outlived its section")
    }

    pub(crate) fn remove(&mut self, index: u32) {
        let (chunk, offset) = locate(index);
        if self.chunks[chunk].get_mut().and_then(|slots| slots[offset].take()).is_some() {
            self.vacant.get_mut().push(index);
        }
    }
}

#[inline]
fn locate(index: u32) -> (usize, usize) {
    let shifted = index + (1 << FIRST_CHUNK_BITS);
    let bits = shifted.ilog2();
    ((bits - FIRST_CHUNK_BITS) as usize, (shifted - (1 << bits)) as usize)
}
