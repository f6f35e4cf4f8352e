//! The `[run]` table of `mdtest.toml`, and the flags that override it.

use crate::{FAILING, Folder, MDTEST, PASSING, Ran};

#[test]
fn a_bare_run_takes_its_paths_versions_and_baseline_from_the_table() {
    let settings = "[run]\npaths = [\"specs\"]\npython-versions = [\"3.11\", \"3.13\"]\nbaseline = \"known\"\n";
    let folder = Folder::with(&[("mdtest.toml", settings), ("specs/a.md", FAILING), ("other/b.md", PASSING)]);
    folder.mdtest(&["--update-baseline"]).exits(0).says("2 known failures");
    folder.mdtest(&[]).exits(0);
    folder.mdtest(&["--no-baseline"]).exits(1);
    folder.mdtest(&["list"]).exits(0).says("specs/a.md - Wrong [3.13]");
    Ran::of(folder.command(MDTEST).current_dir(folder.path("other")).arg("--no-baseline"))
        .exits(1)
        .says("../specs/a.md");

    let report = folder.mdtest(&["other", "--python-version", "3.12", "--format", "json"]).exits(0).json();
    assert_eq!(report["tests"].as_array().unwrap().len(), 1);
    assert_eq!(report["tests"][0]["python_version"], "3.12");
}

#[test]
fn the_table_above_the_named_paths_applies_and_another_is_pointed_out() {
    let settings = "[run]\npython-versions = [\"3.11\", \"3.13\"]\n";
    let folder = Folder::with(&[("one/mdtest.toml", settings), ("one/a.md", PASSING), ("two/b.md", PASSING)]);
    folder.mdtest(&["one/a.md"]).exits(0).says("2 passed");
    folder.mdtest(&["one", "two"]).exits(0).says("the `[run]` table of `one/mdtest.toml` applies only");
}

#[test]
fn the_command_to_rerun_a_test_overrides_the_table_as_its_run_did() {
    let settings = "[run]\ncheckers = [\"mypy\", \"ty\"]\nmatch = \"portable\"\ntrusted = true\n";
    let folder = Folder::with(&[("mdtest.toml", settings), ("a.md", FAILING)]);
    let flags = ["a.md", "--checker", "builtin", "--match", "exact", "--no-trusted", "--all-blocks"];
    folder.mdtest(&flags).exits(1).says("mdtest a.md --checker builtin --match exact --all-blocks --no-trusted");
}

#[test]
fn python_files_join_a_bare_run() {
    let settings = "[run]\npython-files = [\"typing/**/*.py\"]\n";
    let files = [("mdtest.toml", settings), ("typing/deep/a.py", "x: int = ''  # E\n"), ("mdtest/a.md", PASSING)];
    Folder::with(&files).mdtest(&["list"]).exits(0).says("typing/deep/a.py").says("mdtest/a.md");
    Folder::with(&files[..1]).mdtest(&[]).exits(2).says("`typing/**/*.py`, which matches no Python file");
}

#[test]
fn a_mistake_in_the_table_is_named_with_its_line() {
    for (line, message) in [
        ("checker = [\"mypy\"]", "mdtest.toml:2: unknown setting `checker`; did you mean `checkers`?"),
        ("checkers = []", "mdtest.toml:2: `checkers` is empty"),
        ("checkers = [\"ty=\"]", "mdtest.toml:2: checker `ty=`"),
        ("match = \"loose\"", "mdtest.toml:2: unknown value `loose`"),
        ("python-files = [\"a/***\"]", "mdtest.toml:2: `a/***` is not a pattern"),
        ("paths = [\"a.md\"", "mdtest.toml:2: "),
    ] {
        let folder = Folder::with(&[("mdtest.toml", &format!("[run]\n{line}\n")), ("a.md", PASSING)]);
        folder.mdtest(&["a.md"]).exits(2).says(message);
    }
    Folder::with(&[("mdtest.toml", "[rnu]\n")]).mdtest(&[]).exits(2).says("did you mean `run`?");
}
