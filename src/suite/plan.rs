//! Sections × checkers × versions of Python: the tests of a run.

use std::sync::Arc;

use super::checkers::Checkers;
use super::load::Spec;
use super::options::Options;
use crate::backend::SourceFile;
use crate::document::{Convention, Section, expand_site_packages, resolve_virtual_path};
use crate::report::Shard;
use crate::settings::{PythonVersion, Settings};
use crate::text::stable_hash;

/// One section under one checker and one version of Python.
#[derive(Clone, Debug)]
pub(crate) struct Test {
    pub(crate) spec: Arc<Spec>,
    pub(crate) section_index: usize,
    /// The index of its checker among those of the run.
    pub(crate) checker: usize,
    pub(crate) python_version: PythonVersion,
    /// The section sets its own version, so it runs once however many the run has.
    pub(crate) pinned: bool,
}

/// The tests of the sections that pass the filters, in the order of reports.
pub(super) fn plan(specs: &[Arc<Spec>], options: &Options, checkers: &Checkers) -> Vec<Test> {
    let mut tests = Vec::new();
    for spec in specs {
        let configured = [default_version(spec, checkers)];
        let unpinned = if options.python_versions.is_empty() { &configured[..] } else { &options.python_versions };
        let named_lines = options.selection.lines.iter().filter(|named| named.file == spec.found.file);
        let at_lines: Vec<_> = named_lines.map(|named| named.sections(spec).unwrap_or_default()).collect();
        for (section_index, section) in spec.document.sections().iter().enumerate() {
            if !at_lines.is_empty() && !at_lines.iter().any(|sections| sections.contains(&section_index)) {
                continue;
            }
            let selection = &options.selection;
            if !selection.filters.is_empty()
                && !selection.passes_filters(&spec.document.test_name(section), &section.title())
            {
                continue;
            }
            let own = section.settings.as_ref().and_then(|table| table.environment.python_version);
            let versions = if own.is_some() { own.as_slice() } else { unpinned };
            for checker in 0..options.checkers.len() {
                tests.extend(versions.iter().map(|&python_version| Test {
                    spec: Arc::clone(spec),
                    section_index,
                    checker,
                    python_version,
                    pinned: own.is_some(),
                }));
            }
        }
    }
    tests
}

/// Other tools check for the interpreter that they run in, so their tests are written for that.
fn default_version(spec: &Spec, checkers: &Checkers) -> PythonVersion {
    let is_foreign = spec.document.sections().first().is_some_and(|first| !matches!(first.convention, Convention::Own));
    let interpreters =
        if is_foreign { checkers.given_environment(&spec.config).and_then(|found| found.version) } else { None };
    spec.config.settings.environment.python_version.or(interpreters).unwrap_or(PythonVersion::DEFAULT)
}

impl Test {
    pub(crate) fn section(&self) -> &Section {
        &self.spec.document.sections()[self.section_index]
    }

    pub(super) fn is_of_same_section(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.spec, &other.spec) && self.section_index == other.section_index
    }

    pub(crate) fn name(&self) -> String {
        self.spec.document.test_name(self.section())
    }

    /// The hash leaves out folders, so that every machine agrees wherever it has its checkout.
    pub(crate) fn is_in(&self, shard: Shard) -> bool {
        let file_name = self.spec.found.file.file_name().unwrap_or_default().to_string_lossy();
        shard.holds(stable_hash(format!("{file_name}\n{}", self.section().title()).as_bytes()))
    }

    /// Why the document keeps `checker` from this section, if it does.
    pub(crate) fn skip_reason(&self, checker: &str, run_skipped: bool) -> Option<String> {
        let section = self.section();
        let directive = if run_skipped { None } else { section.directives.skip(checker, self.python_version) };
        let has_checked_files = section.blocks().iter().any(|block| block.checked);
        match directive {
            Some(reason) => Some(reason.to_owned()),
            None if section.blocks().is_empty() => Some("a `skip` comment leaves out its blocks".to_owned()),
            None if !has_checked_files => Some("the section has no Python file under `/src`".to_owned()),
            None if section.blocks_for(checker).any(|block| block.checked) => None,
            None => Some(format!("`only=` or `skip=` leaves no code for {checker}")),
        }
    }

    pub(crate) fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        self.spec.config.settings.apply(&mut settings);
        if let Some(table) = &self.section().settings {
            table.apply(&mut settings);
        }
        settings.python_version = self.python_version;
        for path in settings.extra_paths.iter_mut().chain(&mut settings.typeshed).chain(&mut settings.python) {
            let resolved = resolve_virtual_path(path).expect("loading refuses a path that does not resolve");
            *path = expand_site_packages(&resolved, self.python_version);
        }
        settings
    }

    /// The files that `checker` gets: the section's blocks, joined, and the real files it may import.
    pub(crate) fn files(&self, checker: &str) -> Vec<SourceFile> {
        let mut joined: Vec<(&str, bool, String)> = Vec::new();
        for block in self.section().blocks_for(checker) {
            match joined.iter_mut().find(|(path, ..)| *path == block.path()) {
                Some((.., text)) => text.push_str(block.text()),
                None => joined.push((block.path(), block.checked, block.text().to_owned())),
            }
        }
        let own = joined.into_iter().map(|(path, checked, text)| SourceFile {
            path: expand_site_packages(path, self.python_version),
            text: text.into(),
            checked,
        });
        own.chain(self.spec.siblings.iter().chain(&self.spec.config.mounted_files).cloned()).collect()
    }
}
