"""Collects sections as pytest items, and runs the selected ones together when the first is needed."""

import os
import sys
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatch
from functools import cached_property
from pathlib import Path
from typing import Any

import pytest

from mdtest_runner._program import Case, Json, Program, ProgramError, describe_error, describe_failures

TEST_SUFFIXES = (".md", ".markdown", ".py", ".pyi")

# With these, the run would not be the one that was collected.
RESERVED_FLAGS = {
    "--checker": "set `mdtest_checkers`",
    "--python-version": "set `mdtest_python_versions`",
    **dict.fromkeys(["--filter", "--filter-file", "--exact", "--shard"], "select tests with pytest"),
    **dict.fromkeys(["--format", "--output", "-o", "--watch", "--bless"], "run `mdtest` itself"),
}


@dataclass
class Listed:
    """What `mdtest list` says of one file."""

    cases: list[Case] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


class Suite:
    """The hooks that are active once `mdtest_paths` is set."""

    def __init__(self, config: pytest.Config) -> None:
        self.config = config
        self.folder = config.inipath.parent if config.inipath else config.invocation_params.dir
        self.paths = [self._absolute(path) for path in config.getini("mdtest_paths")]
        self.checkers: list[str] = config.getini("mdtest_checkers")
        self.versions: list[str] = config.getini("mdtest_python_versions")
        self.flags: list[str] = list(config.getini("mdtest_args"))
        self.selected: list[Case] = []
        self.remarks: list[str] = []

        given = {flag.partition("=")[0] for flag in self.flags}
        for flag in sorted(given & RESERVED_FLAGS.keys()):
            raise pytest.UsageError(f"`mdtest_args` cannot hold `{flag}`; {RESERVED_FLAGS[flag]}")
        if "--python" not in given:
            self.flags.append(f"--python={sys.executable}")
        arguments = [os.path.join(os.curdir, os.path.relpath(path, self.folder)) for path in self.paths]
        arguments += [f"--checker={checker}" for checker in self.checkers]
        arguments += [f"--python-version={version}" for version in self.versions]
        self.program = Program(self.folder, arguments)

    def _absolute(self, path: str | Path) -> Path:
        return Path(os.path.abspath(self.folder / path))

    @cached_property
    def files(self) -> dict[Path, Listed]:
        try:
            listing = self.program.list()
        except ProgramError as error:
            raise pytest.UsageError(str(error)) from None
        files: dict[Path, Listed] = {}
        for test in listing["tests"]:
            files.setdefault(self._absolute(test["path"]), Listed()).cases.append(Case.of(test))
        for rejected in listing["errors"]:
            path = self._absolute(rejected["path"])
            if not (path.is_file() and path.suffix.lower() in TEST_SUFFIXES):
                raise pytest.UsageError(f"mdtest: {describe_error(rejected)}")
            files.setdefault(path, Listed()).errors.append(describe_error(rejected))
        return files

    @cached_property
    def folders(self) -> set[Path]:
        return {folder for path in self.files for folder in path.parents}

    @cached_property
    def results(self) -> dict[Case, Json] | str:
        """The result of each selected case, or why there are none."""
        is_whole = len(set(self.selected)) == sum(len(file.cases) + len(file.errors) for file in self.files.values())
        try:
            report, remarks = self.program.run(self.flags, None if is_whole else self.selected)
        except ProgramError as error:
            return str(error)
        collected = {error for file in self.files.values() for error in file.errors}
        if errors := [error for error in map(describe_error, report["errors"]) if error not in collected]:
            return "\n".join(errors)
        self.remarks = remarks.splitlines()
        for key, what in [("snapshots", "snapshots"), ("details", "the column or message text of assertions")]:
            if count := sum(test.get("not_compared", {}).get(key, 0) for test in report["tests"]):
                self.remarks.append(f"not compared: {what} ({count})")
        return {Case.of(test): test for test in report["tests"]}

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection(self) -> None:
        """Add the documents to what a plain `pytest` collects, since `testpaths` may leave them out."""
        config = self.config
        files = self.files
        if config.args_source != config.ArgsSource.ARGS and config.invocation_params.dir == config.rootpath:
            for path in sorted(self.paths):
                is_covered = any(path.is_relative_to(os.path.abspath(start)) for start in config.args)
                if not is_covered and (path in files or path in self.folders):
                    config.args.append(str(path))

    @pytest.hookimpl(tryfirst=True)
    def pytest_ignore_collect(self, collection_path: Path) -> bool | None:
        """Enter a folder of documents that has a name such as `build`, unless `--ignore` names it."""
        is_passed_over = any(fnmatch(collection_path.name, name) for name in self.config.getini("norecursedirs"))
        is_ignored = str(collection_path) in map(os.path.abspath, self.config.getoption("ignore") or ())
        return False if is_passed_over and not is_ignored and collection_path in self.folders else None

    @pytest.hookimpl(wrapper=True)
    def pytest_collect_file(
        self, file_path: Path, parent: pytest.Collector
    ) -> Generator[None, Sequence[pytest.Collector], Sequence[pytest.Collector]]:
        others = yield
        if file_path not in self.files:
            return others
        # A Python file with assertions is to be checked, never imported.
        kept = [] if file_path.suffix == ".py" else others
        return [*kept, Document.from_parent(parent, path=file_path, suite=self)]

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        self.selected = [item.case for item in session.items if isinstance(item, Section)]

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_setup(self, item: pytest.Item) -> Generator[None, None, None]:
        """Turn outcomes into marks before pytest reads them, so that its own flags and summaries apply."""
        if isinstance(item, Section):
            result = item.result()
            if result["outcome"] == "skipped":
                item.add_marker(pytest.mark.skip(reason=result["reason"]))
            elif result["outcome"] == "expected-failure":
                item.add_marker(pytest.mark.xfail(reason=result.get("reason", "in the baseline")))
        yield

    def pytest_terminal_summary(self, terminalreporter: "pytest.TerminalReporter") -> None:
        for remark in self.remarks:
            terminalreporter.write_line(f"mdtest: {remark}", yellow=True)


class Document(pytest.File):
    """A document, or a Python file with assertions."""

    def __init__(self, *, suite: Suite, **node: Any) -> None:  # noqa: ANN401
        super().__init__(**node)
        self.suite = suite

    def collect(self) -> Iterator["Section"]:
        listed = self.suite.files[self.path]
        if listed.errors:
            raise self.CollectError("\n".join(listed.errors))
        for case in listed.cases:
            axes = [(case.checker, self.suite.checkers), (case.python_version, self.suite.versions)]
            cell = "-".join(value for value, choices in axes if "," in ",".join(choices))
            name = (" - ".join(case.section) or self.path.name) + (f"[{cell}]" if cell else "")
            yield Section.from_parent(self, name=name, suite=self.suite, case=case)


class Section(pytest.Item):
    """One section under one checker and one version of Python."""

    def __init__(self, *, suite: Suite, case: Case, **node: Any) -> None:  # noqa: ANN401
        super().__init__(**node)
        self.suite = suite
        self.case = case

    def result(self) -> Json:
        results = self.suite.results
        if isinstance(results, str):
            pytest.fail(results, pytrace=False)
        if self.case not in results:
            pytest.fail("mdtest did not run this section; has its document changed?", pytrace=False)
        return results[self.case]

    def runtest(self) -> None:
        result = self.result()
        if result["outcome"] != "passed":
            pytest.fail(describe_failures(result), pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, self.case.line - 1, self.name
