"""A pytest plug-in for the runs of the original tools. It selects their tests and records the outcomes."""

import json
import os
from pathlib import Path
from types import SimpleNamespace
from typing import Any, Protocol

import pytest

outcomes: dict[str, str] = {}


class YamlItem(Protocol):
    """What pytest-mypy-plugins gives to an extension hook."""

    files: list[SimpleNamespace]
    parsed_test_data: dict[str, Any]
    additional_mypy_config: str


def name_of(node_id: str) -> str:
    """The name that mdtest gives to the same test."""
    return " ".join(node_id.replace("::[mypy]", "::").replace("::", " - ", 1).split())


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    wanted = json.loads(Path(os.environ["WANTED_TESTS"]).read_text())
    is_typing_test = [".yml::" in item.nodeid or "::[mypy]" in item.nodeid for item in items]
    typing_tests = [item for item, keep in zip(items, is_typing_test, strict=True) if keep]
    items[:] = [item for item in typing_tests if wanted is None or name_of(item.nodeid) in wanted]


def pytest_runtest_logreport(report: pytest.TestReport) -> None:
    if report.when == "call" or not report.passed:
        outcomes[name_of(report.nodeid)] = "passed" if hasattr(report, "wasxfail") else report.outcome


def pytest_sessionfinish() -> None:
    Path(os.environ["TEST_OUTCOMES"]).write_text(json.dumps(outcomes))


def django_hook(item: YamlItem) -> None:
    """Does for pytest-mypy-plugins what the example's `prepare` command does for mdtest."""
    from prepare_cases import mypy_config_of, settings_of

    item.files.append(SimpleNamespace(path="mysettings.py", content=settings_of(item.parsed_test_data)))
    item.additional_mypy_config = mypy_config_of({"mypy_config": item.additional_mypy_config})
