//! The cases as JSON for the `prepare` command, and its answer back in the tree.
//!
//! What the command leaves as it was keeps its lines. What it adds or changes stands on the line of the value
//! around it.

use serde_json::Value as Json;

use super::tree::{Entry, Layout, Node, Value};

/// The `cases` after `prepare` has had them. The error is a cause.
pub(super) fn apply(cases: &[Node], prepare: &dyn Fn(&str) -> Result<String, String>) -> Result<Vec<Node>, String> {
    let sent: Vec<Json> = cases.iter().map(to_json).collect();
    let answer = prepare(&Json::from(sent.clone()).to_string())?;
    let received: Vec<Json> =
        serde_json::from_str(&answer).map_err(|error| format!("its output is not a JSON list of cases: {error}"))?;
    if received.len() != sent.len() || sent.iter().zip(&received).any(|(old, new)| old.get("case") != new.get("case")) {
        return Err("it must give back every case that it gets, in the same order".to_owned());
    }
    Ok(cases.iter().zip(&received).map(|(case, json)| updated(case, json)).collect())
}

fn to_json(node: &Node) -> Json {
    match &node.value {
        Value::Null => Json::Null,
        Value::Bool(value) => Json::from(*value),
        Value::Integer(value) => Json::from(*value),
        Value::Float(value) => Json::from(*value),
        Value::Text(text, _) => Json::from(&**text),
        Value::List(items) => items.iter().map(to_json).collect(),
        Value::Map(entries) => entries.iter().map(|entry| (key_of(entry), to_json(&entry.value))).collect(),
    }
}

fn key_of(entry: &Entry) -> String {
    entry.key.as_text().map_or_else(|| to_json(&entry.key).to_string(), str::to_owned)
}

/// `old`, changed as little as it takes to equal `json`.
fn updated(old: &Node, json: &Json) -> Node {
    if to_json(old) == *json {
        return old.clone();
    }
    let line = old.line;
    let value = match json {
        Json::Null => Value::Null,
        Json::Bool(value) => Value::Bool(*value),
        Json::Number(number) => {
            number.as_i64().map_or_else(|| Value::Float(number.as_f64().unwrap_or_default()), Value::Integer)
        }
        Json::String(text) => Value::Text(text.as_str().into(), Layout::Other),
        Json::Array(items) => {
            let known: Vec<(Json, &Node)> = match &old.value {
                Value::List(items) => items.iter().map(|item| (to_json(item), item)).collect(),
                _ => Vec::new(),
            };
            let item = |json: &Json| match known.iter().find(|(known, _)| known == json) {
                Some((_, node)) => (*node).clone(),
                None => generated(line, json),
            };
            Value::List(items.iter().map(item).collect())
        }
        Json::Object(object) => {
            let known = match &old.value {
                Value::Map(entries) => &entries[..],
                _ => &[],
            };
            let entry = |(name, json): (&String, &Json)| match known.iter().find(|entry| key_of(entry) == *name) {
                Some(entry) => Entry { key: entry.key.clone(), value: updated(&entry.value, json) },
                None => Entry { key: generated(line, &Json::from(name.as_str())), value: generated(line, json) },
            };
            Value::Map(object.iter().map(entry).collect())
        }
    };
    Node { line, value }
}

fn generated(line: usize, json: &Json) -> Node {
    updated(&Node { line, value: Value::Null }, json)
}
