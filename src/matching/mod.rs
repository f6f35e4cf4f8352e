//! Assertions against diagnostics.

pub(crate) mod portable;
