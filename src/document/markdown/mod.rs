//! Markdown to the elements of a spec.
//!
//! pulldown-cmark reads CommonMark. To it, the body of an admonition is an indented block, and that of a MyST directive
//! is a fence. Such a body is read again as a document of its own, whose lines are the ends of the outer lines.

mod element;
mod rewrite;

use std::ops::Range;

use element::front_matter_length;
pub(super) use element::{Element, Fence, Placed};
use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd};
use rewrite::{Rewritten, rewrite};

use super::fence::{Info, Language};
use super::sybil::SkipComment;
use super::transcript::starts_with_prompt;
use crate::assertion::{line_shapes, reads_as_assertion};
use crate::text::{LineIndex, count_lines, single_spaced};

/// How deep lists and quotes may nest.
const MAX_NESTING: usize = 100;
/// How deep containers are followed, since each level reads its text again. A claim below that is rejected.
const MAX_CONTAINERS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Syntax {
    Markdown,
    /// Tags are components, and what stands between them is Markdown.
    Mdx,
}

/// The elements of `text`, in order. An element comes before those that are inside it.
pub(super) fn elements(text: &str, syntax: Syntax) -> Vec<Placed> {
    read(text, Context { syntax, first_line: 1, containers: 0 })
}

/// Where a text stands in its document.
#[derive(Clone, Copy)]
struct Context {
    syntax: Syntax,
    first_line: usize,
    /// How many containers are around it.
    containers: usize,
}

fn read(text: &str, context: Context) -> Vec<Placed> {
    let rewritten = rewrite(text, context.syntax);
    let mut reader = Reader {
        text,
        rewritten: &rewritten,
        context,
        index: LineIndex::new(text),
        elements: Vec::new(),
        follows_false_heading: false,
    };
    let start = front_matter_length(text);
    if start > 0 {
        reader.push(0, Element::FrontMatter { last_line: reader.line_of(start - 1) });
    }
    reader.read_from(start);
    reader.elements
}

/// The events inside the current block, each with its bytes.
type Inline<'a> = Vec<(Event<'a>, Range<usize>)>;

struct Reader<'a> {
    text: &'a str,
    rewritten: &'a Rewritten,
    context: Context,
    index: LineIndex<'a>,
    elements: Vec<Placed>,
    /// The last heading stands for the opening of a container, and no code block has come since.
    follows_false_heading: bool,
}

