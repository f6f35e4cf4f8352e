"""The plug-in, in real pytest sessions on the real program."""

import json
import subprocess
import sys

import pytest

PASSING = "reveal_type(1)  # revealed: Literal[1]"
FAILING = "reveal_type(1)  # revealed: str"

# A checker that finds nothing, and logs how many sections each call was given.
COUNTER = """
import json, sys
sections = json.load(sys.stdin)["sections"]
print(len(sections), file=open("calls.txt", "a"))
json.dump({"version": 1, "sections": [{"id": s["id"], "diagnostics": []} for s in sections]}, sys.stdout)
"""


def section(title, code=PASSING, directive=""):
    comment = f"<!-- {directive} -->\n\n" if directive else ""
    return f"# {title}\n\n{comment}```py\n{code}\n```\n\n"


@pytest.fixture
def project(pytester):
    def make(files, *settings):
        for name, text in files.items():
            path = pytester.path / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8")
        pytester.makeini("\n".join(["[pytest]", "mdtest_paths = specs", *settings]))
        return pytester.runpytest

    return make


def test_it_does_nothing_until_it_is_pointed_at_a_folder(pytester):
    pytester.makefile(".md", a=section("A"))
    assert pytester.runpytest().ret == pytest.ExitCode.NO_TESTS_COLLECTED


def test_each_outcome_is_pytests_own(project):
    document = (
        section("Right")
        + section("Wrong", FAILING)
        + section("Later", FAILING, "skip: not yet")
        + section("Known", FAILING, "xfail: a known gap")
        + section("Mended", PASSING, "xfail: once a gap")
    )
    run = project({"specs/a.md": document})
    result = run("-rsx")
    result.assert_outcomes(passed=1, failed=2, skipped=1, xfailed=1)
    result.stdout.fnmatch_lines(
        ["specs/a.md:10: *`str`*`Literal[[]1]`*", f"    {FAILING}", "rerun: mdtest specs/a.md*"]
    )
    result.stdout.fnmatch_lines(["*the section passes, but is marked `xfail: once a gap`*"])
    result.stdout.fnmatch_lines_random(["SKIPPED*specs/a.md*: not yet", "XFAIL specs/a.md::Known - a known gap"])
    run("--runxfail", "-k", "Known").assert_outcomes(failed=1, deselected=4)


def test_sections_are_selected_by_keyword_node_and_last_failure(project):
    run = project({"specs/é b.md": section("Größe") + "#" + section("list[int]") + section("Wrong", FAILING)})
    run("-k", "Größe").assert_outcomes(passed=2, deselected=1)
    run("specs/é b.md::Größe - list[int]").assert_outcomes(passed=1)
    run().assert_outcomes(passed=2, failed=1)
    run("--last-failed").assert_outcomes(failed=1)


def test_last_failed_reruns_one_cell_of_a_matrix(project):
    document = section("list[int] is right") + section("list[int] is wrong", FAILING)
    run = project({"specs/a.md": document}, "mdtest_python_versions = 3.11 3.12")
    run().assert_outcomes(passed=2, failed=2)
    run("--last-failed").assert_outcomes(failed=2)


def test_every_node_id_selects_its_own_section(project):
    titles = ["std::vec", "std:vec", "std:::vec", ":first", "last:", "[x] done", "a[b::c]", "a"]
    run = project({"specs/a.md": "".join(map(section, titles))})
    ids = [line for line in run("--collect-only", "-q").outlines if line.startswith("specs/a.md::")]
    assert len(set(ids)) == len(titles)
    for node in ids[:-1]:
        run(node).assert_outcomes(passed=1)


def test_the_run_table_applies_and_pytests_settings_override_it(pytester):
    pytester.makefile(".toml", mdtest='[run]\npaths = ["docs"]\npython-versions = ["3.11", "3.12"]\n')
    (pytester.mkdir("docs") / "a.md").write_text(section("A"))
    pytester.runpytest("--mdtest", "-v").stdout.fnmatch_lines(["docs/a.md::A[[]3.12] PASSED*", "*2 passed*"])
    pytester.makeini("[pytest]\nmdtest = true\nmdtest_python_versions = 3.13\ntestpaths = tests")
    pytester.mkdir("tests")
    pytester.runpytest("-v").stdout.fnmatch_lines(["docs/a.md::A PASSED*", "*1 passed*"])


