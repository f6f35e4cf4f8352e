//! Markdown to sections: what counts, what is prose, and what is rejected.

use proptest::prelude::*;

use super::{Document, Section};
use crate::settings::PythonVersion;

mod documentation;

use crate::testing::{pieces, seeded};

fn parse(markdown: &str) -> Document {
    Document::parse("a.md", markdown).unwrap_or_else(|errors| panic!("{errors:?}"))
}

fn names(markdown: &str) -> Vec<String> {
    let document = parse(markdown);
    document.sections().iter().map(|section| document.test_name(section)).collect()
}

fn blocks(markdown: &str) -> Vec<(String, usize, String)> {
    let document = parse(markdown);
    let all = document.sections().iter().flat_map(Section::blocks);
    all.map(|block| (block.path().to_owned(), block.line(), block.text().to_owned())).collect()
}

const CODE: &str = "\n```py\nx\n```\n\n";

#[test]
fn names_follow_the_headings() {
    let markdown = format!("{CODE}# A\n### `B` and __init__{CODE}C\n---\n{CODE}## Prose\n# D *e*{CODE}");
    assert_eq!(names(&markdown), ["a.md", "a.md - A - `B` and __init__", "a.md - A - C", "a.md - D e"]);
}

#[test]
fn equal_names_get_suffixes_that_never_collide() {
    let markdown = format!("# A{CODE}# A (2){CODE}# A{CODE}# A{CODE}");
    assert_eq!(names(&markdown), ["a.md - A", "a.md - A (2)", "a.md - A (2) (2)", "a.md - A (3)"]);
}

#[test]
fn every_kind_of_fence_counts() {
    for (markdown, line) in [
        ("~~~PY\nx\n~~~", 2),
        ("````python title=\"a\"\nx\n`````  \n", 2),
        ("> - a\n>\n>   ```py\n>   x\n>   ```\n", 4),
        ("1. a\n\n\t```py\n\tx\n\t```\n", 4),
        ("---\na: '# error: [x]'\n---\n```py\nx\n```\n", 5),
        ("---\n```py\nx\n```\n---\n", 3),
        ("```py\r\nx\r```\r\n", 2),
    ] {
        assert_eq!(
            blocks(markdown),
            [("/src/mdtest_snippet.py".to_owned(), line, "x\n".to_owned())],
            "in {markdown:?}"
        );
    }
}

#[test]
fn a_shared_block_comes_before_the_code_of_each_subsection() {
    let [a, b, e] = ["a", "b", "e"].map(|name| format!("\n```py shared\n{name}\n```\n"));
    let document = parse(&format!("# A{a}## Prose\n## B{b}{CODE}### C{CODE}# D{CODE}# E{e}"));
    let code = |section: &Section| section.blocks().iter().map(|block| block.text().trim()).collect::<String>();
    assert_eq!(document.sections().iter().map(code).collect::<Vec<_>>(), ["abx", "abx", "x", "e"]);
}

#[test]
fn a_label_is_a_whole_paragraph() {
    let markdown = "`p/../a.py`:\n\n```py\n```\n- `/b.cfg`:\n  ```cfg\n  ```\n\nSee\n`c.py`:\n\n```pyi\n```\n";
    let paths: Vec<String> = blocks(markdown).into_iter().map(|(path, ..)| path).collect();
    assert_eq!(paths, ["/src/a.py", "/b.cfg", "/src/mdtest_snippet.pyi"]);
}

#[test]
fn assertions_may_be_shown_in_prose() {
    let shown = "x  # revealed: int";
    for info in ["markdown", "ignore", "py ignore", "py {data-mdtest=\"ignore\"}", "md"] {
        assert_eq!(names(&format!("`{shown}`\n\n```{info}\n{shown}\n```\n")), [""; 0]);
    }
}

#[test]
fn toml_in_a_document_without_tests_is_prose() {
    assert_eq!(names("# Readme\n\n```toml\n[package]\nname = \"a\"\n```\n"), [""; 0]);
}

