//! `--watch` as the user meets it: a screen for each run, and keys.

use std::io::{self, IsTerminal, Read};
use std::thread;

use super::Status;
use super::args::RunArgs;
use super::run::{emit, options_of};
use crate::report::{self, Format};
use crate::suite::{Session, Wake, Watch};
use crate::text::counted;

/// Clears the screen and puts the cursor at its top. What has scrolled off stays.
const CLEAR_SCREEN: &str = "\x1b[H\x1b[2J";
const KEYS: &str = "r: run all again   f: run what fails   b: bless what fails   q: quit";

pub(super) fn watch(session: Session, args: &RunArgs) -> Status {
    let mut watch = Watch::new(session)?;
    let keyboard = Keyboard::listen(&watch);
    let is_dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
    let clears_screen = args.output.format == Format::Pretty && io::stdout().is_terminal() && !is_dumb;

    let mut outcome: Result<_, String> = Ok(watch.run_changed()?);
    loop {
        if let Some(shown) = outcome.transpose() {
            if clears_screen {
                report::print(CLEAR_SCREEN)?;
            }
            match shown {
                Ok(report) => drop(emit(&report, &args.output)?),
                // The next save may mend it.
                Err(message) => report::print_error(&message),
            }
            let keys = if keyboard.is_some() { KEYS } else { "Ctrl-C stops" };
            report::print_note(&format!("\nwatching for changes; {}\n{keys}", state(&watch)));
        }
        outcome = match watch.wait()? {
            Wake::Files => watch.run_changed(),
            Wake::Settings => options_of(args).and_then(|options| watch.run_with(options)),
            Wake::RunAll => options_of(args).and_then(|options| watch.run_all(options)),
            Wake::RunFailing => watch.run_failing(),
            Wake::Bless => watch.bless_failing(),
            Wake::Quit => return Ok(watch.exit_status()),
        };
    }
}

/// How the whole suite stands, since a report covers only what a save changed.
fn state(watch: &Watch) -> String {
    match watch.failing_count() {
        0 if watch.exit_status() == 0 => "nothing fails".to_owned(),
        0 => "the error above must be mended".to_owned(),
        count => format!("{} failing", counted(count, "section")),
    }
}

/// A terminal whose keys go to a watch. It is given back as it was on drop, and on Ctrl-C.
struct Keyboard;

impl Keyboard {
    /// Input that is not a terminal is left unread, so that stray data cannot bless.
    fn listen(watch: &Watch) -> Option<Self> {
        if !io::stdin().is_terminal() || !terminal::take_single_keys() {
            return None;
        }
        let keyboard = Self;
        let wake = watch.waker();
        let read_keys = move || {
            let mut pressed = [0; 64];
            while let Ok(count @ 1..) = io::stdin().read(&mut pressed) {
                // Several bytes at once are pasted text, or an arrow's escape sequence, which may end in any letter.
                match pressed[..count].trim_ascii() {
                    b"r" | b"" => wake(Wake::RunAll),
                    b"f" => wake(Wake::RunFailing),
                    b"b" => wake(Wake::Bless),
                    b"q" | b"\x04" => break,
                    _ => {}
                }
            }
            wake(Wake::Quit);
        };
        thread::Builder::new().spawn(read_keys).ok().map(|_| keyboard)
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        terminal::restore();
    }
}

#[cfg(unix)]
mod terminal {
    use std::io;
    use std::sync::Mutex;

    use nix::sys::termios::{LocalFlags, SetArg, SpecialCharacterIndices, Termios, tcgetattr, tcsetattr};
    use nix::unistd::{getpgrp, tcgetpgrp};

    use crate::text::on_interrupt;

    static ORIGINAL: Mutex<Option<Termios>> = Mutex::new(None);

    /// Makes each key arrive at once, without an echo. A job in the background may not, or it would be stopped.
    pub(super) fn take_single_keys() -> bool {
        let is_in_front = tcgetpgrp(io::stdin()) == Ok(getpgrp());
        let (true, Ok(mut modes), Ok(mut original)) = (is_in_front, tcgetattr(io::stdin()), ORIGINAL.lock()) else {
            return false;
        };
        *original = Some(modes.clone());
        drop(original);
        on_interrupt(restore);
        modes.local_flags.remove(LocalFlags::ICANON | LocalFlags::ECHO);
        modes.control_chars[SpecialCharacterIndices::VMIN as usize] = 1;
        modes.control_chars[SpecialCharacterIndices::VTIME as usize] = 0;
        tcsetattr(io::stdin(), SetArg::TCSANOW, &modes).is_ok()
    }

    pub(super) fn restore() {
        if let Some(modes) = ORIGINAL.lock().ok().and_then(|mut original| original.take()) {
            // The terminal may be gone.
            let _ = tcsetattr(io::stdin(), SetArg::TCSANOW, &modes);
        }
    }
}

/// Elsewhere the terminal stays as it is, and a key arrives once Enter follows it.
#[cfg(not(unix))]
mod terminal {
    pub(super) fn take_single_keys() -> bool {
        true
    }

    pub(super) fn restore() {}
}
