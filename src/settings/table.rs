//! Settings as TOML spells them, in a section's block or in `mdtest.toml`.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use toml::Spanned;

use super::{Analysis, Dialect, PythonVersion, RuleLevel, Settings};
use crate::text::{LineIndex, closest};

/// One layer of settings. What it leaves out comes from the layers below.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct SettingsTable {
    pub(crate) environment: EnvironmentTable,
    pub(crate) rules: BTreeMap<String, Spanned<RuleLevel>>,
    pub(crate) analysis: Analysis,
    pub(crate) project: ProjectTable,
    pub(crate) verbose: Option<bool>,
    /// This and `system` steer ty's own harness. They are accepted and have no effect.
    pub(crate) log: Option<IgnoredAny>,
    pub(crate) system: Option<System>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub(crate) struct EnvironmentTable {
    pub(crate) python_version: Option<PythonVersion>,
    pub(crate) python_platform: Option<Platform>,
    pub(crate) extra_paths: Option<Vec<String>>,
    pub(crate) typeshed: Option<String>,
    pub(crate) python: Option<String>,
    pub(crate) dialect: Option<Dialect>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ProjectTable {
    dependencies: Option<Vec<Requirement>>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum System {
    InMemory,
    Os,
}

/// A value of `sys.platform`. It is checked here because it goes on checkers' command lines.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Platform(String);

impl Platform {
    pub(crate) fn name(&self) -> &str {
        &self.0
    }
}

impl TryFrom<String> for Platform {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
        if name.is_empty() || !name.chars().all(is_word) {
            return Err(format!("`{name}` is not a platform; write one like `linux`, `win32` or `all`"));
        }
        Ok(Self(name))
    }
}

/// A requirement, which must not read as an installer's flag.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
struct Requirement(String);

impl TryFrom<String> for Requirement {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        if !text.starts_with(|c: char| c.is_ascii_alphanumeric()) || text.contains(char::is_control) {
            return Err(format!("`{text}` is not a requirement; write one like `attrs==25.4.0`"));
        }
        Ok(Self(text))
    }
}

impl SettingsTable {
    /// Overwrites `settings` with what this layer sets. Paths stay as written.
    pub(crate) fn apply(&self, settings: &mut Settings) {
        fn overlay<T: Clone>(below: &mut Option<T>, above: &Option<T>) {
            if above.is_some() {
                below.clone_from(above);
            }
        }
        let environment = &self.environment;
        settings.python_version = environment.python_version.unwrap_or(settings.python_version);
        if let Some(Platform(name)) = &environment.python_platform {
            settings.python_platform.clone_from(name);
        }
        if let Some(paths) = &environment.extra_paths {
            settings.extra_paths.clone_from(paths);
        }
        overlay(&mut settings.typeshed, &environment.typeshed);
        overlay(&mut settings.python, &environment.python);
        overlay(&mut settings.dialect, &environment.dialect);

        if let Some(level) = self.rules.get("all") {
            settings.all_rules = Some(*level.get_ref());
            settings.rules.clear();
        }
        let named = self.rules.iter().filter(|(code, _)| *code != "all");
        settings.rules.extend(named.map(|(code, level)| (code.clone(), *level.get_ref())));

        let (below, above) = (&mut settings.analysis, &self.analysis);
        overlay(&mut below.respect_type_ignore_comments, &above.respect_type_ignore_comments);
        overlay(&mut below.strict_generic_narrowing, &above.strict_generic_narrowing);
        if above.strict_equality().is_some() {
            below.strict_equality_semantics = above.strict_equality_semantics;
            below.strict_literal_narrowing = above.strict_literal_narrowing;
        }
        overlay(&mut below.allowed_unresolved_imports, &above.allowed_unresolved_imports);
        overlay(&mut below.replace_imports_with_any, &above.replace_imports_with_any);
        overlay(&mut below.evaluated_any, &above.evaluated_any);

        if let Some(requirements) = &self.project.dependencies {
            settings.dependencies = requirements.iter().map(|r| r.0.clone()).collect();
        }
        settings.verbose = self.verbose.unwrap_or(settings.verbose);
    }

    /// Every virtual path that this layer names.
    pub(crate) fn paths(&self) -> impl Iterator<Item = &String> {
        let environment = &self.environment;
        let extra = environment.extra_paths.iter().flatten();
        extra.chain(&environment.typeshed).chain(&environment.python)
    }

    /// The rules that this layer names, each with its line in `source`.
    pub(crate) fn rule_lines(&self, source: &str) -> Vec<(usize, String)> {
        let index = LineIndex::new(source);
        let named = self.rules.iter().filter(|(code, _)| *code != "all");
        named.map(|(code, level)| (index.line_of(level.span().start), code.clone())).collect()
    }
}

/// Reads TOML. The error is a line of `source` and a message that shows the mend where it can.
pub(crate) fn parse_toml<T: DeserializeOwned>(source: &str) -> Result<T, (usize, String)> {
    toml::from_str(source).map_err(|error| locate_toml_error(source, &error))
}

/// The line of `source` that `error` is about, and a message for it.
pub(super) fn locate_toml_error(source: &str, error: &toml::de::Error) -> (usize, String) {
    let span = error.span().unwrap_or_default();
    let index = LineIndex::new(source);
    let line = index.line_of(span.start).min(index.line_count().max(1));
    let value = source.get(span).unwrap_or_default();
    (line, explain(error.message().trim_end(), value, index.line(line)))
}

fn explain(message: &str, value: &str, line: &str) -> String {
    let mut quoted = message.split('`').skip(1).step_by(2);
    let unknown = [("unknown field", "setting"), ("unknown variant", "value")];
    if let Some((_, noun)) = unknown.iter().find(|(prefix, _)| message.starts_with(prefix))
        && let Some(word) = quoted.next()
    {
        let choices: Vec<&str> = quoted.collect();
        if choices.contains(&"environment")
            && ["python-version", "python-platform", "extra-paths", "dialect"].contains(&word)
        {
            return format!("`{word}` belongs under `[environment]`");
        }
        let by_prefix = || choices.iter().copied().find(|choice| word.starts_with(choice));
        return match closest(word, choices.iter().copied()).or_else(by_prefix) {
            Some(meant) => format!("unknown {noun} `{word}`; did you mean `{meant}`?"),
            None => format!("unknown {noun} `{word}`; expected one of `{}`", choices.join("`, `")),
        };
    }
    if line.contains("python-version") && value.parse::<PythonVersion>().is_ok() {
        return format!("the version needs quotes: write `python-version = \"{value}\"`");
    }
    if line.contains('\u{a0}') {
        return format!("{message}; this line has a no-break space (U+00A0), use a plain one");
    }
    format!("invalid settings: {message}")
}
