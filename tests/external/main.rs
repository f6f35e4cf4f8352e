//! External checkers, through the command line: against a fake one, and against the real ones.
//!
//! A test of a real checker is ignored, with the reason, unless the pinned release is on `PATH`.
//! Under `--include-ignored` it fails instead. `.ci/checkers.sh` installs them all.

#[cfg(unix)]
mod fake;
#[cfg(unix)]
mod project;
#[cfg(unix)]
mod real;
#[cfg(unix)]
mod setups;
#[cfg(unix)]
#[path = "../support/mod.rs"]
mod support;

#[cfg(unix)]
fn main() {
    if std::env::args().nth(1).as_deref() == Some(fake::FLAG) {
        return fake::act();
    }
    let arguments = libtest_mimic::Arguments::from_args();
    let mut trials = fake::trials();
    trials.extend(real::trials(arguments.include_ignored));
    libtest_mimic::run(&arguments, trials).exit();
}

#[cfg(not(unix))]
fn main() {
    println!("these tests need a Unix shell");
}
