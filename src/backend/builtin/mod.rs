//! The embedded checker as a [`Checker`].

mod files;
mod options;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use self::files::{DiskFiles, SOURCE_ROOT, SectionFiles, checker_path};
use super::{CheckError, CheckResult, Checker, Diagnostic, Input, PythonEnvironment, RuleSet, Severity};
use crate::checker::files::{FileSource, ancestors, join};
use crate::checker::finding::Finding;
use crate::checker::modules::notebook::Notebook;
use crate::checker::options::{Dialect, Options};
use crate::checker::rules::{self, Rule, RuleSelection};
use crate::checker::{self, Abort, script};
use crate::settings::{RuleLevel, Settings};
use crate::text::LineIndex;

/// The embedded checker.
#[derive(Debug, Default)]
pub(crate) struct Builtin;

impl Checker for Builtin {
    fn name(&self) -> &str {
        "builtin"
    }

    fn version(&self) -> Option<String> {
        Some(env!("CARGO_PKG_VERSION").to_owned())
    }

    fn check(&self, input: &Input) -> CheckResult {
        let files = SectionFiles::new(input);
        let mut options = options::from_settings(&input.settings, input.rule_set);
        options.search.roots = vec![SOURCE_ROOT.to_owned()];
        options.search.installed.clone_from(&files.installed);
        if input.settings.dialect.is_none() && input.checked_files().any(|file| options::imports_knot(&file.text)) {
            options.dialect = Dialect::KNOT;
        }
        let run = Run { files: Arc::new(files), timeout: input.timeout };
        let mut project = Vec::new();
        let mut diagnostics = Vec::new();
        for file in input.checked_files() {
            let target = Target::new(file.path.clone(), file.path.clone(), Arc::clone(&file.text))?;
            match script::options(&target.source, &options) {
                Some(own) => diagnostics.extend(run.together(&[&target], &own)?),
                None => project.push(target),
            }
        }
        diagnostics.extend(run.together(&Vec::from_iter(&project), &options)?);
        Ok(diagnostics.into_iter().flatten().collect())
    }
}

/// Checks real files under the everyday rules, and gives one result for each, in order.
///
/// `mdtest check` expands folders, and calls this once on each worker thread with that thread's
/// share of the files. A diagnostic's path is the file's path as given.
pub(crate) fn check_files(
    files: &[PathBuf],
    settings: &Settings,
    environment: Option<&PythonEnvironment>,
    timeout_per_file: Duration,
) -> Vec<CheckResult> {
    let disk = DiskFiles::default();
    let mut options = options::from_settings(settings, RuleSet::Everyday);
    options.search.installed = disk.import_paths(environment);
    options.search.roots = first_party_roots(&disk, &checker_path(Path::new(".")));
    options.search.roots.retain(|root| !options.search.installed.contains(root));
    let run = Run { files: Arc::new(disk), timeout: timeout_per_file };

    let mut results = Vec::new();
    let mut project = Vec::new();
    for file in files {
        let path = checker_path(file);
        let text =
            run.files.read(&path).ok_or_else(|| CheckError::Crash(format!("`{}` cannot be read", file.display())));
        let target = text.and_then(|text| Target::new(path, file.display().to_string(), text));
        results.push(match target {
            Err(error) => Some(Err(error)),
            Ok(target) => match own_options(&target.source, settings, &options) {
                Some(own) => run.isolating_faults(&[&target], &own).pop(),
                None => {
                    project.push(target);
                    None
                }
            },
        });
    }
    let mut shared = run.isolating_faults(&Vec::from_iter(&project), &options).into_iter();
    results.into_iter().filter_map(|result| result.or_else(|| shared.next())).collect()
}

/// The working directory, or the one above its packages, and its `src` if that is no package.
fn first_party_roots(disk: &DiskFiles, working: &str) -> Vec<String> {
    let is_package =
        |directory: &str| ["__init__.py", "__init__.pyi"].iter().any(|name| disk.is_file(&join(directory, name)));
    let root = std::iter::once(working).chain(ancestors(working)).find(|directory| !is_package(directory));
    let src = Some(join(working, "src")).filter(|src| disk.is_dir(src) && !is_package(src));
    src.into_iter().chain(root.map(String::from)).collect()
}

/// The options of a real file that cannot share those of its project.
fn own_options(source: &str, settings: &Settings, project: &Options) -> Option<Options> {
    let mut own = script::options(source, project);
    if settings.dialect.is_none() && options::imports_knot(source) {
        own.get_or_insert_with(|| project.clone()).dialect = Dialect::KNOT;
    }
    own
}

