//! What `functools` does that its stubs cannot say.

pub(super) mod partial;
pub(super) mod total_ordering;
