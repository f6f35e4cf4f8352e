//! Exit statuses, flags and the subcommands.

use std::fs;

use serde_json::json;

use crate::{FAILING, Folder, MDTEST, PASSING, ROOT, Ran};

#[test]
fn each_hazard_gives_the_status_in_its_name() {
    let mut seen = [0; 3];
    for entry in fs::read_dir(format!("{ROOT}/fixtures/hazards")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_name().unwrap().to_str().unwrap();
        let status = ["pass-", "fail-", "reject-"].iter().position(|prefix| name.starts_with(prefix)).unwrap();
        let ran = Folder::with(&[(name, &fs::read_to_string(&path).unwrap())]).mdtest(&[name]);
        assert_eq!(ran.status, i32::try_from(status).ok(), "{name}: {ran:#?}");
        let output = if status == 2 { &ran.stderr } else { &ran.stdout };
        let names_a_line =
            output.split(&format!("{name}:")).nth(1).is_some_and(|rest| rest.starts_with(char::is_numeric));
        assert_eq!(names_a_line, status > 0, "{name}: {ran:#?}");
        seen[status] += 1;
    }
    assert_eq!(seen, [6, 8, 10]);
}

#[test]
fn a_wrong_call_is_status_2_with_the_cause() {
    let folder = Folder::with(&[("a.md", PASSING), ("empty/README.md", "Prose."), ("notes.txt", "")]);
    for (arguments, cause) in [
        (&[][..], "mdtest init"),
        (&["--jobs", "1"], "mdtest init"),
        (&["run", "a.md"], "no command before the path"),
        (&["lnit"], "did you mean `mdtest "),
        (&["--jobs", "1", "list"], "`mdtest list`, with any flags after it"),
        (&["a.md:Right"], "`--filter TEXT` chooses sections"),
        (&["check", "a.md"], "with `mdtest a.md`"),
        (&["gone.md"], "gone.md: cannot read"),
        (&["notes.txt"], "not a test file"),
        (&["empty"], "no tests found"),
        (&["a.md", "--filter", "Other"], "no test matches `Other`"),
        (&["a.md", "--checker", "mpyy"], "did you mean `mypy`"),
        (&["a.md", "--python-version", "312"], "like `3.12`"),
        (&["a.md", "--python", "empty"], "not a Python environment"),
        (&["a.md", "--shard", "3/2"], "K from 1 to N"),
        (&["a.md", "--timeout", "nan"], "seconds above 0"),
        (&["a.md", "--jobs", "0"], "--jobs"),
        (&["a.md", "--update-baseline"], "--baseline"),
        (&["report", "a.md"], "not a report"),
        (&["check", "gone.py"], "gone.py: cannot read"),
    ] {
        folder.mdtest(arguments).exits(2).says(cause);
    }
}

#[test]
fn a_malformed_document_does_not_stop_the_others() {
    let folder = Folder::with(&[("mdtest/a.md", "```py\n"), ("mdtest/b.md", PASSING)]);
    let report = folder.mdtest(&["--format", "json"]).exits(2).says("mdtest/a.md:1: this fence is never closed").json();
    assert_eq!((&report["tests"][0]["outcome"], &report["errors"][0]["line"]), (&json!("passed"), &json!(1)));
}

#[cfg(unix)]
#[test]
fn the_rerun_command_runs_that_section_alone() {
    let document = ["# -It's $(`this`)", "## Child"].map(|heading| FAILING.replace("# Wrong", heading)).concat();
    let folder = Folder::with(&[("my specs/é.md", &document)]);
    let ran = folder.mdtest(&["my specs", "--match", "codes"]).exits(1).says("2 failed");
    let command = ran.stdout.lines().find_map(|line| line.trim().strip_prefix("rerun: ")).unwrap();
    assert!(command.contains("--match codes"));
    folder.shell(command).exits(1).says("0 passed, 1 failed");
}

#[test]
fn colour_follows_the_terminal_and_no_color() {
    let folder = Folder::with(&[("a.md", FAILING)]);
    let is_coloured = |variables: &[&str]| {
        Ran::of(folder.command(MDTEST).arg("a.md").envs(variables.iter().map(|name| (name, "1"))))
            .stdout
            .contains('\u{1b}')
    };
    assert_eq!(
        [is_coloured(&[]), is_coloured(&["CLICOLOR_FORCE"]), is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"])],
        [false, true, false]
    );
}

#[test]
fn a_closed_pipe_is_no_panic() {
    let folder = Folder::with(&[("mdtest/a.md", FAILING)]);
    for (arguments, status) in [(&[][..], 1), (&["list"], 0), (&["rules"], 0), (&["completions", "bash"], 0)] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ran = Ran::of(folder.command(MDTEST).args(arguments).stdout(writer));
        assert_eq!(ran.exits(status).stderr, "");
    }
}

