//! Going back over the alternatives that were taken, when they lead to a conflict.
//!
//! The relation always takes the first alternative that holds. To make it take another, the whole comparison is run
//! again on a table that rules the first one out.

use super::table::InferenceTable;
use crate::checker::types::Type;

/// One way for a comparison to hold, such as `source` fitting the member `target` of a union.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Alternative {
    pub(crate) source: Type,
    pub(crate) target: Type,
}

pub(crate) struct Search<'a> {
    seed: &'a InferenceTable,
    /// For each run that is still to be made, what it rules out. The last is made first.
    pending: Vec<Vec<Alternative>>,
    /// The same for each run that was ever planned, since ruling out two alternatives in either order is one run.
    planned: Vec<Vec<Alternative>>,
    runs: usize,
    limit: usize,
}

impl<'a> Search<'a> {
    /// A search of at most `limit` runs, each of which starts from the bounds in `seed`.
    pub(crate) fn new(seed: &'a InferenceTable, limit: usize) -> Self {
        Self { seed, pending: Vec::new(), planned: Vec::new(), runs: 0, limit }
    }

    /// The table for the next run.
    pub(crate) fn next_table(&mut self) -> Option<InferenceTable> {
        if self.runs == self.limit {
            return None;
        }
        let ruled_out = if self.runs == 0 { Vec::new() } else { self.pending.pop()? };
        self.runs += 1;
        let mut table = self.seed.clone();
        table.taken.clear();
        table.ruled_out = ruled_out;
        Some(table)
    }

    /// Plans a run without each of the alternatives that the run on `table` took.
    pub(crate) fn branch_from(&mut self, table: &InferenceTable) {
        for &alternative in &table.taken {
            let ruled_out = [&table.ruled_out[..], &[alternative]].concat();
            let is_same = |other: &Vec<Alternative>| {
                other.len() == ruled_out.len() && other.iter().all(|one| ruled_out.contains(one))
            };
            if !self.planned.iter().any(is_same) {
                self.planned.push(ruled_out.clone());
                self.pending.push(ruled_out);
            }
        }
    }
}

impl InferenceTable {
    /// `name` is only called if anything is ruled out, since naming an alternative may take work.
    pub(crate) fn rules_out(&self, name: impl FnOnce() -> Alternative) -> bool {
        !self.ruled_out.is_empty() && self.ruled_out.contains(&name())
    }

    /// Notes that `alternative` has added bounds, and that there are others after it.
    pub(crate) fn note_taken(&mut self, alternative: Alternative) {
        if !self.taken.contains(&alternative) {
            self.taken.push(alternative);
        }
    }

    #[cfg(test)]
    pub(crate) fn has_taken_alternatives(&self) -> bool {
        !self.taken.is_empty()
    }
}
