//! ty.

mod config;
pub(super) mod output;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use config::Config;
use serde::Deserialize;
use toml::{Table, Value};

use super::driver::{self, Driver, Failure};
use super::footprint::is_script;
use super::program::Program;
use super::setup::Setup;
use super::workspace::Workspace;
use super::{process, witness};
use crate::backend::{CheckError, CheckResult, Diagnostic, Input, RuleSet, Severity, UnappliedRule};
use crate::portable;
use crate::settings::Settings;

/// The rules that ty's own suite leaves off.
const OFF_WHEN_STRICT: &[&str] = &[
    "missing-override-decorator",
    "experimental-syntax",
    "unsound-assignment",
    "unsound-return-statement",
    "unsound-yield",
];

/// The warnings that the conformance suite counts as errors.
const CONFORMANCE_ERRORS: &[&str] = &[
    "deprecated",
    "invalid-legacy-positional-parameter",
    "redundant-final-classvar",
    "invalid-enum-member-annotation",
    "mismatched-type-name",
    "invalid-named-tuple-override",
    "ambiguous-protocol-member",
];

pub(super) struct Ty {
    program: Arc<Program>,
    /// The rules of this release, with their default levels.
    rules: BTreeMap<String, String>,
    /// The user's configuration, to which ours is added.
    config: Config,
}

impl Ty {
    pub(super) fn new(program: Arc<Program>) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct Rule {
            name: String,
            default_level: String,
        }
        let listing = program.ask_once_for_release(&["explain", "rule", "--output-format=json"]);
        // Without the list, rules go to ty under the names that the document gives them.
        let rules: Vec<Rule> = listing.and_then(|stdout| process::json_among_remarks(&stdout).ok()).unwrap_or_default();
        Ok(Self {
            rules: rules.into_iter().map(|rule| (rule.name, rule.default_level)).collect(),
            config: Config::read(&program)?,
            program,
        })
    }

    /// What this release calls `rule`, which may be one rule, several or none.
    fn names_of<'a>(&self, rule: &'a str) -> Vec<&'a str> {
        if self.rules.is_empty() {
            return vec![rule];
        }
        let is_known = |name: &&str| self.rules.contains_key(*name);
        let later = portable::later_ty_names(rule).iter().map(String::as_str);
        let names: Vec<_> = later.chain([rule]).filter(is_known).collect();
        if names.is_empty() { [portable::earlier_ty_name(rule)].into_iter().filter(is_known).collect() } else { names }
    }

    /// The level of each rule that does not keep its default, under this release's names.
    fn levels(&self, input: &Input) -> Table {
        let mut levels = Table::new();
        if input.rule_set == RuleSet::Strict {
            let off = self.rules.iter().filter(|(_, level)| *level == "ignore");
            levels.extend(off.map(|(rule, _)| (rule.clone(), "warn".into())));
        }
        let set = |levels: &mut Table, rule: &str, level: &str| {
            levels.extend(self.names_of(rule).into_iter().map(|name| (name.to_owned(), level.into())));
        };
        let mut set_all = |rules: &[&str], level| {
            rules.iter().for_each(|rule| set(&mut levels, rule, level));
        };
        match input.rule_set {
            RuleSet::Strict => set_all(OFF_WHEN_STRICT, "ignore"),
            RuleSet::Everyday => set_all(&["undefined-reveal"], "ignore"),
            RuleSet::Conformance => {
                set_all(&["assert-type-unspellable-subtype"], "ignore");
                // By these very names, as in the suite's own runs: a release that has dropped one ignores it.
                let known =
                    CONFORMANCE_ERRORS.iter().filter(|rule| self.rules.is_empty() || self.rules.contains_key(**rule));
                levels.extend(known.map(|&rule| (rule.to_owned(), "error".into())));
            }
        }
        if let Some(users) = self.config.table.get("rules").and_then(Value::as_table) {
            if users.contains_key("all") {
                levels.clear();
            }
            levels.extend(users.clone());
        }
        if let Some(level) = input.settings.all_rules {
            levels = Table::from_iter([("all".to_owned(), level.as_str().into())]);
        }
        levels.extend(self.own_levels(input));
        levels
    }

    /// The levels that the section sets for single rules, under this release's names.
    fn own_levels(&self, input: &Input) -> Table {
        let mut wanted: Vec<_> =
            input.settings.rules.iter().map(|(rule, level)| (rule.as_str(), level.as_str())).collect();
        if input.reports_needless_ignores {
            wanted.extend([("unused-ignore-comment", "error"), ("unused-type-ignore-comment", "ignore")]);
        }
        let mut levels = Table::new();
        for (rule, level) in wanted {
            levels.extend(self.names_of(rule).into_iter().map(|name| (name.to_owned(), level.into())));
        }
        levels
    }

    fn configuration(&self, input: &Input) -> String {
        let mut config = self.config.table.clone();
        config.insert("rules".to_owned(), self.levels(input).into());
        let users = config.get("analysis").and_then(Value::as_table).cloned();
        let mut analysis = users.unwrap_or_default();
        analysis.extend(analysis_table(&input.settings));
        config.insert("analysis".to_owned(), analysis.into());

        // Later overrides win. The section's rules outrank the user's, and the witness keeps one rule on.
        if let Value::Array(overrides) = config.entry("overrides").or_insert(Value::Array(Vec::new())) {
            let all = input.settings.all_rules.map(|level| ("all".to_owned(), level.as_str().into()));
            let own: Table = all.into_iter().chain(self.own_levels(input)).collect();
            if !overrides.is_empty() && !own.is_empty() {
                overrides.push(toml::toml! { include = ["**"] rules = own }.into());
            }
            let witness = witness::PATH.replace("/src/", "**/");
            overrides.push(toml::toml! { include = [witness] rules = { unresolved-reference = "error" } }.into());
        }
        config.to_string()
    }
}

