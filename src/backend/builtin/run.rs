//! Calls the embedded checker, and turns its findings into diagnostics.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::backend::{CheckError, CheckResult, Diagnostic, Severity};
use crate::checker::finding::Finding;
use crate::checker::options::Options;
use crate::checker::registry::{self, Rule, RuleSelection};
use crate::checker::{self, Abort};
use crate::project::files::FileSource;
use crate::project::notebook::Notebook;
use crate::text::LineIndex;

/// A file to check.
pub(super) struct Target {
    path: String,
    /// The path that its diagnostics carry.
    pub(super) shown_as: String,
    /// The text that the ranges of its findings refer to.
    pub(super) source: Arc<str>,
    /// What is wrong with its script metadata, which the checker itself does not read.
    pub(super) metadata_faults: Vec<Diagnostic>,
    pub(super) wants_receipts: bool,
}

impl Target {
    pub(super) fn new(path: String, shown_as: String, mut source: Arc<str>) -> Result<Self, String> {
        if Notebook::has_extension(&path) {
            source = Notebook::parse(&source).map_err(|(_, cause)| cause)?.python().source.into();
        }
        Ok(Self { path, shown_as, source, metadata_faults: Vec::new(), wants_receipts: false })
    }

    fn diagnostics(&self, findings: Vec<Finding>, rules: &RuleSelection) -> Vec<Diagnostic> {
        let lines = LineIndex::new(&self.source);
        let convert = |Finding { rule, range, message, notes, is_receipt }| {
            if is_receipt && !self.wants_receipts {
                return None;
            }
            let range = lines.range(range.start().to_usize(), range.end().to_usize());
            let severity = match rules.level(rule)? {
                registry::Severity::Error => Severity::Error,
                registry::Severity::Warning => Severity::Warning,
                registry::Severity::Info => Severity::Info,
            };
            let diagnostic = match rule {
                Rule::RevealedType => Diagnostic::reveal(&self.shown_as, range, message),
                _ => Diagnostic::new(&self.shown_as, range, message).with_code(rule.code()),
            };
            Some(Diagnostic { notes, severity, is_receipt, ..diagnostic })
        };
        self.metadata_faults.iter().cloned().chain(findings.into_iter().filter_map(convert)).collect()
    }
}

/// Files to read, and the time that each call of the checker may take.
pub(super) struct Run {
    pub(super) files: Arc<dyn FileSource>,
    pub(super) timeout: Duration,
}

impl Run {
    /// Checks `targets` in one go, so that what they all import is worked out once.
    pub(super) fn together(&self, targets: &[&Target], options: &Options) -> Result<Vec<Vec<Diagnostic>>, CheckError> {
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
    pub(super) fn isolating_faults(&self, targets: &[&Target], options: &Options) -> Vec<CheckResult> {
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
