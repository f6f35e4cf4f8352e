//! Conditions, optional errors, notes, shared blocks and wrapped statements, as they are run and as they are blessed.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::{Project, section};
use crate::matching::MatchMode;
use crate::report::Outcome::{ExpectedFailure, Failed, Passed};
use crate::testing::seeded;

fn matrix(document: &str) -> Project {
    Project::new(document).checkers(&["builtin", "mypy"]).versions(&["3.11", "3.12"])
}

#[test]
fn a_condition_chooses_checkers_and_versions() {
    let outcomes = |code| matrix(&section("A", code)).outcomes();
    assert_eq!(outcomes("reveal_type(version)  # revealed(<3.12): 3.11  # revealed(>=3.12): 3.12"), [Passed; 4]);
    assert_eq!(
        outcomes("undefined  # error(mypy, ty, >3.11): [unresolved-reference]"),
        [Failed, Failed, Failed, Passed]
    );
    assert_eq!(outcomes("x  # error(builtin, ==3.11): [a]"), [Failed, Passed, Passed, Passed]);
    assert_eq!(outcomes("reveal_type(a)  # revealed: a  # mypy-revealed(>=3.12): b"), [Passed, Passed, Passed, Failed]);
    let xfail = matrix(&section("A <!-- xfail(mypy, <3.12): why -->", "undefined")).outcomes();
    assert_eq!(xfail, [Failed, Failed, ExpectedFailure, Failed]);
}

#[test]
fn optional_errors_and_notes_account_for_nothing_else() {
    for (code, outcome) in [
        ("x  # error?: [unresolved-reference]", Passed),
        ("undefined  # error?: [unresolved-reference]", Passed),
        ("undefined  # error?: [deprecated]", Failed),
        ("undefined  # error?: [unresolved-reference]  # error: \"defined\"", Passed),
        ("undefined, undefined  # error?: [unresolved-reference]", Failed),
        ("dubious  # error: [deprecated]  # builtin-note: \"again\"", Passed),
        ("dubious  # error: [deprecated]  # builtin-note: \"dubious\"", Failed),
        ("dubious  # error: [deprecated]  # builtin-note: \"again\"  # builtin-note: \"think\"", Failed),
        ("dubious  # builtin-note: \"again\"", Failed),
    ] {
        assert_eq!(Project::new(&section("A", code)).outcomes(), [outcome], "{code}");
    }
}

#[test]
fn under_portable_an_error_may_be_on_another_line_of_its_statement() {
    let asserted = "# error: [unresolved-reference]";
    for (code, outcome) in [
        ("f(  @\n    undefined,\n)", Passed),
        ("undefined(\n    x,  @\n)", Passed),
        ("@\nx = 1 + \\\n    undefined", Passed),
        ("f(  @\n    undefined, undefined,\n)  @", Passed),
        ("f(  @\n    undefined,\n)  @", Failed),
        ("f(  @\n    undefined,\n    undefined,\n)", Failed),
        ("f(  @\n    dubious,\n)", Failed),
        ("if f(  @\n):\n    undefined", Failed),
        ("f(  @\nundefined", Failed),
        ("f(  # revealed: int\n    reveal_type(int),\n)", Failed),
    ] {
        let project = Project::new(&section("A", &code.replace('@', asserted)));
        assert_eq!(project.outcomes(), [Failed], "{code}");
        assert_eq!(project.with(|options| options.mode = Some(MatchMode::Portable)).outcomes(), [outcome], "{code}");
    }
}

/// The document after blessing, which must pass and stay as it is.
fn blessed(project: &Project) -> String {
    assert_eq!(project.bless().exit_status(), 0, "{}", project.read("a.md"));
    let text = project.read("a.md");
    project.bless();
    assert_eq!(project.read("a.md"), text);
    text
}

#[test]
fn bless_writes_the_fewest_assertions_that_hold() {
    for (before, after) in [
        ("reveal_type(version)", "# revealed(<3.12): 3.11\n# revealed(>=3.12): 3.12\nreveal_type(version)"),
        ("only_builtin, only_ty", "only_builtin, only_ty  # error(builtin, ty): [invalid-assignment]"),
        ("only_ty  # error: 1 [invalid-assignment]", "only_ty  # error(ty): 1 [invalid-assignment]"),
        (
            "undefined, only_ty  # error: [unresolved-reference]",
            "# error(ty): [invalid-assignment]\nundefined, only_ty  # error: [unresolved-reference]",
        ),
        ("reveal_type(a)  # revealed(<3.12): a  # revealed(>=3.12): b", "reveal_type(a)  # revealed: a"),
        ("x  # error(ty, zuban): [a]  # error?: [b]  # ty-note: \"c\"", "x  # error(zuban): [a]  # error?: [b]"),
        ("reveal_type(a)  # revealed(<3.10): b", "# revealed(>=3.10): a\nreveal_type(a)  # revealed(<3.10): b"),
        (
            "reveal_type(a)  # revealed(zuban): b",
            "# revealed(builtin, ty, mypy): a\nreveal_type(a)  # revealed(zuban): b",
        ),
    ] {
        let project = matrix(&section("A", before)).checkers(&["builtin", "ty", "mypy"]);
        assert_eq!(blessed(&project), section("A", after));
    }
}

#[test]
fn a_shared_block_is_blessed_once_for_all_its_sections() {
    let document = |code: &str| {
        let pinned = "```toml\n[environment]\npython-version = \"3.13\"\n```";
        format!("# A\n\n```py shared\n{code}\n```\n\n#{}#{}{pinned}\n", section("B", "x"), section("C", "x"))
    };
    let expected = document("# revealed(<3.13): 3.10\n# revealed(>=3.13): 3.13\nreveal_type(version)");
    assert_eq!(blessed(&Project::new(&document("reveal_type(version)"))), expected);
}

#[test]
fn bless_writes_into_the_forms_of_documentation_tools() {
    let page = |first: &str, second: &str| {
        format!(
            "!!! note\n\n    ```{{doctest}}\n    >>> if x:\n{first}\n    output\n    ```\n\n```python3\n{second}\n```\n"
        )
    };
    let project = Project::new(&page("    ...     undefined, dubious", "reveal_type(a)  # revealed: b"));
    let stacked = ["# error: [unresolved-reference]", "# error: [deprecated]", "undefined, dubious"];
    let first = stacked.map(|line| format!("    ...     {line}")).join("\n");
    assert_eq!(blessed(&project), page(&first, "reveal_type(a)  # revealed: a"));

    // With its last claim gone, the block is prose again.
    let project = Project::new(&(section("A", "x") + "# B\n\n```python3\nx  # error: [a]\n```\n"));
    assert_eq!(blessed(&project), section("A", "x") + "# B\n\n```python3\nx\n```\n");
}

const EXPRESSIONS: &[&str] =
    &["x", "undefined", "dubious", "nameless", "only_ty", "only_mypy", "reveal_type(version)", "reveal_type(checker)"];
const COMMENTS: &[&str] = &[
    "  # revealed: 3.11",
    "  # revealed(ty): ty",
    "  # error: [unresolved-reference]",
    "  # error(mypy, >=3.12): [deprecated]",
    "  # error?: [invalid-assignment]",
    "  # mypy-error: [name-defined]",
    "  # ty-note: \"again\"",
];

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn any_line_can_be_blessed_for_a_matrix(code in vec(select(EXPRESSIONS), 1..4), comments in vec(select(COMMENTS), 0..3)) {
        blessed(&matrix(&section("A", &(code.join(", ") + &comments.concat()))).checkers(&["builtin", "ty", "mypy"]));
    }
}
