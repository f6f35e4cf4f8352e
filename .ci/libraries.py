"""Hold the embedded checker to the `assert_type` calls in the typing tests of numpy and SQLAlchemy, with no plug-in.

Usage: python3 .ci/libraries.py MDTEST [--list]

A call holds unless the checker reports that its type differs. One with a `type: ignore` comment fails under mypy too,
and is not counted. The floors are in floors.toml beside this file. --list prints the calls that do not hold.
"""

import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import tomllib

NUMPY, SQLALCHEMY = "2.5.5", "2.1.10"
FLOORS = tomllib.loads(Path(__file__).with_name("floors.toml").read_text())
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "mdtest-libraries"
FAILURES = {"type-assertion-failure", "assert-type-unspellable-subtype"}


def install() -> dict[str, Path]:
    """Installs the packages, and gives the folder of each one's tests. SQLAlchemy's are only in its source archive."""
    pip: list[str | Path] = [CACHE / "env/bin/pip", "--quiet", "--disable-pip-version-check"]
    if not (CACHE / "env/bin/pip").exists():
        subprocess.run([sys.executable, "-m", "venv", CACHE / "env"], check=True)
    site = next(CACHE.glob("env/lib/*/site-packages"))
    if not all((site / f"{name}.dist-info").exists() for name in (f"numpy-{NUMPY}", f"sqlalchemy-{SQLALCHEMY}")):
        # The packages are only read, so they may be for a later Python than this one.
        flags = ["--only-binary=:all:", "--python-version=3.13", "--ignore-requires-python"]
        flags += ["--no-compile", "--upgrade", f"--target={site}"]
        subprocess.run([*pip, "install", *flags, f"numpy=={NUMPY}", f"sqlalchemy=={SQLALCHEMY}"], check=True)
    source = CACHE / f"sqlalchemy-{SQLALCHEMY}"
    if not source.exists():
        download = ["download", "--no-deps", "--no-binary=sqlalchemy", f"--dest={CACHE}", f"sqlalchemy=={SQLALCHEMY}"]
        subprocess.run([*pip, *download], check=True)
        with tarfile.open(f"{source}.tar.gz") as archive:
            tests = [member for member in archive if "/test/typing/plain_files/" in member.name]
            archive.extractall(CACHE, tests, filter="data")
    return {"numpy": site / "numpy/typing/tests/data/reveal", "sqlalchemy": source / "test/typing/plain_files"}


def assertions(folder: Path) -> set[tuple[Path, int]]:
    found = set()
    for file in [*folder.rglob("*.py"), *folder.rglob("*.pyi")]:
        lines = file.read_text().splitlines()
        for number, line in enumerate(lines, start=1):
            if line.lstrip().startswith("assert_type(") and "type: ignore" not in line:
                found.add((file.relative_to(folder), number))
    return found


def failures(mdtest: Path, folder: Path) -> dict[tuple[Path, int], str]:
    command: list[str | Path] = [mdtest, "check", "--python", CACHE / "env", "--python-version=3.14", "--format=json"]
    done = subprocess.run([*command, "."], cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode not in (0, 1):
        sys.exit(f"mdtest ended with status {done.returncode}\n{done.stderr[-2000:]}")
    diagnostics = json.loads(done.stdout)["diagnostics"]
    return {(Path(one["path"]), one["line"]): one["message"] for one in diagnostics if one["code"] in FAILURES}


def main() -> None:
    mdtest = Path(sys.argv[1]).resolve()
    is_below_floor = False
    for package, tests in install().items():
        # A copy is checked, so that the tests are not taken for a part of the installed package.
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(shutil.copytree(tests, Path(scratch) / "tests"))
            asserted, failed = assertions(folder), failures(mdtest, folder)
        if "--list" in sys.argv:
            for path, line in sorted(asserted & failed.keys()):
                print(f"{path}:{line}: {failed[path, line]}")
        held, floor = len(asserted - failed.keys()), FLOORS[package]
        print(f"{package}: {held} of {len(asserted)} hold, {100 * held / len(asserted):.1f}% (at least {floor})")
        is_below_floor |= held < floor
    sys.exit(is_below_floor)


if __name__ == "__main__":
    main()
