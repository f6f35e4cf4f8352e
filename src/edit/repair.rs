//! Decides which assertions one line should have: those that change it least, or else the fewest that hold.

use super::conditions::{Address, Grid};
use super::describe::{Wording, describe};
use super::witness::{Faults, Slot, Witness};
use crate::assertion::{Assertion, Expectation, Kind};

/// The assertions that hold for all `witnesses`. Where none can, they stay as they are.
pub(super) fn repair(assertions: &[&Assertion], witnesses: &[Witness<'_>]) -> Vec<Slot> {
    let slot = |(index, &assertion): (usize, &&Assertion)| Slot { origin: Some(index), assertion: assertion.clone() };
    let mut slots: Vec<Slot> = assertions.iter().enumerate().map(slot).collect();
    // Revealed types go before errors, because their assertions also cover `undefined-reveal`.
    for kind in [Kind::Note, Kind::Reveal, Kind::Error] {
        if let Some(repaired) = (Repair { witnesses, kind }).find(&slots) {
            slots = repaired;
        }
    }
    slots
}

/// The repair of one kind of assertion.
struct Repair<'a> {
    witnesses: &'a [Witness<'a>],
    kind: Kind,
}

impl<'a> Repair<'a> {
    /// `None` if the slots need no repair, or if there is none.
    fn find(&self, slots: &[Slot]) -> Option<Vec<Slot>> {
        if self.holds(slots) {
            return None;
        }
        let grid = Grid { witnesses: self.witnesses, kind: self.kind };
        let mut slots = slots.to_vec();
        grid.set_aside_absent_checkers(&mut slots);
        let (dormant, active) = self.partition(&slots);
        let mut candidates = Vec::from_iter(self.correction(&slots));
        // Conditions that were needed before may be needed no more, so a line that has some is worked out afresh too.
        if candidates.is_empty() || active.iter().any(|slot| !slot.assertion.condition.is_empty()) {
            candidates.extend(self.split(&slots));
            candidates.extend(self.rewritings(&grid, &dormant, &active));
        }
        let mut best = candidates.into_iter().filter(|candidate| self.holds(candidate)).min_by_key(Vec::len)?;
        for slot in dormant.iter().filter(|slot| slot.kind() == self.kind && !slot.assertion.optional) {
            if slot.assertion.checker.is_none() && !slot.assertion.condition.is_empty() {
                grid.keep_clear_of(&slot.assertion.condition, &mut best);
            }
        }
        Some(best)
    }

    fn holds(&self, slots: &[Slot]) -> bool {
        self.witnesses.iter().all(|witness| witness.accepts(slots, self.kind))
    }

    /// The slots that this repair must keep, and those that it may replace.
    fn partition(&self, slots: &[Slot]) -> (Vec<Slot>, Vec<Slot>) {
        let mut is_in_force = vec![false; slots.len()];
        for (index, _) in self.witnesses.iter().flat_map(|witness| witness.demands(slots)) {
            is_in_force[index] = true;
        }
        let (mut dormant, mut active) = (Vec::new(), Vec::new());
        for (slot, is_in_force) in slots.iter().zip(is_in_force) {
            let is_active = is_in_force && slot.kind() == self.kind && !slot.assertion.optional;
            if is_active { active.push(slot.clone()) } else { dormant.push(slot.clone()) }
        }
        (dormant, active)
    }

    /// The slots with each checker's own corrected.
    fn with_own_mended(&self, slots: &[Slot]) -> Vec<Slot> {
        let mut slots = slots.to_vec();
        for witness in self.witnesses {
            if witness.has_own(&slots, self.kind) {
                slots = self.mend(&slots, witness, Wording::Own);
            }
        }
        slots
    }

