"""The examples in the manual that need pytest or pre-commit."""

import re
import shutil
import subprocess
import sys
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


def test_the_pre_commit_hook_stops_a_commit_that_breaks_a_spec(tmp_path, monkeypatch):
    def git(folder, *arguments):
        identity = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
        return subprocess.check_output(["git", *identity, *arguments], cwd=folder, text=True).strip()

    hooks, project = tmp_path / "hooks", tmp_path / "project"
    git(tmp_path, "init", "--quiet", hooks)
    shutil.copy(ROOT / ".pre-commit-hooks.yaml", hooks)
    git(hooks, "add", ".")
    git(hooks, "commit", "--message", "Hooks")

    git(tmp_path, "init", "--quiet", project)
    subprocess.run([sys.executable, "-m", "mdtest_runner", "init"], cwd=project, check=True)
    [settings] = fences(ROOT / "docs/installation.md", "yaml")
    settings = settings.replace("COMMIT", repr(git(hooks, "rev-parse", "HEAD"))).replace("URL", str(hooks))
    (project / ".pre-commit-config.yaml").write_text(settings + "      - {id: mdtest-lint, language: system}\n")
    monkeypatch.setenv("PRE_COMMIT_HOME", str(tmp_path / "home"))

    def run_hooks():
        git(project, "add", ".")
        return subprocess.run([sys.executable, "-m", "pre_commit", "run"], cwd=project, capture_output=True, text=True)

    assert run_hooks().stdout.count("Passed") == 2
    example = project / "mdtest/example.md"
    example.write_text(example.read_text().replace("# revealed: int", "# revealed: str"))
    done = run_hooks()
    assert done.returncode == 1
    assert "expected revealed type `str`" in done.stdout
