//! Checkers that are other programs.
//!
//! [`batch`] decides which sections share a process, [`workspace`] writes them to a temporary
//! folder, and a [`Driver`] runs one checker there and reads its output. The output counts only if
//! it has the findings of the [`witness`].

mod batch;
mod cache;
mod cleanup;
mod config;
mod dependencies;
mod driver;
mod footprint;
mod locate;
mod mypy;
mod needless_ignores;
#[cfg(test)]
mod output_properties;
mod packages;
mod process;
mod program;
mod protocol;
mod pyrefly;
mod pyright;
#[cfg(any(test, feature = "_fuzzing"))]
mod readers;
mod release;
mod setup;
mod slots;
mod supplement;
mod ty;
mod witness;
mod workspace;
mod zuban;

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::Arc;
use std::thread;

pub(crate) use config::CheckerConfig;
pub(crate) use dependencies::install_dependencies;
use driver::Driver;
use program::Program;
#[cfg(any(test, feature = "_fuzzing"))]
pub(crate) use readers::read_as_each;

use super::{CheckError, CheckResult, Checker, Input, PythonEnvironment, UnappliedRule};
use crate::settings::STOCK_CHECKERS;

/// Enough sections to hide a slow start, and few enough that a large suite fills several cores.
const BATCH_SIZE: usize = 400;

/// The checker that the user asks for. Each `mdtest.toml` with a table for it gets its own.
#[derive(Debug)]
pub(crate) struct Request<'a> {
    /// A stock checker but `builtin`, or the name of a `[checkers.NAME]` table.
    pub(crate) name: &'a str,
    /// The program in `--checker NAME=PROGRAM`.
    pub(crate) program: Option<&'a Path>,
    /// The checker's table, and the absolute folder of the `mdtest.toml` that holds it.
    pub(crate) config: Option<(&'a CheckerConfig, &'a Path)>,
    /// The `--python` environment.
    pub(crate) environment: Option<&'a PythonEnvironment>,
    /// The most processes that may run at once, over all checkers. `None` for one a core.
    pub(crate) jobs: Option<NonZeroUsize>,
}

/// Finds the checker. The error is a message for the user, and the exit status is 2.
pub(crate) fn create(request: &Request<'_>) -> Result<Box<dyn Checker>, String> {
    let mut program = locate::program(request)?;
    let is_stock = STOCK_CHECKERS.contains(&request.name);
    if is_stock {
        program.identify()?;
    }
    let program = Arc::new(program);
    Ok(Box::new(External {
        version: is_stock.then(|| program.release.to_string()),
        first_driver: driver_for(&program)?,
        jobs: request.jobs.or_else(|| thread::available_parallelism().ok()).unwrap_or(NonZeroUsize::MIN),
        program,
    }))
}

/// Whether there is a program for `request`. It may still be too old, or badly configured.
pub(crate) fn is_installed(request: &Request<'_>) -> bool {
    locate::executable(request).is_ok()
}

/// A driver with the user's configuration as it is now.
fn driver_for(program: &Arc<Program>) -> Result<Box<dyn Driver>, String> {
    let program = Arc::clone(program);
    Ok(match program.name.as_str() {
        "ty" => Box::new(ty::Ty::new(program)?),
        "mypy" => Box::new(mypy::Mypy::new(program)?),
        "pyright" | "basedpyright" => Box::new(pyright::Pyright::new(program)?),
        "pyrefly" => Box::new(pyrefly::Pyrefly::new(program)?),
        "zuban" => Box::new(zuban::Zuban::new(program)?),
        _ => Box::new(protocol::Protocol(program)),
    })
}

struct External {
    program: Arc<Program>,
    version: Option<String>,
    /// It answers the questions that need no run.
    first_driver: Box<dyn Driver>,
    jobs: NonZeroUsize,
}

impl Drop for External {
    fn drop(&mut self) {
        cleanup::finish_removals();
    }
}

impl Checker for External {
    fn name(&self) -> &str {
        &self.program.name
    }

    fn check(&self, input: &Input) -> CheckResult {
        self.check_batch(std::slice::from_ref(input)).pop().expect("a batch has a result for each input")
    }

    fn batch_size(&self) -> usize {
        BATCH_SIZE
    }

    fn check_batch(&self, inputs: &[Input]) -> Vec<CheckResult> {
        // Under `--watch` and in an editor, the configuration and the packages change between batches.
        let driver = match driver_for(&self.program) {
            Ok(driver) => driver,
            Err(cause) => return vec![Err(CheckError::Crash(cause)); inputs.len()],
        };
        let check = |inputs: &[Input]| batch::check(driver.as_ref(), inputs, self.jobs);
        let tools = self.capabilities().ignore_comments;
        if !driver.finds_needless_ignores() {
            needless_ignores::check_twice(inputs, tools, check)
        } else if driver.prefers_type_ignore() {
            let prepared: Vec<Input> =
                inputs.iter().map(|input| needless_ignores::without_rivals(input, tools)).collect();
            check(prepared.as_slice())
        } else {
            check(inputs)
        }
    }

    fn refusal(&self, input: &Input) -> Option<String> {
        self.first_driver.refusal(input)
    }

    fn unapplied_rules(&self, input: &Input) -> Vec<UnappliedRule> {
        self.first_driver.unapplied_rules(input)
    }

    fn version(&self) -> Option<String> {
        self.version.clone()
    }
}
