//! Types and codes by meaning, and style lints. The tests with real checkers are ignored, for `.ci/portable.sh`.

use serde_json::json;

use crate::{Folder, ROOT};

const EXTERNAL: &str = "ty,mypy,basedpyright,pyrefly,zuban";

/// Each section of the documents called `same_*` must pass, and each of those called `other_*` must fail.
fn meanings_decide(checkers: &str) {
    let folder = Folder::with(&[]);
    for name in ["same_types.md", "same_faults.md", "other_types.md", "other_faults.md"] {
        folder.write(name, &std::fs::read_to_string(format!("{ROOT}/tests/external/documents/{name}")).unwrap());
    }
    let report = folder.mdtest(&[".", "--match=portable", "--format=json", "--checker", checkers]).exits(1).json();
    let tests = report["tests"].as_array().unwrap();
    assert!(tests.len() >= 45 * checkers.split(',').count(), "only {} tests ran", tests.len());
    for test in tests {
        let outcome = if test["path"].as_str().unwrap().contains("same_") { "passed" } else { "failed" };
        assert_eq!(test["outcome"], outcome, "{test:#}");
    }
}

#[test]
fn meanings_decide_for_the_embedded_checker() {
    meanings_decide("builtin");
}

#[test]
#[ignore = "needs the external checkers"]
fn meanings_decide_for_every_external_checker() {
    meanings_decide(EXTERNAL);
}

/// A folder with the checker `fixed`, which logs each start and always reveals `spelling` on line 3.
fn with_fixed_checker(expected: &str, spelling: &str) -> Folder {
    let document =
        format!("```py\ntype Pair = tuple[int, int]\npair: Pair\nreveal_type(pair)  # revealed: {expected}\n```\n");
    let folder = Folder::with(&[("a.md", &document), ("mdtest.toml", "[checkers.fixed]\ncommand = ['./fixed']\n")]);
    let reveal = json!({"path": "/src/mdtest_snippet.py", "line": 3, "revealed": spelling});
    let reply = json!({"version": 1, "sections": [{"id": 0, "diagnostics": [reveal]}]});
    folder.write_script("fixed", &format!("cat >/dev/null; echo start >>log; echo '{reply}'"));
    folder
}

#[test]
#[cfg(unix)]
fn texts_that_settle_it_take_no_second_batch() {
    let folder = with_fixed_checker("tuple[int, int]", "builtins.tuple[builtins.int, builtins.int]");
    folder.mdtest(&["a.md", "--checker=fixed"]).exits(0);
    assert_eq!(folder.read("log"), "start\n");
}

#[test]
#[cfg(unix)]
fn a_checker_that_is_silent_about_the_question_has_not_said_yes() {
    let folder = with_fixed_checker("Pair", "tuple[str, str]");
    folder.mdtest(&["a.md", "--checker=fixed"]).exits(1);
    assert_eq!(folder.read("log"), "start\nstart\n");
}

#[test]
#[cfg(unix)]
fn a_crash_in_the_second_batch_is_an_error() {
    let folder = with_fixed_checker("Pair", "tuple[int, int]");
    folder.write_script("fixed", &format!("test -e log && exit 3\n{}", folder.read("fixed")));
    let report = folder.mdtest(&["a.md", "--checker=fixed", "--format=json"]).json();
    assert_eq!(report["tests"][0]["outcome"], "error");
}

#[test]
fn bless_keeps_a_spelling_that_means_the_same_and_corrects_one_that_does_not() {
    let document = |second: &str| {
        format!(
            "```py\nPair = tuple[int, int]\ndef use(pair: Pair, number: int):\n    \
             reveal_type(pair)  # revealed: Pair\n    reveal_type(number)  # revealed: {second}\n```\n"
        )
    };
    let folder = Folder::with(&[("a.md", &document("Pair"))]);
    folder.mdtest(&["a.md", "--match=portable", "--bless"]).exits(0);
    assert_eq!(folder.read("a.md"), document("int"));
}

#[test]
#[ignore = "needs the external checkers"]
fn a_style_lint_needs_an_assertion_only_if_someone_asked_for_it() {
    let status = |configuration: Option<&str>, document: &str| {
        let folder = Folder::with(&[("a.md", document)]);
        if let Some(configuration) = configuration {
            folder.write("mdtest.toml", "[checkers.basedpyright]\nconfig = 'own.json'\n");
            folder.write("own.json", configuration);
        }
        folder.mdtest(&["a.md", "--checker=basedpyright"]).status.unwrap()
    };
    let unused = "```py\nimport os\n```\n";
    assert_eq!(status(None, unused), 0);
    assert_eq!(status(None, "```py\nimport os  # error: [reportUnusedImport]\n```\n"), 0);
    assert_eq!(status(Some(r#"{"reportUnusedParameter": "error"}"#), unused), 0);
    assert_eq!(status(Some(r#"{"reportUnusedImport": "error"}"#), unused), 1);
    assert_eq!(status(Some(r#"{"strict": ["."]}"#), unused), 1);
    assert_eq!(status(None, &format!("```toml\n[rules]\nreportUnusedImport = 'error'\n```\n\n{unused}")), 1);
    assert_eq!(status(None, "```py\n# pyright: reportUnusedImport=true\nimport os\n```\n"), 1);
}

#[test]
#[ignore = "needs the external checkers"]
fn the_starter_example_holds_for_every_checker() {
    let folder = Folder::with(&[]);
    folder.mdtest(&["init"]).exits(0);
    folder.mdtest(&["--checker", EXTERNAL]).exits(0);
}
