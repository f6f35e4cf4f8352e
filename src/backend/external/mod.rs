//! Checkers that are other programs.
//!
//! [`batch`] decides which sections share a process, [`workspace`] writes them to a temporary
//! folder, and a [`Driver`] runs one checker there and reads its output.

mod batch;
mod cache;
mod cleanup;
mod config;
mod dependencies;
mod driver;
mod footprint;
mod locate;
mod mypy;
mod mypy_cache;
#[cfg(test)]
mod output_properties;
mod packages;
mod process;
mod protocol;
mod pyrefly;
mod pyright;
#[cfg(any(test, feature = "_fuzzing"))]
mod readers;
mod ty;
mod ty_output;
mod workspace;
mod zuban;

use std::path::Path;

pub(crate) use config::CheckerConfig;
pub(crate) use dependencies::install_dependencies;
use driver::Driver;
#[cfg(feature = "builtin")]
pub(crate) use packages::import_hook_paths;
use process::Program;
#[cfg(any(test, feature = "_fuzzing"))]
pub(crate) use readers::read_as_each;

use super::{CheckResult, Checker, Input, PythonEnvironment, UnappliedRule};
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
}

/// Finds the checker. The error is a message for the user, and the exit status is 2.
pub(crate) fn create(request: &Request<'_>) -> Result<Box<dyn Checker>, String> {
    let name = request.name;
    let program = locate::program(request)?;
    let is_known = STOCK_CHECKERS.contains(&name);
    let version = is_known.then(|| program.version()).transpose()?;
    let driver: Box<dyn Driver> = match name {
        "ty" => Box::new(ty::Ty::new(program)?),
        "mypy" => Box::new(mypy::Mypy::new(program, version.as_deref().unwrap_or(""))),
        "pyright" | "basedpyright" => Box::new(pyright::Pyright(program)),
        "pyrefly" => Box::new(pyrefly::Pyrefly(program)),
        "zuban" => Box::new(zuban::Zuban(program)),
        _ => Box::new(protocol::Protocol(program)),
    };
    Ok(Box::new(External { name: name.to_owned(), version, driver }))
}

struct External {
    name: String,
    version: Option<String>,
    driver: Box<dyn Driver>,
}

impl Checker for External {
    fn name(&self) -> &str {
        &self.name
    }

    fn check(&self, input: &Input) -> CheckResult {
        self.check_batch(std::slice::from_ref(input)).pop().expect("a batch has a result for each input")
    }

    fn batch_size(&self) -> usize {
        BATCH_SIZE
    }

    fn check_batch(&self, inputs: &[Input]) -> Vec<CheckResult> {
        batch::check(self.driver.as_ref(), inputs)
    }

    fn unapplied_rules(&self, input: &Input) -> Vec<UnappliedRule> {
        self.driver.unapplied_rules(input)
    }

    fn version(&self) -> Option<String> {
        self.version.clone()
    }
}
