"""Run `mdtest check` on published packages and on the standard library's stubs.

Usage: python3 .ci/real_code.py MDTEST CHECKERS [--list]

CHECKERS is the folder that `.ci/checkers.sh --install` prints. An error counts against the embedded checker if neither
ty nor pyright reports one on its line. --list prints those errors.
"""

import json
import subprocess
import sys
from pathlib import Path

PACKAGES = {
    "attr": "attrs==25.3.0",
    "click": "click==8.2.1",
    "packaging": "packaging==25.0",
    "httpx": "httpx==0.28.1",
    "rich": "rich==14.1.0",
}
# These have large unions of recursive `TypedDict`s, and need only be checked to their end.
DEMANDING = {"pydantic": "pydantic==2.14.4", "fastapi": "fastapi==0.168.3"}
MOST_PER_THOUSAND_LINES = 1.0

Line = tuple[Path, int]


def output(command: list[str | Path], folder: Path) -> str:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode not in (0, 1):
        sys.exit(f"{command[0]} ended with status {done.returncode}\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
    return done.stdout


def install(environment: Path) -> Path:
    if not (environment / "bin/python").exists():
        subprocess.run([sys.executable, "-m", "venv", environment], check=True)
    flags = ["--quiet", "--disable-pip-version-check"]
    pins = [*PACKAGES.values(), *DEMANDING.values()]
    subprocess.run([environment / "bin/pip", "install", *flags, *pins], check=True)
    return next(environment.glob("lib/*/site-packages"))


def lines_of_others(checkers: Path, environment: Path, site: Path) -> set[Line]:
    by_ty = json.loads(
        output([checkers / "ty", "check", "--python", environment, "--output-format=gitlab", *PACKAGES], site)
    )
    pyright: list[str | Path] = [checkers / "pyright", "--pythonpath", environment / "bin/python", "--outputjson"]
    by_pyright = json.loads(output([*pyright, *PACKAGES], site))["generalDiagnostics"]
    return {
        *((site / d["location"]["path"], d["location"]["positions"]["begin"]["line"]) for d in by_ty),
        *((Path(d["file"]), d["range"]["start"]["line"] + 1) for d in by_pyright if d["severity"] == "error"),
    }


def check_packages(mdtest: Path, checkers: Path) -> bool:
    environment = checkers.parent / "real-code"
    site = install(environment)
    others = lines_of_others(checkers, environment, site)
    report = output([mdtest, "check", "--python", environment, "--format=json", *PACKAGES], site)
    ours = json.loads(report)["diagnostics"]
    alone = [d for d in ours if d["severity"] == "error" and (site / d["path"], d["line"]) not in others]
    if "--list" in sys.argv:
        print("\n".join(f"{d['path']}:{d['line']}: [{d['code']}] {d['message']}" for d in alone))
    rates = []
    for package in PACKAGES:
        lines = sum(len(file.read_text().splitlines()) for file in (site / package).rglob("*.py"))
        errors = sum(Path(d["path"]).parts[0] == package for d in alone)
        rates.append(1000 * errors / lines)
        print(f"| {PACKAGES[package]} | {lines:,} | {errors} | {rates[-1]:.2f} |")
    output([mdtest, "check", "--python", environment, *DEMANDING], site)
    print(f"{' and '.join(DEMANDING)} checked to the end")
    return max(rates) <= MOST_PER_THOUSAND_LINES


def check_stubs(mdtest: Path) -> None:
    """A crash or a time-out makes the exit status 2, which `output` refuses."""
    packages = json.loads(output(["cargo", "metadata", "--locked", "--format-version=1"], Path.cwd()))["packages"]
    manifest = next(package["manifest_path"] for package in packages if package["name"] == "ty_vendored")
    stubs = Path(manifest).parent / "vendor/typeshed/stdlib"
    output([mdtest, "check", "--python-version=3.13", "--format=json", stubs], stubs.parent)
    print(f"{sum(1 for _ in stubs.rglob('*.pyi'))} standard library stubs checked to the end")


def main() -> None:
    mdtest, checkers = Path(sys.argv[1]).resolve(), Path(sys.argv[2])
    is_quiet = check_packages(mdtest, checkers)
    check_stubs(mdtest)
    sys.exit(0 if is_quiet else f"more than {MOST_PER_THOUSAND_LINES} errors of our own in 1,000 lines")


if __name__ == "__main__":
    main()
