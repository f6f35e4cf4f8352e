//! The configuration of mypy, which zuban reads too: an INI file, or a `pyproject.toml`.
//!
//! The checker gets the user's own file wherever it can, since a plug-in may look beside it. It gets
//! a copy only if something has to be added or taken out.

use std::io;
use std::path::{Path, PathBuf};

use toml::{Table, Value};

use super::ini::Ini;
use crate::backend::external::program::Program;
use crate::backend::external::setup::{self, KeptNames, Setup};
use crate::backend::external::workspace::Workspace;

/// The variable by which a configuration refers to its own folder.
const FOLDER_VARIABLE: &str = "MYPY_CONFIG_FILE_DIR";

/// A comment that outranks `ignore_errors` in the configuration.
pub(super) const NEVER_IGNORE_ERRORS: &str = "# mypy: ignore-errors=False";

#[derive(Clone, Debug)]
pub(crate) struct Config {
    /// The user's file, for as long as it says the same as `document`.
    file: Option<PathBuf>,
    /// Where relative paths start.
    folder: PathBuf,
    /// The tables under `[tool]` that the checker reads, the strongest first.
    tools: &'static [&'static str],
    document: Document,
}

#[derive(Clone, Debug)]
enum Document {
    Ini(Ini),
    Toml(Table),
}

