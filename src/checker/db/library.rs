//! What a [`Db`] keeps of a library, and when a section may use it.
//!
//! An answer about the library is true for any section with the same [`Setting`], unless one of the section's own files
//! hides a module that the library imports. So the `Db` notes the top-level name of each import that the library makes.
//! A section with a file of such a name is checked without the kept answers, as if the library were its own code.

use std::cell::RefCell;
use std::sync::{Arc, Weak};

use ruff_python_ast::name::Name;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Db;
use super::arena::Arena;
use super::module::{Module, ModuleId};
use crate::checker::modules::{Library, ModuleFile, ResolvedModule};
use crate::checker::options::{Analysis, Options};

/// All that an answer about a library depends on, beside the target and the section's own files.
#[derive(Clone)]
pub(super) struct Setting {
    library: Weak<Library>,
    /// Those in the library. Their order decides which of two modules is found.
    extra_paths: Vec<String>,
    analysis: Analysis,
}

impl Setting {
    pub(super) fn new(library: &Arc<Library>, options: &Options) -> Self {
        let extra_paths = options.search.extra_paths.iter().filter(|path| library.holds(path)).cloned().collect();
        Self { library: Arc::downgrade(library), extra_paths, analysis: options.analysis.clone() }
    }

    /// Whether the library is gone, so that no section can have this setting again.
    pub(super) fn is_dead(&self) -> bool {
        self.library.strong_count() == 0
    }
}

impl PartialEq for Setting {
    fn eq(&self, other: &Self) -> bool {
        self.library.ptr_eq(&other.library) && self.extra_paths == other.extra_paths && self.analysis == other.analysis
    }
}

/// The modules of a library that one `Db` has met.
#[derive(Default)]
pub(super) struct KeptLibrary {
    /// `None` in a `Db` that keeps only the bundled stubs.
    pub(super) setting: Option<Setting>,
    pub(super) modules: Arena<Box<Module>>,
    pub(super) ids: RefCell<FxHashMap<ResolvedModule, ModuleId>>,
    /// The top-level names that those modules have imported, or have tried to.
    pub(super) imported: RefCell<FxHashSet<Name>>,
}

/// The library that the running section uses.
pub(super) struct LibraryInUse {
    pub(super) library: Arc<Library>,
    /// The top-level names of the section's own files.
    pub(super) own_names: FxHashSet<Name>,
}

/// The payload with which the checker unwinds when the library imports a name that the section hides.
pub(super) struct Hidden(pub(super) Name);

impl Db {
    pub(super) fn is_of_library(&self, module: &ResolvedModule) -> bool {
        match (&self.section.library, &module.file) {
            (Some(used), ModuleFile::Path(path)) => used.library.holds(path),
            // It has no text, so it is the same whichever folders make it up.
            (Some(_), ModuleFile::Namespace) => true,
            (None, _) | (_, ModuleFile::Bundled(_)) => false,
        }
    }

    pub(super) fn note_library_import(&self, module: &str) {
        let top = Name::new(module.split('.').next().unwrap_or(module));
        if self.section.library.as_ref().is_some_and(|used| used.own_names.contains(&top)) {
            std::panic::resume_unwind(Box::new(Hidden(top)));
        }
        self.library.imported.borrow_mut().insert(top);
    }
}
