"""The pytest plug-in's settings. It does nothing until one of them, or one of its flags, turns it on.

pytest loads this module wherever the wheel is installed, so it must also load under releases too old for the rest.
"""

from __future__ import annotations

import pytest

OLDEST_PYTEST = 8


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addini("mdtest", "collect what `mdtest` runs when it is given no path", type="bool")
    parser.addini("mdtest_paths", "documents and folders whose sections are tests", type="args")
    parser.addini("mdtest_checkers", "the checkers to run each section under, as in `mdtest --checker`", type="args")
    parser.addini("mdtest_python_versions", "the versions of Python for sections that set none", type="args")
    parser.addini("mdtest_args", "other flags for `mdtest`", type="args")
    group = parser.getgroup("mdtest", "tests of type checking")
    group.addoption("--mdtest", action="store_true", help="collect what `mdtest` runs when it is given no path")
    group.addoption("--mdtest-bless", action="store_true", help="rewrite the selected sections' wrong assertions")


def pytest_configure(config: pytest.Config) -> None:
    is_configured = config.getini("mdtest") or config.getini("mdtest_paths")
    if not (is_configured or config.getoption("mdtest") or config.getoption("mdtest_bless")):
        return
    if int(pytest.__version__.partition(".")[0]) < OLDEST_PYTEST:
        pytest.exit(f"mdtest needs pytest {OLDEST_PYTEST}.0 or later, and this is {pytest.__version__}", 2)
    from mdtest_runner._hooks import Hooks
    from mdtest_runner._suite import Suite

    config.pluginmanager.register(Hooks(Suite(config)), "mdtest-suite")
