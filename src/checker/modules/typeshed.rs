//! The stubs built into the program: typeshed's standard library and the extension modules.
//!
//! The build script lays them out as static data, so nothing is done at start-up.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use ruff_python_ast::{PythonVersion, Stmt, StmtClassDef};
use ruff_text_size::{TextLen, TextRange};

use super::outline::{OutlinedClass, outline};
use super::parse::parse_bundled;
use super::versions::Availability;
use super::{ModuleFile, ResolvedModule, Source, Syntax};

/// A bundled stub.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct BundledId(u16);

struct Stub {
    name: &'static str,
    text: Range<usize>,
    /// Its part of [`CLASSES`].
    classes: Range<usize>,
    is_package: bool,
    available: Availability,
}

static TEXT: &str = include_str!(concat!(env!("OUT_DIR"), "/stubs.txt"));
/// Sorted by name.
static STUBS: [Stub; BundledId::COUNT] = include!(concat!(env!("OUT_DIR"), "/stub_table.rs"));
const CLASS_COUNT: usize = include!(concat!(env!("OUT_DIR"), "/class_count.rs"));
static CLASSES: [OutlinedClass; CLASS_COUNT] = include!(concat!(env!("OUT_DIR"), "/class_table.rs"));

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

    /// The syntax of its outline, which is the same for every thread and target.
    pub(super) fn syntax(self) -> Arc<Syntax> {
        static OUTLINES: [OnceLock<Arc<Syntax>>; BundledId::COUNT] = [const { OnceLock::new() }; BundledId::COUNT];
        let parse = || {
            let text = outline(self.source(), self.outlined());
            let parsed = parse_bundled(&text, TextRange::up_to(text.text_len()));
            Arc::new(Syntax { source: Source::Bundled(self.source()), parsed })
        };
        Arc::clone(OUTLINES[self.index()].get_or_init(parse))
    }

    fn outlined(self) -> &'static [OutlinedClass] {
        &CLASSES[STUBS[self.index()].classes.clone()]
    }

    /// How many classes have no body in its outline.
    pub(crate) fn outlined_count(self) -> usize {
        self.outlined().len()
    }

    /// The place of `class` among those, if it is one of them.
    pub(crate) fn outlined_number(self, class: &StmtClassDef) -> Option<usize> {
        let number = self.outlined().binary_search_by_key(&class.range.end().to_u32(), |one| one.body.end).ok()?;
        // A class that is the last statement of another ends where that one does.
        (class.name.range.start().to_u32() < self.outlined()[number].body.start).then_some(number)
    }

    /// The outlined class with this number, with its body and without its decorators.
    pub(crate) fn whole_class(self, number: usize) -> &'static StmtClassDef {
        static WHOLE: [OnceLock<Box<StmtClassDef>>; CLASS_COUNT] = [const { OnceLock::new() }; CLASS_COUNT];
        WHOLE[STUBS[self.index()].classes.start + number].get_or_init(|| {
            let OutlinedClass { start, body } = &self.outlined()[number];
            let parsed = parse_bundled(self.source(), TextRange::new((*start).into(), body.end.into()));
            let class = parsed.into_suite().pop().and_then(Stmt::class_def_stmt);
            Box::new(class.expect("the build script found a class here"))
        })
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

/// Parses the stubs that nearly every section needs, in the order in which it does.
pub(crate) fn parse_core_stubs() {
    for name in ["builtins", "typing", "typing_extensions", "_typeshed", "types"] {
        BundledId::find(name, PythonVersion::latest()).map(BundledId::syntax);
    }
}

/// Resolves an import among the bundled stubs alone, as their own imports must be.
pub(crate) fn resolve_bundled(name: &str, version: PythonVersion) -> Option<ResolvedModule> {
    BundledId::find(name, version).map(BundledId::module)
}

#[cfg(test)]
mod tests {
    use ruff_python_ast::statement_visitor::{StatementVisitor, walk_stmt};
    use ruff_python_ast::{PythonVersion, Stmt};
    use ruff_text_size::{Ranged, TextRange};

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
    fn an_outline_and_its_bodies_are_the_whole_stub() {
        #[derive(Default)]
        struct Ranges(Option<BundledId>, Vec<TextRange>);
        impl StatementVisitor<'_> for Ranges {
            fn visit_stmt(&mut self, statement: &Stmt) {
                self.1.push(statement.range());
                let outlined = self.0.zip(statement.as_class_def_stmt());
                match outlined.and_then(|(id, class)| Some(id.whole_class(id.outlined_number(class)?))) {
                    Some(whole) => self.visit_body(&whole.body),
                    None => walk_stmt(self, statement),
                }
            }
        }
        for id in (0..STUBS.len()).map(|index| BundledId(index as u16)) {
            let (mut whole, mut in_parts) = (Ranges::default(), Ranges(Some(id), Vec::new()));
            whole.visit_body(parse(id.source(), true, PythonVersion::latest()).suite());
            in_parts.visit_body(id.syntax().parsed.suite());
            assert!(id.syntax().parsed.has_valid_syntax() && whole.1 == in_parts.1, "{}", STUBS[id.index()].name);
        }
        assert!(BundledId::find("builtins", PythonVersion::PY310).unwrap().outlined_count() > 20);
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
