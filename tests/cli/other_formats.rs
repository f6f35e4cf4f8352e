//! Other tools' suites through the command, with the embedded checker.

use crate::Folder;

const AREA: &str =
    "from typing_extensions import assert_type\n\ndef area(side: int) -> int:\n    return side * side\n\n";
const CASES: &str = r#"- case: area
  parametrized:
    - wrong: '"3"'
    - wrong: None
  skip: sys.version_info < (3, 9)
  marks: [slow]
  main: |
    from shapes import area
    reveal_type(area(3))  # N: Revealed type is "builtins.int"
    area({{ wrong }})  # E: Argument 1 to "area" has an incompatible type  [arg-type]
  files:
    - path: shapes.py
      content: |
        def area(side: int) -> int:
            return side * side
"#;

fn listed(folder: &Folder, arguments: &[&str]) -> Vec<String> {
    folder.mdtest(&[&["list"], arguments].concat()).exits(0).stdout.lines().map(str::to_owned).collect()
}

#[test]
fn an_ignore_comment_is_a_negative_test() {
    let outcomes = [
        ("assert_type(area(3), int)\narea('3')  # type: ignore[arg-type]\nreveal_type(1)\n", 0),
        ("area(3)  # pyright: ignore[reportArgumentType]\n", 0),
        ("# Write # type: ignore after a wrong call.\narea(3)\n", 0),
        ("assert_type(area(3), str)\n", 1),
        ("area(3)  # type: ignore[arg-type]\n", 1),
        ("area(3)  # ty: ignore[invalid-argument-type]\n", 1),
        ("area(3)  # type: ignore\narea('3')  # E\n", 0),
    ];
    for (code, status) in outcomes {
        eprintln!("{code}");
        Folder::with(&[("a.py", &format!("{AREA}{code}"))]).mdtest(&["a.py"]).exits(status);
    }
}

#[test]
fn a_folder_gives_its_typing_tests_and_not_the_code_beside_them() {
    let (positive, negative) = (&*format!("{AREA}assert_type(area(3), int)\n"), "1 + ''  # type: ignore\n");
    let folder = Folder::with(&[
        ("tests/check.py", positive),
        ("tests/conftest.py", ""),
        ("tests/test_runtime.py", negative),
        ("tests/test_more.py", ""),
        ("tests/test_marked.py", "@pytest.mark.mypy_testing\ndef f():\n    reveal_type(1)  # R: int\n"),
        ("tests/test_cases.yml", "- case: a\n  main: pass\n"),
        ("tests/test_workflow.yml", "jobs:\n  - case: 1\n"),
        ("tests/typing/a.pyi", positive),
        ("tests/typing/b.pyi", negative),
        ("tests/typing/c.pyi", ""),
        ("tests/fail/a.pyi", negative),
    ]);
    let expected =
        ["check.py", "test_cases.yml - a", "test_marked.py - f", "typing/a.pyi", "typing/b.pyi", "typing/c.pyi"];
    assert_eq!(listed(&folder, &["tests"]), expected.map(|name| format!("tests/{name}")));
    assert_eq!(listed(&folder, &["tests/fail"]), ["tests/fail/a.pyi"]);
    folder.write("mdtest.toml", "[run]\npython-files = [\"tests/fail/*.pyi\"]\n");
    assert!(listed(&folder, &["tests"]).contains(&"tests/fail/a.pyi".to_owned()));
}

#[test]
fn a_file_in_a_package_keeps_its_module_name() {
    let check = "from typing_extensions import assert_type\nfrom tests import one\nfrom ..helpers import two\n\
                 assert_type(one(), int)\nassert_type(two(), str)\n";
    let folder = Folder::with(&[
        ("tests/__init__.py", "def one() -> int:\n    return 1\n"),
        ("tests/helpers.py", "def two() -> str:\n    return ''\n"),
        ("tests/typing/__init__.py", ""),
        ("tests/typing/check.py", check),
    ]);
    folder.mdtest(&["tests"]).exits(0).says("1 passed");
}

