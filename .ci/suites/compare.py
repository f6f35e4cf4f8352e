"""Hold mdtest to the verdicts that other people's suites get from their own tools.

Usage: python3 .ci/suites/compare.py MDTEST [--every N] [SUITE...]

`uv` must be on PATH. numpy and django-stubs need Python 3.12, and django-stubs needs ../shared.
With --every, only each Nth test of a pytest suite is compared.
"""

import argparse
import ast
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from install import HERE, Suite, lay_out

Test = dict[str, Any]

PYTEST_SUITES = ["attrs", "pytest-mypy-plugins", "pytest-mypy-testing", "traitlets", "django-stubs"]
FOLDER_SUITES = ["numpy", "sqlalchemy"]
NEEDS_GDAL = "without the GDAL library mypy crashes, which pytest calls a failure and mdtest an error"
# The tests whose outcome may differ from the original tool's, each with its reason.
EXCEPTIONS = {
    "typecheck/contrib/gis/test_fields.yml - fields_getter_and_setter": NEEDS_GDAL,
    "typecheck/contrib/gis/test_functions.yml - distance_and_area_annotations_yield_measures": NEEDS_GDAL,
    "typecheck/models/test_inheritance.yml - django_contrib_gis_base_model_mixin_inheritance": NEEDS_GDAL,
}
# The start of an expected text, in a comment or in `out`, on a line that is not commented out.
EXPECTED_TEXT = re.compile(r"^\s*(?:[^#\s].*? # [ENWR]R?:(?:\d+:)? |[\w/.]+:\d+:(?:\d+:)? (?:error|note): )")
failures: list[str] = []


def require(holds: bool, claim: str) -> None:
    print("ok  " if holds else "FAIL", claim, flush=True)
    if not holds:
        failures.append(claim)


def name_of(test: Test) -> str:
    return " - ".join([test["path"], *test["section"]])


def mdtest_json(suite: Suite, command: list[str]) -> list[Test]:
    done = subprocess.run([*command, "--format=json"], cwd=suite.folder, capture_output=True, text=True, check=False)
    if done.returncode not in (0, 1):
        sys.exit(f"mdtest ended with status {done.returncode}\n{done.stdout[-2000:]}\n{done.stderr}")
    tests: list[Test] = json.loads(done.stdout)["tests"]
    return tests


def run_mdtest(mdtest: str, suite: Suite, names: list[str] | None = None) -> dict[str, Test]:
    filters = ["--exact", *(f"--filter={name}" for name in names)] if names else []
    tests = mdtest_json(suite, [mdtest, *suite.paths, *suite.mdtest_arguments(), *filters])
    return {name_of(test): test for test in tests}


def run_pytest(suite: Suite, names: list[str] | None) -> dict[str, str]:
    """The outcome of each test under its own tool. An expected failure counts as passed."""
    wanted, outcomes = suite.folder / ".wanted", suite.folder / ".outcomes"
    wanted.write_text(json.dumps(names))
    variables = {
        "PATH": f"{suite.environment}/bin{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": f"{HERE}{os.pathsep}{suite.folder}",
        "PYTHONDONTWRITEBYTECODE": "1",
        "WANTED_TESTS": str(wanted),
        "TEST_OUTCOMES": str(outcomes),
    }
    command = [f"{suite.environment}/bin/pytest", "-c", os.devnull, "--rootdir=.", "-p", "pytest_side", "--tb=no"]
    command += [f"--mypy-testing-base={suite.folder}", *suite.arguments, *suite.paths]
    done = subprocess.run(command, cwd=suite.folder, env=os.environ | variables, capture_output=True, check=False)
    if done.returncode not in (0, 1):
        sys.exit(f"pytest ended with status {done.returncode}\n{done.stdout.decode()}{done.stderr.decode()}")
    recorded: dict[str, str] = json.loads(outcomes.read_text())
    return recorded


def damage_expected_texts(suite: Suite, listed: list[Test], names: list[str]) -> list[str]:
    """Changes the last expected text of each named test that has one, and gives those tests."""
    damaged = []
    for test in listed:
        if name_of(test) not in names:
            continue
        file = suite.folder / test["path"]
        lines = file.read_text().split("\n")
        later = [other["line"] for other in listed if other["path"] == test["path"] and other["line"] > test["line"]]
        for index in reversed(range(test["line"], min(later, default=len(lines) + 1) - 1)):
            if found := EXPECTED_TEXT.match(lines[index]):
                lines[index] = f"{found[0]}zz{lines[index][found.end() :]}"
                file.write_text("\n".join(lines))
                damaged.append(name_of(test))
                break
    return damaged


