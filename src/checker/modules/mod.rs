//! From the name in an import to a file, and from a file to its syntax tree.

mod library;
mod nesting;
mod outline;
pub(crate) mod parse;
mod patterns;
mod resolver;
mod search;
#[cfg(test)]
mod tests;
pub(crate) mod typeshed;
mod versions;

use std::sync::Arc;

use ruff_python_ast::ModModule;
use ruff_python_parser::Parsed;

pub(crate) use library::Library;
pub(crate) use patterns::ModulePatterns;
pub(crate) use resolver::Resolver;
pub(crate) use typeshed::{BundledId, resolve_bundled};

/// A module's text and its tree.
#[derive(Debug)]
pub(crate) struct Syntax {
    pub(crate) source: Source,
    pub(crate) parsed: Parsed<ModModule>,
}

/// A module's text. That of a bundled stub is not copied, so the parts that are never read cost nothing.
#[derive(Debug)]
pub(crate) enum Source {
    Bundled(&'static str),
    Read(Arc<str>),
}

impl Source {
    pub(crate) fn as_str(&self) -> &str {
        match self {
            Self::Bundled(text) => text,
            Self::Read(text) => text,
        }
    }
}

/// Where a module's text is.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ModuleFile {
    Bundled(BundledId),
    Path(Arc<str>),
    /// A namespace package has directories, and no text.
    Namespace,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ResolvedModule {
    /// The full dotted name.
    pub(crate) name: Arc<str>,
    pub(crate) file: ModuleFile,
    pub(crate) is_package: bool,
    pub(crate) is_stub: bool,
    /// From the bundled stubs or a custom typeshed's `stdlib`. Only these define special forms.
    pub(crate) is_standard: bool,
}

/// The module that `from <level dots><module> import …` means inside `importer`.
///
/// `None` if the dots climb out of the top-level package, or nothing is named.
pub(crate) fn absolute_name(importer: &ResolvedModule, level: u32, module: Option<&str>) -> Option<String> {
    if level == 0 {
        return module.map(String::from);
    }
    let mut package = &*importer.name;
    for _ in u32::from(importer.is_package)..level {
        package = package.rsplit_once('.')?.0;
    }
    Some(match module {
        Some(module) => format!("{package}.{module}"),
        None => package.to_owned(),
    })
}
