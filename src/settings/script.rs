//! The settings in a script's inline metadata. Its `[tool.ty]` table is read like any other table of settings.

use serde::Deserialize;
use toml::Spanned;
use toml::de::{DeTable, DeValue, Deserializer};

use super::table::locate_toml_error;
use super::{Analysis, PythonVersion, Settings, SettingsTable};
use crate::project::script::metadata;

/// Keys of `[tool.ty]` that are right for ty, and that have no effect here.
const ONLY_FOR_TY: &[&[&str]] = &[
    &["analysis", "return-type-inference"],
    &["baseline"],
    &["environment", "extra-paths"],
    &["environment", "python"],
    &["environment", "root"],
    &["environment", "typeshed"],
    &["overrides"],
    &["project-manager"],
    &["src"],
    &["terminal"],
];

/// What a script is checked with.
#[derive(Debug)]
pub(crate) struct ScriptSettings {
    pub(crate) settings: Settings,
    /// The rules that it names, each with its line.
    pub(crate) named_rules: Vec<(usize, String)>,
}

impl ScriptSettings {
    /// The settings of `source` if it is a script. It takes no rules and no analysis from `project`.
    ///
    /// As in ty's suite, a block that is not TOML is an ordinary comment. The error is a line of `source` and a cause.
    pub(crate) fn read(source: &str, project: &Settings) -> Result<Option<Self>, (usize, String)> {
        let Some(toml) = metadata(source) else { return Ok(None) };
        let Ok(mut root) = DeTable::parse(&toml).map(Spanned::into_inner) else { return Ok(None) };

        let required = root.get("requires-python").and_then(|value| value.get_ref().as_str());
        let mut settings = Settings {
            python_version: required.and_then(PythonVersion::lowest_allowed).unwrap_or(project.python_version),
            all_rules: None,
            rules: Default::default(),
            analysis: Analysis::default(),
            ..project.clone()
        };
        let mut layer = SettingsTable::default();
        if let Some(value) = take(&mut root, &["tool", "ty"]) {
            let span = value.span();
            let DeValue::Table(mut table) = value.into_inner() else {
                let line = toml[..span.start].matches('\n').count() + 1;
                return Err((line, "`tool.ty` must be a table".to_owned()));
            };
            for path in ONLY_FOR_TY {
                take(&mut table, path);
            }
            layer = SettingsTable::deserialize(Deserializer::from(Spanned::new(span, table)))
                .map_err(|error| locate_toml_error(&toml, &error))?;
        }
        layer.apply(&mut settings);
        Ok(Some(Self { settings, named_rules: layer.rule_lines(&toml) }))
    }
}

/// Removes the value at `path` from nested tables.
fn take<'i>(table: &mut DeTable<'i>, path: &[&str]) -> Option<Spanned<DeValue<'i>>> {
    match path {
        [] => None,
        [key] => table.remove(*key),
        [key, rest @ ..] => match table.get_mut(*key)?.get_mut() {
            DeValue::Table(inner) => take(inner, rest),
            _ => None,
        },
    }
}
