//! The threads that checkers run on.
//!
//! They live as long as the session, because the embedded checker keeps what it knows of typeshed in
//! each thread, and their stacks are large, because inference recurses.

use super::queue::{Handout, Queue};
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::thread;

/// Reserved, not used: only the pages that are touched cost memory.
const STACK_SIZE: usize = 256 << 20;

type Job = Box<dyn FnOnce() + Send>;

/// A pool that starts its threads when it first needs them.
pub(crate) struct Workers {
    limit: usize,
    threads: Vec<mpsc::Sender<Job>>,
}

impl Workers {
    /// At most `jobs` threads, or one for each core.
    pub(crate) fn new(jobs: Option<NonZeroUsize>) -> Self {
        let limit = jobs.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        Self { limit, threads: Vec::new() }
    }

    #[cfg(feature = "builtin")]
    pub(crate) fn limit(&self) -> usize {
        self.limit
    }

    /// Applies `work` to the items, started in order, and gives the results in order.
    pub(crate) fn map<T, R>(
        &mut self,
        items: Vec<T>,
        work: impl Fn(T) -> R + Send + Sync + 'static,
    ) -> Result<Vec<R>, String>
    where
        T: Send + 'static,
        R: Send + 'static,
    {
        self.map_by(Handout::InOrder, items, work)
    }

    /// Like [`map`](Self::map), with a choice of which thread gets which item.
    pub(crate) fn map_by<T, R>(
        &mut self,
        handout: Handout,
        items: Vec<T>,
        work: impl Fn(T) -> R + Send + Sync + 'static,
    ) -> Result<Vec<R>, String>
    where
        T: Send + 'static,
        R: Send + 'static,
    {
        let count = items.len();
        self.grow_to(count.min(self.limit))?;
        let shared = Arc::new((Mutex::new(Queue::new(items, handout, self.threads.len())), work));
        let (sender, receiver) = mpsc::channel();
        for (number, thread) in self.threads.iter().enumerate().take(count) {
            let (shared, sender) = (Arc::clone(&shared), sender.clone());
            let job = move || {
                let (queue, work) = &*shared;
                let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next_for(number);
                let done: Vec<(usize, R)> = std::iter::from_fn(next).map(|(index, item)| (index, work(item))).collect();
                let _ = sender.send(done);
            };
            // A thread that has died takes no items, and the others do its share.
            let _ = thread.send(Box::new(job));
        }
        drop(sender);
        let mut results: Vec<(usize, R)> = receiver.iter().flatten().collect();
        if results.len() != count {
            return Err("a worker thread died; this is a bug in mdtest".to_owned());
        }
        results.sort_unstable_by_key(|(index, _)| *index);
        Ok(results.into_iter().map(|(_, result)| result).collect())
    }

    fn grow_to(&mut self, count: usize) -> Result<(), String> {
        while self.threads.len() < count {
            let (sender, receiver) = mpsc::channel::<Job>();
            let builder = thread::Builder::new().name("mdtest-worker".to_owned()).stack_size(STACK_SIZE);
            match builder.spawn(move || receiver.iter().for_each(|job| job())) {
                Ok(_) => self.threads.push(sender),
                // Under a cap on memory, fewer threads do the same work.
                Err(_) if !self.threads.is_empty() => break,
                Err(error) => {
                    return Err(format!("cannot start a thread with a stack of {} MiB: {error}", STACK_SIZE >> 20));
                }
            }
        }
        Ok(())
    }
}
