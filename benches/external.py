"""Time mdtest on 200 small sections against each checker alone, and against pytest-typing.

Usage: python3 benches/external.py MDTEST [CHECKER...] [--quick]

The checkers are taken from PATH, and so is a `pytest` that has pytest-typing, if there is one.
`.ci/checkers.sh --install` prints a folder with all of them.
--quick takes two sections and one turn, to show that the benchmark works.
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

QUICK = "--quick" in sys.argv
SECTIONS = 2 if QUICK else 200
# pytest-typing starts a process for each section, so a sample gives its time for all.
PYTEST_SECTIONS = 1 if QUICK else 10
REPEATS = 1 if QUICK else 5

ALONE = {
    "ty": ["ty", "check", "--python-version=3.11", "--ignore=undefined-reveal"],
    "mypy": ["mypy", "--python-version=3.11", "--cache-dir=../mypy-cache"],
    "pyright": ["pyright", "--pythonversion", "3.11"],
    "basedpyright": ["basedpyright", "--pythonversion", "3.11"],
    "pyrefly": ["pyrefly", "check", "--python-version=3.11", "--preset=default"],
    "zuban": ["zuban", "check", "--python-version=3.11"],
}
PYTEST_CODES = {
    "ty": "invalid-argument-type",
    "mypy": "arg-type",
    "pyright": "reportArgumentType",
    "pyrefly": "bad-argument-type",
}


def code(number: int, assertion: str) -> str:
    return f"""\
from typing import reveal_type

class Point{number}:
    def __init__(self, x: int) -> None:
        self.x: int = x

def show(point: Point{number}) -> None:
    reveal_type(point.x)  # revealed: int
    print(Point{number}("{number}"))  # {assertion}
"""


def document(sections: int, assertion: str) -> str:
    return "".join(f"# Case {n}\n\n```py\n{code(n, assertion)}```\n\n" for n in range(sections))


def seconds(command: list[str], folder: Path, expected_status: int) -> float:
    start = time.perf_counter()
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    elapsed = time.perf_counter() - start
    if done.returncode != expected_status:
        sys.exit(f"{command[0]} exited {done.returncode}:\n{done.stdout}{done.stderr}")
    return elapsed


def medians(*runs: Callable[[int], float]) -> list[float]:
    """Take turns, so that other load hits all alike. The first round only warms caches."""
    rounds = [[run(turn) for run in runs] for turn in range(REPEATS + 1)]
    return [statistics.median(times) for times in zip(*rounds[1:], strict=True)]


def pytest_seconds(checker: str, root: Path) -> float | None:
    if checker not in PYTEST_CODES or not shutil.which("pytest"):
        return None
    (root / "pyproject.toml").write_text(f'[tool.pytest]\ntyping_checkers = ["{checker}"]\n')
    text = document(PYTEST_SECTIONS, f"error: [{PYTEST_CODES[checker]}]")
    (root / "test_typing_cases.md").write_text(text)
    sample = seconds(["pytest", "-q", "--tb=line", "test_typing_cases.md"], root, 0)
    return sample * SECTIONS / PYTEST_SECTIONS


def measure(mdtest: str, checker: str, root: Path) -> str:
    assertion = "error: [invalid-argument-type]"
    (root / "cases.md").write_text(document(SECTIONS, assertion))
    files = root / "files"
    files.mkdir()
    names = [f"case_{number}.py" for number in range(SECTIONS)]

    def alone(turn: int) -> float:
        # Changed each turn, or mypy would replay its last answers and check nothing.
        for number, name in enumerate(names):
            (files / name).write_text(code(number, assertion) + "#" * turn + "\n")
        return seconds(ALONE[checker] + names, files, 1)

    def harness(_turn: int) -> float:
        flags = [f"--checker={checker}", "--python-version=3.11", "--match=portable"]
        return seconds([mdtest, "cases.md", *flags], root, 0)

    base, ours = medians(alone, harness)
    theirs = pytest_seconds(checker, root)
    rival = "not supported" if theirs is None else f"{theirs:.0f} s ({theirs / base:.0f}x)"
    return f"| {checker} | {base:.2f} s | {ours:.2f} s ({ours / base:.1f}x) | {rival} |"


def main() -> None:
    checkers = [argument for argument in sys.argv[2:] if argument != "--quick"]
    if len(sys.argv) < 2 or not set(checkers) <= ALONE.keys():
        sys.exit(__doc__)
    print("| Checker | Alone | mdtest | pytest-typing |\n|---|---|---|---|")
    for checker in checkers or ALONE:
        with tempfile.TemporaryDirectory() as root:
            print(measure(os.path.abspath(sys.argv[1]), checker, Path(root)), flush=True)


if __name__ == "__main__":
    main()
