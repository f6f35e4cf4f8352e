//! What this module needs to know of a diagnostic. It lies below `backend`, so it cannot name that type.

use super::CallFacts;
use crate::text::Range;

/// Something that a checker reported.
pub(crate) trait Finding {
    /// The checker's own code for the rule.
    fn code(&self) -> Option<&str>;
    fn message(&self) -> &str;
    fn notes(&self) -> &[String];
    fn range(&self) -> Range;
    /// Whether it is an error, and not a warning or a remark.
    fn is_error(&self) -> bool;
    /// The type in the checker's spelling, if this answers a `reveal_type`.
    fn revealed(&self) -> Option<&str>;
    /// Whether the revealed type is `expected`, if that was settled with the file's names in view.
    fn settled(&self, expected: &str) -> Option<bool>;
    /// What the checker confirmed about the call that it refuses, if it was asked.
    fn call(&self) -> Option<&CallFacts>;
}
