//! `mdtest list` and `mdtest lint`: the commands that read documents and run nothing.

use serde_json::json;

use super::args::{FindingsFormat, LintArgs, ListArgs, PlainFormat};
use super::{Status, conclude, print_json};
use crate::document::Convention;
use crate::report::{self, Annotation, annotations};
use crate::suite::{self, Options, RunChoices, Session};
use crate::text::{counted, display_path};

pub(super) fn list(args: ListArgs) -> Status {
    let options = args.select.options(RunChoices::default())?;
    let shard = options.selection.shard;
    let paths: Vec<String> = options.paths.iter().map(|path| display_path(path)).collect();
    let mut session = Session::new(options)?;
    let (loaded, mut tests) = session.select()?;
    tests.retain(|test| shard.is_none_or(|shard| test.is_in(shard)));
    match args.format {
        PlainFormat::Pretty => {
            report::print(&tests.iter().map(|test| format!("{}\n", session.display_name(test))).collect::<String>())?
        }
        PlainFormat::Json => {
            let entries = tests.iter().map(|test| {
                let section = test.section();
                json!({
                    "name": test.name(), "path": test.spec.found.name, "section": section.headings(),
                    "line": section.line(), "checker": session.checker_label(test), "python_version": test.python_version,
                    "importable": !matches!(section.convention, Convention::Own),
                })
            });
            print_json(&json!({
                "version": 1, "paths": paths, "checkers": session.checker_labels(), "python_versions": session.python_versions(),
                "tests": entries.collect::<Vec<_>>(), "errors": loaded.errors,
            }))?;
        }
    }
    conclude(&loaded.errors, false)
}

pub(super) fn lint(args: LintArgs) -> Status {
    let mut session = Session::new(Options::from_choices(args.source.add_to(RunChoices::default())?)?)?;
    let (loaded, _) = session.select()?;
    let (errors, warnings) = (&loaded.errors, suite::lint(&loaded));
    let findings =
        errors.iter().map(|error| ("error", error)).chain(warnings.iter().map(|warning| ("warning", warning)));
    match args.format {
        FindingsFormat::Pretty => {
            let lines: String = findings.map(|(level, found)| report::labelled(level, &found.to_string())).collect();
            report::print_styled(&format!(
                "{lines}{}, {}\n",
                counted(errors.len(), "error"),
                counted(warnings.len(), "warning")
            ))?;
        }
        FindingsFormat::Json => print_json(&json!({"version": 1, "errors": errors, "warnings": warnings}))?,
        FindingsFormat::Github => {
            report::print(&annotations(findings.map(|(level, found)| Annotation {
                level,
                path: &found.path,
                line: found.line,
                column: None,
                title: "mdtest lint".to_owned(),
                message: found.message.clone(),
            })))?;
        }
    }
    Ok(if errors.is_empty() { u8::from(args.deny_warnings && !warnings.is_empty()) } else { 2 })
}
