//! How the tests of other tools' formats are run: under which rules, with what input, and when not at all.

use super::options::Options;
use super::plan::Test;
use crate::assertion::line_shapes;
use crate::backend::{Capabilities, CheckResult, Diagnostic, Input, MypyCase, RuleSet};
use crate::document::Convention;
use crate::document::foreign::Tool;
use crate::matching::{Failure, MatchMode, Matcher};
use crate::text::LineIndex;

impl Options {
    /// The rules of comparison for `test`. `--match` is about our own assertions, so other formats have their own.
    pub(super) fn matcher_for(&self, test: &Test) -> Matcher<'_> {
        let matcher = self.matcher(test.checker);
        let mode = match test.section().convention {
            Convention::Own => matcher.mode,
            Convention::MypyOutput(_) if matcher.capabilities.runs_mypy_cases => MatchMode::Exact,
            Convention::MypyOutput(_) | Convention::IgnoreComments => MatchMode::Portable,
        };
        Matcher { mode, ..matcher }
    }
}

/// Why a checker with these `capabilities` is not to run `test`, if it is not.
pub(super) fn skip_reason(test: &Test, capabilities: Capabilities) -> Option<String> {
    let mypy_test = test.section().mypy_test()?;
    if let Some(condition) = &mypy_test.skip
        && condition.holds(test.python_version, &test.settings().python_platform) == Some(true)
    {
        return Some(format!("`skip: {}`", condition.source));
    }
    let is_about_mypy = mypy_test.expected_failure.is_some() && !capabilities.runs_mypy_cases;
    is_about_mypy.then(|| "it is expected to fail under mypy, which says nothing of other checkers".to_owned())
}

/// Tells the reader of `failures` if the test ran only because its `skip` could not be read.
pub(super) fn explain_unread_skip(test: &Test, input: &Input, failures: &mut [Failure]) {
    if let Some(condition) = test.section().mypy_test().and_then(|mypy_test| mypy_test.skip.as_ref())
        && condition.holds(test.python_version, &input.settings.python_platform).is_none()
        && let Some(first) = failures.first_mut()
    {
        first.notes.push(format!("the case ran because only Python could evaluate `skip: {}`", condition.source));
    }
}

/// Adds to `input` what the format of `test` asks of a checker with these `capabilities`.
pub(super) fn complete_input(test: &Test, capabilities: Capabilities, input: &mut Input) {
    let mypy_test = match &test.section().convention {
        Convention::Own => return,
        Convention::IgnoreComments => None,
        Convention::MypyOutput(mypy_test) => Some(mypy_test),
    };
    // The embedded checker has no users' defaults to keep to, so it leaves out the rules that other checkers lack.
    input.rule_set = if capabilities.is_embedded { RuleSet::Conformance } else { RuleSet::Everyday };
    input.reports_needless_ignores = mypy_test.is_none_or(|test| matches!(test.tool, Tool::ExpectedComments));
    let Some(mypy_test) = mypy_test else { return };
    if capabilities.runs_mypy_cases {
        for file in &mut input.files {
            file.checked = file.path == mypy_test.main;
        }
        input.mypy_case = Some(MypyCase { config: mypy_test.mypy_config.clone(), env: mypy_test.env.clone() });
    } else {
        input.settings.extra_paths.extend(mypy_test.search_paths.iter().cloned());
    }
}

/// Lets a `type: ignore` be needless where it does not open its comment. mypy does not read it there, so it is no
/// negative test, and often only a mention in prose.
pub(super) fn excuse_mentioned_ignores(input: &Input, result: &mut CheckResult) {
    let Ok(diagnostics) = result else { return };
    if !input.reports_needless_ignores {
        return;
    }
    for file in input.checked_files() {
        let shapes = line_shapes(&file.text);
        let lines = LineIndex::new(&file.text);
        let is_needless = |found: &&mut Diagnostic| {
            found.path == file.path && found.code.as_deref() == Some("unused-type-ignore-comment")
        };
        for found in diagnostics.iter_mut().filter(is_needless) {
            let line = found.range.start.line;
            let Some(start) = shapes.get(line - 1).and_then(|shape| shape.comment) else { continue };
            let first_part = lines.line(line)[start + 1..].trim_start();
            found.is_optional |=
                !first_part.strip_prefix("type:").is_some_and(|rest| rest.trim_start().starts_with("ignore"));
        }
    }
}
