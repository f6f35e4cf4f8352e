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

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Db;
use super::key::{Key, Lifetime};
use super::module::{DefId, ModuleId};
use super::tables::{Query, Tables};
use crate::checker::limits::MAX_CYCLE_ROUNDS;

/// What a query answers.
pub(crate) trait Answer: Clone + PartialEq + 'static {
    /// The guess for the next round of a cycle. Answers that could grow for ever must be made coarser here.
    fn widen(self, _db: &Db, _previous: &Self, _round: u32) -> Self {
        self
    }
}

impl Db {
    /// The memoised result of `compute`. If that needs its own result, it first sees `guess`.
    #[inline]
    pub(crate) fn query<K: Key, V: Answer>(
        &self,
        query: &Query<K, V>,
        key: K,
        guess: impl Fn() -> V,
        mut compute: impl FnMut() -> V,
    ) -> V {
        let keep = self.keeps(&key);
        let table = self.tables(keep).get(query);
        match self.recall(table, &key) {
            Recalled::Answer(answer) => answer,
            Recalled::NeedsGuess => self.make_guess(table, &key, keep, &guess),
            Recalled::Nothing { last_round } => self.run(table, key, keep, last_round, &mut compute),
        }
    }

    /// The result of `compute`, which is remembered unless it rests on a guess.
    ///
    /// Unlike a query, this takes no part in a cycle: if `compute` needs its own result, it runs again.
    pub(crate) fn cached<K: Key, V: Answer>(&self, query: &Query<K, V>, key: K, compute: impl FnOnce() -> V) -> V {
        let keep = self.keeps(&key);
        let table = self.tables(keep).get(query);
        if let Recalled::Answer(answer) = self.recall(table, &key) {
            return answer;
        }
        let was_keeping = self.keeping.replace(keep);
        let answer = self.once_final(compute, |answer| _ = table.borrow_mut().insert(key, Slot::Done(answer.clone())));
        self.keeping.set(was_keeping);
        answer
    }

    /// The result of `compute`, which `remember` gets too unless it rests on a guess.
    pub(crate) fn once_final<V>(&self, compute: impl FnOnce() -> V, remember: impl FnOnce(&V)) -> V {
        self.push_frame();
        let answer = compute();
        if self.pop_frame().is_none() {
            remember(&answer);
        }
        answer
    }

    /// Whether the answer for `key` outlives the section.
    #[inline]
    fn keeps(&self, key: &impl Key) -> bool {
        self.keeping.get() || key.lifetime(self) == Some(Lifetime::Thread)
    }

    #[inline]
    fn tables(&self, keep: bool) -> &Tables {
        if keep { &self.kept } else { &self.of_section }
    }

    #[cold]
    fn make_guess<K: Key, V: Answer>(&self, table: &Table<K, V>, key: &K, keep: bool, make: &dyn Fn() -> V) -> V {
        let was_keeping = self.keeping.replace(keep);
        let answer = make();
        if let Some(Slot::Running { guess, .. }) = table.borrow_mut().get_mut(key) {
            *guess = Some(answer.clone());
        }
        self.keeping.set(was_keeping);
        answer
    }

    /// How many rounds the cycles that the running query has read from have gone through.
    pub(crate) fn cycle_round(&self) -> u32 {
        let frames = self.frames.borrow();
        frames.last().and_then(|top| top.read.iter().map(|&depth| frames[depth].round).max()).unwrap_or(0)
    }

    fn recall<K: Key, V: Answer>(&self, table: &Table<K, V>, key: &K) -> Recalled<V> {
        match table.borrow_mut().get_mut(key) {
            None => Recalled::Nothing { last_round: None },
            Some(Slot::Done(answer)) => Recalled::Answer(answer.clone()),
            Some(slot) => self.recall_in_cycle(slot),
        }
    }

    #[cold]
    fn recall_in_cycle<V: Answer>(&self, slot: &mut Slot<V>) -> Recalled<V> {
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

    #[inline(never)]
    fn run<K: Key, V: Answer>(
        &self,
        table: &Table<K, V>,
        key: K,
        keep: bool,
        guess: Option<V>,
        compute: &mut dyn FnMut() -> V,
    ) -> V {
        let was_keeping = self.keeping.replace(keep);
        let depth = self.push_frame();
        table.borrow_mut().insert(key.clone(), Slot::Running { depth, guess });
        let mut answer = compute();
        if let Some(round) = self.take_read_of(depth) {
            answer = self.iterate(table, &key, depth, (round, answer), compute);
        }
        let slot = match self.pop_frame() {
            Some(round) => Slot::Provisional(answer.clone(), round),
            None => Slot::Done(answer.clone()),
        };
        table.borrow_mut().insert(key, slot);
        self.keeping.set(was_keeping);
        answer
    }

    /// Goes on with the query at `depth`, whose `first` round has read its own guess, until its answer settles.
    #[cold]
    fn iterate<K: Key, V: Answer>(
        &self,
        table: &Table<K, V>,
        key: &K,
        depth: usize,
        first: (u32, V),
        compute: &mut dyn FnMut() -> V,
    ) -> V {
        let (mut round, mut answer) = first;
        loop {
            let previous = match table.borrow().get(key) {
                Some(Slot::Running { guess: Some(previous), .. }) => previous.clone(),
                _ => unreachable!("a query that met itself has a guess"),
            };
            if answer != previous {
                answer = answer.widen(self, &previous, round);
            }
            if answer == previous || round >= MAX_CYCLE_ROUNDS {
                return answer;
            }
            table.borrow_mut().insert(key.clone(), Slot::Running { depth, guess: Some(answer) });
            self.start_next_round(depth);
            answer = compute();
            let Some(next) = self.take_read_of(depth) else { return answer };
            round = next;
        }
    }

    /// Starts a query, and gives its depth.
    fn push_frame(&self) -> usize {
        self.check_budget();
        let mut frames = self.frames.borrow_mut();
        frames.push(Frame::default());
        frames.len() - 1
    }

    fn start_next_round(&self, depth: usize) {
        let frame = &mut self.frames.borrow_mut()[depth];
        frame.round += 1;
        if let Some(fate) = frame.fate.take() {
            fate.replace(Fate::Superseded);
        }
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
        if frame.read.is_empty() && frame.fate.is_none() {
            return None;
        }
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

/// A running query.
#[derive(Default)]
pub(super) struct Frame {
    /// The depths of the running queries whose guesses this one has seen.
    read: SmallVec<[usize; 2]>,
    round: u32,
    fate: Option<Round>,
}

pub(super) type Table<K, V> = RefCell<FxHashMap<K, Slot<V>>>;

pub(super) type Round = Rc<RefCell<Fate>>;

pub(super) enum Slot<V> {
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
pub(super) enum Fate {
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
