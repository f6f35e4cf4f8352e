//! What a checker said about the copy of a file, by lines.

use super::copy::Lines;
use super::{Finding, codes};

pub(super) struct Reply<'a, F> {
    /// In the order of the file.
    findings: Vec<&'a F>,
    pub(super) checker: &'a str,
}

impl<'a, F: Finding> Reply<'a, F> {
    pub(super) fn new(mut findings: Vec<&'a F>, checker: &'a str) -> Self {
        findings.sort_by_key(|finding| finding.range().start);
        Self { findings, checker }
    }

    pub(super) fn at(&self, lines: &Lines) -> &[&'a F] {
        let before = |line: usize| self.findings.partition_point(|finding| finding.range().start.line < line);
        &self.findings[before(*lines.start())..before(lines.end() + 1)]
    }

    pub(super) fn revealed(&self, lines: &Lines) -> impl Iterator<Item = &'a str> {
        self.at(lines).iter().filter_map(|finding| finding.revealed())
    }

    /// Whether the checker reports ty's `rule` on these lines, in its own words.
    pub(super) fn reports(&self, lines: &Lines, rule: &str) -> bool {
        self.at(lines).iter().any(|finding| codes::code_matches(rule, *finding, self.checker))
    }
}
