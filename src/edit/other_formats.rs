//! Blesses a file that has no assertions of ours, in the format that it has.

use std::ptr;

use super::{LineEdits, Testimony, ignore_comments, marked_functions, marks, yaml_cases};
use crate::document::{Convention, Document};
use crate::matching::{Matcher, Observed};
use crate::portable;
use crate::text::LineIndex;

/// The edits that `document`, whose text is `lines`, needs. `testimonies` are in the order of its sections.
pub(crate) fn bless_other_format(
    document: &Document,
    lines: &LineIndex<'_>,
    testimonies: &[Testimony<'_>],
) -> LineEdits {
    let mut edits = LineEdits::default();
    let mut cases = Vec::new();
    let mut rest = testimonies;
    for section in document.sections() {
        let said;
        (said, rest) = rest.split_at(rest.iter().take_while(|said| ptr::eq(said.section, section)).count());
        match (&section.convention, &section.marks) {
            (Convention::MypyOutput(test), _) => {
                // Only mypy can say what mypy prints.
                let of_mypy = said.iter().filter(|said| said.matcher.capabilities.runs_mypy_cases);
                let outputs: Vec<&[Observed]> = of_mypy.map(|said| said.observed).collect();
                marked_functions::bless(lines, &document.text, test, &outputs, &mut edits);
                cases.push((section, outputs));
            }
            (Convention::IgnoreComments, _) => ignore_comments::bless(lines, &document.text, said, &mut edits),
            (Convention::Own, Some(marks)) => marks::bless(lines, &document.text, marks, said, &mut edits),
            (Convention::Own, None) => {}
        }
    }
    yaml_cases::bless(lines, &cases, &mut edits);
    edits
}

/// Whether a mark or an ignore comment may stand for `found`. Those say nothing of the error, so for these three they
/// would hide a wrong assertion, or a file that was hardly checked.
pub(super) fn may_be_recorded(found: &Observed, matcher: Matcher<'_>) -> bool {
    let rules = ["type-assertion-failure", "invalid-syntax", "import-not-found"];
    !rules.iter().any(|rule| portable::code_matches(rule, &found.diagnostic, matcher.checker))
}
