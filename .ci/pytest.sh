#!/usr/bin/env bash
# Runs the plug-in's tests under the oldest pytest that it supports, and sees an older one refused.
#
#   .ci/pytest.sh FOLDER
#
# `.ci/install.sh` runs this with our wheel installed, after it has run the tests under the newest pytest.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$1

fail() { echo "error: $1" >&2; exit 1; }

# under VERSION ARGUMENT...: runs that release of pytest, which is put in front of the installed one.
under() {
    [[ -d $work/$1 ]] || pip install --no-deps --target "$work/$1" "pytest==$1"
    PYTHONPATH=$work/$1 python -m pytest -p no:cacheprovider "${@:2}"
}

under 8.0.0 --version |& grep -qx "pytest 8.0.0" || fail "the oldest pytest is not the one that runs"
under 8.0.0 --quiet --basetemp "$work/temporary" python/tests/test_plugin.py

mkdir -p "$work/project"
cd "$work/project"
touch pytest.ini
echo "def test(): pass" >test_own.py
under 7.4.4 --quiet || fail "the plug-in must not get in the way of a project that does not use it"
status=0
said=$(under 7.4.4 --mdtest 2>&1) || status=$?
[[ $status == 2 && $said == "Exit: mdtest needs pytest 8.0 or later, and this is 7.4.4" ]] || fail "pytest 7 gives: $said"
