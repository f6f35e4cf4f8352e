//! The ledger: each claim in a file is accounted for, or the file is rejected.
//!
//! A *claim* is an assertion or something close to one, another tool's mark, or a call of `assert_type`. [`scan`] finds
//! them in the plain text, and knows nothing of the file's format. A reader then accounts for those that it
//! understands. So a form that no reader knows is never dropped: its claims are left over, and each is an error.
//!
//! ```text
//! 1  Write `# revealed: T` after the call.      quoted: the reader says that this is inline code
//! 2  ~~~py
//! 3  reveal_type(1)  # revealed: int            in a section: its block has an assertion at this place
//! 4  x = 1  # N: a note                         rejected: it is in a block, but no assertion is there
//! 5  ~~~
//! 6  :: reveal_type(1)  # revealed: str         rejected: no reader has said anything of it
//! ```
//!
//! Whether a claim in a section is checked or unchecked depends on the run, so `suite::accounting` decides that.

mod bystander;
mod prose;
mod python;
mod scan;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

pub(crate) use bystander::Bystander;
use scan::{Claim, ClaimKind};

use super::{CodeBlock, DocumentError, Section};
use crate::assertion::{Kind, Mark};
use crate::text::LineIndex;

/// What a reader knows of the claims on some lines.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Account {
    /// They are part of a section, whose run checks them or counts them as unchecked.
    Checked,
    /// They are only shown.
    Quoted,
    /// They are rejected for this cause, unless the text itself shows that they are only mentioned.
    Refused(String),
    /// Like `Refused`, in a language such as JSON or TOML, where a string or backticks quote them too.
    RefusedOutsideStrings(String),
}

/// The claims of one file, and what is known of each.
#[derive(Debug)]
pub(crate) struct Ledger {
    /// In the order of the text.
    entries: Vec<Entry>,
    /// The claims in Python that are neither checked nor quoted, each as a line and a message.
    faults: Vec<(usize, String)>,
}

#[derive(Debug)]
struct Entry {
    claim: Claim,
    account: Option<Account>,
}

impl Ledger {
    /// Finds the claims of `text`, whose lines end in `\n`.
    pub(crate) fn scan(text: &str) -> Self {
        let entries = scan::claims(text).into_iter().map(|claim| Entry { claim, account: None });
        Self { entries: entries.collect(), faults: Vec::new() }
    }

    /// Accounts for every claim on `lines`, in place of what was said of them before.
    pub(crate) fn account(&mut self, lines: RangeInclusive<usize>, account: Account) {
        let indices = self.indices(lines);
        for entry in &mut self.entries[indices] {
            entry.account = Some(account.clone());
        }
    }

    /// Accounts for the claims in a part of `line` as quoted.
    ///
    /// The part is given in bytes before the end of the line, since a container takes text only from its start.
    pub(super) fn quote_part(&mut self, line: usize, before_end: RangeInclusive<usize>) {
        let indices = self.indices(line..=line);
        let on_line = &mut self.entries[indices];
        let first = on_line.partition_point(|entry| entry.claim.before_end > *before_end.end());
        for entry in on_line[first..].iter_mut().take_while(|entry| before_end.contains(&entry.claim.before_end)) {
            entry.account = Some(Account::Quoted);
        }
    }

    /// Each claim in `python` that is not quoted, as its line there and its text.
    pub(super) fn live_claims(python: &str) -> Vec<(usize, String)> {
        let claims = scan::claims(python);
        let lines = LineIndex::new(python);
        let live = python::unquoted(python, claims.iter().collect());
        live.into_iter().map(|claim| (claim.line, claim.text(lines.line(claim.line)).to_owned())).collect()
    }

    /// Accounts for the claims in the Python of `section`. Its other files are for the reader to account for.
    pub(super) fn read_section(&mut self, section: &Section) {
        for block in section.blocks().iter().filter(|block| block.checked) {
            self.read_python(block, |claim| fault_in_checked_block(claim, block, section.marks.as_deref()));
        }
    }

    /// Accounts for the claims in Python that no checker is asked about. Each must be quoted, or is refused for `cause`.
    pub(super) fn read_unchecked_python(&mut self, block: &CodeBlock, cause: &str) {
        self.read_python(block, |claim| Some(never_checked(claim.kind, cause)));
    }

    /// `fault` gives the message for a claim that the block does not check.
    fn read_python(&mut self, block: &CodeBlock, fault: impl Fn(&Claim) -> Option<String>) {
        let claims = scan::claims(block.python());
        let mut seen_on_line: BTreeMap<usize, usize> = BTreeMap::new();
        let mut suspects = Vec::new();
        for claim in &claims {
            let line = block.document_line(claim.line);
            *seen_on_line.entry(line).or_default() += 1;
            let is_checked_by_reader = |entry: &Entry| entry.account == Some(Account::Checked);
            if fault(claim).is_some()
                && !self.entries[self.indices(line..=line)].first().is_some_and(is_checked_by_reader)
            {
                suspects.push(claim);
            }
        }
        for claim in python::unquoted(block.python(), suspects) {
            self.faults.extend(fault(claim).map(|message| (block.document_line(claim.line), message)));
        }
        // The block answers for a line only if none of the line's claims was lost on the way into it.
        for (line, seen) in seen_on_line {
            let indices = self.indices(line..=line);
            if seen >= indices.len() {
                for entry in self.entries[indices].iter_mut().filter(|entry| entry.account != Some(Account::Checked)) {
                    entry.account = Some(Account::Quoted);
                }
            }
        }
    }

