//! `mdtest check`: the embedded checker on real files.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use serde_json::json;

use super::args::{CheckArgs, FindingsFormat};
use super::{Status, conclude, print_json};
use crate::backend::{CheckError, CheckResult, Diagnostic, Input, PythonEnvironment, Severity, builtin};
use crate::document::DocumentError;
use crate::report::{self, Annotation, annotations};
use crate::settings::Settings;
use crate::suite::{Configs, Workers, catch_panic, is_markdown, is_python, unknown_version_warnings, walk};
use crate::text::{LineIndex, counted, display_path};

/// What files under one `mdtest.toml` are checked with.
type Setup = (Settings, Option<Arc<PythonEnvironment>>);

pub(super) fn check(args: &CheckArgs) -> Status {
    let mut errors = Vec::new();
    let groups = group_files(args, &mut errors)?;
    let file_count: usize = groups.values().map(Vec::len).sum();
    if file_count == 0 && errors.is_empty() {
        return Err("no Python files found".to_owned());
    }
    let versions = groups.keys().map(|(settings, _)| settings.python_version);
    unknown_version_warnings(versions).iter().for_each(|warning| report::print_warning(warning));
    let mut diagnostics = Vec::new();
    for (file, result) in check_all(args, groups)? {
        match result {
            Ok(found) => diagnostics.extend(found),
            Err(error) => errors.push(DocumentError::of_file(&display_path(&file), error.to_string())),
        }
    }
    diagnostics.sort_by(|a, b| (&a.path, a.range.start).cmp(&(&b.path, b.range.start)));
    let count = |severity| diagnostics.iter().filter(|diagnostic| diagnostic.severity == severity).count();
    match args.format {
        FindingsFormat::Pretty => {
            let (errors, warnings) =
                (counted(count(Severity::Error), "error"), counted(count(Severity::Warning), "warning"));
            report::print_styled(&format!(
                "{}{errors}, {warnings} in {}\n",
                render(&diagnostics),
                counted(file_count, "file")
            ))?;
        }
        FindingsFormat::Json => {
            print_json(
                &json!({"version": 1, "diagnostics": diagnostics.iter().map(to_json).collect::<Vec<_>>(), "errors": errors}),
            )?;
        }
        FindingsFormat::Github => report::print(&annotations(diagnostics.iter().map(to_annotation)))?,
    }
    conclude(&errors, count(Severity::Error) > 0)
}

fn group_files(args: &CheckArgs, errors: &mut Vec<DocumentError>) -> Result<BTreeMap<Setup, Vec<PathBuf>>, String> {
    let python = args.python.as_deref().map(PythonEnvironment::from_flag).transpose()?;
    let mut files = Vec::new();
    for path in &args.paths {
        if is_markdown(path) && !path.is_dir() {
            let name = display_path(path);
            return Err(format!("`check` takes Python files; run the document with `mdtest {name}`"));
        }
        files.extend(if path.is_dir() { walk(path, is_python, errors) } else { vec![path.clone()] });
    }
    files.sort();
    files.dedup();
    let mut configs = Configs::default();
    let mut groups: BTreeMap<Setup, Vec<PathBuf>> = BTreeMap::new();
    for file in files {
        let real = match file.canonicalize() {
            Ok(real) => real,
            Err(error) => {
                errors.push(DocumentError::unreachable(&file, error));
                continue;
            }
        };
        let config = configs.for_file(&real).map_err(|error| error.to_string())?;
        let environment = python.clone().or(config.environment.clone());
        let mut settings = config.settings_for_real_files().map_err(|error| error.to_string())?;
        let version = args.python_version.or(config.settings.environment.python_version);
        settings.python_version = version.or(environment.as_ref().and_then(|found| found.version)).unwrap_or_default();
        groups.entry((settings, environment)).or_default().push(file);
    }
    Ok(groups)
}

