"""Measure portable `# revealed:` against each checker's own `assert_type`, on real suites.

Usage: python3 .ci/reveals.py MDTEST ENVIRONMENT PATH... [--checker NAMES] [--every N] [--list]

Each `assert_type(value, T)` statement of the files under PATH becomes `reveal_type(value)  # revealed: ...`, once with
T as it is written and once with what mypy reveals. Every fifth statement takes the type of the one before it, so that
each checker also has lines on which `assert_type` fails. Where a checker's `assert_type` holds, at most 2% of the lines
may fail under it, and where it does not hold, none may pass. ENVIRONMENT has the libraries, and the Python that runs
this must be able to parse the files. --every takes only each Nth file, and --list prints the lines that disagree.

Each call stands in a tuple, since ty takes a statement that gives `Never` for the end of the code that it checks.
"""

import argparse
import ast
import json
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

MOST_FAILING = 0.02
SETTINGS = '```toml\n[environment]\npython-version = "3.13"\n```\n'
FAILED_ASSERTION = re.compile(r"assert-type|type-assertion-failure|reportAssertTypeFailure|Expression is of type \"")
# Spellings that the manual lists as the same, although `assert_type` tells them apart.
LISTED_AS_SAME = re.compile(r"\b(float|complex|Coroutine|CoroutineType)\b|\*|\]\?|->|<class |\btype\[")


@dataclass
class Case:
    """One `assert_type` statement."""

    file: str
    value: str
    annotation: str
    # The statement whose type this one asserts. It is this one, unless it was made wrong.
    source: int
    mypy_spelling: str | None = None


@dataclass
class Failure:
    kind: str
    message: str
    actual: str


class Marker(ast.NodeTransformer):
    """Replaces each `assert_type` statement with a name that holds its index among the cases."""

    def __init__(self, file: str, cases: list[Case]) -> None:
        self.file, self.cases = file, cases

    def visit_Expr(self, node: ast.Expr) -> ast.Expr:
        match node.value:
            case ast.Call(func=ast.Name(id="assert_type") | ast.Attribute(attr="assert_type"), args=[value, expected]):
                index = len(self.cases)
                case = Case(self.file, ast.unparse(value), ast.unparse(expected), index)
                if index % 5 == 4 and self.cases[-1].file == self.file:
                    case.annotation, case.source = self.cases[-1].annotation, index - 1
                self.cases.append(case)
                return ast.Expr(ast.Name(f"CASE_{index}"))
        return node


