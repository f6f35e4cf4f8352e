//! Ctrl-C: what must be finished, or undone, before the process ends.
//!
//! A process has one handler, so every module that cares goes through this one.

use std::process;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

/// What shells report for a program that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

/// What to undo. Whoever holds the lock also holds back Ctrl-C.
static CLEANUPS: Mutex<Vec<fn()>> = Mutex::new(Vec::new());

/// Runs `work` to its end, even if Ctrl-C comes meanwhile. It must be short, and must not call this module.
pub(crate) fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    let _held = cleanups();
    work()
}

/// Has `cleanup` run if Ctrl-C ends the process.
pub(crate) fn on_interrupt(cleanup: fn()) {
    cleanups().push(cleanup);
}

fn cleanups() -> MutexGuard<'static, Vec<fn()>> {
    static HANDLER: Once = Once::new();
    // This fails only in a host program that has a handler of its own, which then decides.
    HANDLER.call_once(|| drop(ctrlc::set_handler(interrupt)));
    CLEANUPS.lock().unwrap_or_else(PoisonError::into_inner)
}

fn interrupt() {
    clean_up_and_exit(INTERRUPTED);
}

/// Ends the process as Ctrl-C does, but with `status`, for when other threads may still be running checkers.
pub(crate) fn clean_up_and_exit(status: i32) -> ! {
    // The lock is held until the exit, so that no other thread starts to write.
    let cleanups = CLEANUPS.lock().unwrap_or_else(PoisonError::into_inner);
    cleanups.iter().for_each(|cleanup| cleanup());
    process::exit(status);
}
