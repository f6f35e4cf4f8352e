//! Expected messages as assertions: one with mypy's text, and a plain one for every other checker.

use std::sync::LazyLock;

use regex::Regex;

use super::Losses;
use crate::assertion::line_shapes;
use crate::document::CodeBlock;
use crate::document::foreign::{
    ExpectedMessage, Level, Meaning, MypyTest, Place, Tool, comment_spans, longest_literal, message_comment, split_code,
};
use crate::portable;

/// A message such as `already defined on line 3`, or a type such as `main.Local@3`.
static NAMES_LINE: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"(?:line |@|:)[0-9]").expect("the pattern is valid"));

/// What each line of `block` becomes: nothing, or some lines with their line ends.
pub(super) fn annotate(block: &CodeBlock, test: &MypyTest, losses: &mut Losses) -> Vec<String> {
    let messages: Vec<&ExpectedMessage> = test.messages_for(block).collect();
    let may_add_lines = !test.messages.iter().any(|message| NAMES_LINE.is_match(&message.text));
    let shapes = line_shapes(block.text());
    let mut lines = Vec::new();
    for (index, (text, shape)) in block.text().lines().zip(&shapes).enumerate() {
        let line = index + 1;
        let code = match test.tool {
            Tool::ExpectedComments if messages.iter().any(|message| message.written_at == line) => {
                lines.push(String::new());
                continue;
            }
            Tool::ExpectedComments => text.to_owned(),
            Tool::MypyPlugins(_) => without(text, comment_spans(text)),
            Tool::MypyTesting { .. } => {
                let span = shape
                    .comment
                    .and_then(|start| message_comment(&text[start..]).map(|span| start + span.start..start + span.end));
                without(text, span.into_iter().collect())
            }
        };
        let own: Vec<&ExpectedMessage> = messages.iter().copied().filter(|message| message.line == line).collect();
        let assertions = assertions_for(&own, test, losses);
        let fits_above = shape.has_code && (index == 0 || !shapes[index - 1].runs_on);
        let fits_behind = shape.has_code && !shape.runs_on;
        lines.push(if assertions.is_empty() {
            format!("{code}\n")
        } else if fits_above && (!fits_behind || (assertions.len() > 1 && may_add_lines)) {
            let margin = &code[..code.len() - code.trim_start().len()];
            assertions.iter().map(|assertion| format!("{margin}{assertion}\n")).chain([format!("{code}\n")]).collect()
        } else if fits_behind {
            format!("{code}  {}\n", assertions.join("  "))
        } else {
            losses.add(own[0].written_at, "this message is dropped, since no assertion can stand on its line");
            format!("{code}\n")
        });
    }
    for message in
        messages.iter().filter(|message| message.place == Place::Out && !(1..=lines.len()).contains(&message.line))
    {
        losses.add(message.written_at, "this message is dropped, since its file has no such line");
    }
    lines
}

fn without(line: &str, spans: Vec<std::ops::Range<usize>>) -> String {
    let mut text = line.to_owned();
    for span in spans.into_iter().rev() {
        text.replace_range(span, "");
    }
    if text.len() == line.len() { text } else { text.trim_end().to_owned() }
}

/// The comments that say what `messages`, which are about one line, say.
fn assertions_for(messages: &[&ExpectedMessage], test: &MypyTest, losses: &mut Losses) -> Vec<String> {
    let mut comments = Vec::new();
    let mut has_error = false;
    let mut has_plain_error = false;
    for message in messages {
        let mut lose = |loss: &str| losses.add(message.written_at, loss);
        if message.column.is_some() {
            lose("the column is dropped");
        }
        let meaning = message.meaning();
        if let Meaning::Reveal(spelling) = &meaning {
            comments.push(format!("# revealed: {}", without_module(spelling, test)));
            continue;
        }
        let text = message.literal_text().unwrap_or_else(|| longest_literal(&message.text));
        if message.literal_text().is_none() {
            if message.level == Level::Note && (text.is_empty() || message.text.starts_with("Revealed type")) {
                lose("the pattern is dropped; `--bless` can write what is revealed in its place");
                continue;
            }
            lose("of the pattern, only the code and the longest plain part are kept");
        }
        // A `#` would end the assertion, whose text may be any part of the message.
        let text = without_module(split_code(&text).0.split('#').next().unwrap_or_default().trim(), test);
        let quoted = if text.is_empty() { String::new() } else { format!(" \"{text}\"") };
        // After the first, SQLAlchemy's comments on a line are about the notes of that error.
        let is_note = has_error && matches!(test.tool, Tool::ExpectedComments);
        match meaning {
            Meaning::Error(code) if !is_note && (code.is_some() || !quoted.is_empty()) => {
                has_error = true;
                let bracketed = code.as_ref().map(|code| format!(" [{code}]")).unwrap_or_default();
                let plain = format!("# error:{bracketed}");
                if code.is_some_and(|code| portable::is_translatable(&code, "ty")) && !comments.contains(&plain) {
                    has_plain_error = true;
                    comments.push(plain);
                }
                comments.push(format!("# mypy-error:{bracketed}{quoted}"));
            }
            _ if quoted.is_empty() => lose("this message is dropped, since it has no text that an assertion can hold"),
            _ => comments.push(format!("# mypy-note:{quoted}")),
        }
    }
    if has_error && !has_plain_error {
        losses.add(
            messages[0].written_at,
            "the error is asserted for mypy alone, since it has no code that others share",
        );
    }
    comments
}

/// The functions of a pytest-mypy-testing file move to a module of another name.
fn without_module(text: &str, test: &MypyTest) -> String {
    if !matches!(test.tool, Tool::MypyTesting { .. }) {
        return text.to_owned();
    }
    let module = portable::module_name(&test.main).join(".");
    text.replace(&format!("{module}."), "mdtest_snippet.")
}
