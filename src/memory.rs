//! Counts the memory that each thread holds, so that a section which takes too much can be stopped alone.

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;

thread_local! {
    /// The bytes that this thread has allocated, less those that it has freed.
    static HELD: Cell<isize> = const { Cell::new(0) };
    static LARGEST_BLOCK: Cell<isize> = const { Cell::new(0) };
}

/// Counts from zero for this thread.
#[cfg(feature = "builtin")]
pub(crate) fn start_counting() {
    HELD.set(0);
    LARGEST_BLOCK.set(0);
}

/// The bytes that this thread will hold if its largest table doubles, which cannot be stopped once it has begun.
///
/// It stays 0 without a [`Counting`] allocator.
#[cfg(feature = "builtin")]
#[inline]
pub(crate) fn needed_next() -> isize {
    HELD.get() + 2 * LARGEST_BLOCK.get()
}

/// An allocator that counts what goes through it. The program must make it the global one.
pub struct Counting<A>(pub A);

// SAFETY: every call is passed on unchanged. The counter has no destructor, so using it neither allocates nor fails.
unsafe impl<A: GlobalAlloc> GlobalAlloc for Counting<A> {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count_taken(layout.size());
        unsafe { self.0.alloc(layout) }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count_taken(layout.size());
        unsafe { self.0.alloc_zeroed(layout) }
    }

    #[inline]
    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count_freed(layout.size());
        unsafe { self.0.dealloc(pointer, layout) }
    }

    #[inline]
    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        count_freed(layout.size());
        count_taken(new_size);
        unsafe { self.0.realloc(pointer, layout, new_size) }
    }
}

#[inline]
fn count_taken(bytes: usize) {
    HELD.set(HELD.get().wrapping_add(bytes.cast_signed()));
    LARGEST_BLOCK.set(LARGEST_BLOCK.get().max(bytes.cast_signed()));
}

#[inline]
fn count_freed(bytes: usize) {
    HELD.set(HELD.get().wrapping_sub(bytes.cast_signed()));
}
