//! What the scan takes for a claim, and what quotes one.

use std::path::Path;

use super::{Bystander, Ledger, scan};
use crate::document::Document;

fn rejection(markdown: &str) -> String {
    let errors = Document::parse("a.md", markdown).err().unwrap_or_else(|| panic!("{markdown:?} was accepted"));
    errors.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n")
}

#[test]
fn what_is_close_to_an_assertion_is_a_claim() {
    for comment in [
        "revealed: int",
        "Revealed type: int",
        "revealed[mypy]: int",
        "revealed： int",
        "error: [a",
        "error: 3 \"text\"",
        "ERROR: [a]",
        "error[invalid-assignment]",
        "error[mypy]: [a]",
        "error (mypy, >=3.12)?: [a]",
        "error@3.12: [a]",
        "mypy,ty-error: [a]",
        "mypy, ty error: [a]",
        "mypy-hint: \"text\"",
        "expect-error: [a]",
        "snapshot",
        "snapshot(ty): invalid-assignment",
        "E",
        "E?",
        "E:5: text",
        "E[tag+]",
        "N: text",
        "R: builtins.int",
        "ER: text.*",
        "EXPECTED_MYPY: text",
    ] {
        assert_eq!(scan::claims(&format!("é\nx  # {comment}\n")).len(), 1, "`{comment}`");
        let markdown = format!("```py\n# some prose  # {comment}\nx\n```\n");
        assert!(rejection(&markdown).starts_with("a.md:2: "), "`{comment}`");
    }
}

#[test]
fn ordinary_text_holds_no_claim() {
    for text in [
        "# Error: the file is missing",
        "# errors[key] = 1",
        "# the revealed type: a note",
        "# reversed: the other way",
        "# warning: \"spam\" is old",
        "# type: ignore[assignment]",
        "# pyright: ignore[reportAny]",
        "# mypy: disable-error-code=\"misc\"",
        "# noqa: E501",
        "# E.g. this",
        "# E[X] = 0",
        "[index](index.html#E)",
        "def assert_type(value, kind): ...",
        "self.assert_type(a, b) or my_assert_type(a, b) or assert_type()",
    ] {
        assert_eq!(scan::claims(text), [], "`{text}`");
    }
}

#[test]
fn python_may_quote_a_claim() {
    for line in [
        "x = '# N: a'",
        "'''\nassert_type(x, int)  # E\n'''",
        "x  # write `# N: a` or ``# E``",
        "x  # TODO: should be  # revealed: int",
        "# assert_type(x, int)",
        "# f('#')  # error: [a]",
        "# def f(x):  # E",
        "# except A:  # E",
        "#     b=2,  # E",
        "# ) -> int:  # E",
        "# # error: [a]",
    ] {
        assert_eq!(Ledger::live_claims(line), [], "`{line}`");
    }
    for line in
        ["# too deep  # error: [a]", "## error: [a]", "x  # `a` # N: a", "x  # N: a  # TODO", "assert_type(\na, b)"]
    {
        assert_eq!(Ledger::live_claims(line).len(), 1, "`{line}`");
    }
}

#[test]
fn prose_may_mention_a_claim() {
    for markdown in [
        "Call assert_type(x, int) here, or end with typing.assert_type(x, int).",
        "assert_type(x, int) holds.",
        "# E\ntext\n## error: [invalid-assignment]\n# R: a language\n```r\n```",
        "\\# revealed: int",
        "!!! note\n\n    Write `x  # revealed: int`.",
        "```{note}\nWrite `x  # revealed: int`.\n```",
        "```console\n  8 | x  # revealed: int\n```",
        "```json\n{\"source\": \"x  # revealed: int\"}\n```",
        "```text ignore\nx  # revealed: int\n```",
    ] {
        assert!(Document::parse("a.md", markdown).is_ok(), "{markdown:?}");
    }
    for (markdown, line, cause) in [
        ("a\nassert_type(x, int)", 2, "this `assert_type` would never be checked: it stands in prose"),
        ("# E: why\nx", 1, "in prose"),
        ("```text\n# E: why\n\nx\n```", 2, "tagged `text`"),
        ("y = assert_type(\n  x, int)", 1, "in prose"),
        ("`a\nx  # revealed: int`", 2, "in prose"),
        ("`a` x  # revealed: int `b`", 1, "in prose"),
        ("<!-- x  # E -->\n<!--\nx  # E\n-->", 3, "in prose"),
        ("---\nx  # revealed: int\n---\n", 2, "front matter"),
        ("```text\nx  # revealed: int\n```", 2, "add `ignore` after the tag"),
        ("```py x  # revealed: int\n```", 1, "in prose"),
        ("```pycon\n>>> x\nint  # revealed: int\n```", 3, "output of a `>>>` session"),
        ("`/lib/a.py`:\n```py\nassert_type(x, int)\n```", 3, "only files under `/src`"),
        ("```py\nx  # revealed: int  # E\n```", 2, "write `# error: [code]`"),
    ] {
        let found = rejection(markdown);
        assert!(found.starts_with(&format!("a.md:{line}: ")) && found.contains(cause), "{markdown:?} gave {found}");
    }
}

#[test]
fn rejections_with_one_cause_fold_into_one() {
    let found = rejection(&"a  # revealed: int\n".repeat(13));
    assert!(
        found.ends_with("(also on lines 2, 3, 4, 5, 6, 7, 8, 9, 10, 11 and 2 more)") && !found.contains('\n'),
        "{found}"
    );
}

#[test]
fn a_file_that_is_no_test_may_only_quote_claims() {
    let lines = |name: &str, text: &str| -> Vec<usize> {
        let errors = Bystander::of(Path::new(name)).map(|kind| kind.audit(name, text)).unwrap_or_default();
        errors.iter().filter_map(|error| error.line).collect()
    };
    assert_eq!(lines("_a.py", "'''\nx  # E\n'''\nassert_type(x, int)\n"), [4]);
    assert_eq!(lines("a.rst", "``x  # E``\n\"x  # E\"\n   it's x  # revealed: Literal['a']\n"), [3]);
    let notebook = "{\"cells\": [{\"cell_type\": \"code\", \"source\": [\n\"'# E'\\n\",\n\"x  # revealed: int\"]}]}";
    assert_eq!(lines("a.ipynb", notebook), [3]);
    assert_eq!(lines("a.snap.new", "x  # E\n"), [0; 0]);
}
