//! Completion and hover of rule codes.
//!
//! These go by the text of the line, because a document is malformed while a code is being typed.

use std::ops::Range;
use std::sync::LazyLock;

use gen_lsp_types::{CompletionItem, CompletionItemKind, CompletionItemTextEdit, TextEdit};
use regex::Regex;

use super::buffer::range_of;
use crate::backend::Capabilities;
use crate::backend::builtin::{self, RuleInfo};
use crate::portable;
use crate::text::{LineIndex, Position};

/// What stands before a code in a comment. The group that matches, if any, is the checker that the code belongs to.
static BEFORE_A_CODE: LazyLock<Regex> = LazyLock::new(|| {
    let assertion = r"(?:([\w-]+)-)?error\??(?:\([^)]*\))?\??:\s*(?:\d+\s*)?\[\s*";
    let suppression = r"(\w+):\s*ignore\[(?:[\w-]+\s*,)*\s*(?:[\w-]+\s*,\s*)*";
    let snapshot = r"snapshot(?:\([^)]*\))?:\s*";
    Regex::new(&format!(r"#\s*(?:{assertion}|{suppression}|{snapshot})$")).expect("the pattern is valid")
});

/// A code, whole or half typed, in a place where one belongs.
pub(super) struct CodeAt<'a> {
    code: &'a str,
    /// Where it is in the document.
    pub(super) bytes: Range<usize>,
    /// The external checker whose own code it is. Any other code is the embedded checker's.
    checker: Option<&'a str>,
}

impl<'a> CodeAt<'a> {
    pub(super) fn find(lines: &LineIndex<'a>, position: Position) -> Option<Self> {
        let is_code_char = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
        let (line, line_start) = (lines.line(position.line), lines.line_start(position.line));
        let (before, after) = line.split_at(lines.offset(position) - line_start);
        let before = before.trim_end_matches(is_code_char);
        let end = line.len() - after.trim_start_matches(is_code_char).len();

        let checker = match BEFORE_A_CODE.captures(before) {
            Some(found) => found.iter().skip(1).flatten().next().map(|name| name.as_str()),
            None if before.trim().is_empty() && is_in_rules_table(lines, position.line) => None,
            None => return None,
        };
        let checker = match checker {
            // The codes of `type: ignore` are mypy's.
            Some("type") => Some("mypy"),
            Some(name) if !Capabilities::of(name).speaks_plain_assertions => Some(name),
            _ => None,
        };
        Some(Self { code: &line[before.len()..end], bytes: line_start + before.len()..line_start + end, checker })
    }

    /// Every code that may stand here. The editor narrows them down by what has been typed.
    pub(super) fn completions(&self, lines: &LineIndex) -> Vec<CompletionItem> {
        let range = range_of(lines, self.bytes.clone());
        let item = |code: &str, detail: String| CompletionItem {
            label: code.to_owned(),
            kind: Some(CompletionItemKind::EnumMember),
            detail: Some(detail),
            text_edit: Some(CompletionItemTextEdit::TextEdit(TextEdit { range, new_text: code.to_owned() })),
            ..CompletionItem::default()
        };
        match self.checker {
            None => builtin::rules().iter().map(|rule| item(rule.code, rule.summary.to_owned())).collect(),
            Some(checker) => portable::own_codes(checker)
                .into_iter()
                .map(|code| item(code, format!("A code of {checker}")))
                .collect(),
        }
    }

    /// What the code means, in Markdown, if it is one that we know.
    pub(super) fn explanation(&self) -> Option<String> {
        let rules = builtin::rules();
        let Some(checker) = self.checker else {
            let rule = rules.iter().find(|rule| rule.code == portable::earlier_ty_name(self.code));
            return rules.iter().find(|rule| rule.code == self.code).or(rule).map(explain);
        };
        if !portable::own_codes(checker).contains(&self.code) {
            return None;
        }
        Some(format!("**{}** is a code of {checker}, which that checker's manual explains.", self.code))
    }
}

fn explain(rule: &RuleInfo) -> String {
    format!(
        "**{}**\n\n{}\n\nIts level is `{}` in documents, and `{}` under `--match portable` and in `mdtest check`.",
        rule.code,
        rule.explanation(),
        rule.strict_level.as_str(),
        rule.everyday_level.as_str()
    )
}

/// Whether the nearest table header or fence above `line` is `[rules]`.
fn is_in_rules_table(lines: &LineIndex, line: usize) -> bool {
    let mut above = (1..line.min(lines.line_count() + 1)).rev().map(|line| lines.line(line).trim());
    above.find(|text| text.starts_with(['[', '`', '~'])).is_some_and(|text| text.starts_with("[rules]"))
}

#[cfg(test)]
mod tests {
    use super::CodeAt;
    use crate::text::LineIndex;

    /// The code and its checker at the `|` in `text`.
    fn found(text: &str) -> Option<String> {
        let (cursor, text) = (text.find('|').unwrap(), text.replace('|', ""));
        let lines = LineIndex::new(&text);
        let found = CodeAt::find(&lines, lines.position(cursor))?;
        Some(format!("{} {}", found.checker.unwrap_or("ours"), &text[found.bytes]))
    }

    #[test]
    fn a_code_is_found_only_where_one_belongs() {
        for (text, expected) in [
            ("'é'  # error: [|", "ours "),
            ("# error: 5 [inv|alid-x] \"text\"", "ours invalid-x"),
            ("# error?(mypy, >=3.12): [a|", "ours a"),
            ("# revealed: int  # mypy-error: [arg|]", "mypy arg"),
            ("x  # ty: ignore[a, b|]", "ours b"),
            ("x  # type: ignore[|", "mypy "),
            ("# snapshot: a|", "ours a"),
            ("```toml\n[rules]\na = 'warn'\ndiv|", "ours div"),
        ] {
            assert_eq!(found(text).as_deref(), Some(expected), "{text}");
        }
        for text in ["x[|", "# revealed: list[|", "# error: [a] \"[|", "[rules]\n```\nprose|", "[rules]\na = '|"] {
            assert_eq!(found(text), None, "{text}");
        }
    }
}
