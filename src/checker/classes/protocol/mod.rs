//! Protocol classes: checking their definitions, and looking into them.

pub(super) mod checks;
pub(super) mod introspect;
