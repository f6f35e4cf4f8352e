//! A crate written against the API of release 0.1.0. Do not bring it up to date: it must build and pass as it is.
//!
//! It needs no feature. `.ci/consumer.sh` also builds it in a crate of its own, with `default-features = false`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use mdtest::{
    Analysis, CheckError, CheckResult, Checker, CodeBlock, Diagnostic, Dialect, Document, DocumentError, EvaluatedAny,
    Input, MatchMode, Position, PythonEnvironment, PythonVersion, Range, RuleLevel, RuleSet, Section, Settings,
    Severity, SourceFile, Suite,
};

/// Implements every method that the trait had, and no other.
struct Everything;

impl Checker for Everything {
    fn name(&self) -> &str {
        "everything"
    }

    fn check(&self, input: &Input) -> CheckResult {
        let file = input.checked_files().next().ok_or_else(|| CheckError::Unsupported("no file".to_owned()))?;
        let range = Range::new(Position::new(1, 1), Position { line: 1, column: 2 });
        Ok(vec![
            Diagnostic::new(&file.path, range, "wrong")
                .with_code("code")
                .with_severity(Severity::Warning)
                .with_note("a"),
            Diagnostic::reveal(&file.path, Range::at(2, 1), "int"),
        ])
    }

    fn batch_size(&self) -> usize {
        8
    }

    fn check_batch(&self, inputs: &[Input]) -> Vec<CheckResult> {
        inputs.iter().map(|input| self.check(input)).collect()
    }

    fn version(&self) -> Option<String> {
        Some("1".to_owned())
    }
}

#[test]
fn a_checker_gets_and_gives_the_same_types() {
    let input = Input::new(vec![SourceFile::new("/src/a.py", "x\n")]);
    let Input { files, settings, rule_set, environment, timeout, .. } = input.clone();
    let SourceFile { path, text, checked, .. } = files[0].clone();
    assert_eq!((path, text, checked), ("/src/a.py".to_owned(), Arc::<str>::from("x\n"), true));
    assert_eq!((settings, timeout), (Settings::default(), Input::DEFAULT_TIMEOUT));
    assert_eq!(environment, None::<Arc<PythonEnvironment>>);
    assert!([RuleSet::Strict, RuleSet::Everyday, RuleSet::Conformance].contains(&rule_set));

    let checker: Box<dyn Checker> = Box::new(Everything);
    let found = checker.check_batch(&[input]).remove(0).unwrap();
    let Diagnostic { path, range: Range { start, end }, code, severity, message, notes, revealed, .. } =
        found[0].clone();
    assert_eq!((&*path, start.column, end.column, code.as_deref()), ("/src/a.py", 1, 2, Some("code")));
    assert_eq!((message, notes, revealed), ("wrong".to_owned(), vec!["a".to_owned()], None));
    assert_eq!(found[1].revealed.as_deref(), Some("int"));
    match severity {
        Severity::Warning => assert_eq!(severity.as_str(), "warning"),
        Severity::Info | Severity::Error => panic!("{severity:?}"),
    }
    for error in [CheckError::Crash("why".to_owned()), CheckError::Timeout(Duration::from_secs(1))] {
        assert!(Box::<dyn std::error::Error>::from(error).to_string().starts_with("the checker"));
    }
}

#[test]
fn settings_have_the_same_fields() {
    let settings = Settings::default();
    assert_eq!((settings.python_version, &*settings.python_platform), (PythonVersion::DEFAULT, "linux"));
    assert_eq!([settings.extra_paths, settings.dependencies], [Vec::<String>::new(), Vec::new()]);
    assert_eq!([settings.typeshed, settings.python], [None::<String>, None]);
    assert_eq!((settings.rules, settings.all_rules), (BTreeMap::<String, RuleLevel>::new(), None::<RuleLevel>));
    assert!(!settings.verbose && ![Some(Dialect::Default), Some(Dialect::Knot)].contains(&settings.dialect));

    let analysis: Analysis = settings.analysis;
    assert_eq!([analysis.respect_type_ignore_comments, analysis.strict_generic_narrowing], [None::<bool>; 2]);
    assert_eq!([analysis.strict_equality_semantics, analysis.strict_literal_narrowing], [None::<bool>; 2]);
    assert_eq!([analysis.allowed_unresolved_imports, analysis.replace_imports_with_any], [None::<Vec<String>>, None]);
    assert!(![Some(EvaluatedAny::Both), Some(EvaluatedAny::Succeeds)].contains(&analysis.evaluated_any));
    assert_eq!(
        [RuleLevel::Ignore, RuleLevel::Warn, RuleLevel::Error].map(RuleLevel::as_str),
        ["ignore", "warn", "error"]
    );
    assert_eq!("3.12".parse(), Ok(PythonVersion { major: 3, minor: 12 }));

    type Parts = (PathBuf, Option<PathBuf>, Vec<PathBuf>, Option<PythonVersion>);
    let parts = |found: PythonEnvironment| (found.prefix, found.interpreter, found.site_packages, found.version);
    let found: Result<Parts, String> = PythonEnvironment::discover(Path::new("absent")).map(parts);
    assert!(found.is_err());
}

#[test]
fn a_document_parses_the_same() {
    let document = Document::parse("a.md", "# Title\n\n```py\nx = 1\n```\n").unwrap();
    let section: &Section = &document.sections()[0];
    let block: &CodeBlock = &section.blocks()[0];
    assert_eq!((document.path(), document.test_name(section)), ("a.md", "a.md - Title".to_owned()));
    assert_eq!((section.headings(), section.line()), (&["Title".to_owned()][..], 1));
    assert_eq!((block.path(), block.text(), block.line()), ("/src/mdtest_snippet.py", "x = 1\n", 4));

    let DocumentError { path, line, message, .. } = Document::parse("a.md", "```py\n").unwrap_err().remove(0);
    assert_eq!((&*path, line, message.is_empty()), ("a.md", Some(1), false));
}

/// The entry points read the arguments of the process, so here they are only named.
#[test]
fn a_suite_and_the_command_have_the_same_entry_points() {
    let suite = Suite::new("specs")
        .path(PathBuf::from("more"))
        .checker(Everything)
        .named_checker("mypy")
        .ignore_missing_checkers()
        .python_version(PythonVersion::new(3, 12))
        .python(".venv")
        .match_mode(MatchMode::Portable)
        .timeout(Duration::from_secs(5))
        .install_dependencies()
        .baseline("known.txt");
    assert!(format!("{suite:?}").contains("known.txt"));
    let _: fn(Suite) -> ExitCode = Suite::run;
    let _: fn() -> ExitCode = mdtest::run_command_line;
    assert_eq!(clap::ValueEnum::from_str("codes", false), Ok(MatchMode::Codes));
}
