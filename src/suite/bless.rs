//! `--bless`: edits documents in memory and runs them again until nothing changes, then saves them.
//!
//! One round is not enough, because an added line moves the line numbers in snapshots and messages.

use std::collections::BTreeMap;
use std::fs;
use std::ops::Range;
use std::sync::Arc;

use super::import_hint::{how_to_find, unresolved_modules};
use super::outcome::Finished;
use super::plan::Test;
use super::session::Session;
use crate::document::DocumentError;
use crate::edit::{self, Draft, LineEdits, Testimony};
use crate::report::{Outcome, Report};
use crate::text::{TextFile, counted, display_from_here, write_atomically};

/// Ends a chase after assertions that change what the checker says.
const MAX_ROUNDS: usize = 6;

/// A document that is being blessed, with its tests as they stand after the edits so far.
struct Revision {
    /// The place of its tests among those of the run.
    range: Range<usize>,
    draft: Draft,
    tests: Vec<Test>,
    finished: Vec<Finished>,
    /// What is left to apply.
    edits: LineEdits,
}

/// How much an editor asks to have blessed.
#[cfg(feature = "lsp")]
#[derive(Clone, Copy)]
pub(super) enum BlessScope<'a> {
    Sections,
    Lines(&'a [usize]),
}

impl Session {
    /// Blesses what `finished` shows to be wrong, and brings it and `tests` up to date.
    pub(super) fn bless(
        &mut self,
        tests: &mut [Test],
        finished: &mut [Finished],
        report: &mut Report,
    ) -> Result<(), String> {
        let mut revisions = Vec::new();
        let mut start = 0;
        for document in tests.chunk_by(|a, b| Arc::ptr_eq(&a.spec, &b.spec)) {
            let range = start..start + document.len();
            start = range.end;
            let (spec, edits) = (&document[0].spec, self.edits(document, &finished[range.clone()]));
            if !edits.is_empty() {
                match Draft::open(&spec.found.file, &spec.document.text) {
                    Ok(draft) => {
                        revisions.push(Revision { range, draft, tests: document.to_vec(), finished: Vec::new(), edits })
                    }
                    Err(cause) => report.errors.push(DocumentError::of_file(&spec.found.name, cause)),
                }
            }
        }
        self.settle(&mut revisions, &mut report.errors)?;
        let mut written = 0;
        for mut revision in revisions {
            let name = &revision.tests[0].spec.found.name;
            match revision.draft.save(name) {
                Ok(diff) => {
                    report.blessed += &diff;
                    written += 1;
                    let before = &finished[revision.range.clone()];
                    report.notices.extend(self.recorded_imports(&revision.tests, before, &revision.finished));
                    tests[revision.range.clone()].swap_with_slice(&mut revision.tests);
                    finished[revision.range].swap_with_slice(&mut revision.finished);
                }
                Err(cause) => report.errors.push(DocumentError::of_file(name, cause)),
            }
        }
        written += self.write_snapshot_files(tests, finished, report)?;
        report.notices.push(format!("blessed {}", counted(written, "file")));
        Ok(())
    }

    /// Applies edits and runs the tests again until nothing changes. A revision that goes wrong is dropped.
    fn settle(&mut self, revisions: &mut Vec<Revision>, errors: &mut Vec<DocumentError>) -> Result<(), String> {
        for _ in 0..MAX_ROUNDS {
            revisions.retain_mut(|revision| revision.advance().map_err(|error| errors.push(error)).is_ok());
            let changed = revisions.iter().filter(|revision| revision.finished.is_empty());
            let mut results = self.execute(changed.flat_map(|revision| revision.tests.clone()).collect())?.into_iter();
            for revision in revisions.iter_mut().filter(|revision| revision.finished.is_empty()) {
                revision.finished = results.by_ref().take(revision.tests.len()).collect();
                revision.edits = self.edits(&revision.tests, &revision.finished);
            }
        }
        Ok(())
    }

    /// What blessing `tests` would make of `text`, their document as an editor has it. `None` changes nothing.
    #[cfg(feature = "lsp")]
    pub(super) fn blessed_text(&mut self, tests: &[Test], text: &str, scope: BlessScope) -> Option<String> {
        let finished = self.execute(tests.to_vec()).ok()?;
        let (draft, edits) = (Draft::unsaved(text), self.edits(tests, &finished));
        let mut revisions = vec![Revision { range: 0..tests.len(), draft, tests: tests.to_vec(), finished, edits }];
        match scope {
            BlessScope::Sections => self.settle(&mut revisions, &mut Vec::new()).ok()?,
            BlessScope::Lines(lines) => {
                revisions[0].edits.keep_only(lines);
                revisions[0].advance().ok()?;
            }
        }
        let blessed = revisions.first()?.draft.text();
        (blessed != text).then(|| blessed.to_owned())
    }

    /// A warning for each unresolved import that failed `before` and is asserted `after`.
    ///
    /// It is more often a missing setting than the point of a test, and it makes all that it imports `Unknown`.
    fn recorded_imports(&self, tests: &[Test], before: &[Finished], after: &[Finished]) -> Vec<String> {
        let mut warnings = BTreeMap::new();
        for ((test, before), after) in tests.iter().zip(before).zip(after) {
            let (Some(old), Some(new)) = (&before.evidence, &after.evidence) else { continue };
            let fails_at = |run: &Finished, line| run.result.failures.iter().any(|failure| failure.line == line);
            let checker = self.options.checkers[test.checker].name();
            for found in new.observed.iter().filter(|found| !fails_at(after, found.line)) {
                let Some(modules) = unresolved_modules(test, checker, found) else { continue };
                let mut earlier = old.observed.iter().filter(|old| old.diagnostic.message == found.diagnostic.message);
                if earlier.any(|old| fails_at(before, old.line)) {
                    let environment = self.checkers.given_environment(&test.spec.config);
                    let hint =
                        modules.iter().find_map(|module| how_to_find(test, environment.map(Arc::as_ref), module));
                    let hint = hint.as_deref().unwrap_or("if it should resolve, set `--python` or `extra-paths`");
                    let place = format!("{}:{}", test.spec.found.name, found.line);
                    let warning = format!("warning: {place}: `--bless` recorded an unresolved import; {hint}");
                    warnings.insert(found.line, warning);
                }
            }
        }
        warnings.into_values().collect()
    }