impl Reader<'_> {
    fn read_from(&mut self, start: usize) {
        let mut depth = 0;
        // Tight list items have no paragraph events, so every other event ends a block.
        let mut inline = Inline::new();
        let mut code_block = None;
        let mut heading = None;
        for (event, range) in Parser::new(&self.rewritten.text[start..]).into_offset_iter() {
            let range = range.start + start..range.end + start;
            if is_inline(&event) {
                if code_block.is_none() {
                    self.read_inline(&event, &range);
                }
                inline.push((event, range));
                continue;
            }
            match event {
                Event::End(TagEnd::Heading(_)) => {
                    let placed = heading.take().and_then(|index| self.elements.get_mut(index));
                    if let Some(Placed { element: Element::Heading { title, .. }, .. }) = placed {
                        *title = heading_title(&inline, self.text);
                    }
                }
                Event::End(TagEnd::CodeBlock) => match code_block.take() {
                    Some(CodeBlockKind::Fenced(info)) => {
                        self.read_fence(Info::parse(&info), self.content(&inline), range)
                    }
                    _ => self.read_indented(self.content(&inline), range),
                },
                Event::End(TagEnd::HtmlBlock) => self.read_html(&self.content(&inline), range.start),
                _ => {
                    self.push_label(&inline);
                    match event {
                        Event::Start(Tag::Heading { level, .. }) => {
                            heading = self.open_heading(level as usize, range.start)
                        }
                        Event::Start(Tag::CodeBlock(kind)) => code_block = Some(kind),
                        Event::Start(Tag::BlockQuote(_) | Tag::List(_)) => depth += 1,
                        Event::End(TagEnd::BlockQuote(_) | TagEnd::List(_)) => depth -= 1,
                        _ => {}
                    }
                    if depth > MAX_NESTING {
                        let cause = format!("lists and quotes nest deeper than the limit of {MAX_NESTING}");
                        return self.push(range.start, Element::Fault(cause));
                    }
                }
            }
            inline.clear();
        }
    }

    fn line_of(&self, offset: usize) -> usize {
        self.context.first_line + self.index.line_of(offset) - 1
    }

    fn push(&mut self, offset: usize, element: Element) {
        self.push_on(self.line_of(offset), element);
    }

    fn push_on(&mut self, line: usize, element: Element) {
        self.elements.push(Placed { line, is_contained: self.context.containers > 0, element });
    }

    fn push_quoting(&mut self, range: Range<usize>) {
        let line = self.index.line_of(range.start);
        let line_end = self.index.line_start(line) + self.index.line(line).len();
        self.push(range.start, Element::Quoting(line_end - range.end + 1..=line_end - range.start));
    }

    /// Gives the index of the heading's element, unless it opens no section.
    ///
    /// The element is pushed before its title is known, so that a directive within the heading comes after it.
    fn open_heading(&mut self, level: usize, offset: usize) -> Option<usize> {
        self.follows_false_heading = self.rewritten.false_headings.binary_search(&offset).is_ok();
        // An assertion that has lost its fence reads as a heading of level 1, with its code on the next line.
        let next_line = self.index.line(self.index.line_of(offset) + 1);
        let is_set_off =
            next_line.trim().is_empty() || next_line.starts_with("<!--") || opening_info(next_line).is_some();
        if let Some(title) = self.index.line(self.index.line_of(offset)).strip_prefix(&"#".repeat(level))
            && (level > 1 || title.trim() == "E" || (is_set_off && !reads_as_assertion(title)))
        {
            self.push_quoting(offset..offset + level);
        }
        if self.follows_false_heading || self.context.containers > 0 {
            return None;
        }
        self.push(offset, Element::Heading { level, title: String::new() });
        Some(self.elements.len() - 1)
    }

    fn read_inline(&mut self, event: &Event<'_>, range: &Range<usize>) {
        let source = &self.text[range.clone()];
        match event {
            Event::Code(_) if source.contains(['#', '(']) && !source.contains('\n') => self.push_quoting(range.clone()),
            Event::InlineHtml(html) => self.push_comments(html, range.start),
            // MyST and MDX have comments of their own.
            Event::Text(_) if source.starts_with(['%', '{']) => {
                let line = self.index.line(self.index.line_of(range.start)).trim_matches([' ', '\t', '>']);
                let comment = line.strip_prefix('%').or_else(|| line.strip_prefix("{/*")?.strip_suffix("*/}"));
                if let Some(skip) = comment.and_then(SkipComment::parse) {
                    self.push(range.start, Element::Skip(skip));
                }
            }
            _ => {}
        }
    }

    fn push_label(&mut self, inline: &Inline<'_>) {
        if let [(Event::Code(path), range), (Event::Text(colon), _)] = &inline[..]
            && colon.trim() == ":"
        {
            self.push(range.start, Element::Label(path.to_string()));
        }
    }

    fn read_html(&mut self, html: &str, offset: usize) {
        self.push_comments(html, offset);
        let opens_python_fence = |line: &str| opening_info(line).is_some_and(is_plainly_python);
        if let Some(index) = html.lines().position(opens_python_fence)
            && !html.trim_start().starts_with("<!--")
        {
            let cause = "this fence is inside HTML, so it is not code; put a blank line before it";
            self.push_on(self.line_of(offset) + index, Element::Fault(cause.to_owned()));
        }
    }

    fn push_comments(&mut self, html: &str, offset: usize) {
        let mut line = self.line_of(offset);
        let mut rest = html;
        while let Some((before, opened)) = rest.split_once("<!--") {
            line += before.matches('\n').count();
            // `<!-->` and `<!--->` are whole comments.
            let empty = opened.strip_prefix('>').or(opened.strip_prefix("->"));
            let Some((inside, after)) = empty.map(|after| ("", after)).or(opened.split_once("-->")) else {
                let cause = "this comment has no closing `-->`, so it hides what follows";
                return self.push_on(line, Element::Fault(cause.to_owned()));
            };
            let comment = inside.trim();
            self.push_on(
                line,
                SkipComment::parse(comment).map_or_else(|| Element::Comment(comment.to_owned()), Element::Skip),
            );
            line += inside.matches('\n').count();
            rest = after;
        }
    }

    fn read_fence(&mut self, info: Info, content: String, range: Range<usize>) {
        self.follows_false_heading = false;
        let source = &self.rewritten.text[range.clone()];
        let line = self.line_of(range.start);
        // CommonMark lets the end of the container close a fence. Then no line follows the content.
        let ends_in_marker = source.lines().next_back().is_some_and(|last| last.trim_end().ends_with(['`', '~']));
        if count_lines(source) != count_lines(&content) + 2 || !ends_in_marker {
            return self.push_on(line, Element::Fault("this fence is never closed".to_owned()));
        }
        // A fence that lacks its own end takes that of the next, and swallows it.
        let marker = &source[..source.find(|c| c != '`' && c != '~').unwrap_or(0)];
        let opens_fence = |text: &str| text.strip_prefix(marker).is_some_and(is_plainly_python);
        let swallowed = if memchr::memmem::find(content.as_bytes(), marker.as_bytes()).is_some() {
            content.lines().position(opens_fence)
        } else {
            None
        };
        let in_string =
            |index: usize| info.language.is_python() && index > 0 && line_shapes(&content)[index - 1].runs_on;
        if let Some(index) = swallowed.filter(|&index| !in_string(index)) {
            let cause = format!("this fence is inside the one on line {line}, which is never closed before it");
            self.push_on(line + 1 + index, Element::Fault(cause));
        }
        let is_container = info.language == Language::Container;
        let body = is_container.then(|| content.clone());
        self.push_on(line, Element::Fence(Fence::new(info, content, line + 1)));
        if let Some(body) = body {
            self.read_container(&body, line + 1);
        }
    }

    fn read_indented(&mut self, content: String, range: Range<usize>) {
        let line = self.line_of(range.start);
        self.push_on(line, Element::Indented { last_line: self.line_of(range.end - 1) });
        let is_body = std::mem::take(&mut self.follows_false_heading);
        let has_fence = content.lines().any(|text| opening_info(text).is_some());
        if starts_with_prompt(&content) && !has_fence {
            self.push_on(line, Element::Fence(Fence::new(Info::parse(""), content, line)));
        } else if is_body || has_fence {
            self.read_container(&content, line);
        }
    }

    fn read_container(&mut self, body: &str, first_line: usize) {
        if self.context.containers < MAX_CONTAINERS {
            let context = Context { first_line, containers: self.context.containers + 1, ..self.context };
            self.elements.extend(read(body, context));
        }
    }

    /// The text of a code block or an HTML block, as it was before the rewriting.
    fn content(&self, inline: &Inline<'_>) -> String {
        let mut content = String::new();
        for (event, range) in inline {
            let (Event::Text(piece) | Event::Html(piece)) = event else { continue };
            // The blanks that stand for part of a tab are in neither text.
            let is_source = self.rewritten.text.get(range.clone()) == Some(piece);
            content += if is_source { &self.text[range.clone()] } else { piece };
        }
        content
    }
}

