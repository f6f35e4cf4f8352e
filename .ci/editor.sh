#!/usr/bin/env bash
# What needs other people's tools: the language server in a real editor, and editable installs made by real build backends.
#
# Usage: .ci/editor.sh MDTEST, with the path of a release build.
set -euo pipefail
MDTEST=$(realpath "$1")
cd "$(dirname "$0")/.."

if ! command -v nvim >/dev/null; then
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends neovim
fi
cargo test --test cli editor::neovim -- --ignored | grep "ok\. 1 passed"
python3 benches/editor.py "$MDTEST" --quick

npm --prefix editors/vscode install
npm --prefix editors/vscode run package | tail -1
node --check editors/vscode/extension.js

checkers=$(.ci/checkers.sh --install)
PATH=$checkers:$PATH cargo test --test cli editable_installs -- --ignored | grep "ok\. 1 passed"