def compare_with_pytest(mdtest: str, title: str, suite: Suite, every: int) -> None:
    listed = mdtest_json(suite, [mdtest, "list", *suite.paths])
    names = [name_of(test) for test in listed[::every]] if every > 1 else None
    results = run_mdtest(mdtest, suite, names)
    ours = {
        name: {"expected-failure": "passed"}.get(test["outcome"], test["outcome"]) for name, test in results.items()
    }
    # pytest-mypy-plugins does not collect a case that it skips.
    theirs = {name: "skipped" for name in ours if ".yml - " in name} | run_pytest(suite, names)
    differing = sorted(name for name in ours.keys() | theirs.keys() if ours.get(name) != theirs.get(name))
    for name in differing:
        print(f"     {name}: {ours.get(name)}, not {theirs.get(name)}: {EXCEPTIONS.get(name, 'no reason is known')}")
    passed = sum(outcome == "passed" for outcome in theirs.values())
    claim = f"{title}: {len(theirs) - len(differing)} of {len(theirs)} have their tool's outcome ({passed} pass there)"
    require(passed > 0 and EXCEPTIONS.keys() >= set(differing) and 100 * len(differing) <= len(theirs), claim)

    damaged = damage_expected_texts(suite, listed, [name for name in results if results[name]["outcome"] == "passed"])
    noticed = [test for test in run_mdtest(mdtest, suite, damaged).values() if test["outcome"] == "failed"]
    require(0 < len(damaged) == len(noticed), f"{title}: {len(noticed)} of {len(damaged)} fail with a text damaged")


def negative_tests(text: str) -> dict[int, int]:
    """For each comment that expects an error, by its line, the line of code that it is about."""
    lines = text.split("\n")
    found = {}
    for number, line in enumerate(lines, 1):
        if re.match(r"\s*# EXPECTED_MYPY", line):
            found[number] = next(at for at in range(number, len(lines)) if not lines[at - 1].lstrip().startswith("#"))
        elif re.match(r"\s*[^#\s].*# type: ignore", line):
            found[number] = number
    return found


def make_valid(file: Path) -> list[int]:
    """Replaces each simple statement that holds a negative test with `print()`, and gives the lines of the comments."""
    lines = file.read_text().split("\n")
    negatives = negative_tests(file.read_text())
    changed = []
    for statement in ast.walk(ast.parse(file.read_text())):
        if not isinstance(statement, ast.stmt) or hasattr(statement, "body") or statement.end_lineno is None:
            continue
        span = range(statement.lineno, statement.end_lineno + 1)
        comments = [comment for comment, code in negatives.items() if code in span]
        if comments and not lines[span[0] - 1][: statement.col_offset].strip():
            changed += comments
            for number in (number for number in span if not lines[number - 1].lstrip().startswith("#")):
                ignore = re.search(r"  # type: ignore.*", lines[number - 1])
                lines[number - 1] = f"{' ' * statement.col_offset}print(){ignore[0] if ignore else ''}"
    file.write_text("\n".join(lines))
    return changed


def failing_under_mypy_alone(suite: Suite, path: str) -> set[str]:
    """The files in which the errors are not exactly on the lines that `# EXPECTED_MYPY` comments name."""
    command = [f"{suite.environment}/bin/mypy", "--output=json", "--warn-unused-ignores", *suite.arguments, path]
    done = subprocess.run(command, cwd=suite.folder, capture_output=True, text=True, check=False)
    findings = [json.loads(line) for line in done.stdout.splitlines() if line.startswith("{")]
    if done.returncode not in (0, 1):
        sys.exit(f"mypy ended with status {done.returncode}\n{done.stdout}{done.stderr}")
    errors = [(suite.folder / one["file"], one["line"]) for one in findings if one["severity"] == "error"]
    failing = set()
    for file in (suite.folder / path).rglob("*.py*"):
        expected = {code for comment, code in negative_tests(file.read_text()).items() if comment != code}
        if {line for place, line in errors if place == file} != expected:
            failing.add(file.relative_to(suite.folder).as_posix())
    return failing


def compare_with_mypy(mdtest: str, title: str, suite: Suite) -> None:
    files = [file for path in suite.paths for file in (suite.folder / path).rglob("*.py*")]
    results = run_mdtest(mdtest, suite)
    ours = {name for name, test in results.items() if test["outcome"] != "passed"}
    theirs = {name for path in suite.paths for name in failing_under_mypy_alone(suite, path)}
    claim = f"{title}: {len(results) - len(ours)} of {len(files)} files pass, as under mypy alone"
    require(len(results) == len(files) and ours == theirs, f"{claim} {sorted(ours ^ theirs) or ''}")

    changed = {(file.relative_to(suite.folder).as_posix(), line) for file in files for line in make_valid(file)}
    results = run_mdtest(mdtest, suite, sorted({name for name, _ in changed}))
    failed = {(name, failure["line"]) for name, test in results.items() for failure in test.get("failures", [])}
    claim = f"{title}: {len(changed & failed)} of {len(changed)} negative tests fail when made valid"
    require(bool(changed) and changed <= failed, f"{claim} {sorted(changed - failed) or ''}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mdtest", type=os.path.abspath)
    parser.add_argument("suites", nargs="*", default=PYTEST_SUITES + FOLDER_SUITES)
    parser.add_argument("--every", type=int, default=1)
    arguments = parser.parse_intermixed_args()
    for name in arguments.suites:
        if name not in PYTEST_SUITES + FOLDER_SUITES:
            parser.error(f"the suites are {', '.join(PYTEST_SUITES + FOLDER_SUITES)}")
        with tempfile.TemporaryDirectory() as scratch:
            suite = lay_out(name, Path(scratch).resolve())
            if name in FOLDER_SUITES:
                compare_with_mypy(arguments.mdtest, name, suite)
            else:
                compare_with_pytest(arguments.mdtest, name, suite, arguments.every)
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