fn is_inline(event: &Event<'_>) -> bool {
    matches!(
        event,
        Event::Code(_)
            | Event::InlineHtml(_)
            | Event::Text(_)
            | Event::Html(_)
            | Event::SoftBreak
            | Event::HardBreak
            | Event::Start(Tag::Emphasis | Tag::Strong | Tag::Link { .. } | Tag::Image { .. })
            | Event::End(TagEnd::Emphasis | TagEnd::Strong | TagEnd::Link | TagEnd::Image)
    )
}

/// What follows the backticks or tildes, if `line` could open a fence.
fn opening_info(line: &str) -> Option<&str> {
    let line = line.trim_start_matches([' ', '\t', '>']);
    (line.starts_with("```") || line.starts_with("~~~")).then(|| line.trim_start_matches(['`', '~']))
}

/// Whether a fence with this text after its opening is code wherever it stands.
fn is_plainly_python(info: &str) -> bool {
    let info = Info::parse(info.trim());
    info.language.is_python() && !info.is_documentation
}

fn heading_title(inline: &Inline<'_>, source: &str) -> String {
    let mut title = String::new();
    for (event, range) in inline {
        match event {
            Event::Text(text) => title.push_str(text),
            Event::Code(code) => title.extend(["`", code, "`"]),
            Event::InlineHtml(html) if !html.starts_with("<!--") => title.push_str(html),
            // In a spec of Python, `__init__` is a name and not bold text.
            Event::Start(Tag::Strong) | Event::End(TagEnd::Strong) if source[range.start..].starts_with("__") => {
                title.push_str("__")
            }
            Event::SoftBreak | Event::HardBreak => title.push(' '),
            _ => {}
        }
    }
    single_spaced(&title)
}
