//! Input past each limit in `docs/limits.md`, under a cap on memory and processor time.

use serde_json::Value;

use crate::{Folder, PASSING, ROOT, Ran};

const MANY: usize = 100_000;

/// The kernel ends a run that maps 2 GiB or computes for 30 s. Neither depends on how busy the machine is.
fn capped(folder: &Folder, arguments: &str) -> Ran {
    folder.shell(&format!("ulimit -v 2097152 && ulimit -t 30 && exec mdtest {arguments} --jobs 2"))
}

/// The result for `code`, which stands between two sections that must still pass.
fn between_others(code: &str, flags: &str) -> Value {
    let folder = Folder::with(&[("a.md", &format!("{PASSING}# Extreme\n\n```py\n{code}\n```\n{PASSING}"))]);
    let ran = capped(&folder, &format!("a.md --python-version 3.12 --format json {flags}"));
    assert!(matches!(ran.status, Some(0 | 1)), "{:?} {}", ran.status, ran.stderr);
    let tests = &ran.json()["tests"];
    assert_eq!([&tests[0]["outcome"], &tests[2]["outcome"]], ["passed"; 2]);
    tests[1].clone()
}

#[track_caller]
fn is_refused(code: &str, cause: &str) {
    let failures = &between_others(code, "")["failures"];
    assert!(failures[0]["message"].as_str().is_some_and(|message| message.contains(cause)), "{failures:#}");
}

#[track_caller]
fn passes(code: &str) {
    let result = between_others(code, "");
    assert_eq!(result["outcome"], "passed", "{:#}", result["failures"]);
}

/// `document` is rejected for `cause`, and the one beside it still runs.
#[track_caller]
fn is_rejected(document: &str, cause: &str) {
    let folder = Folder::with(&[("mdtest/a.md", document), ("mdtest/b.md", PASSING)]);
    capped(&folder, "mdtest").exits(2).says("mdtest/a.md").says(cause).says("1 passed; 1 file rejected");
}

fn nested(open: &str, inner: &str, close: &str, depth: usize) -> String {
    [&open.repeat(depth), inner, &close.repeat(depth)].concat()
}

fn numbered(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|number| line(number) + "\n").collect()
}

#[test]
fn nested_brackets() {
    for (open, close) in [("(", ")"), ("[", "]"), ("{1: ", "}"), ("abs(", ")"), ("(", "")] {
        is_refused(&nested(open, "1", close, MANY), "more than 200 nested brackets");
    }
    passes(&nested("[", "1", "]", 200));
    is_refused(&format!("x: '{}'", nested("list[", "int", "]", MANY)), "invalid-syntax-in-forward-annotation");
}

#[test]
fn chains_of_operations() {
    for link in [" + 1", " | 1", ".real", "()", "[0]", " if 1 else 1"] {
        is_refused(&format!("x = (1){}", link.repeat(MANY)), "more than 5000 operations deep");
    }
    passes(&format!("reveal_type(1{})  # revealed: Literal[4001]", " + 1".repeat(4_000)));
}

#[test]
fn indentation() {
    let blocks = |depth| numbered(depth, |level| format!("{}if input():", " ".repeat(level))) + &" ".repeat(depth);
    is_refused(&(blocks(1_000) + "pass"), "more than 100 levels of indentation");
    passes(&(blocks(100) + "pass"));
}

#[test]
fn a_chain_of_definitions_longer_than_the_stack() {
    let chain = numbered(MANY, |number| format!("a{} = a{number}", number + 1));
    let result = between_others(&format!("def f():\n    return a{MANY}\na0 = 1\n{chain}"), "");
    // How much stack a link takes depends on the build.
    assert!(result["outcome"] == "passed" || result.to_string().contains("nested too deeply"), "{result:#}");
}

