//! What Python imports from a real environment by running code, laid out as plain folders for the checkers.
//!
//! No checker follows an import hook, so each module that a hook serves gets a link under its own name. Its neighbours
//! in the checkout, which are not installed, stay hidden. ty and zuban read an environment without asking its
//! interpreter, and so also miss the folders that code adds. They get a stand-in that simply lists every folder.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::backend::PythonEnvironment;
use crate::backend::disk::DiskFiles;
use crate::project::PythonVersion;
use crate::project::environment::{ImportPaths, Redirect};

/// The hyphens keep these folders from being importable for checkers that search their working folder.
const LINKS: &str = "editable-installs";
const STAND_IN: &str = "stand-in-environment";

/// What a checker needs, beside an environment itself, to see all of its packages.
#[derive(Debug, Default)]
pub(super) struct Supplement {
    /// Folders to search that a checker does not find by asking the interpreter.
    pub(super) search_paths: Vec<PathBuf>,
    /// The environment to give a checker that does not ask the interpreter, unless the real one will do.
    pub(super) stand_in: Option<PathBuf>,
}

impl Supplement {
    /// Makes what `environment` needs inside `workspace`.
    pub(super) fn create(environment: &PythonEnvironment, workspace: &Path) -> io::Result<Self> {
        let paths = environment.import_paths(&DiskFiles::default());
        let folders: Vec<PathBuf> = paths.folders.iter().map(PathBuf::from).collect();
        let mut supplement = Self::default();

        let entries = served_entries(&paths, &folders);
        if !entries.is_empty() {
            let links = workspace.join(LINKS);
            lay_out(&links, entries)?;
            supplement.search_paths.push(links);
        }
        if paths.has_folders_from_code || !supplement.search_paths.is_empty() {
            let prefix = workspace.join(STAND_IN);
            let site_packages = bare_environment(&prefix, environment.version.unwrap_or_default())?;
            let listed = supplement.search_paths.iter().chain(&folders).map(|path| format!("{}\n", path.display()));
            fs::write(site_packages.join("folders.pth"), listed.collect::<String>())?;
            supplement.stand_in = Some(prefix);
        }
        if environment.interpreter.is_none() {
            supplement.search_paths.extend(folders);
        }
        Ok(supplement)
    }
}

/// Makes a virtual environment with no packages and no interpreter, and gives its `site-packages`.
pub(super) fn bare_environment(prefix: &Path, version: PythonVersion) -> io::Result<PathBuf> {
    let library = if cfg!(windows) { "Lib".to_owned() } else { format!("lib/python{version}") };
    let (site_packages, home) = (prefix.join(library).join("site-packages"), prefix.join("bin"));
    fs::create_dir_all(&site_packages)?;
    fs::create_dir_all(&home)?;
    fs::write(prefix.join("pyvenv.cfg"), format!("home = {}\n", home.display()))?;
    Ok(site_packages)
}

/// A real file or folder, and the path at which it is to appear.
#[derive(PartialEq)]
struct Entry {
    place: PathBuf,
    target: PathBuf,
}

fn served_entries(paths: &ImportPaths, folders: &[PathBuf]) -> Vec<Entry> {
    let has_source = |stem: &Path| ["py", "pyi"].iter().any(|extension| stem.with_extension(extension).is_file());
    let is_package = |folder: &PathBuf| has_source(&folder.join("__init__"));
    let mut entries = Vec::new();
    for redirect in &paths.redirects {
        let top = redirect.module.split('.').next().unwrap_or_default();
        let installed = folders.iter().map(|folder| folder.join(top)).find(|path| is_package(path) || has_source(path));
        match installed {
            None => entries.extend(entries_of(redirect)),
            // The hook adds a module to an installed package, whose other modules must come along.
            Some(package) if top != redirect.module && package.is_dir() => {
                entries.push(Entry { place: top.into(), target: package });
                entries.extend(entries_of(redirect));
            }
            Some(_) => {}
        }
    }
    entries
}

fn entries_of(redirect: &Redirect) -> Vec<Entry> {
    let place: PathBuf = redirect.module.split('.').collect();
    let package = Entry { place: place.clone(), target: PathBuf::from(&redirect.target) };
    let modules = redirect
        .module_files()
        .map(PathBuf::from)
        .map(|file| Entry { place: place.with_extension(file.extension().unwrap_or_default()), target: file });
    [package].into_iter().chain(modules).filter(|entry| entry.target.exists()).collect()
}

