//! The assertions that a line might have, and how they fare against what one checker said.

use crate::assertion::{Assertion, Expectation, Kind};
use crate::backend::Diagnostic;
use crate::matching::{Demand, Matcher, Observed, in_force};
use crate::settings::PythonVersion;

/// An assertion as it should be. Its lines and span mean nothing.
#[derive(Clone, Debug)]
pub(super) struct Slot {
    /// The index of the assertion whose place it takes.
    pub(super) origin: Option<usize>,
    pub(super) assertion: Assertion,
}

impl Slot {
    /// A new plain assertion.
    pub(super) fn new(expectation: Expectation) -> Self {
        Self { origin: None, assertion: Assertion::new(expectation, 0) }
    }

    pub(super) fn kind(&self) -> Kind {
        self.assertion.expectation.kind()
    }
}

/// What one checker said about the line, under one version of Python.
#[derive(Clone, Copy)]
pub(super) struct Witness<'a> {
    pub(super) matcher: Matcher<'a>,
    pub(super) version: PythonVersion,
    pub(super) observed: &'a [&'a Observed],
}

/// What does not hold, of one kind of assertion.
pub(super) struct Faults<'a> {
    /// The index of each slot that fails, with the diagnostic that it should have matched.
    pub(super) failed: Vec<(usize, Option<&'a Diagnostic>)>,
    /// The diagnostics that no slot is about.
    pub(super) unasserted: Vec<&'a Diagnostic>,
}

impl<'a> Witness<'a> {
    /// The slots that count for this witness, each with its index.
    pub(super) fn demands<'s>(&self, slots: &'s [Slot]) -> Vec<(usize, Demand<'s>)> {
        in_force(slots.iter().map(|slot| &slot.assertion), self.matcher.checker, self.version)
    }

    pub(super) fn has_own(&self, slots: &[Slot], kind: Kind) -> bool {
        self.demands(slots).iter().any(|(_, demand)| demand.own && demand.expectation.kind() == kind)
    }

    pub(super) fn accepts(&self, slots: &[Slot], kind: Kind) -> bool {
        let faults = self.faults(slots, kind);
        faults.failed.is_empty() && faults.unasserted.is_empty()
    }

    pub(super) fn faults(&self, slots: &[Slot], kind: Kind) -> Faults<'a> {
        let (indices, demands): (Vec<usize>, Vec<Demand>) = self.demands(slots).into_iter().unzip();
        let matched = self.matcher.match_line(&demands, self.observed);
        let (pairs, left) = matched.pair_up(&demands, self.observed, self.matcher);
        let diagnostic = |index: usize| &self.observed[index].diagnostic;
        let kind_of = |found: &Diagnostic| if found.revealed.is_some() { Kind::Reveal } else { Kind::Error };
        let failed = pairs.into_iter().filter(|(demand, _)| demands[*demand].expectation.kind() == kind);
        Faults {
            failed: failed.map(|(demand, partner)| (indices[demand], partner.map(diagnostic))).collect(),
            unasserted: left.into_iter().map(diagnostic).filter(|found| kind_of(found) == kind).collect(),
        }
    }
}
