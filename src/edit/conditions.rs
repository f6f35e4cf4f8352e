//! Assertions with conditions, for a line on which checkers or versions of Python disagree.
//!
//! The witnesses form a grid of checkers and versions, and a condition is a rectangle in it: some checkers, and a range
//! of versions. Each step adds the assertion and rectangle that account for a diagnostic of the most witnesses.
//!
//! ```text
//!          3.11  3.12
//! builtin  A     B        # revealed(<3.12): A
//! ty       A     B        # revealed(builtin, ty, >=3.12): B
//! mypy     A     C        # revealed(mypy, >=3.12): C
//! ```

use std::collections::BTreeSet;

use super::describe::{Wording, describe};
use super::witness::{Slot, Witness};
use crate::assertion::{Comparison, Condition, Expectation, Kind, VersionBound};
use crate::settings::PythonVersion;

/// The search takes time in the fourth power of a line's diagnostics, so a line with more is left alone.
const MAX_DIAGNOSTICS: usize = 24;

/// How an assertion says whom it is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Address {
    /// `# error(mypy, ty):`
    Condition,
    /// `# mypy-error:`
    Own,
}

pub(super) struct Grid<'a> {
    pub(super) witnesses: &'a [Witness<'a>],
    pub(super) kind: Kind,
}

/// What one more assertion would do for one witness.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Effect {
    Helps,
    /// It holds, but another assertion already covers its diagnostic.
    Harmless,
    Fails,
}