def test_bless_rewrites_the_selected_sections_and_shows_the_diff(project, pytester):
    two_errors = "first + second  # A comment."
    run = project(
        {"specs/a.md": section("Wanted", two_errors) + section("Wanted too", FAILING) + section("B", FAILING)}
    )
    result = run("--mdtest-bless", "-k", "Wanted")
    result.assert_outcomes(passed=2, deselected=1)
    result.stdout.fnmatch_lines(["mdtest: +# error: [[]unresolved-reference]", "mdtest: blessed 1 file"])
    assert (pytester.path / "specs/a.md").read_text().endswith(section("Wanted too") + section("B", FAILING))


def test_the_selected_sections_go_through_one_run(project, pytester):
    files = {
        "counter.py": COUNTER,
        "mdtest.toml": f"[checkers.counter]\ncommand = {json.dumps([sys.executable, 'counter.py'])}\n",
        "specs/a.md": section("Wanted", "x = 1") + section("Other", "x = 2"),
        "specs/b.md": section("Wanted", "x = 3") + section("Wanted too", "x = 4"),
    }
    run = project(files, "mdtest_checkers = counter")
    run("--collect-only")
    run("-k", "Wanted").assert_outcomes(passed=3, deselected=1)
    run().assert_outcomes(passed=4)
    assert (pytester.path / "calls.txt").read_text().split() == ["3", "4"]


def test_a_matrix_has_a_test_for_each_cell(project):
    code = "def f(x: int) -> None:\n    reveal_type(x)  # revealed: int"
    document = section("Both", code) + section("One", code, "skip(mypy): slow")
    run = project({"specs/a.md": document}, "mdtest_checkers = builtin mypy", "mdtest_python_versions = 3.11 3.12")
    result = run("-v")
    result.assert_outcomes(passed=6, skipped=2)
    result.stdout.fnmatch_lines(["specs/a.md::One[[]mypy-3.12] SKIPPED*"])


def test_a_baseline_makes_expected_failures_and_asks_for_an_update(project, pytester):
    run = project({"specs/a.md": section("A", FAILING)}, "mdtest_args = --baseline known.txt")
    run("-o", "mdtest_args=--baseline known.txt --update-baseline").assert_outcomes(xfailed=1)
    run().assert_outcomes(xfailed=1)
    (pytester.path / "specs/a.md").write_text(section("A"))
    run().stdout.fnmatch_lines(["mdtest: *--update-baseline*", "*1 passed*"])


def test_what_was_not_compared_is_counted(project):
    run = project({"specs/a.md": section("A", 'x  # error: [unresolved-reference] "?"')}, "mdtest_args = --match codes")
    run().stdout.fnmatch_lines(["mdtest: not compared: *assertions (1)", "*1 passed*"])


def test_an_unchecked_claim_is_counted_and_fails_when_it_is_denied(project, pytester):
    run = project({"specs/a.md": section("A", "x = 1  # mypy-error: [misc]")})
    run().stdout.fnmatch_lines(["mdtest: 1 claim unchecked, at specs/a.md:4*", "*1 passed*"])
    pytester.makefile(".toml", mdtest="[run]\ndeny-unchecked = true")
    run().assert_outcomes(failed=1)


def test_the_packages_beside_pytest_can_be_imported(project):
    code = "from mdtest_runner import find_program\nreveal_type(find_program())  # revealed: Path"
    project({"specs/a.md": section("A", code)})().assert_outcomes(passed=1)


def test_the_environment_in_mdtest_toml_outranks_that_of_pytest(project, pytester):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", pytester.path / "other"], check=True)
    [packages] = pytester.path.glob("other/lib/*/site-packages")
    (packages / "only_there.py").touch()
    files = {"specs/a.md": section("A", "import only_there"), "mdtest.toml": '[environment]\npython = "other"'}
    project(files)().assert_outcomes(passed=1)


