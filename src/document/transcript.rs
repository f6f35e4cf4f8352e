//! A session at Python's `>>>` prompt to the code that was typed.

use crate::assertion::line_shapes;

/// Whether the first line of `text` that is no comment has a prompt.
pub(super) fn starts_with_prompt(text: &str) -> bool {
    let mut lines = text.lines().map(str::trim_start);
    lines.find(|line| !line.is_empty() && !line.starts_with('#')).is_some_and(|line| after(line, ">>>").is_some())
}

/// `text` without its prompts, and with an empty line for each line of output, so that the lines keep their numbers.
///
/// A block may define things before its first prompt. Then an empty line ends the output, and more code may follow.
/// Prompts in such code's strings stay, since they belong to its docstrings.
pub(super) fn typed_code(text: String) -> String {
    #[derive(Clone, Copy, PartialEq, Eq)]
    enum Place {
        Code,
        Input,
        Output,
    }

    if memchr::memmem::find(text.as_bytes(), b">>>").is_none() {
        return text;
    }
    let is_mixed = !starts_with_prompt(&text);
    let mut place = if is_mixed { Place::Code } else { Place::Output };
    let mut code = String::with_capacity(text.len());
    for (line, shape) in text.split_terminator('\n').zip(line_shapes(&text)) {
        let kept;
        (place, kept) = match (place, after(line, ">>>"), after(line, "...")) {
            (Place::Code, ..) if shape.in_string => (Place::Code, line),
            (_, Some(input), _) | (Place::Input, _, Some(input)) => (Place::Input, input),
            (Place::Code, ..) => (Place::Code, line),
            _ if is_mixed && line.trim().is_empty() => (Place::Code, ""),
            _ if line.trim_start().starts_with('#') => (place, line.trim_start()),
            _ => (Place::Output, ""),
        };
        code.extend([kept, "\n"]);
    }
    code
}

/// What follows `prompt` and its blank, if `line` starts with it.
fn after<'a>(line: &'a str, prompt: &str) -> Option<&'a str> {
    let rest = line.trim_start().strip_prefix(prompt)?;
    if rest.is_empty() { Some(rest) } else { rest.strip_prefix(' ') }
}
