//! `mdtest convert`: another tool's test file as a Markdown document, and what was lost on the way.

mod comments;
mod options;

use std::collections::BTreeSet;
use std::fmt::Write;

use self::comments::annotate;
use crate::document::foreign::{MypyTest, SkipCondition, Tool};
use crate::document::{Convention, Document, DocumentError, Section};
use crate::settings::PythonVersion;

/// The minor versions of Python 3, and the platforms, over which a `skip` condition is tried.
const MINOR_VERSIONS: std::ops::RangeInclusive<u8> = 0..=30;
const PLATFORMS: [&str; 3] = ["linux", "darwin", "win32"];

pub(crate) struct Conversion {
    pub(crate) markdown: String,
    /// What the Markdown does not say, each with its line in the source.
    pub(crate) losses: Vec<DocumentError>,
}

/// Converts `document`, unless it is in one of mdtest's own formats.
pub(crate) fn convert(document: &Document) -> Option<Conversion> {
    let file_name = document.path().rsplit('/').next().unwrap_or_default();
    let mut writer = Writer { markdown: format!("# {}\n", heading(file_name)), losses: Losses::default() };
    for (index, section) in document.sections().iter().enumerate() {
        match &section.convention {
            Convention::Own => return None,
            Convention::IgnoreComments => writer.ignore_comment_file(section),
            Convention::MypyOutput(test) => {
                if index == 0 && matches!(test.tool, Tool::MypyTesting { .. }) {
                    writer.shared_code(section, test);
                }
                writer.mypy_test(section, test);
            }
        }
    }
    let losses = writer.losses.0.into_iter().map(|(line, loss)| DocumentError::at(document.path(), line, loss));
    Some(Conversion { markdown: writer.markdown, losses: losses.collect() })
}

/// Each is a line of the source and a sentence. The variants of a case have theirs in common.
#[derive(Default)]
struct Losses(BTreeSet<(usize, String)>);

impl Losses {
    fn add(&mut self, line: usize, loss: impl Into<String>) {
        self.0.insert((line, loss.into()));
    }
}

struct Writer {
    markdown: String,
    losses: Losses,
}

impl Writer {
    fn paragraph(&mut self, text: &str) {
        let _ = write!(self.markdown, "\n{text}\n");
    }

    fn fence(&mut self, tag: &str, text: &str) {
        let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
        let marks = "`".repeat(3.max(longest_run + 1));
        let line_end = if text.is_empty() || text.ends_with('\n') { "" } else { "\n" };
        self.paragraph(&format!("{marks}{tag}\n{text}{line_end}{marks}"));
    }

    fn labelled_fence(&mut self, path: &str, text: &str) {
        let tag = match path.rsplit_once('.') {
            Some((_, ending @ ("py" | "pyi"))) => ending,
            _ => "text",
        };
        self.paragraph(&format!("`{}`:", path.strip_prefix("/src/").unwrap_or(path)));
        self.fence(tag, text);
    }

    /// The comments stay, since only they say which checker reports what. A rule makes a needless one fail.
    fn ignore_comment_file(&mut self, section: &Section) {
        self.fence("toml", "[rules]\nunused-ignore-comment = \"error\"\n");
        for block in section.blocks() {
            self.labelled_fence(block.path(), block.text());
        }
    }

    /// The code around the functions of a pytest-mypy-testing file, which each of them needs.
    fn shared_code(&mut self, section: &Section, test: &MypyTest) {
        let Tool::MypyTesting { function } = &test.tool else { return };
        let is_shared =
            |line: &usize| !function.contains(line) && !test.other_tests.iter().any(|lines| lines.contains(line));
        let lines = (1..).zip(section.blocks()[0].text().lines()).filter(|(line, _)| is_shared(line));
        let mut code = String::from("# mypy: check-untyped-defs\n");
        for (_, line) in lines {
            // Each function leaves the blank lines around it behind.
            if !(line.is_empty() && code.ends_with("\n\n\n")) {
                code.extend([line, "\n"]);
            }
        }
        self.fence("py shared", code.trim_end());
    }

    fn mypy_test(&mut self, section: &Section, test: &MypyTest) {
        if let Some(name) = section.headings().last() {
            self.paragraph(&format!("## {}", heading(name)));
        }
        self.directives(section.line(), test);
        let inline_options = options::carry_over(section.line(), test, &mut self.losses);
        if let Some(settings) = options::settings_block(section, test) {
            self.fence("toml", &settings);
        }
        for message in &test.messages {
            if !section.blocks().iter().any(|block| test.messages_for(block).any(|own| own.file == message.file)) {
                self.losses.add(message.written_at, "this message is dropped, since it is about no file under `/src`");
            }
        }
        for block in section.blocks() {
            let lines = annotate(block, test, &mut self.losses);
            let code: String = match &test.tool {
                Tool::MypyTesting { function } => lines[function.start() - 1..*function.end()].concat(),
                _ => lines.concat(),
            };
            match test.tool {
                Tool::MypyTesting { .. } => self.fence("py", &code),
                // At the end, the options move no line that a message may name.
                _ if block.checked && !code.is_empty() => self.labelled_fence(block.path(), &(code + &inline_options)),
                _ => self.labelled_fence(block.path(), &code),
            }
        }
    }

    fn directives(&mut self, line: usize, test: &MypyTest) {
        if let Some(condition) = &test.skip {
            match skipped_versions(condition) {
                Some(bounds) => bounds
                    .iter()
                    .for_each(|bound| self.paragraph(&format!("<!-- skip{bound}: skipped in the original -->"))),
                None => self.losses.add(
                    line,
                    format!("the test always runs: `skip: {}` is no test of the version alone", condition.source),
                ),
            }
        }
        if test.expected_failure.is_some() {
            self.paragraph("<!-- xfail(mypy): expected to fail in the original -->");
        }
    }
}

/// The conditions of the `skip` directives that say what `condition` does, such as `(<3.11)`.
fn skipped_versions(condition: &SkipCondition) -> Option<Vec<String>> {
    let mut skipped = Vec::new();
    for minor in MINOR_VERSIONS {
        let [first, others @ ..] = PLATFORMS.map(|platform| condition.holds(PythonVersion::new(3, minor), platform));
        if others.iter().any(|other| *other != first) {
            return None;
        }
        if first? {
            skipped.push(minor);
        }
    }
    let bounds = skipped.chunk_by(|a, b| a + 1 == *b).map(|run| {
        let (first, last) = (run[0], run[run.len() - 1]);
        match (first == *MINOR_VERSIONS.start(), last == *MINOR_VERSIONS.end()) {
            (true, true) => String::new(),
            (true, false) => format!("(<3.{})", last + 1),
            (false, true) => format!("(>=3.{first})"),
            (false, false) => format!("(>=3.{first}, <=3.{last})"),
        }
    });
    Some(bounds.collect())
}

/// `name` as the text of a heading. Code keeps Markdown from reading anything into it.
fn heading(name: &str) -> String {
    let is_plain = name.chars().all(|c| c.is_alphanumeric() || "_-. ".contains(c));
    if is_plain && name.split(['.', ' ', '-']).all(|word| !word.starts_with('_')) {
        name.to_owned()
    } else {
        format!("`{}`", name.replace('`', "'"))
    }
}