    /// Rejects the claims that are not accounted for. `text` is the one that was scanned.
    pub(super) fn close(mut self, path: &str, text: &str) -> Result<(), Vec<DocumentError>> {
        self.entries.retain(|entry| !matches!(entry.account, Some(Account::Checked | Account::Quoted)));
        if self.entries.is_empty() && self.faults.is_empty() {
            return Ok(());
        }
        let lines = LineIndex::new(text);
        for on_line in self.entries.chunk_by(|a, b| a.claim.line == b.claim.line) {
            let line = prose::Line::new(lines.line(on_line[0].claim.line));
            for Entry { claim, account } in on_line.iter().filter(|entry| !line.only_mentions(&entry.claim)) {
                let cause = match account {
                    Some(Account::RefusedOutsideStrings(_)) if line.has_in_quotes(claim) => continue,
                    Some(Account::Refused(cause) | Account::RefusedOutsideStrings(cause)) => cause,
                    _ => "it stands outside the code of every test",
                };
                self.faults.push((claim.line, never_checked(claim.kind, cause)));
            }
        }
        let errors = self.faults.into_iter().map(|(line, message)| DocumentError::at(path, line, message));
        let errors = fold_errors(errors.collect());
        if errors.is_empty() { Ok(()) } else { Err(errors) }
    }

    fn indices(&self, lines: RangeInclusive<usize>) -> Range<usize> {
        let start = self.entries.partition_point(|entry| entry.claim.line < *lines.start());
        start..self.entries.partition_point(|entry| entry.claim.line <= *lines.end()).max(start)
    }
}

/// Why running `block` would not check `claim`, if it would not. `marks` are those of a file that is judged by them.
fn fault_in_checked_block(claim: &Claim, block: &CodeBlock, marks: Option<&[Mark]>) -> Option<String> {
    let line = block.document_line(claim.line);
    // Assertions are in the order of their lines. One that stands above this line may still apply to it.
    let from = block.assertions.partition_point(|assertion| assertion.target < line);
    let nearby = || block.assertions[from..].iter().take_while(|assertion| assertion.line <= line);
    if nearby().any(|found| *found.python_lines.start() == claim.line && found.span.contains(&claim.column)) {
        return None;
    }
    let cause = match (claim.kind, marks) {
        (ClaimKind::AssertType, _) => return None,
        (ClaimKind::ErrorMark, Some(marks)) if marks.binary_search_by_key(&line, |mark| mark.line).is_ok() => {
            return None;
        }
        (ClaimKind::ErrorMark, Some(_)) => "`# E` counts only after code on the same line",
        // The line's own assertion of an error says all that the mark does.
        (ClaimKind::ErrorMark, None)
            if nearby().any(|found| found.target == line && found.expectation.kind() == Kind::Error) =>
        {
            return None;
        }
        (ClaimKind::ErrorMark, None) => "`# E` counts only after code in a Python file; write `# error: [code]`",
        (ClaimKind::OtherMark, _) => {
            "it is another tool's; write `# error: [code]`, `# revealed: TYPE` or `# CHECKER-note: \"text\"`, \
             or reword the comment if it is prose"
        }
        (ClaimKind::Assertion, Some(_)) => "the file is judged by its `# E` marks; use one kind",
        (ClaimKind::Assertion, None) => {
            "it is not in a form such as `# error(mypy, ty): [code]` or `# revealed: TYPE`, or it follows prose on a \
             line with no code; put it in backticks if it is only shown"
        }
    };
    Some(never_checked(claim.kind, cause))
}

fn never_checked(kind: ClaimKind, cause: &str) -> String {
    let subject = match kind {
        ClaimKind::Assertion => "this assertion",
        ClaimKind::ErrorMark | ClaimKind::OtherMark => "this mark",
        ClaimKind::AssertType => "this `assert_type`",
    };
    format!("{subject} would never be checked: {cause}")
}

/// `errors` in order, with those that have one file and one cause folded into the first of them.
pub(crate) fn fold_errors(mut errors: Vec<DocumentError>) -> Vec<DocumentError> {
    const MOST_LISTED: usize = 10;
    errors.sort_by(|a, b| (&a.path, &a.message, a.line).cmp(&(&b.path, &b.message, b.line)));
    errors.dedup();
    let mut folded = Vec::new();
    for alike in errors.chunk_by(|a, b| a.path == b.path && a.message == b.message) {
        let mut first = alike[0].clone();
        let lines: Vec<usize> = alike[1..].iter().filter_map(|error| error.line).collect();
        let others: Vec<String> = lines.iter().map(usize::to_string).collect();
        first.also_on.extend(lines);
        first.message += &match others.len() {
            0 => String::new(),
            1 => format!(" (also on line {})", others[0]),
            2..=MOST_LISTED => format!(" (also on lines {})", others.join(", ")),
            count => format!(" (also on lines {} and {} more)", others[..MOST_LISTED].join(", "), count - MOST_LISTED),
        };
        folded.push(first);
    }
    folded.sort();
    folded
}
