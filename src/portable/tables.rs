//! The tables of codes, loaded from the TOML files beside this one.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use serde::Deserialize;

use super::Finding;

/// For each of ty's rules, how each family of checkers reports the same fault.
pub(super) static RULES: LazyLock<BTreeMap<String, BTreeMap<String, Vec<Pattern>>>> =
    LazyLock::new(|| toml::from_str(include_str!("rules.toml")).expect("a test reads this table"));

/// The faults that no one rule of ty stands for, by a name that only explains them.
pub(super) static FAULTS: LazyLock<BTreeMap<String, Fault>> =
    LazyLock::new(|| toml::from_str(include_str!("faults.toml")).expect("a test reads this table"));

pub(super) static CHECKERS: LazyLock<Checkers> =
    LazyLock::new(|| toml::from_str(include_str!("checkers.toml")).expect("a test reads this table"));

/// The codes of each checker that `checkers.toml` lists, as sets, since each diagnostic is looked up in them.
pub(super) static CODES: LazyLock<BTreeMap<String, BTreeSet<String>>> = LazyLock::new(|| {
    let split = |codes: &str| -> BTreeSet<String> { codes.split_whitespace().map(str::to_owned).collect() };
    CHECKERS.codes.iter().map(|(checker, codes)| (checker.clone(), split(codes))).collect()
});

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Checkers {
    pub(super) families: BTreeMap<String, String>,
    pub(super) prints_modules: Vec<String>,
    pub(super) catch_all: Vec<String>,
    /// Each family's codes, with white space between them.
    pub(super) codes: BTreeMap<String, String>,
    pub(super) renamed: BTreeMap<String, Vec<String>>,
    pub(super) companions: BTreeMap<String, Vec<[Pattern; 2]>>,
    pub(super) consequences: BTreeMap<String, Vec<Pattern>>,
    pub(super) lints: BTreeMap<String, Vec<Pattern>>,
    pub(super) reported_at_the_call: Vec<Pattern>,
    pub(super) harmless_in_probes: Vec<Pattern>,
}

/// A table of `faults.toml`, which explains the keys.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Fault {
    pub(super) codes: Vec<String>,
    pub(super) rules: Vec<String>,
    pub(super) call: Option<CallKind>,
    pub(super) argument_holds: String,
    ty: Vec<Pattern>,
    mypy: Vec<Pattern>,
    pyright: Vec<Pattern>,
    pyrefly: Vec<Pattern>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum CallKind {
    Overloaded,
    Generic,
}

impl Fault {
    pub(super) fn patterns(&self, family: &str) -> &[Pattern] {
        match family {
            "mypy" => &self.mypy,
            "pyright" => &self.pyright,
            "pyrefly" => &self.pyrefly,
            _ => &self.ty,
        }
    }
}

/// `code`, `code: text` or `code: text ! unless`, as `rules.toml` explains.
#[derive(Deserialize)]
#[serde(from = "String")]
pub(super) struct Pattern {
    pub(super) code: String,
    pub(super) text: String,
    unless: Option<String>,
}

/// The code in a pattern for an error that has none.
pub(super) const NO_CODE: &str = "(none)";

impl From<String> for Pattern {
    fn from(pattern: String) -> Self {
        let (code, text) = pattern.split_once(": ").unwrap_or((&pattern, ""));
        let (text, unless) =
            text.split_once(" ! ").map_or((text, None), |(text, unless)| (text, Some(unless.to_owned())));
        Self { code: code.to_owned(), text: text.to_owned(), unless }
    }
}

impl Pattern {
    pub(super) fn matches(&self, diagnostic: &impl Finding) -> bool {
        let code = diagnostic.code().or(diagnostic.is_error().then_some(NO_CODE));
        code == Some(&self.code) && self.matches_message(diagnostic)
    }

    pub(super) fn matches_message(&self, diagnostic: &impl Finding) -> bool {
        let has = |text: &String| match text.strip_prefix('^') {
            Some(start) => diagnostic.message().starts_with(start),
            None => diagnostic.message().contains(text),
        };
        has(&self.text) && !self.unless.as_ref().is_some_and(has)
    }
}
