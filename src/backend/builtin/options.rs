//! A section's settings as the embedded checker's options.

use ruff_python_ast::statement_visitor::{StatementVisitor, walk_stmt};
use ruff_python_ast::{PythonVersion, Stmt};

use crate::backend::RuleSet;
use crate::checker::modules::{ModulePatterns, parse};
use crate::checker::options::{Analysis, Dialect, ForeignCodes, Options, Platform, SearchPaths};
use crate::checker::registry::{Rule, RuleSelection, Severity};
use crate::settings::{self, EvaluatedAny, RuleLevel, Settings};

/// Everyday rules that report no fault of typing, and so must not fail a `# E` file.
const NOT_IN_CONFORMANCE: &[Rule] = &[Rule::UnusedIgnoreComment, Rule::UnusedTypeIgnoreComment];

/// The options for `settings`, with no deadline, first-party roots or installed packages yet.
pub(super) fn from_settings(settings: &Settings, rule_set: RuleSet) -> Options {
    Options {
        version: PythonVersion { major: settings.python_version.major, minor: settings.python_version.minor },
        platform: match settings.python_platform.as_str() {
            "all" => Platform::All,
            name => Platform::Named(name.to_owned()),
        },
        dialect: match settings.dialect {
            Some(settings::Dialect::Knot) => Dialect::KNOT,
            Some(settings::Dialect::Default) => Dialect::DEFAULT,
            None if rule_set == RuleSet::Strict => Dialect::DEFAULT,
            Some(settings::Dialect::Standard) | None => Dialect::STANDARD,
        },
        analysis: analysis(&settings.analysis),
        rules: rules(settings, rule_set),
        foreign_codes: if rule_set == RuleSet::Strict { ForeignCodes::Inert } else { ForeignCodes::Silence },
        search: SearchPaths {
            extra_paths: settings.extra_paths.clone(),
            typeshed: settings.typeshed.clone(),
            python: settings.python.clone(),
            ..SearchPaths::default()
        },
        deadline: None,
    }
}

fn analysis(given: &settings::Analysis) -> Analysis {
    let patterns = |given: &Option<Vec<String>>| ModulePatterns::new(given.as_deref().unwrap_or_default());
    let default = Analysis::default();
    Analysis {
        respect_type_ignore_comments: given
            .respect_type_ignore_comments
            .unwrap_or(default.respect_type_ignore_comments),
        strict_equality_semantics: given.strict_equality().unwrap_or(default.strict_equality_semantics),
        strict_generic_narrowing: given.strict_generic_narrowing.unwrap_or(default.strict_generic_narrowing),
        allowed_unresolved_imports: patterns(&given.allowed_unresolved_imports),
        replace_imports_with_any: patterns(&given.replace_imports_with_any),
        evaluated_any_succeeds: given.evaluated_any == Some(EvaluatedAny::Succeeds),
    }
}

fn rules(settings: &Settings, rule_set: RuleSet) -> RuleSelection {
    let severity = |level: RuleLevel| match level {
        RuleLevel::Ignore => None,
        RuleLevel::Warn => Some(Severity::Warning),
        RuleLevel::Error => Some(Severity::Error),
    };
    let mut rules = if rule_set == RuleSet::Strict { RuleSelection::documents() } else { RuleSelection::everyday() };
    if rule_set == RuleSet::Conformance {
        NOT_IN_CONFORMANCE.iter().for_each(|&rule| rules.set(rule, None));
    }
    if let Some(level) = settings.all_rules {
        rules.set_all(severity(level));
    }
    // Codes that are not ours are there for other checkers.
    for (rule, &level) in settings.rules.iter().filter_map(|(code, level)| Some((Rule::from_code(code)?, level))) {
        rules.set(rule, severity(level));
    }
    rules
}

pub(super) fn is_rule(code: &str) -> bool {
    Rule::from_code(code).is_some()
}

pub(super) fn report_needless_ignores(options: &mut Options) {
    options.foreign_codes = ForeignCodes::ExpectFinding;
    for rule in [Rule::UnusedIgnoreComment, Rule::UnusedTypeIgnoreComment] {
        options.rules.set(rule, Some(Severity::Error));
    }
}

/// Whether `source` imports `knot_extensions`, which selects the `knot` dialect.
pub(super) fn imports_knot(source: &str) -> bool {
    const MODULE: &str = "knot_extensions";
    struct Finder(bool);
    impl StatementVisitor<'_> for Finder {
        fn visit_stmt(&mut self, stmt: &Stmt) {
            match stmt {
                Stmt::Import(import) => self.0 |= import.names.iter().any(|alias| alias.name.as_str() == MODULE),
                Stmt::ImportFrom(import) => self.0 |= import.level == 0 && import.module.as_deref() == Some(MODULE),
                _ => walk_stmt(self, stmt),
            }
        }
    }
    let mut finder = Finder(false);
    if source.contains(MODULE) {
        finder.visit_body(parse::parse(source, false, PythonVersion::latest()).suite());
    }
    finder.0
}