#[test]
fn a_yaml_case_fails_at_its_own_line() {
    let folder = Folder::with(&[("test_a.yml", CASES)]);
    folder.mdtest(&["test_a.yml"]).exits(0).says("2 passed");
    folder.write("test_a.yml", &CASES.replace("builtins.int", "builtins.str"));
    folder.mdtest(&["test_a.yml"]).exits(1).says("test_a.yml:9").says("area[wrong=None]");
}

#[cfg(unix)]
#[test]
fn prepare_runs_only_when_trusted() {
    let folder = Folder::with(&[
        ("mdtest.toml", "[run]\nprepare = [\"./prepare\"]\n"),
        ("test_a.yml", "- case: a\n  own: 1\n  main: import added\n"),
    ]);
    folder.write_script("prepare", r#"touch ran; sed 's/"own":1/"files":[{"path":"added.py"}]/'"#);
    folder.mdtest(&["."]).exits(2).says("trusted");
    assert!(!folder.path("ran").exists());
    folder.mdtest(&[".", "--trusted"]).exits(0).says("1 passed");
    folder.write_script("prepare", "echo 'no settings' >&2; exit 3");
    folder.mdtest(&[".", "--trusted"]).exits(2).says("test_a.yml:1: `prepare` failed").says("no settings");
}

#[test]
fn bless_adds_and_removes_ignore_comments_but_hides_no_wrong_type() {
    let before = "area('3')  # noqa\narea(3)  # type: ignore[arg-type]  # pyright: ignore\n\
                  area()  # ty: ignore[invalid-argument-type]\nassert_type(area(3), str)\n";
    let after = "area('3')  # noqa  # ty: ignore[invalid-argument-type]\narea(3)  # pyright: ignore\n\
                 area()  # ty: ignore[missing-argument]\nassert_type(area(3), str)\n";
    let folder = Folder::with(&[("a.py", &format!("{AREA}{before}"))]);
    folder.mdtest(&["a.py", "--bless"]).exits(1);
    assert_eq!(folder.read("a.py"), format!("{AREA}{after}"));
}

#[test]
fn convert_writes_a_document_that_holds_and_says_what_it_lost() {
    let folder = Folder::with(&[("test_a.yml", CASES)]);
    folder
        .mdtest(&["convert", "."])
        .exits(0)
        .says("wrote test_a.md: 2 tests")
        .says("test_a.yml:1: the marks are dropped");
    let written = folder.read("test_a.md");
    assert!(written.contains("<!-- skip(<3.9): "), "{written}");
    assert!(
        written.contains("# mypy-error: [arg-type] \"Argument 1 to \"area\" has an incompatible type\""),
        "{written}"
    );
    folder.mdtest(&["test_a.md", "--match=portable"]).exits(0).says("2 passed");

    let damaged = written.replace("builtins.int", "builtins.str");
    folder.write("test_a.md", &damaged);
    folder.mdtest(&["test_a.md", "--match=portable"]).exits(1);
    folder.mdtest(&["convert", "test_a.yml"]).exits(2).says("it exists");
    assert_eq!(folder.read("test_a.md"), damaged);
    folder.mdtest(&["convert", "test_a.md"]).exits(2).says("nothing to convert");
}

#[test]
fn convert_keeps_the_negative_tests_of_python_files() {
    let marked = "class Box: ...\n\n@pytest.mark.mypy_testing\ndef f():\n    reveal_type(Box())  # R: marked.Box\n\
                  \n@pytest.mark.mypy_testing\ndef g():\n    x: int = Box()  # E: [assignment]\n";
    let folder = Folder::with(&[
        ("marked.py", &format!("from typing import Any\npytest: Any = 0\n{marked}")),
        ("ignores.py", &format!("{AREA}area('3')  # type: ignore\n")),
    ]);
    folder.mdtest(&["convert", "marked.py", "ignores.py"]).exits(0);
    folder.mdtest(&["marked.md", "ignores.md", "--match=portable"]).exits(0).says("3 passed");
    folder.write("marked.md", &folder.read("marked.md").replace("x: int", "x: Box"));
    folder.write("ignores.md", &folder.read("ignores.md").replace("'3'", "3"));
    folder.mdtest(&["marked.md", "ignores.md", "--match=portable"]).exits(1).says("2 failed");
}