/// A file to check.
struct Target {
    path: String,
    /// The path that its diagnostics carry.
    shown_as: String,
    /// The text that the ranges of its findings refer to.
    source: Arc<str>,
}

impl Target {
    fn new(path: String, shown_as: String, mut source: Arc<str>) -> Result<Self, CheckError> {
        if Notebook::has_extension(&path) {
            let notebook = Notebook::from_json(&source)
                .map_err(|error| CheckError::Crash(format!("`{shown_as}` is not a notebook: {error}")))?;
            source = notebook.source.into();
        }
        Ok(Self { path, shown_as, source })
    }

    fn diagnostics(&self, findings: Vec<Finding>, rules: &RuleSelection) -> Vec<Diagnostic> {
        let lines = LineIndex::new(&self.source);
        let convert = |Finding { rule, range, message, notes }| {
            let range = lines.range(range.start().to_usize(), range.end().to_usize());
            let severity = match rules.level(rule)? {
                rules::Severity::Error => Severity::Error,
                rules::Severity::Warning => Severity::Warning,
                rules::Severity::Info => Severity::Info,
            };
            let diagnostic = match rule {
                Rule::RevealedType => Diagnostic::reveal(&self.shown_as, range, message),
                _ => Diagnostic::new(&self.shown_as, range, message).with_code(rule.code()),
            };
            Some(Diagnostic { notes, severity, ..diagnostic })
        };
        findings.into_iter().filter_map(convert).collect()
    }
}

struct Run {
    files: Arc<dyn FileSource>,
    timeout: Duration,
}

impl Run {
    /// Checks `targets` in one go, so that what they all import is worked out once.
    fn together(&self, targets: &[&Target], options: &Options) -> Result<Vec<Vec<Diagnostic>>, CheckError> {
        let options = Options { deadline: Instant::now().checked_add(self.timeout), ..options.clone() };
        let paths: Vec<String> = targets.iter().map(|target| target.path.clone()).collect();
        let findings = checker::check(Arc::clone(&self.files), &options, &paths).map_err(|abort| match abort {
            Abort::TimedOut => CheckError::Timeout(self.timeout),
            Abort::Panicked(message) => CheckError::Crash(message),
        })?;
        Ok(targets
            .iter()
            .zip(findings)
            .map(|(target, findings)| target.diagnostics(findings, &options.rules))
            .collect())
    }

    /// Like [`Self::together`], but halves the list after a crash or time-out, so that only the
    /// files at fault lose their results.
    fn isolating_faults(&self, targets: &[&Target], options: &Options) -> Vec<CheckResult> {
        match self.together(targets, options) {
            Ok(diagnostics) => diagnostics.into_iter().map(Ok).collect(),
            Err(error) if targets.len() <= 1 => vec![Err(error); targets.len()],
            Err(_) => targets
                .chunks(targets.len().div_ceil(2))
                .flat_map(|half| self.isolating_faults(half, options))
                .collect(),
        }
    }
}

/// What `mdtest rules` says about a rule.
#[derive(Clone, Debug)]
pub(crate) struct RuleInfo {
    pub(crate) code: &'static str,
    /// What the rule finds, in one line.
    pub(crate) summary: &'static str,
    /// The level in `mdtest check`, `# E` files and `--match portable`.
    pub(crate) everyday_level: RuleLevel,
    /// The level in documents under `--match exact` and `codes`.
    pub(crate) strict_level: RuleLevel,
}

/// Every rule, sorted by code. A revealed type breaks no rule, so it is left out.
pub(crate) fn rules() -> Vec<RuleInfo> {
    let (everyday, strict) = (RuleSelection::everyday(), RuleSelection::documents());
    let level = |selection: &RuleSelection, rule| match selection.level(rule) {
        None => RuleLevel::Ignore,
        Some(rules::Severity::Error) => RuleLevel::Error,
        Some(_) => RuleLevel::Warn,
    };
    let info = |rule: Rule| RuleInfo {
        code: rule.code(),
        summary: rule.meaning(),
        everyday_level: level(&everyday, rule),
        strict_level: level(&strict, rule),
    };
    Rule::all().filter(|&rule| rule != Rule::RevealedType).map(info).collect()
}

/// Whether `[rules]` can set the level of `name`, a rule's code or its name in a later ty.
pub(crate) fn is_configurable_rule(name: &str) -> bool {
    Rule::from_code(name).is_some_and(Rule::is_configurable)
}
