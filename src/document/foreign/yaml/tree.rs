//! YAML as a tree that knows its lines, with aliases resolved and merge keys applied.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use saphyr_parser::{Event, Parser, ScalarStyle, Span, Tag};

use super::scalar::resolve_plain;
use crate::document::foreign::Mistake;
use crate::text::LineIndex;

/// The most that all aliases of a file may add to it. A few lines of aliases can stand for gigabytes.
const MAX_ALIASED_BYTES: usize = 8 << 20;
/// What a value counts for towards that limit, beside its text.
const BYTES_PER_VALUE: usize = 16;
/// Trees are walked by recursion.
const MAX_DEPTH: usize = 64;

#[derive(Clone, Debug)]
pub(super) struct Node {
    /// The line where it starts. For a `|` block, that is the first line of the content.
    pub(super) line: usize,
    pub(super) value: Value,
}

#[derive(Clone, Debug)]
pub(super) enum Value {
    Null,
    Bool(bool),
    Integer(i64),
    Float(f64),
    Text(Rc<str>, Layout),
    List(Rc<[Node]>),
    Map(Rc<[Entry]>),
}

/// How the lines of a text stand in the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layout {
    /// A `|` block: each line of the text is one line of the file.
    Literal,
    /// The text is quoted, folded or generated, so all of it counts as standing on its first line.
    Other,
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub(super) key: Node,
    pub(super) value: Node,
}

impl Node {
    pub(super) fn as_text(&self) -> Option<&str> {
        match &self.value {
            Value::Text(text, _) => Some(text),
            _ => None,
        }
    }

    /// What kind of value this is, for messages.
    pub(super) fn kind(&self) -> &'static str {
        match self.value {
            Value::Null => "empty",
            Value::Bool(_) => "a boolean",
            Value::Integer(_) | Value::Float(_) => "a number",
            Value::Text(..) => "a text",
            Value::List(_) => "a list",
            Value::Map(_) => "a mapping",
        }
    }
}

/// The one document in `source`. An empty file gives `Null`.
pub(super) fn parse(source: &str) -> Result<Node, Mistake> {
    let index = LineIndex::new(source);
    let mut builder = Builder::default();
    for event in Parser::new_from_str(source) {
        let (event, span) = event.map_err(|error| {
            let line = error.marker().line().clamp(1, index.line_count().max(1));
            Mistake::new(line, format!("this is not valid YAML: {}", error.info()))
        })?;
        builder.take(event, span, &index)?;
    }
    Ok(builder.root.unwrap_or(Node { line: 1, value: Value::Null }))
}

/// A node, and how large and deep it is with its aliases written out.
#[derive(Clone)]
struct Measured {
    node: Node,
    bytes: usize,
    depth: usize,
}

/// A list or a mapping whose end has not come yet.
struct Open {
    line: usize,
    anchor: usize,
    /// For a mapping, its keys and values in turn.
    children: Vec<Node>,
    bytes: usize,
    depth: usize,
}

#[derive(Default)]
struct Builder {
    open: Vec<Open>,
    anchors: FxHashMap<usize, Measured>,
    aliased_bytes: usize,
    root: Option<Node>,
}

impl Builder {
    fn take(&mut self, event: Event<'_>, span: Span, index: &LineIndex<'_>) -> Result<(), Mistake> {
        let line = span.start.line().clamp(1, index.line_count().max(1));
        match event {
            Event::DocumentStart(_) if self.root.is_some() => {
                Err(Mistake::new(line, "a second YAML document starts here; a file holds one list of cases"))
            }
            Event::Scalar(text, style, anchor, tag) => {
                let node = scalar(&text, style, tag.as_deref(), line, index)?;
                self.add(Measured { node, bytes: BYTES_PER_VALUE + text.len(), depth: 0 }, anchor)
            }
            Event::Alias(anchor) => {
                let Some(aliased) = self.anchors.get(&anchor).cloned() else {
                    return Err(Mistake::new(line, "this alias is inside the value that it names"));
                };
                self.aliased_bytes += aliased.bytes;
                if self.aliased_bytes > MAX_ALIASED_BYTES {
                    let cause = format!("the file's aliases are over the limit of {} MiB", MAX_ALIASED_BYTES >> 20);
                    return Err(Mistake::new(line, cause));
                }
                self.add(aliased, 0)
            }
            Event::SequenceStart(anchor, tag) | Event::MappingStart(anchor, tag) => {
                if let Some(tag) = tag.as_deref().filter(|tag| !is_core(tag, "seq") && !is_core(tag, "map")) {
                    return Err(unknown_tag(line, tag));
                }
                self.open.push(Open { line, anchor, children: Vec::new(), bytes: BYTES_PER_VALUE, depth: 1 });
                self.accept_depth(0, line)
            }
            Event::SequenceEnd => self.close(|items| Ok(Value::List(items.into()))),
            Event::MappingEnd => self.close(mapping),
            _ => Ok(()),
        }
    }

