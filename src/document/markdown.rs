//! CommonMark to the few elements that mean something in a spec.

use std::borrow::Cow;
use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd};

use super::fence::{Language, language};
use crate::assertion::{line_shapes, reads_as_assertion};
use crate::text::{LineIndex, single_spaced};

/// How deep lists and quotes may nest.
const MAX_NESTING: usize = 100;

#[derive(Debug)]
pub(super) enum Element {
    Heading {
        level: usize,
        title: String,
    },
    /// A paragraph that is only `` `path`: ``.
    Label(String),
    Fence(Fence),
    /// The inside of an HTML comment.
    Comment(String),
    /// Something malformed, with the cause.
    Fault(String),
}

#[derive(Debug)]
pub(super) struct Fence {
    pub(super) info: String,
    pub(super) text: String,
}

/// The elements of `text`, each with its first line. Faults come last.
pub(super) fn elements(text: &str) -> Vec<(usize, Element)> {
    let text = &*without_tabs_after_fences(text);
    let start = front_matter_length(text);
    let mut reader =
        Reader { text, index: LineIndex::new(text), elements: Vec::new(), shown: Vec::new(), indented: Vec::new() };
    reader.shown.push(0..start);
    if reader.read(start) {
        reader.find_stray_assertions();
    }
    reader.elements
}

/// CommonMark allows tabs after a closing fence, but pulldown-cmark does not. Offsets stay the same.
fn without_tabs_after_fences(text: &str) -> Cow<'_, str> {
    if !text.contains('\t') {
        return Cow::Borrowed(text);
    }
    let mut mended = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let (content, blanks) = line.split_at(line.trim_end().len());
        let is_fence = content.ends_with("```") || content.ends_with("~~~");
        mended.extend([content, &if is_fence { blanks.replace('\t', " ") } else { blanks.to_owned() }]);
    }
    Cow::Owned(mended)
}

/// The length of the YAML or TOML front matter, if there is any.
fn front_matter_length(text: &str) -> usize {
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

struct Reader<'a> {
    text: &'a str,
    index: LineIndex<'a>,
    elements: Vec<(usize, Element)>,
    /// Inline code and fences, in order. Assertions anywhere else would never be checked.
    shown: Vec<Range<usize>>,
    indented: Vec<Range<usize>>,
}

