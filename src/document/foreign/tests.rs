//! What the readers find in a file, and what they reject.

use super::{Trust, read_expected_comments, read_mypy_testing};
use crate::document::{Document, DocumentError, Section};

fn yaml(text: &str) -> Result<Document, Vec<DocumentError>> {
    Document::parse_yaml("a.yml", text, Trust::Untrusted)
}

#[track_caller]
fn rejection(result: Result<Document, Vec<DocumentError>>) -> String {
    result
        .map(|document| document.text)
        .expect_err("the file was accepted")
        .iter()
        .map(ToString::to_string)
        .collect::<Vec<_>>()
        .join("\n")
}

/// Each message as `line of the document: file:line: level: text`.
fn messages(section: &Section) -> Vec<String> {
    let messages = section.mypy_test().unwrap().messages.iter();
    messages.map(|one| format!("{}: {}:{}: {}: {}", one.written_at, one.file, one.line, one.level, one.text)).collect()
}

fn assertions(section: &Section) -> Vec<String> {
    let all = section.blocks().iter().flat_map(|block| &block.assertions);
    all.map(|assertion| format!("{}: {}", assertion.target, assertion.expectation)).collect()
}

const CASE: &str = r#"- case: first
  files:
    - path: pkg/__init__.py
    - path: pkg/used.py
      content: |

        x: int = ""  # E: Incompatible types  [assignment]
    - path: unused.py
      content: "import nothing"
  main: |
    from pkg import used
    reveal_type(1)  # N: Revealed type is "Literal[1]?"
    f(1, 2)  # E: One  [arg-type] # E: Two  [arg-type] # N: Why # noqa
    g()  # ER: .* \[misc\]
  out: |
    main:1: note: Remark
"#;

#[test]
fn messages_keep_the_lines_of_the_file() {
    let document = yaml(CASE).unwrap();
    let section = &document.sections()[0];
    assert_eq!(
        messages(section),
        [
            r#"12: main.py:2: note: Revealed type is "Literal[1]?""#,
            "13: main.py:3: error: One  [arg-type]",
            "13: main.py:3: error: Two  [arg-type]",
            "13: main.py:3: note: Why",
            r"14: main.py:4: error: .* \[misc\]",
            "7: pkg/used.py:2: error: Incompatible types  [assignment]",
            "16: main.py:1: note: Remark",
        ]
    );
    assert_eq!(
        assertions(section),
        ["7: error: [assignment]", "12: revealed: Literal[1]?", "13: error: [arg-type]", "14: error:"]
    );
    let checked: Vec<_> = section.blocks().iter().filter(|block| block.checked).map(|block| block.path()).collect();
    assert_eq!(checked, ["/src/pkg/__init__.py", "/src/pkg/used.py", "/src/main.py"]);
}

#[test]
fn parameters_are_read_and_printed_as_python_does() {
    let text = "- case: a\n  parametrized:\n    - {v: [yes, ~, 1.0, 1e3, 0x10, 010, \"it's\"], m: {k: 'no'}}\n  main: |\n    \
                x = {{ v }}, {{ m }}, {{ m.k }}\n";
    let document = yaml(text).unwrap();
    let values = r#"[True, None, 1.0, '1e3', 16, 8, "it's"]"#;
    assert_eq!(document.sections()[0].blocks()[0].text(), format!("x = {values}, {{'k': 'no'}}, no\n"));
    assert_eq!(document.sections()[0].title(), format!("a[v={values},m={{'k': 'no'}}]"));
}

#[test]
fn a_template_that_adds_lines_keeps_each_message_at_its_own() {
    let text = "- case: a\n  parametrized:\n    - code: \"a = 1\\nb = 2\"\n    - code: pass\n  main: |\n    {{ code }}\n    f()  # E: Wrong\n";
    let document = yaml(text).unwrap();
    assert_eq!(messages(&document.sections()[0]), ["7: main.py:3: error: Wrong"]);
    assert_eq!(messages(&document.sections()[1]), ["7: main.py:2: error: Wrong"]);
}