#[test]
fn the_number_of_jobs_changes_nothing() {
    let folder = Folder::with(&[("mdtest/a.md", &[PASSING, FAILING].repeat(20).concat()), ("mdtest/b.md", FAILING)]);
    let [one, eight] = ["1", "8"].map(|jobs| folder.mdtest(&["--jobs", jobs]).exits(1).stdout);
    assert_eq!(one, eight);
}

#[test]
fn a_baseline_reads_the_same_from_any_folder() {
    let folder = Folder::with(&[("specs/a.md", FAILING)]);
    folder.mdtest(&["specs", "--baseline", "ci/known.txt", "--update-baseline"]).exits(0);
    Ran::of(folder.command(MDTEST).current_dir(folder.path("specs")).args([".", "--baseline", "../ci/known.txt"]))
        .exits(0)
        .says("1 failed as expected");
}

#[test]
fn a_marked_file_imports_its_neighbours() {
    let case = "from _helper import number\nfrom package.inner import text\na: str = number  # E\nb: int = text  # E\n";
    let folder = Folder::with(&[
        ("suite/case.py", case),
        ("suite/_helper.py", "from _deeper import number as number\nwrong: int = ''\n"),
        ("suite/_deeper.pyi", "number: int\n"),
        ("suite/package/inner.py", "text: str = ''\n"),
    ]);
    folder.mdtest(&["suite"]).exits(0).says("ok: 1 passed");
    folder.write("suite/_deeper.pyi", "number: str\n");
    folder.mdtest(&["suite"]).exits(1).says("suite/case.py:3:1: expected an error");
}

#[test]
fn the_settings_file_mounts_real_folders() {
    let folder = Folder::with(&[
        ("specs/mdtest.toml", "[environment]\nextra-paths = [\"../src\"]\n"),
        ("src/library/__init__.py", "size: int = 1\n"),
        ("specs/a.md", "```py\nfrom library import size\nreveal_type(size)  # revealed: int\n```\n"),
        ("specs/use.py", "from library import size\n"),
    ]);
    folder.mdtest(&["specs"]).exits(0);
    folder.mdtest(&["check", "specs/use.py"]).exits(0);
}

#[test]
fn check_reports_on_real_files() {
    let folder =
        Folder::with(&[("good.py", "x: int = 1\n"), ("src/bad.py", "\né: int = ''\n"), ("new.py", "type A = int\n")]);
    folder.mdtest(&["check", "good.py"]).exits(0);
    folder.mdtest(&["check", "src"]).exits(1).says("error[invalid-assignment]").says("src/bad.py:2:");
    let report = folder.mdtest(&["check", "src/bad.py", "--format", "json"]).exits(1).json();
    let found = ["path", "line", "column", "code", "severity"].map(|key| report["diagnostics"][0][key].clone());
    assert_eq!(json!(found), json!(["src/bad.py", 2, 10, "invalid-assignment", "error"]));
    folder.mdtest(&["check", "new.py"]).exits(1);
    folder.mdtest(&["check", "new.py", "--python-version", "3.12"]).exits(0);
}

#[test]
fn filters_can_come_from_a_file() {
    let folder = Folder::with(&[("mdtest/a.md", &[PASSING, FAILING, PASSING].concat()), ("none.txt", "\n")]);
    folder.write("names.txt", "mdtest/a.md - Right\r\n\r\nRight (2)");
    folder.mdtest(&["--exact", "--filter-file", "names.txt"]).exits(0).says("ok: 2 passed");
    folder.mdtest(&["--filter-file", "none.txt"]).exits(2).says("none.txt: this file holds no filter");
    folder.mdtest(&["--filter-file", "names.txt", "--filter", "Wrong"]).exits(2).says("cannot be used with");
}

#[test]
fn list_shows_a_matrix_without_looking_for_its_checkers() {
    let folder = Folder::with(&[("mdtest/a.md", PASSING)]);
    let listed = folder.mdtest(&["list", "--checker", "builtin,ty=absent"]).exits(0).stdout;
    assert_eq!(listed, "mdtest/a.md - Right [builtin]\nmdtest/a.md - Right [ty]\n");
    let listed = folder.mdtest(&["list", "--python-version", "3.11,3.12", "--format", "json"]).json();
    assert_eq!([&listed["tests"][1]["checker"], &listed["tests"][1]["python_version"]], ["builtin", "3.12"]);
}

#[test]
fn list_lint_rules_and_completions() {
    let folder = Folder::with(&[("mdtest/a.md", &[PASSING, PASSING].concat())]);
    assert_eq!(folder.mdtest(&["list"]).exits(0).stdout, "mdtest/a.md - Right\nmdtest/a.md - Right (2)\n");
    assert_eq!(folder.mdtest(&["list", "--format", "json", "--filter", "(2)"]).json()["tests"][0]["line"], 6);
    folder.mdtest(&["lint"]).exits(0).says("warning: mdtest/a.md:6:");
    folder.mdtest(&["lint", "--deny-warnings"]).exits(1);
    folder.mdtest(&["rules"]).exits(0).says("invalid-assignment");
    folder.mdtest(&["completions", "zsh"]).exits(0).says("--update-baseline");
}
