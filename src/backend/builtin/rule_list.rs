//! The embedded checker's rules, as the rest of the program knows them.

use crate::checker::registry::{self, Rule, RuleSelection};
use crate::settings::RuleLevel;

/// A section for each rule, whose examples run as tests.
const EXPLANATIONS: &str = include_str!("../../../mdtest/rules.md");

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

impl RuleInfo {
    /// The rule's meaning and an example, in Markdown.
    pub(crate) fn explanation(&self) -> &'static str {
        let mut sections = EXPLANATIONS.split("\n## ").filter_map(|section| section.split_once('\n'));
        sections.find(|(heading, _)| heading.trim() == self.code).map_or(self.summary, |(_, text)| text.trim())
    }
}

/// Every rule, sorted by code. A revealed type breaks no rule, so it is left out.
pub(crate) fn rules() -> Vec<RuleInfo> {
    let (everyday, strict) = (RuleSelection::everyday(), RuleSelection::documents());
    let level = |selection: &RuleSelection, rule| match selection.level(rule) {
        None => RuleLevel::Ignore,
        Some(registry::Severity::Error) => RuleLevel::Error,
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
