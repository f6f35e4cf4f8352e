"""Measure how well mypy's codes translate, on negative tests that are written with `# type: ignore[code]`.

Usage: python3 .ci/codes.py MDTEST ENVIRONMENT CHECKERS FILE...

Each ignore comment with one code, other than the catch-all `misc`, becomes `# error: [code]`. Of the lines on which a
checker reports anything, at most 10% may have no diagnostic that the code takes. Then each code is replaced with that
of another kind of fault, and at most 1% of the lines may still pass.
"""

import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

MOST_FAILING = 0.10
MOST_WRONGLY_PASSING = 0.01
SETTINGS = '```toml\n[environment]\npython-version = "3.13"\n```\n'
IGNORE = re.compile(r"# type: ignore\[(?!misc\])([\w-]+)\].*")
OTHER_IGNORE = re.compile(r"# (type|pyright|pyrefly|ty): ignore.*")


def wrong_code(code: str) -> str:
    return "call-arg" if code != "call-arg" else "list-item"


def verdicts(command: list[str | Path], files: list[Path], recode: Callable[[str], str]) -> dict[int, bool]:
    """For each line that has a code and a diagnostic, whether the code takes one."""
    sections = [f"# {number}\n\n````{file.suffix[1:]}\n{file.read_text()}````\n" for number, file in enumerate(files)]
    text = IGNORE.sub(lambda found: f"# error: [{recode(found[1])}]", "\n".join([SETTINGS, *sections]))
    text = OTHER_IGNORE.sub("", text)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "suite.md").write_text(text)
        done = subprocess.run([*command, "suite.md"], cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode not in (0, 1):
        sys.exit(f"mdtest ended with status {done.returncode}\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
    is_taken = {number + 1: True for number, line in enumerate(text.split("\n")) if "# error: [" in line}
    for test in json.loads(done.stdout)["tests"]:
        if test["outcome"] not in ("passed", "failed"):
            sys.exit(f"a file was not checked: {test}")
        for failure in test["failures"]:
            if failure["kind"] == "missing":
                is_taken.pop(failure["line"], None)
            elif failure["kind"] == "wrong-error":
                is_taken[failure["line"]] = False
    return is_taken


def main() -> None:
    mdtest, environment, checkers, *names = sys.argv[1:]
    files = [Path(name) for name in names]
    command: list[str | Path] = [Path(mdtest).resolve(), "--python", Path(environment).absolute()]
    command += ["--match=portable", "--timeout=900", "--format=json"]
    print("| Checker | Lines | The code fails | A wrong code passes |")
    is_within = True
    for checker in checkers.split(","):
        right = verdicts([*command, f"--checker={checker}"], files, str)
        wrong = verdicts([*command, f"--checker={checker}"], files, wrong_code)
        failing, passing = list(right.values()).count(False), list(wrong.values()).count(True)
        print(f"| {checker} | {len(right)} | {failing} ({failing / len(right):.1%}) | {passing} |", flush=True)
        is_within &= failing <= MOST_FAILING * len(right) and passing <= MOST_WRONGLY_PASSING * len(wrong)
    sys.exit(0 if is_within else "too many codes do not translate, or too many wrong ones do")


if __name__ == "__main__":
    main()
