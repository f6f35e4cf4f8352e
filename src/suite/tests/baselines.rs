//! Known failures: what a baseline excuses, and what an update keeps.

use super::{Project, section};
use crate::report::Outcome::{ExpectedFailure, Failed, Passed};
use crate::suite::Options;

fn tracked(document: &str) -> Project {
    let project = Project::new(document);
    let baseline = project.path("known.txt");
    let project = project.with(|options| options.baseline = Some(baseline));
    assert_eq!(update(&project, |_| {}), 0);
    project
}

fn update(project: &Project, change: impl FnOnce(&mut Options)) -> u8 {
    let report = project.try_run(|options| {
        options.update_baseline = true;
        change(options);
    });
    report.unwrap().exit_status()
}

fn entries(project: &Project) -> Vec<String> {
    project.read("known.txt").lines().skip(2).map(str::to_owned).collect()
}

#[test]
fn the_file_has_one_sorted_line_for_each_failure() {
    let project = tracked(&(section("B", "crash") + &section("A", "undefined\nreveal_type(a)  # revealed: b")));
    assert!(project.read("known.txt").starts_with("# mdtest baseline, version 1\n"));
    let expected = [
        "a.md\tA\tbuiltin\t3.10\texpected `b`, got `a` @ reveal_type(a)",
        "a.md\tA\tbuiltin\t3.10\tunexpected [unresolved-reference] @ undefined",
        "a.md\tB\tbuiltin\t3.10\tcrash",
    ];
    assert_eq!(entries(&project), expected);
}

#[test]
fn known_failures_survive_moving_lines_and_another_encoding() {
    let project = tracked(&section("A", "undefined"));
    project.write("a.md", section("New", "x") + &section("A", "x\nif x:\n    undefined  # why"));
    project.write("known.txt", format!("\u{feff}{}", project.read("known.txt").replace('\n', " \r\n")));
    assert_eq!(project.outcomes(), [Passed, ExpectedFailure]);
}

#[test]
fn a_new_failure_fails_a_section_that_already_failed() {
    let project = tracked(&section("A", "undefined"));
    for code in ["undefined\nundefined", "undefined\nx  # error: [a]", "x = undefined"] {
        project.write("a.md", section("A", code));
        let report = project.run();
        assert_eq!((report.tests[0].outcome, report.tests[0].new_failures().count()), (Failed, 1), "for {code}");
    }
}

#[test]
fn a_failure_is_known_only_for_its_checker_and_version() {
    let project = tracked(&section("A", "dubious")).checkers(&["builtin", "ty"]).versions(&["3.10", "3.11"]);
    assert_eq!(project.outcomes(), [ExpectedFailure, Failed, Failed, Failed]);
}

#[test]
fn a_fixed_failure_asks_for_an_update() {
    let project = tracked(&(section("A", "undefined\ndubious") + &section("B", "dubious")));
    project.write("a.md", section("A", "dubious"));
    let report = project.run();
    assert_eq!((report.exit_status(), report.tests[0].fixed), (0, 1));
    assert_eq!(report.remarks().iter().filter(|remark| remark.contains("--update-baseline")).count(), 2);
    update(&project, |_| {});
    assert_eq!(entries(&project).len(), 1);
    assert_eq!(project.run().remarks(), [""; 0]);
}

#[test]
fn a_partial_update_keeps_what_it_did_not_run() {
    let document = |code: &str| (0..8).map(|n| section(&format!("S{n}"), code)).collect::<String>();
    let project = tracked(&document("undefined"));
    project.write("a.md", document("x"));
    project.write("b.md", section("B", "x"));
    let other = project.path("b.md");
    update(&project, |options| options.paths = vec![other]);
    update(&project, |options| options.python_versions = vec!["3.13".parse().unwrap()]);
    assert_eq!(entries(&project).len(), 8);
    update(&project, |options| options.selection.filters = vec![" - S0".to_owned()]);
    assert_eq!(entries(&project).len(), 7);
    update(&project, |options| options.selection.shard = "1/2".parse().ok());
    assert!((1..7).contains(&entries(&project).len()));
    update(&project, |options| options.selection.shard = "2/2".parse().ok());
    assert_eq!(entries(&project).len(), 0);
}

#[test]
fn an_update_keeps_a_malformed_documents_entries_and_drops_a_deleted_ones() {
    let project = tracked(&section("A", "undefined"));
    project.write("b.md", section("B", "x"));
    project.write("a.md", "```py\n");
    assert_eq!((update(&project, |_| {}), entries(&project).len()), (2, 1));
    std::fs::remove_file(project.path("a.md")).unwrap();
    assert_eq!((update(&project, |_| {}), entries(&project).len()), (0, 0));
}

#[test]
fn an_update_drops_the_entries_of_a_document_that_has_lost_all_its_tests() {
    let project = tracked(&section("A", "undefined"));
    project.write("b.md", section("B", "x"));
    project.write("a.md", "# A\n\nProse alone.\n");
    assert!(project.run().remarks().iter().any(|remark| remark.contains("tests that are gone")));
    assert_eq!((update(&project, |_| {}), entries(&project).len()), (0, 0));
}

#[test]
fn a_baseline_that_cannot_be_read_stops_the_run() {
    let project = tracked(&section("A", "x"));
    for (content, cause) in [
        ("# mdtest baseline, version 2\n", ":1: this baseline is version 2"),
        ("# mdtest baseline, version 1\n<<<<<<< ours\n", ":2: a merge conflict"),
        ("something else\n", ":1: this is not a baseline"),
    ] {
        project.write("known.txt", content);
        assert!(project.try_run(|options| options.update_baseline = true).unwrap_err().contains(cause));
        assert_eq!(project.read("known.txt"), content);
    }
    std::fs::remove_file(project.path("known.txt")).unwrap();
    assert!(project.try_run(|_| {}).unwrap_err().contains("does not exist"));
}
