//! Inline script metadata (PEP 723), which makes a file a project of its own.

use toml::{Table, Value};

use super::modules::ModulePatterns;
use super::modules::environment::leading_version;
use super::options::{Analysis, Options};
use super::rules::{Rule, RuleSelection, Severity};

/// The options for `source` if it is a script: its own `requires-python` and `[tool.ty]` rules and
/// analysis, in place of those of `project`.
pub(crate) fn options(source: &str, project: &Options) -> Option<Options> {
    let metadata: Table = metadata(source)?.parse().ok()?;
    let table = |name: &str| metadata.get("tool")?.get("ty")?.get(name)?.as_table();
    let required = metadata.get("requires-python").and_then(Value::as_str).unwrap_or_default();
    let lower_bounds = required.split(',').filter_map(|clause| {
        let number = [">=", "==", "~=", ">"].iter().find_map(|operator| clause.trim().strip_prefix(operator))?;
        leading_version(number.trim())
    });
    let chosen =
        table("environment").and_then(|environment| leading_version(environment.get("python-version")?.as_str()?));
    Some(Options {
        version: chosen.or(lower_bounds.max()).unwrap_or(project.version),
        rules: table("rules").map_or_else(RuleSelection::everyday, rules),
        analysis: table("analysis").map(analysis).unwrap_or_default(),
        ..project.clone()
    })
}

/// The TOML of the first `# /// script` block that is closed.
fn metadata(source: &str) -> Option<String> {
    if !source.contains("# /// script") {
        return None;
    }
    let mut lines = source.lines();
    while lines.any(|line| line == "# /// script") {
        let block: Vec<&str> =
            lines.by_ref().map_while(|line| if line == "#" { Some("") } else { line.strip_prefix("# ") }).collect();
        if let Some(end) = block.iter().rposition(|line| *line == "///") {
            return Some(block[..end].join("\n"));
        }
    }
    None
}

fn rules(table: &Table) -> RuleSelection {
    let level = |value: &Value| match value.as_str()? {
        "ignore" => Some(None),
        "warn" => Some(Some(Severity::Warning)),
        "error" => Some(Some(Severity::Error)),
        _ => None,
    };
    let mut rules = RuleSelection::everyday();
    if let Some(level) = table.get("all").and_then(level) {
        rules.set_all(level);
    }
    for (rule, level) in table.iter().filter_map(|(code, value)| Rule::from_code(code).zip(level(value))) {
        rules.set(rule, level);
    }
    rules
}

fn analysis(table: &Table) -> Analysis {
    let flag = |key: &str| table.get(key).and_then(Value::as_bool);
    let patterns = |key: &str| {
        let patterns = table.get(key).and_then(|value| value.clone().try_into::<Vec<String>>().ok());
        ModulePatterns::new(&patterns.unwrap_or_default())
    };
    Analysis {
        respect_type_ignore_comments: flag("respect-type-ignore-comments").unwrap_or(true),
        strict_equality_semantics: flag("strict-equality-semantics")
            .or(flag("strict-literal-narrowing"))
            .unwrap_or(false),
        strict_generic_narrowing: flag("strict-generic-narrowing").unwrap_or(false),
        allowed_unresolved_imports: patterns("allowed-unresolved-imports"),
        replace_imports_with_any: patterns("replace-imports-with-any"),
        ..Analysis::default()
    }
}
