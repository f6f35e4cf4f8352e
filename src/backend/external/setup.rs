//! What a checker's own configuration adds to a run: where modules are found, and whose names matter.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use glob::Pattern;
use regex::Regex;

use super::program::Program;
use super::workspace::module_suffix;
use crate::backend::{Input, PythonEnvironment};
use crate::text::{TextFile, normalize_line_ends};

/// The parts of a checker's configuration that batches and workspaces must know.
#[derive(Debug, Default)]
pub(crate) struct Setup {
    /// Real folders that are searched for modules, after the section's own.
    pub(super) search_paths: Vec<PathBuf>,
    /// The environment that the configuration names.
    pub(super) environment: Option<Arc<PythonEnvironment>>,
    pub(super) kept_names: KeptNames,
    /// Further top-level modules that mean something to the checker, in lower case. A section that
    /// defines one gets a process of its own.
    pub(super) reserved_names: Vec<String>,
}

impl Setup {
    /// The environment of `input`. One that mdtest is given outranks the configuration's.
    pub(super) fn environment<'a>(&'a self, input: &'a Input) -> Option<&'a PythonEnvironment> {
        input.environment.as_deref().or(self.environment.as_deref())
    }
}

/// The modules that a batch must not rename, because the checker treats them by name.
#[derive(Debug)]
pub(super) enum KeptNames {
    /// A plug-in may look at any name.
    All,
    /// Those that one of these patterns tells apart from their new names.
    Matching(Vec<Pattern>),
}

impl Default for KeptNames {
    fn default() -> Self {
        Self::Matching(Vec::new())
    }
}

impl KeptNames {
    /// Takes each word of `texts`, with its wildcards, for a pattern of module names.
    ///
    /// This needs no list of the settings that name modules or files. A word that only happens to be
    /// a module's name costs time, and changes no result.
    pub(super) fn in_texts<'a>(texts: impl IntoIterator<Item = &'a str>) -> Self {
        // Brackets may be a class of characters or belong to the file's syntax, so both are tried.
        static WORDS: LazyLock<[Regex; 2]> = LazyLock::new(|| {
            [r"[\w*?]+", r"(?:[\w*?]|\[!?[\w-]+\])+"].map(|word| Regex::new(word).expect("the pattern is valid"))
        });
        let mut patterns = Vec::new();
        for text in texts {
            let words = WORDS.iter().flat_map(|word| word.find_iter(text));
            patterns.extend(words.filter_map(|word| Pattern::new(&word.as_str().to_lowercase()).ok()));
        }
        patterns.sort();
        patterns.dedup();
        Self::Matching(patterns)
    }

    /// Whether the top-level module `name`, which is in lower case, keeps its name.
    pub(super) fn contains(&self, name: &str) -> bool {
        let Self::Matching(patterns) = self else { return true };
        let new_names = [0, 10, 100].map(|section| format!("{name}{}", module_suffix(section)));
        patterns.iter().any(|pattern| new_names.iter().any(|new| pattern.matches(new) != pattern.matches(name)))
    }
}

/// The environment at `path`, which a configuration names. Like the checkers, we pass over one that is not there.
pub(super) fn configured_environment(path: &Path) -> Option<Arc<PythonEnvironment>> {
    PythonEnvironment::discover(path).ok().map(Arc::new)
}

/// The text of a checker's configuration file.
pub(super) fn read_text(path: &Path) -> Result<String, String> {
    let file = TextFile::read(path).map_err(|error| unusable(path, &error.message))?;
    Ok(normalize_line_ends(&file.text).into_owned())
}

pub(super) fn read_toml(path: &Path) -> Result<toml::Table, String> {
    read_text(path)?.parse().map_err(|error: toml::de::Error| unusable(path, &error.to_string()))
}

/// The message for a configuration file that cannot be used.
pub(super) fn unusable(path: &Path, cause: &str) -> String {
    format!("cannot use {}: {cause}", path.display())
}

/// What the path `entry` means in a configuration file in `folder`, with `~` and `$VARIABLE` expanded.
pub(super) fn resolve(folder: &Path, entry: &str, variable: impl Fn(&str) -> Option<String>) -> PathBuf {
    static VARIABLE: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"\$(\w+)|\$\{(\w+)\}").expect("the pattern is valid"));
    let expanded = VARIABLE.replace_all(entry, |found: &regex::Captures<'_>| {
        let (whole, [name]) = found.extract();
        variable(name).unwrap_or_else(|| whole.to_owned())
    });
    match (Path::new(&*expanded).strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => folder.join(&*expanded).components().collect(),
    }
}

/// Rewrites a path, or a list of them, from the user's configuration to be absolute, and gives the paths.
pub(super) fn make_absolute(setting: Option<&mut toml::Value>, program: &Program) -> Vec<PathBuf> {
    let items = match setting {
        Some(toml::Value::Array(items)) => items.as_mut_slice(),
        Some(single) => std::slice::from_mut(single),
        None => &mut [],
    };
    let mut paths = Vec::new();
    for item in items {
        if let toml::Value::String(entry) = item {
            let path = resolve(program.config_folder(), entry, |name| program.variable(name));
            *entry = path.to_string_lossy().into_owned();
            paths.push(path);
        }
    }
    paths
}

/// The modules and packages in `folder`, in lower case, among other names.
pub(super) fn names_in(folder: &Path) -> Vec<String> {
    let names =
        fs::read_dir(folder).into_iter().flatten().filter_map(|entry| entry.ok()?.file_name().into_string().ok());
    names.filter_map(|name| Some(name.split(['.', '-']).next()?.to_lowercase())).collect()
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::{KeptNames, resolve};

    #[test]
    fn a_name_is_kept_if_a_pattern_could_tell_it_from_the_new_one() {
        for pattern in
            ["[mypy-snippet]", "a.*, snippet", "**/*pet.py", "snip?et.py", "snip[o-q]et.py", "*test*", "SNIPPET"]
        {
            assert!(KeptNames::in_texts([pattern]).contains("snippet"), "{pattern}");
        }
        for pattern in ["[mypy-*]", "**/*.py", "snip*", "snippets", "other"] {
            assert!(!KeptNames::in_texts([pattern]).contains("snippet"), "{pattern}");
        }
    }

    #[cfg(unix)]
    #[test]
    fn a_path_starts_at_its_file_unless_a_variable_makes_it_absolute() {
        let resolve = |entry| resolve(Path::new("/project"), entry, |name| (name == "TOP").then(|| "/top".to_owned()));
        assert_eq!(resolve("./stubs"), Path::new("/project/stubs"));
        assert_eq!(resolve("${TOP}/stubs"), Path::new("/top/stubs"));
        assert_eq!(resolve("$UNSET/stubs"), Path::new("/project/$UNSET/stubs"));
    }
}
