//! The keys of one case, checked for their types.

use std::collections::{BTreeMap, BTreeSet};

use super::passage::Passage;
use super::template::Parameters;
use super::tree::{Entry, Node, Value};
use crate::document::foreign::{Mistake, SkipCondition};
use crate::text::closest;

const KEYS: &[&str] = &[
    "case",
    "main",
    "files",
    "out",
    "regex",
    "parametrized",
    "skip",
    "expect_fail",
    "env",
    "mypy_config",
    "marks",
    "disable_cache",
];

/// What to do about a key that the format does not have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum UnknownKeys {
    Reject,
    /// They were for the `prepare` command.
    Accept,
}

pub(super) struct Case {
    pub(super) name: String,
    pub(super) line: usize,
    pub(super) main: Passage,
    pub(super) files: Vec<CaseFile>,
    pub(super) out: Option<Passage>,
    pub(super) is_regex: bool,
    /// Never empty.
    pub(super) variants: Vec<Parameters>,
    pub(super) skip: Option<SkipCondition>,
    pub(super) expects_failure: bool,
    pub(super) env: BTreeMap<String, String>,
    /// The line of the key `env`.
    pub(super) env_line: usize,
    pub(super) mypy_config: Option<Passage>,
    pub(super) marks: Vec<String>,
}

pub(super) struct CaseFile {
    /// As written, from the folder of `main.py`.
    pub(super) path: String,
    pub(super) line: usize,
    pub(super) content: Passage,
}

impl Case {
    pub(super) fn read(node: &Node, unknown_keys: UnknownKeys) -> Result<Self, Mistake> {
        let keys = Keys::of(node, "a case")?;
        if unknown_keys == UnknownKeys::Reject {
            keys.reject_all_but(KEYS, "; a key of an extension hook needs a `prepare` command")?;
        }
        let name = keys.required("case")?.text.trim().to_owned();
        if name.is_empty() {
            return Err(Mistake::new(node.line, "this case has no name"));
        }
        // Results never come from another case's cache, so this key asks for nothing.
        keys.flag("disable_cache")?;
        let marks = keys.list("marks")?.iter().map(|mark| Ok(text_item(mark, "marks")?.to_owned()));
        Ok(Self {
            name,
            line: node.line,
            main: keys.required("main")?,
            files: keys.list("files")?.iter().map(read_file).collect::<Result<_, _>>()?,
            out: keys.passage("out")?,
            is_regex: keys.flag("regex")?,
            variants: read_variants(keys.list("parametrized")?)?,
            skip: keys.get("skip").map(read_skip).transpose()?,
            expects_failure: keys.flag("expect_fail")?,
            env: keys.list("env")?.iter().map(read_variable).collect::<Result<_, _>>()?,
            env_line: keys.get("env").map_or(node.line, |entry| entry.key.line),
            mypy_config: keys.passage("mypy_config")?,
            marks: marks.collect::<Result<_, _>>()?,
        })
    }
}

fn read_file(node: &Node) -> Result<CaseFile, Mistake> {
    let keys = Keys::of(node, "a file")?;
    keys.reject_all_but(&["path", "content"], "")?;
    let content = match keys.get("content").map(|entry| &entry.value.value) {
        None | Some(Value::Null) => Passage::empty(node.line),
        Some(_) => keys.required("content")?,
    };
    Ok(CaseFile { path: keys.required("path")?.text.trim_end().to_owned(), line: node.line, content })
}

fn read_variants(nodes: &[Node]) -> Result<Vec<Parameters>, Mistake> {
    let mut variants = Vec::new();
    let mut first_names = None;
    for node in nodes {
        let entries = Keys::of(node, "an entry of `parametrized`")?.entries;
        let names: BTreeSet<_> = entries.iter().map(|entry| entry.key.as_text()).collect();
        if *first_names.get_or_insert_with(|| names.clone()) != names {
            return Err(Mistake::new(node.line, "each entry of `parametrized` must have the keys of the first"));
        }
        variants.push(Parameters(entries.to_vec()));
    }
    if variants.is_empty() {
        variants.push(Parameters::default());
    }
    Ok(variants)
}