#[test]
fn aliases_that_expand_for_ever() {
    let alias = |name| format!("type {name}[T] = tuple[T, {name}[tuple[T, T]], {name}[list[T]], {name}[set[T]]]\n");
    passes(&format!(
        "{}{}def same(a: A[int]) -> B[int]:\n    return a\n\
         def other(a: A[int]) -> B[str]:\n    return a  # error: [invalid-return-type]",
        alias("A"),
        alias("B")
    ));
    passes("type A[T] = A[list[T]] | T  # error: [cyclic-type-alias-definition]");

    let invariant = "type A[T] = T | list[A[list[T]]]\ntype B[T] = T | list[B[list[T]]]\n";
    let result = between_others(&format!("{invariant}def f(a: A[int]) -> B[int]:\n    return a"), "");
    assert!(result["outcome"] == "passed" || result.to_string().contains("nested too deeply"), "{result:#}");
}

#[test]
fn protocols_that_expand_for_ever() {
    let members = |name| {
        format!(
            "    def a(self) -> '{name}[list[T]]': raise TypeError\n    def b(self) -> '{name}[set[T]]': raise TypeError\n    \
             def c(self, x: 'P[tuple[T, T]]') -> T: raise TypeError\n"
        )
    };
    passes(&format!(
        "from typing import Protocol\nclass P[T](Protocol):\n{}class C[T]:\n{}\
         def same(c: C[int]) -> P[int]:\n    return c\n\
         def other(c: C[int]) -> P[str]:\n    return c  # error: [invalid-return-type]",
        members("P"),
        members("C")
    ));
}

#[test]
fn unions_as_arguments_of_an_overload() {
    let call = |count: usize| {
        format!(
            "from typing import overload\n@overload\ndef f(*a: int) -> int: ...\n@overload\ndef f(*a: str) -> str: ...\n\
             def f(*a): ...\ndef g(x: int | str):\n    f({})",
            "x, ".repeat(count)
        )
    };
    is_refused(&call(30), "more than 512 combinations");
    passes(&call(1));
}

#[test]
fn a_section_out_of_time_is_abandoned() {
    let calls = numbered(MANY / 10, |number| format!("sorted([{number}], key=abs)"));
    let folder = Folder::with(&[("a.md", &format!("```py\n{calls}```\n"))]);
    capped(&folder, "a.md --timeout 0.001").exits(1).says("did not finish in 0.001 s");
}

#[test]
fn deep_markdown() {
    for marker in ["> ", "- ", "1. ", "> - "] {
        is_rejected(&format!("{}x\n", marker.repeat(MANY)), "deeper than the limit of 100");
    }
    let inline = [("*a ", " a*"), ("[", "](b)"), ("![", "](b)"), ("<a ", ">")];
    for (open, close) in inline {
        let document = format!("{}\n\n{PASSING}", nested(&format!("x {open}"), "x", close, MANY));
        capped(&Folder::with(&[("a.md", &document)]), "a.md").exits(0).says("1 passed");
    }
}

#[test]
fn headings_paths_and_blocks() {
    let subsections = format!("#{PASSING}").repeat(5_000);
    is_rejected(&format!("# {}\n{subsections}", "a".repeat(1 << 20)), ":1: this heading is over the limit");
    is_rejected(&format!("`{}b.py`:\n```py\nimport c\n```\n", "a/".repeat(MANY)), ":1: this path is over the limit");
    is_rejected(&"```py\nx\n```\n".repeat(MANY), ":1: this section is over the limit");
}

#[test]
fn deep_settings_and_notebooks() {
    let deep = nested("[", "", "]", MANY);
    is_rejected(&format!("```toml\nlog = {deep}\n```\n{PASSING}"), "mdtest/a.md:2:");
    is_rejected(&format!("```ipynb\n{{\"cells\": {deep}}}\n```\n"), "notebook");
}

#[test]
fn a_deep_spelling_is_compared_as_text() {
    let code = format!("reveal_type(1)  # revealed: {}", nested("list[", "int", "]", MANY));
    for mode in ["exact", "portable"] {
        assert_eq!(between_others(&code, &format!("--match {mode}"))["failures"][0]["kind"], "wrong-type");
    }
}

#[test]
fn assertions_on_one_line() {
    is_rejected(&format!("```py\n{}x\n```\n", "# error: [a]\n".repeat(MANY)), "over the limit of 500 assertions");
}

