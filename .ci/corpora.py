"""Hold the embedded checker to the shared specs and corpora.

Usage: python3 .ci/corpora.py MDTEST SHARED [--table]

The floors are in floors.toml beside this file, and only rise. --table prints the pass rates for the manual.
"""

import io
import itertools
import json
import re
import shutil
import subprocess
import sys
import tempfile
import tokenize
from collections import Counter
from pathlib import Path
from typing import Any

import tomllib

Test = dict[str, Any]

FLOORS = tomllib.loads(Path(__file__).with_name("floors.toml").read_text())
TYPING_IMPORT = re.compile(r"^[ \t]*from typing(?:_extensions)? import (\([^)]*\)|[^\n#]*)", re.MULTILINE)
ASSERTION = re.compile(r"# (?:revealed|error): .*")
failures: list[str] = []


def run(mdtest: str, *arguments: str | Path) -> list[Test]:
    done = subprocess.run([mdtest, "--format=json", *arguments], capture_output=True, text=True, check=False)
    if done.returncode not in (0, 1):
        sys.exit(f"mdtest {' '.join(map(str, arguments))} ended with status {done.returncode}\n{done.stderr}")
    tests: list[Test] = json.loads(done.stdout)["tests"]
    return tests


def count(tests: list[Test], outcome: str) -> int:
    return sum(test["outcome"] == outcome for test in tests)


def require(holds: bool, claim: str) -> None:
    print("ok  " if holds else "FAIL", claim, flush=True)
    if not holds:
        failures.append(claim)


def check_specs(mdtest: str, shared: Path, scratch: Path) -> None:
    tests = run(mdtest, shared / "specs")
    require(count(tests, "passed") == len(tests) == 74, "all 74 sections of the specs pass")
    failed = Counter(Path(t["path"]).stem for t in run(mdtest, shared / "as-written") if t["outcome"] != "passed")
    require(failed == {"overloads": 2, "generic_functions": 5}, "as written, they fail in the 7 sections with a TODO")

    damaged: list[Path] = []
    for spec in sorted((shared / "specs").glob("*.md")):
        text = spec.read_text()
        for found in ASSERTION.finditer(text):
            wrong = "# revealed: memoryview" if "revealed:" in found[0] else "# error: [zero-stepsize-in-slice]"
            for replacement in ("", wrong):
                damaged.append(scratch / f"{spec.stem}_{len(damaged)}.md")
                damaged[-1].write_text(text[: found.start()] + replacement + text[found.end() :])
    noticed = {test["path"] for test in run(mdtest, *damaged) if test["outcome"] == "failed"}
    require(len(noticed) == len(damaged), f"each of {len(damaged)} changed or deleted assertions fails its spec")


def with_imports_renamed(source: str) -> str:
    """The file with each name from `typing` imported under another name, on the same lines."""
    lists = [re.sub(r"#.*", "", found[1]) for found in TYPING_IMPORT.finditer(source)]
    names = {name.strip() for names in lists for name in names.strip("() ").split(",")}
    names = {name for name in names if name.isidentifier()}
    if not names:
        return source
    word = re.compile(rf"(?<![\w.])({'|'.join(names)})\b")
    lines = source.splitlines(keepends=True)
    starts = [0]
    for line in lines:
        starts.append(starts[-1] + len(line))
    imports = [found.span(1) for found in TYPING_IMPORT.finditer(source)]
    tokens = list(tokenize.generate_tokens(io.StringIO(source).readline))
    for before, token in reversed(list(itertools.pairwise(tokens))):
        if token.type not in (tokenize.NAME, tokenize.STRING) or before.string == ".":
            continue
        start = starts[token.start[0] - 1] + token.start[1]
        is_imported = any(low <= start < high for low, high in imports)
        if is_imported and source.startswith(" as ", start + len(token.string)):
            continue
        renamed = word.sub(r"\1 as other_\1" if is_imported else r"other_\1", token.string)
        source = source[:start] + renamed + source[start + len(token.string) :]
    return source


def check_conformance(mdtest: str, suite: Path, scratch: Path) -> None:
    def passing(folder: Path) -> set[str]:
        return {Path(test["path"]).name for test in run(mdtest, folder) if test["outcome"] == "passed"}

    passed = passing(suite)
    require(len(passed) >= FLOORS["conformance"], f"{len(passed)} conformance files pass ({FLOORS['conformance']})")
    renamed = scratch / "renamed"
    renamed.mkdir()
    shutil.copyfile(suite / "mdtest.toml", renamed / "mdtest.toml")
    for file in suite.glob("*.py*"):
        (renamed / file.name).write_text(with_imports_renamed(file.read_text()))
    differing = sorted(passed ^ passing(renamed))
    require(not differing, f"the same pass with their imports renamed {differing or ''}")


def check_other_programs(mdtest: str, shared: Path) -> None:
    for floor, folder in [("consensus", "corpora/consensus"), ("cases", "cases/checker")]:
        tests = run(mdtest, shared / folder)
        passed = count(tests, "passed")
        require(passed >= FLOORS[floor], f"{passed} of {len(tests)} tests in {folder} pass ({FLOORS[floor]})")


def check_ty_suite(mdtest: str, corpus: Path, prints_table: bool) -> None:
    tests = run(mdtest, corpus, "--match=codes", "--jobs=1")
    require(len(tests) == 4113 and count(tests, "error") == 0, "all 4,113 sections of ty's suite run to their end")
    require(count(tests, "passed") >= FLOORS["ty"], f"{count(tests, 'passed')} of them pass ({FLOORS['ty']})")
    require(tests == run(mdtest, corpus, "--match=codes", "--jobs=8"), "the results are the same with 8 jobs")
    shards = [test for k in range(16) for test in run(mdtest, corpus, "--match=codes", f"--shard={k + 1}/16")]
    require(sorted(map(json.dumps, shards)) == sorted(map(json.dumps, tests)), "and after other sections, in shards")

    folders: dict[str, list[Test]] = {}
    for test in tests:
        folders.setdefault(Path(test["path"]).resolve().relative_to(corpus).parts[0], []).append(test)
    large = {name: tests for name, tests in folders.items() if len(tests) >= 50}
    large["the others"] = [test for name, tests in folders.items() if name not in large for test in tests]
    rates = {name: 100 * count(tests, "passed") // len(tests) for name, tests in large.items()}
    require(min(rates.values()) >= FLOORS["ty-folder-percent"], f"no large folder is below {min(rates.values())}%")
    if prints_table:
        for name, tests in large.items():
            print(f"| {name} | {count(tests, 'passed')} | {len(tests)} | {rates[name]}% |")


def main() -> None:
    mdtest, shared = sys.argv[1], Path(sys.argv[2]).resolve()
    with tempfile.TemporaryDirectory() as scratch:
        check_specs(mdtest, shared, Path(scratch))
        check_conformance(mdtest, shared / "corpora/typing-conformance", Path(scratch))
    check_other_programs(mdtest, shared)
    check_ty_suite(mdtest, shared / "corpora/ty", "--table" in sys.argv)
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
