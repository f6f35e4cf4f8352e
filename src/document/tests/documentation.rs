//! The forms of documentation tools: MkDocs, MyST, MDX, doctest and Sybil.

use super::{CODE, blocks, names, parse};
use crate::document::{Document, Promotion};
use crate::settings::PythonVersion;

#[test]
fn a_documentation_form_is_code_where_one_holds_a_claim() {
    for (form, line) in [
        ("!!! note\n    ```py\n    @\n    ```\n", 3),
        ("???+ tip \"A\"\n\n    === \"B\"\n\n        text\n        ~~~py\n        @\n        ~~~\n", 7),
        ("- a\n\n    !!! note\n\n\t    ```py\n\t    @\n\t    ```\n", 6),
        ("> !!! note\n>     ```py\n>     @\n>     ```\n", 3),
        ("```{code-block} python\n:caption: A\n@\n```\n", 3),
        ("```{code-cell} ipython3\n---\ntags: [a]\n---\n@\n```\n", 5),
        ("::::{note}\n:::{code} python\n@\n:::\n::::\n", 3),
        ("`````{tab-set}\n````{tab-item} When to ignore\n# No section\n```py\n@\n```\n````\n`````\n", 5),
        ("```{testcode} group\n@\n```\n", 2),
        ("```{ #a .python title=\"only=ty ignore\" }\n@\n```\n", 2),
        ("```python3\n@\n```\n", 2),
        ("```{doctest}\n>>> @\n```\n", 2),
        ("```pycon\n  >>> @\n```\n", 2),
        ("```\n>>> @\n```\n", 2),
        ("a\n\n    >>> @\n", 3),
    ] {
        let code = "x  # revealed: int";
        let expected = [("/src/mdtest_snippet.py".to_owned(), line, format!("{code}\n"))];
        assert_eq!(blocks(&form.replace('@', code)), expected, "in {form:?}");
        assert_eq!(names(&form.replace('@', code)), ["a.md"]);
        let quoted = form.replace('@', "'# revealed: int'");
        assert_eq!(blocks(&quoted), [], "in {form:?}");
        assert_eq!(blocks(&format!("{quoted}\nb\n\n```py3\n{code}\n```\n# B\n```py3\nx\n```\n")).len(), 2);
        let all = Document::parse_markdown("a.md", &quoted, &Promotion::of_all_blocks(true)).unwrap();
        assert_eq!(all.sections().len(), 1);
    }
}

#[test]
fn the_tags_of_mdx_hide_no_fence() {
    let indented = "<Tabs>\n  <Tab value=\"a\">\n    ```py\n    x  # revealed: int\n    ```\n  </Tab>\n";
    let string = "'''\n<b>\n!!! a\n'''\n";
    let document = Document::parse("a.mdx", &format!("{indented}<Tab>\n```py\n{string}```\n</Tab>\n")).unwrap();
    let texts: Vec<&str> = document.sections()[0].blocks().iter().map(|block| block.text()).collect();
    assert_eq!(texts, ["x  # revealed: int\n", string]);
}

#[test]
fn a_session_keeps_its_input_and_its_line_numbers() {
    let code = |text: &str| blocks(&format!("```python\n{text}```\n")).remove(0).2;
    assert_eq!(code(">>> if x:\n...     y\n...\nit's\n...\n\nmore\n>>> z\n"), "if x:\n    y\n\n\n\n\n\nz\n");
    assert_eq!(code("'''\n>>> a\n'''\n>>> b\n1\n\nc\n"), "'''\n>>> a\n'''\nb\n\n\nc\n");
}

#[test]
fn sybils_comments_skip_blocks_and_not_sections() {
    let [a, b, c, d, e, f] = ["a", "b", "c", "d", "e", "f"].map(|name| format!("\n```py\n{name}  # E\n```\n\n"));
    let [b, e, f] = [b, e, f].map(|block| block.replace("# E", ""));
    let document = parse(&format!(
        "<!-- skip: next if(x, reason='y') -->{a}{b}% skip: start\n{c}# B{d}<!--- skip: end -->{e}\
         # C\n<!-- skip: next year -->{f}"
    ));
    let counts = document.sections().iter().map(|section| (section.blocks().len(), section.skipped_claims.len()));
    assert_eq!(counts.collect::<Vec<_>>(), [(1, 2), (1, 1), (1, 0)]);
    assert_eq!(document.sections()[2].directives.skip("ty", PythonVersion::DEFAULT), Some("next year"));
}

#[test]
fn another_tools_toml_is_prose() {
    for toml in [
        "[tool.mypy]\npython_version = \"3.12\"",
        "[tool.ty.environment]\npython-version = \"3.12\"",
        "[project]\nname = \"a\"\ndependencies = []",
        "[dependencies]\nserde = ...",
    ] {
        assert!(parse(&format!("```toml\n{toml}\n```{CODE}")).sections()[0].settings.is_none(), "{toml}");
    }
}
