//! The flags and forms that people expect of a test runner.

use crate::{FAILING, Folder, MDTEST, PASSING, Ran};

#[test]
fn a_line_selects_its_section_or_all_under_a_heading_with_no_code() {
    let code = "```py\n# A comment\nx = 1\n```\n";
    let document = format!("Prose.\n# A\n{code}# B\n\n## One\n{code}## Two\n{code}# C\nProse.\n");
    let folder = Folder::with(&[("a.md", &document), ("b.md", PASSING)]);
    let listed = |paths: &[&str]| folder.mdtest(&[&["list"], paths].concat()).exits(0).stdout;
    for place in ["a.md:2", "a.md:4", "a.md:6", "./a.md:5:3", "a.md:5:3:"] {
        assert_eq!(listed(&[place]), "a.md - A\n");
    }
    assert_eq!(listed(&["a.md:8"]), "a.md - B - One\na.md - B - Two\n");
    assert_eq!(listed(&["a.md:16", "a.md:2", "b.md"]), "a.md - A\na.md - B - Two\nb.md - Right\n");
    assert_eq!(listed(&["a.md:2", "a.md"]).lines().count(), 3);
    for (place, cause) in [("a.md:1", "no test is at"), ("a.md:20", "no test is at"), ("a.md:99", "no such line")] {
        folder.mdtest(&[place, "b.md"]).exits(2).says(cause);
    }
}

#[test]
fn a_line_leaves_the_rest_of_the_document_and_of_the_baseline_alone() {
    let folder = Folder::with(&[("a.md", &FAILING.repeat(2))]);
    folder.mdtest(&["a.md", "--baseline", "known", "--update-baseline"]).exits(0);
    folder.mdtest(&["a.md:9", "--bless", "--baseline", "known", "--update-baseline"]).exits(0).says("1 known failure");
    assert_eq!(folder.read("a.md"), [FAILING, &FAILING.replace("str", "Literal[1]")].concat());
}

#[test]
fn quiet_and_verbose_say_less_and_more() {
    let folder = Folder::with(&[("mdtest/a.md", &[PASSING, FAILING].concat())]);
    assert_eq!(
        folder.mdtest(&["-q"]).exits(1).stdout,
        "mdtest/a.md:9:13: expected revealed type `str`, but got `Literal[1]`\nFAILED: 1 passed, 1 failed\n"
    );
    folder.mdtest(&["-v"]).exits(1).says("mdtest/a.md - Right ... passed").says("checker builtin ").says("rerun:");
}

#[test]
fn fail_fast_stops_at_the_first_new_failure_and_counts_the_rest() {
    let folder = Folder::with(&[("mdtest/a.md", FAILING)]);
    folder.mdtest(&["--baseline", "known", "--update-baseline"]).exits(0);
    folder.write("mdtest/b.md", &[&PASSING.repeat(70), FAILING, FAILING, &PASSING.repeat(200)].concat());
    let ran = folder.mdtest(&["--fail-fast", "--baseline", "known"]).exits(1);
    ran.says("70 passed, 1 failed, 1 failed as expected, 201 skipped").says("`--fail-fast` stopped the run");
    folder.mdtest(&["--fail-fast", "--deny-unchecked"]).exits(1).says("0 passed, 1 failed, 272 skipped");
    folder.mdtest(&["-x", "--filter", "Right"]).exits(0).says("ok: 270 passed");
}

#[test]
fn the_color_flag_outranks_the_environment() {
    let folder = Folder::with(&[("mdtest/a.md", FAILING)]);
    let is_coloured = |arguments: &[&str], variable: &str| {
        Ran::of(folder.command(MDTEST).args(arguments).env(variable, "1")).stdout.contains('\u{1b}')
    };
    assert!(is_coloured(&["--color", "always"], "NO_COLOR"));
    assert!(!is_coloured(&["--color", "never"], "CLICOLOR_FORCE"));
    assert!(!is_coloured(&["--color", "always", "--format", "json"], "CLICOLOR_FORCE"));
    folder.mdtest(&["lint", "--color", "never"]).exits(0);
}

#[test]
fn a_rule_is_explained_with_an_example() {
    let folder = Folder::with(&[]);
    let ran = folder.mdtest(&["rules", "invalid-assignment"]).exits(0).says("# error: [invalid-assignment]");
    assert!(!ran.says("Default: error").stdout.contains("\n## "));
    folder.mdtest(&["rules", "invalid-asignment"]).exits(2).says("did you mean `invalid-assignment`?");
    let written = folder.mdtest(&["rules", "[invalid-assignment]", "--format", "json"]).exits(0).json();
    assert!(written["rules"][0]["explanation"].as_str().unwrap().contains("```py"));
}

#[test]
fn an_unknown_version_of_python_gets_a_warning_wherever_it_is_set() {
    let pinned = format!("```toml\n[environment]\npython-version = \"3.99\"\n```\n{PASSING}");
    let folder = Folder::with(&[("a.md", PASSING), ("pinned.md", &pinned), ("a.py", "")]);
    for arguments in
        [&["a.md", "--python-version", "3.99"][..], &["pinned.md"], &["check", "a.py", "--python-version", "3.99"]]
    {
        folder.mdtest(arguments).exits(0).says("warning: unknown version of Python 3.99");
    }
    assert_eq!(folder.mdtest(&["a.md", "--python-version", "3.14"]).stdout, "ok: 1 passed\n");
}

#[cfg(unix)]
#[test]
fn the_examples_in_the_help_run() {
    let folder = Folder::with(&[]);
    let help = folder.mdtest(&["--help"]).exits(0).stdout;
    let examples = help.lines().skip_while(|line| *line != "Examples:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<&str> = examples.map(|line| line.trim().split("  ").next().unwrap()).collect();
    assert!(commands.len() > 3);
    for command in commands {
        let arguments: Vec<&str> = command.split(' ').skip(1).collect();
        Ran::of(folder.command(MDTEST).args(arguments).env("PATH", "")).exits(0);
    }
}

#[cfg(unix)]
#[test]
fn checker_all_takes_what_is_installed_or_configured_and_names_the_rest() {
    let folder = Folder::with(&[("mdtest/a.md", PASSING)]);
    let run = |arguments: &[&str]| Ran::of(folder.command(MDTEST).args(arguments).env("PATH", folder.path("bin")));
    run(&["--checker", "all"]).exits(0).says("not installed: ty, mypy, ").says("ok: 1 passed");
    folder.write_script("bin/mypy", "exit 1");
    folder.write("mdtest.toml", "[checkers.own]\ncommand = ['absent']\n[run]\ncheckers = ['all']\n");
    let listed = run(&["list", "--format", "json"]).exits(0).json();
    assert_eq!(listed["checkers"], serde_json::json!(["builtin", "mypy", "own"]));
}
