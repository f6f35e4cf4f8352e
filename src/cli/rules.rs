//! `mdtest rules`: the embedded checker's rules, and their levels.

use serde_json::json;

use super::args::PlainFormat;
use super::{Status, print_json};
use crate::backend::builtin;
use crate::report;

pub(super) fn rules(format: PlainFormat) -> Status {
    let rules = builtin::rules();
    if format == PlainFormat::Json {
        let entries = rules.iter().map(|rule| {
            json!({"code": rule.code, "summary": rule.summary, "level": rule.everyday_level.as_str(), "level_in_documents": rule.strict_level.as_str()})
        });
        print_json(&json!({"version": 1, "rules": entries.collect::<Vec<_>>()}))?;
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
