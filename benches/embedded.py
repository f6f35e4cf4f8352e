"""Time the embedded checker beside ty, pyrefly and zuban, and see how it scales.

Usage: python3 benches/embedded.py MDTEST CORPUS [PYTHON] [--quick]

MDTEST is a release build, and CORPUS the folder of ty's documents. PYTHON is the interpreter of an environment with
numpy, pandas, pandas-stubs and the packages in PACKAGES; without it, those rows are left out. The other checkers must
be on PATH. Wall times are medians, and the processor times of packages and shapes are from one run each. --quick runs
each command once on small inputs, to show that the benchmark works.
"""

import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from shapes import SHAPES

FENCE = re.compile(r"^(#+ [^\n]*)$|^(`[^`\n]+`:\n\n)?```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


# Another checker is given up on after this many seconds.
PATIENCE = 20
PACKAGES = ["pydantic", "fastapi", "sqlalchemy", "polars", "xarray"]
LIBRARY_SECTIONS = {
    "pandas": (
        "import pandas as pd\nframe = pd.DataFrame({{'a': [{0}]}})\n"
        "reveal_type(frame.head({0}))  # revealed: DataFrame\n"
    ),
    "numpy": "import numpy as np\nvalues = np.zeros({0})\nreveal_type(values.size)  # revealed: int\n",
}


@dataclass
class Cost:
    seconds: float
    processor_seconds: float
    mebibytes: float

    def __str__(self) -> str:
        return f"{self.seconds * 1000:,.0f} ms, {self.mebibytes:.0f} MiB"


@dataclass
class Command:
    words: list[str]
    # The exit statuses of a run that finished.
    statuses: tuple[int, ...] = (0, 1)


def run_once(command: Command, folder: Path) -> Cost | None:
    """What the command costs, unless it crashes or does not finish."""
    start = time.perf_counter()
    process = subprocess.Popen(command.words, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    timer = threading.Timer(PATIENCE, process.kill)
    timer.start()
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    timer.cancel()
    if process.returncode not in command.statuses:
        return None
    return Cost(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def compare(ours: Command, others: list[Command], folder: Path, repeats: int) -> tuple[Cost, list[Cost | None]]:
    """The commands take turns, so that a busy moment costs them all alike. One that fails is not run again."""
    commands = [ours, *others]
    costs: list[list[Cost]] = [[] for _ in commands]
    for turn in range(repeats):
        for command, so_far in zip(commands, costs, strict=True):
            if len(so_far) == turn and (cost := run_once(command, folder)):
                so_far.append(cost)
    own, *rest = [median(each) if len(each) == repeats else None for each in costs]
    if own is None:
        sys.exit(f"{' '.join(ours.words)} failed")
    return own, rest


def median(costs: list[Cost]) -> Cost:
    return Cost(
        statistics.median(cost.seconds for cost in costs),
        statistics.median(cost.processor_seconds for cost in costs),
        statistics.median(cost.mebibytes for cost in costs),
    )


def single_file_sections(corpus: Path) -> Iterator[str]:
    for document in sorted(corpus.rglob("*.md")):
        blocks: list[str] = []
        is_single = True
        for heading, label, tag, body in [*FENCE.findall(document.read_text()), ("# End", "", "", "")]:
            if heading:
                if blocks and is_single:
                    yield "\n".join(blocks)
                blocks, is_single = [], True
            elif label or tag == "pyi":
                is_single = False
            elif tag in ("py", "python"):
                blocks.append(body)


def unit(number: int) -> str:
    return f"""\
class Item{number}:
    def __init__(self, size: int) -> None:
        self.size = size

def measure{number}(item: Item{number} | None) -> int:
    if item is None:
        return 0
    return item.size + {number}

size{number} = measure{number}(Item{number}({number}))
if size{number}:
    reveal_type([size{number}])  # revealed: list[int]
"""


def section(title: str, code: str) -> str:
    return f"# {title}\n\n```py\n{code}```\n\n"


def many_sections(count: int) -> str:
    return "".join(section(f"Case {number}", unit(number)) for number in range(count))


def long_section(count: int) -> str:
    return section("Long", "".join(unit(number) for number in range(count)))


def literal_union(count: int) -> str:
    values = ", ".join(map(str, range(count)))
    code = f"""\
from typing import Literal

Code = Literal[{values}]

def use(code: Code | None) -> Code:
    if code is None or code == 7:
        return 0
    reveal_type(code.bit_length())  # revealed: int
    return code
"""
    return section("Union", code)


def write_files(folder: Path, sources: list[str]) -> None:
    folder.mkdir()
    for number, code in enumerate(sources):
        (folder / f"section_{number}.py").write_text(code)


def peers(path: str, python: str | None = None) -> list[Command]:
    checkers = [
        (["ty", "check", "--output-format=concise"], "--python"),
        (["pyrefly", "check", "--output-format=min-text"], "--python-interpreter-path"),
        (["zuban", "check"], "--python-executable"),
    ]
    return [
        Command([*words, "--python-version=3.12", *([flag, python] if python else []), path])
        for words, flag in checkers
    ]


def beside_peers(mdtest: str, corpus: Path, python: str | None, folder: Path, repeats: int) -> None:
    def row(work: str, ours: Command, others: list[Command], times: int) -> None:
        own, costs = compare(ours, others, folder, times)
        cells = [f"{cost} ({own.seconds / cost.seconds:.2f})" if cost else "does not finish" for cost in costs]
        print(f"| {work} | {own} | {' | '.join(cells)} |", flush=True)

    print("| Work | mdtest | ty | pyrefly | zuban |\n|---|---|---|---|---|")
    sections = list(single_file_sections(corpus))
    write_files(folder / "plain", sections)
    work = f"The corpus; for the others, its {len(sections):,} single-file sections"
    row(work, Command([mdtest, str(corpus), "--match=codes"]), peers("plain"), repeats)

    (folder / "line.py").write_text("size: int = 1\n")
    (folder / "one.md").write_text(section("One", "reveal_type(len([1]))  # revealed: int\n"))
    work = "One section from a cold start; for the others, one line"
    row(work, Command([mdtest, "one.md"], (0,)), peers("line.py"), 8 * repeats - 7)

    if python is None:
        return
    for library, template in LIBRARY_SECTIONS.items():
        sources = [template.format(number) for number in range(200)]
        write_files(folder / f"uses_{library}", sources)
        (folder / "uses.md").write_text("".join(section(f"Case {n}", code) for n, code in enumerate(sources)))
        ours = Command([mdtest, "uses.md", "--python-version=3.12", "--python", python], (0,))
        row(f"200 three-line sections that import {library}", ours, peers(f"uses_{library}", python), 2 * repeats - 1)


def packages(mdtest: str, python: str, folder: Path) -> None:
    print("\n| Package | mdtest | ty | Ratio |\n|---|---|---|---|")
    site = next(Path(python).parents[1].glob("lib/*/site-packages"))
    for name in PACKAGES:
        shutil.copytree(site / name, folder / name / name)
        ours = Command([mdtest, "check", "--python-version=3.12", "--python", python, name])
        own, [ty] = compare(ours, peers(name, python)[:1], folder / name, 1)
        theirs = f"{ty.processor_seconds:.2f} s | {own.processor_seconds / ty.processor_seconds:.2f}" if ty else "|"
        print(f"| {name} | {own.processor_seconds:.2f} s | {theirs} |", flush=True)


def shapes(mdtest: str, folder: Path, scale: int) -> None:
    print("\n| Shape | Size | mdtest | ty |\n|---|---|---|---|")
    for name, (make, usual) in SHAPES.items():
        (folder / "shape.py").write_text(make(usual * scale))
        ours = Command([mdtest, "check", "--python-version=3.12", "shape.py"], (0,))
        own, [ty] = compare(ours, peers("shape.py")[:1], folder, 1)
        theirs = f"{ty.processor_seconds:.2f} s" if ty else f"over {PATIENCE} s"
        print(f"| {name} | {usual * scale:,} | {own.processor_seconds:.2f} s, {own.mebibytes:.0f} MiB | {theirs} |")


def scaling(mdtest: str, corpus: Path, folder: Path, repeats: int, scale: int) -> None:
    def row(what: str, large: Command, small: Command) -> None:
        many, [few] = compare(large, [small], folder, repeats)
        if few is None:
            sys.exit(f"{' '.join(small.words)} failed")
        print(f"| {what} | {many} | {few} | {many.seconds / few.seconds:.1f} |", flush=True)

    print("\n| Ten times | Large | Small | Ratio |\n|---|---|---|---|")
    scaled: list[tuple[str, Callable[[int], str], int]] = [
        ("sections", many_sections, 100 * scale),
        ("classes and functions in one section", long_section, 50 * scale),
        ("literals in a union", literal_union, 1000 * scale),
    ]
    for what, make, small in scaled:
        (folder / "small.md").write_text(make(small))
        (folder / "large.md").write_text(make(small * 10))
        commands = [Command([mdtest, name], (0,)) for name in ("large.md", "small.md")]
        row(f"{small * 10:,} {what}, against {small:,}", *commands)
    for number in range(10):
        shutil.copytree(corpus, folder / "copies" / str(number), copy_function=shutil.copyfile)
    copies = [Command([mdtest, path, "--match=codes"]) for path in ("copies", "copies/0")]
    row("Ten copies of the corpus, against one", *copies)


def main() -> None:
    arguments = [argument for argument in sys.argv[1:] if argument != "--quick"]
    if len(arguments) not in (2, 3):
        sys.exit(__doc__)
    # A virtual environment's interpreter is a link that must not be followed.
    mdtest, corpus, *python = (os.path.abspath(argument) for argument in arguments)
    repeats, scale = (1, 1) if "--quick" in sys.argv else (5, 10)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # Without a configuration, pyrefly leaves most checks out.
        (folder / "pyrefly.toml").touch()
        beside_peers(mdtest, Path(corpus), python[0] if python else None, folder, repeats)
        if python:
            packages(mdtest, python[0], folder)
        shapes(mdtest, folder, scale)
        scaling(mdtest, Path(corpus), folder, repeats, scale)


if __name__ == "__main__":
    main()