impl Grid<'_> {
    /// `slots` and the assertions that make them hold for each witness that is `wanted`, or `None` if none can.
    ///
    /// The `models` are tried before any new wording.
    pub(super) fn cover(
        &self,
        mut slots: Vec<Slot>,
        wanted: &[bool],
        models: &[Expectation],
        address: Address,
    ) -> Option<Vec<Slot>> {
        if self.witnesses.iter().any(|witness| witness.observed.len() > MAX_DIAGNOSTICS) {
            return None;
        }
        loop {
            let open: Vec<usize> =
                self.witnesses.iter().map(|witness| witness.faults(&slots, self.kind).unasserted.len()).collect();
            if open.iter().zip(wanted).all(|(&count, &is_wanted)| count == 0 || !is_wanted) {
                return Some(slots);
            }
            let mut best: Option<(usize, Slot)> = None;
            for expectation in self.candidates(&slots, models, address) {
                let effects: Vec<Effect> = (0..self.witnesses.len())
                    .map(|index| match wanted[index] {
                        true => self.effect(&slots, &expectation, address, &self.witnesses[index], open[index]),
                        false => Effect::Fails,
                    })
                    .collect();
                for (helped, condition) in self.rectangles(&effects, address) {
                    let can_be_written =
                        !expectation.is_snapshot() || (condition.is_empty() && address == Address::Condition);
                    if can_be_written && best.as_ref().is_none_or(|(most, _)| helped > *most) {
                        best = Some((helped, addressed(&expectation, condition, address)));
                    }
                }
            }
            slots.push(best?.1);
        }
    }

    /// The models, and a wording of each diagnostic that is still open. ty's words come first, since they translate.
    fn candidates(&self, slots: &[Slot], models: &[Expectation], address: Address) -> Vec<Expectation> {
        let mut candidates = models.to_vec();
        let mut authors: Vec<&Witness> = self.witnesses.iter().collect();
        authors.sort_by_key(|witness| !witness.matcher.capabilities.speaks_plain_assertions);
        let wording = if address == Address::Own { Wording::Own } else { Wording::Plain };
        for witness in authors {
            for diagnostic in witness.faults(slots, self.kind).unasserted {
                let described = describe(diagnostic, None, witness.matcher, wording);
                candidates.extend(described.filter(|expectation| !candidates.contains(expectation)));
            }
        }
        candidates
    }

    /// `open` counts the witness's diagnostics that `slots` leave unasserted.
    fn effect(
        &self,
        slots: &[Slot],
        expectation: &Expectation,
        address: Address,
        witness: &Witness<'_>,
        open: usize,
    ) -> Effect {
        let only_here = Condition { checkers: vec![witness.matcher.checker.to_owned()], bounds: Vec::new() };
        let extended: Vec<Slot> = slots.iter().cloned().chain([addressed(expectation, only_here, address)]).collect();
        let faults = witness.faults(&extended, self.kind);
        if !faults.failed.is_empty() {
            Effect::Fails
        } else if faults.unasserted.len() < open {
            Effect::Helps
        } else {
            Effect::Harmless
        }
    }

    /// For each range of versions, the widest condition under which nothing fails, with how many witnesses it helps.
    fn rectangles(&self, effects: &[Effect], address: Address) -> Vec<(usize, Condition)> {
        let versions: BTreeSet<PythonVersion> = self.witnesses.iter().map(|witness| witness.version).collect();
        let versions = Vec::from_iter(versions);
        let checkers = self.checkers();
        let mut rectangles = Vec::new();
        // Wide ranges come first, so that of two that help as many, the one with fewer bounds is taken.
        for (low, high) in (0..versions.len()).flat_map(|low| (low..versions.len()).rev().map(move |high| (low, high)))
        {
            let count = |checker: &str, effect: Effect| {
                let is_inside = |witness: &Witness| {
                    witness.matcher.checker == checker && (versions[low]..=versions[high]).contains(&witness.version)
                };
                self.witnesses
                    .iter()
                    .zip(effects)
                    .filter(|&(witness, found)| is_inside(witness) && *found == effect)
                    .count()
            };
            let from = (low > 0).then(|| VersionBound { comparison: Comparison::AtLeast, version: versions[low] });
            let below = versions.get(high + 1).map(|&version| VersionBound { comparison: Comparison::Below, version });
            let bounds: Vec<VersionBound> = from.into_iter().chain(below).collect();
            let fitting: Vec<&str> = checkers.iter().copied().filter(|name| count(name, Effect::Fails) == 0).collect();
            let helped: Vec<&str> = fitting.iter().copied().filter(|name| count(name, Effect::Helps) > 0).collect();
            let groups: Vec<&[&str]> = helped.chunks(if address == Address::Own { 1 } else { usize::MAX }).collect();
            for group in groups {
                let is_everyone = address == Address::Condition && fitting.len() == checkers.len();
                let names = if is_everyone { Vec::new() } else { group.iter().map(|&name| name.to_owned()).collect() };
                let total = group.iter().map(|name| count(name, Effect::Helps)).sum();
                rectangles.push((total, Condition { checkers: names, bounds: bounds.clone() }));
            }
        }
        rectangles
    }

    /// The names of the witnesses, each once.
    fn checkers(&self) -> Vec<&str> {
        let mut names = Vec::new();
        for witness in self.witnesses {
            if !names.contains(&witness.matcher.checker) {
                names.push(witness.matcher.checker);
            }
        }
        names
    }

    /// Splits each failing slot that names checkers outside the run, so that it stays as it is for them.
    pub(super) fn set_aside_absent_checkers(&self, slots: &mut Vec<Slot>) {
        let running = self.checkers();
        let failed = self.witnesses.iter().flat_map(|witness| witness.faults(slots, self.kind).failed);
        for index in failed.map(|(index, _)| index).collect::<BTreeSet<usize>>() {
            let named = slots[index].assertion.condition.checkers.iter().cloned();
            let (present, absent): (Vec<String>, Vec<String>) =
                named.partition(|name| running.contains(&name.as_str()));
            if !absent.is_empty() {
                let mut copy = Slot { origin: None, ..slots[index].clone() };
                copy.assertion.condition.checkers = present;
                slots[index].assertion.condition.checkers = absent;
                slots.push(copy);
            }
        }
    }

    /// Narrows each new slot, so that it does not reach the checkers and versions outside the run that `dormant` is for.
    pub(super) fn keep_clear_of(&self, dormant: &Condition, slots: &mut [Slot]) {
        let running = self.checkers();
        let names_absent_checkers = !running.iter().any(|name| dormant.admits_checker(name));
        let excludes_run = |bound: &&VersionBound| self.witnesses.iter().all(|witness| !bound.admits(witness.version));
        let limit = dormant.bounds.iter().find(excludes_run).map(|bound| bound.negated());
        for slot in slots.iter_mut().filter(|slot| slot.origin.is_none() && slot.kind() == self.kind) {
            let is_plain = slot.assertion.checker.is_none() && !slot.assertion.expectation.is_snapshot();
            let condition = &mut slot.assertion.condition;
            if is_plain && names_absent_checkers && condition.checkers.is_empty() {
                condition.checkers = running.iter().map(|&name| name.to_owned()).collect();
            } else if is_plain && !names_absent_checkers && condition.overlaps(dormant) {
                condition.bounds.extend(limit);
                condition.bounds.sort_by_key(|bound| bound.version);
            }
        }
    }
}

/// A slot for those of `condition`, which names exactly one checker if the slot is to be that checker's own.
fn addressed(expectation: &Expectation, mut condition: Condition, address: Address) -> Slot {
    let mut slot = Slot::new(expectation.clone());
    if address == Address::Own {
        slot.assertion.checker = condition.checkers.pop();
    }
    slot.assertion.condition = condition;
    slot
}
