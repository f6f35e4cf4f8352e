//! Runs the processes of one batch side by side, within `--jobs` for the whole program.

use std::num::NonZeroUsize;
use std::sync::{Condvar, Mutex, PoisonError};
use std::thread;

/// Reading a revealed type recurses.
const STACK_SIZE: usize = 64 << 20;

/// How many pieces of work are running, over all checkers and worker threads.
static RUNNING: Mutex<usize> = Mutex::new(0);
static FINISHED: Condvar = Condvar::new();

/// The right to run one piece of work.
struct Slot;

impl Slot {
    fn wait(jobs: NonZeroUsize) -> Self {
        let running = RUNNING.lock().unwrap_or_else(PoisonError::into_inner);
        *FINISHED.wait_while(running, |running| *running >= jobs.get()).unwrap_or_else(PoisonError::into_inner) += 1;
        Self
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        *RUNNING.lock().unwrap_or_else(PoisonError::into_inner) -= 1;
        FINISHED.notify_all();
    }
}

/// Applies `work` to each item, in no fixed order.
pub(super) fn for_each<T: Sync>(items: &[T], jobs: NonZeroUsize, work: impl Fn(&T) + Sync) {
    let queue = Mutex::new(items.iter());
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let drain = || {
        while let Some(item) = next() {
            let _slot = Slot::wait(jobs);
            work(item);
        }
    };
    thread::scope(|scope| {
        for _ in 1..items.len().min(jobs.get()) {
            // If a thread cannot start, this one does its share.
            let _ = thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, drain);
        }
        drain();
    });
}
