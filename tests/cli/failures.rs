//! Failures that explain themselves, on a terminal and on GitHub.

use crate::{FAILING, Folder, MDTEST, Ran};

#[test]
fn a_todo_above_a_failure_is_quoted() {
    let code = "\
# TODO: no error
# TODO: revealed: int
# error: [invalid-argument-type]
reveal_type(len([1]))  # revealed: Unknown

reveal_type(len([2]))  # revealed: str
# TODO: about another line
x = 1
# A remark.
reveal_type(len([3]))  # revealed: str
";
    let ran = Folder::with(&[("a.md", &format!("```py\n{code}```\n"))]).mdtest(&["a.md"]).exits(1);
    let ran = ran.says("note: line 2 says: TODO: no error\n          TODO: revealed: int\n");
    let printed = ran.says("may now be met; if so, `--bless`").says("1 of 3 failing lines had a TODO").stdout;
    assert_eq!(printed.matches(" says: ").count(), 1, "{printed}");
}

#[test]
fn a_wrong_code_is_marked_as_a_whole() {
    let ran = Folder::with(&[("a.md", "```py\nx: int = ''  # error: [invalid-type-form]\n```\n")]).mdtest(&["a.md"]);
    let printed = ran.exits(1).stdout;
    let carets: Vec<&str> = printed.lines().map(str::trim).filter(|line| line.starts_with('^')).collect();
    assert_eq!(carets, ["invalid-type-form", "invalid-assignment"].map(|code| "^".repeat(code.len())));
}

/// Settings for checkers that each report one error, with this code, on the first line.
#[cfg(unix)]
fn with_checkers(folder: &Folder, codes: &[(&str, &str)]) {
    let mut settings = String::new();
    for (name, code) in codes {
        let found = format!(
            r#"{{"path": "/src/mdtest_snippet.py", "line": 1, "column": 1, "code": "{code}", "message": "No"}}"#
        );
        folder.write(name, &format!(r#"{{"version": 1, "sections": [{{"id": 0, "diagnostics": [{found}]}}]}}"#));
        settings += &format!("[checkers.{name}]\ncommand = ['sh', '-c', 'cat >/dev/null; cat {name}']\n");
    }
    folder.write("mdtest.toml", &settings);
}

#[cfg(unix)]
#[test]
fn the_same_failure_under_several_checkers_is_printed_once() {
    let folder = Folder::with(&[("a.md", "# Case\n```py\nx: int = ''  # error: [too-many]\n```\n")]);
    with_checkers(&folder, &[("one", "other"), ("two", "other"), ("three", "third")]);
    let run = ["a.md", "--checker", "one,two,three", "--python-version", "3.11"];
    let printed = folder.mdtest(&run).exits(1).says("FAIL a.md - Case [one, two, three]").stdout;
    for once in ["FAIL ", "x: int = ''", "expected:", "rerun:", "\"No\"  [one, two]", "\"No\"  [three]"] {
        assert_eq!(printed.matches(once).count(), 1, "{once}: {printed}");
    }
    let annotations = folder.mdtest(&[&run[..], &["--format", "github"]].concat()).exits(1).stdout;
    assert_eq!(annotations.matches("::error ").count(), 1, "{annotations}");

    folder.write("a.md", FAILING);
    let versions = folder.mdtest(&["a.md", "--python-version", "3.11,3.12"]).exits(1).says("Wrong [3.11, 3.12]");
    assert_eq!(versions.stdout.matches("actual:").count(), 1);
}

#[cfg(unix)]
#[test]
fn a_wrong_code_under_one_checker_alone_suggests_its_own_assertion() {
    let document = "```py\nx: int = ''  # error: [invalid-assignment]\n```\n";
    let folder = Folder::with(&[("a.md", document)]);
    with_checkers(&folder, &[("one", "other"), ("two", "other")]);
    let run = |checkers| folder.mdtest(&["a.md", "--checker", checkers, "--match", "codes"]);
    for checkers in ["one", "builtin,one"] {
        run(checkers).exits(1).says("if that is right for one, add `# one-error: [other]`");
    }
    assert!(!run("one,two").exits(1).stdout.contains("if that is right"));
    folder.write("a.md", &document.replace("x:", "# one-error: [other]\nx:"));
    run("builtin,one").exits(0);
}

#[test]
fn an_annotation_has_its_path_from_the_repository() {
    let folder = Folder::with(&[("app/specs/a.md", FAILING), ("app/tools/b.py", "x: int = ''\n")]);
    let run = |arguments: &[&str]| {
        let mut command = folder.command(MDTEST);
        command.current_dir(folder.path("app/tools")).env("GITHUB_WORKSPACE", folder.path(""));
        Ran::of(command.args(arguments).args(["--format", "github"])).exits(1)
    };
    run(&["../specs"]).says("::error file=app/specs/a.md,line=4");
    run(&["check", "b.py"]).says("::error file=app/tools/b.py,line=1");
    folder.write("app/.git/HEAD", "");
    run(&["../specs"]).says("::error file=specs/a.md,line=4");
}

#[test]
fn past_ten_annotations_each_section_comes_first_and_the_log_has_the_places() {
    let crowded = format!("# Crowded\n```py\n{}```\n", "reveal_type(1)  # revealed: str\n".repeat(11));
    let folder = Folder::with(&[("mdtest/a.md", &crowded), ("mdtest/b.md", FAILING)]);
    let printed = folder.mdtest(&["--format", "github"]).exits(1).says("GitHub shows 10 of these 12 errors").stdout;
    let errors: Vec<&str> = printed.lines().filter(|line| line.starts_with("::error ")).collect();
    assert!(errors[1].contains("file=mdtest/b.md") && errors[11].contains("::mdtest/a.md:13: expected"), "{printed}");
}
