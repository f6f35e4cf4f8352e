"""Files and their sections as nodes of pytest's tree."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest

from mdtest_runner._program import Case, Json, describe_failures
from mdtest_runner._suite import Suite


class Document(pytest.File):
    """A file with tests for mdtest, in any format that it reads."""

    def __init__(self, *, suite: Suite, **node: Any) -> None:  # noqa: ANN401
        super().__init__(**node)
        self.suite = suite

    def collect(self) -> Iterator["Section"]:
        listed = self.suite.files[self.path]
        if listed.errors:
            raise self.CollectError("\n".join(listed.errors))
        titles = titles_for_node_ids([case.section for case in listed.cases])
        for case in listed.cases:
            name = (titles[case.section] or self.path.name) + self.suite.cell_of(case)
            # Given as text, the id is parsed as it will be when `--last-failed` reads it back.
            yield Section.from_parent(self, name=name, nodeid=f"{self.nodeid}::{name}", suite=self.suite, case=case)


def titles_for_node_ids(sections: list[tuple[str, ...]]) -> dict[tuple[str, ...], str]:
    """Return a different title for each section, with no `::` in it, since that separates the parts of a node id."""
    written = {section: " - ".join(section) for section in sections}
    taken = set(written.values())
    titles = {}
    for section, title in written.items():
        if "::" in title:
            plain = title = re.sub("::+", ":", title)
            number = 1
            while title in taken:
                number += 1
                title = f"{plain} ({number})"
            taken.add(title)
        titles[section] = title
    return titles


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
