"""Time mdtest beside pytest-mypy-plugins, on attrs' suite and on 40 cases of django-stubs'.

Usage: python3 .ci/suites/benchmark.py MDTEST [--turns N] [SUITE...]

It needs what compare.py needs. Both tools run once before they are timed, so that their caches are warm.
"""

import argparse
import os
import resource
import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from compare import mdtest_json, name_of, run_mdtest, run_pytest
from install import lay_out

# How many cases of each suite are timed. They are spread evenly over it.
CASES = {"attrs": None, "django-stubs": 40}


class Seconds(NamedTuple):
    wall: float
    processor: float


def timed(run: Callable[[], object]) -> Seconds:
    def now() -> Seconds:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return Seconds(time.perf_counter(), usage.ru_utime + usage.ru_stime)

    start = now()
    run()
    end = now()
    return Seconds(end.wall - start.wall, end.processor - start.processor)


def median(times: list[Seconds]) -> Seconds:
    return Seconds(statistics.median(one.wall for one in times), statistics.median(one.processor for one in times))


def measure(mdtest: str, title: str, folder: Path, turns: int) -> str:
    suite = lay_out(title, folder)
    names = [name_of(test) for test in mdtest_json(suite, [mdtest, "list", *suite.paths])]
    count = CASES[title] or len(names)
    names = [names[index * len(names) // count] for index in range(count)]
    runs: list[Callable[[], object]] = [partial(run_pytest, suite, names), partial(run_mdtest, mdtest, suite, names)]
    # They take turns, so that other load hits both alike.
    rounds = [[timed(run) for run in runs] for _ in range(turns + 1)]
    theirs, ours = (median(list(times)) for times in zip(*rounds[1:], strict=True))
    ratios = f"{ours.wall / theirs.wall:.2f} | {ours.processor / theirs.processor:.2f}"
    return f"| {title} | {count} | {theirs.wall:.1f} s | {ours.wall:.1f} s | {ratios} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mdtest", type=os.path.abspath)
    parser.add_argument("suites", nargs="*", default=list(CASES))
    parser.add_argument("--turns", type=int, default=3)
    arguments = parser.parse_intermixed_args()
    print("| Suite | Cases | pytest-mypy-plugins | mdtest | Ratio of wall time | Ratio of processor time |")
    print("|---|---|---|---|---|---|")
    for title in arguments.suites:
        with tempfile.TemporaryDirectory() as scratch:
            print(measure(arguments.mdtest, title, Path(scratch).resolve(), arguments.turns), flush=True)


if __name__ == "__main__":
    main()
