//! The few things in a Markdown document that mean something in a spec.

use std::ops::RangeInclusive;

use crate::document::fence::{Info, Language};
use crate::document::sybil::SkipComment;
use crate::document::transcript::starts_with_prompt;

/// An element, and where it stands.
#[derive(Debug)]
pub(crate) struct Placed {
    /// Its first line.
    pub(crate) line: usize,
    /// It is in a container that CommonMark does not have, such as an admonition or a MyST directive.
    pub(crate) is_contained: bool,
    pub(crate) element: Element,
}

#[derive(Debug)]
pub(crate) enum Element {
    Heading {
        level: usize,
        title: String,
    },
    /// A paragraph that is only `` `path`: ``.
    Label(String),
    Fence(Fence),
    /// The inside of an HTML comment.
    Comment(String),
    Skip(SkipComment),
    /// A part of one line that quotes claims, as bytes before the end of that line: inline code, or a heading's `#`.
    Quoting(RangeInclusive<usize>),
    Indented {
        last_line: usize,
    },
    FrontMatter {
        last_line: usize,
    },
    /// Something malformed, with the cause.
    Fault(String),
}

/// A fenced block, or an indented one that starts with a `>>>` prompt.
#[derive(Debug)]
pub(crate) struct Fence {
    pub(crate) info: Info,
    pub(crate) text: String,
    /// The line on which `text` starts.
    pub(crate) text_line: usize,
}

impl Fence {
    /// The block with this content, less the options of a directive.
    pub(super) fn new(mut info: Info, mut text: String, mut text_line: usize) -> Self {
        if info.is_directive {
            let options = options_length(&text);
            text_line += text.drain(..options).filter(|&c| c == '\n').count();
        }
        let is_unknown = matches!(info.language, Language::Untagged | Language::NearlyPython | Language::Other);
        if is_unknown && starts_with_prompt(&text) {
            (info.language, info.is_documentation) = (Language::Transcript, true);
        }
        Self { info, text, text_line }
    }

    /// The lines of its content.
    pub(crate) fn lines(&self) -> RangeInclusive<usize> {
        self.text_line..=self.text_line + self.text.lines().count() - 1
    }
}

/// The length of the `:name: value` lines, or of the YAML between `---` lines, that a directive's content starts with.
fn options_length(text: &str) -> usize {
    match front_matter_length(text) {
        0 => text.split_inclusive('\n').take_while(|line| line.starts_with(':')).map(str::len).sum(),
        length => length,
    }
}

/// The length of the YAML or TOML front matter, if there is any.
pub(super) fn front_matter_length(text: &str) -> usize {
    let mut lines = text.split_inclusive('\n');
    let Some(first) = lines.next().filter(|line| ["---", "+++"].contains(&line.trim_end())) else {
        return 0;
    };
    let mut length = first.len();
    for line in lines {
        length += line.len();
        // A rule at the top of a document must not hide the tests before the next rule.
        if line.trim_start().starts_with("```") || line.trim_start().starts_with("~~~") {
            break;
        }
        if line.trim_end() == first.trim_end() || line.trim_end() == "..." {
            return length;
        }
    }
    0
}
