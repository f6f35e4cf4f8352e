//! What the `.pth` files of `site-packages` add to the places from which Python imports.

use super::hooks::{self, Redirect};
use super::literals::string_literals;
use crate::project::files::{FileSource, absolute, is_absolute, join};

/// Everything that an environment can import, apart from the standard library.
#[derive(Clone, Debug, Default)]
pub(crate) struct ImportPaths {
    /// The folders on `sys.path`, in order.
    pub(crate) folders: Vec<String>,
    /// Those of `folders` that hold installed packages, and whose `.pth` files count.
    pub(crate) site_packages: Vec<String>,
    /// The modules that import hooks serve. They count only where `folders` has no such module.
    pub(crate) redirects: Vec<Redirect>,
    /// Code in a `.pth` file names some of `folders`, so a tool that reads only the plain lines misses them.
    pub(crate) has_folders_from_code: bool,
}

impl ImportPaths {
    pub(crate) fn new(files: &dyn FileSource, site_packages: &[String]) -> Self {
        let mut paths = Self::default();
        for folder in site_packages {
            paths.add_site_packages(files, folder);
        }
        paths
    }

    /// Does what `site.addsitedir` does.
    fn add_site_packages(&mut self, files: &dyn FileSource, folder: &str) {
        if self.site_packages.iter().any(|known| known == folder) {
            return;
        }
        self.site_packages.push(folder.to_owned());
        self.add_folder(folder.to_owned());
        let names = files.list(folder);
        let mut hook_modules: Vec<String> = names.iter().filter_map(|name| hooks::setuptools_finder(name)).collect();
        for name in names.iter().filter(|name| name.ends_with(".pth") && !name.starts_with('.')) {
            let text = files.read(&join(folder, name)).unwrap_or_default();
            for line in text.split(['\n', '\r']).filter_map(PthLine::parse) {
                match line {
                    PthLine::Folder(path) => self.add_existing_folder(files, absolute(folder, path)),
                    PthLine::Code(code) => {
                        self.add_folders_in_code(files, code);
                        hook_modules.extend(imported_modules(code).map(String::from));
                    }
                }
            }
        }
        hook_modules.sort();
        hook_modules.dedup();
        for module in hook_modules {
            let source = files.read(&join(folder, &format!("{module}.py"))).unwrap_or_default();
            self.redirects.extend(hooks::redirects(files, &source));
        }
    }

    /// Follows a line such as `import site; site.addsitedir("/layer")`, by which `uv run --with` adds its packages.
    fn add_folders_in_code(&mut self, files: &dyn FileSource, code: &str) {
        for literal in string_literals(code).iter().filter(|literal| is_absolute(&literal.value)) {
            let path = absolute("/", &literal.value);
            let statement = code[..literal.span.start].rsplit(';').next().unwrap_or_default();
            let is_site_packages = statement.contains("addsitedir");
            if !(is_site_packages || statement.contains("sys.path")) || !files.is_dir(&path) {
                continue;
            }
            self.has_folders_from_code = true;
            if is_site_packages {
                self.add_site_packages(files, &path);
            } else {
                self.add_folder(path);
            }
        }
    }

    fn add_existing_folder(&mut self, files: &dyn FileSource, folder: String) {
        if files.is_dir(&folder) {
            self.add_folder(folder);
        }
    }

    fn add_folder(&mut self, folder: String) {
        if !self.folders.contains(&folder) {
            self.folders.push(folder);
        }
    }
}

/// A line of a `.pth` file that is neither blank nor a comment.
enum PthLine<'a> {
    Folder(&'a str),
    /// Python runs a line that starts with `import`.
    Code(&'a str),
}

impl<'a> PthLine<'a> {
    fn parse(line: &'a str) -> Option<Self> {
        let line = line.trim_end();
        if line.is_empty() || line.starts_with('#') {
            None
        } else if line.starts_with("import ") || line.starts_with("import\t") {
            Some(Self::Code(line))
        } else {
            Some(Self::Folder(line))
        }
    }
}

/// The lines of a `.pth` file that name folders.
pub(crate) fn pth_folders(text: &str) -> impl Iterator<Item = &str> {
    text.split(['\n', '\r']).filter_map(|line| match PthLine::parse(line)? {
        PthLine::Folder(path) => Some(path),
        PthLine::Code(_) => None,
    })
}

/// The modules that the `import` statements of one line of code name.
fn imported_modules(code: &str) -> impl Iterator<Item = &str> {
    let lists = code.split(';').filter_map(|statement| statement.trim_start().strip_prefix("import"));
    lists.flat_map(|list| list.split(',')).filter_map(|alias| alias.split_whitespace().next())
}
