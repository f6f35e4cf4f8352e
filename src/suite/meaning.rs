//! Settles types and codes by meaning, with one more batch where the texts leave a doubt.

use std::collections::{BTreeMap, BTreeSet};

use super::ask::ask_again;
use super::panics::catch_panic;
use crate::assertion::Expectation;
use crate::backend::{CheckError, CheckResult, Checker, Diagnostic, Input, SourceFile};
use crate::document::Section;
use crate::matching::{self, MatchMode, Matcher};
use crate::portable::{self, Answer, Probe, Questions, Surroundings};
use crate::text::Position;

/// A line with more pairs of an assertion and a revealed type has them paired in order, and not each with each.
const PAIRS_LIMIT: usize = 64;

/// For each file of a section, by its path, the questions in its copy.
type Pending = Vec<(String, Questions)>;

/// Records on the diagnostics in `results` what their assertions need to know beyond their text.
pub(super) fn settle_meanings(
    checker: &dyn Checker,
    matcher: Matcher<'_>,
    sections: &[&Section],
    inputs: &[Input],
    results: &mut [CheckResult],
) {
    if matcher.mode != MatchMode::Portable {
        return;
    }
    let mut copies = Vec::new();
    let mut pending = Vec::new();
    for ((section, input), result) in sections.iter().zip(inputs).zip(results.iter_mut()) {
        let prepared = match result {
            Ok(diagnostics) => catch_panic(|| prepare(section, matcher, input, diagnostics)),
            Err(_) => Ok(None),
        };
        let prepared = prepared.unwrap_or_else(|panic| {
            *result = Err(CheckError::Crash(panic));
            None
        });
        let (copy, questions) = prepared.unzip();
        copies.push(copy);
        pending.push(questions);
    }
    let replies = ask_again(checker, copies);
    for ((result, questions), reply) in results.iter_mut().zip(pending).zip(replies) {
        match (&mut *result, questions.zip(reply)) {
            (Ok(diagnostics), Some((questions, Ok(reply)))) => record(diagnostics, questions, &reply, matcher.checker),
            (_, Some((_, Err(error)))) => *result = Err(error),
            _ => {}
        }
    }
}

/// Records what the texts settle, and gives the copy of `input` that asks about the rest, if any is left.
fn prepare(
    section: &Section,
    matcher: Matcher<'_>,
    input: &Input,
    diagnostics: &mut [Diagnostic],
) -> Option<(Input, Pending)> {
    let by_file = lines_by_file(section, matcher, input, diagnostics);
    let calls = calls_in_doubt(section, matcher, input, diagnostics);
    if by_file.is_empty() && calls.is_empty() {
        return None;
    }
    let is_own = |file: &&SourceFile| file.path.starts_with("/src/");
    let is_library = |file: &SourceFile| !is_own(&file) && (file.path.ends_with(".py") || file.path.ends_with(".pyi"));
    let has_libraries = input.environment.is_some() || input.files.iter().any(is_library);
    let texts = input.files.iter().filter(is_own).map(|file| (file.path.as_str(), &*file.text));
    let surroundings = Surroundings::new(texts, has_libraries, matcher.checker);
    let mut copy = input.clone();
    // The answers are diagnostics, so the section may not turn their rules off.
    copy.settings.all_rules = None;
    copy.settings.rules.clear();
    copy.reports_needless_ignores = false;
    let mut pending = Vec::new();
    for (file, copied) in input.files.iter().zip(&mut copy.files) {
        let lines = by_file.get(&file.path).map_or(&[][..], Vec::as_slice);
        let calls: Vec<usize> = calls.iter().copied().filter(|&index| diagnostics[index].path == file.path).collect();
        if lines.is_empty() && calls.is_empty() {
            continue;
        }
        let mut probe = Probe::new(&file.path, &file.text, &surroundings);
        for line in lines {
            compare_line(line, &mut probe, diagnostics);
        }
        for index in calls {
            probe.ask_about_call(index, &diagnostics[index], matcher.checker);
        }
        if let Some((text, questions)) = probe.finish() {
            copied.text = text.into();
            pending.push((file.path.clone(), questions));
        }
    }
    (!pending.is_empty()).then_some((copy, pending))
}

/// The expected types of one line, and the indices of the diagnostics that reveal a type there.
struct Line {
    expected: Vec<String>,
    reveals: Vec<usize>,
}

