//! The settings under which a section is checked.

#[cfg(feature = "builtin")]
mod script;
mod table;

use std::collections::BTreeMap;

use serde::Deserialize;

#[cfg(feature = "builtin")]
pub(crate) use script::ScriptSettings;
pub(crate) use table::{EnvironmentTable, ProjectTable, SettingsTable, System, parse_toml};

pub use crate::project::PythonVersion;

/// The checkers that need no `[checkers.NAME]` table.
pub(crate) const STOCK_CHECKERS: &[&str] = &["builtin", "ty", "mypy", "pyright", "basedpyright", "pyrefly", "zuban"];

/// The settings of one section, with every default filled in.
///
/// Paths are virtual and absolute, like those of [`SourceFile`](crate::SourceFile).
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Settings {
    /// The version of Python to check for.
    pub python_version: PythonVersion,
    /// A value of `sys.platform`, or `all` for every platform at once.
    pub python_platform: String,
    /// Folders searched for modules before `/src`.
    pub extra_paths: Vec<String>,
    /// A folder whose `stdlib` replaces the standard library's stubs.
    pub typeshed: Option<String>,
    /// A virtual environment made of the section's own files.
    pub python: Option<String>,
    /// The dialect, if the section names one. An import of `knot_extensions` also selects `knot`.
    pub dialect: Option<Dialect>,
    /// The level of every rule that `rules` does not name, if it is not the rule's default.
    pub all_rules: Option<RuleLevel>,
    /// Levels of single rules, by code.
    pub rules: BTreeMap<String, RuleLevel>,
    /// Switches that change inference.
    pub analysis: Analysis,
    /// Requirements that must be installed for the section to run.
    pub dependencies: Vec<String>,
    /// Whether diagnostics should explain more, as under a checker's `--verbose`.
    pub verbose: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            python_version: PythonVersion::DEFAULT,
            python_platform: "linux".to_owned(),
            extra_paths: Vec::new(),
            typeshed: None,
            python: None,
            dialect: None,
            all_rules: None,
            rules: BTreeMap::new(),
            analysis: Analysis::default(),
            dependencies: Vec::new(),
            verbose: false,
        }
    }
}

impl Settings {
    /// The entries of `rules` that turn a rule on.
    pub(crate) fn enabled_rules(&self) -> impl Iterator<Item = (&str, RuleLevel)> {
        let levels = self.rules.iter().map(|(rule, level)| (rule.as_str(), *level));
        levels.filter(|(_, level)| *level != RuleLevel::Ignore)
    }
}

/// The `[analysis]` table. `None` leaves the choice to the checker.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
#[non_exhaustive]
pub struct Analysis {
    /// Whether `# type: ignore` suppresses diagnostics.
    pub respect_type_ignore_comments: Option<bool>,
    /// Whether `isinstance` narrows a generic class to its top materialization.
    pub strict_generic_narrowing: Option<bool>,
    /// Whether `==` allows for subclasses that override `__eq__`.
    pub strict_equality_semantics: Option<bool>,
    /// The earlier name of `strict-equality-semantics`.
    pub strict_literal_narrowing: Option<bool>,
    /// Patterns of modules that may fail to resolve without an error.
    pub allowed_unresolved_imports: Option<Vec<String>>,
    /// Patterns of modules whose imports are `Any`.
    pub replace_imports_with_any: Option<Vec<String>>,
    /// How an evaluated function's condition treats an argument of type `Any`.
    pub evaluated_any: Option<EvaluatedAny>,
}

impl Analysis {
    /// `strict-equality-semantics`, under either of its names.
    pub(crate) fn strict_equality(&self) -> Option<bool> {
        self.strict_equality_semantics.or(self.strict_literal_narrowing)
    }
}

/// How an evaluated function's condition treats an argument of type `Any`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum EvaluatedAny {
    /// Both branches are taken.
    Both,
    /// The condition holds.
    Succeeds,
}

/// A stage of the type system, with its own spellings and a few rules of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Dialect {
    /// The type system as ty spells it.
    #[serde(alias = "ty")]
    Default,
    /// The earlier stage that goes with `knot_extensions`.
    Knot,
    /// ty's spellings, with the rules of the typing specification and of other checkers where ty lacks them.
    Standard,
}

/// What a rule's findings count as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum RuleLevel {
    /// The rule is off.
    Ignore,
    /// Findings are warnings.
    Warn,
    /// Findings are errors.
    Error,
}

impl RuleLevel {
    /// The level as settings spell it.
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Ignore => "ignore",
            Self::Warn => "warn",
            Self::Error => "error",
        }
    }
}