#[test]
fn a_huge_document() {
    is_rejected(&"Prose.\n\n".repeat((2 << 20) + 1), "16 MiB");
    let endless = Folder::with(&[]);
    std::os::unix::fs::symlink("/dev/zero", endless.path("a.md")).unwrap();
    capped(&endless, "a.md").exits(2).says("a.md");

    let sections = "# Same\n\n```py\npass\n```\n".repeat(10_000);
    capped(&Folder::with(&[("a.md", &sections)]), "a.md").exits(0).says("10000 passed");
}

#[test]
fn real_files_lose_only_their_own_results() {
    let folder = Folder::with(&[("deep.py", &nested("(", "1", ")", MANY)), ("wrong.py", "x: int = ''\n")]);
    capped(&folder, "check deep.py wrong.py").exits(1).says("200 nested brackets").says("invalid-assignment");
}

/// The value of each constant called `name` under `path` in `src`. One in MiB or minutes also counts as that number.
fn constants(path: &str, name: &str) -> Vec<u64> {
    let entries = walkdir::WalkDir::new(format!("{ROOT}/src/{path}")).into_iter();
    let source: String = entries.filter_map(|entry| std::fs::read_to_string(entry.unwrap().path()).ok()).collect();
    let values = |definition: &str| {
        let value = definition.split(['=', ';']).nth(1).unwrap();
        let first = first_number(value);
        [first, value.split_once("<<").map_or(first, |(_, shift)| first << first_number(shift))]
    };
    source.split(&format!("const {name}: ")).skip(1).flat_map(values).collect()
}

fn first_number(text: &str) -> u64 {
    text.replace(['_', ','], "").split(|c: char| !c.is_ascii_digit()).find_map(|run| run.parse().ok()).unwrap()
}

/// Each row of the page ends in a comment such as `<!-- checker/call MAX_EXPANSIONS -->`.
#[test]
fn the_page_states_the_values_in_the_code() {
    let page = std::fs::read_to_string(format!("{ROOT}/docs/limits.md")).unwrap();
    let rows: Vec<(&str, &str)> = page.lines().filter_map(|line| line.split_once("<!-- ")).collect();
    assert!(rows.len() > 15);
    for (row, comment) in rows {
        let [path, name, ..] = comment.split(' ').collect::<Vec<_>>()[..] else { panic!("{comment}") };
        let (stated, found) = (first_number(row.split('|').nth(2).unwrap()), constants(path, name));
        assert!(found.contains(&stated), "docs/limits.md gives {stated} for {name} in src/{path}, which has {found:?}");
    }
}

#[test]
fn a_section_that_takes_too_much_memory() {
    // Each branch leaves every name of the branches after it unbound, which takes a node for each pair.
    let branches = numbered(8_000, |number| format!("elif name == '{number}':\n    v{number} = 0"));
    is_refused(&format!("name = input()\nif not name:\n    pass\n{branches}"), "more than 512 MiB of memory");
}

#[test]
fn a_long_try() {
    let body = numbered(10_000, |number| format!("    v{number}: int = abs({number})"));
    passes(&format!("try:\n{body}except ValueError:\n    v0 = ''  # error: [invalid-assignment]"));
}

#[test]
fn a_union_of_recursive_typed_dicts() {
    let member =
        |number| format!("class N{number}(TypedDict):\n    a: 'Node'\n    b: 'list[Node]'\n    tag: Literal[{number}]");
    let union = numbered(60, |number| format!("N{number},"));
    let uses = "def f(node: Node, other: Node) -> None:\n    reveal_type(node.get('b'))  # revealed: list[Node]\n    node['a'] = other";
    let imports = "from typing import Literal, TypedDict, Union";
    passes(&format!("{imports}\n{}type Node = Union[\n{union}]\n{uses}", numbered(60, member)));
}

#[test]
fn types_that_double() {
    let doubled =
        format!("a0 = (1, 1)\n{}", numbered(60, |number| format!("a{} = (a{number}, a{number})", number + 1)));
    passes(&format!("{doubled}rows = [a60]"));
    is_refused(&format!("{doubled}size: int = a60"), "too long to show");

    let classes = numbered(16, |number| format!("class A{number}: ...\nclass B{number}: ..."));
    let tests = numbered(16, |number| format!("    assert isinstance(x, (A{number}, B{number}))"));
    passes(&format!("{classes}def f(x: object) -> A0 | B0:\n{tests}    return x"));
}
