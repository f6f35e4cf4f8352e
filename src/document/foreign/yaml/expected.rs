//! The lines that a case expects, from its comments and its `out`.

use std::ops::Range;
use std::sync::LazyLock;

use regex::{Captures, Match, Regex};

use super::passage::Passage;
use crate::document::foreign::{ExpectedMessage, Level, Mistake, Pattern, Place};

/// What follows the `#` of a comment such as `# ER:4: text`.
static COMMENT: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"^(?<level>[ENW])(?<regex>R)?:(?:(?<column>[0-9]{1,9}):)? (?<text>.*)$").expect("the pattern is valid")
});

/// Anything that its author may have meant for such a comment.
static LIKE_COMMENT: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"#\s*(?:[ENW]R?|R):").expect("the pattern is valid"));

static OUT_LINE: LazyLock<Regex> = LazyLock::new(|| {
    let place = r"(?<file>[^:]+):(?<line>[0-9]{1,9}):(?:(?<column>[0-9]{1,9}):)?";
    Regex::new(&format!("^{place} (?<level>error|note|warning): (?<text>.*)$")).expect("the pattern is valid")
});

/// The comments of `line`, each as its bytes from the blank before its `#`, and as its parts.
///
/// pytest-mypy-plugins does not read Python: to it, a comment is whatever follows ` # `, even in a string.
fn comments(line: &str) -> impl Iterator<Item = (Range<usize>, Captures<'_>)> {
    line.match_indices(" # ").filter_map(|(start, opening)| {
        let rest = &line[start + opening.len()..];
        let part = rest.split_once(" # ").map_or(rest, |(part, _)| part).trim_end();
        Some((start..start + opening.len() + part.len(), COMMENT.captures(part.trim_start())?))
    })
}

/// The bytes of each comment in `line` that expects a message.
pub(crate) fn comment_spans(line: &str) -> Vec<Range<usize>> {
    comments(line).map(|(span, _)| span).collect()
}

/// The messages in the comments of `content`, which is the file that mypy calls `file`.
pub(super) fn in_comments(file: &str, content: &Passage, is_regex: bool) -> Result<Vec<ExpectedMessage>, Mistake> {
    let mut messages = Vec::new();
    for (index, (written_at, line)) in content.numbered_lines().enumerate() {
        let spans = comment_spans(line);
        // In `# N: # N: text`, the first is a slip that expects nothing of its own.
        let is_read =
            |found: &Match<'_>| spans.iter().any(|span| span.contains(&found.start()) || span.start == found.end());
        if let Some(stray) = LIKE_COMMENT.find_iter(line).find(|found| !is_read(found)) {
            let cause = format!(
                "`{}` would never be checked; write ` # E: text`, ` # N: text` or ` # W: text` after the code",
                stray.as_str()
            );
            return Err(Mistake::new(written_at, cause));
        }
        for (_, parts) in comments(line) {
            let Some(level) = Level::lettered(&parts["level"]) else { continue };
            let message = ExpectedMessage {
                file: file.to_owned(),
                line: index + 1,
                column: number(&parts, "column"),
                level,
                text: parts["text"].to_owned(),
                pattern: None,
                written_at,
                place: Place::Comment,
            };
            messages.push(if is_regex || parts.name("regex").is_some() { with_pattern(message)? } else { message });
        }
    }
    Ok(messages)
}

pub(super) fn in_out(out: &Passage, is_regex: bool) -> Result<Vec<ExpectedMessage>, Mistake> {
    let mut messages = Vec::new();
    for (written_at, line) in out.numbered_lines() {
        let line = line.trim();
        if line.is_empty() || line.starts_with('#') {
            continue;
        }
        let parts = OUT_LINE.captures(line);
        let Some((level, parts)) = parts.and_then(|parts| Some((Level::named(&parts["level"])?, parts))) else {
            let cause = "this line of `out` would never be checked; write `main:LINE: error: text` or `note: text`";
            return Err(Mistake::new(written_at, cause));
        };
        let name = &parts["file"];
        let message = ExpectedMessage {
            file: if name.ends_with(".pyi") { name.to_owned() } else { format!("{name}.py") },
            line: number(&parts, "line").unwrap_or_default(),
            column: number(&parts, "column"),
            level,
            text: parts["text"].to_owned(),
            pattern: None,
            written_at,
            place: Place::Out,
        };
        messages.push(if is_regex { with_pattern(message)? } else { message });
    }
    Ok(messages)
}

fn number(parts: &Captures<'_>, name: &str) -> Option<usize> {
    parts.name(name)?.as_str().parse().ok()
}

/// The pattern is matched with a whole line of output, so a `|` in it reaches back over the place and the level.
fn with_pattern(message: ExpectedMessage) -> Result<ExpectedMessage, Mistake> {
    let pattern = Pattern::new(&format!("{}{}", regex::escape(&out_prefix(&message)), message.text));
    Ok(ExpectedMessage { pattern: Some(pattern.map_err(|cause| Mistake::new(message.written_at, cause))?), ..message })
}

/// What stands before the text of `message` in `out`, such as `main:3: error: `.
pub(crate) fn out_prefix(message: &ExpectedMessage) -> String {
    let name = message.file.strip_suffix(".py").unwrap_or(&message.file);
    let column = message.column.map(|column| format!("{column}:")).unwrap_or_default();
    format!("{name}:{}:{column} {}: ", message.line, message.level)
}
