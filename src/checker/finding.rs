//! What the checker has to say about a place in a file.

use ruff_text_size::{Ranged, TextRange};

use super::registry::Rule;

/// A breach of a rule, or a revealed type. Its severity comes from the rule selection.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Finding {
    pub(crate) rule: Rule,
    pub(crate) range: TextRange,
    /// For [`Rule::RevealedType`], only the text of the type.
    pub(crate) message: String,
    pub(crate) notes: Vec<String>,
    /// It is no breach, but marks a place where the rule was applied. It is dropped wherever a breach
    /// would be, so its absence shows that an `assert_type` is unreachable or silenced.
    pub(crate) is_receipt: bool,
}

impl Finding {
    pub(crate) fn new(rule: Rule, at: impl Ranged, message: impl Into<String>) -> Self {
        Self { rule, range: at.range(), message: message.into(), notes: Vec::new(), is_receipt: false }
    }
}
