//! Panics as errors, so that one costs its section and prints nothing stray.

use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    /// `Some` while this thread is in `catch_panic`, and then where the last panic came from.
    static PANIC_PLACE: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// Runs `work`, and gives the message of its panic instead of printing it.
pub(crate) fn catch_panic<R>(work: impl FnOnce() -> R) -> Result<R, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            let place = info.location().map_or_else(String::new, |at| format!(" (at {}:{})", at.file(), at.line()));
            let caught = PANIC_PLACE.try_with(|slot| slot.borrow_mut().as_mut().map(|slot| *slot = place));
            if !matches!(caught, Ok(Some(()))) {
                previous(info);
            }
        }));
    });
    let outer = PANIC_PLACE.replace(Some(String::new()));
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    let place = PANIC_PLACE.replace(outer).unwrap_or_default();
    result.map_err(|payload| {
        let message = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        format!("{}{place}", message.unwrap_or("a panic with no message"))
    })
}
