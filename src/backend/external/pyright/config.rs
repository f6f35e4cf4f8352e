//! The user's configuration of pyright, made to mean the same in a workspace.
//!
//! Our own file cannot simply extend it: a file that extends another cannot take a setting away, and
//! some settings have to go, such as a baseline that basedpyright would rewrite.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex::Regex;
use serde_json::{Map, Value, json};

use crate::backend::external::program::Program;
use crate::backend::external::setup::{self, KeptNames, Setup};
use crate::backend::external::workspace::Workspace;

pub(super) type Settings = Map<String, Value>;

/// The longest chain of `extends`. A longer one is taken for a circle.
const MAX_EXTENDS: usize = 32;

/// Settings about the project's own files, its environment, or what is printed.
const NOT_PASSED_ON: &[&str] = &["baselineFile", "extraPaths", "pythonPath", "venv", "venvPath", "verboseOutput"];

pub(super) struct Config {
    /// With all that it extends. Its paths are absolute.
    settings: Settings,
    /// The folder that a section's `/src` stands for.
    folder: PathBuf,
}

impl Config {
    pub(super) fn read(program: &Program) -> Result<Self, String> {
        let mut config = Self { settings: Settings::new(), folder: program.config_folder().to_owned() };
        let mut next = program.config.clone();
        for _ in 0..MAX_EXTENDS {
            let Some(path) = next else {
                let typings = config.folder.join("typings");
                if program.config.is_some() && typings.is_dir() {
                    config.settings.entry("stubPath").or_insert(json!(typings));
                }
                return Ok(config);
            };
            let mut layer = read_file(&path, &program.name)?;
            make_absolute(&mut layer, path.parent().unwrap_or(&path));
            next = layer.remove("extends").and_then(|base| base.as_str().map(PathBuf::from));
            // What a file says outranks what it extends.
            layer.append(&mut config.settings);
            config.settings = layer;
        }
        Err(setup::unusable(&next.unwrap_or_default(), "its `extends` go round in a circle"))
    }

    pub(super) fn get(&self, key: &str) -> Option<&Value> {
        self.settings.get(key)
    }

    pub(super) fn setup(&self, program: &Program) -> Setup {
        let roots = self.environments().filter_map(|environment| environment.get("root"));
        let patterns: Vec<PathBuf> =
            paths(self.get("strict")).chain(roots.flat_map(|root| paths(Some(root)))).collect();
        let names = patterns.iter().filter_map(|path| path.strip_prefix(&self.folder).ok()?.to_str());
        let venv = paths(self.get("venvPath")).zip(self.get("venv").and_then(Value::as_str)).next();
        let further_paths = self.environments().flat_map(|environment| paths(environment.get("extraPaths")));
        Setup {
            search_paths: paths(self.get("extraPaths")).collect(),
            environment: venv.and_then(|(folder, name)| setup::configured_environment(&folder.join(name))),
            kept_names: KeptNames::in_texts(program.args.iter().map(String::as_str).chain(names)),
            reserved_names: further_paths
                .chain(paths(self.get("stubPath")))
                .flat_map(|path| setup::names_in(&path))
                .collect(),
        }
    }

    /// The settings for `workspace`. `ours` outrank the user's, also in each execution environment.
    pub(super) fn for_workspace(&self, workspace: &Workspace<'_>, ours: Settings) -> Settings {
        let sources = workspace.real(0, "/src");
        // A section's files stand where the project's do, so patterns for those apply to them.
        let among_sections =
            |path: PathBuf| Some(sources.join(path.strip_prefix(&self.folder).ok()?).components().collect());
        let mut environments = Vec::new();
        for users in self.environments() {
            let root = paths(users.get("root")).filter_map(among_sections).find(|root: &PathBuf| root.exists());
            let Some(root) = root else { continue };
            let mut environment = users.clone();
            environment.retain(|key, _| !ours.contains_key(key));
            let search_paths = workspace.search_paths().into_iter().chain(paths(users.get("extraPaths")));
            environment.insert("extraPaths".to_owned(), json!(search_paths.collect::<Vec<_>>()));
            environment.insert("root".to_owned(), json!(root));
            environments.push(Value::Object(environment));
        }
        environments.push(json!({"root": sources, "extraPaths": workspace.search_paths()}));

        let mut settings = self.settings.clone();
        settings.retain(|key, _| !NOT_PASSED_ON.contains(&key.as_str()));
        // pyright refuses absolute patterns.
        let strict = paths(self.get("strict")).filter_map(among_sections);
        let strict: Vec<_> =
            strict.filter_map(|path| Some(path.strip_prefix(workspace.folder()).ok()?.to_owned())).collect();
        settings.insert("strict".to_owned(), json!(strict));
        settings.insert("executionEnvironments".to_owned(), json!(environments));
        settings.extend(ours);
        settings
    }