/// Makes `folder` hold `entries`, whose places start from it. Of two files for one place, the first is taken.
///
/// Nothing is ever made inside a link, for that would write into the user's checkout. A folder that has more than one
/// source is a real one, with a link for each thing in it.
fn lay_out(folder: &Path, entries: Vec<Entry>) -> io::Result<()> {
    fs::create_dir(folder)?;
    let mut by_name: BTreeMap<PathBuf, Vec<Entry>> = BTreeMap::new();
    for Entry { place, target } in entries {
        let mut parts = place.iter();
        let Some(name) = parts.next() else { continue };
        let entry = Entry { place: parts.collect(), target };
        let sources = by_name.entry(name.into()).or_default();
        if !sources.contains(&entry) {
            sources.push(entry);
        }
    }
    for (name, sources) in by_name {
        let is_here = |entry: &Entry| entry.place.as_os_str().is_empty();
        let first = &sources[0];
        let is_whole = cfg!(unix) && sources.len() == 1;
        if is_here(first) && (is_whole || !first.target.is_dir()) {
            link(&first.target, &folder.join(name))?;
            continue;
        }
        let mut inside = Vec::new();
        for source in sources {
            if is_here(&source) {
                let children = fs::read_dir(&source.target).into_iter().flatten().flatten();
                inside.extend(children.map(|child| Entry { place: child.file_name().into(), target: child.path() }));
            } else {
                inside.push(source);
            }
        }
        lay_out(&folder.join(name), inside)?;
    }
    Ok(())
}

#[cfg(unix)]
fn link(target: &Path, place: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(target, place)
}

/// Links need a privilege on Windows, so the files that checkers read are copied.
#[cfg(not(unix))]
fn link(file: &Path, place: &Path) -> io::Result<()> {
    if file.extension().is_some_and(|extension| ["py", "pyi", "typed"].iter().any(|wanted| extension == *wanted)) {
        fs::copy(file, place)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use walkdir::WalkDir;

    use std::fs;
    use std::path::Path;

    use super::Supplement;
    use crate::backend::PythonEnvironment;
    use crate::backend::disk::DiskFiles;

    fn files_under(root: &Path) -> Vec<String> {
        let entries = WalkDir::new(root).follow_links(true).sort_by_file_name().into_iter().map(Result::unwrap);
        let files = entries.filter(|entry| entry.file_type().is_file());
        files.map(|file| file.path().strip_prefix(root).unwrap().to_str().unwrap().replace('\\', "/")).collect()
    }

    #[test]
    fn served_modules_appear_under_their_names_and_the_checkout_is_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        let (checkout, site) = (folder.path().join("work"), folder.path().join("env/lib/python3.12/site-packages"));
        let sources = ["lib/__init__.py", "other/__init__.py", "setup.py", "single.py"];
        let installed = ["host/__init__.py", "shadowed.py"];
        for path in sources.map(|name| checkout.join(name)).into_iter().chain(installed.map(|name| site.join(name))) {
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, "").unwrap();
        }
        let served =
            [("a", "lib"), ("a.extra", "other"), ("ns.one", "single"), ("host.guest", "other"), ("shadowed", "lib")];
        let calls = served.map(|(module, place)| format!("map({module:?}, {:?})\n", checkout.join(place)));
        fs::write(site.join("hook.py"), calls.concat()).unwrap();
        fs::write(site.join("hook.pth"), "import hook").unwrap();

        let environment = PythonEnvironment::discover(&folder.path().join("env")).unwrap();
        let supplement = Supplement::create(&environment, folder.path()).unwrap();
        let expected =
            ["a/__init__.py", "a/extra/__init__.py", "host/__init__.py", "host/guest/__init__.py", "ns/one.py"];
        assert_eq!(files_under(&supplement.search_paths[0]), expected);
        assert_eq!(files_under(&checkout), sources);
        let stand_in = PythonEnvironment::discover(&supplement.stand_in.unwrap()).unwrap();
        assert_eq!(stand_in.import_paths(&DiskFiles::default()).folders.len(), 3);
    }
}
