//! The ledger's second half: which claims a run left unchecked, and the runs that would be green for want of checking.
//!
//! Loading has rejected each claim that is neither quoted nor in a section. One in a section is checked if any test of
//! that section compared it with a checker's answer. All the tests of a section are in one shard.

use std::collections::BTreeSet;

use super::fail_fast::was_left_out;
use super::load::Loaded;
use super::options::Options;
use super::outcome::Finished;
use super::plan::Test;
use crate::backend::{Checker, Input, UnappliedRule};
use crate::document::DocumentError;
use crate::matching::{Failure, FailureKind, UncheckedClaim};
use crate::report::{Outcome, Report, TestResult, Unchecked};
use crate::text::display_path;

/// What the tests of a run leave unchecked between them.
pub(super) fn unchecked(finished: &[Finished]) -> Vec<Unchecked> {
    let mut entries = Vec::new();
    for section in finished.chunk_by(|a, b| is_same_section(&a.result, &b.result)) {
        let entry = |test: &TestResult, claim: &UncheckedClaim, checker: Option<&String>| Unchecked {
            path: test.path.clone(),
            line: claim.line,
            section: test.section.clone(),
            claim: claim.text.clone(),
            checker: checker.cloned(),
            reason: claim.reason.clone(),
        };
        // A test that ran has the more telling reasons.
        let witness = section.iter().find(|test| test.result.outcome != Outcome::Skipped).unwrap_or(&section[0]);
        let mut claims: Vec<&UncheckedClaim> = witness.unchecked.iter().collect();
        for test in section {
            let left: BTreeSet<(usize, &str)> = test.unchecked.iter().map(|claim| (claim.line, &*claim.text)).collect();
            claims.retain(|claim| left.contains(&(claim.line, &*claim.text)));
        }
        entries.extend(claims.into_iter().map(|claim| entry(&witness.result, claim, None)));
        let mut rules = BTreeSet::new();
        for Finished { result, unapplied_rules, .. } in section {
            rules.extend(unapplied_rules.iter().map(|rule| entry(result, rule, Some(&result.checker))));
        }
        entries.extend(rules);
    }
    entries.sort();
    entries
}

/// The entries of `[rules]` that `checker` does not apply to `test`, each at its line if the document has it.
pub(super) fn unapplied_rules(checker: &dyn Checker, test: &Test, input: &Input) -> Vec<UncheckedClaim> {
    let section = test.section();
    let end = section.blocks().last().map_or(section.line(), |block| block.line());
    let claim = |unapplied: UnappliedRule| {
        let is_in_document = section.settings.as_ref().is_some_and(|table| table.rules.contains_key(&unapplied.rule));
        let lines = test.spec.document.named_rules.iter().filter(|(_, code)| *code == unapplied.rule);
        let nearest = lines.map(|&(line, _)| line).filter(|&line| line < end).max();
        let line = if is_in_document { nearest } else { None };
        UncheckedClaim::new(line.unwrap_or(section.line()), format!("rules.{}", unapplied.rule), unapplied.reason)
    };
    checker.unapplied_rules(input).into_iter().map(claim).collect()
}

impl Options {
    /// An editor runs only some of the checkers, so it would deny the assertions for the others.
    pub(super) fn denies_unchecked(&self) -> bool {
        self.deny_unchecked && !self.is_preview
    }
}

fn is_same_section(a: &TestResult, b: &TestResult) -> bool {
    a.line == b.line && a.path == b.path && a.section == b.section
}

/// `--deny-unchecked`: makes each unchecked claim a failure of one test of its section, so that every format shows it.
///
/// It comes after the baseline, which therefore neither records nor excuses these failures.
pub(super) fn deny(report: &mut Report) {
    for section in report.tests.chunk_by_mut(is_same_section).filter(|section| !was_left_out(&section[0])) {
        let from = report.unchecked.partition_point(|entry| entry.path < section[0].path);
        let (path, headings) = (section[0].path.clone(), section[0].section.clone());
        let in_file = report.unchecked[from..].iter().take_while(|entry| entry.path == path);
        for entry in in_file.filter(|entry| entry.section == headings) {
            let fits = |test: &TestResult| match &entry.checker {
                Some(checker) => test.checker == *checker,
                None => test.outcome != Outcome::Skipped,
            };
            let test = &mut section[section.iter().position(fits).unwrap_or(0)];
            let message = format!("`{}` was not checked: {}", entry.claim, entry.reason);
            test.failures.push(Failure::new(FailureKind::Unchecked, entry.line, message, ""));
            if !test.outcome.fails_the_run() {
                test.outcome = Outcome::Failed;
            }
        }
    }
}

/// The filters that select none of `tests`, which are those of every shard.
pub(super) fn idle_filters(options: &Options, tests: &[Test]) -> Vec<String> {
    let selection = &options.selection;
    if selection.filters.is_empty() {
        return Vec::new();
    }
    let names: BTreeSet<String> = tests.iter().map(Test::name).collect();
    let titles: BTreeSet<String> = tests.iter().map(|test| test.section().title()).collect();
    let selects = |filter: &String| match selection.exact {
        true => names.contains(filter) || titles.contains(filter),
        false => names.iter().any(|name| name.contains(filter)),
    };
    selection.filters.iter().filter(|filter| !selects(filter)).cloned().collect()
}

/// A warning for each folder of the options' paths that holds no test.
pub(super) fn folders_without_tests(options: &Options, loaded: &Loaded) -> Vec<String> {
    let mut warnings = Vec::new();
    for folder in options.paths.iter().filter(|path| path.is_dir()) {
        let (name, real) = (display_path(folder), folder.canonicalize().unwrap_or_default());
        let is_under = |path: &str| name == "." || std::path::Path::new(path).starts_with(&name);
        let has_test = loaded.specs.iter().any(|spec| spec.found.file.starts_with(&real) || is_under(&spec.found.name));
        if !has_test && !loaded.errors.iter().any(|error| is_under(&error.path)) {
            warnings.push(format!("warning: the folder `{name}` holds no test"));
        }
    }
    warnings
}

/// An error for each checker that was asked about some section, and could check none.
///
/// A section that its document keeps from the checker was never asked about.
pub(super) fn idle_checkers(finished: &[Finished], labels: &[String]) -> Vec<DocumentError> {
    let mut errors = Vec::new();
    for label in labels {
        let mut asked = finished.iter().filter(|test| test.result.checker == *label && !test.is_skipped_by_document);
        if let Some(Finished { result: first, .. }) = asked.clone().next()
            && asked.all(|test| test.result.outcome == Outcome::Skipped && !was_left_out(&test.result))
        {
            let reason = first.reason.as_deref().unwrap_or_default();
            let message = format!("{label} could check no section of this run; the first was skipped: {reason}");
            errors.push(DocumentError::at(&first.path, first.line, message));
        }
    }
    errors
}
