//! `Suite` under the arguments that `cargo test` and nextest pass to a test binary.

use std::fs;
use std::process::ExitCode;

use libtest_mimic::Trial;
use mdtest::{CheckError, CheckResult, Checker, Diagnostic, Input, Outcome, PythonVersion, Range, Suite};

use crate::support::{Folder, Ran, trials};

/// Makes this binary a suite of the working folder, since a suite owns all of its arguments.
const ROLE: &str = "CONSUMERS_ACT_AS_SUITE";

/// Reports each line that starts with `bad`.
struct Picky;

impl Checker for Picky {
    fn name(&self) -> &str {
        "picky"
    }

    fn check(&self, input: &Input) -> CheckResult {
        let file = &input.files[0];
        assert!(!file.text.contains("panic"), "asked to panic");
        if file.text.contains("exotic") {
            return Err(CheckError::Unsupported("too exotic".to_owned()));
        }
        let lines = (1..).zip(file.text.lines()).filter(|(_, text)| text.starts_with("bad"));
        Ok(lines
            .map(|(line, _)| Diagnostic::new(&file.path, Range::at(line, 1), "bad line").with_code("bad"))
            .collect())
    }
}

pub fn act_as_suite() -> Option<ExitCode> {
    let suite = Suite::new("specs").checker(Picky);
    let suite = match &*std::env::var(ROLE).ok()? {
        "baseline" => suite.baseline("known.txt"),
        "matrix" => {
            let suite = suite.named_checker("mypy=./not-installed").ignore_missing_checkers();
            suite.python_version(PythonVersion::new(3, 12)).python_version(PythonVersion::new(3, 13))
        }
        _ => suite,
    };
    Some(suite.run())
}

fn specs() -> Folder {
    let document = "# Good\n```py\nx\n```\n# Good too\n```py\nx\n```\n# Bad\n```py\nbad\n```\n# Later\n<!-- skip: not yet -->\n```py\nx\n```\n";
    Folder::with(&[("specs/a.md", document)])
}

#[track_caller]
fn expect(folder: &Folder, role: &str, arguments: &[&str], status: i32, texts: &[&str]) -> String {
    let mut command = folder.command(std::env::current_exe().unwrap());
    let ran =
        Ran::of(command.env(ROLE, role).env_remove("NEXTEST").args(arguments).args(["--color", "never"])).exits(status);
    let printed = ran.stdout + &ran.stderr;
    texts.iter().for_each(|text| assert!(printed.contains(text), "no `{text}` in:\n{printed}"));
    printed
}

fn each_section_is_a_test() {
    let texts = [
        "2 passed; 1 failed; 1 ignored",
        "not yet",
        "specs/a.md:11:1: unexpected error[bad]",
        "cargo test -- --exact 'specs/a.md - Bad'",
    ];
    expect(&specs(), "", &[], 101, &texts);
}

fn names_select_tests() {
    let folder = specs();
    expect(&folder, "", &["Good"], 0, &["2 passed; 0 failed; 0 ignored; 0 measured; 2 filtered out"]);
    expect(&folder, "", &["--exact", "specs/a.md - Good", "--nocapture"], 0, &["1 passed"]);
    expect(&folder, "", &["--skip", "Bad"], 0, &["2 passed"]);
    expect(&folder, "", &["--ignored"], 0, &["1 passed"]);
    let listed = expect(&folder, "", &["--list", "--format", "terse"], 0, &["specs/a.md - Good too: test"]);
    assert_eq!(listed.lines().count(), 4);
    assert_eq!(
        expect(&folder, "", &["--list", "--format", "terse", "--ignored"], 0, &[]),
        "specs/a.md - Later: test\n"
    );
}

fn a_malformed_document_or_an_empty_suite_fails() {
    let folder = specs();
    folder.write("specs/a.md", "# Good\n```py\n");
    expect(&folder, "", &[], 101, &["specs/a.md:2: this fence is never closed"]);
    expect(&folder, "", &["Good"], 101, &["never closed"]);
    expect(&folder, "", &["--exact", "specs/a.md - Good"], 101, &["never closed"]);
    fs::remove_file(folder.path("specs/a.md")).unwrap();
    expect(&folder, "", &[], 2, &["no tests found"]);
}

