//! The file of known failures.
//!
//! Each failure is one line that stands alone, in sorted order and with no line number, so that two
//! branches that touch different sections merge without conflict.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;

use super::{Outcome, TestResult};
use crate::document::{DocumentError, NAME_SEPARATOR};
use crate::settings::PythonVersion;
use crate::text::{
    TextFile, accept_format_version, display_path, normalize_line_ends, printable, single_spaced, write_atomically,
};

const VERSION: u32 = 1;
const HEADER: &str = "# mdtest baseline, version ";
const LIMIT_MIB: u64 = 256;

/// A test, as a baseline names it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct BaselineKey {
    /// From the baseline's folder.
    pub(crate) path: String,
    pub(crate) section: String,
    checker: String,
    python_version: PythonVersion,
}

impl BaselineKey {
    pub(crate) fn of(path: &str, test: &TestResult) -> Self {
        Self {
            path: path.to_owned(),
            section: test.section.join(NAME_SEPARATOR),
            checker: test.checker.clone(),
            python_version: test.python_version,
        }
    }
}

/// For each test, the sorted identities of its known failures. One may come several times.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Baseline(BTreeMap<BaselineKey, Vec<String>>);

impl Baseline {
    pub(crate) fn read(path: &Path) -> Result<Self, DocumentError> {
        let name = display_path(path);
        let text = TextFile::read_up_to(path, LIMIT_MIB).map_err(|error| DocumentError::unreadable(&name, error))?.text;
        Self::parse(&normalize_line_ends(&text)).map_err(|(line, cause)| DocumentError::at(&name, line, cause))
    }

    /// Whether `text` starts as a baseline does.
    pub(crate) fn is_text_of_one(text: &str) -> bool {
        text.trim_start().starts_with(HEADER)
    }

    fn parse(text: &str) -> Result<Self, (usize, String)> {
        let mut lines = (1..).zip(text.lines().map(str::trim_end)).filter(|(_, line)| !line.is_empty());
        let mut baseline = Self::default();
        let Some((number, header)) = lines.next() else { return Ok(baseline) };
        let version = header.strip_prefix(HEADER).and_then(|version| version.parse().ok());
        version
            .ok_or_else(|| format!("this is not a baseline, which starts with `{HEADER}{VERSION}`"))
            .and_then(|version| accept_format_version("this baseline", version, VERSION))
            .map_err(|cause| (number, cause))?;
        for (number, line) in lines.filter(|(_, line)| !line.starts_with('#') || line.contains('\t')) {
            let [path, section, checker, version, identity] = line.split('\t').collect::<Vec<_>>()[..] else {
                let is_conflict = ["<<<<<<<", "=======", ">>>>>>>"].iter().any(|mark| line.starts_with(mark));
                let cause = if is_conflict {
                    "a merge conflict is left here"
                } else {
                    "an entry has five fields with a tab between them"
                };
                return Err((number, cause.to_owned()));
            };
            let python_version = version.parse().map_err(|cause| (number, cause))?;
            let key = BaselineKey {
                path: unescape(path),
                section: unescape(section),
                checker: unescape(checker),
                python_version,
            };
            baseline.0.entry(key).or_default().push(identity.to_owned());
        }
        baseline.0.values_mut().for_each(|identities| identities.sort());
        Ok(baseline)
    }

    pub(crate) fn write(&self, path: &Path) -> io::Result<()> {
        let mut lines = Vec::new();
        for (BaselineKey { path, section, checker, python_version }, identities) in &self.0 {
            let test = [path, section, checker].map(|field| escape(field)).join("\t");
            lines.extend(identities.iter().map(|identity| format!("{test}\t{python_version}\t{identity}\n")));
        }
        lines.sort();
        let text = format!(
            "{HEADER}{VERSION}\n# document, section, checker, Python version, failure @ code\n{}",
            lines.concat()
        );
        write_atomically(path, text.as_bytes())
    }

    /// How many failures it lists.
    pub(crate) fn len(&self) -> usize {
        self.0.values().map(Vec::len).sum()
    }

    pub(crate) fn keys(&self) -> impl Iterator<Item = &BaselineKey> {
        self.0.keys()
    }

    /// Forgets a test, and gives how many failures it had.
    pub(crate) fn remove(&mut self, key: &BaselineKey) -> usize {
        self.0.remove(key).map_or(0, |identities| identities.len())
    }

    /// Forgets the test under every version but that of `key`, and gives how many failures those had.
    pub(crate) fn remove_other_versions(&mut self, key: &BaselineKey) -> usize {
        let at = |major| BaselineKey { python_version: PythonVersion::new(major, 0), ..key.clone() };
        let others = self.0.extract_if(at(0)..at(u8::MAX), |other, _| other != key);
        others.map(|(_, identities)| identities.len()).sum()
    }

    /// Makes the failures of `test` its known ones.
    pub(crate) fn record(&mut self, key: BaselineKey, test: &TestResult) {
        if test.outcome.fails_the_run() {
            let mut identities: Vec<String> =
                test.failures.iter().map(|failure| one_field(&failure.identity)).collect();
            identities.sort();
            self.0.insert(key, identities);
        } else {
            self.0.remove(&key);
        }
    }

    /// Marks the known failures of `test`. If it has no others, it failed as expected.
    pub(crate) fn excuse(&self, key: &BaselineKey, test: &mut TestResult) {
        let Some(mut unseen) = self.0.get(key).cloned() else { return };
        let crashed = test.outcome == Outcome::Error;
        if test.outcome.fails_the_run() {
            for failure in &mut test.failures {
                failure.known = unseen.binary_search(&one_field(&failure.identity)).map(|at| unseen.remove(at)).is_ok();
            }
            if test.new_failures().next().is_none() {
                (test.outcome, test.reason) = (Outcome::ExpectedFailure, Some("in the baseline".to_owned()));
            }
        }
        // A crash says nothing about the failures that it hides.
        test.fixed = if crashed { 0 } else { unseen.len() };
    }
}

/// An identity on one line, blind to changes of spacing.
fn one_field(identity: &str) -> String {
    printable(&single_spaced(identity)).into_owned()
}

const ESCAPES: [(&str, &str); 4] = [("%", "%25"), ("\t", "%09"), ("\n", "%0A"), ("\r", "%0D")];

fn escape(field: &str) -> String {
    ESCAPES.iter().fold(field.to_owned(), |text, (plain, escaped)| text.replace(plain, escaped))
}

fn unescape(field: &str) -> String {
    ESCAPES.iter().rev().fold(field.to_owned(), |text, (plain, escaped)| text.replace(escaped, plain))
}
