//! What stands in for the progress bar in a build without the feature `cli`.

#[derive(Clone, Default)]
pub(super) struct Progress {}

impl Progress {
    pub(super) fn new(_total: usize) -> Self {
        Self {}
    }

    pub(super) fn advance(&self, _count: usize) {}

    pub(super) fn clear(&self) {}
}
