"""The sections of a pytest session: which there are, and their results from one run of `mdtest`."""

import argparse
import os
import sys
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import pytest

from mdtest_runner._program import Case, Json, Program, ProgramError, Run, describe_error

# With these, the run would not be the one that was collected.
RESERVED_FLAGS = {
    "--checker": "set `mdtest_checkers`",
    "--python-version": "set `mdtest_python_versions`",
    "--bless": "run `pytest --mdtest-bless`",
    **dict.fromkeys(["--fail-fast", "-x"], "run `pytest -x`"),
    **dict.fromkeys(["--filter", "--filter-file", "--exact", "--shard"], "select tests with pytest"),
    **dict.fromkeys(["--format", "--output", "-o", "--watch"], "run `mdtest` itself"),
}


@dataclass
class Listed:
    """What `mdtest list` says of one file."""

    cases: list[Case] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    # It is Python that may hold tests of pytest's own, beside the ones for mdtest.
    is_importable: bool = False


class Suite:
    """It asks `mdtest` for each thing when that is first needed."""

    def __init__(self, config: pytest.Config) -> None:
        self.config = config
        self.folder = config.inipath.parent if config.inipath else config.invocation_params.dir
        self.selected: list[Case] = []
        self.remarks: list[str] = []

        given = {flag.partition("=")[0] for flag in config.getini("mdtest_args")}
        for flag in sorted(given & RESERVED_FLAGS.keys()):
            raise pytest.UsageError(f"`mdtest_args` cannot hold `{flag}`; {RESERVED_FLAGS[flag]}")
        reading_flags, self.flags = split_reading_flags(config.getini("mdtest_args"))
        if "--default-python" not in given:
            self.flags.append(f"--default-python={sys.executable}")
        if config.getoption("mdtest_bless"):
            if config.getoption("numprocesses", None):
                raise pytest.UsageError("`--mdtest-bless` cannot go with `-n`, since each worker would write the files")
            self.flags.append("--bless")

        paths = [os.path.relpath(self.absolute(path), self.folder) for path in config.getini("mdtest_paths")]
        arguments = [os.path.join(os.curdir, path) for path in paths]
        arguments += [f"--checker={checker}" for checker in config.getini("mdtest_checkers")]
        arguments += [f"--python-version={version}" for version in config.getini("mdtest_python_versions")]
        self.program = Program(self.folder, [*arguments, *reading_flags])

    def absolute(self, path: str | Path) -> Path:
        return Path(os.path.abspath(self.folder / path))

    @cached_property
    def listing(self) -> Json:
        try:
            return self.program.list()
        except ProgramError as error:
            raise pytest.UsageError(str(error)) from None

    @cached_property
    def paths(self) -> list[Path]:
        """Where the tests are, whether pytest's settings or `mdtest.toml` said it."""
        return [self.absolute(path) for path in self.listing["paths"]]

    @cached_property
    def files(self) -> dict[Path, Listed]:
        files: dict[Path, Listed] = {}
        for test in self.listing["tests"]:
            listed = files.setdefault(self.absolute(test["path"]), Listed())
            listed.cases.append(Case.of(test))
            listed.is_importable = test["importable"]
        for rejected in self.listing["errors"]:
            path = self.absolute(rejected["path"])
            is_reached = any(path.is_relative_to(start) for start in self.paths)
            if not (is_reached and path.is_file() and path.suffix != ".toml"):
                raise pytest.UsageError(f"mdtest: {describe_error(rejected)}")
            files.setdefault(path, Listed()).errors.append(describe_error(rejected))
        return files

    @cached_property
    def folders(self) -> set[Path]:
        return {folder for path in self.files for folder in path.parents}

    def cell_of(self, case: Case) -> str:
        """Return the place of `case` in the matrix, as in `[mypy-3.12]`, or nothing if the run is no matrix."""
        axes = [(case.checker, self.listing["checkers"]), (case.python_version, self.listing["python_versions"])]
        cell = "-".join(value for value, choices in axes if len(choices) > 1)
        return f"[{cell}]" if cell else ""

    @cached_property
    def results(self) -> dict[Case, Json] | str:
        """The result of each selected case, or why there are none."""
        is_whole = len(set(self.selected)) == sum(len(file.cases) + len(file.errors) for file in self.files.values())
        try:
            run = self.program.run(self.flags, None if is_whole else self.selected)
        except ProgramError as error:
            return str(error)
        collected = {error for file in self.files.values() for error in file.errors}
        if errors := [error for error in map(describe_error, run.report["errors"]) if error not in collected]:
            return "\n".join(errors)
        self.remarks = remarks_of(run)
        return {Case.of(test): test for test in run.report["tests"]}


def split_reading_flags(flags: list[str]) -> tuple[list[str], list[str]]:
    """Return the flags that change which tests there are, which `mdtest list` needs too, and then the others."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False)
    for switch in ["--all-blocks", "--no-all-blocks", "--trusted", "--no-trusted"]:
        parser.add_argument(switch, dest="reading", action="append_const", const=switch)
    for option in ["--python-files", "--prepare"]:
        parser.add_argument(option, dest="reading", action="append", type=f"{option}={{}}".format)
    try:
        known, others = parser.parse_known_args(flags)
    except argparse.ArgumentError as error:
        raise pytest.UsageError(f"`mdtest_args`: {error}") from None
    return known.reading or [], others


def remarks_of(run: Run) -> list[str]:
    """Return what the reader of a green session should still know."""
    remarks = run.stderr.splitlines()
    for key, what in [("snapshots", "snapshots"), ("details", "the column or message text of assertions")]:
        if count := sum(test.get("not_compared", {}).get(key, 0) for test in run.report["tests"]):
            remarks.append(f"not compared: {what} ({count})")
    return remarks
