//! What broke and what was fixed between two reports.

use std::collections::BTreeMap;

use serde::Serialize;

use super::terminal::{BOLD, GREEN, RED, YELLOW, paint};
use super::{Annotation, Format, Outcome, Report, TestResult, annotations, markdown};
use crate::settings::PythonVersion;
use crate::text::printable;

/// The tests whose results differ. A failure that is expected, or in a baseline, is still a failure.
#[derive(Debug, Default, Serialize)]
pub(crate) struct Comparison<'a> {
    version: u32,
    /// Failing now, and passing or absent before, or with a failure that it did not have.
    broken: Vec<Change<'a>>,
    fixed: Vec<Change<'a>>,
    /// Run before, and skipped or absent now.
    no_longer_run: Vec<Change<'a>>,
    added: Vec<Change<'a>>,
}

#[derive(Debug, Serialize)]
struct Change<'a> {
    name: String,
    #[serde(flatten)]
    test: &'a TestResult,
    before: Option<Outcome>,
}

type Key<'a> = (&'a str, &'a [String], &'a str, Option<PythonVersion>);

impl<'a> Comparison<'a> {
    pub(crate) fn of(old: &'a Report, new: &'a Report) -> Self {
        // Two runs of one checker or one version each compare with each other, whichever those are.
        let by_checker = old.checkers.len() > 1 || new.checkers.len() > 1;
        let by_version = old.python_versions.len() > 1 || new.python_versions.len() > 1;
        let key = |test: &'a TestResult| -> Key<'a> {
            let version = (by_version && !test.pinned).then_some(test.python_version);
            (&test.path, &test.section, if by_checker { &test.checker } else { "" }, version)
        };
        let mut before: BTreeMap<Key, &TestResult> = old.tests.iter().map(|test| (key(test), test)).collect();
        let mut comparison = Self { version: 1, ..Self::default() };
        for test in &new.tests {
            let earlier = before.remove(&key(test));
            let list = match (earlier.and_then(|earlier| earlier.outcome.held()), test.outcome.held()) {
                (Some(true), Some(false)) => &mut comparison.broken,
                (None, Some(false)) if test.outcome.fails_the_run() => &mut comparison.broken,
                (Some(false), Some(false)) if earlier.is_some_and(|earlier| has_new_failure(earlier, test)) => {
                    &mut comparison.broken
                }
                (Some(false), Some(true)) => &mut comparison.fixed,
                (Some(_), None) => &mut comparison.no_longer_run,
                (None, Some(_)) => &mut comparison.added,
                _ => continue,
            };
            list.push(Change { name: new.name_of(test), test, before: earlier.map(|earlier| earlier.outcome) });
        }
        let gone = before.into_values().filter(|test| test.outcome != Outcome::Skipped);
        comparison.no_longer_run.extend(gone.map(|test| Change {
            name: old.name_of(test),
            test,
            before: Some(test.outcome),
        }));
        comparison
    }

    pub(crate) fn exit_status(&self) -> u8 {
        u8::from(!self.broken.is_empty())
    }

    pub(crate) fn render(&self, format: Format) -> Result<String, String> {
        let lists = [
            ("Broken", RED, &self.broken),
            ("Fixed", GREEN, &self.fixed),
            ("No longer run", YELLOW, &self.no_longer_run),
            ("Added", BOLD, &self.added),
        ];
        let counts = lists.map(|(title, _, changes)| format!("{} {}", changes.len(), title.to_lowercase())).join(", ");
        let mut out = String::new();
        match format {
            Format::Pretty => {
                for (title, style, changes) in lists.into_iter().filter(|(.., changes)| !changes.is_empty()) {
                    let names: String =
                        changes.iter().map(|change| format!("  {}\n", printable(&change.name))).collect();
                    out += &format!("{}\n{names}\n", paint(style.bold(), &format!("{title}:")));
                }
                out += &(counts + "\n");
            }
            Format::Markdown => {
                out += &format!("## mdtest: {counts}\n\n");
                out.extend(lists.map(|(title, _, changes)| {
                    markdown::list(title, changes.iter().map(|change| change.name.clone()))
                }));
            }
            Format::Github => {
                for (level, word, changes) in [("error", "broken", &self.broken), ("notice", "fixed", &self.fixed)] {
                    out += &annotations(changes.iter().map(|Change { name, test, .. }| Annotation {
                        level,
                        path: &test.path,
                        line: Some(test.line),
                        column: None,
                        title: word.to_owned(),
                        message: name.clone(),
                    }));
                }
                out += &format!("mdtest: {counts}\n");
            }
            Format::Json => out = serde_json::to_string(self).map_err(|error| error.to_string())? + "\n",
            Format::Junit | Format::Html => {
                return Err("`--compare` writes pretty, json, github or markdown".to_owned());
            }
        }
        Ok(out)
    }
}

/// Goes by the kind of failure and its source, since lines move and wording changes.
fn has_new_failure(old: &TestResult, new: &TestResult) -> bool {
    let mut known: Vec<_> = old.failures.iter().map(|failure| (failure.kind, failure.source.trim())).collect();
    new.failures.iter().any(|failure| {
        let at = known.iter().position(|entry| *entry == (failure.kind, failure.source.trim()));
        at.map(|at| known.swap_remove(at)).is_none()
    })
}
