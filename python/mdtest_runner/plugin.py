"""The pytest plug-in's settings. It does nothing until `mdtest_paths` is set."""

import pytest


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addini("mdtest_paths", "documents and folders whose sections are tests", type="paths")
    parser.addini("mdtest_checkers", "the checkers to run each section under, as in `mdtest --checker`", type="args")
    parser.addini("mdtest_python_versions", "the versions of Python for sections that set none", type="args")
    parser.addini("mdtest_args", "other flags for `mdtest`", type="args")


def pytest_configure(config: pytest.Config) -> None:
    if not config.getini("mdtest_paths"):
        return
    # pytest loads this module wherever the wheel is installed, also in releases too old for the rest.
    if int(pytest.__version__.partition(".")[0]) < 8:
        raise pytest.UsageError("`mdtest_paths` needs pytest 8 or later")
    from mdtest_runner._suite import Suite

    config.pluginmanager.register(Suite(config), "mdtest-suite")
