//! The one part of editing that starts programs: asking the project's external checkers about a saved document.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::remembering::Remembering;
use crate::suite::load::{Loaded, Spec};
use crate::suite::options::{CheckerChoice, Options};
use crate::suite::session::Session;

/// A run that can take seconds, and so is made to be sent to another thread.
pub(crate) struct ExternalRun {
    options: Options,
    spec: Arc<Spec>,
}

/// What the external checkers said about a document.
#[derive(Default)]
pub(crate) struct ExternalAnswers {
    pub(super) checkers: BTreeMap<String, Arc<Remembering>>,
    /// Why each of the others could not run.
    pub(crate) errors: Vec<String>,
}

impl ExternalAnswers {
    /// No answer, for this reason.
    pub(crate) fn failed(cause: String) -> Self {
        Self { errors: vec![cause], ..Self::default() }
    }
}

impl ExternalRun {
    /// `None` if `options` has no external checker, or `spec` has no test.
    pub(super) fn new(mut options: Options, spec: Arc<Spec>) -> Option<Self> {
        options.checkers.retain(|choice| !choice.capabilities().is_embedded);
        let has_work = !options.checkers.is_empty() && !spec.document.sections().is_empty();
        has_work.then_some(Self { options, spec })
    }

    /// Asks about every section, changed or not, since a checker's own configuration may have changed.
    pub(crate) fn run(self) -> ExternalAnswers {
        let mut answers = ExternalAnswers::default();
        for choice in &self.options.checkers {
            match self.ask(choice) {
                Ok(checker) => drop(answers.checkers.insert(choice.to_string(), checker)),
                Err(cause) => answers.errors.push(cause),
            }
        }
        answers
    }

    fn ask(&self, choice: &CheckerChoice) -> Result<Arc<Remembering>, String> {
        let with_only = |choice| Options { checkers: vec![choice], ..self.options.clone() };
        let mut session = Session::new(with_only(choice.clone()))?;
        let tests = session.plan(&Loaded::of(Arc::clone(&self.spec)));
        let first = tests.first().ok_or("the document has no tests")?;
        session.checkers.prepare(&tests);
        let checker = Arc::new(Remembering::new(session.checkers.get(&session.checkers.key(first))?, None));
        session.reconfigure(with_only(CheckerChoice::Own(Arc::clone(&checker) as _)))?;
        session.execute(tests)?;
        checker.close();
        Ok(checker)
    }
}