impl Reader<'_> {
    /// Reads from `start` on, and tells whether it came to the end.
    fn read(&mut self, start: usize) -> bool {
        let text = self.text;
        let mut depth = 0;
        // The inline content of the current block. Tight list items have no paragraph events.
        let mut inline: Vec<(Event, usize)> = Vec::new();
        for (event, range) in Parser::new(&text[start..]).into_offset_iter() {
            let range = range.start + start..range.end + start;
            match event {
                Event::Code(_) => {
                    self.shown.push(range.clone());
                    inline.push((event, range.start));
                }
                Event::InlineHtml(ref html) => {
                    self.push_comments(html, range.start);
                    inline.push((event, range.start));
                }
                Event::Text(_)
                | Event::Html(_)
                | Event::SoftBreak
                | Event::HardBreak
                | Event::Start(Tag::Emphasis | Tag::Strong | Tag::Link { .. } | Tag::Image { .. })
                | Event::End(TagEnd::Emphasis | TagEnd::Strong | TagEnd::Link | TagEnd::Image) => {
                    inline.push((event, range.start));
                }
                Event::Start(Tag::Heading { level, .. }) => {
                    self.push_label(&inline);
                    inline.clear();
                    // Pushed now, so that a directive within the heading comes after it.
                    self.push(range.start, Element::Heading { level: level as usize, title: String::new() });
                }
                Event::End(TagEnd::Heading(_)) => {
                    let mut elements = self.elements.iter_mut().rev();
                    if let Some((_, Element::Heading { title, .. })) =
                        elements.find(|(_, element)| matches!(element, Element::Heading { .. }))
                    {
                        *title = heading_title(&inline, text);
                    }
                    inline.clear();
                }
                Event::Start(Tag::CodeBlock(kind)) => {
                    self.push_label(&inline);
                    inline.clear();
                    match kind {
                        CodeBlockKind::Indented => self.indented.push(range),
                        CodeBlockKind::Fenced(info) => {
                            let fence = Fence { info: info.into_string(), text: String::new() };
                            self.push(range.start, Element::Fence(fence));
                            self.shown.push(range);
                        }
                    }
                }
                Event::End(TagEnd::CodeBlock) => {
                    if self.shown.last() == Some(&range) {
                        self.finish_fence(concatenate(&inline), range);
                    }
                    inline.clear();
                }
                Event::End(TagEnd::HtmlBlock) => {
                    let html = concatenate(&inline);
                    self.push_comments(&html, range.start);
                    if let Some(index) = html.lines().position(opens_python_fence)
                        && !html.trim_start().starts_with("<!--")
                    {
                        let cause = "this fence is inside HTML, so it is not code; put a blank line before it";
                        self.elements.push((self.index.line_of(range.start) + index, Element::Fault(cause.to_owned())));
                    }
                    inline.clear();
                }
                _ => {
                    self.push_label(&inline);
                    inline.clear();
                    match event {
                        Event::Start(Tag::BlockQuote(_) | Tag::List(_)) => depth += 1,
                        Event::End(TagEnd::BlockQuote(_) | TagEnd::List(_)) => depth -= 1,
                        _ => {}
                    }
                    if depth > MAX_NESTING {
                        let cause = format!("lists and quotes nest deeper than the limit of {MAX_NESTING}");
                        self.push(range.start, Element::Fault(cause));
                        return false;
                    }
                }
            }
        }
        true
    }

    fn push(&mut self, offset: usize, element: Element) {
        self.elements.push((self.index.line_of(offset), element));
    }

    fn push_label(&mut self, inline: &[(Event, usize)]) {
        if let [(Event::Code(path), offset), (Event::Text(colon), _)] = inline
            && colon.trim() == ":"
        {
            self.push(*offset, Element::Label(path.to_string()));
        }
    }

    fn push_comments(&mut self, html: &str, offset: usize) {
        let mut line = self.index.line_of(offset);
        let mut rest = html;
        while let Some((before, opened)) = rest.split_once("<!--") {
            line += before.matches('\n').count();
            // `<!-->` and `<!--->` are whole comments.
            let empty = opened.strip_prefix('>').or(opened.strip_prefix("->"));
            let Some((inside, after)) = empty.map(|after| ("", after)).or(opened.split_once("-->")) else {
                let cause = "this comment has no closing `-->`, so it hides what follows";
                self.elements.push((line, Element::Fault(cause.to_owned())));
                return;
            };
            self.elements.push((line, Element::Comment(inside.trim().to_owned())));
            line += inside.matches('\n').count();
            rest = after;
        }
    }

    fn finish_fence(&mut self, content: String, range: Range<usize>) {
        let source = &self.text[range.clone()];
        // CommonMark lets the end of the container close a fence. Then no line follows the content.
        let ends_in_marker = source.lines().next_back().is_some_and(|last| last.trim_end().ends_with(['`', '~']));
        let closed = source.lines().count() == content.lines().count() + 2 && ends_in_marker;
        if !closed {
            self.elements.pop();
            self.push(range.start, Element::Fault("this fence is never closed".to_owned()));
        } else if let Some((line, Element::Fence(fence))) = self.elements.last_mut() {
            // A fence that lacks its own end takes that of the next, and swallows it.
            let marker = &source[..source.find(|c| c != '`' && c != '~').unwrap_or(0)];
            let in_string =
                |index: usize| is_python(&fence.info) && index > 0 && line_shapes(&content)[index - 1].runs_on;
            let swallowed = find_python_fence(&content, marker).filter(|&index| !in_string(index));
            fence.text = content;
            if let Some(index) = swallowed {
                let cause = format!("this fence is inside the one on line {line}, which is never closed before it");
                let line = *line + 1 + index;
                self.elements.push((line, Element::Fault(cause)));
            }
        }
    }

    fn find_stray_assertions(&mut self) {
        let text = self.text;
        let mut from = 0;
        let mut shown = std::mem::take(&mut self.shown);
        shown.push(text.len()..text.len());
        for range in shown {
            let mut offset = from;
            for line in text[from..range.start.max(from)].split_inclusive('\n') {
                if has_assertion(line) {
                    let after = self.indented.partition_point(|block| block.start <= offset + line.len());
                    let indented = self.indented[..after].last().is_some_and(|block| block.end > offset);
                    let place = if indented { "an indented block" } else { "prose" };
                    let cause = format!(
                        "this assertion stands in {place}, where it would never be checked; \
                         put the code in a `py` fence, or the assertion in backticks"
                    );
                    self.push(offset, Element::Fault(cause));
                }
                offset += line.len();
            }
            from = range.end.max(from);
        }
    }
}

/// The index of the first line that would open a Python fence with `marker`.
fn find_python_fence(text: &str, marker: &str) -> Option<usize> {
    text.lines().position(|line| line.strip_prefix(marker).is_some_and(is_python))
}

fn opens_python_fence(line: &str) -> bool {
    let line = line.trim_start();
    (line.starts_with("```") || line.starts_with("~~~")) && is_python(line.trim_start_matches(['`', '~']))
}

fn is_python(info: &str) -> bool {
    matches!(language(info).0, Language::Python | Language::Stub)
}

/// Whether a line that is not Python has what can only be an assertion.
pub(super) fn has_assertion(line: &str) -> bool {
    line.match_indices('#').any(|(at, _)| !line[..at].ends_with(['#', '\\']) && reads_as_assertion(&line[at + 1..]))
}

fn concatenate(inline: &[(Event, usize)]) -> String {
    let pieces = inline.iter().filter_map(|(event, _)| match event {
        Event::Text(piece) | Event::Html(piece) => Some(&**piece),
        _ => None,
    });
    pieces.collect()
}

fn heading_title(inline: &[(Event, usize)], source: &str) -> String {
    let mut title = String::new();
    for (event, offset) in inline {
        match event {
            Event::Text(text) => title.push_str(text),
            Event::Code(code) => title.extend(["`", code, "`"]),
            Event::InlineHtml(html) if !html.starts_with("<!--") => title.push_str(html),
            // In a spec of Python, `__init__` is a name and not bold text.
            Event::Start(Tag::Strong) | Event::End(TagEnd::Strong) if source[*offset..].starts_with("__") => {
                title.push_str("__")
            }
            Event::SoftBreak | Event::HardBreak => title.push(' '),
            _ => {}
        }
    }
    single_spaced(&title)
}
