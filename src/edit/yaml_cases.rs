//! Blesses the YAML of pytest-mypy-plugins with what mypy printed.
//!
//! A message stays where its case has it: in a comment, or in `out`. What no comment can hold goes to `out`. A line
//! that a template fills in is never touched.

use std::ops::Range;

use super::LineEdits;
use crate::assertion::line_shapes;
use crate::document::foreign::{CaseLayout, ExpectedMessage, MypyTest, OutLayout, Place, Tool, comment_spans, escaped};
use crate::document::{CodeBlock, Section};
use crate::matching::{LineOutput, Observed, Printed, output_by_line};
use crate::text::LineIndex;

/// What makes the messages of one line of code right.
#[derive(Debug, PartialEq, Eq)]
struct Repair {
    /// The line of the document that holds the code, and what it becomes.
    code: Option<(usize, String)>,
    /// The lines of `out` that go, and those that come.
    removed: Vec<usize>,
    added: Vec<String>,
    /// The line of `out` before which they belong, unless that is the end.
    before: Option<usize>,
}

/// `runs` holds each section of the document, with what mypy printed in each of its runs that may be blessed.
///
/// Variants of a case, and cases with an alias in common, share their lines. They must all want the same repair.
pub(super) fn bless(document: &LineIndex<'_>, runs: &[(&Section, Vec<&[Observed]>)], edits: &mut LineEdits) {
    let mut wanted: Vec<Vec<Repair>> = Vec::new();
    for (section, outputs) in runs {
        let mut proposals = outputs.iter().map(|observed| repairs(document, section, observed));
        let mut agreed = proposals.next().unwrap_or_default();
        proposals.for_each(|other| agreed.retain(|repair| other.contains(repair)));
        wanted.push(agreed);
    }
    for (index, (section, _)) in runs.iter().enumerate() {
        let mut agreed = Vec::new();
        for repair in &wanted[index] {
            let sharing: Vec<usize> =
                (0..runs.len()).filter(|&other| repair.concerns(section, runs[other].0)).collect();
            if sharing.first() == Some(&index) && sharing.iter().all(|&other| wanted[other].contains(repair)) {
                agreed.push(repair);
            }
        }
        apply(document, section, &agreed, edits);
    }
}

impl Repair {
    /// Whether this repair of `section` changes `other` too.
    fn concerns(&self, section: &Section, other: &Section) -> bool {
        let holds_code = |(line, _): &(usize, String)| {
            other.blocks().iter().any(|block| (block.line()..block.closing_line()).contains(line))
        };
        let shares_out = out_block(section).is_some() && out_block(section) == out_block(other);
        let changes_out = !self.removed.is_empty() || !self.added.is_empty();
        other.line() == section.line() || self.code.as_ref().is_some_and(holds_code) || (changes_out && shares_out)
    }
}

fn case_of(section: &Section) -> Option<(&MypyTest, &CaseLayout)> {
    let test = section.mypy_test()?;
    let Tool::MypyPlugins(layout) = &test.tool else { return None };
    Some((test, layout))
}

fn out_block(section: &Section) -> Option<Range<usize>> {
    match &case_of(section)?.1.out {
        OutLayout::Block(lines) => Some(lines.clone()),
        OutLayout::Absent | OutLayout::Other => None,
    }
}

fn repairs(document: &LineIndex<'_>, section: &Section, observed: &[Observed]) -> Vec<Repair> {
    let Some((test, layout)) = case_of(section) else { return Vec::new() };
    let case = Case { document, section, test, layout };
    output_by_line(test, observed).iter().filter_map(|(&place, output)| case.repair(place, output)).collect()
}

struct Case<'a> {
    document: &'a LineIndex<'a>,
    section: &'a Section,
    test: &'a MypyTest,
    layout: &'a CaseLayout,
}

