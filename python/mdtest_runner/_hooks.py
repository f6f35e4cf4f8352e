"""Collects sections as pytest items, and runs the selected ones together when the first is needed."""

import os
from collections.abc import Generator, Sequence
from fnmatch import fnmatch
from pathlib import Path

import pytest

from mdtest_runner._nodes import Document, Section
from mdtest_runner._suite import Suite


class Hooks:
    """The hooks of a session in which the plug-in is on.

    pytest before 8.3.3 reads every attribute of a plug-in, so whatever is computed on demand belongs in `Suite`.
    """

    def __init__(self, suite: Suite) -> None:
        self.suite = suite

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection(self) -> None:
        """Add the documents to what a plain `pytest` collects, since `testpaths` may leave them out."""
        suite, config = self.suite, self.suite.config
        files = suite.files
        if config.args_source != config.ArgsSource.ARGS and config.invocation_params.dir == config.rootpath:
            for path in sorted(suite.paths):
                is_covered = any(path.is_relative_to(os.path.abspath(start)) for start in config.args)
                if not is_covered and (path in files or path in suite.folders):
                    config.args.append(str(path))

    @pytest.hookimpl(tryfirst=True)
    def pytest_ignore_collect(self, collection_path: Path, config: pytest.Config) -> bool | None:
        """Enter a folder of documents that has a name such as `build`, unless `--ignore` names it."""
        is_passed_over = any(fnmatch(collection_path.name, name) for name in config.getini("norecursedirs"))
        is_ignored = str(collection_path) in map(os.path.abspath, config.getoption("ignore") or ())
        return False if is_passed_over and not is_ignored and collection_path in self.suite.folders else None

    @pytest.hookimpl(wrapper=True)
    def pytest_collect_file(
        self, file_path: Path, parent: pytest.Collector
    ) -> Generator[None, Sequence[pytest.Collector], Sequence[pytest.Collector]]:
        others = yield
        listed = self.suite.files.get(file_path)
        if listed is None:
            return others
        # Code that is wrong on purpose is to be checked, never imported.
        kept = others if file_path.suffix != ".py" or listed.is_importable else []
        return [*kept, Document.from_parent(parent, path=file_path, suite=self.suite)]

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        self.suite.selected = [item.case for item in session.items if isinstance(item, Section)]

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
        for remark in self.suite.remarks:
            terminalreporter.write_line(f"mdtest: {remark}", yellow=True)
