"""The `mdtest` program, installed by pip, and its pytest plug-in."""

from importlib.metadata import files
from pathlib import Path

__all__ = ["find_program"]


def find_program() -> Path:
    """Return the `mdtest` that came with this package, whether or not it is on `PATH`."""
    recorded = [Path(file.locate()) for file in files("mdtest-runner") or () if file.name in ("mdtest", "mdtest.exe")]
    for path in recorded:
        if path.is_file():
            return path.resolve()
    raise FileNotFoundError("the `mdtest` program is missing; install mdtest-runner again")