    fn environments(&self) -> impl Iterator<Item = &Settings> {
        self.get("executionEnvironments").and_then(Value::as_array).into_iter().flatten().filter_map(Value::as_object)
    }
}

fn read_file(path: &Path, checker: &str) -> Result<Settings, String> {
    if path.extension().is_some_and(|ending| ending == "toml") {
        let root = setup::read_toml(path)?;
        let table = [checker, "pyright"].iter().find_map(|tool| root.get("tool")?.get(tool));
        let table = table.ok_or_else(|| setup::unusable(path, &format!("it has no `[tool.{checker}]`")))?;
        return table.clone().try_into().map_err(|error: toml::de::Error| setup::unusable(path, error.message()));
    }
    serde_json::from_str(&plain_json(&setup::read_text(path)?))
        .map_err(|error| setup::unusable(path, &error.to_string()))
}

/// `text` without the comments and trailing commas that pyright allows. Lines keep their numbers.
fn plain_json(text: &str) -> String {
    const STRING: &str = r#"("(?:[^"\\]|\\.)*")"#;
    static EXTRAS: LazyLock<[Regex; 2]> = LazyLock::new(|| {
        [format!(r"{STRING}|//.*|/\*(?s:.*?)\*/"), format!(r"{STRING}|,(\s*[\]}}])")]
            .map(|pattern| Regex::new(&pattern).expect("the pattern is valid"))
    });
    let [comment, trailing_comma] = &*EXTRAS;
    let without_comments = comment.replace_all(text, |found: &regex::Captures<'_>| match found.get(1) {
        Some(string) => string.as_str().to_owned(),
        None => "\n".repeat(found[0].matches('\n').count()),
    });
    trailing_comma.replace_all(&without_comments, "$1$2").into_owned()
}

/// Makes the paths in one file's settings start at its `folder`.
fn make_absolute(settings: &mut Settings, folder: &Path) {
    for (key, value) in settings {
        let holds_paths =
            matches!(&**key, "extends" | "extraPaths" | "root" | "strict" | "stubPath" | "typeshedPath" | "venvPath");
        let items = match value {
            Value::Array(items) => items.as_mut_slice(),
            single => std::slice::from_mut(single),
        };
        for item in items {
            match item {
                Value::String(path) if holds_paths => *item = json!(folder.join(&*path).components().as_path()),
                Value::Object(environment) if key == "executionEnvironments" => make_absolute(environment, folder),
                _ => {}
            }
        }
    }
}

/// The paths in a setting that is one path or a list.
fn paths(setting: Option<&Value>) -> impl Iterator<Item = PathBuf> {
    let items = setting.map_or(&[][..], |value| value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice));
    items.iter().filter_map(Value::as_str).map(PathBuf::from)
}

#[cfg(test)]
mod tests {
    use std::fs;

    use serde_json::{Value, json};

    use super::{Config, plain_json};
    use crate::backend::external::program::Program;

    #[test]
    fn comments_and_trailing_commas_go_unless_they_are_in_strings() {
        let text = "{ // a \"\n \"a\": [\"//,]\", /* b\n */ ], }";
        assert_eq!(serde_json::from_str::<Value>(&plain_json(text)).unwrap(), json!({"a": ["//,]"]}));
    }

    #[test]
    fn each_file_of_a_chain_has_its_own_folder_and_a_circle_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name| folder.path().join(name);
        fs::create_dir(path("base")).unwrap();
        fs::write(path("pyproject.toml"), "[tool.pyright]\nextends = 'base/a.json'\nreportAny = 'error'\n").unwrap();
        fs::write(path("base/a.json"), r#"{"extraPaths": ["stubs"], "reportAny": "none"}"#).unwrap();
        let program =
            Program { name: "basedpyright".to_owned(), config: Some(path("pyproject.toml")), ..Program::default() };
        let config = Config::read(&program).unwrap();
        assert_eq!(config.setup(&program).search_paths, [path("base/stubs")]);
        assert_eq!(config.get("reportAny"), Some(&json!("error")));

        fs::write(path("base/a.json"), r#"{"extends": "a.json"}"#).unwrap();
        assert!(Config::read(&program).is_err_and(|message| message.contains("circle")));
    }
}
