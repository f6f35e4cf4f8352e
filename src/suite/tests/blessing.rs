//! `--bless`: what it writes, and every byte that it must not.

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use proptest::prelude::*;

use super::{Project, section};
use crate::backend::{CheckResult, Checker, Input};
use crate::report::Outcome::{Failed, Passed};
use crate::suite::CheckerChoice;
use crate::testing::{Toy, pieces, seeded};

/// Blesses the project, which must then pass and stay as it is, and gives its document.
fn blessed(project: &Project) -> String {
    let report = project.bless();
    let text = project.read("a.md");
    assert_eq!(report.exit_status(), 0, "{text}\n{report:#?}");
    assert_eq!((project.run().exit_status(), project.bless().blessed), (0, String::new()));
    assert_eq!(project.read("a.md"), text);
    text
}

fn assert_blessed(checkers: &[&'static str], cases: &[(&str, &str)]) {
    for (before, after) in cases {
        assert_eq!(blessed(&Project::new(&section("A", before)).checkers(checkers)), section("A", after));
    }
}

#[test]
fn corrections_keep_their_place_and_level_of_detail() {
    assert_blessed(
        &["builtin"],
        &[
            ("reveal_type(a)   # revealed: b  # noqa", "reveal_type(a)   # revealed: a  # noqa"),
            ("  # revealed: b\n  reveal_type(a)", "  # revealed: a\n  reveal_type(a)"),
            ("undefined  # error: [other]", "undefined  # error: [unresolved-reference]"),
            ("undefined  # error: \"other\"", "undefined  # error: \"`undefined` is not defined\""),
            (
                "undefined  # error: [unresolved-reference] other",
                "undefined  # error: [unresolved-reference] `undefined` is not defined",
            ),
            ("undefined  # error: 9 [other] \"not def\"", "undefined  # error: 1 [unresolved-reference] \"not def\""),
            (
                "reveal_type(a)  # error: [revealed-type] \"b`\"",
                "reveal_type(a)  # error: [revealed-type] \"Revealed type: `a`\"",
            ),
            (
                "dubious  #error:[deprecated]\nundefined",
                "dubious  #error:[deprecated]\nundefined  # error: [unresolved-reference]",
            ),
        ],
    );
}

#[test]
fn what_is_missing_is_added_where_python_allows_a_comment() {
    assert_blessed(
        &["builtin"],
        &[
            ("reveal_type(a)", "reveal_type(a)  # revealed: a"),
            ("nameless", "nameless  # error: \"an error with no code\""),
            ("\tdubious  # prose", "\t# error: [deprecated]\n\tdubious  # prose"),
            ("reveal_type(dubious)", "# revealed: dubious\n# error: [deprecated]\nreveal_type(dubious)"),
            ("x = '''\ndubious\n'''", "# error: [deprecated]\nx = '''\ndubious\n'''"),
            ("dubious + \\\n  x", "# error: [deprecated]\ndubious + \\\n  x"),
            ("'''\n''', dubious  # prose", "'''\n''', dubious  # error: [deprecated]  # prose"),
        ],
    );
}

#[test]
fn what_is_stale_is_removed() {
    assert_blessed(
        &["builtin"],
        &[
            ("x  # error: [a]", "x"),
            ("# revealed: a\n# prose\nx", "# prose\nx"),
            ("x  # error: [a]  # revealed: b  # type: ignore", "x  # type: ignore"),
            ("x  # error: [a]  # mypy-error: [b]", "x  # mypy-error: [b]"),
        ],
    );
}

#[test]
fn several_checkers_share_an_assertion_only_where_they_agree() {
    assert_blessed(
        &["mypy", "builtin"],
        &[
            ("undefined", "undefined  # error: [unresolved-reference]"),
            ("reveal_type(a)  # revealed: b", "reveal_type(a)  # revealed: a"),
            ("reveal_type(checker)", "# revealed(builtin): builtin\n# revealed(mypy): mypy\nreveal_type(checker)"),
            (
                "reveal_type(checker)  # revealed: builtin",
                "# mypy-revealed: mypy\nreveal_type(checker)  # revealed: builtin",
            ),
            ("only_mypy", "only_mypy  # mypy-error: [invalid-assignment]"),
            ("only_builtin  # error: [invalid-assignment]", "only_builtin  # error(builtin): [invalid-assignment]"),
        ],
    );
}

#[test]
fn containers_line_ends_and_encoding_stay() {
    let before = "# É \r\n> 1. a\n>\r\n>    ```py\r\n>    if x:\n>      dubious  # c\r\n>    ```";
    let after = before.replace(">      dubious", ">      # error: [deprecated]\r\n>      dubious");
    assert_eq!(blessed(&Project::new(before)), after);
    let utf16 = |text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<u8>>();
    let project = Project::new("");
    project.write("a.md", utf16(before));
    project.bless();
    assert_eq!(fs::read(project.path("a.md")).unwrap(), utf16(&after));
}

#[test]
fn some_sections_are_left_alone() {
    let marked = |directive: &str| format!("# {directive}\n<!-- {directive}: why -->\n```py\nundefined\n```\n");
    let document =
        [section("A", "undefined, crash"), section("B", "undefined, exotic"), marked("xfail"), marked("skip")].concat();
    let project = Project::new(&document);
    let before = project.read("a.md");
    assert_eq!(project.bless().exit_status(), 1);
    assert_eq!(project.read("a.md"), before);
}

#[test]
fn a_file_that_changes_during_the_run_is_refused() {
    struct Editor(PathBuf);
    impl Checker for Editor {
        fn name(&self) -> &str {
            "builtin"
        }
        fn check(&self, input: &Input) -> CheckResult {
            // The first run sees the old text. The run after the edits is the last chance to notice.
            if input.files[0].text.contains("# error") {
                fs::write(&self.0, "Edited meanwhile.").unwrap();
            }
            Toy { name: "builtin", batch_size: 1 }.check(input)
        }
    }
    for code in ["undefined", "undefined  # error: [other]"] {
        let project = Project::new(&section("A", code));
        let editor = CheckerChoice::Own(Arc::new(Editor(project.path("a.md"))));
        let project = project.with(|options| options.checkers = vec![editor]);
        let report = project.bless();
        assert!(report.errors[0].message.contains("changed during the run"));
        assert_eq!((report.tests[0].outcome, &*project.read("a.md")), (Failed, "Edited meanwhile."));
    }
}

#[test]
fn snapshot_fences_are_written_updated_and_removed() {
    let project = Project::new("- ```py\n  undefined  # prose\n  dubious  # snapshot: other\n  ```\n\nProse.\n");
    let written = blessed(&project);
    super::reports::assert_snapshot("blessed_snapshot_fence", &written);
    project.write("a.md", written.replace("think again", "think twice"));
    assert_eq!(project.outcomes(), [Failed]);
    assert_eq!(blessed(&project), written);
    project.write("a.md", written.replacen("dubious", "x", 1));
    assert_eq!(
        blessed(&project),
        "- ```py\n  # error: [unresolved-reference]\n  undefined  # prose\n  x\n  ```\n\nProse.\n"
    );
}

#[test]
fn snapshot_files_are_in_instas_format() {
    let project =
        Project::new(&format!("<!-- snapshot-diagnostics -->\n{}", section("A: b", "dubious  # error: [deprecated]")));
    assert_eq!(project.outcomes(), [Failed]);
    assert!(!project.path("snapshots").exists());
    blessed(&project);
    let file = fs::read_dir(project.path("snapshots")).unwrap().next().unwrap().unwrap().path();
    let snapshot = insta::Snapshot::from_file(&file).unwrap();
    assert_eq!(snapshot.metadata().expression(), Some("A: b"));
    assert!(snapshot.as_text().unwrap().to_string().starts_with("warning[deprecated]: this is dubious"));

    project.write("a.md", project.read("a.md").replace("dubious", "x = dubious"));
    assert_eq!(project.outcomes(), [Failed]);
    // What `cargo insta accept` does with a pending snapshot.
    fs::rename(file.with_extension("snap.new"), &file).unwrap();
    assert_eq!(project.outcomes(), [Passed]);

    fs::write(&file, fs::read_to_string(&file).unwrap().replace("version: 1", "version: 2")).unwrap();
    assert!(project.bless().tests[0].failures[0].message.contains("upgrade mdtest"));
}

const LINES: &[&str] = &[
    "x\n",
    "undefined\n",
    "  reveal_type(a)\n",
    "reveal_type(checker)  # revealed: b\n",
    "only_mypy, only_builtin\n",
    "undefined, undefined  # error: 3 [a] \"b\"\n",
    "nameless  # prose\n",
    "# error: [unresolved-reference]\n",
    "# revealed: a\n",
    "# mypy-error: [name-defined] \"b\"\n",
    "# prose\n",
    "\n",
    "dubious  # snapshot\n",
    "reveal_type(dubious)  # noqa  # error: \"a\"\n",
    "only_builtin  # builtin-error: [a]  # mypy-revealed: b\n",
];

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn blessing_any_section_makes_it_pass_and_changes_only_comments(code in pieces(LINES, 6), matrix in any::<bool>()) {
        let checkers: &[&str] = if matrix { &["builtin", "mypy"] } else { &["builtin"] };
        let before = section("A", &format!("{code}x"));
        let after = blessed(&Project::new(&before).checkers(checkers));
        let code_of = |text: &str| -> Vec<String> {
            let block = text.split("```").nth(1).unwrap().lines().filter(|line| !line.trim_start().starts_with('#'));
            block.map(|line| line.split("  #").next().unwrap().to_owned()).collect()
        };
        prop_assert_eq!(code_of(&after), code_of(&before));
        prop_assert_eq!(after.matches("# prose").count(), before.matches("# prose").count());
    }
}
