//! `--format github`: workflow commands that put annotations on the document's lines.

use std::env;
use std::path::{Component, Path, PathBuf};

use super::{Report, Tally};
use crate::text::{display_path, printable};

/// GitHub shows this many annotations of each level for a step. The others are only in its log.
const SHOWN_PER_LEVEL: usize = 10;

/// A message about a place in a file.
pub(crate) struct Annotation<'a> {
    /// `error`, `warning` or `notice`.
    pub(crate) level: &'a str,
    /// From the working folder.
    pub(crate) path: &'a str,
    pub(crate) line: Option<usize>,
    pub(crate) column: Option<usize>,
    pub(crate) title: String,
    pub(crate) message: String,
}

pub(super) fn render(report: &Report) -> String {
    let rejections = report.errors.iter().map(|error| Annotation {
        level: "error",
        path: &error.path,
        line: error.line,
        column: None,
        title: "mdtest".to_owned(),
        message: error.message.clone(),
    });
    // The first failure of each section comes first, so that one section does not take all the places.
    let (mut first_failures, mut others) = (Vec::new(), Vec::new());
    for section in report.folded_failures() {
        for (index, fault) in section.faults.iter().enumerate() {
            let mut lines = Vec::new();
            for answer in &fault.answers {
                let whose =
                    if fault.answers.len() > 1 { report.places_of(&answer.tests) + ": " } else { String::new() };
                lines.push(whose + &answer.failure.message);
                lines.extend(answer.notes.iter().map(|&note| note.to_owned()));
            }
            let list = if index == 0 { &mut first_failures } else { &mut others };
            list.push(Annotation {
                level: "error",
                path: &section.tests[0].path,
                line: Some(fault.first().line),
                column: fault.first().column,
                title: report.name_of_all(&fault.tests()),
                message: lines.join("\n"),
            });
        }
    }
    let mut out = annotations(rejections.chain(first_failures).chain(others));
    for remark in report.remarks() {
        out += &format!("::notice title=mdtest::{}\n", escape_message(&remark));
    }
    out + &format!("mdtest: {}\n", Tally::of(&report.tests))
}

/// The workflow commands for `all` the annotations of a step.
pub(crate) fn annotations<'a>(all: impl IntoIterator<Item = Annotation<'a>>) -> String {
    let checkout = Checkout::find();
    let mut out = String::new();
    let mut counts = std::collections::BTreeMap::new();
    for Annotation { level, path, line, column, title, mut message } in all {
        let path = checkout.as_ref().and_then(|checkout| checkout.path_of(path)).unwrap_or_else(|| path.to_owned());
        let count = counts.entry(level).or_insert(0);
        *count += 1;
        if *count > SHOWN_PER_LEVEL {
            // The log shows a command's message, and not its place.
            message = format!("{path}{}: {message}", line.map_or_else(String::new, |line| format!(":{line}")));
        }
        let number =
            |name: &str, value: Option<usize>| value.map_or_else(String::new, |value| format!(",{name}={value}"));
        let (path, title, message) = (escape_property(&path), escape_property(&title), escape_message(&message));
        out += &format!(
            "::{level} file={path}{}{},title={title}::{message}\n",
            number("line", line),
            number("col", column)
        );
    }
    let overflows = counts.into_iter().filter(|(_, count)| *count > SHOWN_PER_LEVEL).map(|(level, count)| {
        format!("::warning title=mdtest::GitHub shows {SHOWN_PER_LEVEL} of these {count} {level}s; the log of the step has them all\n")
    });
    overflows.collect::<String>() + &out
}

/// Where a step of GitHub Actions runs. An annotation's path starts at the repository, whatever the step's folder.
struct Checkout {
    root: PathBuf,
    working_folder: PathBuf,
}

impl Checkout {
    fn find() -> Option<Self> {
        let workspace = Path::new(&env::var_os("GITHUB_WORKSPACE")?).canonicalize().ok()?;
        let working_folder = Path::new(".").canonicalize().ok()?;
        // A repository may be checked out into a folder of the workspace. One inside it is a submodule.
        let inside = working_folder.ancestors().take_while(|folder| folder.starts_with(&workspace));
        let repository = inside.filter(|folder| folder.join(".git").exists()).last().map(Path::to_owned);
        Some(Self { root: repository.unwrap_or(workspace), working_folder })
    }

    /// It goes by the name alone, since the job that merges reports need not have the files.
    fn path_of(&self, name: &str) -> Option<String> {
        let mut path = PathBuf::new();
        for part in self.working_folder.join(name).components() {
            if part == Component::ParentDir {
                path.pop();
            } else {
                path.push(part);
            }
        }
        path.strip_prefix(&self.root).ok().map(display_path)
    }
}

fn escape_message(text: &str) -> String {
    printable(text).replace('%', "%25").replace('\n', "%0A")
}

fn escape_property(text: &str) -> String {
    escape_message(text).replace(':', "%3A").replace(',', "%2C")
}