fn lines_by_file(
    section: &Section,
    matcher: Matcher<'_>,
    input: &Input,
    diagnostics: &[Diagnostic],
) -> BTreeMap<String, Vec<Line>> {
    let reveals = diagnostics.iter().enumerate().filter(|(_, diagnostic)| diagnostic.revealed.is_some());
    let mut at_place: BTreeMap<(&str, Position), Vec<usize>> = BTreeMap::new();
    for (index, diagnostic) in reveals.clone() {
        at_place.entry((&diagnostic.path, diagnostic.range.start)).or_default().push(index);
    }
    let observed = matching::locate(section, matcher.checker, input, reveals.map(|(_, one)| one.clone()).collect());
    let mut by_file: BTreeMap<String, Vec<Line>> = BTreeMap::new();
    for group in matching::group_by_line(section, matcher.checker, &observed).into_values() {
        let mut expected = Vec::new();
        for (_, demand) in
            matching::in_force(group.assertions.iter().copied(), matcher.checker, input.settings.python_version)
        {
            if let Expectation::Revealed(spelling) = demand.expectation {
                expected.push(spelling.clone());
            }
        }
        let mut places: Vec<_> =
            group.observed.iter().map(|found| (found.diagnostic.path.as_str(), found.diagnostic.range.start)).collect();
        places.dedup();
        if let Some((path, _)) = places.first()
            && !expected.is_empty()
        {
            let reveals = places.iter().flat_map(|place| &at_place[place]).copied().collect();
            by_file.entry((*path).to_owned()).or_default().push(Line { expected, reveals });
        }
    }
    by_file
}

/// The indices of the errors that no code of their line takes, and that one of the section might by their call.
///
/// The codes of other lines count, since an assertion may stand on another line of its statement.
fn calls_in_doubt(section: &Section, matcher: Matcher<'_>, input: &Input, diagnostics: &[Diagnostic]) -> Vec<usize> {
    let checker = matcher.checker;
    let assertions = || section.blocks_for(checker).flat_map(|block| &block.assertions);
    let codes: BTreeSet<&str> = assertions().filter_map(|assertion| assertion.expectation.code()).collect();
    let may_take = |found: &Diagnostic, code: &str| {
        portable::depends_on_the_call(code, found, checker) && !portable::code_matches(code, found, checker)
    };
    let mut doubtful: Vec<usize> = Vec::from_iter(0..diagnostics.len());
    doubtful.retain(|&index| codes.iter().any(|code| may_take(&diagnostics[index], code)));
    let observed =
        matching::locate(section, checker, input, doubtful.iter().map(|&index| diagnostics[index].clone()).collect());
    let mut taken = Vec::new();
    for group in matching::group_by_line(section, checker, &observed).into_values() {
        let codes: Vec<&str> = group.assertions.iter().filter_map(|assertion| assertion.expectation.code()).collect();
        for found in group.observed.iter().map(|found| &found.diagnostic) {
            let is_taken = codes.iter().any(|code| portable::code_matches(code, found, checker));
            if is_taken && !codes.iter().any(|code| may_take(found, code)) {
                taken.push(found);
            }
        }
    }
    doubtful.retain(|&index| !taken.contains(&&diagnostics[index]));
    doubtful
}

fn compare_line(line: &Line, probe: &mut Probe<'_>, diagnostics: &mut [Diagnostic]) {
    let mut pairs: Vec<(&String, usize)> = line.expected.iter().zip(line.reveals.iter().copied()).collect();
    let holds_in_order = line.expected.len() == line.reveals.len()
        && pairs.iter().all(|&(expected, index)| probe.is_settled(expected, &diagnostics[index]));
    if !holds_in_order && line.expected.len() * line.reveals.len() <= PAIRS_LIMIT {
        pairs = line.expected.iter().flat_map(|one| line.reveals.iter().map(move |&index| (one, index))).collect();
    }
    for (expected, index) in pairs {
        // mypy reveals a type for each constraint of a type variable, and one `assert_type` cannot hold for all.
        let this = &diagnostics[index];
        let is_rival = |other: &Diagnostic| other.range.start == this.range.start && other.revealed != this.revealed;
        let is_alone = !line.reveals.iter().any(|&other| is_rival(&diagnostics[other]));
        if holds_in_order || probe.is_settled(expected, &diagnostics[index]) {
            diagnostics[index].settled.push((expected.clone(), true));
        } else if is_alone {
            probe.ask_about_type(index, expected, &diagnostics[index]);
        }
    }
}

fn record(diagnostics: &mut [Diagnostic], pending: Pending, reply: &[Diagnostic], checker: &str) {
    for (path, questions) in pending {
        let findings = reply.iter().filter(|finding| finding.path == path && !finding.is_optional).collect();
        for (index, answer) in questions.answers(findings, checker) {
            let diagnostic = &mut diagnostics[index];
            match answer {
                Answer::Type { expected, is_same, note } => {
                    diagnostic.settled.push((expected, is_same));
                    diagnostic.notes.extend(note);
                }
                Answer::Call(facts) => diagnostic.call = Some(facts),
            }
        }
    }
}
