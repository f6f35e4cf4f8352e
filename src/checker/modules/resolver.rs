//! The order in which imports are looked for, and the module name of a file.

use std::sync::Arc;

use ruff_python_ast::name::Name;
use ruff_python_ast::{ModModule, PythonVersion};
use ruff_python_parser::Parsed;
use rustc_hash::FxHashSet;

use super::search::{Search, Tier, source_file};
use super::versions::Versions;
use super::{Library, ModuleFile, ResolvedModule, Source, Syntax, parse};
use crate::checker::options::{Options, SearchPaths};
use crate::project;
use crate::project::environment::{ImportPaths, Layout};
use crate::project::files::{FileSource, ancestors, join, relative_to, split};
use crate::project::notebook::Notebook;

/// Modules that no file can shadow: those compiled into the interpreter, and two that the
/// standard library's stubs cannot do without.
const UNSHADOWABLE: &[&str] = &[
    "_abc",
    "_ast",
    "_codecs",
    "_collections",
    "_functools",
    "_imp",
    "_io",
    "_locale",
    "_operator",
    "_signal",
    "_sre",
    "_stat",
    "_string",
    "_symtable",
    "_thread",
    "_tracemalloc",
    "_warnings",
    "_weakref",
    "atexit",
    "builtins",
    "errno",
    "faulthandler",
    "gc",
    "itertools",
    "marshal",
    "posix",
    "pwd",
    "sys",
    "time",
    "types",
    "typing_extensions",
];

/// Bundled packages that are no part of typeshed, and so stay when it is replaced.
const EXTENSIONS: &[&str] = &["knot_extensions", "pyanalyze", "pycroscope", "ty_extensions"];

/// Resolves imports in the typing specification's order: extra paths, first-party code, the
/// standard library, then the environment's stub packages and packages.
pub(crate) struct Resolver {
    files: Arc<dyn FileSource>,
    version: PythonVersion,
    paths: SearchPaths,
    custom_stdlib: Option<(String, Option<Versions>)>,
    installed: ImportPaths,
}

impl Resolver {
    pub(crate) fn new(files: Arc<dyn FileSource>, options: &Options) -> Self {
        let custom_stdlib = options.search.typeshed.as_ref().map(|typeshed| {
            let stdlib = join(typeshed, "stdlib");
            let versions = files.read(&join(&stdlib, "VERSIONS"));
            (stdlib, versions.map(|text| Versions::parse(&text)))
        });
        let installed = installed_packages(&*files, options);
        Self { files, version: options.version, paths: options.search.clone(), custom_stdlib, installed }
    }

    pub(crate) fn has_custom_typeshed(&self) -> bool {
        self.custom_stdlib.is_some()
    }

    /// The module with the absolute `name`, as seen from the file at the path `importer`.
    pub(crate) fn resolve(&self, name: &str, importer: Option<&str>) -> Option<ResolvedModule> {
        if !name.split('.').all(is_identifier) {
            return None;
        }
        self.on_search_paths(name).or_else(|| self.near(name, importer?))
    }

    /// The module that the file at `path` is. It always describes that very file, even one that a
    /// stub hides or that no import can reach.
    pub(crate) fn module_of_file(&self, path: &str) -> ResolvedModule {
        let stdlib = self.custom_stdlib.as_ref().map(|(stdlib, _)| stdlib.as_str());
        let standard_name = stdlib.and_then(|stdlib| module_name(path, stdlib));
        ResolvedModule {
            is_standard: standard_name.is_some(),
            name: standard_name.unwrap_or_else(|| self.name_of_file(path)).into(),
            file: ModuleFile::Path(path.into()),
            is_package: without_extension(path).ends_with("/__init__"),
            is_stub: path.ends_with(".pyi"),
        }
    }

