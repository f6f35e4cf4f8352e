//! Ignore comments that hide nothing: whose they are, and how to find them for a checker that cannot.

use std::sync::LazyLock;

use regex::Regex;
use ruff_python_ast::PySourceType;
use ruff_python_ast::token::TokenKind;
use ruff_text_size::Ranged;

use super::footprint::MAX_PARSED_BYTES;
use crate::backend::{CheckResult, Diagnostic, Input};
use crate::text::{LineIndex, Position};

static IGNORE: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"#\s*(\w+):\s*ignore\b").expect("the pattern is valid"));

/// The `TOOL` of the `# TOOL: ignore` that `position` lies in.
pub(super) fn tool_at(text: &str, position: Position) -> Option<&str> {
    let index = LineIndex::new(text);
    let (line_start, offset) = (index.offset(Position::new(position.line, 1)), index.offset(position));
    let comments = IGNORE.captures_iter(text[line_start..].lines().next()?);
    let started = comments.take_while(|comment| line_start + comment.get_match().start() <= offset);
    Some(started.last()?.get(1)?.as_str())
}

/// `input` with `# type: ignore` switched off on each line that also has a comment of `tools`.
///
/// Otherwise the comment that is there for mypy would make the checker's own look needless.
pub(super) fn without_rivals(input: &Input, tools: &[&str]) -> Input {
    let mut changed = input.clone();
    if !input.reports_needless_ignores {
        return changed;
    }
    for file in changed.files.iter_mut().filter(|file| file.checked) {
        let index = LineIndex::new(&file.text);
        let own_lines: Vec<usize> =
            ignore_comments(&file.text, tools).into_iter().map(|span| index.line_of(span.start)).collect();
        let mut text = file.text.to_string();
        for span in ignore_comments(&file.text, &["type"]) {
            if own_lines.contains(&index.line_of(span.start)) {
                text[span].make_ascii_uppercase();
            }
        }
        file.text = text.into();
    }
    changed
}

/// Checks `inputs`, and adds an error for each needless comment of `tools` in those that ask for it.
///
/// Such a section is checked a second time, with the comments switched off. A comment is needed if
/// a new finding then covers its line.
pub(super) fn check_twice(
    inputs: &[Input],
    tools: &[&str],
    check: impl Fn(&[Input]) -> Vec<CheckResult>,
) -> Vec<CheckResult> {
    let mut all = inputs.to_vec();
    let mut suspects = Vec::new();
    for (index, input) in inputs.iter().enumerate().filter(|(_, input)| input.reports_needless_ignores) {
        let (bare, comments) = without_comments(input, tools);
        if !comments.is_empty() {
            all.push(bare);
            suspects.push((index, comments));
        }
    }
    let mut results = check(&all);
    let second_results = results.split_off(inputs.len());
    for ((index, comments), second) in suspects.into_iter().zip(second_results) {
        match (&mut results[index], second) {
            (Ok(findings), Ok(mut hidden)) => {
                hidden.retain(|finding| !findings.contains(finding));
                findings
                    .extend(comments.into_iter().filter(|comment| !hidden.iter().any(|found| covers(found, comment))));
                findings.sort_by(|a, b| (&a.path, a.range.start).cmp(&(&b.path, b.range.start)));
            }
            (first @ Ok(_), Err(error)) => *first = Err(error),
            (Err(_), _) => {}
        }
    }
    results
}

fn covers(finding: &Diagnostic, comment: &Diagnostic) -> bool {
    let lines = finding.range.start.line..=finding.range.end.line;
    finding.revealed.is_none() && finding.path == comment.path && lines.contains(&comment.range.start.line)
}

/// `input` with the comments of `tools` switched off, and the error that each gets if it is needless.
fn without_comments(input: &Input, tools: &[&str]) -> (Input, Vec<Diagnostic>) {
    let mut bare = input.clone();
    let mut errors = Vec::new();
    for file in bare.files.iter_mut().filter(|file| file.checked) {
        let index = LineIndex::new(&file.text);
        let mut text = file.text.to_string();
        for span in ignore_comments(&file.text, tools) {
            // Upper case is no directive, and moves no column.
            text[span.clone()].make_ascii_uppercase();
            let error =
                Diagnostic::new(&file.path, index.range(span.start, span.end), "Unused \"type: ignore\" comment");
            errors.push(error.with_code("unused-ignore"));
        }
        file.text = text.into();
    }
    (bare, errors)
}

/// Where the comments of `tools` are that follow code. One on a line of its own can cover a whole file.
fn ignore_comments(text: &str, tools: &[&str]) -> Vec<std::ops::Range<usize>> {
    // A text that is too long to parse is taken as one comment, which may find a directive in a string.
    let mut comments = vec![(0, text)];
    if text.len() <= MAX_PARSED_BYTES {
        let parsed = ruff_python_parser::parse_unchecked_source(text, PySourceType::Python);
        let tokens = parsed.tokens().iter().filter(|token| token.kind() == TokenKind::Comment);
        comments = tokens.map(|token| (token.start().to_usize(), &text[token.range()])).collect();
    }
    let mut spans = Vec::new();
    for (start, comment) in comments {
        for found in IGNORE.captures_iter(comment).filter(|found| tools.contains(&&found[1])) {
            let span = start + found.get_match().start()..start + found.get_match().end();
            let before = text[..span.start].rsplit('\n').next().unwrap_or_default().trim_start();
            if !before.is_empty() && !before.starts_with('#') {
                spans.push(span);
            }
        }
    }
    spans
}

#[cfg(test)]
mod tests {
    use super::tool_at;
    use crate::text::Position;

    #[test]
    fn a_place_belongs_to_the_last_comment_that_starts_before_it() {
        let text = "\né  # type: ignore[a]  # pyright: ignore[b]\n";
        let tools = [1, 4, 19, 23, 41].map(|column| tool_at(text, Position::new(2, column)));
        assert_eq!(tools, [None, Some("type"), Some("type"), Some("pyright"), Some("pyright")]);
    }
}
