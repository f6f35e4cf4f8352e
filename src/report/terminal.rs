//! Styles, and printing that follows the terminal and survives a closed pipe.

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};

use super::Report;
use crate::text::printable;

pub(super) const BOLD: Style = Style::new().bold();
pub(super) const DIM: Style = Style::new().dimmed();
pub(super) const RED: Style = AnsiColor::Red.on_default();
pub(super) const GREEN: Style = AnsiColor::Green.on_default();
pub(super) const YELLOW: Style = AnsiColor::Yellow.on_default();
pub(super) const BLUE: Style = AnsiColor::Blue.on_default();

/// `text`, which may come from a document or a checker, in `style`.
pub(super) fn paint(style: Style, text: &str) -> String {
    format!("{style}{}{style:#}", printable(text))
}

/// Writes `text` to standard output as it is.
pub(crate) fn print(text: &str) -> Result<(), String> {
    write_out(&mut io::stdout().lock(), text)
}

/// Writes `text` to standard output, without its styles unless that is a terminal that wants them.
pub(crate) fn print_styled(text: &str) -> Result<(), String> {
    match anstream::AutoStream::choice(&io::stdout()) {
        // Stripping up front makes one write of what would be one for each styled piece.
        anstream::ColorChoice::Never => print(&without_styles(text)),
        _ => write_out(&mut anstream::stdout().lock(), text),
    }
}

pub(crate) fn without_styles(text: &str) -> String {
    anstream::adapter::strip_str(text).to_string()
}

fn write_out(stream: &mut impl Write, text: &str) -> Result<(), String> {
    match stream.write_all(text.as_bytes()).and_then(|()| stream.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write to standard output: {error}"))
        }
        _ => Ok(()),
    }
}

/// A line that starts with its level, `error` or `warning`.
pub(crate) fn labelled(level: &str, message: &str) -> String {
    let style = if level == "error" { RED } else { YELLOW };
    format!("{}: {}\n", paint(style.bold(), level), printable(message))
}

pub(crate) fn print_error(message: &str) {
    print_aside(&labelled("error", message));
}

pub(crate) fn print_warning(message: &str) {
    print_aside(&labelled("warning", message));
}

#[cfg(feature = "cli")]
pub(crate) fn print_note(message: &str) {
    print_aside(&(paint(DIM, message) + "\n"));
}

/// Tells on standard error what was blessed and fixed, where standard output is not ours to fill.
pub(crate) fn print_remarks(report: &Report) {
    let remarks = report
        .remarks()
        .into_iter()
        .chain(super::unchecked::summarize(&report.unchecked))
        .map(|remark| paint(YELLOW, &remark) + "\n");
    print_aside(&(paint_diff(&report.blessed, "") + &remarks.collect::<String>()));
}

/// A unified diff in colour, with `indent` before each line.
pub(super) fn paint_diff(diff: &str, indent: &str) -> String {
    let paint_line = |line: &str| {
        let style = match line.as_bytes() {
            [b'-', b'-', b'-', b' ', ..] | [b'+', b'+', b'+', b' ', ..] => BOLD,
            [b'-', ..] => RED,
            [b'+', ..] => GREEN,
            [b'@', ..] => BLUE,
            _ => Style::new(),
        };
        format!("{indent}{}\n", paint(style, line))
    };
    diff.lines().map(paint_line).collect()
}

/// There is nowhere left to report a failure to write to standard error.
fn print_aside(text: &str) {
    let _ = anstream::stderr().write_all(text.as_bytes());
}
