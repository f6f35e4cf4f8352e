//! Follows a dotted name down from the search paths, one component at a time.
//!
//! Several directories can supply one package: the portions of a namespace package, or a stub
//! package and the package it describes. So each step keeps a list of candidates, best first.

use ruff_python_ast::{Expr, PythonVersion, Stmt};

use super::parse::parse;
use super::versions::Versions;
use super::{BundledId, ModuleFile, ResolvedModule};
use crate::project::environment::Redirect;
use crate::project::files::{FileSource, join};

/// Search paths of equal rank. Within a tier, stub packages come before all else.
#[derive(Clone, Copy)]
pub(super) enum Tier<'a> {
    Directories(&'a [String]),
    /// The environment's directories, and after them the top-level modules that its import hooks serve.
    Installed(&'a [String]),
    Bundled,
    /// A custom typeshed's `stdlib`. Without a `VERSIONS` file, every module in it exists.
    CustomStandard(&'a str, Option<&'a Versions>),
}

pub(super) struct Search<'a> {
    pub(super) files: &'a dyn FileSource,
    pub(super) version: PythonVersion,
    pub(super) redirects: &'a [Redirect],
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Module,
    Package,
    Namespace,
}

struct Candidate<'a> {
    tier: Tier<'a>,
    /// Where its submodules are. A bundled package has none, and nor has one that only holds redirected modules.
    directory: Option<String>,
    file: ModuleFile,
    shape: Shape,
    in_stub_package: bool,
    /// It may lack modules that a later candidate has. Subpackages inherit this.
    is_partial: bool,
    /// It is, or is inside, a package with an `__init__` file.
    in_regular_package: bool,
}

impl Candidate<'_> {
    /// Whether it speaks for the whole package, so that what it lacks does not exist.
    fn is_complete_stub(&self) -> bool {
        self.in_stub_package && self.in_regular_package && !self.is_partial
    }
}

