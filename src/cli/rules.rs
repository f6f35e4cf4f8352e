//! `mdtest rules`: the embedded checker's rules and their levels, or one rule with its example.

use serde_json::{Value, json};

use super::args::PlainFormat;
use super::{Status, print_json};
use crate::backend::builtin::{self, RuleInfo};
use crate::portable;
use crate::report;
use crate::text::did_you_mean;

pub(super) fn list(format: PlainFormat) -> Status {
    let rules = builtin::rules();
    if format == PlainFormat::Json {
        print_json(&json!({"version": 1, "rules": rules.iter().map(to_json).collect::<Vec<_>>()}))?;
        return Ok(0);
    }
    let width = rules.iter().map(|rule| rule.code.len()).max().unwrap_or(0);
    let row =
        |[code, everyday, strict, summary]: [&str; 4]| format!("{code:width$}  {everyday:7}  {strict:12}  {summary}\n");
    let rows = rules
        .iter()
        .map(|rule| row([rule.code, rule.everyday_level.as_str(), rule.strict_level.as_str(), rule.summary]));
    report::print(&(row(["RULE", "DEFAULT", "IN DOCUMENTS", "MEANING"]) + &rows.collect::<String>()))?;
    Ok(0)
}

pub(super) fn explain(code: &str, format: PlainFormat) -> Status {
    // A code is often copied from an assertion, with its brackets.
    let code = code.trim_matches(['[', ']']);
    let rules = builtin::rules();
    let named = |code: &str| rules.iter().find(|rule| rule.code == code);
    let Some(rule) = named(code).or_else(|| named(portable::earlier_ty_name(code))) else {
        let hint = did_you_mean(code, rules.iter().map(|rule| rule.code));
        return Err(format!("the embedded checker has no rule `{code}`{hint}\n`mdtest rules` lists its rules"));
    };
    let explanation = rule.explanation();
    if format == PlainFormat::Json {
        let mut entry = to_json(rule);
        entry["explanation"] = explanation.into();
        print_json(&json!({"version": 1, "rules": [entry]}))?;
    } else {
        let (everyday, strict) = (rule.everyday_level.as_str(), rule.strict_level.as_str());
        report::print(&format!("# {}\n\n{explanation}\n\nDefault: {everyday}. In documents: {strict}.\n", rule.code))?;
    }
    Ok(0)
}

fn to_json(rule: &RuleInfo) -> Value {
    json!({
        "code": rule.code,
        "summary": rule.summary,
        "level": rule.everyday_level.as_str(),
        "level_in_documents": rule.strict_level.as_str(),
    })
}
