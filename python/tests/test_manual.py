"""The examples in the manual that need pytest or mypy."""

import re
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[2] / "docs"


def fences(page, tag):
    text = (DOCS / page).read_text(encoding="utf-8")
    return [found[1] for found in re.findall(rf"^(`{{3,}}){tag}\n(.*?)^\1$", text, re.MULTILINE | re.DOTALL)]


@pytest.mark.parametrize("page", ["installation.md", "migrating.md"])
def test_the_settings_run_the_documents_on_the_page(pytester, page):
    (settings,) = [text for text in fences(page, "toml") if "mdtest_paths" in text]
    pytester.makepyprojecttoml(settings)
    folder = pytester.path / re.search(r'mdtest_paths = \["(.*?)"', settings)[1]
    folder.mkdir(parents=True)
    documents = fences(page, "markdown")
    for number, document in enumerate(documents):
        (folder / f"{number}.md").write_text(document, encoding="utf-8")
    result = pytester.runpytest("-v")
    assert result.ret == pytest.ExitCode.OK
    assert result.stdout.str().count("[mypy] PASSED") >= len(documents) > 0
