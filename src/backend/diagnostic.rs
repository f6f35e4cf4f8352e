//! What a checker reports.

use serde::{Deserialize, Serialize};

use crate::portable::{CallFacts, Finding};
use crate::text::Range;

/// One finding of a checker: a fault, or the answer to a `reveal_type`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The [path](crate::SourceFile::path) of the file, as the checker was given it.
    pub path: String,
    /// Where in that file. Assertions go by the start.
    pub range: Range,
    /// The rule's code, if it has one.
    pub code: Option<String>,
    /// How grave it is.
    pub severity: Severity,
    /// The message, without the code.
    pub message: String,
    /// Further explanation. Failures and snapshots show it; assertions do not match it.
    pub notes: Vec<String>,
    /// The type, in the checker's spelling, if this answers a `reveal_type`.
    pub revealed: Option<String>,
    /// The whole line as mypy printed it, with its path from `/src`. Only a `MypyCase` asks for it.
    pub(crate) printed: Option<String>,
    /// Expected types, each with whether the revealed type is that one by meaning.
    pub(crate) settled: Vec<(String, bool)>,
    /// What the checker confirmed about the call that it refuses, if it was asked.
    pub(crate) call: Option<CallFacts>,
    /// It is a style lint that nobody asked for, or a note that explains no error, so it needs no assertion.
    pub(crate) is_optional: bool,
    /// It is no finding, but says that the call of `assert_type` at its range was compared.
    pub(crate) is_receipt: bool,
}

impl Diagnostic {
    /// An error with no code.
    pub fn new(path: impl Into<String>, range: Range, message: impl Into<String>) -> Self {
        Self {
            path: path.into(),
            range,
            code: None,
            severity: Severity::Error,
            message: message.into(),
            notes: Vec::new(),
            revealed: None,
            printed: None,
            settled: Vec::new(),
            call: None,
            is_optional: false,
            is_receipt: false,
        }
    }

    /// The answer to a `reveal_type`, with the code `revealed-type`.
    pub fn reveal(path: impl Into<String>, range: Range, spelling: impl Into<String>) -> Self {
        let spelling = spelling.into();
        let message = format!("Revealed type: `{spelling}`");
        Self {
            revealed: Some(spelling),
            ..Self::new(path, range, message).with_code("revealed-type").with_severity(Severity::Info)
        }
    }

    /// Sets the rule's code.
    #[must_use]
    pub fn with_code(mut self, code: impl Into<String>) -> Self {
        self.code = Some(code.into());
        self
    }

    /// Sets the severity.
    #[must_use]
    pub fn with_severity(mut self, severity: Severity) -> Self {
        self.severity = severity;
        self
    }

    /// Adds a note.
    #[must_use]
    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }
}

impl Finding for Diagnostic {
    fn code(&self) -> Option<&str> {
        self.code.as_deref()
    }

    fn message(&self) -> &str {
        &self.message
    }

    fn notes(&self) -> &[String] {
        &self.notes
    }

    fn range(&self) -> Range {
        self.range
    }

    fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    fn revealed(&self) -> Option<&str> {
        self.revealed.as_deref()
    }

    fn settled(&self, expected: &str) -> Option<bool> {
        self.settled.iter().find(|(spelling, _)| spelling == expected).map(|(_, is_same)| *is_same)
    }

    fn call(&self) -> Option<&CallFacts> {
        self.call.as_ref()
    }
}

/// How grave a diagnostic is. In a document, each one needs an assertion, whatever its severity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// A remark, such as a revealed type. `# E` files pass over these.
    Info,
    /// A likely fault.
    Warning,
    /// A fault.
    Error,
}

impl Severity {
    /// The severity as reports spell it.
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Info => "info",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}