#[test]
fn aliases_merge_keys_and_repeated_names_are_read() {
    let document = yaml("- &base\n  case: a\n  main: |\n    f()  # E: Wrong\n- <<: *base\n  regex: yes\n").unwrap();
    let titles: Vec<_> = document.sections().iter().map(Section::title).collect();
    assert_eq!(titles, ["a", "a (2)"]);
    assert!(document.sections()[1].mypy_test().unwrap().messages[0].pattern.is_some());
}

#[test]
fn a_case_that_is_commented_out_is_only_quoted() {
    assert_eq!(yaml("- case: a\n  main: pass\n#- case: b\n#  main: f()  # E: Wrong\n").unwrap().sections().len(), 1);
}

#[test]
fn a_doubled_mark_expects_its_text_once() {
    let document = yaml("- case: a\n  main: |\n    f()  # N: # N: Why\n").unwrap();
    assert_eq!(messages(&document.sections()[0]), ["3: main.py:1: note: Why"]);
}

#[test]
fn a_malformed_case_is_rejected_at_its_line() {
    let faults = [
        ("  mian: x", "3: unknown key `mian` of a case; did you mean `main`?"),
        ("  installed_apps: [a]", "3: unknown key `installed_apps` of a case; a key of an extension hook needs"),
        ("  main: again", "3: the key `main` is given twice"),
        ("  regex: maybe", "3: `regex` must be `true` or `false`, but it is a text"),
        ("  files: a.py", "3: `files` must be a list"),
        ("  files: [{path: ../../a.py}]", "3: the path `../../a.py` climbs out"),
        ("  files: [{path: /etc/a.py}]", "3: the path `/etc/a.py` must be relative"),
        ("  files: [{path: main.py}]", "3: the case already has a file `main.py`"),
        ("  files: [{content: x}]", "3: a file needs the key `path`"),
        ("  files: [{path: a.py, content: 'f() #E: x'}]", "3: `#E:` would never be checked"),
        ("  files: [{path: a.py, content: 'f()  # R: int'}]", "3: `# R:` would never be checked"),
        ("  files: [{path: a.py, content: 'f()  # ER: a('}]", "3: this is not a regular expression"),
        ("  files: [{path: a.py, content: 'assert_type(1, str)'}]", "3: this `assert_type` would never be checked"),
        ("  out: |\n    main:1: note: a\n    main: error: b", "5: this line of `out` would never be checked"),
        ("  out: |\n    a\n    {{ 1: 2 }}", "5: this text has `{{`, but cannot be filled in"),
        (
            "  out: '{{ 1 }}{% for a in range(9999) %}{% for b in range(9999) %}{% endfor %}{% endfor %}'",
            "limit of 100000 steps",
        ),
        ("  parametrized: [{a: 1}, {b: 1}]", "3: each entry of `parametrized` must have the keys of the first"),
        ("  skip: is broken", "3: `skip` is not a Python expression"),
        ("  env: [A]", "3: an item of `env` is written `NAME=value`"),
        ("  env: [A=1]", "3: `env` can make mypy run code"),
        (
            "  mypy_config: |\n    strict = true\n    Plugins: evil",
            "5: `plugins` in `mypy_config` can make mypy run code",
        ),
        ("  mypy_config: python_executable=evil", "3: `python_executable` in `mypy_config`"),
        ("  mypy_config: txt_report = /etc", "3: `txt_report` in `mypy_config`"),
        ("  out: !!python/object x", "3: the YAML tag"),
        ("  out: [a", "this is not valid YAML"),
        ("---\n- case: b", "3: a second YAML document"),
        ("- text", "3: a case must be a mapping, but this is a text"),
        ("- case: b", "3: a case needs the key `main`"),
        ("- case: b\n  main: f()  # E: YAML's own comment", "4: this mark would never be checked"),
    ];
    for (ending, expected) in faults {
        let said = rejection(yaml(&format!("- case: a\n  main: pass\n{ending}\n")));
        assert!(said.starts_with("a.yml:") && said.contains(expected), "{ending}\n{said}");
    }
}