#[test]
fn settings_and_directives_reach_down_but_not_across() {
    let markdown = format!(
        "# A\n<!-- xfail(ty, mypy): why -->\n```toml\nverbose = true\n```\n## B{CODE}## C\n```toml\n```{CODE}# D <!-- skip: no -->{CODE}"
    );
    let document = parse(&markdown);
    let [b, c, d] = document.sections() else { panic!("three sections") };
    let verbose = |section: &Section| section.settings.as_ref().and_then(|table| table.verbose);
    assert_eq!([verbose(b), verbose(c), verbose(d)], [Some(true), None, None]);
    let version = PythonVersion::DEFAULT;
    let xfails = [(c, "ty"), (c, "zuban"), (d, "ty")].map(|(section, name)| section.directives.xfail(name, version));
    assert_eq!(xfails, [Some("why"), None, None]);
    assert_eq!([c, d].map(|section| section.directives.skip("ty", version)), [None, Some("no")]);
}

#[test]
fn one_path_may_serve_different_checkers() {
    assert_eq!(blocks("`a.py`:\n```py only=ty\n```\n`a.py`:\n```py skip=ty\n```\n").len(), 2);
}

#[test]
fn a_notebooks_assertions_stand_on_the_lines_of_its_json() {
    let json = "{\"cells\": [{\"cell_type\": \"code\", \"source\": [\n\"# error: [a]\\n\",\n\"y\"]}]}";
    let document = parse(&format!("```ipynb\n{json}\n```\n"));
    let assertion = &document.sections()[0].blocks()[0].assertions[0];
    assert_eq!((assertion.line, assertion.target), (3, 4));

    let json = "{\"cells\": [{\"cell_type\": \"code\", \"source\": [\n\"s\\n\",\n\"n\"]}]}";
    let document = parse(&format!("```ipynb\n{json}\n```\n"));
    assert_eq!([1, 2].map(|line| document.sections()[0].blocks()[0].document_line(line)), [3, 4]);
}

#[test]
fn rejections_name_the_line_and_the_cause() {
    let deep = "> ".repeat(100_000) + "a\n";
    for (markdown, line, cause) in [
        ("a\n\n```py\nx\n", 3, "never closed"),
        ("```py", 1, "never closed"),
        ("```py\n`\n ", 1, "never closed"),
        ("````py\nx\n```\n", 1, "never closed"),
        ("> ```py\n> x\n\n# B\n", 1, "never closed"),
        ("- ```py\n  x = `\n\n\n- b\n", 1, "never closed"),
        ("```text\na\n```py\nx  # revealed: int\n```\n", 3, "never closed"),
        ("<!-- note\n\n```py\nx\n```\n", 1, "no closing `-->`"),
        ("`a.py`:\n```py\n```\n`./a.py`:\n```py\n```\n", 4, "used twice"),
        ("```py\n```\n`mdtest_snippet.py`:\n```py\n```\n", 3, "used twice"),
        ("`a`:\n```py\n```\n`a/b.py`:\n```py\n```\n", 4, "both a file and a folder"),
        ("`/../a.py`:\n```py\n```\n", 1, "climbs out"),
        ("`../a.py`:\n```py\n```\n", 1, "climbs out"),
        ("`C:\\a.py`:\n```py\n```\n", 1, "write it like"),
        ("```py\n'# E'  # E is prose\nx  # E: Incompatible types\n```\n", 3, "write `# error: [code]`"),
        ("`a/`:\n```py\n```\n", 1, "names a folder"),
        ("`/lib/a.py`:\n```py\nx  # error: [a]\n```\n", 3, "only files under `/src`"),
        ("a\n\n    x  # error: [a]\n", 3, "indented block"),
        ("# revealed: int\nreveal_type(x)\n", 1, "in prose"),
        ("<pre>\nx  # error: [a]\n</pre>\n", 2, "in prose"),
        ("```py\nx\n# B\n```py\nx\n```\n", 4, "never closed"),
        ("<details>\n```py\nimport a\n```\n", 2, "inside HTML"),
        ("<details>\n  ~~~~py\nimport a\n~~~~\n", 2, "inside HTML"),
        ("```\nx\nx  # error: \"a\"\n```\n", 3, "has no tag"),
        ("```pyton\nx  # mypy-error: [a]\n```\n", 2, "did you mean `python`"),
        ("```py onyl=ty\n```\n", 1, "did you mean `only=`"),
        ("```py,skip=ty\nx  # ty-error: [a]\n```\n", 2, "not for `ty`"),
        ("```toml only=ty\n```\n```py\n```\n", 1, "apply to every checker"),
        ("```py only=ty skip=ty\n```\n", 1, "no checker can get this block"),
        ("```py shard\n```\n", 1, "did you mean `shared`"),
        ("```py only=ty\nx  # error(mypy): [a]\n```\n", 2, "not for `mypy`"),
        ("<!-- skip: end -->\n```py\n```\n", 1, "follows no `skip: start`"),
        ("# A\n`a.py`:\n```py shared\n```\n## B\n`a.py`:\n```py\n```\n", 6, "used twice"),
        ("```py only=\n```\n", 1, "list of checkers"),
        ("```py skip=ty\nx  # ty-error: [a]\n```\n", 2, "not for `ty`"),
        ("```snapshot\n```\n", 1, "follows no Python block"),
        ("```ipynb\n{\n]\n```\n", 3, "not a notebook"),
        ("<!-- xfail -->", 1, "needs a reason"),
        ("a\n<!-- xfial: b -->", 2, "did you mean `<!-- xfail: reason -->`"),
        ("<!-- Skip: b -->", 1, "nearly a directive"),
        ("<!-- snapshot diagnostics -->", 1, "nearly a directive"),
        (&deep, 1, "limit of 100"),
    ] {
        let errors = Document::parse("a.md", markdown).err().unwrap_or_else(|| panic!("{markdown:?} was accepted"));
        assert!(errors[0].line == Some(line) && errors[0].message.contains(cause), "{markdown:?} gave {errors:?}");
    }
}