impl Config {
    /// The user's configuration, or an empty one that keeps the checker from looking for another.
    pub(crate) fn read(program: &Program, tools: &'static [&'static str]) -> Result<Self, String> {
        let document = match &program.config {
            Some(path) if path.extension().is_some_and(|ending| ending == "toml") => {
                Document::Toml(setup::read_toml(path)?)
            }
            Some(path) => {
                let ini = Ini::parse(&setup::read_text(path)?, None);
                Document::Ini(ini.map_err(|cause| setup::unusable(path, &cause))?)
            }
            // Any `mypy.ini` puts zuban up to 0.7.2 in mypy's mode, where it skips unannotated functions.
            None if tools[0] == "zuban" => Document::Toml(toml::toml! { [tool.zuban] }),
            None => Document::Ini(Ini::parse("", Some("mypy"))?),
        };
        let mut config = Self { file: program.config.clone(), folder: program.config_folder().into(), tools, document };
        config.remove_outputs();
        Ok(config)
    }

    /// Takes out the settings that write into the project, or install into its environment.
    pub(super) fn remove_outputs(&mut self) {
        self.remove(|key| {
            key.ends_with("_report")
                || matches!(key, "junit_xml" | "cache_map" | "install_types" | "non_interactive")
                || matches!(key, "timing_stats" | "line_checking_stats")
        });
    }

    /// Takes keys out of the global settings and out of each module's.
    pub(crate) fn remove(&mut self, is_unwanted: impl Fn(&str) -> bool) {
        let mut changed = self.document.clone();
        match &mut changed {
            Document::Ini(ini) => {
                for section in ini.sections.iter_mut().filter(|own| own.name == "mypy" || own.name.starts_with("mypy-"))
                {
                    section.entries.retain(|entry| !is_unwanted(&entry.key));
                }
            }
            Document::Toml(root) => {
                for tool in self.tools {
                    let Some(table) = tool_table(root, tool) else { continue };
                    table.retain(|key, _| !is_unwanted(key));
                    let overrides = table.get_mut("overrides").and_then(Value::as_array_mut).into_iter().flatten();
                    for module in overrides.filter_map(Value::as_table_mut) {
                        module.retain(|key, _| !is_unwanted(key));
                    }
                }
            }
        }
        if changed.text() != self.document.text() {
            self.document = changed;
            self.detach();
        }
    }

    /// Lays a case's `mypy_config` over this, key by key, as pytest-mypy-plugins does.
    pub(super) fn overlay(&mut self, text: &str) -> Result<(), String> {
        self.detach();
        match &mut self.document {
            Document::Ini(ini) => {
                for section in Ini::parse(text, Some("mypy"))?.sections {
                    for entry in section.entries {
                        ini.set(&section.name, &entry.key, entry.value);
                    }
                }
            }
            Document::Toml(root) => {
                let mut added: Table = text.parse().map_err(|error: toml::de::Error| error.message().to_owned())?;
                let named = added.remove("tool").and_then(|tools| tools.as_table().cloned()).unwrap_or_default();
                let Value::Table(tools) = root.entry("tool").or_insert(Table::new().into()) else { return Ok(()) };
                for (tool, settings) in [("mypy".to_owned(), added.into())].into_iter().chain(named) {
                    match (tools.entry(tool).or_insert(Table::new().into()), settings) {
                        (Value::Table(old), Value::Table(new)) => old.extend(new),
                        (old, new) => *old = new,
                    }
                }
            }
        }
        Ok(())
    }

    /// The items of a global setting, which is one item or a list.
    pub(super) fn list(&self, key: &str) -> Vec<String> {
        let texts: Vec<&str> = match &self.document {
            Document::Ini(ini) => ini.get("mypy", key).into_iter().collect(),
            Document::Toml(root) => match self.tools.iter().find_map(|tool| root.get("tool")?.get(tool)?.get(key)) {
                Some(Value::Array(items)) => items.iter().filter_map(Value::as_str).collect(),
                other => other.and_then(Value::as_str).into_iter().collect(),
            },
        };
        let items = texts.into_iter().flat_map(|text| text.split([',', '\n']));
        items.map(str::trim).filter(|item| !item.is_empty()).map(str::to_owned).collect()
    }

    /// The paths in a global setting. Relative ones start at `base`, where the checker would run.
    pub(super) fn paths(&self, key: &str, base: &Path, program: &Program) -> Vec<PathBuf> {
        let variable = |name: &str| match name {
            FOLDER_VARIABLE => Some(base.to_string_lossy().into_owned()),
            _ => program.variable(name),
        };
        let items = self.list(key);
        let entries = items.iter().flat_map(std::env::split_paths);
        entries.map(|entry| setup::resolve(base, entry.to_string_lossy().trim(), variable)).collect()
    }

    /// The first path of a global setting in the user's file.
    pub(crate) fn path(&self, key: &str, program: &Program) -> Option<PathBuf> {
        self.paths(key, &self.folder, program).into_iter().next()
    }

    /// The settings for single modules, as text.
    fn overrides(&self) -> String {
        match &self.document {
            Document::Ini(ini) => {
                let sections = ini.sections.iter().filter(|section| section.name.starts_with("mypy-"));
                Ini { sections: sections.cloned().collect() }.to_string()
            }
            Document::Toml(root) => {
                let lists = self.tools.iter().filter_map(|tool| root.get("tool")?.get(tool)?.get("overrides"));
                lists.map(Value::to_string).collect()
            }
        }
    }

    /// What mypy does not read itself, and a plug-in may, as text.
    pub(super) fn foreign_settings(&self) -> String {
        match &self.document {
            Document::Ini(ini) => {
                let sections = ini.sections.iter().filter(|own| own.name != "mypy" && !own.name.starts_with("mypy-"));
                sections.flat_map(|section| &section.entries).map(|entry| format!("{}\n", entry.value)).collect()
            }
            Document::Toml(root) => {
                let tools = root.get("tool").and_then(Value::as_table).into_iter().flatten();
                tools.filter(|(tool, _)| *tool != "mypy").map(|(_, settings)| settings.to_string()).collect()
            }
        }
    }

    /// The search paths, environment and module names of the user's file, with `MYPYPATH` from the `env` table.
    pub(crate) fn setup(&self, program: &Program) -> Setup {
        let mut search_paths = program.paths_in("MYPYPATH");
        search_paths.extend(self.paths("mypy_path", &self.folder, program));
        Setup {
            search_paths,
            environment: self.path("python_executable", program).and_then(|path| setup::configured_environment(&path)),
            kept_names: self.kept_names(program),
            reserved_names: Vec::new(),
        }
    }

    pub(super) fn kept_names(&self, program: &Program) -> KeptNames {
        KeptNames::in_texts(program.args.iter().map(String::as_str).chain([&*self.overrides()]))
    }

    /// The witness catches a configuration that ignores all errors. One that makes exceptions is no mistake.
    pub(crate) fn witness_comment(&self) -> &'static str {
        if self.overrides().contains("ignore_errors") { NEVER_IGNORE_ERRORS } else { "" }
    }

    pub(super) fn text(&self) -> String {
        self.document.text()
    }

    /// The file to give the checker. A copy goes into `folder`, which is in the workspace.
    pub(crate) fn file(&self, workspace: &Workspace<'_>, folder: &Path) -> io::Result<PathBuf> {
        match (&self.file, &self.document) {
            (Some(users), _) => Ok(users.clone()),
            (None, Document::Ini(_)) => workspace.write(folder.join("mdtest-config.ini"), &self.text()),
            (None, Document::Toml(_)) => workspace.write(folder.join("mdtest-config.toml"), &self.text()),
        }
    }

    /// Makes the document mean the same in another folder. Search paths are passed apart from it.
    fn detach(&mut self) {
        if self.file.take().is_none() {
            return;
        }
        let locate = |plugin: String| match plugin_file(&plugin) {
            Some(file) if self.folder.join(file).is_file() => self.folder.join(&plugin).to_string_lossy().into_owned(),
            _ => plugin,
        };
        let plugins: Vec<String> = self.list("plugins").into_iter().map(locate).collect();
        match &mut self.document {
            _ if plugins.is_empty() => {}
            Document::Ini(ini) => ini.set("mypy", "plugins", plugins.join(", ")),
            Document::Toml(root) => {
                tool_table(root, "mypy").map(|table| table.insert("plugins".to_owned(), plugins.into()));
            }
        }
    }
}

