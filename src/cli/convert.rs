//! `mdtest convert`: writes a Markdown document beside each test file of another tool.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::Path;

use super::args::SourceArgs;
use super::{Status, conclude};
use crate::document::{Document, DocumentError};
use crate::edit::convert::{Conversion, convert};
use crate::report;
use crate::suite::{Options, RunChoices, Session};
use crate::text::{counted, display_path};

pub(super) fn run(args: SourceArgs) -> Status {
    let mut session = Session::new(Options::from_choices(args.add_to(RunChoices::default())?)?)?;
    let (loaded, _) = session.select()?;
    let mut errors = loaded.errors;
    let (mut written, mut lost) = (0, 0);
    for spec in &loaded.specs {
        let source = &spec.found.name;
        let Some(Conversion { markdown, mut losses }) = convert(&spec.document) else {
            if spec.found.named {
                errors.push(DocumentError::of_file(
                    source,
                    "there is nothing to convert: this is a format of mdtest's own",
                ));
            }
            continue;
        };
        let target = Path::new(source).with_extension("md");
        let name = display_path(&target);
        if let Err(cause) = write_new(&target, &markdown) {
            errors.push(DocumentError::of_file(source, format!("cannot write `{name}`: {cause}")));
            continue;
        }
        for sibling in spec.siblings.iter().filter(|sibling| !sibling.text.trim().is_empty()) {
            let module = sibling.path.trim_start_matches("/src/");
            losses.push(DocumentError::of_file(
                source,
                format!("`{module}` is not copied; name its folder in `extra-paths`"),
            ));
        }
        // Prose in the code may look like an assertion of ours.
        errors.extend(Document::parse(&name, &markdown).err().unwrap_or_default());
        report::print(&format!("wrote {name}: {}\n", counted(spec.document.sections().len(), "test")))?;
        let warnings = losses.iter().map(|loss| report::labelled("warning", &loss.to_string()));
        report::print_styled(&warnings.collect::<String>())?;
        written += 1;
        lost += losses.len();
    }
    if written == 0 && errors.is_empty() {
        return Err("there is nothing to convert: every test here is in a format of mdtest's own".to_owned());
    }
    report::print(&format!("converted {}, with {}\n", counted(written, "file"), counted(lost, "warning")))?;
    conclude(&errors, false)
}

fn write_new(path: &Path, text: &str) -> Result<(), String> {
    let mut file = File::create_new(path).map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => "it exists, and is left as it is".to_owned(),
        _ => error.to_string(),
    })?;
    file.write_all(text.as_bytes()).map_err(|error| {
        // Half a document would pass for a converted suite.
        let _ = std::fs::remove_file(path);
        error.to_string()
    })
}
