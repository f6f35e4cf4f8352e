//! Finds the directories from which a Python environment imports, without running Python.

use ruff_python_ast::PythonVersion;

use crate::checker::files::{FileSource, absolute, ancestors, join, split};

/// The `site-packages` directories of `python`, an environment or its interpreter, in search
/// order. Those that its `.pth` files add, as editable installs do, follow each.
pub(crate) fn import_paths(files: &dyn FileSource, python: &str, version: PythonVersion) -> Vec<String> {
    let mut prefixes = vec![prefix(files, python).to_owned()];
    let mut paths = Vec::new();
    let mut next = 0;
    while let Some(prefix) = prefixes.get(next).cloned() {
        next += 1;
        let config = files.read(&join(&prefix, "pyvenv.cfg")).unwrap_or_default();
        let version = configured_version(&config).unwrap_or(version);
        extend_unique(&mut paths, with_editables(files, site_packages(files, &prefix, version)));
        extend_unique(&mut prefixes, inherited_prefixes(files, &prefix, &config));
    }
    paths
}

/// The directories `site_packages`, each followed by those that its `.pth` files add.
pub(crate) fn with_editables(files: &dyn FileSource, site_packages: Vec<String>) -> Vec<String> {
    let mut paths = Vec::new();
    for directory in site_packages {
        let added = added_by_pth_files(files, &directory);
        extend_unique(&mut paths, std::iter::once(directory).chain(added));
    }
    paths
}

/// `sys.prefix`, from the environment itself or from its interpreter.
fn prefix<'a>(files: &dyn FileSource, python: &'a str) -> &'a str {
    if files.is_file(python) { ancestors(python).next().map_or(python, above_executables) } else { python }
}

fn above_executables(directory: &str) -> &str {
    match split(directory) {
        Some((prefix, "bin" | "Scripts")) => prefix,
        _ => directory,
    }
}

fn setting<'a>(config: &'a str, key: &str) -> Option<&'a str> {
    let mut settings = config.lines().filter_map(|line| line.split_once('='));
    settings.find(|(name, _)| name.trim() == key).map(|(_, value)| value.trim())
}

fn configured_version(config: &str) -> Option<PythonVersion> {
    leading_version(setting(config, "version").or_else(|| setting(config, "version_info"))?)
}

/// The version at the start of text such as `3.13.2` or `3.13t`.
pub(crate) fn leading_version(text: &str) -> Option<PythonVersion> {
    let (major, rest) = text.split_once('.')?;
    let minor = rest.split(|c: char| !c.is_ascii_digit()).next()?;
    Some(PythonVersion { major: major.parse().ok()?, minor: minor.parse().ok()? })
}

/// The environments whose packages this one also sees.
fn inherited_prefixes(files: &dyn FileSource, prefix: &str, config: &str) -> Vec<String> {
    let extended = setting(config, "extends-environment").map(|path| absolute(prefix, path.trim_matches(['"', '\''])));
    let sees_system =
        setting(config, "include-system-site-packages").is_some_and(|value| value.eq_ignore_ascii_case("true"));
    let home = setting(config, "home").filter(|_| sees_system);
    let system = home.map(|home| above_executables(&absolute(prefix, home)).to_owned());
    extended.into_iter().chain(system).filter(|path| files.is_dir(path)).collect()
}

fn site_packages(files: &dyn FileSource, prefix: &str, version: PythonVersion) -> Vec<String> {
    let mut found = vec![join(prefix, "Lib/site-packages")];
    for lib in ["local/lib", "lib", "lib64"] {
        let lib = join(prefix, lib);
        let mut installed = Vec::new();
        for name in files.list(&lib) {
            let number = name.strip_prefix("python").or_else(|| name.strip_prefix("pypy"));
            let Some(number) = number.and_then(leading_version) else { continue };
            let leaves = ["site-packages", "dist-packages"].map(|leaf| format!("{lib}/{name}/{leaf}"));
            installed.extend(leaves.into_iter().filter(|path| files.is_dir(path)).map(|path| (number, path)));
        }
        // A prefix may hold several Pythons: take the one asked for, or else the newest.
        found.extend(
            installed.into_iter().max_by_key(|(number, _)| (*number == version, *number)).map(|(_, path)| path),
        );
    }
    // Debian shares one directory between its Pythons.
    found.push(join(prefix, "lib/python3/dist-packages"));
    found.retain(|path| files.is_dir(path));
    found
}

fn added_by_pth_files(files: &dyn FileSource, site_packages: &str) -> Vec<String> {
    let mut added = Vec::new();
    for name in files.list(site_packages).iter().filter(|name| name.ends_with(".pth")) {
        let text = files.read(&join(site_packages, name)).unwrap_or_default();
        added.extend(pth_entries(&text).map(|line| absolute(site_packages, line)).filter(|path| files.is_dir(path)));
    }
    added
}

/// The lines of a `.pth` file that name directories. The others are comments or code.
pub(crate) fn pth_entries(text: &str) -> impl Iterator<Item = &str> {
    let is_path =
        |line: &&str| !line.is_empty() && !["#", "import ", "import\t"].iter().any(|start| line.starts_with(start));
    text.lines().map(str::trim_end).filter(is_path)
}

fn extend_unique(list: &mut Vec<String>, items: impl IntoIterator<Item = String>) {
    for item in items {
        if !list.contains(&item) {
            list.push(item);
        }
    }
}