    /// The edits that one document needs, given how its tests finished.
    fn edits(&self, tests: &[Test], finished: &[Finished]) -> LineEdits {
        let runs: Vec<(&Test, &Finished)> = tests.iter().zip(finished).collect();
        let mut groups = Vec::new();
        for runs in runs.chunk_by(|(a, _), (b, _)| a.section_index == b.section_index || share_a_block(a, b)) {
            let has = |outcome| runs.iter().any(|(_, finished)| finished.result.outcome == outcome);
            if has(Outcome::Error) || !has(Outcome::Failed) {
                continue;
            }
            let testimonies = runs.iter().filter_map(|(test, finished)| {
                let evidence = finished.evidence.as_ref()?;
                Some(Testimony {
                    section: test.section(),
                    version: test.python_version,
                    matcher: self.options.matcher_for(test),
                    observed: &evidence.observed,
                    snapshots: &evidence.snapshots,
                })
            });
            groups.push(testimonies.collect::<Vec<_>>());
        }
        let spec = &tests[0].spec;
        if !tests[0].section().has_own_assertions() {
            let testimonies: Vec<_> = groups.into_iter().flatten().collect();
            return edit::bless_other_format(&spec.document, &spec.lines(), &testimonies);
        }
        let mut edits = LineEdits::default();
        for testimonies in groups {
            edit::bless_sections(&spec.lines(), &testimonies, &mut edits);
        }
        edits
    }

    /// Writes the snapshot files that are wrong or missing, runs their sections again, and counts them.
    fn write_snapshot_files(
        &mut self,
        tests: &[Test],
        finished: &mut [Finished],
        report: &mut Report,
    ) -> Result<usize, String> {
        let same_section = |a: &usize, b: &usize| {
            Arc::ptr_eq(&tests[*a].spec, &tests[*b].spec) && tests[*a].section_index == tests[*b].section_index
        };
        let compares = |index: &usize| self.options.checkers[tests[*index].checker].name() == "builtin";
        let indices: Vec<usize> = (0..tests.len()).filter(compares).collect();
        let mut again = Vec::new();
        let mut written = 0;
        for section in indices.chunk_by(same_section) {
            let wanted = &finished[section[0]].snapshot_file;
            let Some((path, content)) = wanted else { continue };
            // One file cannot hold what two versions of Python disagree on.
            if section.iter().any(|&index| finished[index].snapshot_file != *wanted) {
                continue;
            }
            let name = display_from_here(path);
            let old = TextFile::read(path).map(|old| old.text).unwrap_or_default();
            match write_atomically(path, content.as_bytes()) {
                Ok(()) => {
                    let _ = fs::remove_file(path.with_extension("snap.new"));
                    report.blessed += &edit::diff(&name, &old, content);
                    again.extend(section);
                    written += 1;
                }
                Err(error) => {
                    report.errors.push(DocumentError::of_file(&name, format!("cannot write the file: {error}")))
                }
            }
        }
        let results = self.execute(again.iter().map(|&index: &usize| tests[index].clone()).collect())?;
        again.into_iter().zip(results).for_each(|(index, result)| finished[index] = result);
        Ok(written)
    }
}

/// Shared blocks come first in a section.
fn share_a_block(a: &Test, b: &Test) -> bool {
    let first_line = |test: &Test| test.section().blocks().first().map(|block| block.line());
    first_line(a).is_some() && first_line(a) == first_line(b)
}

impl Revision {
    /// Applies the edits, if there are any, which leaves the tests to be run again.
    fn advance(&mut self) -> Result<(), DocumentError> {
        if self.edits.is_empty() {
            return Ok(());
        }
        self.draft.apply(&std::mem::take(&mut self.edits));
        let old = &self.tests[0].spec;
        let refuse = |cause: &str| {
            DocumentError::of_file(
                &old.found.name,
                format!("`--bless` left the file alone, because the result would be malformed: {cause}"),
            )
        };
        let parse = |text: &str| old.with_text(text).map_err(|errors| refuse(&errors[0].to_string()));
        let mut spec = parse(self.draft.text())?;
        let orphans = edit::remove_orphaned_fences(&old.document, &spec.document, &spec.lines());
        if !orphans.is_empty() {
            self.draft.apply(&orphans);
            spec = parse(self.draft.text())?;
        }
        let spec = Arc::new(spec);
        if spec.document.sections().len() != old.document.sections().len() {
            return Err(refuse("its sections would change"));
        }
        self.tests.iter_mut().for_each(|test| test.spec = Arc::clone(&spec));
        self.finished.clear();
        Ok(())
    }
}

/// Leaves a `.snap.new` for `cargo insta review` beside each snapshot that failed.
///
/// Only where a `snapshots` folder exists, so that a plain run adds nothing to a tree without one.
pub(super) fn leave_pending_snapshots(finished: &[Finished]) {
    for (path, content) in finished.iter().filter_map(|finished| finished.snapshot_file.as_ref()) {
        if path.parent().is_some_and(|folder| folder.is_dir()) {
            // The failure is reported whether or not the folder can be written to.
            let _ = write_atomically(&path.with_extension("snap.new"), content.as_bytes());
        }
    }
}