impl Case<'_> {
    fn repair(&self, (file, line): (&str, usize), output: &LineOutput<'_>) -> Option<Repair> {
        let pairs = output.pairs(&self.test.tool);
        let is_right = pairs.len() == output.printed.len() && !pairs.contains(&None);
        let looks_like_template =
            |printed: &Printed<'_>| ["{{", "{%", "{#"].iter().any(|mark| printed.text.contains(mark));
        if is_right || line == 0 || output.printed.iter().any(looks_like_template) {
            return None;
        }
        // A message that is right keeps its spelling, which may be a pattern.
        let kept = |index: usize, place: Place| {
            let position = pairs.iter().position(|pair| *pair == Some(index))?;
            (output.expected[position].place == place).then_some(position)
        };
        let (comments, in_out): (Vec<&ExpectedMessage>, Vec<_>) =
            output.expected.iter().partition(|message| message.place == Place::Comment);
        let code = self.editable_line(file, line);
        let count = match code {
            Some(_) => {
                let prefers_out = !in_out.is_empty() || (comments.is_empty() && out_block(self.section).is_some());
                let fitting = output.printed.iter().take_while(|printed| fits_in_comment(printed)).count();
                if prefers_out { fitting.min(comments.len()) } else { fitting }
            }
            None if (0..comments.len()).all(|index| pairs[index] == Some(index)) => comments.len(),
            None => return None,
        };
        let code = code.and_then(|number| {
            let old = self.document.line(number);
            let spans = comment_spans(old);
            let comment = |index: usize| match kept(index, Place::Comment).and_then(|position| spans.get(position)) {
                Some(span) => old[span.clone()].trim_start().to_owned(),
                None => self.comment(&output.printed[index]),
            };
            let new = with_comments(old, &spans, &(0..count).map(comment).collect::<Vec<_>>());
            (new != old).then_some((number, new))
        });
        let out_line = |index: usize| match kept(index, Place::Out) {
            Some(position) => self.document.line(output.expected[position].written_at).trim().to_owned(),
            None => self.out_line(&output.printed[index]),
        };
        let added: Vec<String> = (count..output.printed.len()).map(out_line).collect();
        let removed: Vec<usize> = in_out.iter().map(|message| message.written_at).collect();
        let can_write_out = match self.layout.out {
            OutLayout::Block(_) => true,
            OutLayout::Absent => main_block(self.document, self.section).is_some(),
            OutLayout::Other => false,
        };
        let mut all_in_out = self.test.messages.iter().filter(|message| message.place == Place::Out);
        let before = all_in_out.find(|message| (message.file.as_str(), message.line) >= (file, line));
        let repair = Repair { code, removed, added, before: before.map(|message| message.written_at) };
        (can_write_out || (repair.added.is_empty() && repair.removed.is_empty())).then_some(repair)
    }

    /// The line of the document that holds `line` of `file` word for word, if a comment can follow it there.
    fn editable_line(&self, file: &str, line: usize) -> Option<usize> {
        let block = self.section.blocks().iter().find(|block| block.path().strip_prefix("/src/") == Some(file))?;
        let (code, shape) = block.text().lines().zip(line_shapes(block.text())).nth(line - 1)?;
        let number = block.document_line(line);
        let is_verbatim = opens_block(self.document, block) && self.document.line(number).trim() == code.trim();
        (is_verbatim && !shape.runs_on && !code.trim().is_empty()).then_some(number)
    }

    fn text_of(&self, printed: &Printed<'_>) -> String {
        let text = printed.text.replace(".py:", ":");
        if self.layout.is_regex { escaped(&text) } else { text }
    }

    fn comment(&self, printed: &Printed<'_>) -> String {
        format!("# {}:{} {}", printed.level.letter(), column_of(printed), self.text_of(printed))
    }

    fn out_line(&self, printed: &Printed<'_>) -> String {
        let name = printed.file.strip_suffix(".py").unwrap_or(printed.file);
        format!("{name}:{}:{} {}: {}", printed.line, column_of(printed), printed.level, self.text_of(printed))
    }
}

fn column_of(printed: &Printed<'_>) -> String {
    printed.column.map(|column| format!("{column}:")).unwrap_or_default()
}

fn fits_in_comment(printed: &Printed<'_>) -> bool {
    !printed.text.is_empty() && !printed.text.contains('#')
}

/// `line` with `comments` in place of those at `spans`.
fn with_comments(line: &str, spans: &[Range<usize>], comments: &[String]) -> String {
    let mut text = line.to_owned();
    for span in spans.iter().rev() {
        text.replace_range(span.clone(), "");
    }
    if !comments.is_empty() {
        let joined = comments.join("  ");
        match spans.first() {
            Some(first) => text.insert_str(first.start, &format!(" {joined}")),
            None => text = format!("{}  {joined}", text.trim_end()),
        }
    }
    text.trim_end().to_owned()
}

/// Whether the line before `block` opens it with a `|`.
fn opens_block(document: &LineIndex<'_>, block: &CodeBlock) -> bool {
    block.line() > 1 && document.line(block.line() - 1).split_whitespace().any(|word| word.starts_with('|'))
}

/// The margin of the key `main`, the margin of its content, and the last line of that, if it is a `|` block.
fn main_block(document: &LineIndex<'_>, section: &Section) -> Option<(usize, usize, usize)> {
    let main = &section.mypy_test()?.main;
    let block = section.blocks().iter().find(|block| block.path() == main && opens_block(document, block))?;
    let key_margin = document.line(block.line() - 1).find("main:")?;
    let is_content = |&line: &usize| document.line(line).trim().is_empty() || margin(document.line(line)) > key_margin;
    let content = (block.line()..=document.line_count()).take_while(is_content);
    let written: Vec<usize> = content.filter(|&line| !document.line(line).trim().is_empty()).collect();
    Some((key_margin, margin(document.line(*written.first()?)), *written.last()?))
}

fn margin(line: &str) -> usize {
    line.len() - line.trim_start_matches(' ').len()
}

fn apply(document: &LineIndex<'_>, section: &Section, repairs: &[&Repair], edits: &mut LineEdits) {
    for (line, text) in repairs.iter().filter_map(|repair| repair.code.as_ref()) {
        edits.replace(*line, text.clone());
    }
    let indented = |margin: usize, text: &str| format!("{}{text}", " ".repeat(margin));
    let added: Vec<&String> = repairs.iter().flat_map(|repair| &repair.added).collect();
    let Some(lines) = out_block(section) else {
        if let Some((key_margin, content_margin, last)) = main_block(document, section)
            && !added.is_empty()
        {
            edits.insert_after(last, [indented(key_margin, "out: |")]);
            edits.insert_after(last, added.iter().map(|text| indented(content_margin, text)));
        }
        return;
    };
    let written: Vec<usize> = lines.clone().filter(|&line| !document.line(line).trim().is_empty()).collect();
    let (Some(&first), Some(&last)) = (written.first(), written.last()) else { return };
    for repair in repairs {
        repair.removed.iter().for_each(|&line| edits.remove(line));
        let new_lines = repair.added.iter().map(|text| indented(margin(document.line(first)), text));
        match repair.before {
            Some(line) => edits.insert_before(line, new_lines),
            None => edits.insert_after(last, new_lines),
        }
    }
    let is_emptied =
        added.is_empty() && written.iter().all(|line| repairs.iter().any(|repair| repair.removed.contains(line)));
    if is_emptied && document.line(lines.start - 1).trim_start().starts_with("out:") {
        edits.remove(lines.start - 1);
    }
}