    /// The witnesses that go by the plain slots. ty's words come first, since they translate to every checker.
    fn authors(&self, slots: &[Slot]) -> Vec<&Witness<'a>> {
        let mut authors: Vec<&Witness> =
            self.witnesses.iter().filter(|witness| !witness.has_own(slots, self.kind)).collect();
        authors.sort_by_key(|witness| !witness.matcher.capabilities.speaks_plain_assertions);
        authors
    }

    /// The slots corrected in place, in the words of the first witness whose words hold for all.
    fn correction(&self, slots: &[Slot]) -> Option<Vec<Slot>> {
        let slots = self.with_own_mended(slots);
        let mended = self.authors(&slots).into_iter().map(|witness| self.mend(&slots, witness, Wording::Plain));
        [slots.clone()].into_iter().chain(mended).find(|candidate| self.holds(candidate))
    }

    /// The plain slots as they are, if they hold for someone, and own ones modelled on them for the other checkers.
    fn split(&self, slots: &[Slot]) -> Option<Vec<Slot>> {
        let slots = self.with_own_mended(slots);
        if !self.authors(&slots).iter().any(|witness| witness.accepts(&slots, self.kind)) {
            return None;
        }
        let mut split = slots.clone();
        for witness in self.witnesses {
            if witness.has_own(&split, self.kind) || witness.accepts(&split, self.kind) {
                continue;
            }
            let mut own: Vec<Slot> = split.iter().filter(|slot| slot.kind() != self.kind).cloned().collect();
            for (_, demand) in witness.demands(&slots) {
                if demand.expectation.kind() == self.kind && !demand.expectation.is_snapshot() {
                    let mut copy = Slot::new(demand.expectation.clone());
                    copy.assertion.checker = Some(witness.matcher.checker.to_owned());
                    own.push(copy);
                }
            }
            split.extend(self.mend(&own, witness, Wording::Own).into_iter().filter(|slot| slot.kind() == self.kind));
        }
        Some(split)
    }

    /// The `active` slots written anew: with conditions alone, or as plain ones for some and own ones for the rest.
    fn rewritings(&self, grid: &Grid<'_>, dormant: &[Slot], active: &[Slot]) -> Vec<Vec<Slot>> {
        let models: Vec<Expectation> = active.iter().map(|slot| slot.assertion.expectation.clone()).collect();
        let everyone = vec![true; self.witnesses.len()];
        let mut rewritings = Vec::from_iter(grid.cover(dormant.to_vec(), &everyone, &models, Address::Condition));
        for author in self.authors(dormant) {
            let alone = Grid { witnesses: std::slice::from_ref(author), kind: self.kind };
            let Some(plain) = alone.cover(dormant.to_vec(), &[true], &models, Address::Condition) else { continue };
            let dissenters: Vec<bool> =
                self.witnesses.iter().map(|witness| !witness.accepts(&plain, self.kind)).collect();
            if let Some(own) = grid.cover(dormant.to_vec(), &dissenters, &models, Address::Own) {
                rewritings.push(plain.into_iter().chain(own.into_iter().skip(dormant.len())).collect());
            }
        }
        for rewriting in &mut rewritings {
            // An assertion that comes out the same stays where it is.
            for old in active {
                let is_same =
                    |slot: &&mut Slot| slot.origin.is_none() && slot.assertion.to_string() == old.assertion.to_string();
                if let Some(slot) = rewriting.iter_mut().find(is_same) {
                    slot.origin = old.origin;
                }
            }
        }
        rewritings
    }

    /// Corrects, removes and adds what fails for `witness`.
    fn mend(&self, slots: &[Slot], witness: &Witness<'a>, wording: Wording) -> Vec<Slot> {
        let Faults { failed, unasserted } = witness.faults(slots, self.kind);
        let mut mended = Vec::new();
        for (index, slot) in slots.iter().enumerate() {
            let model = &slot.assertion.expectation;
            let expectation = match failed.iter().find(|(failed, _)| *failed == index) {
                None => Some(model.clone()),
                Some((_, diagnostic)) => {
                    diagnostic.and_then(|found| describe(found, Some(model), witness.matcher, wording))
                }
            };
            let Some(expectation) = expectation else { continue };
            mended.push(Slot { origin: slot.origin, assertion: Assertion { expectation, ..slot.assertion.clone() } });
        }
        for expectation in unasserted.into_iter().filter_map(|found| describe(found, None, witness.matcher, wording)) {
            let mut added = Slot::new(expectation);
            if wording == Wording::Own {
                added.assertion.checker = Some(witness.matcher.checker.to_owned());
            }
            mended.push(added);
        }
        mended
    }
}
