//! One wrong claim, planted at a random place. No run may be green unless the place is quoted or the claim is counted.

use std::num::NonZeroUsize;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::{Project, section};
use crate::testing::seeded;

/// Lines that the toy checker does not bear out.
const CLAIMS: &[&str] = &[
    "reveal_type(int)  # revealed: str",
    "reveal_type(int)#revealed:str",
    "x  # error: [invalid-assignment]",
    "x  # error: \"text\"",
    "x  # Error: [invalid-assignment]",
    "x  ## error: [invalid-assignment]",
    "x  # noqa  # error: [invalid-assignment]",
    "x  # error(builtin): [invalid-assignment]",
    "x  # error(<3.5): [invalid-assignment]",
    "x  # mypy-error: [assignment]",
    "x  # mypy,ty-error: [assignment]",
    "x  # builtin-note: \"text\"",
    "x  # snapshot",
    "x  # E",
    "x  # E[tag]: why",
    "x  # N: a note",
    "x  # R: builtins.str",
    "x  # EXPECTED_MYPY: text",
    "# error: [invalid-assignment]\nx",
    "# some prose  # error: [invalid-assignment]\nx",
    "# E: why\nx",
    "assert_type(x, str)",
    "y = typing.assert_type(\n    x, str\n)",
];

const INFOS: &[&str] = &[
    "py",
    "py",
    "python",
    "PYI",
    "",
    "py3",
    "pyton",
    "pycon",
    "text",
    "console",
    "toml",
    "ipynb",
    "py shared",
    "py only=mypy",
    "py skip=builtin",
    "py only=ty skip=ty",
    "python title=\"When to ignore it\"",
    "python {1,3} [an ignore list]",
    "{.python}",
    "{ #id .python linenums='1' }",
    "{python}",
    "{code-block} python",
    "{code-block} c",
    "{code-cell}",
    "{doctest}",
    "{note}",
    "{unknown} ignore",
];
const QUOTING_INFOS: &[&str] = &["ignore", "py ignore", "markdown"];

/// What goes before the content, before each of its lines, and after it.
const CONTAINERS: &[(&str, &str, &str)] = &[
    ("", "> ", ""),
    ("- item\n\n", "  ", ""),
    ("1. item\n", "   ", ""),
    ("", " ", ""),
    ("text\n", "    ", ""),
    ("\n", "     ", ""),
    ("", "\t", ""),
    ("!!! note\n", "    ", ""),
    ("??? tip \"Title\"\n\n", "    ", ""),
    ("=== \"Tab\"\n\n", "    ", ""),
    ("Term\n", ":   ", ""),
    (".. code-block:: python\n\n", "   ", ""),
    ("", "% ", ""),
    ("", "| ", ""),
    ("``````{warning}\n", "", "``````\n"),
    ("``````{eval-rst}\n", "", "``````\n"),
    (":::{tip}\n", "", ":::\n"),
    ("::::{code-block} python\n", "", "::::\n"),
    ("/// details\n", "", "///\n"),
    ("<details>\n", "", "</details>\n"),
    ("<Tab value=\"a\">\n\n", "  ", "\n</Tab>\n"),
    ("<pre>\n", "", "</pre>\n"),
    ("<!--\n", "", "-->\n"),
    ("---\n", "", "---\n"),
    ("{% raw %}\n", "", "{% endraw %}\n"),
    ("<!-- skip: next -->\n\n", "", ""),
    ("<!-- skip: start -->\n\n", "", ""),
    ("<!-- skip: why -->\n\n", "", ""),
    ("`/lib/a.py`:\n\n", "", ""),
    ("`a.cfg`:\n\n", "", ""),
    ("# Heading\n", "", ""),
];

const FILE_NAMES: &[&str] = &[
    "b.md",
    "b.md",
    "b.md",
    "b.md",
    "B.MD",
    "_b.md",
    "c/b.markdown",
    "b.mdx",
    "b.qmd",
    "b.Rmd",
    "b.rst",
    "b.txt",
    "b",
    "b.md.in",
    "b.html",
    "b.ipynb",
];
const PYTHON_NAMES: &[&str] = &["b.py", "b.pyi", "_b.py", "c/__init__.py", "conftest.py", "b.py.txt", "b.pyx"];

fn wrap(text: &str, (before, margin, after): (&str, &str, &str)) -> String {
    let lines: String = text.lines().map(|line| format!("{margin}{line}\n")).collect();
    format!("{before}{lines}{after}")
}

/// Whether the run notices the claim in the file called `name`, beside a document that passes.
fn is_noticed(name: &str, text: &str) -> bool {
    let project = Project::new(&section("Sound", "reveal_type(int)  # revealed: int"));
    project.write(name, text);
    let report = project.try_run(|options| options.jobs = Some(NonZeroUsize::MIN)).unwrap();
    report.exit_status() != 0 || !report.unchecked.is_empty()
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn a_claim_in_a_document_is_never_dropped(
        claim in select(CLAIMS),
        prompt in select(&["", "", "", ">>> "][..]),
        marker in select(&["```", "```", "````", "~~~", ""][..]),
        info in select(INFOS),
        containers in vec(select(CONTAINERS), 0..=3),
        before in select(&["", "# Before\n\n```py\nx\n```\n\n"][..]),
        name in select(FILE_NAMES),
    ) {
        let code = wrap(claim, ("", prompt, ""));
        let block = if marker.is_empty() { code } else { format!("{marker}{info}\n{code}{marker}\n") };
        let text = before.to_owned() + &containers.into_iter().fold(block, |text, container| wrap(&text, container));
        prop_assert!(is_noticed(name, &text), "in {name}:\n{text}");
    }
}

#[test]
fn a_claim_in_a_python_file_is_never_dropped() {
    for (claim, name) in CLAIMS.iter().flat_map(|claim| PYTHON_NAMES.iter().map(move |name| (claim, name))) {
        for before in ["", "undefined  # E\n"] {
            assert!(is_noticed(name, &format!("{before}{claim}\n")), "in {name}:\n{before}{claim}");
        }
    }
}

#[test]
fn a_quoted_claim_leaves_the_run_green() {
    for claim in CLAIMS {
        let fences = QUOTING_INFOS.iter().map(|info| format!("```{info}\n{claim}\n```\n"));
        let inline = format!("Write `{}`.\n", claim.replace('\n', " "));
        for text in fences.chain([inline, format!("```py3\n'''\n{claim}\n'''\n```\n")]) {
            assert!(!is_noticed("b.md", &text), "{text}");
            assert!(!is_noticed("b.md", &wrap(&text, ("!!! note\n\n", "    ", ""))), "{text}");
        }
    }
}
