//! The embedded checker as a [`Checker`].

mod files;
mod library;
#[cfg(test)]
mod library_tests;
mod options;
mod real_files;
mod rule_list;
mod run;
mod script;
#[cfg(test)]
mod tests;
#[cfg(feature = "lsp")]
mod type_at;

use std::sync::{Arc, Once};
use std::thread;

use files::SectionFiles;
pub(crate) use real_files::{check_files, checked_source};
pub(crate) use rule_list::{RuleInfo, is_configurable_rule, rules};
use run::{Run, Target};
#[cfg(feature = "lsp")]
pub(crate) use type_at::type_at;

use super::{CheckError, CheckResult, Checker, Input, UnappliedRule};
use crate::checker::modules::typeshed::parse_core_stubs;
use crate::checker::options::{Dialect, Options};

/// The embedded checker, to call directly or to wrap in a [`Checker`] of your own.
///
/// ```
/// use mdtest::{Builtin, Checker, Input, SourceFile};
///
/// let input = Input::new(vec![SourceFile::new("/src/a.py", "x: int = ''")]);
/// assert_eq!(Builtin.check(&input)?[0].code.as_deref(), Some("invalid-assignment"));
/// # Ok::<(), mdtest::CheckError>(())
/// ```
///
/// What it learns of installed packages is kept. It looks for changes to them once for each `Arc` of an
/// [`Input::environment`], so make a new one after the packages have changed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Builtin;

impl Checker for Builtin {
    fn name(&self) -> &str {
        "builtin"
    }

    fn version(&self) -> Option<String> {
        Some(env!("CARGO_PKG_VERSION").to_owned())
    }

    fn unapplied_rules(&self, input: &Input) -> Vec<UnappliedRule> {
        let unknown = input.settings.enabled_rules().filter(|(rule, _)| !options::is_rule(rule));
        unknown.map(|(rule, _)| UnappliedRule::new(rule, "builtin has no such rule")).collect()
    }

    fn check(&self, input: &Input) -> CheckResult {
        let (run, options) = set_up(input);
        let mut project = Vec::new();
        let mut diagnostics = Vec::new();
        for file in input.checked_files() {
            let mut target =
                Target::new(file.path.clone(), file.path.clone(), Arc::clone(&file.text)).map_err(CheckError::Crash)?;
            target.wants_receipts = input.wants_receipts;
            match script::own_options(&mut target, &input.settings, &options) {
                Some(own) => diagnostics.extend(run.together(&[&target], &own)?),
                None => project.push(target),
            }
        }
        diagnostics.extend(run.together(&Vec::from_iter(&project), &options)?);
        Ok(diagnostics.into_iter().flatten().collect())
    }
}

/// Starts on what every check needs, on a spare core, while the documents are being read.
pub(crate) fn warm_up() {
    static STARTED: Once = Once::new();
    // If the thread cannot start, the first check does this itself.
    STARTED.call_once(|| drop(thread::Builder::new().spawn(parse_core_stubs)));
}

/// The files of a section, and the options of those that are no scripts.
fn set_up(input: &Input) -> (Run, Options) {
    let files = SectionFiles::new(input);
    let mut options = options::from_settings(&input.settings, input.rule_set);
    if input.reports_needless_ignores {
        options::report_needless_ignores(&mut options);
    }
    files.complete(&mut options.search, input);
    if input.settings.dialect.is_none() && input.checked_files().any(|file| options::imports_knot(&file.text)) {
        options.dialect = Dialect::KNOT;
    }
    let run = Run { files: Arc::new(files), timeout: input.timeout };
    (run, options)
}
