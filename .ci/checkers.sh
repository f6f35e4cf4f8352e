#!/bin/bash
# Tests mdtest against the real external checkers.
#
#   .ci/checkers.sh MDTEST     install the pinned checkers, run their tests and the manual's, and check the corpus scores
#   .ci/checkers.sh --install  only install them, and print the folder to put on PATH
set -euo pipefail

target=${1:?give the path of a release mdtest binary, or --install}
[[ $target == --install ]] || target=$(realpath "$target")
cd "$(dirname "$0")/.."

pins=tests/external/pinned.txt
home=${XDG_CACHE_HOME:-$HOME/.cache}/mdtest-checkers
shared=../shared/corpora

pinned() { awk -v name="$1" '$1 == name { print $2 }' "$pins"; }
# The oldest release that mdtest supports is pinned as NAME-VERSION.
oldest() { awk -v name="$1" '$1 == name "-" $2 { print $2 }' "$pins"; }

install() {
  # For the benchmark. pytest-typing runs pyright through its wrapper on PyPI.
  local wanted name packages=(pytest-typing==26.5.0 "pyright==$(pinned pyright)")
  wanted=$(cat "$pins"; echo "${packages[@]}")
  if [[ $(cat "$home/installed" 2>/dev/null) == "$wanted" ]] && "$home/env/bin/mypy" --version >/dev/null 2>&1; then
    return
  fi
  for name in ty mypy basedpyright pyrefly zuban uv; do packages+=("$name==$(pinned $name)"); done
  python3 -m venv "$home/env"
  "$home/env/bin/pip" install --quiet "${packages[@]}"
  packages=()
  for name in ty mypy basedpyright pyrefly zuban; do packages+=("$name==$(oldest $name)"); done
  python3 -m venv --without-pip "$home/oldest"
  "$home/env/bin/pip" --python "$home/oldest/bin/python" install --quiet "${packages[@]}"
  npm install --silent --prefix "$home/oldest-node" "pyright@$(oldest pyright)"
  npm install --silent --prefix "$home/node" "pyright@$(pinned pyright)"
  echo "$wanted" >"$home/installed"
}

link() {
  local name
  mkdir -p "$home/bin"
  for name in ty mypy basedpyright pyrefly zuban uv uvx pytest; do ln -sf "$home/env/bin/$name" "$home/bin/"; done
  for name in ty mypy basedpyright pyrefly zuban; do ln -sf "$home/oldest/bin/$name" "$home/bin/$name-$(oldest $name)"; done
  ln -sf "$home/oldest-node/node_modules/.bin/pyright" "$home/bin/pyright-$(oldest pyright)"
  ln -sf "$home/node/node_modules/.bin/pyright" "$home/bin/"
}

# score LEAST MOST ARGUMENT...: the number of tests that pass must be in that range, and none may be an error.
score() {
  local least=$1 most=$2
  shift 2
  { "$target" "$@" --format json || (($? == 1)); } | python3 -c '
import collections, json, sys
least, most, *arguments = sys.argv[1:]
counts = collections.Counter(test["outcome"] for test in json.load(sys.stdin)["tests"])
print(*arguments, dict(counts), f"(must pass {least} to {most})")
sys.exit(not int(least) <= counts["passed"] <= int(most) or counts["error"] > 0)
' "$least" "$most" "$@"
}

install >&2
link
if [[ $target == --install ]]; then
  echo "$home/bin"
  exit
fi
export PATH=$home/bin:$PATH
unset VIRTUAL_ENV CONDA_PREFIX

# With this flag a missing checker fails its tests instead of leaving them ignored.
cargo test --locked --test external -- --include-ignored
cargo test --locked --test cli -- --ignored manual:: cases::

if [[ ! -d $shared ]]; then
  echo "$shared is absent, so the corpus scores are not checked"
  exit
fi
score "$(awk '$1 == "ty-with-packages" { print $3 }' .ci/floors.toml)" 34 "$shared/ty/external" --install-deps --match codes
score 4020 4113 "$shared/ty" --checker ty=ty-0.0.74
for quoted in pyrefly:143 zuban:143 pyright:137 ty:128 mypy:78; do
  score $((${quoted#*:} - 2)) $((${quoted#*:} + 2)) "$shared/typing-conformance" --checker "${quoted%:*}"
done
