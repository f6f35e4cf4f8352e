//! Files to parsed documents with their configuration.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use super::config::{Config, Configs};
use super::discovery::Found;
use super::formats::Format;
use super::names::unknown_names;
use super::neighbours::{imported_siblings, own_package};
use super::options::Options;
use super::readers::{self, Permissions};
use super::workers::Workers;
use crate::backend::SourceFile;
use crate::document::{Document, DocumentError, Promotion, fold_errors};
use crate::text::{LineIndex, TextFile};

/// A document that is ready to run.
#[derive(Debug)]
pub(crate) struct Spec {
    pub(crate) found: Found,
    pub(crate) document: Document,
    pub(crate) config: Arc<Config>,
    /// What a Python test file imports from its folder.
    pub(crate) siblings: Vec<SourceFile>,
    permissions: Permissions,
    line_starts: OnceLock<Vec<usize>>,
}

/// The documents that could be loaded, and what is wrong with the others.
pub(crate) struct Loaded {
    pub(crate) specs: Vec<Arc<Spec>>,
    /// The files that are well formed and hold no test.
    pub(crate) without_tests: Vec<PathBuf>,
    pub(crate) errors: Vec<DocumentError>,
    /// These are all the files of the run, and not those that an editor or a watcher has picked.
    pub(crate) is_whole_run: bool,
}

#[cfg(feature = "lsp")]
impl Loaded {
    /// One document alone.
    pub(super) fn of(spec: Arc<Spec>) -> Self {
        Self { specs: vec![spec], without_tests: Vec::new(), errors: Vec::new(), is_whole_run: false }
    }
}

/// Loads `files` in parallel. What is wrong with them is added to the `errors` of their discovery.
pub(crate) fn load(
    files: Vec<Found>,
    options: Options,
    workers: &mut Workers,
    mut errors: Vec<DocumentError>,
) -> Result<Loaded, String> {
    let mut configs = Configs::default();
    let mut configured = Vec::new();
    for found in files {
        match configs.for_found(&found) {
            Ok(config) => configured.push((found, config)),
            Err(error) => errors.push(error),
        }
    }
    let (mut specs, mut without_tests) = (Vec::new(), Vec::new());
    for loaded in workers.map(configured, move |(found, config)| Spec::load(found, config, &options))? {
        match loaded {
            Ok(spec) if !spec.document.sections.is_empty() => specs.push(Arc::new(spec)),
            Ok(spec) if spec.found.named => {
                let cause = match spec.found.format {
                    Format::Markdown => "this document has no tests: no fence is tagged `py`, `python` or `pyi`",
                    Format::Python => "this file has no tests: no top-level function has `@pytest.mark.mypy_testing`",
                    Format::Yaml => "this file has no cases",
                };
                errors.push(DocumentError::at(&spec.found.name, 1, cause));
            }
            Ok(spec) => without_tests.push(spec.found.file),
            Err(found) => errors.extend(found),
        }
    }
    errors.sort();
    errors.dedup();
    Ok(Loaded { specs, without_tests, errors, is_whole_run: false })
}

impl Spec {
    fn load(found: Found, config: Arc<Config>, options: &Options) -> Result<Self, Vec<DocumentError>> {
        let read = TextFile::read(&found.file).map_err(|error| vec![DocumentError::unreadable(&found.name, error)])?;
        Self::from_text(found, config, options, &read.text)
    }

    /// The file `found`, as if it held `text`.
    pub(super) fn from_text(
        found: Found,
        config: Arc<Config>,
        options: &Options,
        text: &str,
    ) -> Result<Self, Vec<DocumentError>> {
        let permissions = Permissions::of(options);
        let document = readers::read(&found, text, &Promotion::of_all_blocks(options.all_blocks), &permissions)?;
        let mut siblings = Vec::new();
        if found.format == Format::Python
            && let Some(block) = document.sections().first().and_then(|section| section.blocks().first())
        {
            siblings = imported_siblings(&found.file, &document.text).map_err(|error| vec![error])?;
            let package = own_package(&found.file, block.path(), &document.text).map_err(|error| vec![error])?;
            siblings
                .retain(|sibling| sibling.path != block.path() && package.iter().all(|file| file.path != sibling.path));
            siblings.extend(package);
        }
        let spec = Self { found, document, config, siblings, permissions, line_starts: OnceLock::new() };
        // A document may name the checkers of this run, beside the stock and configured ones.
        let running: Vec<String> = options.checkers.iter().map(|choice| choice.name().to_owned()).collect();
        let errors = fold_errors(unknown_names(&spec.document, &spec.config, &running));
        if errors.is_empty() { Ok(spec) } else { Err(errors) }
    }

    /// The same file with other content.
    pub(crate) fn with_text(&self, text: &str) -> Result<Self, Vec<DocumentError>> {
        Ok(Self {
            document: readers::read(&self.found, text, &self.document.promotion, &self.permissions)?,
            permissions: self.permissions.clone(),
            found: self.found.clone(),
            config: Arc::clone(&self.config),
            siblings: self.siblings.clone(),
            line_starts: OnceLock::new(),
        })
    }

    /// The lines of the document, found when the first failure needs them.
    pub(crate) fn lines(&self) -> LineIndex<'_> {
        LineIndex::cached(&self.document.text, &self.line_starts)
    }
}