def test_no_document_is_passed_over(project, pytester, monkeypatch):
    files = {"specs/a.md": section("A"), "specs/build/b.MD": section("B"), "tests/test_a.py": "def test(): pass"}
    run = project(files, "testpaths = tests")
    run().assert_outcomes(passed=3)
    run("tests").assert_outcomes(passed=1)
    run("--ignore=specs/build").assert_outcomes(passed=2)
    monkeypatch.chdir(pytester.path / "specs/build")
    run().assert_outcomes(passed=1)


def test_a_python_file_with_marks_is_checked_and_not_imported(project):
    project({"specs/test_marks.py": "x: int = ''  # E\nraise SystemError\n"})().assert_outcomes(passed=1)


def test_a_malformed_document_is_an_error_of_collection(project):
    run = project({"specs/a.md": "```py\n", "specs/b.md": section("B")})
    result = run("--continue-on-collection-errors")
    result.assert_outcomes(passed=1, errors=1)
    result.stdout.fnmatch_lines(["specs/a.md:1: this fence is never closed*"])


def test_a_checker_that_cannot_run_is_an_error_of_each_test(project):
    result = project({"specs/a.md": section("A") + section("B")}, "mdtest_checkers = ty=./absent")()
    result.assert_outcomes(errors=2)
    result.stdout.fnmatch_lines(["mdtest: *absent*"])


def test_a_document_that_changes_after_collection_does_not_pass(project):
    rewrite = f"def pytest_collection_finish():\n    open('specs/a.md', 'w').write({section('B')!r})\n"
    project({"specs/a.md": section("A"), "conftest.py": rewrite})().assert_outcomes(errors=1)


@pytest.mark.parametrize(
    ("files", "setting", "cause"),
    [
        ({}, "", "*specs: cannot read*"),
        ({"specs/README.md": "Prose."}, "", "*no tests found*"),
        ({"specs/a.md": section("A"), "mdtest.toml": "[enviroment]"}, "", "*mdtest.toml:1:*"),
        ({"specs/a.md": section("A")}, "mdtest_python_versions = 312", "*like `3.12`*"),
        ({"specs/a.md": section("A")}, "mdtest_args = --checker=mypy", "*set `mdtest_checkers`"),
    ],
)
def test_wrong_settings_stop_the_session(project, files, setting, cause):
    result = project(files, setting)()
    assert result.ret == pytest.ExitCode.USAGE_ERROR
    result.stderr.fnmatch_lines([cause])


def test_the_program_is_found_with_nothing_on_the_path(project, pytester):
    project({"specs/a.md": section("A")})
    subprocess.run([sys.executable, "-m", "pytest"], cwd=pytester.path, env={"PATH": ""}, check=True)


def test_the_module_runs_the_program_and_passes_on_its_status(pytester):
    pytester.makefile(".md", a=section("A", FAILING))
    command = [sys.executable, "-m", "mdtest_runner", "a.md"]
    done = subprocess.run(command, cwd=pytester.path, env={"PATH": ""}, capture_output=True, text=True)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (1, "FAILED: 0 passed, 1 failed")


def test_every_format_is_collected_and_ordinary_tests_beside_them_still_run(project):
    reveal = "reveal_type(id(0))"
    files = {
        "specs/page.mdx": section("Page"),
        "specs/notes.qmd": section("Notes"),
        "specs/test_cases.yml": f'- case: one\n  main: |\n    {reveal}  # N: Revealed type is "builtins.int"\n',
        "specs/test_types.py": "import typing\n\ndef test_own() -> None:\n    typing.assert_type(id(0), int)\n",
    }
    result = project(files, "mdtest_python_versions = 3.12")("-v")
    result.assert_outcomes(passed=5)
    result.stdout.fnmatch_lines_random(["specs/test_cases.yml::one PASSED*", "specs/test_types.py::test_own PASSED*"])
