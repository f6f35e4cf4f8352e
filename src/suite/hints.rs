//! Notes that say what a failure may mean, and what to do about it.

use std::collections::{BTreeMap, BTreeSet};

use super::import_hint::{how_to_find, unresolved_modules};
use super::plan::Test;
use crate::assertion::line_shapes;
use crate::backend::{Capabilities, Input};
use crate::document::CodeBlock;
use crate::matching::{Failure, FailureKind, Observed};
use crate::report::{Report, TestResult};
use crate::text::{counted, is_name_char};

const TODO_HINT: &str = "that TODO may now be met; if so, `--bless` records the new result";

/// Adds the notes that the section's own text and the project's folders suggest.
pub(super) fn explain(test: &Test, checker: &str, input: &Input, observed: &[Observed], failures: &mut [Failure]) {
    if failures.is_empty() {
        return;
    }
    let mut notes: BTreeMap<usize, Vec<String>> = BTreeMap::new();
    let failed_lines: BTreeSet<usize> = failures.iter().map(|failure| failure.line).collect();
    for found in observed.iter().filter(|found| failed_lines.contains(&found.line)) {
        for module in unresolved_modules(test, checker, found).unwrap_or_default() {
            let line_notes = notes.entry(found.line).or_default();
            let hint = how_to_find(test, input.environment.as_deref(), &module);
            line_notes.extend(hint.filter(|hint| !line_notes.contains(hint)));
        }
    }
    for block in test.section().blocks().iter().filter(|block| block.notebook.is_none()) {
        for (line, todo) in todos_about(&failed_lines, block) {
            notes.entry(line).or_default().extend([todo, TODO_HINT.to_owned()]);
        }
    }
    for failure in failures.iter_mut().filter(|failure| failure.kind != FailureKind::Snapshot) {
        failure.notes.extend(notes.remove(&failure.line).unwrap_or_default());
    }
}

/// For each of `lines` that a `TODO` comment in `block` is about, a note that quotes the comment.
///
/// A comment of its own is about the code below it, up to the next blank line or other remark.
fn todos_about(lines: &BTreeSet<usize>, block: &CodeBlock) -> Vec<(usize, String)> {
    if !block.text().contains("TODO") {
        return Vec::new();
    }
    let assertion_lines: BTreeSet<usize> = block.assertions.iter().map(|assertion| assertion.line).collect();
    let mut found = Vec::new();
    // The `TODO` above the current line, as its first line and the text of each of its lines.
    let mut above: Option<(usize, Vec<&str>)> = None;
    for (line, (text, shape)) in (block.line()..).zip(block.text().split('\n').zip(line_shapes(block.text()))) {
        let comment = shape.comment.map(|start| text[start..].trim_start_matches('#').trim());
        let todo = comment.and_then(from_todo).map(|todo| (line, vec![todo]));
        if shape.has_code {
            if let Some((first, texts)) = todo.as_ref().or(above.as_ref())
                && lines.contains(&line)
            {
                found.push((line, format!("line {first} says: {}", texts.join("\n"))));
            }
        } else if !assertion_lines.contains(&line) {
            match (&mut above, comment) {
                (Some((first, texts)), Some(more)) if *first + texts.len() == line => texts.push(more),
                _ if shape.in_string => {}
                _ => above = todo,
            }
        }
    }
    found
}

/// The comment from its word `TODO` on.
fn from_todo(comment: &str) -> Option<&str> {
    let is_word = |&start: &usize| {
        !comment[..start].ends_with(is_name_char) && !comment[start + "TODO".len()..].starts_with(is_name_char)
    };
    comment.match_indices("TODO").map(|(start, _)| start).find(is_word).map(|start| &comment[start..])
}

/// Adds the hints that need the results of the whole run.
pub(super) fn conclude(report: &mut Report) {
    let same_section = |a: &TestResult, b: &TestResult| a.path == b.path && a.section == b.section;
    report.tests.chunk_by_mut(same_section).for_each(suggest_own_assertions);

    let mut failed_lines = BTreeSet::new();
    let mut todo_lines = BTreeSet::new();
    for test in report.failing() {
        for failure in test.new_failures() {
            failed_lines.insert((&test.path, failure.line));
            if failure.notes.iter().any(|note| note == TODO_HINT) {
                todo_lines.insert((&test.path, failure.line));
            }
        }
    }
    if !todo_lines.is_empty() {
        let (count, all) = (todo_lines.len(), counted(failed_lines.len(), "failing line"));
        report
            .notices
            .push(format!("{count} of {all} had a TODO, which may now be met; `--bless` records the results"));
    }
}

/// Where one checker alone gives another code, it is more likely the checker's way than a mistake in the assertion.
fn suggest_own_assertions(section: &mut [TestResult]) {
    let mut failing_checkers: BTreeMap<usize, BTreeSet<String>> = BTreeMap::new();
    for test in &*section {
        for failure in &test.failures {
            failing_checkers.entry(failure.line).or_default().insert(test.checker.clone());
        }
    }
    let is_only_checker = section.iter().all(|test| test.checker == section[0].checker);
    for test in section {
        if is_only_checker && Capabilities::of(&test.checker).speaks_plain_assertions {
            continue;
        }
        for failure in test.failures.iter_mut().filter(|failure| failing_checkers[&failure.line].len() == 1) {
            if let Some(assertion) = failure.own_assertion.take() {
                failure.notes.push(format!("if that is right for {}, add `{assertion}`", test.checker));
            }
        }
    }
}
