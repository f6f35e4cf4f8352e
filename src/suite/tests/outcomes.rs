//! What passes and what fails: matching, modes, directives, settings, the matrix and discovery.

use std::sync::Arc;

use super::{Project, section};
use crate::backend::{CheckResult, Checker, Diagnostic, Input};
use crate::matching::MatchMode::{self, Codes, Exact, Portable};
use crate::report::Outcome::{Error, ExpectedFailure, Failed, Passed, Skipped, UnexpectedPass};
use crate::suite::{CheckerChoice, Session};
use crate::testing::Toy;
use crate::text::Range;

fn holds(code: &str, checker: &'static str, mode: MatchMode) -> bool {
    Project::new(&section("A", code)).checkers(&[checker]).with(|options| options.mode = Some(mode)).outcomes()
        == [Passed]
}

#[test]
fn each_mode_compares_what_it_says() {
    for (code, expected) in [
        ("undefined  # error: 1 [unresolved-reference] \"not defined\"", [true, true, true]),
        ("undefined  # error: 2 [unresolved-reference]", [false, true, true]),
        ("undefined  # error: [unresolved-reference] \"other\"", [false, true, true]),
        ("undefined  # builtin-error: [unresolved-reference] \"other\"", [false, true, false]),
        ("undefined  # error: [invalid-assignment]", [false, false, false]),
        ("reveal_type(a | b)  # revealed: b | a", [false, false, true]),
        ("reveal_type(Literal[1])  # revealed: int", [false, false, false]),
        ("reveal_type(a)  # error: \"other\"", [false, false, false]),
        ("reveal_type(a)  # error: [revealed-type] \"a\"", [true, true, true]),
        ("reveal_type(a)", [false, false, false]),
        ("dubious", [false, false, false]),
        ("é = undefined  # error: 5 [unresolved-reference]", [true, true, true]),
    ] {
        assert_eq!([Exact, Codes, Portable].map(|mode| holds(code, "builtin", mode)), expected, "for {code}");
    }
}

#[test]
fn assertions_and_diagnostics_pair_one_to_one() {
    let one = "# error: [unresolved-reference]\n";
    assert!(!holds(&format!("{one}undefined, undefined"), "builtin", Exact));
    assert!(!holds(&format!("{one}{one}undefined"), "builtin", Exact));
    assert!(holds(&format!("{one}# error: 1 [unresolved-reference]\nundefined, undefined"), "builtin", Exact));
}

#[test]
fn a_checkers_own_assertions_replace_the_plain_ones_of_their_kind() {
    let code = "# revealed: (builtin, undefined)\n# mypy-revealed: (mypy, undefined)\n# error: [unresolved-reference]\nreveal_type((checker, undefined))";
    assert_eq!(
        Project::new(&section("A", code)).checkers(&["builtin", "mypy", "zuban"]).outcomes(),
        [Passed, Passed, Failed]
    );
}

#[test]
fn a_code_with_no_translation_fails_with_a_hint() {
    let report = Project::new(&section("A", "undefined  # error: [no-such-rule]")).checkers(&["mypy"]).run();
    assert!(report.tests[0].failures[0].message.contains("add `# mypy-error:"));
}

#[test]
fn failures_point_into_the_document_across_joined_blocks() {
    let document = "# A\n\n```py\nx\n```\n\n```py only=ty\nundefined\n```\n\n> ```py\n> y = undefined\n> ```\n";
    let report = Project::new(document).run();
    let places: Vec<_> = report.tests[0].failures.iter().map(|failure| (failure.line, failure.column)).collect();
    assert_eq!(places, [(12, Some(7))]);
}

