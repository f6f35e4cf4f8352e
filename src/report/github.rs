//! `--format github`: workflow commands that put annotations on the document's lines.

use super::{Report, Tally};
use crate::text::printable;

pub(super) fn render(report: &Report) -> String {
    let mut out = String::new();
    for error in &report.errors {
        out += &annotation("error", &error.path, error.line, None, "mdtest", &error.message);
    }
    for test in report.failing() {
        let title = report.name_of(test);
        for failure in test.new_failures() {
            let lines: Vec<&str> = [&failure.message].into_iter().chain(&failure.notes).map(String::as_str).collect();
            out += &annotation("error", &test.path, Some(failure.line), failure.column, &title, &lines.join("\n"));
        }
    }
    for remark in report.remarks() {
        out += &format!("::notice title=mdtest::{}\n", escape_message(&remark));
    }
    out + &format!("mdtest: {}\n", Tally::of(&report.tests))
}

/// One workflow command. `level` is `error`, `warning` or `notice`.
pub(crate) fn annotation(
    level: &str,
    path: &str,
    line: Option<usize>,
    column: Option<usize>,
    title: &str,
    message: &str,
) -> String {
    let number = |name: &str, value: Option<usize>| value.map_or_else(String::new, |value| format!(",{name}={value}"));
    let (path, title, message) = (escape_property(path), escape_property(title), escape_message(message));
    format!("::{level} file={path}{}{},title={title}::{message}\n", number("line", line), number("col", column))
}

fn escape_message(text: &str) -> String {
    printable(text).replace('%', "%25").replace('\n', "%0A")
}

fn escape_property(text: &str) -> String {
    escape_message(text).replace(':', "%3A").replace(',', "%2C")
}