impl Search<'_> {
    pub(super) fn find<'a>(&self, name: &str, tiers: impl IntoIterator<Item = Tier<'a>>) -> Option<ResolvedModule> {
        let mut prefixes = name.match_indices('.').map(|(end, _)| &name[..end]).chain([name]);
        let top = prefixes.next()?;
        let mut candidates = Vec::new();
        for tier in tiers {
            self.add_top_level(top, tier, &mut candidates);
            // Once a module is found, later tiers cannot matter.
            let is_last = !name.contains('.');
            if candidates
                .iter()
                .any(|found| if is_last { found.shape != Shape::Namespace } else { self.hides_others(found) })
            {
                break;
            }
        }
        for prefix in prefixes {
            self.drop_hidden(&mut candidates);
            candidates = self.descend(&candidates, prefix);
        }
        let best = candidates.iter().find(|found| found.shape != Shape::Namespace).or(candidates.first())?;
        Some(ResolvedModule {
            name: name.into(),
            file: best.file.clone(),
            is_package: best.shape != Shape::Module,
            is_stub: match &best.file {
                ModuleFile::Bundled(_) => true,
                ModuleFile::Path(path) => path.ends_with(".pyi"),
                ModuleFile::Namespace => false,
            },
            is_standard: matches!(best.tier, Tier::Bundled | Tier::CustomStandard(..)),
        })
    }

    fn add_top_level<'a>(&self, name: &str, tier: Tier<'a>, candidates: &mut Vec<Candidate<'a>>) {
        match tier {
            Tier::Bundled => candidates.extend(self.bundled(name)),
            Tier::CustomStandard(directory, _) => {
                candidates.extend(self.on_disk(tier, join(directory, name), name, false))
            }
            Tier::Directories(directories) | Tier::Installed(directories) => {
                for (entry, is_stubs) in [(&*[name, "-stubs"].concat(), true), (name, false)] {
                    let found = directories
                        .iter()
                        .filter_map(|directory| self.on_disk(tier, join(directory, entry), name, is_stubs));
                    candidates.extend(found.filter(|found| !is_stubs || found.shape != Shape::Module));
                    if let Tier::Installed(_) = tier {
                        candidates.extend(self.redirected(name, is_stubs));
                    }
                }
            }
        }
    }

    fn descend<'a>(&self, parents: &[Candidate<'a>], name: &str) -> Vec<Candidate<'a>> {
        let mut children = Vec::new();
        for parent in parents {
            match self.child(parent, name) {
                Some(child) => children.push(child),
                None if parent.is_complete_stub() => break,
                None => {}
            }
        }
        // An import hook is asked about a submodule wherever its package was found.
        if let Some(parent) = parents.iter().find(|parent| parent.shape != Shape::Module) {
            children.extend(self.redirected(name, parent.in_stub_package));
        }
        children
    }

    /// What import hooks serve as `name`: a module, or else a namespace package that holds one.
    fn redirected<'a>(&self, name: &str, in_stub_package: bool) -> Vec<Candidate<'a>> {
        if self.redirects.is_empty() {
            return Vec::new();
        }
        let tier = Tier::Installed(&[]);
        let (top, below) = name.split_at(name.find('.').unwrap_or(name.len()));
        let listed = if in_stub_package { format!("{top}-stubs{below}") } else { name.to_owned() };
        let exact = self.redirects.iter().filter(|redirect| redirect.module == listed);
        let mut found: Vec<_> =
            exact.filter_map(|redirect| self.on_disk(tier, redirect.target.clone(), name, in_stub_package)).collect();
        let inside = format!("{listed}.");
        if found.is_empty() && self.redirects.iter().any(|redirect| redirect.module.starts_with(&inside)) {
            found.push(Candidate {
                tier,
                directory: None,
                file: ModuleFile::Namespace,
                shape: Shape::Namespace,
                in_stub_package,
                is_partial: false,
                in_regular_package: false,
            });
        }
        found
    }

    fn child<'a>(&self, parent: &Candidate<'a>, name: &str) -> Option<Candidate<'a>> {
        if parent.shape == Shape::Module {
            return None;
        }
        if let Tier::Bundled = parent.tier {
            return self.bundled(name);
        }
        let path = join(parent.directory.as_ref()?, name.rsplit('.').next()?);
        let mut child = self.on_disk(parent.tier, path, name, parent.in_stub_package)?;
        child.in_regular_package |= parent.in_regular_package;
        if child.in_stub_package {
            child.is_partial = self.says_partial(child.directory.as_ref()?).unwrap_or(parent.is_partial);
        }
        Some(child)
    }

    fn bundled<'a>(&self, name: &str) -> Option<Candidate<'a>> {
        let id = BundledId::find(name, self.version)?;
        // Only one module of these is bundled. The rest must come from the real package.
        let is_partial = matches!(name, "pyanalyze" | "pycroscope");
        Some(Candidate {
            tier: Tier::Bundled,
            directory: None,
            file: ModuleFile::Bundled(id),
            shape: match (is_partial, id.is_package()) {
                (true, _) => Shape::Namespace,
                (false, true) => Shape::Package,
                (false, false) => Shape::Module,
            },
            in_stub_package: false,
            is_partial,
            in_regular_package: !is_partial,
        })
    }

    /// What `path`, which has no extension, holds of the module `name`.
    fn on_disk<'a>(&self, tier: Tier<'a>, path: String, name: &str, in_stub_package: bool) -> Option<Candidate<'a>> {
        if let Tier::CustomStandard(_, Some(versions)) = tier
            && !versions.of(name)?.contains(&(self.version.major, self.version.minor))
        {
            return None;
        }
        let is_directory = self.files.is_dir(&path);
        let init = is_directory.then(|| source_file(self.files, &join(&path, "__init__"))).flatten();
        let (shape, file) = if let Some(init) = init {
            (Shape::Package, ModuleFile::Path(init.into()))
        } else if let Some(file) = source_file(self.files, &path) {
            (Shape::Module, ModuleFile::Path(file.into()))
        } else if is_directory {
            (Shape::Namespace, ModuleFile::Namespace)
        } else {
            return None;
        };
        Some(Candidate {
            tier,
            file,
            shape,
            in_stub_package,
            is_partial: in_stub_package && self.says_partial(&path) == Some(true),
            in_regular_package: shape == Shape::Package,
            directory: Some(path),
        })
    }

    /// What the directory's `py.typed` says, if it has one.
    fn says_partial(&self, directory: &str) -> Option<bool> {
        let marker = self.files.read(&join(directory, "py.typed"))?;
        Some(marker.to_ascii_lowercase().contains("partial"))
    }

    /// As at run time, a module or regular package hides later ones and every namespace portion.
    fn drop_hidden(&self, candidates: &mut Vec<Candidate>) {
        if candidates.len() < 2 {
            return;
        }
        if let Some(winner) = candidates.iter().position(|found| self.hides_others(found)) {
            candidates.truncate(winner + 1);
            candidates.retain(|found| found.shape != Shape::Namespace || found.is_partial || found.is_complete_stub());
        }
    }

    fn hides_others(&self, candidate: &Candidate) -> bool {
        match (candidate.shape, &candidate.file) {
            _ if candidate.in_stub_package => false,
            (Shape::Namespace, _) => false,
            (Shape::Package, ModuleFile::Path(init)) => {
                !self.files.read(init).is_some_and(|source| self.extends_its_path(&source))
            }
            _ => true,
        }
    }

    /// Whether an `__init__` file makes a namespace package the way it was done before PEP 420.
    fn extends_its_path(&self, source: &str) -> bool {
        if !source.contains("extend_path") && !source.contains("declare_namespace") {
            return false;
        }
        parse(source, false, self.version).suite().iter().any(|stmt| match stmt {
            Stmt::Assign(assign) => {
                matches!(&assign.targets[..], [Expr::Name(target)] if target.id == "__path__")
                    && calls(&assign.value, "pkgutil", "extend_path", &[("path", "__path__"), ("name", "__name__")])
            }
            Stmt::Expr(stmt) => {
                calls(&stmt.value, "pkg_resources", "declare_namespace", &[("packageName", "__name__")])
            }
            _ => false,
        })
    }
}

/// `stem` with the extension that exists. A stub wins over its implementation.
pub(super) fn source_file(files: &dyn FileSource, stem: &str) -> Option<String> {
    let mut path = [stem, ".pyi"].concat();
    if !files.is_file(&path) {
        path.pop();
        return files.is_file(&path).then_some(path);
    }
    Some(path)
}

/// Whether `expr` calls `module.function`, or `__import__("module").function`, passing each
/// `(parameter, variable)`.
fn calls(expr: &Expr, module: &str, function: &str, arguments: &[(&str, &str)]) -> bool {
    let is_name = |expr: &Expr, id: &str| matches!(expr, Expr::Name(name) if name.id == id);
    let Expr::Call(call) = expr else { return false };
    let Expr::Attribute(callee) = &*call.func else { return false };
    let is_module = match &*callee.value {
        Expr::Call(import) => {
            is_name(&import.func, "__import__")
                && matches!(&import.arguments.args[..], [Expr::StringLiteral(name)] if name.value.to_str() == module)
        }
        other => is_name(other, module),
    };
    is_module
        && callee.attr.as_str() == function
        && arguments.iter().enumerate().all(|(position, (parameter, variable))| {
            call.arguments.find_argument_value(parameter, position).is_some_and(|value| is_name(value, variable))
        })
}
