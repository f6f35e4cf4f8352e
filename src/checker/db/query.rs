//! Memoised computations that may depend on themselves.
//!
//! A query is a function with a memo table. Most never meet themselves, and are simply computed once. One that does is
//! solved by iteration, as here, where the type of `x` at the top of the loop depends on itself:
//!
//! ```python
//! x = None
//! while condition():
//!     x = 1 if x is None else "a"
//! ```
//!
//! 1. The query for the top of the loop starts, and is marked as running.
//! 2. It needs the assigned value, which reads `x`, which asks the running query. That read gets a *guess*, here `None`.
//! 3. The round ends with `None | Literal[1]`. That differs from the guess, so it becomes the next guess.
//! 4. The second round ends with `None | Literal[1, "a"]`, and the third with the same. The cycle has settled.
//!
//! Whatever was computed from a guess, such as the assigned value in step 2, is *provisional*. It is stored with the
//! round that made it. It becomes final if that round turns out to be the last, and is computed again if not.
//!
//! An answer that keeps growing, as with `x = [x]`, is made coarser by [`Answer::widen`]. After [`MAX_CYCLE_ROUNDS`] the
//! latest answer stands.

use std::any::Any;
use std::cell::{OnceCell, RefCell};
use std::marker::PhantomData;
use std::rc::Rc;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Db;
use super::key::{Key, Lifetime};
use super::module::{DefId, ModuleId};
use crate::checker::limits::MAX_CYCLE_ROUNDS;

/// Names one memo table. Declare it as a `static` beside the function that fills it.
pub(crate) struct Query<K, V> {
    table: OnceLock<usize>,
    types: PhantomData<fn(K) -> V>,
}

impl<K, V> Query<K, V> {
    pub(crate) const fn new() -> Self {
        Self { table: OnceLock::new(), types: PhantomData }
    }
}

/// What a query answers.
pub(crate) trait Answer: Clone + PartialEq + 'static {
    /// The guess for the next round of a cycle. Answers that could grow for ever must be made coarser here.
    fn widen(self, _db: &Db, _previous: &Self, _round: u32) -> Self {
        self
    }
}

impl Db {
    /// The memoised result of `compute`. If that needs its own result, it first sees `guess`.
    pub(crate) fn query<K: Key, V: Answer>(
        &self,
        query: &Query<K, V>,
        key: K,
        guess: impl FnOnce() -> V,
        mut compute: impl FnMut() -> V,
    ) -> V {
        let keep = self.keeping.get() || key.lifetime(self) == Some(Lifetime::Thread);
        let table = if keep { &self.kept } else { &self.section.tables }.get(query);
        let was_keeping = self.keeping.replace(keep);
        let answer = match self.recall(table, &key) {
            Recalled::Answer(answer) => answer,
            Recalled::NeedsGuess => {
                let answer = guess();
                if let Some(Slot::Running { guess, .. }) = table.borrow_mut().get_mut(&key) {
                    *guess = Some(answer.clone());
                }
                answer
            }
            Recalled::Nothing { last_round } => self.run(table, key, last_round, &mut compute),
        };
        self.keeping.set(was_keeping);
        answer
    }

    /// How many rounds the cycles that the running query has read from have gone through.
    pub(crate) fn cycle_round(&self) -> u32 {
        let frames = self.frames.borrow();
        frames.last().and_then(|top| top.read.iter().map(|&depth| frames[depth].round).max()).unwrap_or(0)
    }

    fn recall<K: Key, V: Answer>(&self, table: &Table<K, V>, key: &K) -> Recalled<V> {
        let mut table = table.borrow_mut();
        let Some(slot) = table.get_mut(key) else { return Recalled::Nothing { last_round: None } };
        match slot {
            Slot::Done(answer) => Recalled::Answer(answer.clone()),
            Slot::Running { depth, guess } => {
                self.note_read(*depth);
                guess.clone().map_or(Recalled::NeedsGuess, Recalled::Answer)
            }
            Slot::Provisional(answer, round) => {
                let answer = answer.clone();
                match settle(round) {
                    Fate::Running(depth) => self.note_read(depth),
                    Fate::Final => *slot = Slot::Done(answer.clone()),
                    Fate::Superseded | Fate::DependsOn(_) => return Recalled::Nothing { last_round: Some(answer) },
                }
                Recalled::Answer(answer)
            }
        }
    }

    fn run<K: Key, V: Answer>(
        &self,
        table: &Table<K, V>,
        key: K,
        guess: Option<V>,
        compute: &mut dyn FnMut() -> V,
    ) -> V {
        self.check_budget();
        let depth = self.frames.borrow().len();
        self.frames.borrow_mut().push(Frame::default());
        table.borrow_mut().insert(key.clone(), Slot::Running { depth, guess });
        let answer = loop {
            let answer = compute();
            let Some(round) = self.take_read_of(depth) else { break answer };
            let previous = match table.borrow().get(&key) {
                Some(Slot::Running { guess: Some(previous), .. }) => previous.clone(),
                _ => unreachable!("a query that met itself has a guess"),
            };
            let answer = if answer == previous { answer } else { answer.widen(self, &previous, round) };
            if answer == previous || round >= MAX_CYCLE_ROUNDS {
                break answer;
            }
            table.borrow_mut().insert(key.clone(), Slot::Running { depth, guess: Some(answer) });
            let frame = &mut self.frames.borrow_mut()[depth];
            frame.round += 1;
            if let Some(fate) = frame.fate.take() {
                fate.replace(Fate::Superseded);
            }
        };
        let slot = match self.pop_frame() {
            Some(round) => Slot::Provisional(answer.clone(), round),
            None => Slot::Done(answer.clone()),
        };
        table.borrow_mut().insert(key, slot);
        answer
    }

