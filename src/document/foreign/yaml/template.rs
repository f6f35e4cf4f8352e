//! `parametrized`: a case's texts are Jinja templates, and values print as they do in Python.

use std::io;
use std::sync::LazyLock;

use minijinja::value::{Value as Argument, ValueKind};
use minijinja::{AutoEscape, Environment};

use super::passage::Passage;
use super::tree::{Entry, Node, Value};
use crate::document::foreign::Mistake;

/// The most steps that one template may take.
const MAX_STEPS: u64 = 100_000;
/// The most that one template may come to.
const MAX_BYTES: usize = 1 << 20;

static JINJA: LazyLock<Environment<'static>> = LazyLock::new(|| {
    let mut jinja = Environment::new();
    jinja.set_fuel(Some(MAX_STEPS));
    jinja.set_auto_escape_callback(|_| AutoEscape::None);
    jinja.set_formatter(|output, _, value| Ok(output.write_str(&python_str(value))?));
    jinja
});

/// One entry of `parametrized`. A case without that key has one with no values.
#[derive(Clone, Debug, Default)]
pub(super) struct Parameters(pub(super) Vec<Entry>);

impl Parameters {
    /// What pytest adds to the case's name, such as `[a=1,b=x]`.
    pub(super) fn suffix(&self) -> String {
        if self.0.is_empty() {
            return String::new();
        }
        let shown = |node| python_str(&argument(node));
        let pairs: Vec<_> =
            self.0.iter().map(|entry| format!("{}={}", shown(&entry.key), shown(&entry.value))).collect();
        format!("[{}]", pairs.join(","))
    }

    /// Fills in `passage`. Only a text with `{{ }}` in it is a template.
    pub(super) fn render(&self, passage: &Passage) -> Result<Passage, Mistake> {
        if !passage.text.split_once("{{").is_some_and(|(_, after)| after.contains("}}")) {
            return Ok(passage.clone());
        }
        let mut output = Bounded(Vec::new());
        let template = JINJA.template_from_str(&passage.text);
        match template.and_then(|template| template.render_captured_to(map(&self.0), &mut output).map(drop)) {
            Ok(()) => Ok(passage.rewritten(&String::from_utf8_lossy(&output.0))),
            Err(error) => {
                let cause = match error.kind() {
                    minijinja::ErrorKind::OutOfFuel => format!("it is over the limit of {MAX_STEPS} steps"),
                    minijinja::ErrorKind::WriteFailure => format!("it is over the limit of {} MiB", MAX_BYTES >> 20),
                    kind => error.detail().map_or_else(|| kind.to_string(), str::to_owned),
                };
                let line = passage.line_at(error.line().unwrap_or(1).saturating_sub(1));
                Err(Mistake::new(line, format!("this text has `{{{{`, but cannot be filled in as a template: {cause}")))
            }
        }
    }
}

struct Bounded(Vec<u8>);

impl io::Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() + bytes.len() > MAX_BYTES {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn argument(node: &Node) -> Argument {
    match &node.value {
        Value::Null => Argument::from(()),
        Value::Bool(value) => Argument::from(*value),
        Value::Integer(value) => Argument::from(*value),
        Value::Float(value) => Argument::from(*value),
        Value::Text(text, _) => Argument::from(&**text),
        Value::List(items) => items.iter().map(argument).collect(),
        Value::Map(entries) => map(entries),
    }
}

fn map(entries: &[Entry]) -> Argument {
    Argument::from_pairs(entries.iter().map(|entry| (argument(&entry.key), argument(&entry.value))))
}

/// Python's `str(value)`.
fn python_str(value: &Argument) -> String {
    value.as_str().map_or_else(|| python_repr(value), str::to_owned)
}

/// Python's `repr(value)`.
fn python_repr(value: &Argument) -> String {
    let items = || value.try_iter().into_iter().flatten();
    match value.kind() {
        ValueKind::None => "None".to_owned(),
        ValueKind::String => quoted(value.as_str().unwrap_or_default()),
        ValueKind::Seq => {
            let items: Vec<String> = items().map(|item| python_repr(&item)).collect();
            match &items[..] {
                [only] if value.is_tuple() => format!("({only},)"),
                _ if value.is_tuple() => format!("({})", items.join(", ")),
                _ => format!("[{}]", items.join(", ")),
            }
        }
        ValueKind::Map => {
            let pair =
                |key| format!("{}: {}", python_repr(&key), python_repr(&value.get_item(&key).unwrap_or_default()));
            format!("{{{}}}", items().map(pair).collect::<Vec<_>>().join(", "))
        }
        _ => value.to_string(),
    }
}

fn quoted(text: &str) -> String {
    let quote = if text.contains('\'') && !text.contains('"') { '"' } else { '\'' };
    let escaped = text.replace('\\', r"\\").replace('\n', r"\n").replace('\t', r"\t");
    format!("{quote}{}{quote}", escaped.replace(quote, &format!("\\{quote}")))
}