impl Driver for Ty {
    fn refusal(&self, input: &Input) -> Option<String> {
        driver::needs_builtin("ty", input)
    }

    fn unapplied_rules(&self, input: &Input) -> Vec<UnappliedRule> {
        let unknown = input.settings.enabled_rules().filter(|(rule, _)| self.names_of(rule).is_empty());
        unknown.map(|(rule, _)| UnappliedRule::new(rule, "ty has no such rule")).collect()
    }

    fn setup(&self, _input: &Input) -> Setup {
        self.config.setup(&self.program)
    }

    fn run(&self, workspace: &Workspace<'_>) -> Result<Vec<CheckResult>, Failure> {
        let (input, settings) = (workspace.input(), workspace.settings());
        let config = workspace.write("ty.toml", &self.configuration(input))?;
        let python = match (&settings.python, workspace.environment()) {
            (Some(prefix), _) => workspace.real(0, prefix),
            (None, Some(environment)) => workspace.supplement.stand_in.as_ref().unwrap_or(&environment.prefix).clone(),
            (None, None) => workspace.empty_environment()?,
        };
        let mut command = self.program.isolated_command(workspace.folder());
        // The user's own `ty.toml` applies even beside `--config-file`.
        command.env("XDG_CONFIG_HOME", workspace.folder()).env("APPDATA", workspace.folder());
        // Only the text formats say where in a notebook a finding is.
        let has_notebook = input.checked_files().any(|file| file.path.ends_with(".ipynb"));
        let format = if has_notebook { "concise" } else { "gitlab" };
        command.args(["check", "--no-respect-ignore-files", "--output-format", format]);
        if input.checked_files().any(is_script) {
            // ty finds the file by itself. If it were named, it would override the script's own settings.
            command.arg("--project").arg(workspace.folder());
        } else {
            command.arg("--project").arg(workspace.real(0, "/src")).arg("--config-file").arg(&config);
        }
        command.args(settings.verbose.then_some("--verbose")).arg("--python").arg(python);
        command.arg(format!("--python-version={}", settings.python_version));
        command.arg(format!("--python-platform={}", settings.python_platform));
        let roots = [&[workspace.real(0, "/src")], &*self.config.roots].concat();
        let roots: Vec<Value> = roots.iter().map(|root| root.to_string_lossy().as_ref().into()).collect();
        command.arg(format!("--config=environment.root={}", Value::from(roots)));
        for path in settings.extra_paths.iter().map(|path| workspace.real(0, path)) {
            command.arg("--extra-search-path").arg(path);
        }
        if let Some(typeshed) = &settings.typeshed {
            let versions = workspace.real(0, &format!("{typeshed}/stdlib/VERSIONS"));
            if !versions.exists() {
                workspace.write(versions, &every_version(input, typeshed))?;
            }
            command.arg("--typeshed").arg(workspace.real(0, typeshed));
        }
        command.args(&self.program.args).arg("--");
        workspace.add_files(&mut command, workspace.all_files());

        let output = process::run(&mut command, workspace.time_limit)?;
        driver::accept_version(&output, &["for '--python-version"], "ty", settings)?;
        let mut findings = if has_notebook {
            let text_of = |path: &str| Some(&*workspace.file(&workspace.resolve(&output, path)?)?.source.text);
            workspace.findings(&output, |stdout| output::parse_concise(stdout, text_of))?
        } else {
            workspace.findings(&output, output::parse)?
        };
        let is_trouble = |finding: &&Diagnostic| {
            matches!(finding.code.as_deref(), Some("panic" | "io"))
                || (workspace.file(&finding.path).is_none() && finding.severity == Severity::Error)
        };
        if let Some(trouble) = findings.iter().find(is_trouble) {
            return Err(CheckError::Crash(trouble.message.clone()).into());
        }
        if input.rule_set == RuleSet::Conformance {
            findings.retain(|finding| finding.severity != Severity::Warning);
        }
        Ok(workspace.distribute(findings))
    }
}

fn analysis_table(settings: &Settings) -> Table {
    let analysis = &settings.analysis;
    let switches = [
        ("respect-type-ignore-comments", analysis.respect_type_ignore_comments),
        ("strict-generic-narrowing", analysis.strict_generic_narrowing),
        ("strict-equality-semantics", analysis.strict_equality()),
    ];
    let patterns = [
        ("allowed-unresolved-imports", analysis.allowed_unresolved_imports.clone()),
        ("replace-imports-with-any", analysis.replace_imports_with_any.clone()),
    ];
    (switches.map(|(key, on)| (key, on.map(Value::from))).into_iter())
        .chain(patterns.map(|(key, list)| (key, list.map(Value::from))))
        .filter_map(|(key, value)| Some((key.to_owned(), value?)))
        .collect()
}

/// A `VERSIONS` file that has each module of the section's typeshed in every version of Python.
fn every_version(input: &Input, typeshed: &str) -> String {
    let stdlib = format!("{typeshed}/stdlib/");
    let modules: BTreeSet<&str> =
        (input.files.iter()).filter_map(|file| file.path.strip_prefix(&stdlib)?.split(['/', '.']).next()).collect();
    modules.into_iter().map(|module| format!("{module}: 3.0-\n")).collect()
}
