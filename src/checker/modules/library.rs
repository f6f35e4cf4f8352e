//! Code that is the same for many sections: installed packages, and source folders that the configuration names.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use ruff_python_ast::PythonVersion;
use rustc_hash::FxHashMap;

use super::Syntax;
use crate::project::environment::ImportPaths;
use crate::project::files::relative_to;

type SharedSyntax = Arc<OnceLock<Arc<Syntax>>>;

/// The caller's promise that these files are the same in every check that names this very `Library`.
///
/// A file is then parsed once for all threads, and each thread keeps what it infers from section to section.
#[derive(Debug)]
pub(crate) struct Library {
    /// Folders, and the stems of single modules.
    roots: Vec<String>,
    parsed: Mutex<FxHashMap<(Arc<str>, PythonVersion), SharedSyntax>>,
}

impl Library {
    pub(crate) fn new(source_folders: Vec<String>, installed: &ImportPaths) -> Self {
        let mut roots = source_folders;
        roots.extend(installed.folders.iter().cloned());
        roots.extend(installed.redirects.iter().map(|redirect| redirect.target.clone()));
        Self { roots, parsed: Mutex::default() }
    }

    pub(crate) fn holds(&self, path: &str) -> bool {
        self.roots.iter().any(|root| match path.strip_prefix(root.trim_end_matches('/')) {
            Some(rest) => matches!(rest, "" | ".py" | ".pyi") || rest.starts_with('/'),
            None => false,
        })
    }

    /// Whether `folder` and the library share any path.
    pub(crate) fn overlaps(&self, folder: &str) -> bool {
        self.holds(folder) || self.roots.iter().any(|root| relative_to(root, folder).is_some())
    }

    /// The syntax of the file at `path`. A thread that needs it while another is parsing it waits for that one.
    pub(super) fn syntax(
        &self,
        path: &Arc<str>,
        version: PythonVersion,
        parse: impl FnOnce() -> Syntax,
    ) -> Arc<Syntax> {
        let slot = {
            let mut parsed = self.parsed.lock().unwrap_or_else(PoisonError::into_inner);
            Arc::clone(parsed.entry((Arc::clone(path), version)).or_default())
        };
        Arc::clone(slot.get_or_init(|| Arc::new(parse())))
    }
}