    /// The syntax of `file`, which is empty if that cannot be read.
    pub(crate) fn syntax(&self, file: &ModuleFile) -> Arc<Syntax> {
        let empty = || Syntax { source: Source::Read(Arc::default()), parsed: parse::parse("", false, self.version) };
        match file {
            ModuleFile::Bundled(id) => id.syntax(),
            ModuleFile::Path(path) => {
                let whole = |(text, parsed)| Syntax { source: Source::Read(text), parsed };
                let parse = || self.parse_file(path).map_or_else(empty, whole);
                match &self.paths.library {
                    Some(library) if library.holds(path) => library.syntax(path, self.version, parse),
                    _ => Arc::new(parse()),
                }
            }
            ModuleFile::Namespace => Arc::new(empty()),
        }
    }

    /// The top-level names under which the section's own files can be imported, and so hide other modules.
    pub(crate) fn own_top_level_names(&self, library: &Library) -> FxHashSet<Name> {
        let folders = self.paths.extra_paths.iter().chain(&self.paths.roots).filter(|folder| !library.holds(folder));
        let entries = folders.flat_map(|folder| self.files.list(folder));
        entries.map(|entry| Name::new(without_extension(&entry).trim_end_matches("-stubs"))).collect()
    }

    /// The text of a file and its tree. Unlike [`parse::parse`], this knows notebook cells and magics.
    pub(super) fn parse_file(&self, path: &str) -> Option<(Arc<str>, Parsed<ModModule>)> {
        let text = self.files.read(path)?;
        if Notebook::has_extension(path) {
            let notebook = Notebook::parse(&text).ok()?.python();
            let parsed = parse::parse_notebook(&notebook, self.version);
            return Some((notebook.source.into(), parsed));
        }
        let parsed = parse::parse(&text, path.ends_with(".pyi"), self.version);
        Some((text, parsed))
    }

    fn search(&self) -> Search<'_> {
        Search { files: &*self.files, version: self.version, redirects: &self.installed.redirects }
    }

    fn on_search_paths(&self, name: &str) -> Option<ResolvedModule> {
        let extra = Tier::Directories(&self.paths.extra_paths);
        let top = name.split('.').next()?;
        // A lone stub on an extra path patches a package from elsewhere, without its parents.
        if top != name
            && !self.paths.extra_paths.is_empty()
            && let Some(patch) = self.search().find(name, [extra]).filter(|found| found.is_stub)
        {
            return Some(patch);
        }
        let standard = match &self.custom_stdlib {
            Some((stdlib, versions)) if !EXTENSIONS.contains(&top) => Tier::CustomStandard(stdlib, versions.as_ref()),
            _ => Tier::Bundled,
        };
        if UNSHADOWABLE.contains(&top) {
            return self.search().find(name, [standard]);
        }
        let first_party = Tier::Directories(&self.paths.roots);
        self.search().find(name, [extra, first_party, standard, Tier::Installed(&self.installed.folders)])
    }

    /// The last resort. Scripts and tests are run with a directory above them on `sys.path`.
    fn near(&self, name: &str, importer: &str) -> Option<ResolvedModule> {
        if UNSHADOWABLE.contains(&name.split('.').next()?) {
            return None;
        }
        let is_inside = |path: &str, roots: &[String]| roots.iter().any(|root| relative_to(path, root).is_some());
        let stdlib = self.custom_stdlib.as_ref().map(|(stdlib, _)| std::slice::from_ref(stdlib));
        let is_library =
            is_inside(importer, &self.installed.folders) || is_inside(importer, stdlib.unwrap_or_default());
        if is_library || (self.redirected_names(importer).next().is_some() && !is_inside(importer, &self.paths.roots)) {
            return None;
        }
        let find_in = |directory: &str| self.search().find(name, [Tier::Directories(&[directory.to_owned()])]);
        if !is_inside(importer, &self.paths.roots) {
            return find_in(self.above_packages(importer));
        }
        ancestors(importer)
            .take_while(|directory| is_inside(directory, &self.paths.roots))
            .filter(|directory| !self.is_package(directory) || self.is_project(directory))
            .find_map(find_in)
    }

    fn name_of_file(&self, path: &str) -> String {
        let is_this_file = |found: Option<ResolvedModule>| {
            found.is_some_and(|found| matches!(&found.file, ModuleFile::Path(file) if without_extension(file) == without_extension(path)))
        };
        let first_party = self.paths.extra_paths.iter().chain(&self.paths.roots);
        // A root may lie inside another, as `src` does, and then it gives the name that is meant.
        let mut roots: Vec<&String> =
            first_party.chain(&self.installed.folders).filter(|root| relative_to(path, root).is_some()).collect();
        roots.sort_by_key(|root| std::cmp::Reverse(root.len()));
        let below_roots = roots.iter().filter_map(|root| module_name(path, root));
        let names: Vec<String> = self.redirected_names(path).chain(below_roots).collect();
        if let Some(name) = names.iter().find(|name| is_this_file(self.resolve(name, None))) {
            return name.clone();
        }
        ancestors(path)
            .take_while(|directory| roots.iter().any(|root| relative_to(directory, root).is_some()))
            .find(|directory| self.is_project(directory))
            .and_then(|project| module_name(path, project))
            .or_else(|| names.into_iter().next())
            .or_else(|| module_name(path, self.above_packages(path)))
            .unwrap_or_else(|| "__main__".to_owned())
    }

    /// The names under which import hooks serve the file at `path`.
    fn redirected_names(&self, path: &str) -> impl Iterator<Item = String> {
        self.installed.redirects.iter().filter_map(move |redirect| {
            let inside = match without_extension(path).strip_prefix(&redirect.target)? {
                "" => "",
                rest if rest.starts_with('/') => rest,
                _ => return None,
            };
            module_name(&format!("/{}{inside}", redirect.module.replace('.', "/")), "/")
        })
    }

    /// The nearest directory above `path` that is no importable package.
    fn above_packages<'a>(&self, path: &'a str) -> &'a str {
        let is_importable =
            |directory: &str| split(directory).is_some_and(|(_, name)| is_identifier(name.trim_end_matches("-stubs")));
        ancestors(path).find(|directory| !is_importable(directory) || !self.is_package(directory)).unwrap_or("/")
    }

    fn is_package(&self, directory: &str) -> bool {
        source_file(&*self.files, &join(directory, "__init__")).is_some()
    }

    fn is_project(&self, directory: &str) -> bool {
        ["pyproject.toml", "ty.toml"].iter().any(|name| self.files.is_file(&join(directory, name)))
    }

    /// Whether the file at `path` comes with an installed package, and not with the project.
    pub(crate) fn is_installed(&self, path: &str) -> bool {
        let mut roots = self.installed.folders.iter().chain(&self.paths.extra_paths);
        roots.any(|root| relative_to(path, root).is_some()) || self.redirected_names(path).next().is_some()
    }
}

