//! The checkers and Python environments of a session, each set up once.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::thread;

use super::config::Config;
use super::options::{CheckerChoice, Options};
use super::plan::Test;
use crate::backend::{Checker, PythonEnvironment, external};
use crate::report::CheckerInfo;
use crate::settings::{PythonVersion, STOCK_CHECKERS, Settings};
use crate::text::did_you_mean;

/// A checker's index in the run, and the folder of the `mdtest.toml` that shapes it, if one does.
pub(super) type InstanceKey = (usize, Option<PathBuf>);

type Environment = Result<Arc<PythonEnvironment>, String>;

pub(super) struct Checkers {
    choices: Vec<CheckerChoice>,
    /// The names in reports, which differ even where two programs go by one name.
    pub(super) labels: Vec<String>,
    python: Option<Arc<PythonEnvironment>>,
    default_python: Option<Arc<PythonEnvironment>>,
    jobs: Option<NonZeroUsize>,
    instances: BTreeMap<InstanceKey, Result<Arc<dyn Checker>, String>>,
    installed: BTreeMap<(Vec<String>, PythonVersion), Environment>,
}

impl Checkers {
    pub(super) fn new(options: &Options) -> Result<Self, String> {
        let choices = options.checkers.clone();
        #[cfg(feature = "builtin")]
        if options.jobs != Some(NonZeroUsize::MIN) && choices.iter().any(|choice| choice.capabilities().is_embedded) {
            crate::backend::builtin::warm_up();
        }
        let labels = choices.iter().enumerate().map(|(index, choice)| {
            match choices[..index].iter().filter(|earlier| earlier.name() == choice.name()).count() {
                0 => choice.name().to_owned(),
                earlier => format!("{}-{}", choice.name(), earlier + 1),
            }
        });
        Ok(Self {
            labels: labels.collect(),
            python: options.python.as_deref().map(PythonEnvironment::from_flag).transpose()?,
            default_python: options.default_python.as_deref().map(PythonEnvironment::from_flag).transpose()?,
            choices,
            jobs: options.jobs,
            instances: BTreeMap::new(),
            installed: BTreeMap::new(),
        })
    }

    pub(super) fn key(&self, test: &Test) -> InstanceKey {
        let (choice, config) = (&self.choices[test.checker], &test.spec.config);
        let is_external = matches!(choice, CheckerChoice::Named { .. }) && !choice.capabilities().is_embedded;
        let is_shaped = config.checkers.contains_key(choice.name()) || config.environment.is_some();
        (test.checker, (is_external && is_shaped).then(|| config.folder.clone()))
    }

    /// Sets up the checkers that `tests` need, side by side, since each may start a process.
    pub(super) fn prepare(&mut self, tests: &[Test]) {
        let wanted: BTreeMap<InstanceKey, &Config> =
            tests.iter().map(|test| (self.key(test), &*test.spec.config)).collect();
        let mut wanted = wanted.into_iter().filter(|(key, _)| !self.instances.contains_key(key));
        let this = &*self;
        let create = |(key, config): (InstanceKey, &Config)| {
            let checker = this.create(&this.choices[key.0], config);
            (key, checker)
        };
        let created: Vec<_> = thread::scope(|scope| {
            let first = wanted.next();
            let others: Vec<_> = wanted.map(|other| scope.spawn(move || create(other))).collect();
            let joined =
                others.into_iter().map(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            first.map(create).into_iter().chain(joined).collect()
        });
        self.instances.extend(created);
    }

    /// A checker that [`prepare`](Self::prepare) has seen a test for, or why it cannot run.
    pub(super) fn get(&self, key: &InstanceKey) -> Result<Arc<dyn Checker>, String> {
        self.instances[key].clone()
    }

    /// Makes the next run notice changes to installed packages. The embedded checker looks for them once for each handle.
    #[cfg(feature = "cli")]
    pub(super) fn renew_environments(&mut self) {
        for environment in [&mut self.python, &mut self.default_python].into_iter().flatten() {
            *environment = Arc::new(PythonEnvironment::clone(environment));
        }
    }

    fn create(&self, choice: &CheckerChoice, config: &Config) -> Result<Arc<dyn Checker>, String> {
        let (name, program) = match choice {
            CheckerChoice::Own(checker) => return Ok(Arc::clone(checker)),
            CheckerChoice::Named { name, program } => (name.as_str(), program.as_deref()),
        };
        let table = config.checkers.get(name);
        match name {
            #[cfg(feature = "builtin")]
            "builtin" => Ok(Arc::new(crate::backend::builtin::Builtin)),
            #[cfg(not(feature = "builtin"))]
            "builtin" => {
                Err("this build has no embedded checker; choose another, or turn on the `builtin` feature".to_owned())
            }
            _ if table.is_none() && !STOCK_CHECKERS.contains(&name) => {
                let known: Vec<&str> =
                    STOCK_CHECKERS.iter().copied().chain(config.checkers.keys().map(String::as_str)).collect();
                Err(format!(
                    "unknown checker `{name}`{}\nThe checkers are {}; any other needs a `[checkers.{name}]` table in mdtest.toml",
                    did_you_mean(name, known.iter().copied()),
                    known.join(", "),
                ))
            }
            _ => {
                let environment = self.given_environment(config).map(Arc::as_ref);
                let config = table.map(|table| (table, &*config.folder));
                external::create(&external::Request { name, program, config, environment, jobs: self.jobs })
                    .map(Arc::from)
            }
        }
    }

    /// The environment that the flags, or else `config`, name.
    pub(super) fn given_environment<'a>(&'a self, config: &'a Config) -> Option<&'a Arc<PythonEnvironment>> {
        self.python.as_ref().or(config.environment.as_ref()).or(self.default_python.as_ref())
    }

    /// The real environment of a test, installed now if it has dependencies.
    pub(super) fn environment(&mut self, test: &Test, settings: &Settings) -> Option<Environment> {
        if settings.dependencies.is_empty() {
            return self.given_environment(&test.spec.config).cloned().map(Ok);
        }
        let entry = self.installed.entry((settings.dependencies.clone(), settings.python_version));
        let install = || external::install_dependencies(&settings.dependencies, settings.python_version).map(Arc::new);
        Some(entry.or_insert_with(install).clone())
    }

    pub(super) fn infos(&self) -> Vec<CheckerInfo> {
        let version = |index: usize| {
            let mut instances = self.instances.iter().filter(|((checker, _), _)| *checker == index);
            instances.find_map(|(_, instance)| instance.as_ref().ok()?.version())
        };
        let labels = self.labels.iter().enumerate();
        labels.map(|(index, label)| CheckerInfo { name: label.clone(), version: version(index) }).collect()
    }
}