fn a_panic_costs_one_test_and_prints_nothing_stray() {
    let folder = specs();
    folder.write("specs/b.md", "```py\npanic\n```\n");
    let printed = expect(&folder, "", &[], 101, &["2 passed; 2 failed", "the checker crashed: asked to panic"]);
    assert!(!printed.contains("panicked"), "{printed}");
}

fn bless_and_baselines_work() {
    let folder = specs();
    expect(&folder, "baseline", &["--update-baseline"], 0, &["now has 1 known failure"]);
    expect(&folder, "baseline", &[], 0, &["3 passed"]);
    expect(&folder, "", &["--bless"], 0, &["+bad  # error: [bad]"]);
    expect(&folder, "baseline", &[], 0, &["fixed: specs/a.md - Bad"]);
}

fn a_matrix_names_each_cell() {
    expect(
        &specs(),
        "matrix",
        &["Good too"],
        0,
        &["Good too [picky, 3.13]", "Good too [mypy, 3.12]", "2 passed; 0 failed; 2 ignored"],
    );
}

fn under_nextest_no_skip_counts_as_a_pass() {
    let needs_a_package = "# Needs\n```toml\n[project]\ndependencies = ['attrs']\n```\n```py\nx\n```\n";
    let folder = Folder::with(&[("specs/a.md", needs_a_package), ("specs/b.md", "# Odd\n```py\nexotic\n```\n")]);
    let as_nextest = |role: &str, arguments: &[&str]| {
        Ran::of(folder.command(std::env::current_exe().unwrap()).env(ROLE, role).env("NEXTEST", "1").args(arguments))
    };
    let list_ignored = ["--list", "--format", "terse", "--ignored"];
    assert_eq!(as_nextest("", &list_ignored).exits(0).stdout, "specs/a.md - Needs: test\n");
    as_nextest("matrix", &list_ignored).exits(0).says("Odd [mypy, 3.12]");
    as_nextest("", &["--exact", "specs/a.md - Needs", "--ignored"]).exits(101).says("not checked: needs attrs");
    as_nextest("", &["--exact", "specs/b.md - Odd"]).exits(101).says("not checked: too exotic");
    as_nextest("", &["--exact", "specs/b.md - Renamed"]).exits(2).says("is gone");
    folder.write("specs/c.md", "```py\nx\n```\n");
    expect(&folder, "", &[], 0, &["1 passed; 0 failed; 2 ignored"]);
}

fn the_run_table_applies_and_the_suite_overrides_it() {
    let folder = specs();
    folder.write("mdtest.toml", "[run]\ncheckers = ['absent']\npython-versions = ['3.11', '3.13']\n");
    expect(&folder, "", &["Good too"], 0, &["Good too [3.11]", "2 passed"]);
}

fn results_come_back_as_values() {
    let folder = specs();
    let suite = || Suite::new(folder.path("specs")).checker(Picky);
    let results = suite().results().unwrap();
    let outcomes: Vec<Outcome> = results.tests().map(|test| test.outcome()).collect();
    assert_eq!(outcomes, [Outcome::Passed, Outcome::Passed, Outcome::Failed, Outcome::Skipped]);
    let bad = results.tests().nth(2).unwrap();
    let failure = bad.failures().next().unwrap();
    assert_eq!(
        (bad.checker(), bad.line(), failure.line, failure.actual),
        ("picky", 9, 11, Some("error[bad]: bad line"))
    );
    assert!(!results.is_success() && results.to_string().ends_with("FAILED: 2 passed, 1 failed, 1 skipped\n"));
    folder.write("run.json", &results.to_json());
    folder.mdtest(&["report", "run.json"]).exits(1).says("2 passed, 1 failed");

    assert!(suite().filter("Good").results().unwrap().is_success());
    assert!(suite().filter("Absent").results().unwrap_err().to_string().contains("`Absent`"));
    folder.write("specs/b.md", "```py\n");
    let results = suite().filter("Good").results().unwrap();
    assert!(!results.is_success() && results.errors()[0].line == Some(1));
}

pub fn trials() -> Vec<Trial> {
    trials![
        "test_runner":
        each_section_is_a_test,
        names_select_tests,
        a_malformed_document_or_an_empty_suite_fails,
        a_panic_costs_one_test_and_prints_nothing_stray,
        bless_and_baselines_work,
        a_matrix_names_each_cell,
        under_nextest_no_skip_counts_as_a_pass,
        the_run_table_applies_and_the_suite_overrides_it,
        results_come_back_as_values,
    ]
}
