//! Our output as other programs take it in: test runners, a JUnit parser and a browser.
//!
//! `.ci/reports.sh` installs the parser and the browser. Without them, their tests are ignored.

mod reports;
#[path = "../support/mod.rs"]
mod support;
mod test_runner;

use std::process::ExitCode;

use libtest_mimic::Arguments;

fn main() -> ExitCode {
    if let Some(status) = test_runner::act_as_suite() {
        return status;
    }
    let arguments = Arguments::from_args();
    let trials = test_runner::trials().into_iter().chain(reports::trials(&arguments));
    libtest_mimic::run(&arguments, trials.collect()).exit_code()
}
