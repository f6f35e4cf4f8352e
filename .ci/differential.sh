#!/usr/bin/env bash
# Run the differential tool on a tiny package. The other checkers must be on the PATH.
#
# Usage: .ci/differential.sh MDTEST
set -euo pipefail
cd "$(dirname "$0")/.."
export PYTHONDONTWRITEBYTECODE=1
MDTEST=$1
FOLDER=tools/differential/sample

# The planted mistakes must be found by all, and some types must be compared.
python3 tools/differential "$MDTEST" "$FOLDER" --mutate 4 | grep -E "0 extra errors, 0 of [1-9][0-9]* agreed errors missed, 0 of [1-9]"

# So must the types in its examples.
python3 tools/differential "$MDTEST" "$FOLDER" --doctests --assert-types-of zuban | grep -E " 0 of [1-9][0-9]* agreed types"

# A checker that reports nothing must be seen to miss them.
silent=$(mktemp)
trap 'rm "$silent"' EXIT
cat >"$silent" <<'SCRIPT'
#!/bin/sh
echo '{"diagnostics": []}'
SCRIPT
chmod +x "$silent"
python3 tools/differential "$silent" "$FOLDER" --mutate 4 | grep "Errors that all the others report"
