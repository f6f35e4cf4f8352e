"""Compare the embedded checker with other checkers on copies of real code. CONTRIBUTING.md says how to use it."""

import argparse
import sys
import tempfile
import warnings
from pathlib import Path

import assertions
import checkers
import doctests
import rewrite
from disagreements import Comparison, compare

# Nothing is ever fixed from these, so that their figures say how the checker does on code that it has not seen.
SET_ASIDE = {"anyio", "starlette", "urllib3", "werkzeug"}
TITLES = {
    "extra": "Errors that no other checker reports",
    "missed": "Errors that all the others report",
    "type": "Revealed types on which all the others agree",
}


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="differential", description=__doc__)
    parser.add_argument("mdtest", type=Path, help="the program to test")
    parser.add_argument("folders", type=Path, nargs="+", help="packages, or folders of Python files")
    parser.add_argument("--python", type=Path, default=Path(sys.prefix), help="the environment for their imports")
    parser.add_argument("--python-version", default="3.13")
    parser.add_argument("--peers", nargs="+", choices=checkers.PEERS, default=["ty", "pyrefly", "zuban"])
    parser.add_argument("--mutate", type=int, default=0, metavar="N", help="plant N mistakes in each file")
    parser.add_argument("--doctests", action="store_true", help="check the `>>>` examples, and not the code itself")
    parser.add_argument("--assert-types-of", choices=["mypy", "zuban"], help="compare only types, by `assert_type`")
    parser.add_argument("--seed", default="0", help="chooses the mistakes")
    parser.add_argument("--examples", type=int, default=3, metavar="N", help="show N lines of each group")
    given = parser.parse_args()
    for folder in given.folders:
        if not any(folder.rglob("*.py")):
            parser.error(f"{folder} holds no Python file")
    return given


def copy(folder: Path, destination: Path, given: argparse.Namespace) -> None:
    for file in sorted(path for path in folder.rglob("*") if path.suffix in (".py", ".pyi")):
        relative = file.relative_to(folder.parent)
        try:
            source = rewrite.without_ignores(file.read_text(encoding="utf-8-sig"))
            if given.doctests:
                if ">>> " not in source:
                    continue
                # Under the package's own name they would hide it.
                source, relative = doctests.as_module(source), Path("_".join(["examples", *relative.parts]))
            source = rewrite.with_probes(rewrite.mutated(source, f"{given.seed} {relative}", given.mutate))
        except (SyntaxError, ValueError) as error:
            print(f"left out {relative}, which this Python cannot parse: {error}", file=sys.stderr)
            continue
        (destination / relative).parent.mkdir(parents=True, exist_ok=True)
        (destination / relative).write_text(source, encoding="utf-8")


def print_groups(result: Comparison, folder: Path, examples: int) -> None:
    for (kind, title), lines in sorted(result.groups.items(), key=lambda group: (-len(group[1]), group[0])):
        print(f"\n{len(lines)} x {TITLES[kind]}: {title}")
        for line, message in lines[:examples]:
            source = (folder / line.path).read_text(encoding="utf-8").split("\n")[line.number - 1]
            print(f"  {line.path}:{line.number}: {source.strip()}\n    {message.splitlines()[0]}")


def run(given: argparse.Namespace, project: checkers.Project) -> Comparison:
    def verdicts_of(peer: str) -> checkers.Verdicts:
        return checkers.verdicts(checkers.PEERS[peer](project), project)

    asserted = None
    if given.assert_types_of:
        asserted = assertions.write(project.folder, verdicts_of(given.assert_types_of).types)
    ours = checkers.verdicts(checkers.builtin(given.mdtest.resolve(), project), project)
    peers = [verdicts_of(name) for name in given.peers]
    return compare(ours, peers) if asserted is None else assertions.compare(ours, peers, asserted)


def main() -> None:
    given = arguments()
    warnings.simplefilter("ignore", SyntaxWarning)
    for folder in map(Path.resolve, given.folders):
        with tempfile.TemporaryDirectory() as scratch:
            project = checkers.Project(Path(scratch).resolve(), given.python.absolute(), given.python_version)
            copy(folder, project.folder, given)
            result = run(given, project)
            print(
                f"== {folder.name}: {result.count('extra')} extra errors,"
                f" {result.count('missed')} of {result.agreed_errors} agreed errors missed,"
                f" {result.count('type')} of {result.agreed_types} agreed types differ"
            )
            if folder.name not in SET_ASIDE:
                print_groups(result, project.folder, given.examples)


if __name__ == "__main__":
    main()
