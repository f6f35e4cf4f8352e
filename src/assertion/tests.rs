//! Comments to assertions: the grammar, the near misses, and the scanner against Ruff's parser.

use proptest::prelude::*;

use super::{Assertion, MarkKind, assert_type_calls, parse_assertions, parse_marks};
use crate::testing::{pieces, seeded};

/// Each assertion as `TARGET: TEXT`.
fn read(source: &str) -> Vec<String> {
    let (assertions, problems) = parse_assertions(source);
    assert_eq!(problems, [], "in {source:?}");
    let describe = |found: &Assertion| format!("{}: {}", found.target, &found.to_string()["# ".len()..]);
    assertions.iter().map(describe).collect()
}

fn problem(source: &str) -> String {
    let (_, problems) = parse_assertions(source);
    problems.first().unwrap_or_else(|| panic!("{source:?} was accepted")).1.clone()
}

#[test]
fn each_form_reads_back_as_written() {
    for form in [
        "revealed: int",
        r##"revealed: Literal["#", "\"#"]"##,
        "revealed: <class 'A'>",
        "error: [code]",
        r#"error: "text""#,
        r#"error: 8 [code] "has "quotes" and a `# type: ignore` in it""#,
        "error: [code] text with no quotes",
        r#"mypy-error: [attr-defined] "A" has no attribute of that name"#,
        "pyright-revealed: type[A]",
        "my-own-error: [code]",
        "snapshot",
        "snapshot: invalid-assignment",
        "error(mypy, ty): [code]",
        "error?: [code]",
        "error?(ty, >=3.11, <3.13): \"text\"",
        "revealed(!=3.12): int",
        "mypy-revealed(<=3.12): int",
        "mypy-note: \"text\"",
    ] {
        assert_eq!(read(&format!("x  # {form}")), [format!("1: {form}")]);
        assert_eq!(read(&format!("x  # {form}  # type: ignore")), [format!("1: {form}")]);
    }
}

#[test]
fn spacing_makes_no_difference() {
    assert_eq!(read("x#revealed:int"), ["1: revealed: int"]);
    assert_eq!(read("x  #\u{a0}revealed:\u{a0}int\u{a0}|\u{a0}str  "), ["1: revealed: int | str"]);
    assert_eq!(read("x  # error :  3[a]\u{a0}\"b\"\t"), ["1: error: 3 [a] \"b\""]);
}

#[test]
fn own_line_assertions_stack_onto_the_next_code() {
    let source = "# error: [a]\n\n# prose\n# revealed: int\nx  # error: [b]  # mypy-error: [c]\n";
    assert_eq!(read(source), ["5: error: [a]", "5: revealed: int", "5: error: [b]", "5: mypy-error: [c]"]);
}

#[test]
fn an_assertion_may_follow_a_pragma_or_end_on_one() {
    assert_eq!(read("x  # noqa  # error: [a]"), ["1: error: [a]"]);
    assert_eq!(read("x\n# error: [unused]\n# ty: ignore\n"), ["3: error: [unused]"]);
}

#[test]
fn a_lone_backtick_hides_no_assertion() {
    assert_eq!(read("x  # `a` isn`t there  # error: [a]"), ["1: error: [a]"]);
}

#[test]
fn prose_and_strings_hold_no_assertions() {
    for source in [
        "x  # Error: prose",
        "x  # errors are fine",
        "x  # error raised on purpose",
        "x  # reversed: the other way",
        "x  # snapshot of the state",
        "x  # type-error: prose",
        "x  # error(s): none so far",
        "x  # error?",
        "x  # note: \"quoted\" prose",
        "x  # side-note: prose",
        "x  # see `# error: [a]`",
        "x  # TODO: should be  # revealed: int",
        "# reveal_type(x)  # revealed: int\nx",
        "'# error: [a]'",
        "'''\nx  # error: [a]\n'''",
        "f'{x:#>4} # error: [a]'",
        "'a\\\n# error: [a]'",
    ] {
        assert_eq!(read(source), [""; 0], "in {source:?}");
    }
    assert_eq!(read("f'''{\nx  # error: [a]\n}'''"), ["2: error: [a]"]);
}