fn read_skip(entry: &Entry) -> Result<SkipCondition, Mistake> {
    let source = match &entry.value.value {
        Value::Bool(true) => "True",
        Value::Bool(false) => "False",
        Value::Text(text, _) => text,
        _ => return Err(wrong_kind(entry, "a boolean or a condition")),
    };
    SkipCondition::parse(source).map_err(|cause| Mistake::new(entry.key.line, cause))
}

fn read_variable(node: &Node) -> Result<(String, String), Mistake> {
    let text = text_item(node, "env")?;
    match text.split_once('=') {
        Some((name, value)) if !name.is_empty() && !text.contains('\0') => Ok((name.to_owned(), value.to_owned())),
        _ => Err(Mistake::new(node.line, "an item of `env` is written `NAME=value`")),
    }
}

fn text_item<'a>(node: &'a Node, list: &str) -> Result<&'a str, Mistake> {
    let mistake =
        || Mistake::new(node.line, format!("an item of `{list}` must be a text, but this is {}", node.kind()));
    node.as_text().ok_or_else(mistake)
}

fn wrong_kind(entry: &Entry, wanted: &str) -> Mistake {
    let name = entry.key.as_text().unwrap_or_default();
    Mistake::new(entry.key.line, format!("`{name}` must be {wanted}, but it is {}", entry.value.kind()))
}

/// A mapping, read by the names of its keys.
struct Keys<'a> {
    entries: &'a [Entry],
    line: usize,
    /// What the mapping stands for, such as "a case".
    subject: &'static str,
}

impl<'a> Keys<'a> {
    fn of(node: &'a Node, subject: &'static str) -> Result<Self, Mistake> {
        match &node.value {
            Value::Map(entries) => Ok(Self { entries, line: node.line, subject }),
            _ => Err(Mistake::new(node.line, format!("{subject} must be a mapping, but this is {}", node.kind()))),
        }
    }

    fn reject_all_but(&self, known: &[&str], advice: &str) -> Result<(), Mistake> {
        let unknown = self.entries.iter().find(|entry| entry.key.as_text().is_none_or(|name| !known.contains(&name)));
        let Some(Entry { key, .. }) = unknown else { return Ok(()) };
        let Some(name) = key.as_text() else {
            return Err(Mistake::new(key.line, format!("a key must be a text, but this is {}", key.kind())));
        };
        let hint = match closest(name, known.iter().copied()) {
            Some(meant) => format!("; did you mean `{meant}`?"),
            None => advice.to_owned(),
        };
        Err(Mistake::new(key.line, format!("unknown key `{name}` of {}{hint}", self.subject)))
    }

    fn get(&self, name: &str) -> Option<&'a Entry> {
        self.entries.iter().find(|entry| entry.key.as_text() == Some(name))
    }

    fn passage(&self, name: &str) -> Result<Option<Passage>, Mistake> {
        self.get(name).map(|entry| Passage::of(&entry.value).ok_or_else(|| wrong_kind(entry, "a text"))).transpose()
    }

    fn required(&self, name: &str) -> Result<Passage, Mistake> {
        self.passage(name)?.ok_or_else(|| Mistake::new(self.line, format!("{} needs the key `{name}`", self.subject)))
    }

    fn flag(&self, name: &str) -> Result<bool, Mistake> {
        let Some(entry) = self.get(name) else { return Ok(false) };
        match entry.value.value {
            Value::Bool(value) => Ok(value),
            _ => Err(wrong_kind(entry, "`true` or `false`")),
        }
    }

    fn list(&self, name: &str) -> Result<&'a [Node], Mistake> {
        let Some(entry) = self.get(name) else { return Ok(&[]) };
        match &entry.value.value {
            Value::List(items) => Ok(items),
            _ => Err(wrong_kind(entry, "a list")),
        }
    }
}