class Suite:
    """The files as one document, in which each case can be written in several ways."""

    def __init__(self, files: list[Path], mdtest: Path, environment: Path) -> None:
        self.command: list[str | Path] = [mdtest, "--python", environment, "--match=portable", "--timeout=900"]
        self.cases: list[Case] = []
        parts = [SETTINGS]
        for number, file in enumerate(files):
            code = ast.unparse(Marker(str(file), self.cases).visit(ast.parse(file.read_text())))
            parts.append(f"# {number}\n\n````{file.suffix[1:]}\n{code}\n````\n")
        self.lines = "\n".join(parts).split("\n")

    def run(self, checker: str, statements: list[str]) -> dict[int, list[Failure]]:
        """The failures of each case, when the cases are written as these statements."""
        lines, cases = list(self.lines), {}
        for number, line in enumerate(lines):
            if found := re.fullmatch(r"( *)CASE_(\d+)", line):
                cases[number + 1] = int(found[2])
                lines[number] = found[1] + statements[int(found[2])]
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "suite.md").write_text("\n".join(lines))
            command = [*self.command, "suite.md", f"--checker={checker}", "--format=json"]
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        if done.returncode not in (0, 1):
            sys.exit(f"mdtest ended with status {done.returncode}\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
        failures = defaultdict(list)
        for test in json.loads(done.stdout)["tests"]:
            if test["outcome"] not in ("passed", "failed"):
                sys.exit(f"{checker} did not check a file: {test}")
            for failure in test.get("failures", []):
                if failure["line"] in cases:
                    failures[cases[failure["line"]]].append(
                        Failure(failure["kind"], failure["message"], failure.get("actual", ""))
                    )
        return failures

    def revealed(self, checker: str) -> dict[int, str]:
        """The checker's spelling of each value that it reaches and finds no fault in."""
        failures = self.run(checker, [f"(reveal_type({case.value}),)" for case in self.cases])
        return {
            index: found[0].actual
            for index, found in failures.items()
            if len(found) == 1 and found[0].message.startswith("revealed type")
        }

    def assertion_fails(self, checker: str) -> set[int]:
        failures = self.run(checker, [f"(assert_type({case.value}, {case.annotation}),)" for case in self.cases])
        return {index for index, found in failures.items() if any(FAILED_ASSERTION.search(f.message) for f in found)}


def measure(suite: Suite, checker: str, *, is_listing: bool) -> bool:
    """Prints a row of the table for each spelling, and says whether both are within the limits."""
    revealed, refuted = suite.revealed(checker), suite.assertion_fails(checker)
    if checker == "mypy":
        for case in suite.cases:
            case.mypy_spelling = None if case.source in refuted else revealed.get(case.source)
    is_within = True
    rows: dict[str, list[str | None]] = {
        "the annotation's": [case.annotation for case in suite.cases],
        "mypy's": [case.mypy_spelling for case in suite.cases],
    }
    for title, spellings in rows.items():
        measured = {index for index in revealed if spellings[index]}
        statements = [
            f"(reveal_type({case.value}),)  # revealed: {spellings[index]}" if index in measured else "pass"
            for index, case in enumerate(suite.cases)
        ]
        failed = set(suite.run(checker, statements))
        holding, not_holding = measured - refuted, measured & refuted
        wrongly_failed, passed = holding & failed, not_holding - failed
        listed = {index for index in passed if LISTED_AS_SAME.search(f"{spellings[index]} {revealed[index]}")}
        share = len(wrongly_failed) / max(len(holding), 1)
        print(
            f"| {checker} | {title} | {len(holding):,} | {len(wrongly_failed)} ({share:.1%}) "
            f"| {len(not_holding):,} | {len(listed)} | {len(passed - listed)} |",
            flush=True,
        )
        if is_listing:
            for index in sorted(wrongly_failed | passed):
                verdict = "fails" if index in failed else "passes"
                file = Path(suite.cases[index].file).name
                print(f"    {file}: {verdict}: `{spellings[index]}` for `{revealed[index]}`")
        is_within &= bool(holding and not_holding) and share <= MOST_FAILING and passed <= listed
    return is_within


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("mdtest", type=Path)
    parser.add_argument("environment", type=Path)
    parser.add_argument("paths", type=Path, nargs="+")
    parser.add_argument("--checker", default="builtin,ty,pyright,pyrefly,zuban")
    parser.add_argument("--every", type=int, default=1)
    parser.add_argument("--list", action="store_true")
    options = parser.parse_args()
    found = [file for path in options.paths for file in ([path] if path.is_file() else sorted(path.rglob("*.py*")))]
    files = [file for file in found if file.suffix in (".py", ".pyi") and "assert_type(" in file.read_text()]
    suite = Suite(files[:: options.every], options.mdtest.resolve(), options.environment.absolute())
    print(f"{len(suite.cases):,} statements in {len(files[:: options.every])} files")
    print("| Checker | Spelling | `assert_type` holds | Fail | It does not | Pass, as listed | Pass otherwise |")
    # mypy goes first, since the others need its spellings.
    checkers = dict.fromkeys(["mypy", *options.checker.split(",")])
    verdicts = [measure(suite, checker, is_listing=options.list) for checker in checkers]
    sys.exit(0 if all(verdicts) else "portable matching and `assert_type` disagree on too many lines")


if __name__ == "__main__":
    main()
