#!/usr/bin/env bash
# Tests portable matching under the real checkers, and measures it on a sample of numpy's own typing tests.
#
#   .ci/portable.sh MDTEST
set -euo pipefail

MDTEST=$(realpath "${1:?give the path of a release mdtest binary}")
cd "$(dirname "$0")/.."
PATH=$(.ci/checkers.sh --install):$PATH
unset VIRTUAL_ENV CONDA_PREFIX

cargo test --locked --test cli -- --ignored portable::

# The last release that installs on Python 3.11. Its wheel holds its typing tests.
environment=target/numpy-sample
uv venv --quiet --allow-existing "$environment"
uv pip install --quiet --python "$environment" numpy==2.4.6
suite=$(echo "$environment"/lib/*/site-packages/numpy/typing/tests/data)
python3 .ci/reveals.py "$MDTEST" "$environment" "$suite"/reveal/{dtype,scalars}.pyi --checker builtin,ty
python3 .ci/codes.py "$MDTEST" "$environment" builtin,ty "$suite"/fail/fromnumeric.pyi