impl Document {
    fn text(&self) -> String {
        match self {
            Self::Ini(ini) => ini.to_string(),
            Self::Toml(root) => root.to_string(),
        }
    }
}

fn tool_table<'a>(root: &'a mut Table, tool: &str) -> Option<&'a mut Table> {
    root.get_mut("tool")?.get_mut(tool)?.as_table_mut()
}

/// The file of an entry of `plugins`, such as `tools/plugin.py:entry`. `None` if it names a module.
pub(super) fn plugin_file(entry: &str) -> Option<&str> {
    let without_function = entry.rsplit_once(':').map(|(file, _)| file);
    [Some(entry), without_function].into_iter().flatten().find(|file| file.ends_with(".py"))
}

#[cfg(test)]
mod tests {
    use super::Config;
    use crate::backend::external::program::Program;

    fn read(name: &str, text: &str) -> (tempfile::TempDir, Program, Config) {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join(name), text).unwrap();
        std::fs::write(folder.path().join("own.py"), "").unwrap();
        let program = Program { config: Some(folder.path().join(name)), ..Program::default() };
        let config = Config::read(&program, &["mypy"]).unwrap();
        (folder, program, config)
    }

    #[test]
    fn both_formats_give_their_search_paths_and_keep_the_users_file() {
        for (name, text) in [
            ("setup.cfg", "[mypy]\nmypy_path = a,\n  $MYPY_CONFIG_FILE_DIR/b\n[mypy-main]\n"),
            ("pyproject.toml", "[tool.mypy]\nmypy_path = ['a', 'b']\noverrides = [{ module = 'main' }]\n"),
        ] {
            let (folder, program, config) = read(name, text);
            let setup = config.setup(&program);
            assert_eq!(setup.search_paths, ["a", "b"].map(|name| folder.path().join(name)));
            assert!(setup.kept_names.contains("main") && !setup.kept_names.contains("other"));
            assert_eq!(config.file, program.config);
        }
    }

    #[test]
    fn a_copy_has_no_reports_and_still_finds_the_plug_ins() {
        let (folder, _, config) = read("mypy.ini", "[mypy]\nhtml_report = /out\nplugins = own.py:entry, a.b\n");
        assert_eq!(config.file, None);
        assert!(config.list("html_report").is_empty());
        assert_eq!(config.list("plugins"), [&*folder.path().join("own.py:entry").to_string_lossy(), "a.b"]);
    }

    #[test]
    fn a_case_replaces_single_keys() {
        for (name, base, case) in [
            ("mypy.ini", "[mypy]\na = 1\nb = 1\n", "b = 2\n[plug]\nmodule = conf\n"),
            ("pyproject.toml", "[tool.mypy]\na = '1'\nb = '1'\n", "b = '2'\n[tool.plug]\nmodule = 'conf'\n"),
        ] {
            let (_folder, _, mut config) = read(name, base);
            config.overlay(case).unwrap();
            assert_eq!([config.list("a"), config.list("b")], [["1"], ["2"]]);
            assert!(config.foreign_settings().contains("conf"));
        }
    }
}