#[test]
fn lines_of_a_notebook_stay_apart_on_one_line_of_json() {
    struct SecondLine;
    impl Checker for SecondLine {
        fn name(&self) -> &str {
            "second-line"
        }
        fn check(&self, input: &Input) -> CheckResult {
            Ok(vec![Diagnostic::new(&input.files[0].path, Range::at(2, 1), "bad").with_code("a")])
        }
    }
    for (source, expected) in [
        (r"x  # error: [a]\ny", Failed),
        (r"x\ny\nz  # error: [a]", Failed),
        (r"x\ny  # error: [a]", Passed),
        (r"# error: [a]\ny\nz", Passed),
    ] {
        let json = format!(r#"{{"cells": [{{"cell_type": "code", "source": "{source}"}}]}}"#);
        let project = Project::new(&format!("```ipynb\n{json}\n```\n"))
            .with(|options| options.checkers = vec![CheckerChoice::Own(Arc::new(SecondLine))]);
        assert_eq!(project.outcomes(), [expected], "for {source}");
    }
}

#[test]
fn directives_and_checker_errors_give_each_outcome() {
    for (directive, code, expected) in [
        ("xfail: why", "undefined", ExpectedFailure),
        ("xfail: why", "x", UnexpectedPass),
        ("xfail: why", "crash", Error),
        ("xfail(ty): why", "undefined", Failed),
        ("skip: why", "crash", Skipped),
        ("expect-panic: toy broke", "crash", Passed),
        ("expect-panic: another", "crash", Error),
        ("expect-panic", "x", Failed),
        ("expect-panic", "hang", Error),
        ("pull-types:skip", "exotic", Skipped),
    ] {
        let project = Project::new(&format!("<!-- {directive} -->\n\n{}", section("A", code)));
        let outcomes: Vec<_> = project.run().tests.iter().map(|test| test.outcome).collect();
        assert_eq!(outcomes, [expected], "for {directive} and {code}");
    }
}

#[test]
fn a_panic_in_a_batch_costs_one_section() {
    let document = ["a", "b", "crash", "undefined", "c"].map(|code| section(code, code)).concat();
    let batched = CheckerChoice::Own(Arc::new(Toy { name: "builtin", batch_size: 100 }));
    let project = Project::new(&document).with(|options| options.checkers = vec![batched]);
    assert_eq!(project.outcomes(), [Passed, Passed, Error, Failed, Passed]);
}

#[test]
fn skips_give_their_reason() {
    let document =
        "# A\n```py only=ty\nx\n```\n# B\n```toml\n[project]\ndependencies = [\"attrs\"]\n```\n```py\nx\n```\n";
    let reasons: Vec<_> = Project::new(document).run().tests.into_iter().map(|test| test.reason.unwrap()).collect();
    assert!(reasons[0].contains("only=") && reasons[1].contains("--install-deps"), "{reasons:?}");
}

#[test]
fn a_block_beats_flags_which_beat_the_nearest_settings_file() {
    let pinned = "# B\n```toml\n[environment]\npython-version = \"3.14\"\n```\n```py\nx\n```\n";
    let project = Project::new(&(section("A", "x") + pinned));
    let versions =
        |project: &Project| project.run().tests.iter().map(|test| test.python_version.minor).collect::<Vec<_>>();
    assert_eq!(versions(&project), [10, 14]);
    project.write("mdtest.toml", "[environment]\npython-version = \"3.11\"\n");
    project.write("sub/mdtest.toml", "");
    project.write("sub/deep/b.md", section("C", "x"));
    assert_eq!(versions(&project), [11, 14, 10]);
    assert_eq!(versions(&project.versions(&["3.13", "3.12", "3.13"])), [13, 12, 14, 13, 12]);
}

#[test]
fn what_would_apply_to_nothing_is_rejected_and_the_rest_still_runs() {
    for (file, content, cause) in [
        ("b/b.md", section("B", "x  # mpyy-error: [a]"), "did you mean `mypy`"),
        (
            "b/b.md",
            format!("```toml\n[rules]\ndivision-by-zro = \"ignore\"\n```\n{}", section("B", "x")),
            "did you mean `division-by-zero`",
        ),
        ("b/mdtest.toml", "version = 2\nnovelty = 1".to_owned(), "upgrade mdtest"),
        ("b/mdtest.toml", "[environment]\npython = \"nowhere\"".to_owned(), "does not exist"),
        ("b/b.py", "x  # E\ny  # revealed: int".to_owned(), "use one kind"),
        ("b/b.md", "a".repeat(17 << 20), "limit of 16 MiB"),
    ] {
        let project = Project::new(&section("A", "x"));
        project.write("b/b.md", section("B", "x"));
        project.write(file, content);
        let report = project.run();
        assert!(report.errors[0].message.contains(cause), "{:?}", report.errors);
        assert_eq!((report.exit_status(), report.tests[0].outcome), (2, Passed));
    }
}

#[test]
fn the_rules_of_a_configured_checker_are_no_mistake_in_a_run_without_it() {
    let project = Project::new(&section("A", "x"));
    project.write("mdtest.toml", "[rules]\nhome-made = 'warn'\n");
    assert_eq!(project.run().exit_status(), 2);
    project.write("mdtest.toml", "[rules]\nhome-made = 'warn'\n[checkers.mine]\ncommand = ['mine']\n");
    assert_eq!(project.outcomes(), [Passed]);
}

#[test]
fn a_block_overrides_a_setting_under_its_other_name() {
    let project =
        Project::new(&format!("```toml\n[analysis]\nstrict-literal-narrowing = false\n```\n{}", section("A", "x")));
    project.write("mdtest.toml", "[analysis]\nstrict-equality-semantics = true\n");
    let (_, tests) = Session::new(project.options.clone()).unwrap().select().unwrap();
    assert_eq!(tests[0].settings().analysis.strict_equality(), Some(false));
}

#[test]
fn marks_go_by_lines() {
    for (source, expected) in [
        ("undefined, undefined  # E\ndubious  # E: why\nreveal_type(a)", Passed),
        ("x  # E", Failed),
        ("x  # E?\nundefined  # E?", Passed),
        ("x  # E?\ndubious", Failed),
        ("x  # E[t]\nundefined  # E[t]", Passed),
        ("x  # E[t]\nx  # E[t]", Failed),
        ("undefined  # E[t]\nundefined  # E[t]", Failed),
        ("undefined  # E[t+]\nundefined  # E[t+]", Passed),
        ("import _helper\nreveal_type(a)  # revealed: b", Failed),
    ] {
        let project = Project::new("Prose.");
        project.write("case.py", source);
        project.write("_helper.py", "undefined");
        assert_eq!(project.outcomes(), [expected], "for {source:?}");
    }
}

#[test]
fn discovery_leaves_out_tools_and_plain_python() {
    let project = Project::new(&section("A", "x"));
    for name in [".git/b.md", ".b.md", "target/b.md", "node_modules/b.md", "env/b.md", "B.MD", "c d/é.markdown"] {
        project.write(name, section("B", "x"));
    }
    project.write("env/pyvenv.cfg", "");
    project.write("README.md", "Only prose.");
    project.write("conftest.py", "undefined");
    project.write("marked/clean.py", "x");
    project.write("marked/dirty.pyi", "undefined  # E");
    #[cfg(unix)]
    for (target, link) in [(".", "loop"), ("a.md", "z.md"), ("gone", "broken")] {
        std::os::unix::fs::symlink(target, project.path(link)).unwrap();
    }
    let report = project.run();
    let skip = project.folder.path().as_os_str().len() + 1;
    let paths: Vec<&str> = report.tests.iter().map(|test| &test.path[skip..]).collect();
    assert_eq!(paths, ["B.MD", "a.md", "c d/é.markdown", "marked/clean.py", "marked/dirty.pyi"]);
    assert_eq!(report.exit_status(), 0);
}

#[test]
fn files_as_people_save_them_give_the_same_report() {
    let document = section("Café", "reveal_type(version)  # revealed: 3.12\né = undefined");
    let config = "[environment]\npython-version = \"3.12\"\n";
    let project = Project::new(&document);
    project.write("mdtest.toml", config);
    let reference = project.run();
    let variants: [fn(&str) -> Vec<u8>; 6] = [
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replacen('\n', "\r\n", 1).into(),
        |text| text.replace('\n', " \t\n").into(),
        |text| text.trim_end().into(),
    ];
    for save in variants {
        project.write("a.md", save(&document));
        project.write("mdtest.toml", save(config));
        assert_eq!(project.run(), reference);
    }
}

/// The embedded checker reads later names in ignore comments, and the harness in assertions, each from its own table.
#[cfg(feature = "builtin")]
#[test]
fn the_checker_and_the_harness_agree_on_renamed_rules() {
    use crate::checker::registry::Rule;
    use crate::portable::{earlier_ty_name, known_codes, later_ty_names};

    let (mut of_checker, mut of_harness) = (Vec::new(), Vec::new());
    for code in known_codes() {
        of_checker.extend(Rule::from_code(code).filter(|rule| rule.code() != code).map(|rule| (code, rule.code())));
        of_harness.extend(Some((code, earlier_ty_name(code))).filter(|(later, earlier)| later != earlier));
    }
    assert_eq!(of_checker, of_harness);

    // The page of rules is generated from the checker's table, so it also shows names that the harness has never met.
    let page = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/rules.md")).unwrap();
    let listed = page.lines().filter_map(|line| line.split_once("Later names: "));
    let count: usize = listed.map(|(_, names)| names.split(", ").count()).sum();
    assert_eq!(count, Rule::all().map(|rule| later_ty_names(rule.code()).len()).sum::<usize>());
    assert_eq!(count, of_harness.len());
}
