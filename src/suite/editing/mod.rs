//! Runs of one document that is open in an editor, on text that may not be saved.
//!
//! Each run loads the whole document, and plans and judges it through the command's own code. Two things make it
//! quick. A section that is [`Settled`] is left out of the run. And the checkers are [`Remembering`], so of the other
//! sections, only one whose input has changed reaches the embedded checker.
//!
//! External checkers are asked only by an [`ExternalRun`]. Their answers then stand for as long as a section's input
//! stays the same, wherever the section moves.

mod external_run;
mod hover;
mod remembering;
mod settled;

use std::collections::BTreeMap;
use std::fs;
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

pub(crate) use external_run::{ExternalAnswers, ExternalRun};
use remembering::Remembering;
use settled::{Fingerprints, Settled};

use super::bless::BlessScope;
use super::config::{Config, Configs};
use super::discovery::Found;
use super::load::{Loaded, Spec};
use super::options::{CheckerChoice, Options};
use super::plan::Test;
use super::run_table::RunChoices;
use super::session::Session;
use crate::backend::builtin::Builtin;
use crate::document::{DocumentError, Section};
use crate::report::Report;

/// How long the embedded checker may keep the editor waiting for one section.
const TIME_LIMIT: Duration = Duration::from_secs(10);

/// Only a run of every section shows which remembered answers are still needed, so one is made at least this often.
const MAX_PARTIAL_RUNS: usize = 50;

/// The thread on which the embedded checker stays warm, for every open document.
pub(crate) struct Editing {
    session: Session,
}

/// A document that is open, and what the checkers have said about it.
pub(crate) struct OpenDocument {
    found: Found,
    project: Result<Project, DocumentError>,
    embedded: Arc<Remembering>,
    /// The external checkers that have answered, by their entry in `[run]`.
    external: BTreeMap<String, Arc<Remembering>>,
    settled: Settled,
    /// How many runs in a row have left sections out.
    partial_runs: usize,
}

/// What the `mdtest.toml` files on disk say about a document.
struct Project {
    /// The options of the command if it were given the document's path, but untrusted, and writing no file.
    options: Options,
    config: Arc<Config>,
}

/// What the text of a document would be after each way of blessing it at one line. `None` changes nothing.
#[derive(Default)]
pub(crate) struct Blessings {
    pub(crate) line: Option<String>,
    pub(crate) section: Option<String>,
}

impl OpenDocument {
    /// The document at `path`, which is absolute and need not exist.
    pub(crate) fn new(path: &Path) -> Self {
        let found = Found::in_editor(path);
        let embedded = Arc::new(Remembering::new(Arc::new(Builtin), Some(TIME_LIMIT)));
        Self {
            project: Project::of(&found),
            found,
            embedded,
            external: BTreeMap::new(),
            settled: Settled::default(),
            partial_runs: 0,
        }
    }

    /// The path that the document has in reports.
    pub(crate) fn name(&self) -> &str {
        &self.found.name
    }

    /// Reads the configuration again, and forgets the answers that other files on disk may have changed.
    pub(crate) fn reload(&mut self) {
        self.project = Project::of(&self.found);
        self.embedded.forget_what_the_disk_decides();
        self.settled = Settled::default();
    }

    /// The run that asks the project's external checkers about `text`, if there is anything to ask.
    pub(crate) fn external_run(&self, text: &str) -> Option<ExternalRun> {
        let project = self.project.as_ref().ok()?;
        ExternalRun::new(project.options.clone(), self.load(project, text).ok()?)
    }

    /// Replaces all that external checkers have said.
    pub(crate) fn set_external_answers(&mut self, answers: ExternalAnswers) {
        self.external = answers.checkers;
        self.settled = Settled::default();
    }

    fn load(&self, project: &Project, text: &str) -> Result<Arc<Spec>, Vec<DocumentError>> {
        Spec::from_text(self.found.clone(), Arc::clone(&project.config), &project.options, text).map(Arc::new)
    }

    /// The project's options, with checkers that start no program.
    fn options_while_typing(&self, project: &Project) -> Options {
        let remembering = |choice: &CheckerChoice| {
            let is_embedded = choice.capabilities().is_embedded;
            let checker = if is_embedded { &self.embedded } else { self.external.get(&choice.to_string())? };
            Some(CheckerChoice::Own(Arc::clone(checker) as _))
        };
        Options {
            checkers: project.options.checkers.iter().filter_map(remembering).collect(),
            jobs: Some(NonZeroUsize::MIN),
            ..project.options.clone()
        }
    }
}