#[test]
fn a_python_file_without_marks_is_held_to_the_grammar_of_assertions() {
    for (source, cause) in
        [("x\ny  # reveald: int\n", "nearly an assertion"), ("x\ny  # snapshot\n", "only a document")]
    {
        let errors = Document::parse_module("a.py", "/src/a.py", source).unwrap_err();
        assert!(errors[0].line == Some(2) && errors[0].message.contains(cause), "{source:?} gave {errors:?}");
    }
    assert!(Document::parse_module("a.py", "/src/a.py", "x  # E\ny  # error: in prose\n").is_ok());
}

#[test]
fn wrong_settings_show_the_mend() {
    for (toml, line, cause) in [
        ("[environment]\npython-version = 3.10", 3, "write `python-version = \"3.10\"`"),
        ("[environment]\npython-version = \"310\"", 3, "write one like `3.12`"),
        ("[enviroment]", 2, "did you mean `environment`"),
        ("python-version = \"3.12\"", 2, "belongs under `[environment]`"),
        ("[rules]\nall = \"warning\"", 3, "did you mean `warn`"),
        ("[environment]\npython-platform = \"--help\"", 3, "not a platform"),
        ("[environment]\nextra-paths = [\"../..\"]", 3, "climbs out"),
        ("[project]\ndependencies = [\"--index-url=x\"]", 3, "not a requirement"),
        ("[env]\npython-version = \"3.12\"", 2, "unknown setting `env`"),
        ("[project]\ndependences = []", 3, "did you mean `dependencies`"),
        ("[checkers.ty]", 2, "unknown setting `checkers`"),
        ("verbose\u{a0}= true", 2, "no-break space"),
        ("```\n```toml", 3, "already has a `toml` block"),
    ] {
        let errors = Document::parse("a.md", &format!("```toml\n{toml}\n```{CODE}")).unwrap_err();
        assert!(errors[0].line == Some(line) && errors[0].message.contains(cause), "{toml:?} gave {errors:?}");
    }
}

const MARKDOWN_PIECES: &[&str] = &[
    "\n",
    "\n",
    "\n\n",
    "\r",
    "# A\n",
    "B\n===\n",
    "```py\n",
    "```toml\n",
    "```snapshot\n",
    "```ipynb\n",
    "```\n",
    "```\n",
    "~~~",
    "> ",
    "- ",
    "    ",
    "\t",
    "`a.py`:\n",
    "`",
    "<!--",
    "-->",
    "xfail: a",
    "<div>",
    "!!! a\n",
    "````{note}\n",
    "````\n",
    "```py shared\n",
    "<!-- skip: next -->\n",
    ">>> ",
    "---\n",
    "é",
    "[a]: ",
    "\\",
    "*",
    "```py\nx  # error: [checked]\n```\n",
    "x  # error: [checked]\n",
];

proptest! {
    #![proptest_config(seeded(5000))]

    #[test]
    fn lines_of_blocks_are_lines_of_the_document(markdown in pieces(MARKDOWN_PIECES, 12)) {
        crate::fuzzing::targets::document(&markdown);
    }
}
