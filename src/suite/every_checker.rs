//! `--checker all`: the embedded checker, each stock checker that is installed, and each that `mdtest.toml` adds.

use std::fs;

use super::config::{CONFIG_FILE, Configs};
use super::options::{CheckerChoice, Options};
use crate::backend::{PythonEnvironment, external};
use crate::settings::STOCK_CHECKERS;

const ALL: &str = "all";

/// Puts the checkers that `all` stands for in its place, and gives a notice that names those it left out.
pub(super) fn expand_all(options: &mut Options) -> Result<Option<String>, String> {
    let is_all = |choice: &CheckerChoice| matches!(choice, CheckerChoice::Named { name, program: None } if name == ALL);
    let Some(position) = options.checkers.iter().position(is_all) else { return Ok(None) };
    let first_path = options.paths.first().and_then(|path| fs::canonicalize(path).ok()).unwrap_or_default();
    // A malformed file is reported with the documents that use it.
    let config = Configs::default().for_file(&first_path.join(CONFIG_FILE)).unwrap_or_default();
    if config.checkers.contains_key(ALL) {
        return Ok(None);
    }
    let environment = match (&options.python, &config.environment) {
        (None, Some(configured)) => Some(configured.clone()),
        (given, _) => given
            .as_ref()
            .or(options.default_python.as_ref())
            .map(|path| PythonEnvironment::from_flag(path))
            .transpose()?,
    };

    let own = config.checkers.keys().map(String::as_str).filter(|name| !STOCK_CHECKERS.contains(name));
    let (mut found, mut missing) = (Vec::new(), Vec::new());
    for name in STOCK_CHECKERS.iter().copied().chain(own) {
        if options.checkers.iter().any(|choice| choice.name() == name) {
            continue;
        }
        let choice = CheckerChoice::Named { name: name.to_owned(), program: None };
        let request = external::Request {
            name,
            program: None,
            config: config.checkers.get(name).map(|table| (table, &*config.folder)),
            environment: environment.as_deref(),
            jobs: options.jobs,
        };
        let is_present = if choice.capabilities().is_embedded {
            cfg!(feature = "builtin")
        } else {
            // One that the project has set up is expected, so it is an error if it is not installed.
            request.config.is_some() || external::is_installed(&request)
        };
        if is_present { found.push(choice) } else { missing.push(name) }
    }
    options.checkers.retain(|choice| !is_all(choice));
    options.checkers.splice(position..position, found);
    if missing.is_empty() {
        return Ok(None);
    }
    Ok(Some(format!("`--checker all` leaves out what is not installed: {}", missing.join(", "))))
}
