//! Where a report goes, and the files that `--output` must not replace.

use std::fs;
use std::path::{Path, PathBuf};

use super::args::OutputArgs;
use crate::report::{self, Baseline, Format, Verbosity};
use crate::suite::is_markdown;
use crate::text::{TextFile, display_path, write_atomically};

impl OutputArgs {
    /// Refuses an `--output` that would destroy one of the run's `inputs`, or any other file of their kinds.
    pub(super) fn refuse_to_replace(&self, inputs: &[PathBuf]) -> Result<(), String> {
        let Some(path) = &self.output else { return Ok(()) };
        let real = resolve(path);
        let what = if inputs.iter().any(|input| resolve(input) == real) {
            Some("a file that this command reads")
        } else {
            // A link counts under both of its names.
            protected_kind(path).or_else(|| protected_kind(&real))
        };
        match what {
            Some(what) => Err(format!("`--output` would replace `{}`, {what}; name another file", display_path(path))),
            None => Ok(()),
        }
    }

    /// Warns if the name of the `--output` file belongs to another format.
    pub(super) fn warn_of_extension(&self) {
        let Some(path) = &self.output else { return };
        let suggested = match &*extension(path) {
            "json" => Format::Json,
            "xml" => Format::Junit,
            "html" | "htm" => Format::Html,
            "md" | "markdown" => Format::Markdown,
            _ => return,
        };
        if suggested != self.format {
            let (name, chosen, suggested) = (display_path(path), self.format.as_str(), suggested.as_str());
            report::print_warning(&format!(
                "`{name}` gets the `{chosen}` format; did you mean `--format {suggested}`?"
            ));
        }
    }

    pub(super) fn verbosity(&self) -> Verbosity {
        match (self.quiet, self.verbose) {
            (true, _) => Verbosity::Quiet,
            (false, true) => Verbosity::Verbose,
            (false, false) => Verbosity::Normal,
        }
    }

    /// Writes a rendered report to the `--output` file, or else to standard output.
    pub(super) fn write(&self, text: &str) -> Result<(), String> {
        let Some(path) = &self.output else {
            return if self.format == Format::Pretty { report::print_styled(text) } else { report::print(text) };
        };
        let plain = if self.format == Format::Pretty { &report::without_styles(text) } else { text };
        write_atomically(path, plain.as_bytes())
            .map_err(|error| format!("cannot write `{}`: {error}", display_path(path)))
    }
}

/// An absolute path with links resolved, for a file that need not exist yet.
fn resolve(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let in_real_folder = || Some(fs::canonicalize(absolute.parent()?).ok()?.join(absolute.file_name()?));
    fs::canonicalize(path).ok().or_else(in_real_folder).unwrap_or(absolute)
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// What the file at `path` is, if it exists and is of a kind that people write or keep.
fn protected_kind(path: &Path) -> Option<&'static str> {
    if !path.is_file() {
        return None;
    }
    match &*extension(path) {
        "py" | "pyi" | "ipynb" | "mypy-testing" => return Some("a Python file"),
        "yml" | "yaml" => return Some("a file of test cases or configuration"),
        "toml" | "ini" | "cfg" => return Some("a configuration file"),
        "snap" => return Some("a snapshot"),
        _ if path.ends_with("pyrightconfig.json") => return Some("a configuration file"),
        _ => {}
    }
    let is_document = is_markdown(path);
    let text = match TextFile::read_lossy(path) {
        Ok(text) => text,
        Err(_) if is_document => return Some("a document that cannot be read"),
        Err(_) => return None,
    };
    if Baseline::is_text_of_one(&text) {
        Some("a baseline")
    } else if is_document && may_hold_tests(&text) && !is_earlier_report(&text) {
        Some("a document with code in it")
    } else {
        None
    }
}

/// This errs towards yes, since a spec that is malformed today is no less worth keeping.
fn may_hold_tests(text: &str) -> bool {
    ["```", "~~~", ">>>", ":::", "revealed:", "error:", "assert_type"].iter().any(|sign| text.contains(sign))
}

/// A report quotes failed assertions, and the next run must still be able to replace it.
fn is_earlier_report(text: &str) -> bool {
    let first_words = ["## mdtest: ", "{\"version\":", "<?xml ", "<!doctype html>", "::error ", "::warning "];
    let last_line = text.lines().next_back().unwrap_or_default();
    let is_summary = |verdict: &&str| last_line.starts_with(verdict) && last_line.contains(" passed");
    first_words.iter().any(|words| text.starts_with(words)) || ["ok: ", "FAILED: "].iter().any(is_summary)
}
