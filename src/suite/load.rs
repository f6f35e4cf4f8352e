//! Files to parsed documents with their configuration.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use super::config::{Config, Configs};
use super::discovery::Found;
use super::neighbours::imported_siblings;
use super::workers::Workers;
use crate::assertion::STOCK_CHECKERS;
use crate::backend::SourceFile;
use crate::document::{Document, DocumentError};
use crate::matching::portable;
use crate::text::{LineIndex, TextFile, closest, did_you_mean, is_near};

/// A document that is ready to run.
#[derive(Debug)]
pub(crate) struct Spec {
    pub(crate) found: Found,
    pub(crate) document: Document,
    pub(crate) config: Arc<Config>,
    /// What a Python test file imports from its folder.
    pub(crate) siblings: Vec<SourceFile>,
    line_starts: OnceLock<Vec<usize>>,
}

/// Loads `files` in parallel. Those that are malformed go to `errors`, and those without tests nowhere.
///
/// `checkers` are the names in this run, which documents may use beside the stock and configured ones.
pub(crate) fn load(
    files: Vec<Found>,
    checkers: Vec<String>,
    workers: &mut Workers,
    errors: &mut Vec<DocumentError>,
) -> Result<Vec<Arc<Spec>>, String> {
    let mut configs = Configs::default();
    let mut configured = Vec::new();
    for found in files {
        match configs.for_found(&found) {
            Ok(config) => configured.push((found, config)),
            Err(error) => errors.push(error),
        }
    }
    let mut specs = Vec::new();
    for loaded in workers.map(configured, move |(found, config)| Spec::load(found, config, &checkers))? {
        match loaded {
            Ok(spec) if !spec.document.sections.is_empty() => specs.push(Arc::new(spec)),
            Ok(spec) if spec.found.named => {
                errors.push(DocumentError::at(
                    &spec.found.name,
                    1,
                    "this document has no tests: no fence is tagged `py`, `python` or `pyi`",
                ));
            }
            Ok(_) => {}
            Err(found) => errors.extend(found),
        }
    }
    errors.sort();
    errors.dedup();
    Ok(specs)
}

impl Spec {
    fn load(found: Found, config: Arc<Config>, checkers: &[String]) -> Result<Self, Vec<DocumentError>> {
        let read = TextFile::read(&found.file).map_err(|error| vec![DocumentError::unreadable(&found.name, error)])?;
        let (document, siblings) = if found.is_python {
            let document = Document::parse_python(&found.name, &read.text)?;
            let siblings = imported_siblings(&found.file, &document.text).map_err(|error| vec![error])?;
            (document, siblings)
        } else {
            (Document::parse(&found.name, &read.text)?, Vec::new())
        };
        let spec = Self { found, document, config, siblings, line_starts: OnceLock::new() };
        let errors = spec.unknown_names(checkers);
        if errors.is_empty() { Ok(spec) } else { Err(errors) }
    }

    /// The same file with other content.
    pub(crate) fn with_text(&self, text: &str) -> Result<Self, Vec<DocumentError>> {
        let parse = if self.found.is_python { Document::parse_python } else { Document::parse };
        Ok(Self {
            document: parse(&self.found.name, text)?,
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

    /// A misspelt checker or rule would quietly apply to nothing.
    fn unknown_names(&self, running: &[String]) -> Vec<DocumentError> {
        let configured = running.iter().chain(self.config.checkers.keys()).map(String::as_str);
        let checkers: Vec<&str> = STOCK_CHECKERS.iter().copied().chain(configured).collect();
        let mut errors = Vec::new();
        for (line, name) in self.document.named_checkers.iter().filter(|(_, name)| !checkers.contains(&&**name)) {
            let hint = match closest(name, checkers.iter().copied()) {
                Some(meant) => format!("did you mean `{meant}`?"),
                None => format!("a checker of your own needs a `[checkers.{name}]` table in mdtest.toml"),
            };
            errors.push(DocumentError::at(&self.found.name, *line, format!("unknown checker `{name}`; {hint}")));
        }
        // A program may have rules that we have never heard of, but hardly one a letter away from ours.
        let knows_every_rule = running.iter().all(|name| name == "builtin");
        for (path, rules) in
            [(&self.found.name, &self.document.named_rules), (&self.config.name, &self.config.named_rules)]
        {
            for (line, code) in rules.iter().filter(|(_, code)| !is_known_rule(code)) {
                if knows_every_rule || known_codes().iter().any(|known| is_near(code, known, 2)) {
                    let hint = did_you_mean(code, known_codes().iter().copied());
                    errors.push(DocumentError::at(path, *line, format!("unknown rule `{code}`{hint}")));
                }
            }
        }
        errors
    }
}

fn is_known_rule(code: &str) -> bool {
    #[cfg(feature = "builtin")]
    if crate::backend::builtin::is_configurable_rule(code) {
        return true;
    }
    known_codes().contains(code)
}

/// The rule codes of every checker that we know.
pub(crate) fn known_codes() -> &'static BTreeSet<&'static str> {
    static CODES: OnceLock<BTreeSet<&str>> = OnceLock::new();
    CODES.get_or_init(|| {
        let codes = portable::known_codes().into_iter();
        #[cfg(feature = "builtin")]
        let codes = codes.chain(crate::backend::builtin::rules().into_iter().map(|rule| rule.code));
        codes.collect()
    })
}
