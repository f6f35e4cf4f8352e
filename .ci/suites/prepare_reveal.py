"""The `prepare` command that stands for the extension hook in pytest-mypy-plugins' own tests."""

import json
import sys

cases = json.load(sys.stdin)
for case in cases:
    if "reveal_type" in case:
        case["main"] = f"reveal_type({case['reveal_type']})"
json.dump(cases, sys.stdout)
