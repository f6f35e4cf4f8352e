//! Tests of the adapter: settings, real files and environments.

use std::fs;
use std::sync::Arc;
use std::time::Duration;

use super::files::SectionFiles;
use super::{Builtin, check_files};
use crate::backend::disk::source_path;
use crate::backend::{
    CheckError, CheckResult, Checker, Diagnostic, Input, PythonEnvironment, RuleSet, Severity, SourceFile,
};
use crate::checker::modules::Resolver;
use crate::checker::options::Options;
use crate::settings::{RuleLevel, Settings};

fn input(text: &str) -> Input {
    Input::new(vec![SourceFile::new("/src/a.py", text)])
}

fn places(result: &CheckResult) -> Vec<String> {
    let show = |found: &Diagnostic| {
        format!("{}:{} {}", found.range.start.line, found.range.start.column, found.code.as_ref().unwrap())
    };
    result.as_ref().unwrap().iter().map(show).collect()
}

#[test]
fn importing_knot_extensions_selects_its_dialect() {
    let check = |first_line: &str| places(&Builtin.check(&input(&format!("{first_line}\ntype X = int\n"))));
    assert_eq!(check("# import knot_extensions"), ["2:1 invalid-syntax"]);
    assert_eq!(check("import knot_extensions"), [""; 0]);
}

#[test]
fn settings_choose_severities() {
    let mut input = input("1  # type: ignore\n");
    let severities = |input: &Input| Vec::from_iter(Builtin.check(input).unwrap().iter().map(|found| found.severity));
    assert_eq!(severities(&input), [Severity::Warning]);
    input.rule_set = RuleSet::Conformance;
    assert_eq!(severities(&input), []);
    input.settings.all_rules = Some(RuleLevel::Error);
    assert_eq!(severities(&input), [Severity::Error]);
}

#[test]
fn a_section_out_of_time_says_so() {
    let input = Input { timeout: Duration::ZERO, ..input("x = 1\n") };
    assert_eq!(Builtin.check(&input), Err(CheckError::Timeout(Duration::ZERO)));
}

#[test]
fn the_deepest_trees_allowed_fit_the_stack() {
    for piece in ["1 + ", "-", "lambda: ", "1 if 1 else "] {
        let found = places(&Builtin.check(&input(&format!("x = {}1\n", piece.repeat(4_990)))));
        assert_eq!(found, [""; 0], "{piece}");
    }
    let found = places(&Builtin.check(&input(&format!("x = {}1\n", "1+".repeat(100_000)))));
    assert_eq!(found, ["1:10006 invalid-syntax"]);
}

#[test]
fn each_real_file_gets_its_own_result() {
    let directory = tempfile::tempdir().unwrap();
    let files: [(&str, &[u8]); 4] = [
        ("bom.py", b"\xef\xbb\xbfbreak\n"),
        ("script.py", b"# /// script\n# requires-python = '>=3.12'\n# ///\ntype X = int\n"),
        ("broken.ipynb", b"{"),
        ("latin.py", b"# \xe9\ntype X = int\n"),
    ];
    files.iter().for_each(|(name, bytes)| fs::write(directory.path().join(name), bytes).unwrap());
    let paths =
        ["bom.py", "script.py", "broken.ipynb", "absent.py", "latin.py"].map(|name| directory.path().join(name));
    let results = check_files(&paths, &Settings::default(), None, Input::DEFAULT_TIMEOUT);
    assert_eq!(places(&results[0]), ["1:1 invalid-syntax"]);
    assert_eq!(places(&results[1]), [""; 0]);
    assert!(results[2].is_err() && results[3].is_err());
    assert_eq!(places(&results[4]), ["2:1 invalid-syntax"]);
}

#[test]
fn a_scripts_settings_are_read_like_any_others() {
    let check = |toml: &str| {
        let block: String = toml.lines().map(|line| format!("# {line}\n")).collect();
        Builtin.check(&input(&format!("missing\n# /// script\n{block}# ///\n")))
    };
    let for_ty = "[tool.ty]\nterminal.error-on-warning = true\nenvironment.root = ['.']\nrules.all = 'ignore'";
    assert_eq!(places(&check(for_ty)), [""; 0]);
    for (toml, code, hint) in [
        ("[tool.ty]\nrule.all = 'ignore'", "invalid-script-metadata", "did you mean `rules`"),
        ("[tool.ty.analysis]\nstrict-generic-narowing = true", "invalid-script-metadata", "`strict-generic-narrowing`"),
        ("[tool.ty.rules]\nall = 'ignored'", "invalid-script-metadata", "did you mean `ignore`"),
        ("[tool]\nty = 1", "invalid-script-metadata", "must be a table"),
        ("[tool.ty.rules]\nunresolved-referense = 'ignore'", "unknown-rule", "`unresolved-reference`"),
    ] {
        let result = check(toml);
        assert_eq!(places(&result), [&format!("4:1 {code}"), "1:1 unresolved-reference"], "{toml}");
        assert!(result.unwrap()[0].message.contains(hint), "{toml}");
    }
}

#[test]
fn a_section_sees_only_the_environment_on_disk() {
    let directory = tempfile::tempdir().unwrap();
    let site_packages = "env/lib/python3.12/site-packages";
    let pth = format!("{site_packages}/work.pth");
    let installed = format!("{site_packages}/installed.py");
    for (path, text) in
        [(&*pth, "../../../../work"), (&*installed, ""), ("work/editable.py", ""), ("other/hidden.py", "")]
    {
        let path = directory.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let environment = PythonEnvironment::discover(&directory.path().join("env")).unwrap();
    let files = SectionFiles::new(&Input { environment: Some(Arc::new(environment)), ..input("") });
    let mut options = Options::default();
    files.complete(&mut options.search, &input(""));
    options.search.extra_paths = vec![source_path(&directory.path().join("other"))];
    let resolver = Resolver::new(Arc::new(files), &options);
    let found = ["installed", "editable", "hidden", "Installed"].map(|name| resolver.resolve(name, None).is_some());
    assert_eq!(found, [true, true, false, false]);
}
