//! Tests that spell out mypy's output: how each tool's rules judge it, and how it is blessed.

use std::sync::Arc;

use super::Project;
use crate::backend::{CheckResult, Checker, Diagnostic, Input, Severity};
use crate::report::Outcome::{self, ExpectedFailure, Failed, Passed, Skipped, UnexpectedPass};
use crate::suite::CheckerChoice;
use crate::testing::Toy;

/// The toy checker, with each finding and each note as a line that mypy might print.
struct Printer;

impl Checker for Printer {
    fn name(&self) -> &str {
        "mypy"
    }

    fn check(&self, input: &Input) -> CheckResult {
        let mut lines = Vec::new();
        for found in (Toy { name: "mypy", batch_size: 1 }).check(input)? {
            let place = format!("{}:{}", found.path.trim_start_matches("/src/"), found.range.start.line);
            let text = match (&found.revealed, &found.code) {
                (Some(spelling), _) => format!("note: Revealed type is \"{spelling}\""),
                (None, Some(code)) => format!("error: {}  [{code}]", found.message),
                (None, None) => format!("error: {} #1", found.message),
            };
            lines.push(Diagnostic { printed: Some(format!("{place}: {text}")), ..found.clone() });
            for note in &found.notes {
                let line = Diagnostic::new(&found.path, found.range, note).with_severity(Severity::Info);
                lines.push(Diagnostic { printed: Some(format!("{place}: note: {note}")), ..line });
            }
        }
        Ok(lines)
    }
}

const UNDEFINED: &str = "Name \"undefined\" is unknown  [name-defined]";

fn project(name: &str, text: &str) -> Project {
    let project = Project::new("").with(|options| options.checkers = vec![CheckerChoice::Own(Arc::new(Printer))]);
    project.write(name, text);
    project
}

fn case(main: &str, more: &str) -> String {
    format!("- case: a\n  main: |\n    {}\n{more}", main.replace('\n', "\n    "))
}

#[track_caller]
fn assert_outcomes(name: &str, checker: Option<&'static str>, table: &[(String, Outcome)]) {
    for (text, outcome) in table {
        let project = project(name, text);
        let project = if let Some(checker) = checker { project.checkers(&[checker]) } else { project };
        assert_eq!(project.outcomes(), [*outcome], "{text}");
    }
}

#[test]
fn a_yaml_case_needs_every_line_whole_and_in_order() {
    let dubious = "E: this is dubious  [deprecated]";
    let table = [
        (case(&format!("undefined  # E: {UNDEFINED}"), ""), Passed),
        (case("undefined  # E: Name \"undefined\" is unknown", ""), Failed),
        (case(&format!("undefined  # N: {UNDEFINED}"), ""), Failed),
        (case(&format!("undefined  # E:1: {UNDEFINED}"), ""), Failed),
        (case(&format!("undefined, undefined  # E: {UNDEFINED}"), ""), Failed),
        (case(&format!("pass  # E: {UNDEFINED}"), ""), Failed),
        (case("undefined  # ER: Name .* is", ""), Passed),
        (case("undefined  # ER: is unknown", ""), Failed),
        (case(&format!("dubious  # {dubious} # N: think again"), ""), Passed),
        (case(&format!("dubious  # N: think again # {dubious}"), ""), Failed),
        (case(&format!("dubious  # {dubious}"), ""), Failed),
        (case(&format!("dubious  # {dubious}"), "  out: 'main:1: note: think again'\n"), Passed),
        (case("pass", "  out: 'other:1: note: think again'\n"), Failed),
        (case("reveal_type(a | b)  # N: Revealed type is \"b | a\"", ""), Failed),
        (case("undefined", "  expect_fail: yes\n"), ExpectedFailure),
        (case("pass", "  expect_fail: yes\n"), UnexpectedPass),
        (case("undefined", "  skip: sys.version_info < (3, 11)\n"), Skipped),
        (case("undefined", "  skip: sys.version_info < (3, 11)\n  mypy_config: python_version = 3.11\n"), Failed),
        (case("undefined", "  skip: __import__('os').sep\n"), Failed),
    ];
    assert_outcomes("test_a.yml", None, &table);
}

