//! ty, from 0.0.74 on.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::{env, fs};

use serde::Deserialize;
use toml::{Table, Value};

use super::driver::{self, Driver, Failure};
use super::packages;
use super::process::{self, Program, QUERY_LIMIT};
use super::workspace::Workspace;
use crate::backend::{CheckError, CheckResult, Diagnostic, Input, RuleSet, Severity};
use crate::matching::portable;
use crate::settings::Settings;
use crate::text::{Position, Range};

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
    program: Program,
    /// The rules of this release, with their default levels.
    rules: BTreeMap<String, String>,
    /// The user's configuration, to which ours is added.
    config: Table,
}

impl Ty {
    pub(super) fn new(program: Program) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct Rule {
            name: String,
            default_level: String,
        }
        let mut command = program.isolated_command(&env::temp_dir());
        command.args(["explain", "rule", "--output-format=json"]);
        let listing = process::run(&mut command, QUERY_LIMIT).map(|output| output.stdout);
        // Without the list, rules go to ty under the names that the document gives them.
        let rules: Vec<Rule> = serde_json::from_str(&listing.unwrap_or_default()).unwrap_or_default();
        Ok(Self {
            rules: rules.into_iter().map(|rule| (rule.name, rule.default_level)).collect(),
            config: program.config.as_deref().map(read_config).transpose()?.unwrap_or_default(),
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
                set_all(CONFORMANCE_ERRORS, "error");
            }
        }
        if let Some(users) = self.config.get("rules").and_then(Value::as_table) {
            if users.contains_key("all") {
                levels.clear();
            }
            levels.extend(users.clone());
        }
        if let Some(level) = input.settings.all_rules {
            levels = Table::from_iter([("all".to_owned(), level.as_str().into())]);
        }
        for (rule, level) in &input.settings.rules {
            set(&mut levels, rule, level.as_str());
        }
        levels
    }

    fn configuration(&self, input: &Input) -> String {
        let mut config = self.config.clone();
        config.insert("rules".to_owned(), self.levels(input).into());
        let users = config.get("analysis").and_then(Value::as_table).cloned();
        let mut analysis = users.unwrap_or_default();
        analysis.extend(analysis_table(&input.settings));
        config.insert("analysis".to_owned(), analysis.into());
        config.to_string()
    }
}

impl Driver for Ty {
    fn refusal(&self, input: &Input) -> Option<String> {
        driver::needs_builtin("ty", input)
    }

    fn run(&self, workspace: &Workspace<'_>) -> Result<Vec<CheckResult>, Failure> {
        let (input, settings) = (workspace.input(), workspace.settings());
        let config = workspace.write("ty.toml", &self.configuration(input))?;
        let python = match (&settings.python, &input.environment) {
            (Some(prefix), _) => workspace.real(0, prefix),
            (None, Some(environment)) => environment.prefix.clone(),
            (None, None) => workspace.empty_environment()?,
        };
        let mut command = self.program.isolated_command(workspace.folder());
        // The user's own `ty.toml` applies even beside `--config-file`.
        command.env("XDG_CONFIG_HOME", workspace.folder()).env("APPDATA", workspace.folder());
        command.args(["check", "--output-format=gitlab", "--no-respect-ignore-files"]);
        command.arg("--project").arg(workspace.real(0, "/src"));
        command.arg("--config-file").arg(&config).arg("--python").arg(python);
        command.arg(format!("--python-version={}", settings.python_version));
        command.arg(format!("--python-platform={}", settings.python_platform));
        let root = Value::from(workspace.real(0, "/src").to_string_lossy().as_ref());
        command.arg(format!("--config=environment.root=[{root}]"));
        let hooks = input.environment.iter().flat_map(|found| packages::import_hook_paths(found));
        for path in settings.extra_paths.iter().map(|path| workspace.real(0, path)).chain(hooks) {
            command.arg("--extra-search-path").arg(path);
        }
        if let Some(typeshed) = &settings.typeshed {
            let versions = workspace.real(0, &format!("{typeshed}/stdlib/VERSIONS"));
            if !versions.exists() {
                workspace.write(versions, &every_version(input, typeshed))?;
            }
            command.arg("--typeshed").arg(workspace.real(0, typeshed));
        }
        command.args(&self.program.args).arg("--").args(workspace.checked_files());

        let output = process::run(&mut command, workspace.time_limit())?;
        driver::accept_version(&output, &["for '--python-version"], "ty", settings)?;
        let mut findings = output.findings(parse)?;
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

/// The settings in a `ty.toml`, or under `tool.ty` in a `pyproject.toml`.
fn read_config(path: &Path) -> Result<Table, String> {
    let refuse = |cause: String| format!("cannot read {}: {cause}", path.display());
    let text = fs::read_to_string(path).map_err(|error| refuse(error.to_string()))?;
    let mut config = text.parse::<Table>().map_err(|error| refuse(error.to_string()))?;
    if path.ends_with("pyproject.toml") {
        let table = config.get("tool").and_then(|tool| tool.get("ty")?.as_table());
        config = table.ok_or_else(|| refuse("it has no `[tool.ty]`".to_owned()))?.clone();
    }
    // Which files are checked is not the configuration's choice.
    config.remove("src");
    let extra_paths = config.get_mut("environment").and_then(|table| table.get_mut("extra-paths"));
    for entry in extra_paths.and_then(Value::as_array_mut).into_iter().flatten() {
        if let Value::String(extra) = entry {
            *extra = path.with_file_name(&*extra).to_string_lossy().into_owned();
        }
    }
    Ok(config)
}

fn analysis_table(settings: &Settings) -> Table {
    let analysis = &settings.analysis;
    let equality = analysis.strict_equality_semantics.or(analysis.strict_literal_narrowing);
    let switches = [
        ("respect-type-ignore-comments", analysis.respect_type_ignore_comments),
        ("strict-generic-narrowing", analysis.strict_generic_narrowing),
        ("strict-equality-semantics", equality),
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

#[derive(Deserialize)]
struct Finding {
    check_name: String,
    description: String,
    severity: String,
    location: Location,
}

#[derive(Deserialize)]
struct Location {
    path: String,
    positions: Positions,
}

#[derive(Deserialize)]
struct Positions {
    begin: Place,
    end: Place,
}

#[derive(Deserialize)]
struct Place {
    line: usize,
    column: usize,
}

/// Reads the `gitlab` format.
pub(super) fn parse(stdout: &str) -> Result<Vec<Diagnostic>, String> {
    let findings: Vec<Finding> = serde_json::from_str(stdout).map_err(|error| error.to_string())?;
    Ok(findings.into_iter().map(convert).collect())
}

fn convert(finding: Finding) -> Diagnostic {
    let Finding { check_name: code, description, severity, location } = finding;
    let Positions { begin, end } = location.positions;
    let range = Range::new(Position::new(begin.line, begin.column), Position::new(end.line, end.column));
    let message = description.strip_prefix(&format!("{code}: ")).unwrap_or(&description);
    let revealed = message.strip_prefix("Revealed type: `").and_then(|rest| rest.strip_suffix('`'));
    if let Some(spelling) = revealed.filter(|_| code == "revealed-type") {
        return Diagnostic::reveal(location.path, range, spelling);
    }
    let severity = match severity.as_str() {
        "info" => Severity::Info,
        "minor" => Severity::Warning,
        _ => Severity::Error,
    };
    Diagnostic::new(location.path, range, message).with_code(code).with_severity(severity)
}
