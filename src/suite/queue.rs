//! Which worker takes which item next.

use std::ops::Range;

#[derive(Clone, Copy)]
pub(crate) enum Handout {
    /// Whoever is free takes the first item that is left.
    InOrder,
    /// Each worker takes a run of neighbours, so that few of them have to learn what those have in common.
    /// One that has finished takes over the second half of the longest run.
    InRuns,
}

pub(super) struct Queue<T> {
    items: Vec<Option<T>>,
    /// What is left of each worker's run, or of the one that they share.
    runs: Vec<Range<usize>>,
}

impl<T> Queue<T> {
    pub(super) fn new(items: Vec<T>, handout: Handout, workers: usize) -> Self {
        let count = match handout {
            Handout::InOrder => 1,
            Handout::InRuns => workers.max(1),
        };
        let runs = (0..count).map(|run| items.len() * run / count..items.len() * (run + 1) / count).collect();
        Self { items: items.into_iter().map(Some).collect(), runs }
    }

    /// The next item for the worker with this number, and its place among all.
    pub(super) fn next_for(&mut self, worker: usize) -> Option<(usize, T)> {
        let own = worker % self.runs.len();
        if self.runs[own].is_empty() {
            let longest = self.runs.iter_mut().max_by_key(|run| run.len())?;
            let taken = longest.start.midpoint(longest.end)..longest.end;
            longest.end = taken.start;
            self.runs[own] = taken;
        }
        let index = self.runs[own].next()?;
        Some((index, self.items[index].take()?))
    }
}

#[cfg(test)]
mod tests {
    use super::{Handout, Queue};

    fn taken(handout: Handout, workers: &[usize]) -> Vec<Option<usize>> {
        let mut queue = Queue::new(Vec::from_iter(0..6), handout, 2);
        workers.iter().map(|&worker| Some(queue.next_for(worker)?.1)).collect()
    }

    #[test]
    fn each_item_is_taken_once_even_if_a_worker_stops() {
        let workers = [1, 0, 1, 1, 1, 1, 1];
        assert_eq!(taken(Handout::InOrder, &workers), [Some(0), Some(1), Some(2), Some(3), Some(4), Some(5), None]);
        assert_eq!(taken(Handout::InRuns, &workers), [Some(3), Some(0), Some(4), Some(5), Some(2), Some(1), None]);
    }
}