#[test]
fn another_checker_is_held_to_what_a_case_means() {
    let table = [
        (case("reveal_type(int | str)  # N: Revealed type is \"Union[builtins.str, builtins.int]\"", ""), Passed),
        (case("reveal_type(int)  # N: Revealed type is \"builtins.str\"", ""), Failed),
        (case(r#"reveal_type(int)  # NR: Revealed type is "list\[int\]""#, ""), Failed),
        (case("reveal_type(int)", ""), Failed),
        (case("reveal_type(type[A])  # N: Revealed type is \"def (x: int) -> main.A\"", ""), Passed),
        (case("reveal_type(type[B])  # N: Revealed type is \"def (x: int) -> main.A\"", ""), Failed),
        (case("reveal_type(int)  # NR: .*anything", ""), Passed),
        (case(&format!("undefined, undefined  # E: {UNDEFINED} # N: Why"), ""), Passed),
        (case("undefined  # E: Other words  [misc]", ""), Passed),
        (case("undefined  # E: Other words  [arg-type]", ""), Failed),
        (case("pass  # E: Other words  [misc]", ""), Failed),
        (case("undefined  # N: Only a note", ""), Failed),
        (case("undefined", "  expect_fail: yes\n"), Skipped),
        (case("pass", "  files: [{path: a.py, content: undefined}]\n"), Passed),
        (case("import a", "  files: [{path: a.py, content: undefined}]\n"), Failed),
    ];
    assert_outcomes("test_a.yml", Some("ty"), &table);
}

#[test]
fn a_note_is_counted_as_unchecked_unless_mypy_runs() {
    let project = project("test_a.yml", &case("dubious  # E: this is dubious  [deprecated] # N: think again", ""));
    assert!(project.run().unchecked.is_empty());
    let unchecked = project.checkers(&["ty"]).run().unchecked;
    assert_eq!(unchecked.iter().map(|claim| claim.line).collect::<Vec<_>>(), [3]);
}

fn function(decorators: &str, body: &str) -> String {
    format!("{decorators}@pytest.mark.mypy_testing\ndef f():\n    {body}\n")
}

#[test]
fn a_marked_function_may_give_a_text_or_a_code() {
    let table = [
        (function("", "undefined  # E: Name 'undefined' is unknown"), Passed),
        (function("", "undefined  # E: [name-defined]"), Passed),
        (function("", "undefined  # E: Name 'undefined' is unknown [misc]"), Failed),
        (function("", "undefined  # E: Name"), Failed),
        (function("", "undefined  # E:"), Failed),
        (function("", "reveal_type(list[int])  # R: list[int*]"), Passed),
        (function("", "reveal_type(list[int])  # R: list[str]"), Failed),
        (function("undefined\n", "pass"), Failed),
        (function("@pytest.mark.xfail\n", "pass"), Passed),
        (function("@pytest.mark.xfail\n", "undefined"), ExpectedFailure),
    ];
    assert_outcomes("test_a.py", None, &table);
    let two = project("a.mypy-testing", &(function("", "undefined") + &function("", "pass")));
    assert_eq!(two.outcomes(), [Failed, Passed]);
    assert_eq!(two.checkers(&["ty"]).outcomes(), [Failed, Passed]);
}

#[test]
fn an_expected_comment_gives_a_part_of_a_message() {
    let table = [
        ("# EXPECTED_MYPY: is dubious\ndubious\n", Passed),
        ("# EXPECTED_MYPY_RE: ag.in\n# EXPECTED_MYPY: dubious\ndubious\n", Passed),
        ("# EXPECTED_MYPY: think again\ndubious\n", Failed),
        ("# EXPECTED_MYPY: is dubious\npass\n", Failed),
        ("# EXPECTED_TYPE: Optional[str]\nreveal_type(str | None)\n", Passed),
        ("# EXPECTED_TYPE: Optional[str]\nreveal_type(str)\n", Failed),
    ];
    assert_outcomes("a.py", None, &table.map(|(text, outcome)| (text.to_owned(), outcome)));
}

#[track_caller]
fn assert_blessed(name: &str, before: &str, after: &str, outcomes: &[Outcome]) {
    let project = project(name, before);
    assert_eq!(project.bless().errors, []);
    assert_eq!(project.read(name), after);
    assert_eq!(project.outcomes(), outcomes);
}

#[test]
fn bless_writes_a_message_where_the_case_has_its_own() {
    let before = "reveal_type(a)  # N: old # noqa\npass  # E: gone\ndubious  # ER: this .*\nundefined";
    let after = format!(
        "reveal_type(a)  # N: Revealed type is \"a\" # noqa\npass\ndubious  # ER: this .*  # N: think again\nundefined  # E: {UNDEFINED}"
    );
    assert_blessed("test_a.yml", &case(before, ""), &case(&after, ""), &[Passed]);

    let main = "undefined\npass\nreveal_type(a)";
    let before = "  out: |\n    main:2: note: gone\n    main:3: note: Revealed type is \"a\"\n";
    let after = format!("  out: |\n    main:1: error: {UNDEFINED}\n    main:3: note: Revealed type is \"a\"\n");
    assert_blessed("test_a.yml", &case(main, before), &case(main, &after), &[Passed]);
    assert_blessed("test_a.yml", &case("pass", before), &case("pass", ""), &[Passed]);

    let after = case("nameless", "  out: |\n    main:1: error: an error with no code #1\n\n  regex: no\n");
    assert_blessed("test_a.yml", &case("nameless", "\n  regex: no\n"), &after, &[Passed]);
    let after = case(r#"reveal_type(a[b])  # N: Revealed type is "a\[b\]""#, "  regex: yes\n");
    assert_blessed("test_a.yml", &case("reveal_type(a[b])", "  regex: yes\n"), &after, &[Passed]);
}

#[test]
fn bless_leaves_what_variants_do_not_share() {
    let variants = "  parametrized: [{v: a}, {v: b}]\n";
    let before = case("reveal_type({{ v }})\nreveal_type(c)", variants);
    let after = case("reveal_type({{ v }})\nreveal_type(c)  # N: Revealed type is \"c\"", variants);
    assert_blessed("test_a.yml", &before, &after, &[Failed, Failed]);

    let quoted = "- case: a\n  main: \"undefined\"\n";
    assert_blessed("test_a.yml", quoted, quoted, &[Failed]);
}

#[test]
fn bless_writes_the_comment_of_a_marked_function() {
    let before = function("", "reveal_type(a)  # R: b  # noqa\n    undefined\n    pass  # E: gone");
    let after = function("", &format!("reveal_type(a)  # R: a  # noqa\n    undefined  # E: {UNDEFINED}\n    pass"));
    assert_blessed("test_a.py", &before, &after, &[Passed]);
}

#[test]
fn bless_writes_marks_by_how_many_checkers_report() {
    let before = "undefined\nonly_ty\npass  # E: gone  # noqa\nonly_ty  # E: why\npass  # E?\npass  # E[tag]\nundefined  # E[tag]\n";
    let after = "undefined  # E\nonly_ty  # E?\npass  # noqa\nonly_ty  # E?: why\npass  # E?\npass  # E[tag]\nundefined  # E[tag]\n";
    let project = project("a.py", before).checkers(&["ty", "pyright"]);
    project.bless();
    assert_eq!(project.read("a.py"), after);
    assert_eq!(project.outcomes(), [Passed, Passed]);
}
