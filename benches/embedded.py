"""Time the embedded checker beside ty 0.0.74, and see how it scales.

Usage: python3 benches/embedded.py MDTEST TY CORPUS [--quick]

MDTEST is a release build, and CORPUS the folder of ty's documents. Every figure is a ratio of medians from this run.
--quick runs each command once, to show that the benchmark works.
"""

import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

FENCE = re.compile(r"^(#+ [^\n]*)$|^(`[^`\n]+`:\n\n)?```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


@dataclass
class Cost:
    seconds: float
    mebibytes: float


def run_once(command: list[str], folder: Path, statuses: tuple[int, ...]) -> Cost:
    start = time.perf_counter()
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in statuses:
        sys.exit(f"{' '.join(command)} ended with status {process.returncode}")
    return Cost(seconds, usage.ru_maxrss / 1024)


def compare(commands: list[list[str]], folder: Path, repeats: int, statuses: tuple[int, ...] = (0,)) -> list[Cost]:
    """The commands take turns, so that a busy moment costs them all alike."""
    rounds = [[run_once(command, folder, statuses) for command in commands] for _ in range(repeats)]
    return [
        Cost(statistics.median(cost.seconds for cost in costs), statistics.median(cost.mebibytes for cost in costs))
        for costs in zip(*rounds, strict=True)
    ]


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


def row(name: str, ours: Cost, other: Cost, target: str) -> None:
    sides = [f"{cost.seconds * 1000:,.0f} ms, {cost.mebibytes:.0f} MiB" for cost in (ours, other)]
    print(f"| {name} | {sides[0]} | {sides[1]} | {ours.seconds / other.seconds:.2f} | {target} |", flush=True)


def main() -> None:
    if len(sys.argv) < 4 or sys.argv[4:] not in ([], ["--quick"]):
        sys.exit(__doc__)
    mdtest, ty, corpus = (str(Path(argument).resolve()) for argument in sys.argv[1:4])
    repeats, cold_repeats = (1, 1) if sys.argv[4:] else (5, 41)
    ty_check = [ty, "check", "--python-version=3.12", "--output-format=concise", "--exit-zero"]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "plain").mkdir()
        sections = list(single_file_sections(Path(corpus)))
        for number, code in enumerate(sections):
            (folder / "plain" / f"section_{number}.py").write_text(code)
        (folder / "line.py").write_text("size: int = 1\n")
        (folder / "one.md").write_text(section("One", "reveal_type(len([1]))  # revealed: int\n"))

        print("| Beside ty | mdtest | `ty check` | Ratio | At most |\n|---|---|---|---|---|")
        ours, theirs = compare([[mdtest, corpus, "--match", "codes"], [*ty_check, "plain"]], folder, repeats, (0, 1))
        row(f"The corpus; for ty, its {len(sections):,} single-file sections", ours, theirs, "0.75")
        ours, theirs = compare([[mdtest, "one.md"], [*ty_check, "line.py"]], folder, cold_repeats)
        row("One section from a cold start; for ty, one line", ours, theirs, "0.5")

        print("\n| Ten times | Large | Small | Ratio | At most |\n|---|---|---|---|---|")
        scaled: list[tuple[str, Callable[[int], str], int]] = [
            ("sections", many_sections, 1000),
            ("classes and functions in one section", long_section, 500),
            ("literals in a union", literal_union, 10_000),
        ]
        for what, make, small in scaled:
            (folder / "small.md").write_text(make(small))
            (folder / "large.md").write_text(make(small * 10))
            large, little = compare([[mdtest, "large.md"], [mdtest, "small.md"]], folder, repeats)
            row(f"{small * 10:,} {what}, against {small:,}", large, little, "12")


if __name__ == "__main__":
    main()