/// What the environment in the settings can import, followed by the further packages of `options`.
fn installed_packages(files: &dyn FileSource, options: &Options) -> ImportPaths {
    let further = options.search.installed.clone();
    let Some(python) = &options.search.python else { return further };
    let version = project::PythonVersion::new(options.version.major, options.version.minor);
    let mut installed = ImportPaths::new(files, &Layout::of(files, python, Some(version)).site_packages());
    installed.folders.extend(further.folders);
    installed.site_packages.extend(further.site_packages);
    installed.redirects.extend(further.redirects);
    installed
}

/// The dotted name of `path` below `root`. The file itself may have any name, as a script's may.
fn module_name(path: &str, root: &str) -> Option<String> {
    let mut parts: Vec<&str> = without_extension(relative_to(path, root)?).split('/').collect();
    let file = parts.pop()?.replace('.', "_");
    if let Some(top) = parts.first_mut() {
        *top = top.trim_end_matches("-stubs");
    }
    if !parts.iter().all(|part| is_identifier(part)) {
        return None;
    }
    if file != "__init__" {
        parts.push(&file);
    }
    (!parts.is_empty()).then(|| parts.join("."))
}

fn without_extension(path: &str) -> &str {
    [".py", ".pyi", ".ipynb"].iter().find_map(|extension| path.strip_suffix(extension)).unwrap_or(path)
}

fn is_identifier(text: &str) -> bool {
    text.starts_with(|c: char| !c.is_ascii_digit())
        && text.chars().all(|c| c == '_' || c.is_ascii_alphanumeric() || !c.is_ascii())
}