    fn close(&mut self, finish: impl FnOnce(Vec<Node>) -> Result<Value, Mistake>) -> Result<(), Mistake> {
        let Some(Open { line, anchor, children, bytes, depth }) = self.open.pop() else { return Ok(()) };
        self.add(Measured { node: Node { line, value: finish(children)? }, bytes, depth }, anchor)
    }

    /// Puts a finished node into its parent. The anchor 0 stands for none.
    fn add(&mut self, measured: Measured, anchor: usize) -> Result<(), Mistake> {
        self.accept_depth(measured.depth, measured.node.line)?;
        if anchor != 0 {
            self.anchors.insert(anchor, measured.clone());
        }
        match self.open.last_mut() {
            Some(parent) => {
                parent.bytes += measured.bytes;
                parent.depth = parent.depth.max(measured.depth + 1);
                parent.children.push(measured.node);
            }
            None => self.root = Some(measured.node),
        }
        Ok(())
    }

    fn accept_depth(&self, below: usize, line: usize) -> Result<(), Mistake> {
        if self.open.len() + below > MAX_DEPTH {
            return Err(Mistake::new(line, format!("this value is nested over the limit of {MAX_DEPTH} levels")));
        }
        Ok(())
    }
}

fn scalar(
    text: &str,
    style: ScalarStyle,
    tag: Option<&Tag>,
    line: usize,
    index: &LineIndex<'_>,
) -> Result<Node, Mistake> {
    if let Some(tag) = tag.filter(|tag| !is_core(tag, "str")) {
        return Err(unknown_tag(line, tag));
    }
    if style == ScalarStyle::Plain
        && tag.is_none()
        && let Some(value) = resolve_plain(text)
    {
        return Ok(Node { line, value });
    }
    if style == ScalarStyle::Literal
        && let Some(line) = first_line_of_block(text, line, index)
    {
        return Ok(Node { line, value: Value::Text(text.into(), Layout::Literal) });
    }
    Ok(Node { line, value: Value::Text(text.into(), Layout::Other) })
}

/// The line where the content of a `|` block starts. The parser's position may be past leading blank lines.
fn first_line_of_block(text: &str, from: usize, index: &LineIndex<'_>) -> Option<usize> {
    let (blank_lines, first) = text.lines().enumerate().find(|(_, line)| !line.trim().is_empty())?;
    let found = (from..=index.line_count()).find(|&line| index.line(line).trim() == first.trim())?;
    found.checked_sub(blank_lines)
}

fn is_core(tag: &Tag, name: &str) -> bool {
    tag.is_yaml_core_schema() && tag.suffix == name
}

fn unknown_tag(line: usize, tag: &Tag) -> Mistake {
    Mistake::new(line, format!("the YAML tag `!{}` is not supported", tag.suffix))
}

/// The mapping of `children`, which are keys and values in turn.
fn mapping(children: Vec<Node>) -> Result<Value, Mistake> {
    let mut entries = Vec::new();
    let mut merged = Vec::new();
    let mut keys = FxHashSet::default();
    let mut children = children.into_iter();
    while let (Some(key), Some(value)) = (children.next(), children.next()) {
        match key.as_text() {
            Some("<<") => merged.extend(merged_entries(&value)?),
            // Other readers keep the last, which would drop the first one's assertions unseen.
            Some(name) if !keys.insert(name.to_owned()) => {
                return Err(Mistake::new(key.line, format!("the key `{name}` is given twice")));
            }
            _ => entries.push(Entry { key, value }),
        }
    }
    for entry in merged {
        if entry.key.as_text().is_none_or(|name| keys.insert(name.to_owned())) {
            entries.push(entry);
        }
    }
    Ok(Value::Map(entries.into()))
}

/// The entries that `<<: value` brings in, those that win first.
fn merged_entries(value: &Node) -> Result<Vec<Entry>, Mistake> {
    let sources = match &value.value {
        Value::List(items) => items,
        _ => std::slice::from_ref(value),
    };
    let mut entries = Vec::new();
    for source in sources {
        let Value::Map(more) = &source.value else {
            return Err(Mistake::new(source.line, format!("`<<` takes mappings, but this is {}", source.kind())));
        };
        entries.extend(more.iter().cloned());
    }
    Ok(entries)
}
