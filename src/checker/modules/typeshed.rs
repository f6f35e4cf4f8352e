//! The stubs built into the program: typeshed's standard library and the extension modules.
//!
//! The build script lays them out as static data, so nothing is done at start-up.

use std::ops::Range;

use ruff_python_ast::PythonVersion;

use super::versions::Availability;
use super::{ModuleFile, ResolvedModule};

/// A bundled stub.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct BundledId(u16);

struct Stub {
    name: &'static str,
    text: Range<usize>,
    is_package: bool,
    available: Availability,
}

static TEXT: &str = include_str!(concat!(env!("OUT_DIR"), "/stubs.txt"));
/// Sorted by name.
static STUBS: [Stub; BundledId::COUNT] = include!(concat!(env!("OUT_DIR"), "/stub_table.rs"));

impl BundledId {
    pub(crate) const COUNT: usize = include!(concat!(env!("OUT_DIR"), "/stub_count.rs"));

    /// The stub of the module `name`, if `version` has that module.
    pub(crate) fn find(name: &str, version: PythonVersion) -> Option<Self> {
        let index = STUBS.binary_search_by_key(&name, |stub| stub.name).ok()?;
        let is_available = STUBS[index].available.contains(&(version.major, version.minor));
        is_available.then_some(Self(index as u16))
    }

    /// A number below [`Self::COUNT`] that no other stub has.
    pub(crate) fn index(self) -> usize {
        usize::from(self.0)
    }

    pub(crate) fn source(self) -> &'static str {
        &TEXT[STUBS[self.index()].text.clone()]
    }

    pub(crate) fn is_package(self) -> bool {
        STUBS[self.index()].is_package
    }

    pub(crate) fn module(self) -> ResolvedModule {
        let stub = &STUBS[self.index()];
        ResolvedModule {
            name: stub.name.into(),
            file: ModuleFile::Bundled(self),
            is_package: stub.is_package,
            is_stub: true,
            is_standard: true,
        }
    }
}

/// Resolves an import among the bundled stubs alone, as their own imports must be.
pub(crate) fn resolve_bundled(name: &str, version: PythonVersion) -> Option<ResolvedModule> {
    BundledId::find(name, version).map(BundledId::module)
}

#[cfg(test)]
mod tests {
    use ruff_python_ast::PythonVersion;

    use super::{BundledId, STUBS, resolve_bundled};
    use crate::checker::modules::parse::parse;

    #[test]
    fn every_stub_still_parses_without_its_prose() {
        for (index, stub) in STUBS.iter().enumerate() {
            let parsed = parse(BundledId(index as u16).source(), true, PythonVersion::latest());
            assert!(parsed.has_valid_syntax(), "{}: {:?}", stub.name, parsed.errors());
        }
        let builtins = BundledId::find("builtins", PythonVersion::PY310).unwrap().source();
        assert!(builtins.contains("class int:") && !builtins.contains("\"\"\""));
    }

    #[test]
    fn versions_decide_what_exists() {
        let exists = |name, minor| resolve_bundled(name, PythonVersion { major: 3, minor }).is_some();
        assert!(!exists("tomllib", 10) && exists("tomllib", 11));
        assert!(exists("distutils.core", 11) && !exists("distutils.core", 12));
        assert!(!exists("asyncio.graph", 13) && exists("asyncio.graph", 14));
        for name in ["ty_extensions._internal", "knot_extensions", "pycroscope.extensions"] {
            assert!(exists(name, 9), "{name}");
        }
    }
}
