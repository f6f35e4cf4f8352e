//! The embedded checker on real files, for `mdtest check`.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::run::{Run, Target};
use super::{options, script};
use crate::backend::disk::{DiskFiles, source_path};
use crate::backend::{CheckError, CheckResult, PythonEnvironment, RuleSet};
use crate::checker::options::{Dialect, Options};
use crate::project::files::{FileSource, ancestors, join};
use crate::settings::Settings;
use crate::text::TextFile;

/// Checks real files under the everyday rules, and gives one result for each, in order.
///
/// `mdtest check` expands folders, and calls this once on each worker thread with that thread's
/// share of the files. A diagnostic's path is the file's path as given.
pub(crate) fn check_files(
    files: &[PathBuf],
    settings: &Settings,
    environment: Option<&PythonEnvironment>,
    timeout_per_file: Duration,
) -> Vec<CheckResult> {
    let disk = DiskFiles::default();
    let mut options = options::from_settings(settings, RuleSet::Everyday);
    options.search.installed = environment.map(|found| found.import_paths(&disk)).unwrap_or_default();
    options.search.roots = first_party_roots(&disk, &source_path(Path::new(".")));
    options.search.roots.retain(|root| !options.search.installed.folders.contains(root));
    let run = Run { files: Arc::new(disk), timeout: timeout_per_file };

    let mut results = Vec::new();
    let mut project = Vec::new();
    for file in files {
        results.push(match read_target(file) {
            Err(cause) => Some(Err(CheckError::Unsupported(cause))),
            Ok(mut target) => match own_options(&mut target, settings, &options) {
                Some(own) => run.isolating_faults(&[&target], &own).pop(),
                None => {
                    project.push(target);
                    None
                }
            },
        });
    }
    let mut shared = run.isolating_faults(&Vec::from_iter(&project), &options).into_iter();
    results.into_iter().map(|result| result.or_else(|| shared.next()).expect("each target has a result")).collect()
}

/// The Python in `file`, whose lines its diagnostics count: of a notebook, the code cells.
pub(crate) fn checked_source(file: &Path) -> Option<Arc<str>> {
    read_target(file).ok().map(|target| target.source)
}

fn read_target(file: &Path) -> Result<Target, String> {
    let path = source_path(file);
    let text = TextFile::read_lossy(Path::new(&path)).map_err(|error| error.message)?;
    Target::new(path, file.display().to_string(), text.into())
}

/// The working directory, or the one above its packages, and its `src` if that is no package.
fn first_party_roots(disk: &DiskFiles, working: &str) -> Vec<String> {
    let is_package =
        |directory: &str| ["__init__.py", "__init__.pyi"].iter().any(|name| disk.is_file(&join(directory, name)));
    let root = std::iter::once(working).chain(ancestors(working)).find(|directory| !is_package(directory));
    let src = Some(join(working, "src")).filter(|src| disk.is_dir(src) && !is_package(src));
    src.into_iter().chain(root.map(String::from)).collect()
}

/// The options of a real file that cannot share those of its project.
fn own_options(target: &mut Target, settings: &Settings, project: &Options) -> Option<Options> {
    let mut own = script::own_options(target, settings, project);
    if settings.dialect.is_none() && options::imports_knot(&target.source) {
        own.get_or_insert_with(|| project.clone()).dialect = Dialect::KNOT;
    }
    own
}
