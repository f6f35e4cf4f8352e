//! Decides which assertions one line should have, changing as little as it can.

use crate::assertion::{Assertion, Expectation, parse_assertions};
use crate::backend::Diagnostic;
use crate::matching::{Claim, MatchMode, Matcher, Observed, in_force};
use crate::portable;

/// An assertion as it should be.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Slot {
    /// The index of the assertion whose place it takes.
    pub(super) origin: Option<usize>,
    pub(super) checker: Option<String>,
    pub(super) expectation: Expectation,
}

/// What one checker said about the line.
pub(super) struct Witness<'a> {
    pub(super) matcher: Matcher<'a>,
    pub(super) observed: &'a [&'a Observed],
}

/// The assertions that hold for all `witnesses`. Where none can, such as when versions of Python
/// disagree, they stay as they are.
pub(super) fn repair(assertions: &[&Assertion], witnesses: &[Witness<'_>]) -> Vec<Slot> {
    let slot = |(index, assertion): (usize, &&Assertion)| Slot {
        origin: Some(index),
        checker: assertion.checker.clone(),
        expectation: assertion.expectation.clone(),
    };
    let mut slots: Vec<Slot> = assertions.iter().enumerate().map(slot).collect();
    // Revealed types go first, because their assertions also cover `undefined-reveal`.
    for reveal in [true, false] {
        if let Some(repaired) = (Repair { witnesses, reveal }).find(&slots) {
            slots = repaired;
        }
    }
    slots
}

/// The repair of one kind of assertion: revealed types, or errors.
struct Repair<'a> {
    witnesses: &'a [Witness<'a>],
    reveal: bool,
}

/// Slots that fail, each with the diagnostic that it should have matched, and diagnostics with no slot.
type Faults<'a> = (Vec<(usize, Option<&'a Diagnostic>)>, Vec<&'a Diagnostic>);

impl<'a> Repair<'a> {
    fn find(&self, slots: &[Slot]) -> Option<Vec<Slot>> {
        let mut slots = slots.to_vec();
        for witness in self.witnesses {
            if self.has_own(&slots, witness) {
                slots = self.mend(&slots, witness, Some(witness.matcher.checker));
            }
        }
        let holds_for_all = |slots: &Vec<Slot>| self.witnesses.iter().all(|witness| self.holds(slots, witness));
        if holds_for_all(&slots) {
            return Some(slots);
        }
        let plain_users = || self.witnesses.iter().filter(|witness| !self.has_own(&slots, witness));
        // Plain assertions are best in ty's words, which are the ones that translate to every checker.
        let mut authors: Vec<&Witness> = plain_users().collect();
        authors.sort_by_key(|witness| !witness.matcher.capabilities.speaks_plain_assertions);
        let agreed = authors.into_iter().map(|witness| self.mend(&slots, witness, None));
        let keep_plain = plain_users().any(|witness| self.holds(&slots, witness)).then(|| self.split(&slots, true));
        agreed.chain(keep_plain).chain([self.split(&slots, false)]).find(holds_for_all)
    }

    /// Gives checkers assertions of their own, modelled on the plain ones: those that the plain ones
    /// fail if these are kept, and otherwise all.
    fn split(&self, slots: &[Slot], keep_plain: bool) -> Vec<Slot> {
        let is_plain = |slot: &Slot| slot.checker.is_none() && slot.expectation.is_reveal() == self.reveal;
        let mut split: Vec<Slot> = slots.iter().filter(|slot| keep_plain || !is_plain(slot)).cloned().collect();
        for witness in self.witnesses {
            if self.has_own(&split, witness) || self.holds(&split, witness) {
                continue;
            }
            let checker = witness.matcher.checker;
            let models = slots.iter().filter(|slot| is_plain(slot) && !slot.expectation.is_snapshot());
            let own = models.map(|slot| Slot { origin: None, checker: Some(checker.to_owned()), ..slot.clone() });
            let other_kind = split.iter().filter(|slot| slot.expectation.is_reveal() != self.reveal);
            let mended = self.mend(&other_kind.cloned().chain(own).collect::<Vec<_>>(), witness, Some(checker));
            split.extend(mended.into_iter().filter(|slot| slot.expectation.is_reveal() == self.reveal));
        }
        split
    }

