"""Installs the real suites and their own tools, once, and lays each suite out in a folder with its mdtest.toml."""

import os
import shutil
import subprocess
import sys
import tarfile
from dataclasses import dataclass, field
from pathlib import Path

HERE = Path(__file__).resolve().parent
PROJECT = HERE.parent.parent
HOME = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache"), "mdtest-suites")

TOOLS = ["mypy==2.5.0", "pytest==9.2.0", "pytest-mypy-plugins==4.1.0", "pytest-mypy-testing==0.2.0"]
LIBRARIES = ["attrs==26.1.0", "traitlets==5.16.1"]
LARGE_LIBRARIES = ["numpy==2.5.5", "sqlalchemy==2.1.10"]
DJANGO = ["mypy==2.3.1", "pytest==9.2.0", "pytest-mypy-plugins==4.1.0", "django==6.1", "django-stubs==6.1.0"]
# Django's plug-in imports the models of a case, and some of those need the driver.
DJANGO += ["psycopg2-binary==2.9.13"]


@dataclass
class Suite:
    folder: Path
    environment: Path
    paths: list[str]
    # What its own tool, or mypy alone, needs on its command line.
    arguments: list[str] = field(default_factory=list)

    def mdtest_arguments(self) -> list[str]:
        return [f"--checker=mypy={self.environment}/bin/mypy", f"--python={self.environment}"]


def environment(name: str, requirements: list[str]) -> Path:
    folder = HOME / f"{name}-{sys.version_info.major}.{sys.version_info.minor}"
    record = folder / "installed"
    if not record.exists() or record.read_text() != " ".join(requirements):
        subprocess.run(["uv", "venv", "--quiet", "--clear", "--python", sys.executable, folder], check=True)
        subprocess.run(["uv", "pip", "install", "--quiet", "--python", folder, *requirements], check=True)
        record.write_text(" ".join(requirements))
    return folder


def source(name: str) -> Path:
    """The unpacked source distribution of a pinned package."""
    requirement = next(pin for pin in TOOLS + LIBRARIES + LARGE_LIBRARIES if pin.startswith(f"{name}=="))
    folder = HOME / requirement.replace("-", "_").replace("==", "-")
    if not folder.exists():
        download = ["pip", "download", "--quiet", "--no-deps", "--no-binary", name, "--dest", str(HOME), requirement]
        subprocess.run([sys.executable, "-m", *download], check=True)
        with tarfile.open(f"{folder}.tar.gz") as archive:
            archive.extractall(HOME, filter="data")
    return folder


def copy(origin: Path, patterns: list[str], folder: Path, config: str) -> None:
    for file in (file for pattern in patterns for file in origin.glob(pattern)):
        target = folder / file.relative_to(origin)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, target)
    (folder / "mdtest.toml").write_text(config)


def lay_out(name: str, folder: Path) -> Suite:
    """Copies the suite's tests and its configuration of mypy to `folder`, and nothing that only pytest would run."""
    if name == "django-stubs":
        example = PROJECT / "examples/django-stubs"
        corpus = PROJECT.parent / "shared/corpora/django-stubs"
        copy(corpus, ["typecheck/**/*.yml", "mypy.ini"], folder, (example / "mdtest.toml").read_text())
        shutil.copy(example / "prepare_cases.py", folder)
        arguments = ["--mypy-ini-file=mypy.ini", "--mypy-extension-hook=pytest_side.django_hook"]
        return Suite(folder, environment("django", DJANGO), ["typecheck"], arguments)
    if name in ("numpy", "sqlalchemy"):
        return lay_out_large(name, folder)
    tools = environment("tools", TOOLS + LIBRARIES)
    if name == "attrs":
        copy(source(name), ["tests/test_mypy.yml"], folder, "")
        return Suite(folder, tools, ["tests"])
    if name == "traitlets":
        config = '[checkers.mypy]\nconfig = "pyproject.toml"\n'
        copy(source(name), ["tests/test_typing.py", "tests/__init__.py", "pyproject.toml"], folder, config)
        return Suite(folder, tools, ["tests"])
    if name == "pytest-mypy-testing":
        config = '[checkers.mypy]\nconfig = "mypy.ini"\n'
        copy(source(name), ["tests/*.mypy-testing", "mypy_tests/*.py", "mypy.ini"], folder, config)
        return Suite(folder, tools, ["tests", "mypy_tests"])
    config = f'[run]\ntrusted = true\nprepare = ["{sys.executable}", "{HERE}/prepare_reveal.py"]\n'
    copy(source(name) / "pytest_mypy_plugins", ["tests/*.yml"], folder, config)
    return Suite(folder, tools, ["tests"], ["--mypy-extension-hook=pytest_mypy_plugins.tests.reveal_type_hook.hook"])


def lay_out_large(name: str, folder: Path) -> Suite:
    large = environment("large", TOOLS[:1] + LARGE_LIBRARIES)
    if name == "numpy":
        data = next(large.glob("lib/*/site-packages/numpy/typing/tests/data"))
        copy(data, ["reveal/*.pyi", "fail/*.pyi", "mypy.ini"], folder, '[checkers.mypy]\nconfig = "mypy.ini"\n')
        return Suite(folder, large, ["reveal", "fail"], ["--config-file=mypy.ini"])
    config = '[run]\npython-files = ["test/typing/plain_files"]\n[checkers.mypy]\nconfig = "pyproject.toml"\n'
    copy(source(name), ["test/typing/plain_files/**/*.py", "pyproject.toml"], folder, config)
    return Suite(
        folder, large, ["test/typing/plain_files"], ["--config-file=pyproject.toml", "--explicit-package-bases"]
    )