impl Project {
    fn of(found: &Found) -> Result<Self, DocumentError> {
        let config = Configs::default().for_found(found)?;
        let on_disk = found.file.ancestors().find(|path| path.exists());
        let choices = RunChoices { paths: on_disk.map(Path::to_owned).into_iter().collect(), ..RunChoices::default() };
        let mut options = Options::from_choices(choices).map_err(|cause| DocumentError::of_file(&found.name, cause))?;
        if options.checkers.is_empty() {
            options.checkers.push(CheckerChoice::builtin());
        }
        // The default depends on the checkers, of which a run in the editor has only some.
        options.mode = Some(options.mode());
        // Opening a file loads it, and loading a trusted one runs `prepare`. That must not be the folder's choice.
        options.trusted = false;
        options.baseline = options.baseline.filter(|path| path.exists());
        options.paths = vec![found.file.clone()];
        options.is_preview = true;
        // A run has only the changed sections, so it is no error if a checker can check none of them.
        options.skip_missing_checkers = true;
        Ok(Self { options, config })
    }

    /// Whether `spec` is only prose to the project: `[run]` has paths that leave it out, and it asserts nothing.
    fn ignores(&self, spec: &Spec) -> bool {
        let paths = self.options.project.as_ref().map_or(&[][..], |project| &project.choices.paths);
        let mut roots = paths.iter().filter_map(|path| fs::canonicalize(path).ok());
        let mut blocks = spec.document.sections().iter().flat_map(Section::blocks);
        !paths.is_empty()
            && !roots.any(|root| spec.found.file.starts_with(root))
            && blocks.all(|block| block.assertions.is_empty())
    }
}

impl Editing {
    pub(crate) fn new() -> Result<Self, String> {
        Ok(Self { session: Session::new(Options { jobs: Some(NonZeroUsize::MIN), ..Options::default() })? })
    }

    /// The failures and rejections that the command would report if the document held `text`.
    pub(crate) fn check(&mut self, document: &mut OpenDocument, text: &str) -> Report {
        let report = self.plan(document, text).and_then(|tests| {
            self.run_unsettled(document, tests).map_err(|cause| vec![DocumentError::of_file(document.name(), cause)])
        });
        report.unwrap_or_else(|errors| Report { errors, ..Report::default() })
    }

    fn run_unsettled(&mut self, document: &mut OpenDocument, mut tests: Vec<Test>) -> Result<Report, String> {
        let Some(spec) = tests.first().map(|test| Arc::clone(&test.spec)) else { return Ok(Report::default()) };
        let (fingerprints, planned) = (Fingerprints::of(&spec), tests.len());
        if document.partial_runs < MAX_PARTIAL_RUNS {
            tests.retain(|test| !document.settled.has(&fingerprints, test.section_index));
        }
        let is_whole = tests.len() == planned;
        let report = self.session.run_tests(Loaded::of(Arc::clone(&spec)), tests)?;
        document.settled = Settled::after(&report, &spec, &fingerprints);
        if is_whole {
            document.embedded.forget_unused();
            document.partial_runs = 0;
        } else {
            document.partial_runs += 1;
        }
        Ok(report)
    }

    /// What `--bless` would make of the section at `line` of `text`, and of that line alone.
    pub(crate) fn blessings(&mut self, document: &OpenDocument, text: &str, line: usize) -> Blessings {
        let tests = self.tests_at(document, text, line);
        let Some(first) = tests.first() else { return Blessings::default() };
        let assertions = || first.section().blocks().iter().flat_map(|block| &block.assertions);
        // An assertion on a line of its own belongs with the code below it.
        let target = assertions().find(|assertion| assertion.line == line).map_or(line, |assertion| assertion.target);
        let above = assertions().filter(|assertion| assertion.target == target).map(|assertion| assertion.line);
        let lines: Vec<usize> = above.chain([target]).collect();

        self.session.options.bless = true;
        Blessings {
            line: self.session.blessed_text(&tests, text, BlessScope::Lines(&lines)),
            section: self.session.blessed_text(&tests, text, BlessScope::Sections),
        }
    }

    /// Sets the session up for `document`, and gives the tests in `text`.
    fn plan(&mut self, document: &OpenDocument, text: &str) -> Result<Vec<Test>, Vec<DocumentError>> {
        let project = document.project.as_ref().map_err(|error| vec![error.clone()])?;
        let spec = document.load(project, text)?;
        let options = document.options_while_typing(project);
        if options.checkers.is_empty() || project.ignores(&spec) {
            return Ok(Vec::new());
        }
        self.session.reconfigure(options).map_err(|cause| vec![DocumentError::of_file(document.name(), cause)])?;
        Ok(self.session.plan(&Loaded::of(spec)))
    }

    /// The tests of the first section that has `line`.
    fn tests_at(&mut self, document: &OpenDocument, text: &str, line: usize) -> Vec<Test> {
        let mut tests = self.plan(document, text).unwrap_or_default();
        let section = tests.iter().find(|test| has_line(test.section(), line)).map(|test| test.section_index);
        tests.retain(|test| Some(test.section_index) == section);
        tests
    }
}

/// Whether `line` is between the heading of `section` and its last fence, or in a block that it shares with others.
fn has_line(section: &Section, line: usize) -> bool {
    section.blocks().iter().any(|block| {
        let end = block.snapshot.as_ref().map_or(block.closing_line(), |fence| fence.closing_line);
        let start = if block.line() < section.line() { block.line() } else { section.line() };
        (start..=end).contains(&line)
    })
}
