//! The [`Checker`] trait, what goes into it and what comes out, and the checkers that implement it.

#[cfg(feature = "builtin")]
pub(crate) mod builtin;
mod capabilities;
mod diagnostic;
mod disk;
mod environment;
pub(crate) mod external;
mod input;
mod render;

use std::fmt;
use std::time::Duration;

pub use capabilities::{Capabilities, UnappliedRule};
pub use diagnostic::{Diagnostic, Severity};
pub use environment::PythonEnvironment;
pub(crate) use input::MOUNTS;
pub(crate) use input::MypyCase;
pub use input::{Input, RuleSet, SourceFile};

/// A Python type checker that documents can run against.
///
/// Calls come from several long-lived threads with large stacks. A panic fails the sections of that
/// call and no others.
pub trait Checker: Send + Sync {
    /// The name in reports, and in `NAME-error:`, `only=` and `xfail(NAME)`.
    fn name(&self) -> &str;

    /// Checks one section, and gives the diagnostics of its [checked](SourceFile::checked) files.
    fn check(&self, input: &Input) -> CheckResult;

    /// The most sections that one call of [`check_batch`](Self::check_batch) should get.
    fn batch_size(&self) -> usize {
        1
    }

    /// Checks several sections, whose settings may differ, and gives one result for each, in order.
    ///
    /// The results must equal those of [`check`](Self::check).
    fn check_batch(&self, inputs: &[Input]) -> Vec<CheckResult> {
        inputs.iter().map(|input| self.check(input)).collect()
    }

    /// The checker's own version, for reports.
    fn version(&self) -> Option<String> {
        None
    }

    /// How the harness should treat this checker. One that takes a stock checker's name is treated like it.
    fn capabilities(&self) -> Capabilities {
        Capabilities::of(self.name())
    }

    /// Why [`check`](Self::check) would give [`CheckError::Unsupported`] for `input`, if that is known without a run.
    fn refusal(&self, _input: &Input) -> Option<String> {
        None
    }

    /// The entries of the input's `[rules]` that turn on a rule which this checker will not apply.
    ///
    /// A section that passes without such a rule has not shown what it claims, so it is counted as unchecked.
    fn unapplied_rules(&self, _input: &Input) -> Vec<UnappliedRule> {
        Vec::new()
    }
}

/// What a checker says about one section.
pub type CheckResult = Result<Vec<Diagnostic>, CheckError>;

/// Why a checker has no diagnostics to give for a section.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CheckError {
    /// The checker failed, or its output could not be read. The section's outcome is `error`.
    Crash(String),
    /// The checker ran past this limit. The section's outcome is `error`.
    Timeout(Duration),
    /// The checker cannot check this section, for this reason. The section is skipped.
    Unsupported(String),
}

impl fmt::Display for CheckError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Crash(cause) => write!(f, "the checker crashed: {cause}"),
            Self::Timeout(limit) => {
                write!(f, "the checker did not finish in {} s; `--timeout` raises the limit", limit.as_secs_f64())
            }
            Self::Unsupported(reason) => f.write_str(reason),
        }
    }
}

impl std::error::Error for CheckError {}
