#!/usr/bin/env bash
# Lints our Python, installs mdtest in each way that the manual gives, and uses each installation.
#
# Every build is a debug build in the checkout's target folder, so that the compiled dependencies are shared.
set -euo pipefail
cd "$(dirname "$0")/.."

checkout=$PWD
export CARGO_TARGET_DIR
CARGO_TARGET_DIR=$(realpath -ms "${CARGO_TARGET_DIR:-target}")
cache=${XDG_CACHE_HOME:-$HOME/.cache}/mdtest-install
tools=$cache/tools/bin
work=$cache/work
pins=(maturin==1.16.0 mypy==2.5.0 pytest==9.2.0 ruff==0.17.8)

step() { echo "== $1 (at $SECONDS s)"; }
fail() { echo "error: $1" >&2; exit 1; }
pip() { "$tools/python" -m pip --quiet --disable-pip-version-check "$@"; }

# use FOLDER: the `mdtest` in it must pass the starter and catch a wrong assertion, with nothing else on PATH.
use() (
    cd "$(mktemp -d "$work/empty.XXXXXX")"
    mdtest() { env -i PATH="$bin" mdtest "$@"; }
    bin=$1 status=0
    [[ $(ls "$bin") == mdtest ]] || fail "$bin should hold mdtest alone"
    mdtest init
    [[ $(mdtest) == "ok: 2 passed" ]] || fail "the starter does not pass"
    sed -i 's/# revealed: int/# revealed: str/' mdtest/example.md
    mdtest >report.txt || status=$?
    [[ $status == 1 && $(tail -1 report.txt) == "FAILED: 1 passed, 1 failed" ]] || fail "a wrong assertion is missed"
)

step "tools"
rm -rf "$work"
mkdir -p "$work"
"$tools/python" -m pip --version >/dev/null 2>&1 || python3 -m venv --clear "$cache/tools"
pip install "${pins[@]}"

step "ruff and mypy"
"$tools/ruff" check --no-cache
"$tools/ruff" format --no-cache --check
"$tools/mypy" --cache-dir "$cache/mypy"

step "cargo install from git"
cargo install --quiet --debug --locked --root "$work/git" --git "file://$checkout" --rev "$(git rev-parse HEAD)"
use "$work/git/bin"

step "cargo install from the packaged crate"
cargo package --quiet --locked --allow-dirty --no-verify --target-dir "$work"
size=$(stat -c %s "$work"/package/mdtest-*.crate)
((size < 1500000)) || fail "the crate has grown to $size bytes"
mkdir "$work/mdtest"
# With the archive's own dates, cargo would take an earlier build for this one.
tar -xmzf "$work"/package/mdtest-*.crate -C "$work/mdtest" --strip-components 1
cargo install --quiet --debug --locked --root "$work/crate" --path "$work/mdtest"
use "$work/crate/bin"

step "pip install of the wheel"
(cd "$work/mdtest" && "$tools/maturin" build --quiet --profile dev --out "$work/wheels")
pip install --no-index --target "$work/wheel" "$work"/wheels/mdtest_runner-*.whl
use "$work/wheel/bin"

step "the pytest plug-in"
pip install --no-index --force-reinstall "$work"/wheels/mdtest_runner-*.whl
XDG_CACHE_HOME=$cache "$tools/pytest" --quiet -p no:cacheprovider --basetemp "$work/pytest" python/tests

step "a crate that leaves out the embedded checker"
mkdir -p "$work/consumer/src"
cd "$work/consumer"
touch src/lib.rs
cp "$checkout/Cargo.lock" .
cat >Cargo.toml <<'TOML'
[package]
name = "consumer"
edition = "2024"

[workspace]

[patch.crates-io]
mdtest = { path = "../mdtest" }

# As in the checkout, or no compiled dependency would fit.
[profile.dev]
debug = false
opt-level = 2
package.mdtest.opt-level = 0
TOML
"$work/crate/bin/mdtest" init
sed -i '/^\[dev-dependencies.mdtest\]/a default-features = false' Cargo.toml
tree=$(cargo tree --quiet --prefix none)
[[ $tree == *"mdtest v"* && $tree != *ty_vendored* ]] || fail "the consumer should have mdtest, and not its stubs"
# The embedded checker's dependencies turn on features of shared ones, so without them none could be reused.
sed -n '/^libfuzzer/d; /^\[\(build-\)\?dependencies\]/p; s/, optional = true//p' "$checkout/Cargo.toml" >>Cargo.toml

status=0
cargo test --quiet --test mdtest >report.txt 2>&1 || status=$?
grep -q "error: .*builtin" report.txt && ((status == 2)) || fail "it should miss the embedded checker: $(<report.txt)"
sed -i 's/\.run()/.named_checker("mypy").run()/' tests/mdtest.rs
PATH=$PATH:$tools XDG_CACHE_HOME=$cache cargo test --quiet --test mdtest | grep "2 passed; 0 failed"

step "done"