    fn note_read(&self, depth: usize) {
        if let Some(top) = self.frames.borrow_mut().last_mut()
            && !top.read.contains(&depth)
        {
            top.read.push(depth);
        }
    }

    /// The round that the query at `depth` is in, if that round read its own guess.
    fn take_read_of(&self, depth: usize) -> Option<u32> {
        let frame = &mut self.frames.borrow_mut()[depth];
        let position = frame.read.iter().position(|&read| read == depth)?;
        frame.read.swap_remove(position);
        Some(frame.round)
    }

    /// Ends the innermost query, and gives the round of an outer one that its answer rests on.
    fn pop_frame(&self) -> Option<Round> {
        let mut frames = self.frames.borrow_mut();
        let mut frame = frames.pop().expect("a running query has a frame");
        frame.read.retain(|depth| *depth < frames.len());
        let outer = frame.read.iter().max().map(|&depth| {
            frames[depth].fate.get_or_insert_with(|| Rc::new(RefCell::new(Fate::Running(depth)))).clone()
        });
        drop(frames);
        if let Some(fate) = frame.fate {
            fate.replace(outer.clone().map_or(Fate::Final, Fate::DependsOn));
        }
        frame.read.iter().for_each(|&depth| self.note_read(depth));
        outer
    }
}

/// The memo tables of one lifetime. They grow through a shared reference, a page at a time.
pub(super) struct Tables {
    page: Box<[OnceCell<Box<dyn Any>>; Self::PAGE_SIZE]>,
    next_page: OnceCell<Box<Tables>>,
}

impl Default for Tables {
    fn default() -> Self {
        Self { page: Box::new([const { OnceCell::new() }; Self::PAGE_SIZE]), next_page: OnceCell::new() }
    }
}

impl Tables {
    const PAGE_SIZE: usize = 128;

    fn get<K: Key, V: Answer>(&self, query: &Query<K, V>) -> &Table<K, V> {
        static DECLARED: AtomicUsize = AtomicUsize::new(0);
        let index = *query.table.get_or_init(|| DECLARED.fetch_add(1, Ordering::Relaxed));
        let mut tables = self;
        for _ in 0..index / Self::PAGE_SIZE {
            tables = tables.next_page.get_or_init(Box::default);
        }
        let table = tables.page[index % Self::PAGE_SIZE].get_or_init(|| Box::new(Table::<K, V>::default()));
        table.downcast_ref().expect("each query has a table of its own")
    }
}

/// A running query.
#[derive(Default)]
pub(super) struct Frame {
    /// The depths of the running queries whose guesses this one has seen.
    read: SmallVec<[usize; 2]>,
    round: u32,
    fate: Option<Round>,
}

type Table<K, V> = RefCell<FxHashMap<K, Slot<V>>>;

type Round = Rc<RefCell<Fate>>;

enum Slot<V> {
    Running { depth: usize, guess: Option<V> },
    Provisional(V, Round),
    Done(V),
}

enum Recalled<V> {
    Answer(V),
    NeedsGuess,
    Nothing { last_round: Option<V> },
}

/// What became of one round of a cycle.
#[derive(Clone)]
enum Fate {
    Running(usize),
    Superseded,
    DependsOn(Round),
    Final,
}

fn settle(round: &Round) -> Fate {
    let mut fate = round.borrow().clone();
    while let Fate::DependsOn(outer) = fate {
        fate = outer.borrow().clone();
    }
    fate
}

impl Answer for bool {}

impl Answer for DefId {}

impl Answer for ModuleId {}

impl<T: PartialEq + ?Sized + 'static> Answer for Rc<T> {}

impl<T: Answer> Answer for Option<T> {
    fn widen(self, db: &Db, previous: &Self, round: u32) -> Self {
        match (self, previous) {
            (Some(answer), Some(previous)) => Some(answer.widen(db, previous, round)),
            (answer, _) => answer,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Query, Slot, Tables};

    #[test]
    fn any_number_of_queries_have_tables_of_their_own() {
        let tables = Tables::default();
        let queries: Vec<Query<u32, bool>> = (0..3 * Tables::PAGE_SIZE).map(|_| Query::new()).collect();
        for (key, query) in (0..).zip(&queries) {
            tables.get(query).borrow_mut().insert(key, Slot::Done(true));
        }
        for (key, query) in (0..).zip(&queries) {
            assert_eq!(tables.get(query).borrow().keys().collect::<Vec<_>>(), [&key]);
        }
    }
}
