#!/bin/bash
# Compares mdtest with the tools that real suites were written for, on a sample.
#
#   .ci/suites.sh MDTEST           the sample
#   .ci/suites.sh MDTEST --whole   every suite in full, and the benchmark. It needs Python 3.12 and ../shared
set -euo pipefail

MDTEST=$(realpath "${1:?give the path of a release mdtest binary}")
cd "$(dirname "$0")/.."
PATH=$PATH:$(.ci/checkers.sh --install)

if [[ ${2:-} == --whole ]]; then
  python3 .ci/suites/compare.py "$MDTEST"
  python3 .ci/suites/benchmark.py "$MDTEST"
else
  python3 .ci/suites/compare.py "$MDTEST" --every 8 attrs pytest-mypy-plugins traitlets
fi
