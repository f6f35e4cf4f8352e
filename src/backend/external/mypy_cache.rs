//! mypy's cache of the standard library, kept between runs.
//!
//! Reading the standard library is most of a small mypy run. But mypy trusts a cached file by its
//! size and time, so a cache that has seen a section or a user's package can go stale. This one is
//! made from imports of the standard library alone, and each process works on a copy.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Mutex, PoisonError};
use std::{fs, io};

use walkdir::WalkDir;

use super::cache::{cache_folder, cache_name};
use super::cleanup::{TempFolder, uninterrupted};
use super::mypy::shared_args;
use super::process::{self, Program};
use super::workspace::Workspace;

const SEED: &str = "import abc, collections.abc, contextlib, dataclasses, enum, functools, os, sys, \
                    types, typing, typing_extensions\n";

/// The file that lists what a whole cache holds.
const MANIFEST: &str = "manifest";

pub(super) struct StdlibCache {
    /// Where the caches of this mypy and configuration are, if there can be any.
    folder: Option<PathBuf>,
    filling: Mutex<()>,
}

impl StdlibCache {
    pub(super) fn new(program: &Program, version: &str) -> Self {
        let config = program.config.as_ref().and_then(|path| fs::read_to_string(path).ok());
        // A plugin can draw the user's modules into any run.
        let has_plugins = config.as_ref().is_some_and(|text| text.contains("plugins"));
        let name = cache_name((&program.path, &program.leading_args, &program.args, version, config));
        Self {
            folder: cache_folder().filter(|_| !has_plugins).map(|all| all.join("mypy").join(name)),
            filling: Mutex::new(()),
        }
    }

    /// Puts a warm cache at `target`, or nothing. `command` is mypy with a given cache folder.
    pub(super) fn copy_to(&self, target: &Path, workspace: &Workspace<'_>, command: impl Fn(&Path) -> Command) {
        let Some(parent) = &self.folder else { return };
        let source = parent.join(cache_name(shared_args("mypy", workspace.input())));
        {
            let _one_at_a_time = self.filling.lock().unwrap_or_else(PoisonError::into_inner);
            if !source.exists() && fill(parent, &source, workspace, command).is_err() {
                return;
            }
        }
        let copied = uninterrupted(|| copy(&source, target));
        if copied.is_err() || fs::read_to_string(source.join(MANIFEST)).ok() != manifest(target).ok() {
            let _ = fs::remove_dir_all(target);
            let _ = fs::remove_dir_all(source);
        }
    }
}

fn fill(parent: &Path, source: &Path, workspace: &Workspace<'_>, command: impl Fn(&Path) -> Command) -> io::Result<()> {
    fs::create_dir_all(parent)?;
    let staging = TempFolder::new_in(parent)?;
    let cache = staging.path().join("cache");
    let mut command = command(&cache);
    command.env_remove("MYPYPATH").args(["--no-site-packages", "-c", SEED]);
    let output = process::run(&mut command, workspace.time_limit);
    output.and_then(|output| output.expect_status(&[0, 1])).map_err(io::Error::other)?;
    fs::write(cache.join(MANIFEST), manifest(&cache)?)?;
    fs::rename(cache, source)
}

fn copy(source: &Path, target: &Path) -> io::Result<()> {
    for entry in WalkDir::new(source) {
        let entry = entry?;
        let copy = target.join(entry.path().strip_prefix(source).map_err(io::Error::other)?);
        if entry.file_type().is_dir() {
            fs::create_dir(copy)?;
        } else {
            fs::copy(entry.path(), copy)?;
        }
    }
    Ok(())
}

/// A digest of the files in `cache`, by which a damaged one is known and thrown away.
fn manifest(cache: &Path) -> io::Result<String> {
    let mut digests = Vec::new();
    for entry in WalkDir::new(cache).sort_by_file_name() {
        let entry = entry?;
        if entry.file_type().is_file() && entry.file_name() != MANIFEST {
            digests.push(cache_name((entry.file_name(), fs::read(entry.path())?)));
        }
    }
    Ok(digests.join("\n"))
}