fn check_all(args: &CheckArgs, groups: BTreeMap<Setup, Vec<PathBuf>>) -> Result<Vec<(PathBuf, CheckResult)>, String> {
    let mut workers = Workers::new(args.limits.jobs);
    let mut shares = Vec::new();
    // Neighbouring files import the same modules, so each worker takes a run of them.
    for (setup, files) in groups {
        shares.extend(files.chunks(files.len().div_ceil(workers.limit())).map(|share| (setup.clone(), share.to_vec())));
    }
    let timeout = args.limits.timeout.unwrap_or(Input::DEFAULT_TIMEOUT);
    let results = workers.map(shares, move |((settings, environment), files): (Setup, Vec<PathBuf>)| {
        let results = catch_panic(|| builtin::check_files(&files, &settings, environment.as_deref(), timeout));
        let results = results.unwrap_or_else(|panic| vec![Err(CheckError::Crash(panic)); files.len()]);
        files.into_iter().zip(results).collect::<Vec<_>>()
    })?;
    Ok(results.into_iter().flatten().collect())
}

fn render(diagnostics: &[Diagnostic]) -> String {
    let mut out = String::new();
    for in_file in diagnostics.chunk_by(|a, b| a.path == b.path) {
        let path = &in_file[0].path;
        let text = builtin::checked_source(path.as_ref()).unwrap_or_default();
        let source = LineIndex::new(&text);
        out.extend(in_file.iter().map(|diagnostic| diagnostic.render(path, &source, true) + "\n\n"));
    }
    out
}

fn to_json(diagnostic: &Diagnostic) -> serde_json::Value {
    let Diagnostic { path, range, code, severity, message, notes, .. } = diagnostic;
    json!({
        "path": path, "line": range.start.line, "column": range.start.column,
        "end_line": range.end.line, "end_column": range.end.column,
        "code": code, "severity": severity, "message": message, "notes": notes,
    })
}

fn to_annotation(diagnostic: &Diagnostic) -> Annotation<'_> {
    Annotation {
        level: if diagnostic.severity == Severity::Info { "notice" } else { diagnostic.severity.as_str() },
        path: &diagnostic.path,
        line: Some(diagnostic.range.start.line),
        column: Some(diagnostic.range.start.column),
        title: diagnostic.code.as_deref().unwrap_or("mdtest").to_owned(),
        message: diagnostic.message.clone(),
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::{CheckArgs, FindingsFormat, check_all, group_files, render};
    use crate::cli::args::LimitArgs;

    /// What `mdtest check` shows for the first of `files`.
    fn shown(files: &[(&str, &[u8])]) -> Result<String, String> {
        let folder = tempfile::tempdir().unwrap();
        files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
        let args = CheckArgs {
            paths: vec![folder.path().join(files[0].0)],
            python_version: None,
            python: None,
            format: FindingsFormat::Pretty,
            limits: LimitArgs { jobs: None, timeout: None },
        };
        let (_, result) = check_all(&args, group_files(&args, &mut Vec::new())?)?.remove(0);
        Ok(anstream::adapter::strip_str(&render(&result.unwrap())).to_string())
    }

    #[test]
    fn the_line_that_is_shown_is_the_line_that_was_checked() {
        let utf16: Vec<u8> = "\u{feff}# é\nnope\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
        let notebook = br#"{"cells": [{"cell_type": "code", "source": ["x = 1\n", "nope"]}]}"#;
        for file in [("a.py", &b"# \xe9\nnope\n"[..]), ("a.py", &utf16), ("a.ipynb", notebook)] {
            let shown = shown(&[file]).unwrap();
            assert!(
                shown.contains(":2:1") && shown.contains("2 | nope\n") && shown.matches("-->").count() == 1,
                "{shown}"
            );
        }
    }

    #[test]
    fn a_misspelt_rule_is_refused() {
        let refusal = shown(&[("a.py", b""), ("mdtest.toml", b"[rules]\ndivision-by-zro = 'error'")]).unwrap_err();
        assert!(refusal.contains("mdtest.toml:2: unknown rule"), "{refusal}");
    }
}
