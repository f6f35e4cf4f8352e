"""Calls `mdtest`, and reads its JSON."""

import json
import subprocess
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mdtest_runner import find_program

Json = Mapping[str, Any]


class ProgramError(Exception):
    """`mdtest` could not do what it was asked."""


@dataclass(frozen=True)
class Case:
    """One section under one checker and one version of Python."""

    path: str
    section: tuple[str, ...]
    checker: str
    python_version: str
    # Blessing moves lines, and the section is still the same.
    line: int = field(compare=False)

    @classmethod
    def of(cls, test: Json) -> "Case":
        return cls(test["path"], tuple(test["section"]), test["checker"], test["python_version"], test["line"])


@dataclass(frozen=True)
class Run:
    """What one call of `mdtest` gave."""

    report: Json
    stderr: str


@dataclass(frozen=True)
class Program:
    """`mdtest`, with the folder that it runs in and the arguments that say which tests there are."""

    folder: Path
    arguments: Sequence[str]

    def list(self) -> Json:
        return self._call(["list", *self.arguments]).report

    def run(self, flags: Sequence[str], only: Iterable[Case] | None) -> Run:
        """Run every section, or those in `only`."""
        if only is None:
            return self._call([*self.arguments, *flags])
        with tempfile.TemporaryDirectory() as temporary:
            # Thousands of names do not fit on a command line.
            names = Path(temporary, "names.txt")
            names.write_text("\n".join({" - ".join([case.path, *case.section]) for case in only}), encoding="utf-8")
            return self._call([*self.arguments, *flags, "--exact", f"--filter-file={names}"])

    def _call(self, arguments: Sequence[str]) -> Run:
        try:
            command = [str(find_program()), *arguments, "--format=json"]
            done = subprocess.run(command, cwd=self.folder, capture_output=True, encoding="utf-8", check=False)
        except OSError as error:
            raise ProgramError(f"cannot start mdtest: {error}") from error
        try:
            return Run(json.loads(done.stdout), done.stderr)
        except ValueError:
            cause = done.stderr.strip() or f"it gave no report, and exit status {done.returncode}"
            raise ProgramError(f"mdtest: {cause}") from None


def describe_error(error: Json) -> str:
    """Return a rejected file's path, line and cause."""
    return ":".join(str(part) for part in (error["path"], error["line"], f" {error['message']}") if part)


def describe_failures(result: Json) -> str:
    """Return the failures that are the reasons for a test's outcome."""
    lines = []
    new = [failure for failure in result["failures"] if not failure.get("known")]
    for failure in new or result["failures"]:
        lines.append(f"{result['path']}:{failure['line']}: {failure['message']}")
        if "source" in failure:
            lines.append(f"    {failure['source']}")
        if failure["kind"] == "snapshot":
            lines.extend(f"  {side}:\n{failure[side]}" for side in ("expected", "actual") if side in failure)
        lines.extend(f"  note: {note}" for note in failure.get("notes", ()))
    if "rerun" in result:
        lines.append(f"rerun: {result['rerun']}")
    return "\n".join(lines)
