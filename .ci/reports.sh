#!/usr/bin/env bash
# Installs a JUnit parser and a browser, and tests the reports in them.
set -euo pipefail
cd "$(dirname "$0")/.."

if ! command -v chromium >/dev/null; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends chromium fonts-dejavu-core
fi

tools=target/report-tools
[ -x "$tools/bin/python" ] || python3 -m venv "$tools"
"$tools/bin/python" -m pip install --quiet --disable-pip-version-check junitparser==5.0.3 playwright==1.65.2

# With --include-ignored, a missing tool fails its test.
cargo test --locked --test consumers -- --include-ignored reports::
