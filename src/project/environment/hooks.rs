//! Editable installs that work through an import hook.
//!
//! Such a hook is a generated module that pairs the names of modules with their places in a checkout. Build backends
//! write the pairs as the entries of a dictionary or as the arguments of a call:
//!
//! ```python
//! MAPPING = {'corp.tools': '/work/code/tools'}          # setuptools
//! F.map_module('shapes', '/work/shapes/__init__.py')    # hatch and pdm, through the `editables` package
//! ```

use super::literals::string_literals;
use crate::project::files::{FileSource, absolute, is_absolute};
use crate::text::is_name_char;

/// A module or package that is imported from a place of its own, whose neighbours stay hidden.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Redirect {
    /// The full dotted name. For a stub package, the first part ends in `-stubs`.
    pub(crate) module: String,
    /// The package's folder, or the module's file without its extension. It may have any name.
    pub(crate) target: String,
}

impl Redirect {
    /// The files that the module is, if it is no package.
    pub(crate) fn module_files(&self) -> [String; 2] {
        ["pyi", "py"].map(|extension| format!("{}.{extension}", self.target))
    }
}

/// The name of the module in the file `name`, if it is one of setuptools' hooks.
pub(super) fn setuptools_finder(name: &str) -> Option<String> {
    let module = name.strip_suffix(".py")?;
    (module.starts_with("__editable__") && module.ends_with("_finder")).then(|| module.to_owned())
}

/// The pairs in `source` of a module's name and the absolute path of something that can be imported.
pub(super) fn redirects(files: &dyn FileSource, source: &str) -> Vec<Redirect> {
    let literals = string_literals(source);
    let mut redirects = Vec::new();
    for (name, place) in literals.iter().zip(literals.iter().skip(1)) {
        let is_pair = matches!(source[name.span.end..place.span.start].trim(), ":" | ",");
        if !is_pair || !is_module_name(&name.value) || !is_absolute(&place.value) {
            continue;
        }
        let path = absolute("/", &place.value);
        let target = ["/__init__.py", "/__init__.pyi", ".py", ".pyi"].iter().find_map(|end| path.strip_suffix(end));
        let redirect = Redirect { module: name.value.clone(), target: target.unwrap_or(&path).to_owned() };
        if files.is_dir(&redirect.target) || redirect.module_files().iter().any(|file| files.is_file(file)) {
            redirects.push(redirect);
        }
    }
    redirects
}

fn is_module_name(text: &str) -> bool {
    text.split('.').all(|part| {
        let part = part.strip_suffix("-stubs").unwrap_or(part);
        !part.is_empty() && part.chars().all(is_name_char)
    })
}
