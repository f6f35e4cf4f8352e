//! The files that the embedded checker sees for a section: its own, over the packages of a real environment.

use std::sync::Arc;

use crate::backend::Input;
use crate::backend::disk::DiskFiles;
use crate::project::environment::{ImportPaths, pth_folders};
use crate::project::files::{FileSource, MemoryFiles, absolute, relative_to};

/// The root of a section's own modules.
pub(super) const SOURCE_ROOT: &str = "/src";

/// A section's files. Of the disk, it shows only the packages of the environment, if there is one.
pub(super) struct SectionFiles {
    own: MemoryFiles,
    disk: DiskFiles,
    pub(super) installed: ImportPaths,
}

impl SectionFiles {
    pub(super) fn new(input: &Input) -> Self {
        let mut own = MemoryFiles::default();
        for file in &input.files {
            if file.path.ends_with(".pth") {
                // Like every relative path in a document, these start at the source root.
                let lines: Vec<String> = pth_folders(&file.text).map(|line| absolute(SOURCE_ROOT, line)).collect();
                own.insert(&file.path, lines.join("\n"));
            } else {
                own.insert(&file.path, Arc::clone(&file.text));
            }
        }
        let disk = DiskFiles::default();
        let installed = input.environment.as_ref().map(|found| found.import_paths(&disk)).unwrap_or_default();
        Self { own, disk, installed }
    }

    fn disk_at(&self, path: &str) -> Option<&DiskFiles> {
        let holds_path = |root: &String| path == root || relative_to(path, root).is_some();
        let is_module = |target: &String| matches!(path.strip_prefix(target), Some(".py" | ".pyi"));
        let mut targets = self.installed.redirects.iter().map(|redirect| &redirect.target);
        let is_installed = self.installed.folders.iter().any(holds_path)
            || targets.any(|target| holds_path(target) || is_module(target));
        is_installed.then_some(&self.disk)
    }
}

impl FileSource for SectionFiles {
    fn read(&self, path: &str) -> Option<Arc<str>> {
        self.own.read(path).or_else(|| self.disk_at(path)?.read(path))
    }

    fn is_file(&self, path: &str) -> bool {
        self.own.is_file(path) || self.disk_at(path).is_some_and(|disk| disk.is_file(path))
    }

    fn is_dir(&self, path: &str) -> bool {
        self.own.is_dir(path) || self.disk_at(path).is_some_and(|disk| disk.is_dir(path))
    }

    fn list(&self, path: &str) -> Vec<String> {
        match self.disk_at(path) {
            Some(disk) if !self.own.is_dir(path) => disk.list(path),
            _ => self.own.list(path),
        }
    }
}
