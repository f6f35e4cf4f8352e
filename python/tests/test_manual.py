"""The examples in the manual that need pytest."""

import re
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = sorted(page for pattern in ["*.md", "docs/**/*.md", "examples/**/README.md"] for page in ROOT.glob(pattern))


def fences(page, tag):
    text = page.read_text(encoding="utf-8")
    return [found[1] for found in re.findall(rf"^(`{{3,}}){tag}\n(.*?)^\1$", text, re.MULTILINE | re.DOTALL)]


def test_the_settings_run_the_documents_on_their_page(pytester):
    examples = [(page, text) for page in PAGES for text in fences(page, "toml") if text.startswith("[tool.pytest")]
    assert examples
    for page, settings in examples:
        pytester.makepyprojecttoml(settings)
        folder = pytester.path / re.search(r'mdtest_paths = \["(.*?)"', settings)[1]
        folder.mkdir(parents=True)
        documents = fences(page, "markdown")
        for number, document in enumerate(documents):
            (folder / f"text{number or ''}.md").write_text(document, encoding="utf-8")
        result = pytester.runpytest("-v")
        assert result.ret == pytest.ExitCode.OK
        assert result.stdout.str().count("[mypy] PASSED") >= len(documents) > 0
        for node in re.findall(r"`(\S+\.md::.*?)`", page.read_text(encoding="utf-8")):
            assert f"{node} PASSED" in result.stdout.str()
        shutil.rmtree(folder)
