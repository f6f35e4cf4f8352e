//! The files that the embedded checker sees for a section: its own, over the packages of a real environment.

use std::sync::Arc;

use super::library::{SharedFiles, is_mounted, shared_files};
use crate::backend::{Input, MOUNTS};
use crate::checker::options::SearchPaths;
use crate::project::environment::pth_folders;
use crate::project::files::{FileSource, MemoryFiles, absolute, relative_to};

/// The root of a section's own modules.
pub(super) const SOURCE_ROOT: &str = "/src";

/// A section's files. Of the disk, it shows only the packages of the environment, if there is one.
pub(super) struct SectionFiles {
    own: MemoryFiles,
    shared: Option<Arc<SharedFiles>>,
}

impl SectionFiles {
    pub(super) fn new(input: &Input) -> Self {
        let mut own = MemoryFiles::default();
        for file in input.files.iter().filter(|file| !is_mounted(file)) {
            if file.path.ends_with(".pth") {
                // Like every relative path in a document, these start at the source root.
                let lines: Vec<String> = pth_folders(&file.text).map(|line| absolute(SOURCE_ROOT, line)).collect();
                own.insert(&file.path, lines.join("\n"));
            } else {
                own.insert(&file.path, Arc::clone(&file.text));
            }
        }
        Self { own, shared: shared_files(input) }
    }

    /// Adds the section's root and packages to `search`, which holds the paths of its settings.
    pub(super) fn complete(&self, search: &mut SearchPaths, input: &Input) {
        search.roots = vec![SOURCE_ROOT.to_owned()];
        let Some(shared) = &self.shared else { return };
        search.installed.clone_from(&shared.installed);
        let library = &shared.library;
        let own_folders = search.extra_paths.iter().filter(|path| !path.starts_with(MOUNTS));
        let changes_library = search.python.is_some()
            || own_folders.chain(&search.roots).any(|folder| library.overlaps(folder))
            || input.files.iter().any(|file| !is_mounted(file) && library.holds(&file.path));
        if !changes_library {
            search.library = Some(Arc::clone(library));
        }
    }

    /// The shared files that `path` is among, if any.
    fn shared_at(&self, path: &str) -> Option<&dyn FileSource> {
        let shared = self.shared.as_ref()?;
        if path.starts_with(MOUNTS) && (shared.mounted.is_file(path) || shared.mounted.is_dir(path)) {
            return Some(&shared.mounted);
        }
        let holds_path = |root: &String| path == root || relative_to(path, root).is_some();
        let is_module = |target: &String| matches!(path.strip_prefix(target), Some(".py" | ".pyi"));
        let mut targets = shared.installed.redirects.iter().map(|redirect| &redirect.target);
        let is_installed = shared.installed.folders.iter().any(holds_path)
            || targets.any(|target| holds_path(target) || is_module(target));
        if is_installed { Some(&shared.disk) } else { None }
    }
}

impl FileSource for SectionFiles {
    fn read(&self, path: &str) -> Option<Arc<str>> {
        self.own.read(path).or_else(|| self.shared_at(path)?.read(path))
    }

    fn is_file(&self, path: &str) -> bool {
        self.own.is_file(path) || self.shared_at(path).is_some_and(|shared| shared.is_file(path))
    }

    fn is_dir(&self, path: &str) -> bool {
        self.own.is_dir(path) || self.shared_at(path).is_some_and(|shared| shared.is_dir(path))
    }

    fn list(&self, path: &str) -> Vec<String> {
        match self.shared_at(path) {
            Some(shared) if !self.own.is_dir(path) => shared.list(path),
            _ => self.own.list(path),
        }
    }
}