    /// Corrects, removes and adds what fails for `witness`. New assertions are for `checker`.
    fn mend(&self, slots: &[Slot], witness: &Witness<'a>, checker: Option<&str>) -> Vec<Slot> {
        let (failed, unclaimed) = self.faults(slots, witness);
        let translate = witness.matcher.mode == MatchMode::Portable && checker.is_none();
        let describe = |diagnostic: &Diagnostic, model: Option<&Expectation>| match &diagnostic.revealed {
            Some(spelling) if model.is_none_or(Expectation::is_reveal) => {
                let plain = translate.then(|| portable::plain_reveal(diagnostic, witness.matcher.checker)).flatten();
                Some(Expectation::Revealed(plain.unwrap_or_else(|| spelling.clone()))).filter(reads_back)
            }
            _ => describe_error(diagnostic, model),
        };
        let mut mended = Vec::new();
        for (index, slot) in slots.iter().enumerate() {
            let expectation = match failed.iter().find(|(failed, _)| *failed == index) {
                None => Some(slot.expectation.clone()),
                Some((_, diagnostic)) => {
                    diagnostic.and_then(|diagnostic| describe(diagnostic, Some(&slot.expectation)))
                }
            };
            mended.extend(expectation.map(|expectation| Slot { expectation, ..slot.clone() }));
        }
        let added = unclaimed.into_iter().filter_map(|diagnostic| describe(diagnostic, None));
        mended.extend(added.map(|expectation| Slot { origin: None, checker: checker.map(str::to_owned), expectation }));
        mended
    }

    fn has_own(&self, slots: &[Slot], witness: &Witness<'_>) -> bool {
        slots.iter().any(|slot| {
            slot.checker.as_deref() == Some(witness.matcher.checker) && slot.expectation.is_reveal() == self.reveal
        })
    }

    fn holds(&self, slots: &[Slot], witness: &Witness<'a>) -> bool {
        let (failed, unclaimed) = self.faults(slots, witness);
        failed.is_empty() && unclaimed.is_empty()
    }

    fn faults(&self, slots: &[Slot], witness: &Witness<'a>) -> Faults<'a> {
        let written = slots.iter().map(|slot| (slot.checker.as_deref(), &slot.expectation));
        let (indices, claims): (Vec<usize>, Vec<Claim>) =
            in_force(written, witness.matcher.checker).into_iter().unzip();
        let matched = witness.matcher.match_line(&claims, witness.observed);
        let (pairs, left) = matched.pair_up(&claims, witness.observed, witness.matcher);
        let diagnostic = |index: usize| &witness.observed[index].diagnostic;
        let failed = pairs.into_iter().filter(|(claim, _)| claims[*claim].expectation.is_reveal() == self.reveal);
        (
            failed.map(|(claim, partner)| (indices[claim], partner.map(diagnostic))).collect(),
            left.into_iter().map(diagnostic).filter(|found| found.revealed.is_some() == self.reveal).collect(),
        )
    }
}

/// An assertion of `diagnostic` with the parts that `model` has, or with only its code.
fn describe_error(diagnostic: &Diagnostic, model: Option<&Expectation>) -> Option<Expectation> {
    let (has_column, has_code, old_text, quoted) = match model {
        Some(Expectation::Snapshot { .. }) => {
            return Some(Expectation::Snapshot { code: diagnostic.code.clone() }).filter(reads_back);
        }
        Some(Expectation::Error { column, code, text, quoted }) => {
            (column.is_some(), code.is_some(), text.as_deref(), *quoted)
        }
        _ => (false, true, None, true),
    };
    let code = diagnostic.code.clone().filter(|_| has_code);
    let column = has_column.then_some(diagnostic.range.start.column);
    let with_text = |text: Option<&str>, quoted| Expectation::Error {
        column,
        code: code.clone(),
        text: text.map(str::to_owned),
        quoted,
    };
    if old_text.is_none() && code.is_some() {
        return Some(with_text(None, true)).filter(reads_back);
    }
    let message = diagnostic.message.lines().next().unwrap_or_default().trim();
    let still_true = old_text.filter(|text| diagnostic.message.contains(text));
    // A message with a quote before a `#` can only be asserted in part.
    let longest_part = message.split('"').max_by_key(|part| part.len());
    let text = still_true.or(Some(message));
    [with_text(text, quoted), with_text(text, true), with_text(longest_part, true)].into_iter().find(reads_back)
}

/// Whether the assertion, once written, is parsed as itself.
fn reads_back(expectation: &Expectation) -> bool {
    let line = format!("x  # {expectation}");
    let (parsed, problems) = parse_assertions(&line);
    !line.contains(['\r', '\0'])
        && problems.is_empty()
        && matches!(&parsed[..], [only] if only.expectation == *expectation)
}
