//! Reads what ty prints.

use std::sync::LazyLock;

use regex::Regex;
use serde::Deserialize;

use crate::backend::external::process::json_among_remarks;
use crate::backend::{Diagnostic, Severity};
use crate::project::notebook::Notebook;
use crate::text::{Position, Range};

#[derive(Deserialize)]
struct Finding {
    check_name: String,
    description: String,
    severity: String,
    location: Location,
}

#[derive(Deserialize)]
struct Location {
    path: String,
    positions: Positions,
}

#[derive(Deserialize)]
struct Positions {
    begin: Place,
    end: Place,
}

#[derive(Deserialize)]
struct Place {
    line: usize,
    column: usize,
}

/// Reads the `gitlab` format.
pub(crate) fn parse(stdout: &str) -> Result<Vec<Diagnostic>, String> {
    let findings: Vec<Finding> = json_among_remarks(stdout)?;
    let convert = |Finding { check_name: code, description, severity, location }| {
        let Positions { begin, end } = location.positions;
        let range = Range::new(Position::new(begin.line, begin.column), Position::new(end.line, end.column));
        let message = description.strip_prefix(&format!("{code}: ")).unwrap_or(&description);
        diagnostic(&location.path, range, &severity, &code, message)
    };
    Ok(findings.into_iter().map(convert).collect())
}

/// Reads the `concise` format. `text_of` gives the content of a file by the name that ty uses.
pub(crate) fn parse_concise<'a>(
    stdout: &str,
    text_of: impl Fn(&str) -> Option<&'a str>,
) -> Result<Vec<Diagnostic>, String> {
    static LINE: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"^(.+?):(?:cell (\d+):)?(\d+):(\d+): (\w+)\[([a-z-]+)\]:? (.*)$").expect("the pattern is valid")
    });
    let mut lines = stdout.lines();
    if !lines.next_back().is_some_and(|last| last.starts_with("Found ") || last.starts_with("All checks passed")) {
        return Err("it has no summary".to_owned());
    }
    let read = |line: &str| {
        let parts = LINE.captures(line)?;
        let before = match parts.get(2) {
            Some(cell) => Notebook::parse(text_of(&parts[1])?).ok()?.lines_before_cell(cell.as_str().parse().ok()?)?,
            None => 0,
        };
        let range = Range::at(before.checked_add(parts[3].parse().ok()?)?, parts[4].parse().ok()?);
        Some(diagnostic(&parts[1], range, &parts[5], &parts[6], &parts[7]))
    };
    lines.map(|line| read(line).ok_or_else(|| format!("`{line}` is no diagnostic"))).collect()
}

fn diagnostic(path: &str, range: Range, severity: &str, code: &str, message: &str) -> Diagnostic {
    // Besides types, ty reveals MROs and protocol interfaces under this code.
    if code == "revealed-type"
        && let Some((_, shown)) = message.split_once(": ")
    {
        let spelling = shown.strip_prefix('`').and_then(|rest| rest.strip_suffix('`')).unwrap_or(shown);
        return Diagnostic { message: message.to_owned(), ..Diagnostic::reveal(path, range, spelling) };
    }
    let severity = match severity {
        "info" => Severity::Info,
        "minor" | "warning" => Severity::Warning,
        _ => Severity::Error,
    };
    Diagnostic::new(path, range, message).with_code(code).with_severity(severity)
}

#[cfg(test)]
mod tests {
    use super::parse_concise;
    use crate::backend::Diagnostic;
    use crate::text::Range;

    #[test]
    fn lines_of_a_notebook_count_through_its_code_cells() {
        let notebook = r#"{"cells": [{"cell_type": "code", "source": ["a = 1\n", "b = 2"]},
            {"cell_type": "markdown", "source": "text"}, {"cell_type": "code", "source": "c = 3\nz"}]}"#;
        let printed = "n.ipynb:cell 3:2:1: error[unresolved-reference] No `z`\nFound 1 diagnostic\n";
        assert_eq!(
            parse_concise(printed, |_| Some(notebook)),
            Ok(vec![Diagnostic::new("n.ipynb", Range::at(4, 1), "No `z`").with_code("unresolved-reference")])
        );
    }
}
