//! The rules: their codes, their levels, and which are on.

mod catalog;
mod table;

pub(crate) use table::Rule;
use table::{LATER_NAMES, RULES};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Severity {
    Error,
    Warning,
    Info,
}

/// Where a rule is on unless a setting says otherwise.
#[derive(Clone, Copy, PartialEq)]
enum Enabled {
    Always,
    /// Too pedantic for real code.
    Documents,
    Everyday,
    OnRequest,
    /// Always, and no setting or comment can change that.
    Fixed,
}

impl Rule {
    /// Every rule, in the order of their codes.
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        RULES.iter().map(|row| row.0)
    }

    /// The rule with this code, or with this name in a later ty.
    pub(crate) fn from_code(code: &str) -> Option<Self> {
        match RULES.binary_search_by_key(&code, |row| row.1) {
            Ok(index) => Some(RULES[index].0),
            Err(_) => LATER_NAMES.iter().find(|row| row.0 == code).map(|row| row.1),
        }
    }

    /// The configurable rule that the unknown `code` was probably meant to be.
    pub(crate) fn closest_to(code: &str) -> Option<Self> {
        let code = code.rsplit(':').next()?;
        let rules = Self::all().filter(|rule| rule.is_configurable());
        let (distance, rule) = rules.map(|rule| (strsim::damerau_levenshtein(code, rule.code()), rule)).min()?;
        (distance <= code.len() / 3).then_some(rule)
    }

    pub(crate) fn code(self) -> &'static str {
        RULES[self as usize].1
    }

    /// Whether it is on for real files.
    pub(crate) fn is_everyday(self) -> bool {
        matches!(self.enabled(), Enabled::Always | Enabled::Everyday | Enabled::Fixed)
    }

    /// Whether it is on for documents.
    pub(crate) fn is_document_default(self) -> bool {
        matches!(self.enabled(), Enabled::Always | Enabled::Documents | Enabled::Fixed)
    }

    /// Whether settings and suppression comments apply to it.
    pub(crate) fn is_configurable(self) -> bool {
        self.enabled() != Enabled::Fixed
    }

    fn enabled(self) -> Enabled {
        RULES[self as usize].3
    }
}

/// The severity of each rule that is on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct RuleSelection([Option<Severity>; RULES.len()]);

impl RuleSelection {
    /// The defaults for documents.
    pub(crate) fn documents() -> Self {
        Self::of(Rule::is_document_default)
    }

    /// The defaults for real files, without the pedantic rules.
    pub(crate) fn everyday() -> Self {
        Self::of(Rule::is_everyday)
    }

    fn of(is_on: fn(Rule) -> bool) -> Self {
        Self(std::array::from_fn(|index| is_on(RULES[index].0).then_some(RULES[index].2)))
    }

    /// `None` if the rule is off.
    pub(crate) fn level(&self, rule: Rule) -> Option<Severity> {
        self.0[rule as usize]
    }

    /// Has no effect on a rule that is not configurable.
    pub(crate) fn set(&mut self, rule: Rule, level: Option<Severity>) {
        if rule.is_configurable() {
            self.0[rule as usize] = level;
        }
    }

    pub(crate) fn set_all(&mut self, level: Option<Severity>) {
        Rule::all().for_each(|rule| self.set(rule, level));
    }
}

#[cfg(test)]
mod tests {
    use super::{Rule, RuleSelection, Severity};

    #[test]
    fn every_code_finds_its_rule() {
        for rule in Rule::all() {
            assert_eq!(Rule::from_code(rule.code()), Some(rule), "the table must be sorted");
        }
        assert_eq!(Rule::from_code("import-not-found"), Some(Rule::UnresolvedImport));
        assert_eq!(Rule::from_code("unresolved"), None);
    }

    #[test]
    fn syntax_errors_cannot_be_turned_off() {
        let mut rules = RuleSelection::documents();
        rules.set_all(None);
        assert_eq!(rules.level(Rule::InvalidSyntax), Some(Severity::Error));
        assert_eq!(rules.level(Rule::InvalidAssignment), None);
    }
}
