//! Where an environment keeps its packages, from its folders and its `pyvenv.cfg`.

use crate::project::PythonVersion;
use crate::project::files::{FileSource, absolute, join, split};

/// The package folders of a Python installation or virtual environment.
#[derive(Debug)]
pub(crate) struct Layout {
    /// Its own folders of installed packages, in search order.
    pub(crate) own: Vec<String>,
    /// Those of the environments that it also sees, in search order.
    pub(crate) inherited: Vec<String>,
    /// Its version, if its folders or its `pyvenv.cfg` tell.
    pub(crate) version: Option<PythonVersion>,
}

impl Layout {
    /// The layout of `python`, which is an environment's folder or its interpreter.
    ///
    /// One prefix can hold several versions. The one in `pyvenv.cfg` is taken, or else `wanted`, or else the newest.
    pub(crate) fn of(files: &dyn FileSource, python: &str, wanted: Option<PythonVersion>) -> Self {
        let prefix = if files.is_file(python) { prefix_of_interpreter(python) } else { python };
        let own = Prefix::read(files, prefix, wanted);
        let mut prefixes = vec![prefix.to_owned()];
        let mut inherited = Vec::new();
        let mut pending: Vec<String> = own.bases.into_iter().rev().collect();
        while let Some(path) = pending.pop() {
            if prefixes.contains(&path) {
                continue;
            }
            let base = Prefix::read(files, &path, own.version.or(wanted));
            inherited.extend(base.site_packages);
            pending.extend(base.bases.into_iter().rev());
            prefixes.push(path);
        }
        Self { own: own.site_packages, inherited, version: own.version }
    }

    /// All the folders of installed packages, in search order.
    pub(crate) fn site_packages(self) -> Vec<String> {
        [self.own, self.inherited].concat()
    }
}

/// The `sys.prefix` of the interpreter at `path`.
pub(crate) fn prefix_of_interpreter(path: &str) -> &str {
    split(path).map_or(path, |(folder, _)| above_executables(folder))
}

/// The version in the name of an interpreter or of its library folder, such as `python3.13t` or `pypy3.10`.
pub(crate) fn version_in_name(name: &str) -> Option<PythonVersion> {
    PythonVersion::leading(name.strip_prefix("python").or_else(|| name.strip_prefix("pypy"))?)
}

/// One `sys.prefix`, apart from what it inherits.
struct Prefix {
    site_packages: Vec<String>,
    version: Option<PythonVersion>,
    /// The prefixes whose packages it also sees.
    bases: Vec<String>,
}

/// A folder such as `lib/python3.12`.
struct Library {
    version: PythonVersion,
    site_packages: Vec<String>,
}

impl Prefix {
    fn read(files: &dyn FileSource, prefix: &str, wanted: Option<PythonVersion>) -> Self {
        let config = files.read(&join(prefix, "pyvenv.cfg")).unwrap_or_default();
        let configured = setting(&config, "version").or_else(|| setting(&config, "version_info"));
        let configured = configured.and_then(PythonVersion::leading);

        let libraries = libraries(files, prefix);
        let rank = |library: &&Library| {
            (Some(library.version) == configured.or(wanted), !library.site_packages.is_empty(), library.version)
        };
        let version = libraries.iter().max_by_key(rank).map(|library| library.version).or(configured);
        let chosen = libraries.into_iter().filter(|library| Some(library.version) == version);
        // Debian shares the first between its Pythons, and Windows has the second.
        let unversioned = ["lib/python3/dist-packages", "Lib/site-packages"].map(|name| join(prefix, name));
        let site_packages = chosen
            .flat_map(|library| library.site_packages)
            .chain(unversioned.into_iter().filter(|path| files.is_dir(path)))
            .collect();
        Self { site_packages, version, bases: bases(prefix, &config) }
    }
}

fn libraries(files: &dyn FileSource, prefix: &str) -> Vec<Library> {
    let mut libraries = Vec::new();
    for parent in ["local/lib", "lib", "lib64"].map(|name| join(prefix, name)) {
        for name in files.list(&parent) {
            let folder = join(&parent, &name);
            if let Some(version) = version_in_name(&name)
                && files.is_dir(&folder)
            {
                let candidates = ["site-packages", "dist-packages"].map(|leaf| join(&folder, leaf));
                let site_packages = candidates.into_iter().filter(|path| files.is_dir(path)).collect();
                libraries.push(Library { version, site_packages });
            }
        }
    }
    libraries
}

fn bases(prefix: &str, config: &str) -> Vec<String> {
    let mut bases = Vec::new();
    // `uv run --with` lays its environment over the project's.
    if let Some(extended) = setting(config, "extends-environment") {
        bases.push(absolute(prefix, extended.trim_matches(['"', '\''])));
    }
    if setting(config, "include-system-site-packages").is_some_and(|value| value.eq_ignore_ascii_case("true"))
        && let Some(home) = setting(config, "home")
    {
        bases.push(above_executables(&absolute(prefix, home)).to_owned());
    }
    bases
}

/// The prefix of an interpreter that is in `folder`.
fn above_executables(folder: &str) -> &str {
    match split(folder) {
        Some((prefix, "bin" | "Scripts")) => prefix,
        _ => folder,
    }
}

/// A value of `pyvenv.cfg`.
fn setting<'a>(config: &'a str, key: &str) -> Option<&'a str> {
    let mut settings = config.split(['\n', '\r']).filter_map(|line| line.split_once('='));
    settings.find(|(name, _)| name.trim().eq_ignore_ascii_case(key)).map(|(_, value)| value.trim())
}