#[test]
fn malformed_and_nearly_spelt_assertions_name_their_cause() {
    for (comment, cause) in [
        ("eror: [a]", "did you mean `# error: [code]`"),
        ("Error: [a]", "did you mean"),
        ("errors: [a]", "did you mean"),
        ("warning: [a]", "did you mean"),
        ("error [a]", "did you mean"),
        ("error", "did you mean"),
        ("mypy-eror: [a]", "did you mean"),
        ("mypy_error: [a]", "did you mean"),
        ("mypy error: [a]", "did you mean"),
        ("mypy-error: no code", "did you mean"),
        ("reveal: int", "did you mean `# revealed: TYPE`"),
        ("Revealed: int", "did you mean"),
        ("reveled: int", "did you mean"),
        ("revealed int", "did you mean"),
        ("snapshots", "did you mean"),
        ("snapshot invalid-assignment", "did you mean"),
        ("revealed:", "needs a type"),
        ("error:", "needs a `[code]`"),
        ("error: 3", "needs a `[code]`"),
        ("error: some prose", "needs a `[code]`"),
        ("error: 0 [a]", "count from 1"),
        ("error: [a", "no closing `]`"),
        ("error: [a, b]", "its own assertion"),
        ("error: [a] [b]", "its own assertion"),
        ("error: [a] \"b", "no closing quote"),
        ("error: [a] \"b  # revealed: Literal[\"c\"]", "no closing quote"),
        ("error: [a] \"\"", "match anything"),
        ("error: [a] “b”", "curly quotes"),
        ("snapshot: [a]", "without brackets"),
        ("error(3.12): [a]", "not a list of checkers and versions"),
        ("error(): [a]", "not a list of checkers and versions"),
        ("error(>=3): [a]", "not a Python version"),
        ("error(>=3.12, <3.12): [a]", "no version of Python"),
        ("error(mypy): prose", "needs a `[code]`"),
        ("error(mypy) [a]", "did you mean"),
        ("eror(mypy): [a]", "did you mean"),
        ("mypy-error(ty): [a]", "already names its checker"),
        ("revealed?: int", "only an error can be optional"),
        ("mypy-note: no quotes", "needs a quoted"),
    ] {
        let found = problem(&format!("x  # {comment}"));
        assert!(found.contains(cause), "`{comment}` gave: {found}");
    }
    assert!(problem("x\n# revealed: int\n# prose\n").contains("no code after"));
    assert!(problem(&("# error: [a]\n".repeat(501) + "x")).contains("limit of 500"));
}

#[test]
fn marks_need_code_on_their_line() {
    let source = "a  # E\nb  # E?: why\nc  # type: ignore  # E[t+]\n# d  # E\ne  # Example\n'# E'\n";
    let found: Vec<_> = parse_marks(source).unwrap().into_iter().map(|mark| (mark.line, mark.kind)).collect();
    let tagged = MarkKind::Tagged { tag: "t".to_owned(), several: true };
    assert_eq!(found, [(1, MarkKind::Required), (2, MarkKind::Optional), (3, tagged)]);
    assert_eq!(parse_marks("a\nb  # E[t").unwrap_err().0, 2);
}

#[test]
fn calls_of_assert_type_are_found_in_code_alone() {
    let source = "def assert_type(a, b): ...\n'assert_type(a, b)'  # assert_type(a, b)\n\
                  t.assert_type(\n  f(é, ','),  # a, b\n  dict[a, b],\n)\nf'{assert_type(a)}'\nassert_type(a, (\n";
    let calls = assert_type_calls(source);
    let found: Vec<_> = calls.into_iter().map(|call| (call.lines, call.expected.map(|at| &source[at]))).collect();
    assert_eq!(found, [(3..=6, Some("  # a, b\n  dict[a, b]")), (7..=7, None), (8..=8, None)]);
}

const PYTHON_PIECES: &[&str] = &[
    "x",
    " ",
    "\n",
    "#",
    " # c",
    "'",
    "\"",
    "'''",
    "\"\"\"",
    "f'",
    "rf\"",
    "t'''",
    "b'",
    "{",
    "}",
    "{{",
    "}}",
    ":",
    "!r",
    "\\",
    "(",
    ")",
    "é",
    "'#'",
    "f'{x}'",
    "f\"{'#'}\"",
    "f'{x:#{x}}'",
    "f'''{x # c\n}'''",
    "'\\''",
    "r'\\''",
];
const COMMENT_PIECES: &[&str] = &[
    "x  ",
    "# ",
    "#",
    "error",
    "revealed",
    "snapshot",
    "mypy-",
    ":",
    " ",
    "\u{a0}",
    "[",
    "]",
    "a",
    "\"",
    "'",
    "7",
    "`",
    "\\",
    "é",
    "\n",
    "E",
    "?",
    "(ty, <3.12)",
    "note",
    "type: ignore",
    "# error: [a] ",
    "# revealed: ",
];

proptest! {
    #![proptest_config(seeded(4000))]

    #[test]
    fn the_scanner_finds_the_comments_that_ruff_finds(source in pieces(PYTHON_PIECES, 8)) {
        crate::fuzzing::targets::assertions(&source);
    }

    #[test]
    fn any_comment_parses_and_its_spans_parse_again(source in pieces(COMMENT_PIECES, 14)) {
        crate::fuzzing::targets::assertions(&source);
    }
}
