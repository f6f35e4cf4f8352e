//! What each place holds at one point of the walk, and how two ways to a point are joined.

use std::rc::Rc;

use smallvec::smallvec;

use super::builder::Builder;
use super::flow::{Edge, Flow, FlowId, Reach, ReachId};
use super::scope::PlaceId;
use super::table::TableId;
use crate::checker::limits::MAX_JOINED_BRANCHES;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct PlaceState {
    pub(super) bound: FlowId,
    pub(super) declared: FlowId,
}

const PAGE: usize = 32;

/// What every place of a scope holds at one point. Pages are shared, so that a branch in a long scope stays cheap.
#[derive(Clone, Default)]
pub(super) struct State {
    pages: Vec<Rc<[PlaceState; PAGE]>>,
    pub(super) reach: ReachId,
}

impl State {
    pub(super) fn get(&self, place: PlaceId) -> PlaceState {
        self.pages.get(place.index() / PAGE).map_or_else(PlaceState::default, |page| page[place.index() % PAGE])
    }

    pub(super) fn get_mut(&mut self, place: PlaceId) -> &mut PlaceState {
        self.grow(place.index() / PAGE + 1);
        &mut Rc::make_mut(&mut self.pages[place.index() / PAGE])[place.index() % PAGE]
    }

    pub(super) fn holds_the_same(&self, other: &Self) -> bool {
        self.pages.len() == other.pages.len()
            && self.pages.iter().zip(&other.pages).all(|(ours, theirs)| Rc::ptr_eq(ours, theirs))
    }

    fn grow(&mut self, pages: usize) {
        if self.pages.len() < pages {
            self.pages.resize_with(pages, Rc::default);
        }
    }
}

impl Builder<'_, '_> {
    /// Joins another way of getting here with the current one.
    pub(super) fn merge(&mut self, mut other: State) {
        if other.reach == ReachId::NEVER {
            return;
        }
        let mut state = std::mem::take(self.state());
        if state.reach == ReachId::NEVER {
            *self.state() = other;
            return;
        }
        (self.context.check_budget)();
        state.grow(other.pages.len());
        other.grow(state.pages.len());
        let reaches = (state.reach, other.reach);
        for (ours, theirs) in
            state.pages.iter_mut().zip(&other.pages).filter(|(ours, theirs)| !Rc::ptr_eq(ours, theirs))
        {
            for (ours, theirs) in Rc::make_mut(ours).iter_mut().zip(theirs.iter()) {
                ours.bound = self.join(ours.bound, theirs.bound, reaches);
                ours.declared = self.join(ours.declared, theirs.declared, reaches);
            }
        }
        state.reach = self.either(state.reach, other.reach);
        *self.state() = state;
    }

    fn join(&mut self, ours: FlowId, theirs: FlowId, reaches: (ReachId, ReachId)) -> FlowId {
        if ours == theirs {
            return ours;
        }
        self.add_flow(Flow::Join(smallvec![
            Edge { flow: ours, reach: reaches.0 },
            Edge { flow: theirs, reach: reaches.1 }
        ]))
    }

    fn either(&mut self, left: ReachId, right: ReachId) -> ReachId {
        match (self.index.reach(left), self.index.reach(right)) {
            _ if left == right => left,
            (Reach::If { previous, .. }, _) if previous == right => right,
            (_, Reach::If { previous, .. }) if previous == left => left,
            (Reach::If { previous, condition, holds }, Reach::If { previous: p, condition: c, holds: h })
                if (previous, condition) == (p, c) && holds != h =>
            {
                previous
            }
            _ => self.add_reach(Reach::Either(left, right)),
        }
    }

    /// Joins each of `others`, in order. Many are joined by halves, which makes far fewer nodes than one by one.
    pub(super) fn merge_all(&mut self, mut others: Vec<State>) {
        if others.len() <= MAX_JOINED_BRANCHES {
            return others.into_iter().for_each(|other| self.merge(other));
        }
        let later = others.split_off(others.len() / 2);
        self.merge_all(others);
        let earlier = self.state().clone();
        self.stop();
        self.merge_all(later);
        self.merge_before(earlier);
    }

    /// Like `merge`, for a branch that comes earlier in the source.
    pub(super) fn merge_before(&mut self, earlier: State) {
        let later = self.switch_to(earlier);
        self.merge(later);
    }
}