#[test]
fn a_file_cannot_grow_without_bound() {
    let mut aliases = String::from("- &a0 [x, x, x, x, x, x, x, x]\n");
    for level in 1..20 {
        aliases += &format!("- &a{level} [{}]\n", format!("*a{}, ", level - 1).repeat(8));
    }
    assert!(rejection(yaml(&aliases)).contains("aliases are over the limit of 8 MiB"));
    assert!(rejection(yaml(&format!("{}x\n", "- ".repeat(100)))).contains("limit of 64 levels"));
    let variants = "{a: 1}, ".repeat(10_001);
    let many = format!("- case: a\n  main: pass\n  parametrized: [{variants}]\n");
    assert!(rejection(yaml(&many)).contains("a.yml:1: the file is over the limit of 10000 tests"));
}

#[test]
fn prepare_gets_every_key_and_what_it_leaves_keeps_its_lines() {
    let add_file = |json: &str| {
        let mut cases: serde_json::Value = serde_json::from_str(json).unwrap();
        cases[0]["files"] = serde_json::json!([{"path": "settings.py", "content": cases[0]["own"]}]);
        Ok(cases.to_string())
    };
    let text = "- case: a\n  own: A = 1\n  env: [B=2]\n  main: |\n    f()  # E: Wrong\n";
    let document = Document::parse_yaml("a.yml", text, Trust::Prepared(&add_file)).unwrap();
    assert_eq!(document.sections()[0].blocks()[0].text(), "A = 1\n");
    assert_eq!(messages(&document.sections()[0]), ["5: main.py:1: error: Wrong"]);

    let answers = [
        ("[]", "must give back every case"),
        ("done", "not a JSON list"),
        (r#"[{"case": "a", "main": "pass"}]"#, "5: this mark would never be checked"),
    ];
    for (answer, expected) in answers {
        let said = rejection(Document::parse_yaml("a.yml", text, Trust::Prepared(&|_| Ok(answer.to_owned()))));
        assert!(said.contains(expected), "{said}");
    }
}

#[test]
fn each_marked_function_is_a_test() {
    let text = "import pytest\n@pytest.mark.mypy_testing\ndef a():\n    reveal_type(1)  # R: int\n\
                @pytest.mark.skip('why')\n@pytest.mark.mypy_testing\nasync def b():\n    f()  # type: ignore # E:5: [misc]\n";
    let document = read_mypy_testing("a.py", "/src/a.py", text.to_owned()).unwrap();
    let [first, second] = document.sections() else { panic!("{document:?}") };
    assert_eq!(messages(first), [r#"4: a.py:4: note: Revealed type is "int""#]);
    assert_eq!(messages(second), ["8: a.py:8: error: [misc]"]);
    assert_eq!(first.mypy_test().unwrap().other_tests, [5..=8]);
    assert!(first.mypy_test().unwrap().skip.is_none() && second.mypy_test().unwrap().skip.is_some());

    let faults = [
        ("def c():\n    f()  # E: x\n", "a.py:10: this comment would never be checked"),
        ("    f()  # E: x # N: y\n", "a.py:9: `# N:` would never be checked"),
        ("def (\n", "this is not valid Python"),
    ];
    for (ending, expected) in faults {
        let said = rejection(read_mypy_testing("a.py", "/src/a.py", format!("{text}{ending}")));
        assert!(said.contains(expected), "{said}");
    }
}

#[test]
fn an_expected_comment_is_about_the_next_line_of_code() {
    let read = |text: &str| read_expected_comments("a.py", "/src/a.py", text.to_owned());
    let text = "# EXPECTED_MYPY: Too few  # noqa: E501\n# EXPECTED_MYPY_RE: \\s+why\n\nf()\n# EXPECTED_TYPE: int\nreveal_type(1)\n";
    let document = read(text).unwrap();
    let expected =
        ["1: a.py:4: error: Too few", r"2: a.py:4: error: \s+why", r#"5: a.py:6: note: Revealed type is "int""#];
    assert_eq!(messages(&document.sections()[0]), expected);
    assert!(read("# pyright gets\n#   EXPECTED_TYPE: int\n# but mypy does not\nf()\n").is_ok());
    assert!(rejection(read("#   EXPECTED_TYPE: int\nf()\n")).contains("a.py:1: this mark would never be checked"));
    assert!(rejection(read("f()\n# EXPECTED_MYPY: x\n")).contains("a.py:2: this comment has no code after it"));
    assert!(rejection(read("# EXPECTED_MYPY:\nf()\n")).contains("a.py:1: this comment has no text"));
}
