//! Marks the style lints that nobody asked for, so that they need no assertion under `portable`.

use std::cell::LazyCell;
use std::fs;

use super::config::Config;
use crate::backend::{CheckResult, Diagnostic, Input};
use crate::matching::{MatchMode, Matcher};
use crate::portable;
use crate::settings::RuleLevel;

/// Marks them in the results of one batch, whose sections share a checker and its `config`.
pub(super) fn mark_style_lints(matcher: Matcher<'_>, config: &Config, inputs: &[Input], results: &mut [CheckResult]) {
    if matcher.mode != MatchMode::Portable {
        return;
    }
    let checker = matcher.checker;
    let configuration = LazyCell::new(|| match config.checkers.get(checker).and_then(|table| table.config.as_ref()) {
        Some(path) => fs::read_to_string(config.folder.join(path)).ok(),
        None => Some(String::new()),
    });
    for (input, result) in inputs.iter().zip(results) {
        for lint in result.iter_mut().flatten().filter(|found| portable::is_default_lint(*found, checker)) {
            // A configuration that cannot be read may turn anything on.
            let is_configured = configuration.as_ref().is_none_or(|text| portable::configuration_turns_on(text, lint));
            lint.is_optional = !is_configured && !section_turns_on(input, lint, checker);
        }
    }
}

fn section_turns_on(input: &Input, lint: &Diagnostic, checker: &str) -> bool {
    let mut rules = input.settings.rules.iter().filter(|(_, level)| **level != RuleLevel::Ignore);
    let file = input.files.iter().find(|file| file.path == lint.path);
    rules.any(|(rule, _)| portable::code_matches(rule, lint, checker))
        || file.is_some_and(|file| portable::comment_turns_on(&file.text, lint))
}
