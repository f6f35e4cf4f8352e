"""Run a checker on a folder as a black box, and read what it says of each line."""

import json
import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple


class Line(NamedTuple):
    path: str
    number: int


class Finding(NamedTuple):
    code: str
    message: str


@dataclass
class Verdicts:
    """The first error and the first revealed type of each line."""

    errors: dict[Line, Finding] = field(default_factory=dict)
    types: dict[Line, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Project:
    folder: Path
    environment: Path
    version: str

    @property
    def python(self) -> Path:
        return self.environment / "bin/python"


REVEALED = "revealed-type"
Findings = Iterator[tuple[Line, Finding]]


def output(command: list[str | Path], project: Project) -> str:
    """Status 1 means that errors were found. Any other failure would pass for agreement, so it ends the run."""
    try:
        done = subprocess.run(command, cwd=project.folder, capture_output=True, text=True, check=False)
    except OSError as error:
        sys.exit(f"cannot run {command[0]}: {error.strerror}")
    if done.returncode not in (0, 1):
        sys.exit(f"{command[0]} ended with status {done.returncode}\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
    return done.stdout


def in_ty_words(code: str, message: str) -> Finding:
    """A revealed type stands in backquotes."""
    return Finding(code, message.partition("`")[2].removesuffix("`") if code == REVEALED else message)


def builtin(mdtest: Path, project: Project) -> Findings:
    flags = ["--format=json", f"--python={project.environment}", f"--python-version={project.version}"]
    for found in json.loads(output([mdtest, "check", *flags, "."], project))["diagnostics"]:
        yield Line(found["path"], found["line"]), in_ty_words(found.get("code") or REVEALED, found["message"])


def ty(project: Project) -> Findings:
    flags = ["--output-format=gitlab", f"--python={project.environment}", f"--python-version={project.version}"]
    for found in json.loads(output(["ty", "check", *flags], project)):
        line = Line(found["location"]["path"], found["location"]["positions"]["begin"]["line"])
        yield line, in_ty_words(found["check_name"], found["description"])


def pyrefly(project: Project) -> Findings:
    # With no configuration it checks next to nothing.
    (project.folder / "pyrefly.toml").write_text(f'python-version = "{project.version}"\n')
    flags = ["--output-format=json", "--min-severity=info", f"--python-interpreter-path={project.python}"]
    for found in json.loads(output(["pyrefly", "check", *flags], project))["errors"]:
        line, message = Line(found["path"], found["line"]), found["description"]
        if found["name"] == "reveal-type":
            yield line, Finding(REVEALED, message.removeprefix("revealed type: "))
        else:
            yield line, Finding(found["name"], message)


def in_mypy_format(command: list[str], project: Project) -> Findings:
    flags = ["--check-untyped-defs", f"--python-executable={project.python}", f"--python-version={project.version}"]
    for text in output([*command, *flags, "."], project).splitlines():
        if found := re.fullmatch(r'(.+?):(\d+): note: Revealed type is "(.*)"', text):
            yield Line(found[1], int(found[2])), Finding(REVEALED, found[3])
        elif found := re.fullmatch(r"(.+?):(\d+): error: (.*?)(?:  \[([\w-]+)\])?", text):
            yield Line(found[1], int(found[2])), Finding(found[4] or "misc", found[3])


def pyright(project: Project) -> Findings:
    flags = ["--outputjson", "--pythonpath", str(project.python), "--pythonversion", project.version]
    for found in json.loads(output(["pyright", *flags], project))["generalDiagnostics"]:
        line, message = Line(found["file"], found["range"]["start"]["line"] + 1), found["message"]
        if revealed := re.fullmatch(r'Type of ".*" is "(.*)"', message):
            yield line, Finding(REVEALED, revealed[1])
        else:
            yield line, Finding(found.get("rule", "general"), message)


PEERS: dict[str, Callable[[Project], Findings]] = {
    "ty": ty,
    "pyrefly": pyrefly,
    "zuban": lambda project: in_mypy_format(["zuban", "check"], project),
    "mypy": lambda project: in_mypy_format(["mypy"], project),
    "pyright": pyright,
}


def verdicts(findings: Findings, project: Project) -> Verdicts:
    found = Verdicts()
    for (path, number), finding in findings:
        file = project.folder / path
        if not file.is_relative_to(project.folder):
            continue
        line = Line(file.relative_to(project.folder).as_posix(), number)
        if finding.code == REVEALED:
            found.types.setdefault(line, finding.message)
        else:
            found.errors.setdefault(line, finding)
    return found
